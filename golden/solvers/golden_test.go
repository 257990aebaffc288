// Package solvers holds models beside the Go that they compile to. The tests compare the two, and run the solvers.
package solvers

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/internal/diag"
)

var update = flag.Bool("update", false, "rewrite the expected Go")

func TestGeneratedGoIsAsExpected(t *testing.T) {
	paths, err := filepath.Glob("*/model.sqg")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		dir := filepath.Dir(path)
		t.Run(dir, func(t *testing.T) {
			got, expected := compile(t, path), filepath.Join(dir, "solver.go")
			if *update {
				if err := os.WriteFile(expected, got, 0o644); err != nil {
					t.Fatal(err)
				}
			}
			want, err := os.ReadFile(expected)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(strings.ReplaceAll(string(want), "\r\n", "\n"), string(got)); diff != "" {
				t.Errorf("%s differs; -update rewrites it:\n%s", expected, diff)
			}
		})
	}
}

func compile(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	source := diag.NewSource(path, text)
	m, diags := dsl.Check(source, "")
	if diags.HasErrors() {
		t.Fatal(diags.Render(source))
	}
	facts, diags := analysis.Analyze(m)
	if diags.HasErrors() {
		t.Fatal(diags.Render(source))
	}
	generated, err := codegen.Generate(m, facts, codegen.Options{Package: m.Name})
	if err != nil {
		t.Fatal(err)
	}
	return generated
}
