package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/sqgc/sqgc/runtime/report"
	"github.com/sqgc/sqgc/runtime/solve"
)

// An averager is a generated solver that also has its model with every draw at its mean.
type averager[P any] interface {
	Baseline(P, solve.Settings) (*solve.Engine, error)
}

var errNoBaseline = errors.New("this solver was generated without one; build it again with sqgc build, or generate it with --main")

func (t *typed[P, I, S]) averaged(settings solve.Settings) (*solve.Engine, error) {
	solver, ok := Solver[P](t.solver).(averager[P])
	if !ok {
		return nil, errNoBaseline
	}
	return solver.Baseline(t.params, settings)
}

// planOnAverages solves the model on averages, if that is asked for, and has the engine value that plan. It comes
// before the engine's own solve, which then starts as it would have.
func (p *program) planOnAverages(ctx context.Context, solver instance, e *solve.Engine, settings solve.Settings) *report.Baseline {
	if !p.baseline {
		return nil
	}
	settings.Observe, settings.Samples, settings.Iterations = nil, 0, 0
	if settings.Tolerance == solve.NoTolerance {
		settings.Tolerance = 0
	}
	averaged, err := solver.averaged(settings)
	if err != nil {
		return &report.Baseline{Status: solve.Failed, Message: err.Error()}
	}
	defer averaged.Close()
	_ = averaged.Solve(ctx) // the status says all that the error does
	b := &report.Baseline{Status: averaged.Result.Status, Message: averaged.Result.Message}
	if exitCode(b.Status) == exitNoResult {
		return b
	}
	_ = e.Evaluate(ctx, averaged.X)
	b.X, b.Objective, b.Violates = slices.Clone(averaged.X), e.Result.Objective, e.Violated()
	if e.Result.Message != "" {
		b.Message = e.Result.Message
	}
	if e.Result.Status != solve.Evaluated {
		b.Status = e.Result.Status
	}
	return b
}
