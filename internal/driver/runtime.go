package driver

import (
	"bytes"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/sqgc/sqgc"
)

const (
	modulePath  = "github.com/sqgc/sqgc"
	runtimePath = modulePath + "/runtime"
)

// carried is the part of this module that solvers are built from.
type carried struct {
	goMod, goSum []byte
	runtime      []file // paths have slashes and are relative to the runtime's folder
	// roots, unless nil, are the only packages that users' code imports, by their folders.
	roots []string
}

// carriedSource reads the embedded runtime without its tests. Nested modules are never embedded.
func carriedSource() (*carried, error) {
	source := sqgc.Source()
	c := &carried{}
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && entry.Name() == "testdata":
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		content, err := fs.ReadFile(source, name)
		switch name {
		case "go.mod":
			c.goMod = content
		case "go.sum":
			c.goSum = content
		default:
			c.runtime = append(c.runtime, file{path: strings.TrimPrefix(name, "runtime/"), content: content})
		}
		return err
	})
	return c, err
}

// asModule lays the source out as the sqgc module.
func (c *carried) asModule() []file {
	files := []file{{path: "go.mod", content: c.goMod}, {path: "go.sum", content: c.goSum}}
	for _, f := range c.runtime {
		files = append(files, file{path: path.Join("runtime", f.path), content: f.content})
	}
	return files
}

// pinned returns the module's go.mod under another module path, with only its Go version and requirements.
func (c *carried) pinned(name string) (*modfile.File, error) {
	mod, err := modfile.Parse("go.mod", c.goMod, nil)
	if err != nil {
		return nil, err
	}
	for _, tool := range slices.Clone(mod.Tool) {
		if err := mod.DropTool(tool.Path); err != nil {
			return nil, err
		}
	}
	return mod, mod.AddModuleStmt(name)
}

// importable returns the runtime without the generators and test fixtures, which users' code cannot reach, and the
// import paths that it uses.
func (c *carried) importable() (files []file, imports []string, err error) {
	importsIn := map[string][]string{}
	var reached []string // folders
	for _, f := range c.runtime {
		if path.Ext(f.path) != ".go" {
			continue
		}
		head, err := parser.ParseFile(token.NewFileSet(), f.path, f.content, parser.PackageClauseOnly)
		if err != nil {
			return nil, nil, err
		}
		dir := path.Dir(f.path)
		importsIn[dir] = append(importsIn[dir], importsOf(f.content)...)
		public := head.Name.Name != "main" && !slices.Contains(strings.Split(dir, "/"), "internal")
		if public && (c.roots == nil || slices.Contains(c.roots, dir)) && !slices.Contains(reached, dir) {
			reached = append(reached, dir)
		}
	}
	for i := 0; i < len(reached); i++ {
		for _, imported := range importsIn[reached[i]] {
			imports = append(imports, imported)
			if dir, ok := strings.CutPrefix(imported, runtimePath+"/"); ok && !slices.Contains(reached, dir) {
				reached = append(reached, dir)
			}
		}
	}
	files = slices.DeleteFunc(slices.Clone(c.runtime), func(f file) bool {
		_, isPackage := importsIn[path.Dir(f.path)]
		return isPackage && !slices.Contains(reached, path.Dir(f.path))
	})
	return files, imports, nil
}

// dependencies returns the modules that the runtime imports, at their pinned versions.
func (c *carried) dependencies() ([]module.Version, error) {
	mod, err := modfile.Parse("go.mod", c.goMod, nil)
	if err != nil {
		return nil, err
	}
	_, imports, err := c.importable()
	var used []module.Version
	for _, require := range mod.Require {
		if slices.ContainsFunc(imports, func(imported string) bool { return strings.HasPrefix(imported+"/", require.Mod.Path+"/") }) {
			used = append(used, require.Mod)
		}
	}
	return used, err
}

func formatGoMod(mod *modfile.File) []byte {
	mod.Cleanup()
	return append(bytes.TrimSpace(modfile.Format(mod.Syntax)), '\n')
}
