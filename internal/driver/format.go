package driver

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/parser"
)

// Formatting asks for models in the canonical layout. With neither Write nor List they go to standard output.
type Formatting struct {
	Paths []string // files, or folders to search for .sqg files; none means standard input
	Write bool     // rewrite the files that differ
	List  bool     // print the names of the files that differ
}

// Format formats each model that it can, and reports the others.
func Format(f Formatting, stdin io.Reader, stdout, messages io.Writer) error {
	if len(f.Paths) == 0 {
		if f.Write {
			return UsageError("-w needs the files to rewrite")
		}
		raw, err := readLimited(stdin, "standard input")
		if err != nil {
			return err
		}
		return f.one("<stdin>", raw, stdout, messages)
	}
	var failure error
	for _, path := range f.Paths {
		models, err := modelsAt(path)
		faults := []error{err}
		for _, model := range models {
			raw, err := readInput(model)
			if err == nil {
				err = f.one(model, raw, stdout, messages)
			}
			faults = append(faults, err)
		}
		for _, err := range faults {
			if err != nil && !errors.Is(err, ErrReported) {
				tell(messages, "sqgc: %v\n", err)
			}
			if err != nil {
				failure = ErrReported
			}
		}
	}
	return failure
}

func (f Formatting) one(path string, raw []byte, stdout, messages io.Writer) error {
	src := diag.NewSource(path, raw)
	text, found := parser.Format(src)
	if err := report(messages, src, found); err != nil {
		return err
	}
	if !f.Write && !f.List {
		_, err := stdout.Write(text)
		return err
	}
	if bytes.Equal(text, raw) {
		return nil
	}
	if f.List {
		if _, err := fmt.Fprintln(stdout, path); err != nil {
			return err
		}
	}
	if f.Write {
		return writeFiles(file{path: path, content: text})
	}
	return nil
}

// modelsAt returns path itself, or the .sqg files below it if it is a folder. Hidden folders are left out.
func modelsAt(path string) ([]string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil
	}
	var models []string
	err := fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fileError("read", filepath.Join(path, name), err)
		case entry.IsDir() && name != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case !entry.IsDir() && filepath.Ext(name) == ".sqg":
			models = append(models, filepath.Join(path, name))
		}
		return nil
	})
	return models, err
}
