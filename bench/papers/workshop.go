package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// workshop builds solvers in a scratch folder and runs them.
type workshop struct {
	root, dir string
	seeds     int
}

func newWorkshop(dir string, seeds int) (*workshop, error) {
	root, err := output(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/sqgc/sqgc"))
	if err != nil {
		return nil, err
	}
	w := &workshop{root: strings.TrimSpace(string(root)), dir: dir, seeds: seeds}
	_, err = output(exec.Command("go", "build", "-o", w.program("sqgc"), "github.com/sqgc/sqgc/cmd/sqgc"))
	return w, err
}

// program names an executable in a way that every system accepts.
func (w *workshop) program(name string) string { return filepath.Join(w.dir, name+".exe") }

// build makes the solver that solve runs, from a model in the checkout.
func (w *workshop) build(model, method string) error {
	_, err := output(exec.Command(w.program("sqgc"), "build", filepath.Join(w.root, model), "--method", method, "-o", w.program("solver")))
	return err
}

// result is the part of a solver's JSON that the examples read. V is the shape of the model's variables.
type result[V any] struct {
	Variables   V
	Constraints map[string]struct{ Price float64 }
}

// solve runs the solver that was built last.
func solve[V any](w *workshop, seed int, flags ...string) (result[V], error) {
	const limitReached = 3
	var r result[V]
	text, err := output(exec.Command(w.program("solver"), append(flags, "--json", "--seed", strconv.Itoa(seed))...))
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != limitReached) {
		return r, err
	}
	err = json.Unmarshal(text, &r)
	return r, err
}

// solveAll runs it once for each seed.
func solveAll[V any](w *workshop, flags ...string) ([]result[V], error) {
	results := make([]result[V], w.seeds)
	for k := range results {
		var err error
		if results[k], err = solve[V](w, k+1, flags...); err != nil {
			return nil, err
		}
	}
	return results, nil
}

func output(command *exec.Cmd) ([]byte, error) {
	var complaint strings.Builder
	command.Stderr = &complaint
	text, err := command.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", command, err, complaint.String())
	}
	return text, err
}
