package driver

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/templates"
)

// externPackage holds the user's files in a scaffold, apart from the solver, so that no names of theirs clash with it.
const externPackage = "externs"

// goFile is a Go file of the user's.
type goFile struct {
	path      string
	text      []byte
	syntax    *ast.File
	positions *token.File
}

// externSources checks that the files define each of the model's externs, and returns them as part of a scaffold.
func externSources(c *Compiled, paths []string, messages io.Writer) ([]file, error) {
	var sources []file
	var files []*goFile
	for i, path := range paths {
		f, err := readGoFile(path)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
		sources = append(sources, file{path: externFileName(i), content: f.inPackage(externPackage)})
	}
	var bindings []templates.Binding
	var faults diag.List
	for _, extern := range c.Model.Symbols {
		if extern.Kind == graph.Extern {
			wanted := codegen.ExternFunc(c.Model, extern, programOptions())
			bindings = append(bindings, templates.Binding{Wanted: wanted, Defined: findExtern(extern, files, &faults)})
		}
	}
	if err := report(messages, c.Source, faults); err != nil {
		return nil, err
	}
	if len(bindings) == 0 && len(paths) > 0 {
		return nil, UsageError(fmt.Sprintf("%s declares no extern, so it has no use for %s", c.Source.Name, paths[0]))
	}
	if len(bindings) == 0 {
		return nil, nil
	}
	glue, err := templates.Scaffold(bindings)
	return append(sources, rendered(glue)...), err
}

// externFileName does not use the user's name for the file, which Go may read as a test or as meant for one system.
func externFileName(i int) string { return fmt.Sprintf("%s/file%d.go", externPackage, i+1) }

// inUsersTerms puts the user's file names into what go said about a scaffold.
func inUsersTerms(said string, paths []string) string {
	for i, path := range paths {
		said = strings.ReplaceAll(said, filepath.FromSlash(externFileName(i)), path)
	}
	said = strings.ReplaceAll(said, "# "+scaffoldModule+"/"+externPackage+"\n", "")
	if len(paths) > 0 && (strings.Contains(said, "no required module provides") || strings.Contains(said, "cannot find module") ||
		strings.Contains(said, "is not in std")) {
		said += "\nhelp: here an extern's file can import the standard library and gonum; " +
			"for more, generate the solver with --main in a module of your own"
	}
	return said
}

func readGoFile(path string) (*goFile, error) {
	text, err := readInput(path)
	if err != nil {
		return nil, err
	}
	set := token.NewFileSet()
	syntax, err := parser.ParseFile(set, path, text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		var faults strings.Builder
		scanner.PrintError(&faults, err)
		return nil, fmt.Errorf("%s is not valid Go:\n%s", path, strings.TrimSpace(faults.String()))
	}
	return &goFile{path, text, syntax, set.File(syntax.Package)}, nil
}

// inPackage returns the text under another package clause and without build constraints. Lines keep their numbers.
func (f *goFile) inPackage(name string) []byte {
	head := bytes.Clone(f.text[:f.positions.Offset(f.syntax.Name.Pos())])
	for _, group := range f.syntax.Comments {
		for _, comment := range group.List {
			if comment.Pos() < f.syntax.Package && (constraint.IsGoBuild(comment.Text) || constraint.IsPlusBuild(comment.Text)) {
				copy(head[f.positions.Offset(comment.Pos()):], "// "+strings.Repeat("-", len(comment.Text)-3))
			}
		}
	}
	return slices.Concat(head, []byte(name), f.text[f.positions.Offset(f.syntax.Name.End()):])
}

// findExtern returns the name of the function that defines an extern: its own, or failing that the same with a capital.
func findExtern(extern *graph.Symbol, files []*goFile, faults *diag.List) string {
	letters := []rune(extern.Name)
	letters[0] = unicode.ToUpper(letters[0])
	names := []string{extern.Name, string(letters)}
	if token.IsKeyword(extern.Name) || extern.Name == "init" {
		names = names[1:]
	}
	var defined []string
	for _, name := range names {
		for _, f := range files {
			for _, decl := range f.syntax.Decls {
				fn, ok := decl.(*ast.FuncDecl)
				if !ok || fn.Recv != nil {
					continue
				}
				defined = append(defined, fn.Name.Name)
				if fn.Name.Name != name {
					continue
				}
				if problem := f.mismatch(fn.Type, extern); problem != "" {
					faults.Errorf(extern.Span, "func %s at %s:%d %s", name, f.path, f.positions.Line(fn.Pos()), problem).
						Helpf("write %s, where rand is math/rand/v2", signature(name, extern))
				}
				return name
			}
		}
	}
	if len(files) == 0 {
		faults.Errorf(extern.Span, "extern %s needs a Go file that defines it", extern.Name).
			Helpf("pass --extern FILE.go with %s, where rand is math/rand/v2", signature(names[0], extern))
		return ""
	}
	var paths []string
	for _, f := range files {
		paths = append(paths, f.path)
	}
	slices.Sort(defined)
	fault := faults.Errorf(extern.Span, "there is no func %s in %s", names[0], strings.Join(paths, " or "))
	fault.Helpf("add %s, where rand is math/rand/v2", signature(names[0], extern))
	if len(defined) > 0 {
		fault.Help += "; the functions there are " + strings.Join(slices.Compact(defined), ", ")
	}
	return ""
}

// mismatch says how a function's type differs from what an extern needs, or returns "".
func (f *goFile) mismatch(fn *ast.FuncType, extern *graph.Symbol) string {
	random := "*" + f.importName("math/rand/v2") + ".Rand"
	want := []string{random}
	for _, input := range extern.Inputs {
		want = append(want, goType(input))
	}
	takes, returns := fieldTypes(fn.Params), fieldTypes(fn.Results)
	switch {
	case len(takes) > 0 && takes[0] == "*"+f.importName("math/rand")+".Rand":
		return "takes the generator of math/rand, not that of math/rand/v2"
	case !slices.Equal(takes, want) || fn.TypeParams != nil:
		return fmt.Sprintf("takes (%s), which does not fit extern %s", strings.Join(takes, ", "), extern.Name)
	case !slices.Equal(returns, []string{"float64", "error"}):
		return fmt.Sprintf("returns (%s), not (float64, error)", strings.Join(returns, ", "))
	}
	return ""
}

// importName returns the file's name for one of the rand packages, or "" if it does not import it.
func (f *goFile) importName(path string) string {
	for _, spec := range f.syntax.Imports {
		if imported, _ := strconv.Unquote(spec.Path.Value); imported != path {
			continue
		}
		if spec.Name != nil {
			return spec.Name.Name
		}
		return "rand"
	}
	return ""
}

func fieldTypes(list *ast.FieldList) []string {
	if list == nil {
		return nil
	}
	var texts []string
	for _, field := range list.List {
		texts = append(texts, slices.Repeat([]string{types.ExprString(field.Type)}, max(len(field.Names), 1))...)
	}
	return texts
}

func signature(name string, extern *graph.Symbol) string {
	params := []string{"rng *rand.Rand"}
	for _, input := range extern.Inputs {
		params = append(params, input.Name+" "+goType(input))
	}
	return fmt.Sprintf("func %s(%s) (float64, error)", name, strings.Join(params, ", "))
}

func goType(input graph.Input) string {
	if input.Vector {
		return "[]float64"
	}
	return "float64"
}
