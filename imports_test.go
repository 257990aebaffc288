package sqgc_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/sqgc/sqgc"

// mayImport gives, for each part of the module, the other parts that its code may import. The longest key that holds
// a package is its part, and "." is the root package alone.
func mayImport() map[string][]string {
	return map[string][]string{
		".":                {},
		"runtime":          {},
		"templates":        {},
		"internal/diag":    {},
		"internal/smps":    {},
		"parser":           {"internal/diag"},
		"internal":         {"internal/diag", "runtime"},
		"dsl":              {"parser", "internal", "internal/diag"},
		"codegen":          {"internal", "internal/diag", "runtime"},
		"internal/driver":  {".", "templates", "parser", "dsl", "codegen", "internal", "internal/diag", "internal/smps"},
		"cmd":              {"internal/driver", "internal/diag"},
		"examples":         {"runtime"},
		"golden":           {"runtime"},
		"internal/known":   {"internal/driver", "dsl", "codegen", "internal", "internal/diag", "runtime"},
		"internal/planted": {"internal/known"},
		"bench":            {"runtime", "examples", "internal/known", "internal/planted", "internal/smps"},
	}
}

func within(pkg, root string) bool { return pkg == root || strings.HasPrefix(pkg, root+"/") }

func partOf(pkg string) string {
	found := ""
	for part := range mayImport() {
		if within(pkg, part) && len(part) > len(found) {
			found = part
		}
	}
	return found
}

// own returns an import path relative to the module, and whether it lies in the module.
func own(imported string) (string, bool) {
	return path.Clean("./" + strings.TrimPrefix(imported, module)), within(imported, module)
}

// importsByPackage reads the imports of all code but tests and nested modules, for every system.
func importsByPackage(t *testing.T) map[string][]string {
	imports := map[string][]string{}
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		if entry.IsDir() {
			if _, err := os.Stat(name + "/go.mod"); err == nil || entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._") {
				return fs.SkipDir
			}
			return nil
		}
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if pkg := path.Dir(name); !slices.Contains(imports[pkg], imported) {
				imports[pkg] = append(imports[pkg], imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}

func TestImportsRunOneWay(t *testing.T) {
	onlyUser := map[string]string{"github.com/alecthomas/participle": "parser", "github.com/dave/jennifer": "codegen"}
	imports := importsByPackage(t)
	for _, pkg := range slices.Sorted(maps.Keys(imports)) {
		from := partOf(pkg)
		if from == "" {
			t.Errorf("%s is in no part of the module that this test knows", pkg)
			continue
		}
		for _, imported := range imports[pkg] {
			if target, ok := own(imported); ok && partOf(target) != from && !slices.Contains(mayImport()[from], partOf(target)) {
				t.Errorf("%s imports %s, but %s may import only %v", pkg, target, from, mayImport()[from])
			}
			for library, user := range onlyUser {
				if within(imported, library) && from != user {
					t.Errorf("%s imports %s, which is for %s alone", pkg, imported, user)
				}
			}
			if imported == "C" {
				t.Errorf("%s uses cgo", pkg)
			}
		}
	}
}

func TestLibraryRuntimeImportsOnlyGonumAndCPU(t *testing.T) {
	imports := importsByPackage(t)
	seen := map[string]bool{}
	var visit func(pkg string)
	visit = func(pkg string) {
		if seen[pkg] {
			return
		}
		seen[pkg] = true
		for _, imported := range imports[pkg] {
			first, _, _ := strings.Cut(imported, "/")
			if target, ok := own(imported); ok {
				visit(target)
			} else if strings.Contains(first, ".") && !within(imported, "gonum.org/v1/gonum") && imported != "golang.org/x/sys/cpu" {
				t.Errorf("%s, which library solvers link, imports %s", pkg, imported)
			}
		}
	}
	for _, name := range []string{"solve", "model", "load", "formula", "auto", "method", "step", "project", "qp", "sample", "vec"} {
		if len(imports["runtime/"+name]) == 0 {
			t.Errorf("runtime/%s is gone; mend this list", name)
		}
		visit("runtime/" + name)
	}
}
