package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sqgc/sqgc/bench/internal/probe"
	"github.com/sqgc/sqgc/internal/known"
)

// stepper names the assortment solver that takes plain stochastic steps.
const stepper = "stepper"

// bench holds the programs under test, which are built from the checkout on every run.
type bench struct {
	options
	root, dir     string
	sqgc, solvers string
	kernels       string
	instances     map[string]instance
	targets       []row
}

func newBench(o options, dir string) (*bench, error) {
	root, _, err := timed(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/sqgc/sqgc"))
	if err != nil {
		return nil, err
	}
	b := &bench{
		options: o, root: strings.TrimSpace(string(root)), dir: dir, instances: map[string]instance{},
		sqgc: filepath.Join(dir, "sqgc.exe"), solvers: filepath.Join(dir, "solvers.exe"),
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

func (b *bench) goBuild(args ...string) error {
	build := exec.Command("go", append([]string{"build", "-buildvcs=false"}, args...)...)
	build.Dir = b.root
	_, _, err := timed(build)
	return err
}

// buildSolvers links all models into one program. An overlay puts it where it may import the probe, with no file
// written to the checkout.
func (b *bench) buildSolvers() error {
	const home = "./bench/internal/solvers"
	overlay := map[string]string{}
	main := "package main\n\nimport (\n\t\"os\"\n\n\t\"github.com/sqgc/sqgc/bench/internal/probe\"\n)\n\nfunc main() {\n\tswitch os.Args[1] {\n"
	for _, name := range []string{"inventory", "weber", "cvar3", "assortment", "cvar3_sampled", "assortment_sampled", stepper} {
		model, flags := name, []string{"--package", "main", "--prefix", "M" + name}
		if name == stepper {
			model, flags = "assortment", append(flags, "--method", fmt.Sprintf("sqg(batch = %d)", batchSize))
		}
		text, err := known.Source(model)
		if err != nil {
			return err
		}
		source, err := b.write(name+".sqg", []byte(text))
		if err != nil {
			return err
		}
		code := filepath.Join(b.dir, name+".go")
		if _, _, err := timed(exec.Command(b.sqgc, append(flags, source, "-o", code)...)); err != nil {
			return err
		}
		overlay[filepath.Join(b.root, home, name+".go")] = code
		main += fmt.Sprintf("\tcase %[1]q:\n\t\tprobe.Serve(DefaultM%[1]sParams, NewM%[1]sSolver)\n", name)
	}
	code, err := b.write("main.go", []byte(main+"\t}\n}\n"))
	if err != nil {
		return err
	}
	overlay[filepath.Join(b.root, home, "main.go")] = code
	text, err := json.Marshal(struct{ Replace map[string]string }{overlay})
	if err != nil {
		return err
	}
	path, err := b.write("overlay.json", text)
	if err != nil {
		return err
	}
	return b.goBuild("-overlay", path, "-o", b.solvers, home)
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
