package auto

import (
	"github.com/sqgc/sqgc/runtime/internal/benders"
	"github.com/sqgc/sqgc/runtime/internal/bundle"
	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/separable"
	"github.com/sqgc/sqgc/runtime/internal/sequential"
	"github.com/sqgc/sqgc/runtime/internal/sqp"
	"github.com/sqgc/sqgc/runtime/internal/structured"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// fewDecisions is the most that get a dense metric, and fewRows the most that a projection takes in its stride.
	fewDecisions, fewRows = 64, 64
	// fewSeparable is the most decisions for which a dense metric beats a separable objective's own solver.
	fewSeparable = 12
	// decisionsPerRow is the fewest for which that solver is used: it judges each decision as if no row held it.
	decisionsPerRow = 6
	// fewBudgets is the most rows under which it beats a programme, on means of hinges.
	// At kinks and under several rows, it may stall short of a gap below kinkedAccuracy.
	fewBudgets, kinkedAccuracy = 8, 1e-7
	// fewFirstStage is the most decisions that cutting planes are trusted with alone.
	fewFirstStage = 128
	// largeTape bounds the entries of a tape, and so its memory, at about 60 bytes each. smallTape is for a model that
	// values and gradients solve well, so that the tape is only a second opinion.
	largeTape, smallTape = 1 << 24, 1 << 17
	// A convex model of up to handfulDecisions gets that opinion only if it is cheap, or its tolerance is below ordinaryAccuracy.
	// Building a longer tape takes many times as long as the solve, and megabytes.
	handfulDecisions, tinyTape, ordinaryAccuracy = 20, 1 << 12, 1e-6
	// Beside a programme, the search on values and gradients is kept only while it is this small.
	secondLinks, secondRows = 1 << 21, 5000
)

// Reload implements search.Reloader. It allocates only if the data calls for a solver or a size that it has not had.
func (a *searcher) Reload() error {
	// A warm search by values and gradients seldom needs the programme, which can cost more than the search.
	if a.stale = a.spared && a.convex() && a.liftable() && a.decomposed == a.decomposes() && len(a.Whole) == 0; a.stale {
		return nil
	}
	a.spared = false
	a.lift()
	switch {
	case a.sequential != nil && a.decomposed == a.decomposes(), a.lifted && a.declined:
		return nil
	case !a.lifted:
		return a.prepareSequential(search.MaxLinks)
	case a.decomposes():
		a.declined = a.prepareSequential(search.MaxLinks) != nil
		return nil
	}
	a.declined = len(a.Rows) > secondRows || a.prepareSequential(secondLinks) != nil
	return nil
}

// lift builds the programme of the present data, and reports whether there is one.
func (a *searcher) lift() bool {
	if a.lifted, a.stale = false, false; a.liftable() {
		if a.structured == nil {
			a.structured = structured.New(a.Problem, a.model, a.clock)
		}
		spares := a.handful()
		if a.lifted = spares && a.structured.Load(tinyTape); !a.lifted && (!spares || a.structured.Steep()) {
			a.lifted = a.structured.Load(a.tapeLimit())
		}
	}
	return a.lifted
}

// liftable reports whether the model may have a programme that is worth building. With recourse that is the extensive
// form, which only a large first stage repays.
func (a *searcher) liftable() bool {
	if a.bySecants() && len(a.Low) > fewDecisions { // tracing would cost more than the solve
		return false
	}
	f := a.model.Facts()
	return a.Estimator == model.Pathwise && f.Outcomes > 0 && (!f.Recourse || a.decomposes() && len(a.Low) > fewFirstStage)
}

// decomposes reports whether the model is one for Benders' method, on its present data.
func (a *searcher) decomposes() bool { return a.model.Facts().Recourse && benders.Fits(a.Problem) }

func (a *searcher) linear() bool {
	for _, row := range a.Rows {
		if row.Form != model.Linear {
			return false
		}
	}
	return true
}

// apart reports whether the decisions can be solved for one by one, in a number of evaluations that does not grow with theirs.
func (a *searcher) apart() bool {
	return a.Separable && !a.model.Facts().Cliffs && a.linear() && a.Estimator == model.Pathwise && len(a.Rows) <= max(2, len(a.Low)/decisionsPerRow)
}

// convex reports whether the compiler's proof of that holds on the present data.
func (a *searcher) convex() bool {
	convex := a.Convex
	for _, row := range a.Rows {
		convex = convex && row.Convex
	}
	return convex
}

// easy reports whether values and gradients alone are enough for a proof, and quick.
func (a *searcher) easy() bool {
	convex := a.convex()
	if a.Separable && a.linear() && len(a.Rows) <= 1 {
		return convex
	}
	return convex && len(a.Low) <= fewDecisions/4 && len(a.Rows) <= fewRows
}

// handful reports whether the model is so small that, unless it is steep, cuts alone are sure to solve it.
func (a *searcher) handful() bool {
	small := len(a.Low) <= handfulDecisions && len(a.Rows) <= fewRows && len(a.Whole) == 0
	return small && a.convex() && a.Tolerance >= ordinaryAccuracy && (a.model.Facts().Outcomes > 1 || a.Separable)
}

// bySecants reports whether a secant for each decision solves the model in a dozen cheap evaluations, whatever its size.
func (a *searcher) bySecants() bool {
	f := a.model.Facts()
	if !a.Separable || !a.Convex || !a.linear() || f.Outcomes != 1 || f.Cliffs || len(a.Whole) > 0 {
		return false
	}
	if a.Smooth && len(a.Rows) <= 1 {
		return true
	}
	reaches := a.Smooth || len(a.Rows) <= 1 || a.Tolerance >= kinkedAccuracy
	return reaches && f.Hinges && len(a.Low) > fewDecisions && len(a.Rows) <= fewBudgets
}

func (a *searcher) tapeLimit() int {
	if a.model.Facts().Recourse {
		return largeTape / 4 // cuts take a larger one in less time
	}
	if a.easy() && (a.model.Facts().Outcomes > 1 || len(a.Low) > smallTape/8) {
		return smallTape
	}
	return largeTape
}

// prepareSequential allocates the search on values and gradients, with the solver that the model's size and shape call for.
func (a *searcher) prepareSequential(links int) (err error) {
	if a.Pattern, err = a.model.Link(links); err != nil {
		return err
	}
	problem, sampled := sequential.NewProblem(a.Problem, a.model, a.clock, a.plain)
	it, err := iterate.New(problem)
	if err != nil {
		return err
	}
	var solver sequential.Solver
	n, cuts := len(a.Low), bundle.Fits(it)
	apart := a.apart()
	a.decomposed = a.decomposes()
	switch dense := cuts && (n <= fewSeparable || n <= fewDecisions && !apart); {
	case a.decomposed:
		solver = benders.New(it, a.model)
	case apart && !dense:
		solver = separable.New(it)
	case !it.Inexact() && (dense || cuts && !a.Smooth):
		solver, err = a.newBundle(it, dense)
	case a.Estimator == model.Smoothing && a.model.Facts().Quantiles && bundle.Guides(it):
		solver, err = bundle.NewGuided(it, dense)
	default:
		solver, err = sqp.New(it, dense)
	}
	if err == nil {
		a.iterate, a.sequential = it, sequential.New(sampled, it, solver)
	}
	return err
}
