// Package pitfalls holds built programs to promises that span the compiler and the runtime: limits, bounds, memory,
// and several solvers in one package.
package pitfalls

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
)

func generate(t *testing.T, model, method string, options codegen.Options) []byte {
	t.Helper()
	compiled := driver.Compile(diag.NewSource("model.sqg", []byte(model)), method)
	if compiled.Model == nil {
		t.Fatal(compiled.Diagnostics.Render(compiled.Source))
	}
	code, err := compiled.Go(options)
	if err != nil {
		t.Fatal(err)
	}
	return code
}

func read(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func write(t *testing.T, dir, name string, content []byte) (path string) {
	t.Helper()
	path = filepath.Join(dir, name)
	if err := os.WriteFile(path, content, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func goTool(t *testing.T, args ...string) {
	t.Helper()
	if said, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput(); err != nil {
		t.Fatalf("go %s: %v\n%s", args[0], err, said)
	}
}

// TestSolversInOnePackage generates solvers under their prefixes, and runs testdata/user_test.go beside them.
func TestSolversInOnePackage(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	args := []string{"test", "-vet=off", write(t, dir, "user_test.go", []byte(read(t, "user_test.go")))}
	fence := read(t, "fence.sqg")
	disc := fence + "subject to disc: x[2]^2 + x[3]^2 <= 1\n"
	rows := disc + "subject to room: x[2] + x[3] <= 1.2"
	for _, s := range []struct{ prefix, model, method string }{
		{"Cover", read(t, "cover.sqg"), ""},
		{"Free", read(t, "free.sqg"), ""},
		{"Fence", fence, ""},
		{"FenceRows", rows, ""},
		{"FenceSpsa", fence, "auto(gradient = spsa)"},
		{"FenceSqg", fence, "sqg"},
		{"FenceMetric", fence, "metric"},
		{"FenceMonotone", fence, "monotone"},
		{"FenceAggregate", fence, "aggregate"},
		{"FenceRqp", rows, "rqp"},
		{"FenceDual", disc, "primal_dual"},
		{"Tail", read(t, "tail.sqg"), ""},
		{"Bare", read(t, "bare.sqg"), ""},
		{"Lone", read(t, "lone.sqg"), ""},
	} {
		code := generate(t, s.model, s.method, codegen.Options{Package: "user", Prefix: s.prefix})
		args = append(args, write(t, dir, s.prefix+".go", code))
	}
	goTool(t, args...)
}
