package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/bench/internal/probe"
)

// python is a process that runs one model's recipes and judges its plans; see peers/serve.py.
type python struct {
	Versions string
	Recipes  []recipe

	command *exec.Cmd
	in      io.WriteCloser
	out     *json.Decoder
}

// recipe is one way to solve a model.
type recipe struct {
	Title string
	// Draws says that it takes a sample, and Formula that its expectations were worked out on paper.
	Draws, Formula bool
}

// script prepares one of peers/ to run on one thread. OpenBLAS is left to choose its own kernels.
func (b *bench) script(name string, args ...string) *exec.Cmd {
	command := exec.Command(b.python, append([]string{"-B", filepath.Join(b.root, "bench", "compare", "peers", name)}, args...)...)
	command.Env = append(slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "OPENBLAS_CORETYPE=") || strings.HasPrefix(setting, "OPENBLAS_L2_SIZE=")
	}), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")
	return command
}

// peer returns an example's process, which lasts until the run ends.
func (b *bench) peer(in instance) (*python, error) {
	if py, ok := b.peers[in.title]; ok {
		return py, nil
	}
	described, err := b.ask(in.solver, probe.Job{Task: probe.Describe, Files: in.files})
	if err != nil {
		return nil, err
	}
	py := &python{command: b.script("serve.py")}
	py.command.Stderr = os.Stderr
	if py.in, err = py.command.StdinPipe(); err != nil {
		return nil, err
	}
	out, err := py.command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	py.out = json.NewDecoder(out)
	if err = py.command.Start(); err == nil {
		err = exchange(py, struct {
			Model  string
			Params map[string][]float64
		}{in.solver, described.Params}, py)
	}
	if err != nil {
		py.close()
		return nil, errors.Join(err, errors.New("the peers need Python with SciPy, as in Debian's python3-scipy; -python names the interpreter"))
	}
	b.peers[in.title] = py
	return py, nil
}

func (py *python) solver(recipe int) sampleSolver {
	return func(size, seed int) (a attempt, err error) {
		err = exchange(py, struct{ Recipe, Size, Seed int }{recipe, size, seed}, &a)
		return a, err
	}
}

func (py *python) trueGap(x []float64) (float64, error) {
	answer := struct{ Gap float64 }{infeasible} // which null leaves as it is
	err := exchange(py, struct{ X []float64 }{x}, &answer)
	return answer.Gap, err
}

func exchange[Question, Answer any](py *python, question Question, answer *Answer) error {
	err := json.NewEncoder(py.in).Encode(question)
	if err == nil {
		err = py.out.Decode(answer)
	}
	if err != nil {
		return fmt.Errorf("no answer from %s: %w", py.command.Path, err)
	}
	return nil
}

// close ends the process. A failure of it has already shown as a missing answer.
func (py *python) close() {
	_ = py.in.Close()
	_ = py.command.Wait()
}
