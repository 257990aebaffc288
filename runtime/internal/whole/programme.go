package whole

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/branch"
	"github.com/sqgc/sqgc/runtime/internal/interior"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/structured"
)

// programme bounds nodes on the model's lifted programme: by the simplex method if that is linear, and otherwise by the
// interior-point method's certificates (Gupta and Ravindran 1985).
type programme struct {
	*Searcher
	structure *structured.Solver
	z         []float64
	relative  float64
}

// pays reports whether the programme is likely to beat cuts. Those need many evaluations at each node, but their linear
// programme does not grow with the outcomes.
func (p *programme) pays(structure *structured.Solver) bool {
	const rowsPerDecision, fewRows = 20, 400
	_, rows := structure.Size()
	return rows-len(p.Rows) <= fewRows+rowsPerDecision*len(p.Low)
}

// isPlain reports whether lifting added nothing to the model.
func (p *programme) isPlain(structure *structured.Solver) bool {
	variables, _ := structure.Size()
	return variables == len(p.Low)
}

// load poses the programme, and returns its relaxation.
func (p *programme) load() branch.Relaxation {
	l := &p.lp
	p.structure, l.Separator = p.continuous.Programme(), nil
	constant, linear := p.structure.Linearise(&l.Programme)
	n := len(l.Cost)
	linalg.Resize(n, &p.z)
	if l.Constant = constant; linear {
		l.Load(&p.tree, p.Whole, p.halt)
		return l
	}
	p.tree.Load(n, p.Whole, &l.Rows, l.Low[n:], l.High[n:])
	return p
}

func (p *programme) solve(relative float64, nodes int) (float64, saa.Ending) {
	relaxation := p.load()
	p.relative, p.value = relative, math.Inf(1)
	p.tree.Begin(relaxation, p.lp.Low[:len(p.z)], p.lp.High[:len(p.z)], p.goal(relative, nodes))
	if p.structure.Extend(p.z, p.plan); p.given() {
		p.tree.Try(p.z)
	}
	return p.conclude()
}

func (p *programme) gap(onSample, _ float64) float64 { return onSample }

// Solve implements branch.Relaxation.
func (p *programme) Solve(t *branch.Tree) branch.Bound {
	r := p.structure.Relax(p.z, t.Low, t.High, min(p.relative/20, 1e-7), p)
	p.work += p.structure.Cost()
	switch r.Status {
	case interior.Solved:
		if t.IsWhole(p.z) {
			t.Offer(p.z, r.Objective)
		}
		return branch.Bound{Status: branch.Solved, Lower: r.Objective - r.Gap}
	case interior.Infeasible:
		return branch.Bound{Status: branch.Pruned, Lower: math.Inf(1)}
	case interior.Unbounded:
		return branch.Bound{Status: branch.Unbounded, Lower: math.Inf(-1)}
	case interior.Halted:
		return branch.Bound{Status: branch.Halted, Lower: math.Inf(-1)}
	}
	fixed := true
	for _, j := range p.Whole {
		fixed = fixed && t.Low[j] == t.High[j]
	}
	for j, z := range p.z {
		if !linalg.Finite(z) {
			z = 0
		}
		p.z[j] = max(t.Low[j], min(z, t.High[j]))
	}
	// With nothing left to choose, the model's own value settles the node.
	if x := p.z[:len(p.plan)]; fixed && !p.mixed {
		if !p.evaluate(x, false) || !p.feasible(x) {
			return branch.Bound{Status: branch.Pruned, Lower: math.Inf(1)}
		}
		t.Offer(p.z, p.at.F)
		return branch.Bound{Status: branch.Solved, Lower: p.at.F}
	}
	if fixed && r.Status == interior.Undefined || !p.convex && t.Depth > 0 {
		return branch.Bound{Status: branch.Pruned, Lower: math.Inf(1)}
	}
	return branch.Bound{Status: branch.Undecided, Lower: math.Inf(-1)}
}

// Point implements branch.Relaxation.
func (p *programme) Point() []float64 { return p.z }

// Next and Halted implement interior.Monitor. Only nodes count as iterations.
func (p *programme) Next([]float64, float64, float64) bool { return !p.Halted() }
func (p *programme) Halted() bool                          { return p.clock.Halted() }
