// Package auto is the default method: it needs no tuning, and stops on the evidence of an optimality gap.
//
// It only chooses among solvers, by the model's structure. docs/auto.md gives the method in full.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
package auto

import (
	"errors"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/sequential"
	"github.com/sqgc/sqgc/runtime/internal/structured"
	"github.com/sqgc/sqgc/runtime/internal/whole"
)

// Method is auto with its options. Generated code passes it to the engine.
type Method struct {
	// Plain draws independent scenarios in place of quasi-random ones.
	Plain bool
}

// Bind implements search.Method. The engine calls Certify in its place.
func (Method) Bind(*search.Problem) (search.Searcher, error) {
	return nil, errors.New("auto runs only on a generated model")
}

// Certify implements search.Certifier.
func (m Method) Certify(p *search.Problem, model search.Model, clock search.Clock) (search.Reloader, error) {
	a := &searcher{Problem: p, model: model, clock: clock, plain: m.Plain, origin: make([]float64, len(p.Low))}
	if len(p.Whole) > 0 {
		w := wholeSearcher{whole.New(p, model, clock, a, m.Plain), a}
		return w, w.Reload()
	}
	return a, a.Reload()
}

// searcher has up to two ways to solve a model: through its structure, and through its values and gradients alone.
// Where it has both, one takes over if the other cannot prove its answer.
type searcher struct {
	*search.Problem
	model search.Model
	clock search.Clock
	plain bool

	structured *structured.Solver
	// lifted says that the present data has a programme, and leads that it is tried first.
	lifted, leads bool
	// spared says that the last search needed no programme, and stale that the present data's is yet to be built.
	spared, stale bool

	// The search on values and gradients is nil where the rows are too many or too dense for it.
	sequential *sequential.Search
	iterate    *iterate.Iterate
	declined   bool
	// decomposed says that its solver is the one for convex models with recourse.
	decomposed bool

	origin []float64
}

// search is Search from x itself. With resume, the search on values and gradients goes on with what it has learned.
func (a *searcher) search(x, multipliers []float64, warm, resume bool) search.Outcome {
	if a.sequential == nil {
		return a.structured.Search(x, multipliers, warm)
	}
	if a.spared = false; a.stale && !warm {
		a.lift()
	}
	it := a.iterate
	it.X, it.Multipliers, a.sequential.Evaluations = x, multipliers, math.MaxInt
	if it.Classify(a.lifted && !a.stale && a.structured.Convex()); !a.lifted {
		return a.sequential.Search(resume, false)
	}
	copy(a.origin, x)
	if !warm {
		a.leads = a.structureLeads()
	}
	if !a.leads {
		a.sequential.Evaluations = a.patience()
		if out := a.sequential.Search(resume, false); a.stands(out) || out.Ending == search.Infeasible && it.WhollyConvex || !a.Going() {
			a.spared = true
			return out
		} else if out.Ending != search.Stopped {
			copy(x, a.origin)
		}
		if a.sequential.Evaluations = math.MaxInt; a.stale && !a.lift() {
			return a.sequential.Search(false, true)
		}
	}
	out := a.throughStructure(x, multipliers, warm && a.leads)
	if a.leads = a.stands(out) || out.Ending == search.Unbounded; a.leads {
		return out
	}
	return a.fallBack(out)
}

// stands reports whether an outcome needs no second opinion.
func (a *searcher) stands(out search.Outcome) bool {
	final, tolerance := a.model.Final(), a.Tolerance
	if tolerance == 0 {
		tolerance = 1e-9 // a search that runs to a limit is done when rounding is all that is left
	}
	return final.Fresh && out.Judge(final, tolerance) == search.Converged
}

// throughStructure solves the programme. One that is not convex is solved again from any better point nearby.
func (a *searcher) throughStructure(x, multipliers []float64, warm bool) search.Outcome {
	const maxEscapes = 24
	it := a.iterate
	a.sequential.Forget()
	out := a.structured.Search(x, multipliers, warm)
	for escapes := 0; !it.WhollyConvex && a.stands(out); escapes++ {
		end := a.sequential.LookRound()
		if end == saa.Settled {
			return out
		}
		if out = (search.Outcome{}); end == saa.Improved && escapes < maxEscapes {
			out = a.structured.Search(x, multipliers, false)
		}
	}
	return out
}

// fallBack goes on by values and gradients where the programme gave no proof. A projection also names fewer rows of a
// conflict than an interior point does, and finds where a model is undefined.
func (a *searcher) fallBack(first search.Outcome) search.Outcome {
	it := a.iterate
	if first.Ending == search.Stopped && !a.Going() {
		if first.Evidence == search.None {
			it.Finish()
		}
		return first
	}
	if first.Note == structured.IllConditioned || first.Ending == search.Infeasible && len(a.Rows) > fewRows {
		return first
	}
	if first.Evidence == search.None {
		copy(it.X, a.origin)
	}
	if first.Ending == search.Infeasible && a.decomposed { // only cuts can name a block's rows, but they may take long
		a.sequential.Evaluations = 4 * a.patience()
	}
	out := a.sequential.Search(false, first.Evidence != search.None)
	if first.Ending == search.Infeasible && out.Ending == search.Stopped && !a.stands(out) && a.Going() {
		return a.structured.Search(it.X, it.Multipliers, false)
	}
	return out
}

// Memory implements search.Resumer.
func (a *searcher) Memory() []float64 {
	if a.sequential == nil {
		return nil
	}
	return a.sequential.Memory()
}

// Resume implements search.Resumer.
func (a *searcher) Resume(memory []float64) {
	if a.sequential != nil {
		a.sequential.Resume(memory)
	}
}
