package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// sourcesVariable is how sqgc run lists the model's file and its externs, one a line.
const sourcesVariable = "SQGC_SOURCES"

// checkOverwrites refuses an output that would replace an input, another output, a model or this program. A plan may
// replace the one that it started from, but nothing else may be lost.
func (o *options) checkOverwrites() error {
	inputs := []string{o.batch}
	for _, spec := range o.files {
		_, path, _ := strings.Cut(spec, "=")
		inputs = append(append(inputs, filesNamed(spec)...), filesNamed(path)...)
	}
	sources := strings.Split(os.Getenv(sourcesVariable), "\n")
	if self, err := os.Executable(); err == nil {
		sources = append(sources, self)
	}
	var outputs []string
	for _, output := range []string{o.out, o.trace, o.report, o.resume} {
		among := func(paths []string) bool {
			return slices.ContainsFunc(paths, func(path string) bool { return path != "" && sameFile(path, output) })
		}
		resolved, err := filepath.EvalSymlinks(output)
		switch {
		case output == "":
		case among(outputs), output != standardStream && among(inputs):
			return fmt.Errorf("%s is named twice, and would be overwritten; give the output another name", output)
		case among(sources), err == nil && (extension(resolved) == ".sqg" || extension(resolved) == ".go"):
			return fmt.Errorf("%s is a model or a program, and would be overwritten", output)
		}
		outputs, inputs = append(outputs, output), append(inputs, filesNamed(o.start+o.evaluate)...)
	}
	return nil
}

// checkStandardInput refuses an output that would replace the file that is read as standard input.
func (p *program) checkStandardInput() error {
	if !slices.ContainsFunc(append([]string{p.batch}, p.files...), func(file string) bool { _, piped := pipedParam(file); return piped }) {
		return nil
	}
	in, isFile := p.In.(*os.File)
	if !isFile {
		return nil
	}
	read, unknown := in.Stat()
	for _, output := range []string{p.out, p.trace, p.report, p.resume} {
		if old, err := os.Stat(output); err == nil && unknown == nil && output != standardStream && old.Mode().IsRegular() && os.SameFile(read, old) {
			return fmt.Errorf("%s is read as standard input, and would be overwritten; give the output another name", output)
		}
	}
	return nil
}

// filesNamed lists the files that a name may stand for, since a sheet or a range may follow a '#'.
func filesNamed(name string) []string {
	files := []string{name}
	for i := range len(name) {
		if name[i] == '#' {
			files = append(files, name[:i])
		}
	}
	return files
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return first.Mode().IsRegular() && os.SameFile(first, second)
	}
	return realPath(a) == realPath(b)
}

// realPath resolves the folder of a file that need not exist.
func realPath(name string) string {
	if abs, err := filepath.Abs(name); err == nil {
		name = abs
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(name)); err == nil {
		return filepath.Join(dir, filepath.Base(name))
	}
	return name
}

// checkPlanOverwrite refuses to replace the file of --start or --evaluate where that holds more than the plan.
func (p *program) checkPlanOverwrite(ownSheets []string) error {
	named := filesNamed(p.start + p.evaluate)
	i := slices.IndexFunc(named, func(path string) bool { return p.plan != nil && p.out != "" && sameFile(path, p.out) })
	if i > 0 || i == 0 && slices.ContainsFunc(p.plan.Sheets(), func(sheet string) bool { return !slices.Contains(ownSheets, sheet) }) {
		return fmt.Errorf("%s holds more than the plan, and would be overwritten; give --out another name", p.out)
	}
	return nil
}
