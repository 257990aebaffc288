// Package structured solves a model through its structure: it traces the model on its data, lifts the tape to a sparse
// programme, and gives that to the interior-point method. It serves models that are summed exactly.
package structured

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/holdout"
	"github.com/sqgc/sqgc/runtime/internal/interior"
	"github.com/sqgc/sqgc/runtime/internal/lift"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// accuracy is the relative gap that the method goes to, unless the tolerance asks for more. Its last steps gain digits
// fast, and only they tell which bounds and rows are active.
const accuracy = 1e-8

// IllConditioned is the note of a search whose proof rounding has spoiled. Values and gradients cannot do better.
const IllConditioned = "some decisions have so nearly the same effect that rounding hides the optimum; centre and scale the data that they multiply"

// Solver holds a model's programme.
type Solver struct {
	problem *search.Problem
	model   search.Model
	clock   search.Clock

	tape      tape.Tape
	terms     []tape.Term
	rows      []lift.Function
	programme lift.Programme
	interior  interior.Solver
	start     []float64
	// low and high are the bounds of the programme as it was loaded.
	low, high []float64
}

// New returns a solver with no programme yet.
func New(p *search.Problem, m search.Model, clock search.Clock) *Solver {
	return &Solver{problem: p, model: m, clock: clock, terms: make([]tape.Term, 1+len(p.Rows)), rows: make([]lift.Function, len(p.Rows))}
}

// Touch implements search.Toucher.
func (s *Solver) Touch() {
	s.interior.Touch()
	clear(s.start)
	s.programme.Extend(s.start, nil)
}

// Load builds the programme on the present data, within a limit on its entries. It reports whether there is one.
func (s *Solver) Load(limit int) bool {
	s.tape.Bare = false
	if loaded := s.load(limit); loaded || !s.tape.Fenced || s.tape.Full() {
		return loaded
	}
	s.tape.Bare = true // a fence is a kink, which the model may not push down
	return s.load(limit)
}

func (s *Solver) load(limit int) bool {
	p := s.problem
	if !s.model.Trace(&s.tape, limit, s.terms) {
		return false
	}
	s.rows = s.rows[:len(p.Rows)]
	for row, r := range p.Rows {
		s.rows[row] = lift.Function{Term: s.terms[1+row], Equal: r.Equal, Convex: r.Convex}
	}
	for _, r := range s.tape.Required { // the last of the model's rows stands for these
		s.rows = append(s.rows, lift.Function{Term: r.Term, Equal: r.Equal, Convex: p.Rows[len(p.Rows)-1].Convex})
	}
	// A factor may fill in several times over, and a factorisation take about a minute.
	budget := linalg.Budget{Entries: 8 * float64(limit), Work: 2e4 * float64(limit)}
	if !s.programme.Lift(&s.tape, lift.Function{Term: s.terms[0], Convex: p.Convex}, s.rows, 2*limit) || !s.interior.Load(&s.programme.Programme, budget) {
		return false
	}
	linalg.Resize(len(s.programme.Low), &s.start, &s.low, &s.high)
	copy(s.low, s.programme.Low)
	copy(s.high, s.programme.High)
	return true
}

// Steep reports whether the latest trace, whole or not, met a function whose slope can grow by many orders over a short
// step. Values and gradients may stall on such a one.
func (s *Solver) Steep() bool {
	return slices.ContainsFunc(s.tape.Nodes, func(n tape.Node) bool { return n.Op >= tape.Power && n.Op != tape.Applied })
}

// Convex reports whether the loaded model is proved convex.
func (s *Solver) Convex() bool { return s.programme.Proved }

// Cost is the rough number of multiplications in a solve, counting those in dense tiles as a twelfth.
func (s *Solver) Cost() float64 {
	p, factor := &s.programme, s.interior.Cost()
	iterations := 25.0
	switch bounded := slices.ContainsFunc(p.Low, linalg.Finite) || slices.ContainsFunc(p.High, linalg.Finite); {
	case !p.Quadratic:
	case !bounded && !slices.Contains(p.Equal, false): // one step, with the start and the proof
		iterations = 4
	case len(p.Low) == len(s.problem.Low) || !s.Linear():
		iterations = 12
	}
	return iterations * (factor.Work/12 + 10*(factor.Entries+float64(len(p.Gradients.Column)+len(p.Hessian.Row))) + 200*float64(len(p.Low)+len(p.C)))
}

// Next implements interior.Monitor.
func (s *Solver) Next(z []float64, objective, step float64) bool {
	s.model.Spend(s.model.Facts().Outcomes)
	return s.problem.Next(z[:len(s.problem.Low)], objective, step)
}

// Halted implements interior.Monitor.
func (s *Solver) Halted() bool { return s.clock.Halted() }

// Search is as for a search.Searcher. The gap is taken against the model's own value at x, not the programme's.
func (s *Solver) Search(x, multipliers []float64, warm bool) search.Outcome {
	p := s.problem
	if !p.Going() {
		return search.Outcome{}
	}
	s.confine()
	s.programme.Extend(s.start, x)
	r := s.interior.Solve(s.start, min(accuracy, max(p.Tolerance/10, 1e-13)), warm, s)
	if r.Status == interior.Undefined {
		return search.Outcome{Ending: search.Undefined}
	}
	copy(multipliers, s.interior.Multipliers)
	furthest := 0
	for i := range x {
		x[i], s.model.Sizes()[i] = s.interior.Z[i], s.interior.Size(i)
		if math.Abs(x[i])/s.interior.Size(i) > math.Abs(x[furthest])/s.interior.Size(furthest) {
			furthest = i
		}
	}
	switch r.Status {
	case interior.Infeasible:
		for _, weight := range s.interior.Multipliers[len(multipliers):][:len(s.tape.Required)] {
			multipliers[len(multipliers)-1] += math.Abs(weight)
		}
		return search.Outcome{Ending: search.Infeasible}
	case interior.Unbounded:
		if s.model.Facts().Recourse { // a block that is the cause is so at any plan, and solving it names its var
			for i, low := range p.Low {
				s.start[i] = max(low, min(0, p.High[i]))
			}
			holdout.Estimate(s.model, s.clock, s.start[:len(x)], holdout.Request{Tolerance: p.Tolerance})
		}
		return search.Outcome{Ending: search.Unbounded, Decision: furthest}
	case interior.Halted:
		return search.Outcome{}
	case interior.Stalled:
		if r.IllConditioned {
			return search.Outcome{Note: IllConditioned}
		}
		return search.Outcome{Note: "the search can make no more progress"}
	}
	claim := search.Claim{Evidence: search.Newton, Convex: s.Convex(), Zero: saa.ZeroScale(r.Objective, r.Scale, max(p.Tolerance, 1e-11))}
	if s.programme.Quadratic && claim.Convex {
		claim.Evidence = search.Dual
	}
	value := holdout.Estimate(s.model, s.clock, x, holdout.Request{Tolerance: p.Tolerance}).Objective.Value
	if s.model.Facts().Maximize {
		value = -value
	}
	if claim.Gap = max(value-r.Objective, 0) + r.Gap; !linalg.Finite(claim.Gap) {
		return search.Outcome{}
	}
	if r.IllConditioned && r.Gap > p.Tolerance*max(math.Abs(value), claim.Zero) && p.Tolerance > 0 {
		return search.Outcome{Note: IllConditioned}
	}
	s.clock.Measured(claim.Gap)
	return search.Outcome{Claim: claim}
}
