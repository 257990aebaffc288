package dsl

import (
	"errors"
	"go/ast"
	"go/importer"
	goparser "go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/internal/graph"
)

// runtimeImporter reads the types of what generated code imports from the Go build cache.
func runtimeImporter(t testing.TB) types.Importer {
	args := []string{"list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}
	for _, name := range strings.Fields("solve model load formula auto method step project sample vec") {
		args = append(args, "github.com/sqgc/sqgc/runtime/"+name)
	}
	list := exec.Command("go", args...)
	list.Stderr = os.Stderr
	listed, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for line := range strings.Lines(string(listed)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
}

// compiles generates a model's solver and checks its types.
func compiles(model *graph.Model, facts *graph.Facts, runtime types.Importer) error {
	code, err := codegen.Generate(model, facts, codegen.Options{Package: "p"})
	if err != nil {
		return err
	}
	files := token.NewFileSet()
	file, err := goparser.ParseFile(files, "solver.go", code, goparser.SkipObjectResolution)
	if err != nil {
		return err
	}
	var faults []error
	config := types.Config{Importer: runtime, Error: func(err error) { faults = append(faults, err) }}
	_, _ = config.Check("p", files, []*ast.File{file}, nil) // every fault goes to Error
	return errors.Join(faults...)
}
