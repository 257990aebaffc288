package frozen

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"
)

// noteRuntimeNames adds what the files of one package use of the runtime, as vec.Add or model.Block.Weight.
func noteRuntimeNames(t *testing.T, used map[string]bool, from types.Importer, paths []string) {
	t.Helper()
	fset := token.NewFileSet()
	var files []*ast.File
	for _, path := range paths {
		file, err := parser.ParseFile(fset, path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	pkg, err := (&types.Config{Importer: from}).Check("solver", fset, files, info)
	if err != nil {
		t.Fatal(err)
	}
	aliases := publicNames(pkg.Imports())
	note := func(object types.Object, member string) {
		if object != nil && object.Pkg() != nil && strings.HasPrefix(object.Pkg().Path(), module+"/runtime/") {
			used[object.Pkg().Name()+"."+object.Name()+member] = true
		}
	}
	noteMember := func(owner ast.Expr, member *ast.Ident) {
		of := info.TypeOf(owner)
		if pointer, ok := of.(*types.Pointer); ok {
			of = pointer.Elem()
		}
		if named, ok := types.Unalias(of).(*types.Named); ok {
			note(cmp.Or(aliases[named.Obj()], named.Obj()), "."+member.Name)
		}
	}
	for _, file := range files {
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.SelectorExpr:
				if _, isValue := info.Types[node.X]; isValue {
					noteMember(node.X, node.Sel)
				} else {
					note(info.Uses[node.Sel], "")
				}
			case *ast.CompositeLit:
				for _, element := range node.Elts {
					if pair, ok := element.(*ast.KeyValueExpr); ok {
						noteMember(node, pair.Key.(*ast.Ident))
					}
				}
			}
		}
	}
}

func TestSolversUseEveryNameThatTheReleaseEmits(t *testing.T) {
	solvers := map[string][]string{}
	for _, line := range lines(t, "SHA256SUMS") {
		if _, file, _ := strings.Cut(line, "  "); path.Ext(file) == ".go" {
			solvers[path.Dir(file)] = append(solvers[path.Dir(file)], file)
		}
	}
	from, used := exports(t, "./..."), map[string]bool{}
	for _, files := range solvers {
		noteRuntimeNames(t, used, from, files)
	}
	for _, line := range lines(t, "emitted.txt") {
		owner, names, _ := strings.Cut(line, ":")
		for name := range strings.FieldsSeq(names) {
			if !used[owner+"."+name] {
				t.Errorf("no frozen solver uses %s.%s", owner, name)
			}
			delete(used, owner+"."+name)
		}
	}
	if len(used) > 0 {
		t.Errorf("emitted.txt lacks %v", slices.Sorted(maps.Keys(used)))
	}
}
