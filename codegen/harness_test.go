package codegen_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/codegen/internal/trial"
	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/runtime/vec"
)

// subject is a checked model, with statements that change its Params p before they are loaded.
type subject struct {
	model *graph.Model
	facts *graph.Facts
	setup string
}

func checked(t testing.TB, text string) *graph.Model {
	t.Helper()
	source := diag.NewSource("test.sqg", []byte(text))
	m, diags := dsl.Check(source, "")
	if diags.HasErrors() {
		t.Fatal(diags.Render(source))
	}
	return m
}

func check(t testing.TB, text string) subject {
	t.Helper()
	m := checked(t, text)
	facts, diags := analysis.Analyze(m)
	if diags.HasErrors() {
		t.Fatal(diags.Render(m.Source))
	}
	return subject{model: m, facts: facts}
}

const loaderText = `func() (model.Model, error) {
	p := Default%[1]sParams()
	%[2]s
	m := sqg%[1]sNewModel()
	return m, m.Load(p)
},
`

// simulator is the Go function of the extern simulate(number, vector[_]).
const simulator = `p.Simulate = func(_ *rand.Rand, number float64, vector []float64) (float64, error) {
	if number < 0 {
		return 0, errors.New("the number is negative")
	}
	return trial.Simulate(number, vector), nil
}`

// run builds all the subjects into one program, and has it answer the requests. It also demands the same bits of their
// fused loops, with each kernel set that the machine has.
func run(t *testing.T, subjects []subject, requests []trial.Request) []trial.Reply {
	t.Helper()
	program := build(t, subjects)
	plain := slices.Concat(requests, probes(requests))
	fused := slices.Clone(plain)
	for k := range fused {
		fused[k].Model += len(subjects)
	}
	want := ask(t, program, vec.Kernels(), plain)
	for _, kernels := range []string{"go", "avx2", "avx512"} {
		for k, got := range ask(t, program, kernels, fused) {
			// Printing keeps every bit, but for those that tell one NaN from another.
			if fmt.Sprint(got) != fmt.Sprint(want[k]) {
				t.Fatalf("fused on %s kernels, %+v gives\n%v, want\n%v\n%s", kernels, plain[k], got, want[k], subjects[plain[k].Model].model.Source.Content)
			}
		}
		if kernels == vec.Kernels() {
			break
		}
	}
	return want[:len(requests)]
}

// probes varies requests so that all lanes differ, that draws are at hand for sweeps, and that zeros of both signs, infinities and NaN arise.
func probes(requests []trial.Request) (varied []trial.Request) {
	for _, r := range requests {
		r.Blocks, r.Scenarios = 1, vec.Size
		varied = append(varied, r)
		r.Cached = true
		varied = append(varied, r)
		for k, special := range []float64{0, math.Copysign(0, -1), 1e200, math.Inf(-1), math.NaN()} {
			probe := r
			probe.X = slices.Clone(r.X)
			for j := k % 2; j < len(r.X); j += 1 + k/2 {
				probe.X[j] = special
			}
			varied = append(varied, probe)
		}
	}
	return varied
}

// build returns a program with each subject as one file, and then with each again as fused loops.
func build(t *testing.T, subjects []subject) string {
	t.Helper()
	dir := t.TempDir()
	harness, err := filepath.Abs("testdata/harness")
	if err != nil {
		t.Fatal(err)
	}
	overlay := map[string]string{}
	write := func(name string, content []byte) string {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	var loaders strings.Builder
	for k, s := range slices.Concat(subjects, subjects) {
		options := codegen.Options{Package: "main", Prefix: fmt.Sprint("M", k)}
		var files codegen.Files
		if k < len(subjects) {
			files.Solver, err = codegen.Generate(s.model, s.facts, options)
		} else {
			files, err = codegen.GenerateFused(s.model, s.facts, options)
		}
		if err != nil {
			t.Fatalf("%v\n%s", err, s.model.Source.Content)
		}
		for suffix, content := range map[string][]byte{".go": files.Solver, "_amd64.go": files.Sampler, "_amd64.s": files.Assembly} {
			if name := fmt.Sprint("m", k, suffix); content != nil {
				overlay[filepath.Join(harness, name)] = write(name, content)
			}
		}
		fmt.Fprintf(&loaders, loaderText, options.Prefix, s.setup)
	}
	overlay[filepath.Join(harness, "models.go")] = write("models.go", fmt.Appendf(nil, `package main
		import ("errors"; "math"; "math/rand/v2"; "github.com/sqgc/sqgc/runtime/model"; "github.com/sqgc/sqgc/codegen/internal/trial")
		var _, _, _, _ = errors.New, math.NaN, rand.New, trial.Simulate
		func models() []func() (model.Model, error) { return []func() (model.Model, error){%s} }`, &loaders))
	replace, err := json.Marshal(map[string]map[string]string{"Replace": overlay})
	if err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(dir, "harness.exe")
	command := exec.CommandContext(t.Context(), "go", "build", "-gcflags=-N -l", "-overlay", write("overlay.json", replace), "-o", program, harness)
	if messages, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, messages)
	}
	return program
}

func ask(t *testing.T, program, kernels string, requests []trial.Request) (replies []trial.Reply) {
	t.Helper()
	var in, messages bytes.Buffer
	if err := gob.NewEncoder(&in).Encode(requests); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), program)
	command.Stdin, command.Stderr, command.Env = &in, &messages, append(os.Environ(), "SQG_KERNELS="+kernels)
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &messages)
	}
	if err := gob.NewDecoder(bytes.NewReader(out)).Decode(&replies); err != nil {
		t.Fatal(err)
	}
	return replies
}
