// Package diagnostics holds one folder for each case: a model.sqg, and in
// expected.txt what the compiler says about it. Run with -update to rewrite them.
package diagnostics

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/internal/diag"
)

var update = flag.Bool("update", false, "rewrite the expected files")

// generated returns the models that are too large or too odd to keep as files.
func generated() map[string]string {
	repeated := func(format string, n int) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, format, i)
		}
		return b.String()
	}
	const head = "model m\nvar x\n"
	return map[string]string{
		"limit_file":     head + strings.Repeat(" ", 8<<20),
		"limit_tokens":   head + "minimize x" + strings.Repeat("+x", 500_000),
		"limit_formulas": head + "minimize x" + strings.Repeat("+x", 50_000),
		"limit_nesting":  head + "let a = " + strings.Repeat("(", 300) + "x\nlet b = " + strings.Repeat("-", 300) + "x\nminimize " + strings.Repeat("if x > 0 then 1 else ", 300) + "x",
		"limit_name":     head + "minimize " + strings.Repeat("x", 201),
		"limit_indexes":  head + "set s = 1\nminimize sum(" + repeated("i%d in s, ", 40) + "x * i39)",
		"limit_reading":  head + "minimize x" + strings.Repeat(";", 300),
		"limit_errors":   head + repeated("let a%d = 1 / 0\n", 300),
		"encoding":       "model m # Gr\xf6\xdfe\nset s = [\"caf\xe9\"]\nvar x\u200b\nvar \xe9\nminimize x \x1b",
	}
}

func TestGolden(t *testing.T) {
	models := generated()
	for _, path := range glob(t, "*/model.sqg") {
		models[filepath.Dir(path)] = read(t, path)
	}
	for name, model := range models {
		t.Run(name, func(t *testing.T) {
			src := diag.NewSource("model.sqg", []byte(model))
			// A case gives --method in a first line of "# --method ...".
			override, _ := strings.CutPrefix(regexp.MustCompile(`^# --method .*`).FindString(model), "# --method ")
			_, diags := dsl.Check(src, override)
			for _, d := range diags {
				if d.Help == "" {
					t.Errorf("%q shows no way out", d.Message)
				}
			}
			got, path := diags.Render(src), filepath.Join(name, "expected.txt")
			if *update {
				if err := os.MkdirAll(name, 0o755); err != nil {
					t.Fatal(err)
				}
				if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(read(t, path), got); diff != "" {
				t.Errorf("-expected +got:\n%s", diff)
			}
		})
	}
}

// TestEveryMessageHasACase reads the formats of all errors, warnings, notes and
// help lines from the source of the parser and the checker.
func TestEveryMessageHasACase(t *testing.T) {
	var shown strings.Builder
	for _, path := range glob(t, "*/expected.txt") {
		shown.WriteString(read(t, path))
	}
	// These come after more errors than are shown.
	shown.WriteString("reading stops here, after 200 errors\ncheck that this file is a .sqg model\n")
	shown.WriteString("checking stops here, after 200 errors\nmend the errors above and try again\n")
	verb := regexp.MustCompile(`%(\\\.\d)?[a-zA-Z]`)
	for _, path := range append(glob(t, "../../parser/*.go"), glob(t, "../../dsl/*.go")...) {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		for _, format := range formats(t, path) {
			parts := strings.Split(regexp.QuoteMeta(format), "%%")
			for i, part := range parts {
				parts[i] = verb.ReplaceAllString(part, ".*")
			}
			if !regexp.MustCompile(strings.Join(parts, "%")).MatchString(shown.String()) {
				t.Errorf("%s: no case shows %q", path, format)
			}
		}
	}
}

func formats(t *testing.T, path string) []string {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	var found []string
	for node := range ast.Preorder(file) {
		call, ok := node.(*ast.CallExpr)
		if !ok {
			continue
		}
		method, ok := call.Fun.(*ast.SelectorExpr)
		if !ok {
			continue
		}
		if at, ok := map[string]int{"Errorf": 1, "Warnf": 1, "Notef": 1, "Helpf": 0}[method.Sel.Name]; ok {
			if literal, ok := call.Args[at].(*ast.BasicLit); ok {
				format, _ := strconv.Unquote(literal.Value)
				found = append(found, format)
			}
		}
	}
	return found
}

func glob(t *testing.T, pattern string) []string {
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing matches %s: %v", pattern, err)
	}
	return paths
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}
