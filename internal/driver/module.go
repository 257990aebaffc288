package driver

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// A userModule is the Go module that a folder lies in.
type userModule struct {
	*modfile.File
	root       string
	importPath string // of the folder
}

// enclosingModule finds the go.mod that governs dir, which need not exist yet.
func enclosingModule(dir string) (*userModule, error) {
	root, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	for inside := ""; ; root, inside = filepath.Dir(root), path.Join(filepath.Base(root), inside) {
		name := filepath.Join(root, "go.mod")
		text, err := os.ReadFile(name)
		if err != nil && root == filepath.Dir(root) {
			return nil, fmt.Errorf("--runtime %s is in no Go module; run go mod init first, or start one with sqgc init", dir)
		}
		if err != nil {
			continue
		}
		mod, err := modfile.ParseLax(name, text, nil)
		if err != nil {
			return nil, err
		}
		if mod.Module == nil {
			return nil, fmt.Errorf("%s has no module line", name)
		}
		importPath := path.Join(mod.Module.Mod.Path, inside)
		if err := module.CheckImportPath(importPath); err != nil {
			return nil, fmt.Errorf("--runtime %s cannot be imported: %w", dir, err)
		}
		return &userModule{mod, root, importPath}, nil
	}
}

func (m *userModule) requires(path string) bool {
	return slices.ContainsFunc(m.Require, func(r *modfile.Require) bool { return r.Mod.Path == path })
}

// reachesRuntime reports whether Go may find sqgc's own runtime from a folder. A workspace is taken to provide it.
func reachesRuntime(dir string) bool {
	m, err := enclosingModule(dir)
	if err != nil {
		return false
	}
	if workspace := os.Getenv("GOWORK"); m.Module.Mod.Path == modulePath || m.requires(modulePath) || workspace != "" && workspace != "off" {
		return true
	}
	for dir = m.root; os.Getenv("GOWORK") == "" && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.work")); err == nil {
			return true
		}
	}
	return false
}

// importsOutside lists the imports of the module's Go files, but for the generated ones of a copy of the runtime and
// the file that is about to be replaced.
func (m *userModule) importsOutside(copyDir, output string) (imports []string) {
	skipped := map[string]bool{}
	for name := range ownFiles(copyDir) {
		abs, _ := filepath.Abs(name) // enclosingModule has found the working folder
		skipped[abs] = true
	}
	abs, _ := filepath.Abs(output)
	skipped[abs] = true
	// What cannot be read cannot be compiled either.
	_ = filepath.WalkDir(m.root, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || skipped[name] || name == m.root:
		case entry.IsDir() && (strings.ContainsAny(entry.Name()[:1], "._") || slices.Contains([]string{"testdata", "vendor", "node_modules"}, entry.Name())):
			return fs.SkipDir
		case entry.Type().IsRegular() && filepath.Ext(name) == ".go":
			source, _ := os.ReadFile(name)
			imports = append(imports, importsOf(source)...)
		}
		return nil
	})
	return imports
}

// importsOf lists the imports of a Go file, as far as it parses.
func importsOf(source []byte) (imports []string) {
	head, _ := parser.ParseFile(token.NewFileSet(), "", string(source), parser.ImportsOnly)
	for i := 0; head != nil && i < len(head.Imports); i++ {
		imported, _ := strconv.Unquote(head.Imports[i].Path.Value)
		imports = append(imports, imported)
	}
	return imports
}
