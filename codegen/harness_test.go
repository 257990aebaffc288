package codegen_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/codegen/internal/trial"
	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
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
	p := DefaultM%[1]dParams()
	%[2]s
	m := sqgM%[1]dNewModel()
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

// run builds all the subjects into one program, and has it answer the requests.
func run(t *testing.T, subjects []subject, requests []trial.Request) (replies []trial.Reply) {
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
	for k, s := range subjects {
		source, err := codegen.Generate(s.model, s.facts, codegen.Options{Package: "main", Prefix: fmt.Sprint("M", k)})
		if err != nil {
			t.Fatalf("%v\n%s", err, s.model.Source.Content)
		}
		name := fmt.Sprintf("m%d.go", k)
		overlay[filepath.Join(harness, name)] = write(name, source)
		fmt.Fprintf(&loaders, loaderText, k, s.setup)
	}
	overlay[filepath.Join(harness, "models.go")] = write("models.go", fmt.Appendf(nil, `package main
		import ("errors"; "math"; "math/rand/v2"; "github.com/sqgc/sqgc/runtime/model"; "github.com/sqgc/sqgc/codegen/internal/trial")
		var _, _, _, _ = errors.New, math.NaN, rand.New, trial.Simulate
		func models() []func() (model.Model, error) { return []func() (model.Model, error){%s} }`, &loaders))
	replace, err := json.Marshal(map[string]map[string]string{"Replace": overlay})
	if err != nil {
		t.Fatal(err)
	}

	var in, messages bytes.Buffer
	if err := gob.NewEncoder(&in).Encode(requests); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "go", "run", "-gcflags=-N -l", "-overlay", write("overlay.json", replace), harness)
	command.Stdin, command.Stderr = &in, &messages
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &messages)
	}
	if err := gob.NewDecoder(bytes.NewReader(out)).Decode(&replies); err != nil {
		t.Fatal(err)
	}
	return replies
}
