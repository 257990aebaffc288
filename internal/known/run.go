package known

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
)

//go:embed models
var models embed.FS

// Source returns the text of a model in models/.
func Source(name string) (string, error) {
	name, sampled := strings.CutSuffix(name, sampledSuffix)
	text, err := models.ReadFile("models/" + name + ".sqg")
	if sampled {
		text = append(text, "\nmethod auto(integrate = false)\n"...)
	}
	return string(text), err
}

// Program is one binary that holds several solvers, which saves linking each.
type Program struct {
	// Env is added to the environment of each run.
	Env []string
	dir string
}

//go:embed main.go.txt
var dispatch string

// BuildCases builds the models of the cases in dir.
func BuildCases(ctx context.Context, dir string, cases []Case) (*Program, error) {
	sources := map[string]string{}
	for _, c := range cases {
		text, err := Source(c.Model)
		if err != nil {
			return nil, err
		}
		sources[c.Model] = text
	}
	return Build(ctx, dir, sources)
}

// Build compiles models, given by name and text, in dir. It must run inside the sqgc module.
func Build(ctx context.Context, dir string, sources map[string]string) (*Program, error) {
	return build(ctx, dir, sources, false, unchanged)
}

// BuildWithBaselines is Build for solvers that take --baseline.
func BuildWithBaselines(ctx context.Context, dir string, sources map[string]string) (*Program, error) {
	return build(ctx, dir, sources, true, unchanged)
}

func unchanged(code []byte) []byte { return code }

// BuildUntraced is Build for solvers that state no structure, like those of the first release.
func BuildUntraced(ctx context.Context, dir string, sources map[string]string) (*Program, error) {
	return build(ctx, dir, sources, false, func(code []byte) []byte { return bytes.ReplaceAll(code, []byte(") Trace("), []byte(") trace(")) })
}

func build(ctx context.Context, dir string, sources map[string]string, baselines bool, edit func([]byte) []byte) (*Program, error) {
	var files []string
	var branches strings.Builder
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		compiled := driver.Compile(diag.NewSource(name+".sqg", []byte(sources[name])), "")
		if compiled.Model == nil {
			return nil, fmt.Errorf("%s: %v", name, compiled.Diagnostics)
		}
		prefix := "M" + name
		options := codegen.Options{Package: "main", Prefix: prefix}
		if baselines {
			options.Baseline = compiled.Baseline()
		}
		code, err := compiled.Go(options)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		files = append(files, filepath.Join(dir, name+"-solver.go"))
		if err := os.WriteFile(files[len(files)-1], edit(code), 0o644); err != nil {
			return nil, err
		}
		fmt.Fprintf(&branches, "\tcase %q:\n\t\tserve(Default%sParams, New%sSolver)\n", name, prefix, prefix)
	}
	files = append(files, filepath.Join(dir, "main.go"))
	if err := os.WriteFile(files[len(files)-1], []byte(strings.Replace(dispatch, "\t// branches\n", branches.String(), 1)), 0o644); err != nil {
		return nil, err
	}
	p := &Program{dir: dir}
	build := exec.CommandContext(ctx, "go", append([]string{"build", "-o", p.binary()}, files...)...)
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("go build: %w\n%s", err, output)
	}
	return p, nil
}

func (p *Program) binary() string { return filepath.Join(p.dir, "solvers.exe") }

func call[T Result | Exercise](ctx context.Context, p *Program, mode, model string, flags []string) (T, []byte, error) {
	var answer T
	var messages bytes.Buffer
	command := exec.CommandContext(ctx, p.binary(), append([]string{mode, model, "--json"}, flags...)...)
	command.Stderr, command.Env = &messages, append(os.Environ(), p.Env...)
	output, failure := command.Output()
	if err := json.Unmarshal(output, &answer); err != nil {
		return answer, nil, fmt.Errorf("%s: %w\n%s", model, errors.Join(failure, err), &messages)
	}
	return answer, output, nil
}

// Run solves a model with the given flags. A bad status is a result and no error.
func (p *Program) Run(ctx context.Context, model string, flags ...string) (Result, error) {
	result, text, err := call[Result](ctx, p, "solve", model, flags)
	result.Text = text
	return result, err
}

// Solve runs a case with a seed and any further flags.
func (p *Program) Solve(ctx context.Context, c Case, seed int, flags ...string) (Result, error) {
	own, err := p.flags(c)
	if err != nil {
		return Result{}, err
	}
	return p.Run(ctx, c.Model, slices.Concat(own, []string{"--seed", strconv.Itoa(seed)}, flags)...)
}

// Exercise is what a solver did when solved cold, updated with the same data and solved warm, and solved cold again.
type Exercise struct {
	Allocations float64
	// Repeats says that the cold solves gave the same bits.
	Repeats                        bool
	WarmStatus                     string
	WarmIterations, ColdIterations int
}

// Exercise uses a case's solver as a service would.
func (p *Program) Exercise(ctx context.Context, c Case) (Exercise, error) {
	flags, err := p.flags(c)
	if err != nil {
		return Exercise{}, err
	}
	exercise, _, err := call[Exercise](ctx, p, "exercise", c.Model, flags)
	return exercise, err
}

// flags returns a case's flags, and writes its data on first use.
func (p *Program) flags(c Case) ([]string, error) {
	flags := append([]string{"--tol", fmt.Sprint(c.Tolerance)}, c.Flags...)
	if c.Data == nil {
		return flags, nil
	}
	path := filepath.Join(p.dir, c.Name+".json")
	_, err := os.Stat(path)
	if err != nil {
		err = writeData(path, c.Data)
	}
	return append([]string{"--data", path}, flags...), err
}

func writeData(path string, data map[string][]float64) error {
	text, err := json.Marshal(data)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o644)
}

// Decisions are all of a result's variables, in the model's order.
type Decisions []float64

// UnmarshalJSON takes every number in the order written.
func (d *Decisions) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if number, ok := token.(float64); ok {
			*d = append(*d, number)
		}
	}
}
