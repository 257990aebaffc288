// Package cli turns a generated solver into a program, with flags, data files and exit codes.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
package cli

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
	"github.com/sqgc/sqgc/runtime/vec"
)

// The exit codes.
const (
	exitSolved   = 0
	exitError    = 1
	exitUsage    = 2
	exitStopped  = 3
	exitNoResult = 4
)

// Inputs is a pointer to the generated Params, P.
type Inputs[P any] interface {
	*P
	model.Inputs
}

// Solver is a generated solver whose Params are P.
type Solver[P any] interface {
	Update(P) error
	Engine() *solve.Engine
	Close()
}

// Streams are a program's standard input, output and error.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Main runs a generated solver on the process's arguments, and exits.
func Main[P any, I Inputs[P], S Solver[P]](defaults func() P, newSolver func(P, solve.Settings) (S, error)) {
	os.Exit(Run[P, I](context.Background(), os.Args[1:], Streams{os.Stdin, os.Stdout, os.Stderr}, defaults, newSolver))
}

// Run is Main on given arguments and streams, and returns the exit code. Cancelling the context is like Ctrl-C.
func Run[P any, I Inputs[P], S Solver[P]](ctx context.Context, args []string, streams Streams, defaults func() P, newSolver func(P, solve.Settings) (S, error)) int {
	p := defaults()
	app := &program{Streams: streams, defaults: I(&p)}
	app.newInstance = func() instance { return &typed[P, I, S]{defaults: defaults, newSolver: newSolver} }
	return app.run(ctx, args)
}

// An instance is a solver with its types hidden, so that the rest of the package is compiled once for all models.
type instance interface {
	// load returns an engine on the loader's data, reusing the last one where it can.
	load(*data.Loader, solve.Settings) (e *solve.Engine, notes []string, err error)
	// averaged returns a new engine for the same data, with every draw at its mean.
	averaged(solve.Settings) (*solve.Engine, error)
	close()
}

type typed[P any, I Inputs[P], S Solver[P]] struct {
	defaults  func() P
	newSolver func(P, solve.Settings) (S, error)
	params    P
	solver    S
	open      bool
}

func (t *typed[P, I, S]) load(loader *data.Loader, settings solve.Settings) (*solve.Engine, []string, error) {
	p := t.defaults()
	origin, err := loader.Fill(I(&p))
	if err != nil {
		return nil, loader.Notes(), err
	}
	if t.params = p; t.open && t.solver.Update(p) == nil {
		return t.solver.Engine(), origin.Notes, nil
	}
	solver, err := t.newSolver(p, settings)
	if err != nil {
		return nil, origin.Notes, origin.Locate(err)
	}
	t.close()
	t.solver, t.open = solver, true
	return solver.Engine(), origin.Notes, nil
}

func (t *typed[P, I, S]) close() {
	if t.open {
		t.solver.Close()
		t.open = false
	}
}

type program struct {
	Streams
	options
	defaults    model.Inputs
	newInstance func() instance
	plan        *data.Plan // of --start or --evaluate
	unfinished  bool       // a batch was interrupted
}

func (p *program) run(ctx context.Context, args []string) int {
	err := p.parse(args)
	if asksHelp := errors.Is(err, flag.ErrHelp); asksHelp || err == nil && p.version {
		text := version(p.defaults.Schema().Name)
		if asksHelp {
			text = help(p.defaults.Schema())
		}
		if _, err := io.WriteString(p.Out, text); err != nil {
			return p.fail(err)
		}
		return exitSolved
	}
	if err == nil {
		err = cmp.Or(p.checkStandardInput(), vec.Check())
	}
	if err != nil {
		p.tell("error: %v\nhelp: --help lists the flags and the model's params", err)
		return exitUsage
	}
	loader, err := p.readInputs()
	if err != nil {
		p.note(loader.Notes())
		return p.fail(err)
	}
	if p.batch != "" {
		return p.runBatch(ctx, loader)
	}
	return p.runOnce(ctx, loader)
}

func (p *program) readInputs() (*data.Loader, error) {
	loader := data.NewLoader(p.defaults, p.format)
	for _, column := range p.columns {
		name, heading, _ := strings.Cut(column, "=")
		if err := loader.Column(name, heading); err != nil {
			return loader, err
		}
	}
	for _, file := range p.files {
		read := loader.File
		if param, piped := pipedParam(file); piped {
			read = func(string) error { return loader.Stream(param, "standard input", p.In) }
		}
		if err := read(file); err != nil {
			return loader, err
		}
	}
	for _, assignment := range p.assignments {
		if err := loader.Set(assignment); err != nil {
			return loader, err
		}
	}
	var err error
	if path := p.start + p.evaluate; path != "" {
		p.plan, err = data.OpenPlan(path, p.format)
	}
	return loader, err
}

// pipedParam recognises "-" and "param=-" as data on standard input.
func pipedParam(file string) (param string, piped bool) {
	if file == standardStream {
		return "", true
	}
	return strings.CutSuffix(file, "="+standardStream)
}

// decisions matches the plan, if there is one, to the engine's data.
func (p *program) decisions(e *solve.Engine) (x []float64, notes []string, err error) {
	switch {
	case p.evaluate != "":
		return p.plan.Decisions(e.Layout())
	case p.start != "":
		return p.plan.Start(e.Layout())
	}
	return nil, nil, nil
}

// solve leaves a result in the engine. Its status and message say all that the engine's error does.
func (p *program) solve(ctx context.Context, e *solve.Engine, x []float64) {
	if p.evaluate != "" {
		_ = e.Evaluate(ctx, x)
		return
	}
	if x != nil {
		e.Resume(x, p.plan.Memory())
	}
	_ = e.Solve(ctx)
}

func exitCode(status solve.Status) int {
	switch status {
	case solve.Converged, solve.Evaluated:
		return exitSolved
	case solve.Limit, solve.Interrupted:
		return exitStopped
	}
	return exitNoResult
}

func (p *program) tell(format string, args ...any) {
	_, _ = fmt.Fprintf(p.Err, format+"\n", args...) // there is nowhere left to report a failure
}

func (p *program) note(notes []string) {
	for _, note := range notes {
		p.tell("note: %s", note)
	}
}

func (p *program) fail(err error) int {
	p.tell("error: %v", err)
	return exitError
}
