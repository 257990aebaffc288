package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sqgc/sqgc/bench/internal/probe"
)

// fused is the flag that generates a solver as sqgc run and sqgc build do.
const fused = "--asm"

// bench holds the programs under test, which are built from the checkout on every run.
type bench struct {
	options
	root, dir     string
	sqgc, solvers string
	kernels       string
	peers         map[string]*python
	// blocks has what was published.
	blocks map[string]string
}

func newBench(o options, dir string) (*bench, error) {
	root, _, err := timed(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/sqgc/sqgc"))
	if err != nil {
		return nil, err
	}
	b := &bench{
		options: o, root: strings.TrimSpace(string(root)), dir: dir, peers: map[string]*python{}, blocks: map[string]string{},
		sqgc: filepath.Join(dir, "sqgc.exe"),
	}
	for _, name := range o.only {
		if !slices.ContainsFunc(b.examples(), func(in instance) bool { return in.solver == name }) &&
			!slices.ContainsFunc(loopModels, func(m loopModel) bool { return m.name == name }) {
			return nil, fmt.Errorf("-only names %q, which is no model that is measured", name)
		}
	}
	if err := b.goBuild("-o", b.sqgc, "./cmd/sqgc"); err != nil {
		return nil, err
	}
	if err := b.buildSolvers(); err != nil {
		return nil, err
	}
	reply, err := b.ask("inventory", probe.Job{Task: probe.Load})
	b.kernels = reply.Kernels
	return b, err
}

func (b *bench) close() {
	for _, py := range b.peers {
		py.close()
	}
}

func (b *bench) chosen(model string) bool { return b.only == nil || slices.Contains(b.only, model) }

func (b *bench) goBuild(args ...string) error {
	build := exec.Command("go", append([]string{"build", "-buildvcs=false"}, args...)...)
	build.Dir = b.root
	_, _, err := timed(build)
	return err
}

// buildSolvers links the solvers of all examples into one program.
func (b *bench) buildSolvers() (err error) {
	o := b.newOverlay("solvers", vacant)
	names := slices.Sorted(maps.Keys(variants()))
	for _, in := range b.examples() {
		names = append(names, in.solver)
	}
	main := "package main\n\nimport (\n\t\"os\"\n\n\t\"github.com/sqgc/sqgc/bench/internal/probe\"\n)\n\nfunc main() {\n\tswitch os.Args[1] {\n"
	for _, name := range names {
		model, flags := name, []string{fused}
		if method, ok := variants()[name]; ok {
			model, flags = "assortment", append(flags, "--method", method)
		}
		if err := o.generate(filepath.Join(b.root, "examples", model, model+".sqg"), name, "M"+name, flags...); err != nil {
			return err
		}
		main += fmt.Sprintf("\tcase %[1]q:\n\t\tprobe.Serve(DefaultM%[1]sParams, NewM%[1]sSolver)\n", name)
	}
	if err := o.add("main.go", []byte(main+"\t}\n}\n")); err != nil {
		return err
	}
	b.solvers, err = o.build()
	return err
}

// write puts a file in the run's own folder, and returns its path.
func (b *bench) write(name string, content []byte) (string, error) {
	path := filepath.Join(b.dir, name)
	return path, os.WriteFile(path, content, 0o644)
}

// sized shrinks a size under -small.
func (b *bench) sized(n int) int {
	if b.small {
		return n / 100
	}
	return n
}

// timed runs a command, and returns its standard output and the seconds that it took.
func timed(command *exec.Cmd) ([]byte, float64, error) {
	var messages bytes.Buffer
	command.Stderr = &messages
	began := time.Now()
	output, err := command.Output()
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w\n%s", command, err, &messages)
	}
	return output, time.Since(began).Seconds(), nil
}

// outcome is what one process of the solvers' program did.
type outcome struct {
	probe.Reply
	// printed is the standard output of a command, and wall the process's whole life in seconds.
	printed []byte
	wall    float64
}

// ask gives a job to a solver in a new process, with additions to its environment.
func (b *bench) ask(solver string, job probe.Job, env ...string) (outcome, error) {
	text, err := json.Marshal(job)
	if err != nil {
		return outcome{}, err
	}
	command := exec.Command(b.solvers, solver, string(text))
	command.Env = append(os.Environ(), env...)
	output, wall, err := timed(command)
	if err != nil {
		return outcome{}, err
	}
	last := 1 + bytes.LastIndexByte(bytes.TrimSpace(output), '\n')
	o := outcome{printed: output[:last], wall: wall}
	err = json.Unmarshal(output[last:], &o.Reply)
	return o, err
}

// kernelSets lists those that the machine can run, the best first.
func (b *bench) kernelSets() []string {
	all := []string{"avx512", "avx2", "go"}
	return all[slices.Index(all, b.kernels):]
}
