package main

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"sqgc": main})
}

func TestCommands(t *testing.T) { runScripts(t, "testdata/commands") }

// TestShipping compiles the runtime for six systems, which takes minutes with an empty build cache.
func TestShipping(t *testing.T) {
	if os.Getenv("SQGC_TEST_SHIPPING") == "" {
		t.Skip("set SQGC_TEST_SHIPPING=1 to install sqgc and cross-compile solvers")
	}
	runScripts(t, "testdata/shipping")
}

// runScripts runs the transcripts in dir. Each starts with testdata/shelf.sqg in its folder, $ROOT at the checkout, an
// empty $SQGC_CACHE, and this machine's settings and caches for Go.
func runScripts(t *testing.T, dir string) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	model, err := os.ReadFile("testdata/shelf.sqg")
	if err != nil {
		t.Fatal(err)
	}
	warmBuildCache(t)
	testscript.Run(t, testscript.Params{
		Dir:                 dir,
		RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": status, "near": near, "await": await, "entries": entries,
		},
		Setup: func(env *testscript.Env) error {
			for _, setting := range os.Environ() {
				name, value, _ := strings.Cut(setting, "=")
				if name != "" && !slices.Contains([]string{"WORK", "PWD", "TMPDIR", "TMP", "GOPACKAGE"}, name) {
					env.Setenv(name, value)
				}
			}
			env.Setenv("ROOT", root)
			env.Setenv("TARGET", runtime.GOOS+"/"+runtime.GOARCH)
			env.Setenv("GOWORK", "off")
			env.Setenv("SQGC_CACHE", filepath.Join(env.WorkDir, ".cache"))
			return os.WriteFile(filepath.Join(env.WorkDir, "shelf.sqg"), model, 0o666)
		},
	})
}

// warmBuildCache builds one solver, so that parallel scripts do not each compile the runtime's dependencies.
func warmBuildCache(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "sqgc", "build", "testdata/shelf.sqg", "-o", filepath.Join(t.TempDir(), "shelf"))
	cmd.Env = append(os.Environ(), "SQGC_CACHE="+t.TempDir())
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("sqgc build: %v\n%s", err, said)
	}
}

// status CODE PROGRAM ARGS... is exec with an exact exit code.
func status(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// near NAME VALUE checks that a scalar decision in the JSON result on standard output is within 3% of VALUE.
func near(ts *testscript.TestScript, _ bool, args []string) {
	var result struct{ Variables map[string]float64 }
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &result))
	want, err := strconv.ParseFloat(args[1], 64)
	ts.Check(err)
	if got := result.Variables[args[0]]; !(math.Abs(got-want) <= 0.03*math.Abs(want)) {
		ts.Fatalf("%s is %v, want about %v", args[0], got, want)
	}
}

// await FILE waits until a background command has made a file.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for start := time.Now(); time.Since(start) < 3*time.Minute; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
	}
	ts.Fatalf("%s did not appear", args[0])
}

// entries COUNT PATTERN checks how many files match a pattern.
func entries(ts *testscript.TestScript, _ bool, args []string) {
	found, err := filepath.Glob(ts.MkAbs(args[1]))
	ts.Check(err)
	if strconv.Itoa(len(found)) != args[0] {
		ts.Fatalf("%s matches %q, want %s files", args[1], found, args[0])
	}
}
