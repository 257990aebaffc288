// Package driver does the work of the sqgc command: it runs the compiler's passes, writes their output safely, and
// builds solvers with the Go toolchain.
package driver

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/dsl/integrate"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// maxInputBytes stops the reading of an endless or mistaken file, and leaves room for the largest model as UTF-16.
const maxInputBytes = 2*parser.MaxFileBytes + 2

// ErrReported is returned once the faults of a model have been written out, so that nothing is left to say.
var ErrReported = errors.New("the model has errors")

// UsageError is a fault in the command line and not in a file.
type UsageError string

func (e UsageError) Error() string { return string(e) }

// Compiled is a model after checking and analysis. Model and Facts are nil where Diagnostics has errors.
type Compiled struct {
	Source      *diag.Source
	Model       *graph.Model
	Facts       *graph.Facts
	Diagnostics diag.List
}

// Compile checks, analyses and integrates a model. A method that is not empty replaces the model's own.
func Compile(src *diag.Source, method string) *Compiled {
	model, found := dsl.Check(src, method)
	if found.HasErrors() {
		return &Compiled{Source: src, Diagnostics: found}
	}
	facts, more := analysis.Analyze(model)
	found = append(found, more...)
	if found.HasErrors() {
		return &Compiled{Source: src, Diagnostics: found}
	}
	return &Compiled{Source: src, Model: model, Facts: integrate.Model(model, facts), Diagnostics: found}
}

// Go returns the solver's source as one file.
func (c *Compiled) Go(options codegen.Options) ([]byte, error) {
	code, err := c.Files(options, false)
	return code.Solver, err
}

// Files returns the solver's source, if fused with its companions. Every command and every staleness check goes through
// this one step.
func (c *Compiled) Files(options codegen.Options, fused bool) (code codegen.Files, err error) {
	if options.Main {
		options.Baseline = c.Baseline()
	}
	if fused {
		code, err = codegen.GenerateFused(c.Model, c.Facts, options)
	} else {
		code.Solver, err = codegen.Generate(c.Model, c.Facts, options)
	}
	if err != nil {
		return code, fmt.Errorf("%s: %w", c.Source.Name, err)
	}
	return code, nil
}

// Baseline returns the model with every draw at its mean.
func (c *Compiled) Baseline() *codegen.Baseline {
	model := integrate.Averaged(c.Model)
	if model == nil {
		return &codegen.Baseline{Refusal: "the model reads its choices in too many combinations to average"}
	}
	facts, found := analysis.Analyze(model)
	if found.HasErrors() {
		return &codegen.Baseline{Refusal: "with every draw at its mean a constraint jumps; write it as the probability of an inequality"}
	}
	return &codegen.Baseline{Model: model, Facts: facts}
}

// load compiles a model file and writes its errors and warnings to messages.
func load(path, method string, messages io.Writer) (*Compiled, error) {
	raw, err := readInput(path)
	if err != nil {
		return nil, err
	}
	c := Compile(diag.NewSource(path, raw), method)
	return c, report(messages, c.Source, c.Diagnostics)
}

// report writes diagnostics, and returns ErrReported if any is an error.
func report(messages io.Writer, src *diag.Source, found diag.List) error {
	tell(messages, "%s", found.Render(src))
	if found.HasErrors() {
		return ErrReported
	}
	return nil
}

// tell writes a message for the user. A failure to do so has nowhere to be reported.
func tell(messages io.Writer, format string, args ...any) {
	_, _ = fmt.Fprintf(messages, format, args...)
}

func readInput(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fileError("read", path, err)
	}
	defer func() { _ = file.Close() }()
	return readLimited(file, path)
}

func readLimited(r io.Reader, path string) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, maxInputBytes+1))
	if err != nil {
		return nil, fileError("read", path, err)
	}
	if len(raw) > maxInputBytes {
		return nil, fmt.Errorf("cannot read %s: it is larger than the limit of %d MB", path, parser.MaxFileBytes>>20)
	}
	return raw, nil
}

// fileError names the user's path in place of the system call and any temporary file.
func fileError(verb, path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	} else if cause, ok := errors.AsType[*os.LinkError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, path, err)
}
