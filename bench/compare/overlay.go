package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
)

// overlay builds a program of the checkout with files added or replaced. That lets generated solvers import what is
// internal to bench, with no file written to the checkout.
type overlay struct {
	*bench
	// name is the program's, and home its package's folder in the module.
	name, home string
	replace    map[string]string
}

// vacant is a home with no Go files of its own. The assembler needs a folder that exists.
const vacant = "bench/internal"

func (b *bench) newOverlay(name, home string) *overlay {
	return &overlay{b, name, home, map[string]string{}}
}

// generate adds a model's solver as stem.go, with its assembly if the flags ask for that.
func (o *overlay) generate(model, stem, prefix string, flags ...string) error {
	dir := filepath.Join(o.dir, o.name)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	args := append([]string{model, "--package", "main", "--prefix", prefix, "-o", filepath.Join(dir, stem+".go")}, flags...)
	if _, _, err := timed(exec.Command(o.sqgc, args...)); err != nil {
		return err
	}
	// An empty replacement hides a committed file that this generation did not write.
	for _, folder := range []string{filepath.Join(o.root, o.home), dir} {
		for _, pattern := range []string{stem + ".go", stem + "_*"} {
			paths, err := filepath.Glob(filepath.Join(folder, pattern))
			if err != nil {
				return err
			}
			for _, path := range paths {
				place := filepath.Join(o.root, o.home, filepath.Base(path))
				if o.replace[place] = ""; folder == dir {
					o.replace[place] = path
				}
			}
		}
	}
	return nil
}

func (o *overlay) add(name string, code []byte) (err error) {
	o.replace[filepath.Join(o.root, o.home, name)], err = o.write(o.name+"-"+name, code)
	return err
}

// build returns the program's path.
func (o *overlay) build() (string, error) {
	text, err := json.Marshal(struct{ Replace map[string]string }{o.replace})
	if err != nil {
		return "", err
	}
	path, err := o.write(o.name+"-overlay.json", text)
	if err != nil {
		return "", err
	}
	program := filepath.Join(o.dir, o.name+".exe")
	return program, o.goBuild("-overlay", path, "-o", program, "./"+o.home)
}
