package driver

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
)

// declaredBeside lists the package-level names in the other files of output's package. Tests and files for other
// systems count too, so that the solver compiles with each of them.
func declaredBeside(output, pkg string) (names []string) {
	if output == "" {
		return nil
	}
	dir := filepath.Dir(output)
	entries, _ := os.ReadDir(dir) // a folder that is not there yet has no names
	for _, entry := range entries {
		if entry.Name() == filepath.Base(output) || filepath.Ext(entry.Name()) != ".go" {
			continue
		}
		// A file that is being edited still gives the declarations that parse.
		file, _ := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, entry.Name()), nil, parser.SkipObjectResolution)
		if file == nil || file.Name == nil || file.Name.Name != pkg {
			continue
		}
		for _, decl := range file.Decls {
			ast.Inspect(decl, func(n ast.Node) bool {
				switch n := n.(type) {
				case *ast.GenDecl:
					return true
				case *ast.FuncDecl:
					if n.Recv == nil {
						names = append(names, n.Name.Name)
					}
				case *ast.TypeSpec:
					names = append(names, n.Name.Name)
				case *ast.ValueSpec:
					for _, name := range n.Names {
						names = append(names, name.Name)
					}
				}
				return false
			})
		}
	}
	return names
}
