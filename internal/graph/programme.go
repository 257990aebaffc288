package graph

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
)

// Programme is a recourse block: a linear programme that is solved in each scenario, for each point of its Value's indexes.
// Those indexes come first among those of its vars and lets, and are open in all its expressions.
type Programme struct {
	// Value stands for the optimum. Among the model's symbols it follows all that the programme reads, and precedes its Vars.
	Value    *Symbol
	Vars     []*Symbol
	Maximize bool
	// Objective is a row with no name and no sense.
	Objective Row
	Rows      []Row
}

// Row is, for each point of Domain, its terms plus its constant in the relation Sense to zero.
type Row struct {
	Name   string
	Domain Domain
	Sense  Sense
	Terms  []Term
	// Constant is nil where there is none. Neither it nor a coefficient reads a var of the block.
	Constant *Node
	Span     diag.Span
}

// Term is the sum of Coefficient times Var, a Ref with fixed positions, over the points of nested domains.
// A domain with no indexes is only its condition.
type Term struct {
	Within           []*Domain
	Coefficient, Var *Node
}

// Lines lists the objective and then the rows.
func (p *Programme) Lines() []Row { return append([]Row{p.Objective}, p.Rows...) }

// Numbers lists all that the programme reads: bounds, coefficients, constants, positions and the operands of domains.
func (p *Programme) Numbers() (numbers []*Node) {
	for _, v := range p.Vars {
		numbers = append(numbers, v.Low, v.High)
	}
	for _, row := range p.Lines() {
		numbers = append(append(numbers, row.Constant), row.Domain.Operands()...)
		for _, t := range row.Terms {
			numbers = append(append(numbers, t.Coefficient), t.Var.Args...)
			for _, d := range t.Within {
				numbers = append(numbers, d.Operands()...)
			}
		}
	}
	return slices.DeleteFunc(numbers, func(n *Node) bool { return n == nil })
}

// Programmes lists the model's recourse blocks. Each must be feasible, whether or not anything reads its value.
func (m *Model) Programmes() (programmes []*Programme) {
	for _, s := range m.Symbols {
		if s.Kind == Recourse {
			programmes = append(programmes, s.Programme)
		}
	}
	return programmes
}

// limits sorts what the programme reads into the fixed sides of inequalities and the rest. Bounds are in neither.
func (p *Programme) limits() (limits, others []*Node) {
	for _, row := range p.Rows {
		if row.Sense != Exactly {
			limits = append(limits, row.Constant)
		}
	}
	isBound := func(n *Node) bool {
		return slices.ContainsFunc(p.Vars, func(v *Symbol) bool { return n == v.Low || n == v.High })
	}
	return limits, slices.DeleteFunc(p.Numbers(), func(n *Node) bool { return isBound(n) || slices.Contains(limits, n) })
}

// Open reports whether a family's draws have no limit below, and above, whatever their arguments.
func (d Distribution) Open() (below, above bool) {
	switch d {
	case Normal, MVNormal, Student, Gumbel:
		return true, true
	case LogNormal, Exponential, Gamma, Weibull, Pareto, Poisson, Geometric, NegBinomial:
		return false, true
	}
	return false, false
}
