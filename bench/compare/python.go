package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// python is a process that runs one recipe on request; see peers/serve.py.
type python struct {
	command *exec.Cmd
	in      io.WriteCloser
	out     *json.Decoder
}

// start also returns the libraries' versions, or else the one that is missing and no process.
func (p *peers) start(r recipe, params map[string][]float64) (*python, finding, error) {
	if _, err := exec.LookPath(p.python); err != nil {
		return nil, finding{Missing: "scipy python3-torch"}, nil
	}
	command := exec.Command(p.python, "-B", filepath.Join(p.scripts, "serve.py"))
	// OpenBLAS is left to choose its own kernels.
	command.Env = append(slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "OPENBLAS_CORETYPE=") || strings.HasPrefix(setting, "OPENBLAS_L2_SIZE=")
	}), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")
	command.Stderr = os.Stderr
	in, err := command.StdinPipe()
	if err != nil {
		return nil, finding{}, err
	}
	out, err := command.StdoutPipe()
	if err != nil {
		return nil, finding{}, err
	}
	if err := command.Start(); err != nil {
		return nil, finding{}, err
	}
	py := &python{command, in, json.NewDecoder(out)}
	hello, err := exchange[finding](py, struct {
		Module, Function, Method, Points string
		Params                           map[string][]float64
	}{r.module, r.function, r.method, r.points, params})
	if err != nil || hello.Missing != "" {
		py.close()
		return nil, hello, err
	}
	return py, hello, nil
}

func (py *python) solve(size, seed int, limit time.Duration) (attempt, error) {
	return exchange[attempt](py, struct {
		Size, Seed int
		Limit      float64
	}{size, seed, limit.Seconds()})
}

func exchange[Answer, Question any](py *python, question Question) (Answer, error) {
	var answer Answer
	err := json.NewEncoder(py.in).Encode(question)
	if err == nil {
		err = py.out.Decode(&answer)
	}
	if err != nil {
		return answer, fmt.Errorf("no answer from %s: %w", py.command.Path, err)
	}
	return answer, nil
}

// close ends the process. A failure of it has already shown as a missing answer.
func (py *python) close() {
	_ = py.in.Close()
	_ = py.command.Wait()
}
