// Package auto is the default method: it needs no tuning, and stops on a measured optimality gap.
//
// It works in stages, each on a fixed quasi-random sample larger than the last. Within a stage it takes steps from a
// quadratic subproblem in a learned metric, and accepts those that improve on the same scenarios. The gap is what may
// be left to gain on the sample, plus what the sample's noise may hide. docs/auto.md gives the method in full.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
package auto

import (
	"errors"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// Method is auto with its options. Generated code passes it to the engine.
type Method struct {
	// Plain draws independent scenarios in place of quasi-random ones.
	Plain bool
}

const (
	// denseLimit is the most decisions that get a dense metric. A separable objective has a cheaper and equally sure way.
	denseLimit     = 64
	denseSeparable = 12
	// A smooth model of up to siftedSmooth decisions is checked by cuts if at most probedLimit are off their bounds.
	siftedSmooth, probedLimit = 2000, 80
	// tableEntries bounds the dense table of rows and cuts.
	tableEntries = 1 << 23
)

// ending is how one phase of the search ended.
type ending uint8

const (
	settled    ending = iota // it reached the accuracy asked of it
	stalled                  // it can make no more progress
	improved                 // a check found a better point, so the descent must go on
	halted                   // a limit or an interruption
	infeasible               // the multipliers name the rows in conflict
	runaway                  // a decision grows without limit
	undefined                // the model gives NaN or infinity at the centre
)

// searcher is the state of a search. The centre x is the best point so far on the stage's sample.
type searcher struct {
	*search.Problem
	oracle  *oracle.Oracle
	monitor search.GapMonitor
	plain   bool
	// inexact says that gradients estimate the true slope but are not those of the sampled values.
	inexact bool
	// convex is of the whole model, and bent says that some row is nonlinear and not convex.
	convex, bent           bool
	nonlinear, statistical bool // whether there is such a row

	x, multipliers []float64
	here           *search.Point
	next           []float64 // the trial point
	trial          *search.Point
	spare          *search.Point
	sample         oracle.Sample

	metric    metric
	dense     *dense     // the metric, where it is of this kind
	separable *separable // likewise
	limited   *limited   // likewise
	cuts      *cuts      // nil where the level method cannot run
	sifter    *sifter    // the cuts' ruler, where the metric is not dense
	subproblem
	merit
	walk
	scales
	stages
	noise
}

// Bind implements search.Method.
func (m Method) Bind(p *search.Problem) (search.Searcher, error) {
	o, isOracle := p.Oracle.(*oracle.Oracle)
	monitor, isMonitor := p.Monitor.(search.GapMonitor)
	if !isOracle || !isMonitor {
		return nil, errors.New("auto runs only on a generated model")
	}
	n, rows := len(p.Low), len(p.Rows)
	a := &searcher{
		Problem: p, oracle: o, monitor: monitor, plain: m.Plain, inexact: p.Estimator != model.Pathwise,
		here: p.NewPoint(), trial: p.NewPoint(), spare: p.NewPoint(), next: make([]float64, n),
		merit:  merit{penalty: make([]float64, rows), band: make([]float64, rows)},
		walk:   walk{step: make([]float64, n), s: make([]float64, n), y: make([]float64, n), kept: make([]float64, n)},
		scales: scales{size: o.Scale, diagonal: make([]float64, n)},
		noise:  noise{rowError: make([]float64, rows)},
	}
	nonlinearRows := 0
	for _, row := range p.Rows {
		if row.Form != model.Linear {
			nonlinearRows++
		}
		a.statistical = a.statistical || row.Form == model.Statistical
	}
	a.nonlinear = nonlinearRows > 0
	projector, err := project.NewPolyhedron(n, &p.Pattern)
	if err != nil {
		return nil, err
	}
	a.subproblem = newSubproblem(p, projector)

	return a, a.chooseMetric(nonlinearRows)
}

// chooseMetric picks the metric, and the bundle of cuts, that the model's size and shape allow.
func (a *searcher) chooseMetric(nonlinearRows int) (err error) {
	n, rows := len(a.Low), len(a.Rows)
	separable := a.Separable && !a.nonlinear && !a.inexact
	room := 3*min(n, maxSifted) + 24 + 4*min(nonlinearRows, n+8)
	fits := n*(rows+room) <= tableEntries
	switch {
	case fits && (n <= denseSeparable || n <= denseLimit && !separable):
		t := newTable(n, a.Pattern.Equal, room)
		a.dense = newDense(t)
		if a.metric = a.dense; !a.inexact {
			a.cuts = newCuts(t, a.dense)
		}
	case separable:
		a.separable = newSeparable(n)
		a.metric = a.separable
	default:
		a.limited, err = newLimited(a.Problem)
		a.metric = a.limited
		if fits && err == nil && !a.inexact && (!a.Smooth || n <= siftedSmooth) {
			diagonal := a.diagonal // what is learned across kinks is no guide
			if a.Smooth {
				diagonal = a.limited.h
			}
			a.sifter = newSifter(diagonal, rows+room)
			a.cuts = newCuts(newTable(n, a.Pattern.Equal, room), a.sifter)
		}
	}
	return err
}

// MeasuresGap implements search.GapMeasurer.
func (*searcher) MeasuresGap() {}

// classify reads what the present data proves.
func (a *searcher) classify() {
	a.bent = false
	for _, row := range a.Rows {
		a.bent = a.bent || !row.Convex
	}
	a.convex = a.Convex && !a.bent
}
