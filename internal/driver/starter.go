package driver

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/module"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/templates"
)

// Init writes a working module into dir: a model, its solver, a program, a test and a copy of the runtime.
// An empty name takes the module's path from the folder's name.
func Init(dir, name string, stdout io.Writer) error {
	if name == "" {
		name = moduleNameFor(dir)
	} else if err := module.CheckImportPath(name); err != nil {
		return UsageError(fmt.Sprintf("--module: %v", err))
	}
	files, err := starterFiles(name)
	if err != nil {
		return err
	}
	files = under(dir, files)
	for _, f := range files {
		if _, err := os.Lstat(f.path); err == nil {
			return fmt.Errorf("%s exists already; sqgc init needs a new or empty folder", f.path)
		}
	}
	if err := writeFiles(files...); err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "Wrote module %s in %s. There, try:\n"+
		"\tgo run .            solve the model\n"+
		"\tgo test ./...       check the answer\n"+
		"\tgo generate ./...   renew the solver after editing %s\n", name, dir, templates.StarterModel)
	return err
}

// moduleNameFor puts the name under example.com, since a bare one such as "log" would hide a standard package.
func moduleNameFor(dir string) string {
	abs, _ := filepath.Abs(dir) // on failure the fallback below applies
	name := "example.com/" + strings.Join(strings.Fields(filepath.Base(abs)), "-")
	if module.CheckPath(name) != nil {
		return "example.com/planner"
	}
	return name
}

func starterFiles(name string) ([]file, error) {
	texts, err := templates.Starter(name)
	if err != nil {
		return nil, err
	}
	files := rendered(texts)
	importPath := name + "/" + templates.StarterRuntime
	c := Compile(diag.NewSource(filepath.Base(templates.StarterModel), texts[templates.StarterModel]), "")
	if c.Model == nil {
		return nil, errors.New(c.Diagnostics.Render(c.Source))
	}
	code, err := c.Files(codegen.Options{Package: c.Model.Name, Runtime: importPath}, true)
	if err != nil {
		return nil, err
	}
	source, err := carriedSource()
	if err != nil {
		return nil, err
	}
	copied, err := source.relocated(importPath)
	if err != nil {
		return nil, err
	}
	goMod, err := starterGoMod(source, name)
	files = append(files, file{path: "go.mod", content: goMod}, file{path: "go.sum", content: source.goSum})
	return slices.Concat(files, solverFiles(templates.StarterSolver, code), under(templates.StarterRuntime, copied)), err
}

// starterGoMod pins what sqgc pins, less the modules that only the compiler and the tests import.
func starterGoMod(source *carried, name string) ([]byte, error) {
	mod, err := source.pinned(name)
	if err != nil {
		return nil, err
	}
	needed, err := source.dependencies()
	if err != nil {
		return nil, err
	}
	for _, require := range mod.Require {
		if !require.Indirect && !slices.Contains(needed, require.Mod) {
			if err := mod.DropRequire(require.Mod.Path); err != nil {
				return nil, err
			}
		}
	}
	return formatGoMod(mod), nil
}

// rendered returns filled-in templates as files, in a fixed order.
func rendered(texts map[string][]byte) []file {
	var files []file
	for path, content := range texts {
		files = append(files, file{path: path, content: content})
	}
	slices.SortFunc(files, func(a, b file) int { return cmp.Compare(a.path, b.path) })
	return files
}
