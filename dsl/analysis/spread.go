package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// spread says why a value is atomless: whatever the decisions, it takes no one number with positive probability.
// It rests on draws that have a density and on the signs of fixed factors; the property generic proves those.
type spread struct {
	// source holds draws that leave the value atomless when all others are held fixed. It is 0 if none is known.
	source uint64
	// strict holds the draws in which the value is strictly monotone, so that terms of one direction cannot cancel.
	strict uint64
}

// or merges two true statements.
func (s spread) or(t spread) spread {
	if s.source == 0 {
		s.source = t.source
	}
	return spread{s.source, s.strict | t.strict}
}

func (a *analyzer) atomless(n *graph.Node) bool { return a.spreads.of(n).source != 0 }

func (a *analyzer) spreadOfSymbol(s *graph.Symbol) spread {
	switch {
	case s.Kind == graph.Let:
		return a.spreads.of(s.Formula)
	case s.Kind == graph.Random && !a.hasDensity(s).failed():
		return spread{a.bits[s], a.bits[s]}
	}
	return spread{}
}

func (a *analyzer) spreadOfNode(n *graph.Node) spread {
	if !isRandom(n) {
		return spread{}
	}
	s := a.spreadByParts(n)
	s.strict &= a.influences.of(n).monotone()
	return s.or(spread{source: s.strict & -s.strict})
}

func (a *analyzer) spreadByParts(n *graph.Node) spread {
	switch n.Op {
	case graph.Ref:
		return a.spreads.ofSymbol(n.Symbol)
	case graph.Neg, graph.Exp, graph.Log, graph.Log1p, graph.Sqrt, graph.Tanh, graph.Erf, graph.NormCDF, graph.NormInv,
		graph.Abs, graph.Sin, graph.Cos:
		return a.spreads.of(n.Args[0])
	case graph.Pow:
		for k, arg := range n.Args {
			if other := n.Args[1-k]; other.Op == graph.Const && other.Value != 0 && (k == 0 || other.Value > 0 && other.Value != 1) {
				return a.spreads.of(arg)
			}
		}
	case graph.Add, graph.Sub, graph.Hypot:
		var total spread
		for k, arg := range n.Args {
			s, others := a.spreads.of(arg), a.influenceOfAll(slices.Delete(slices.Clone(n.Args), k, k+1))
			if s.source&others.reads() != 0 && !a.isNewDraw(arg, others) {
				s.source = 0
			}
			total = total.or(s)
		}
		return total
	case graph.Mul, graph.Div:
		var total spread
		for k, arg := range n.Args {
			if s, other := a.spreads.of(arg), n.Args[1-k]; s.source&a.influences.of(other).reads() == 0 && a.neverZero(other) {
				total = total.or(s)
			}
		}
		return total
	case graph.Min, graph.Max:
		return a.spreadOfOneOf(n.Args)
	case graph.If:
		return a.spreadOfOneOf(n.Args[1:])
	case graph.Least, graph.Greatest:
		if a.nonempty(n.Domain) {
			return a.spreads.of(n.Args[0])
		}
	case graph.Sum, graph.Norm:
		if a.nonempty(n.Domain) {
			search := drawSearch{analyzer: a, portfolio: len(n.Domain.Indexes) == 1}
			return spread{search.ownDraw(n.Args[0], n.Domain.Indexes), a.spreads.of(n.Args[0]).strict}
		}
	}
	return spread{}
}

// spreadOfOneOf covers a value that always equals one of the nodes.
func (a *analyzer) spreadOfOneOf(nodes []*graph.Node) spread {
	total := spread{strict: ^uint64(0)}
	for _, n := range nodes {
		s := a.spreads.of(n)
		if s.source == 0 {
			return spread{}
		}
		total = spread{total.source | s.source, total.strict & s.strict}
	}
	return total
}

// neverZero reports whether a factor is zero with probability 0. A random one must be so whatever the data.
func (a *analyzer) neverZero(n *graph.Node) bool {
	if isRandom(n) {
		return a.atomless(n) || a.signs.prove(n, positive) == nil
	}
	s, p := a.signOfFactor(n)
	return s.strict() && !p.failed()
}

// isNewDraw reports whether n is the draw of a block's present time, which the other terms know only from before.
func (a *analyzer) isNewDraw(n *graph.Node, others influence) bool {
	if !isRef(n, graph.Random) || others.now&a.bits[n.Symbol] != 0 {
		return false
	}
	return slices.ContainsFunc(n.Args, func(arg *graph.Node) bool {
		b := a.blocks[arg.Index]
		return b != nil && isPresentDraw(n, b) && a.timelyDraws(b)&a.bits[n.Symbol] != 0
	})
}

// mostSteps keeps the search for a term's own draw from growing with a chain of lets.
const mostSteps = 200

// drawSearch looks for a draw that belongs to one point of a loop alone and makes the loop's body atomless.
type drawSearch struct {
	*analyzer
	// portfolio admits a weight that may be zero at some points of the loop, but not at all of them.
	portfolio bool
	steps     int
}

// ownDraw returns the draw's bit, or 0.
func (d *drawSearch) ownDraw(n *graph.Node, indexes []*graph.Index) uint64 {
	if d.steps++; d.steps > mostSteps || !isRandom(n) {
		return 0
	}
	switch n.Op {
	case graph.Ref:
		return d.ownEntry(n, indexes)
	case graph.Neg, graph.Exp, graph.Log, graph.Log1p, graph.Sqrt, graph.Tanh, graph.Erf, graph.NormCDF, graph.NormInv, graph.Abs:
		return d.ownDraw(n.Args[0], indexes)
	case graph.Pow:
		if n.Args[1].Op == graph.Const && n.Args[1].Value != 0 {
			return d.ownDraw(n.Args[0], indexes)
		}
	case graph.Add, graph.Sub, graph.Mul, graph.Div, graph.Hypot:
		for k, arg := range n.Args {
			other := n.Args[1-k]
			if n.Op == graph.Mul && d.isWeight(other, indexes[0]) {
				// A second weight could be zero wherever the first is not.
				rest := drawSearch{analyzer: d.analyzer, steps: d.steps}
				return rest.ownDraw(arg, indexes)
			}
			if (n.Op == graph.Mul || n.Op == graph.Div) && !d.neverZero(other) {
				continue
			}
			if bit := d.ownDraw(arg, indexes); bit&^d.influences.of(other).reads() != 0 {
				return bit
			}
		}
	}
	return 0
}

func (d *drawSearch) ownEntry(n *graph.Node, indexes []*graph.Index) uint64 {
	inner := make([]*graph.Index, len(indexes))
	for k, index := range indexes {
		place := placeOf(n, index)
		if place < 0 || !every(n.Args, isData) {
			return 0
		}
		inner[k] = n.Symbol.Indexes[place]
		d.portfolio = d.portfolio && inner[k].Set == index.Set
	}
	if n.Symbol.Kind == graph.Let {
		return d.ownDraw(n.Symbol.Formula, inner)
	}
	return d.spreads.ofSymbol(n.Symbol).source &^ d.influenceOfAll(n.Symbol.Args).reads()
}

func (d *drawSearch) isWeight(n *graph.Node, index *graph.Index) bool {
	return d.portfolio && d.funded[n.Symbol] && isPosition(n.Args[0], index) && index.Set == n.Symbol.Indexes[0].Set
}

// fundedVars finds the vectors of decisions that a constraint such as sum(a in asset, weight[a]) == 1 keeps from
// being all zero.
func (a *analyzer) fundedVars() map[*graph.Symbol]bool {
	funded := map[*graph.Symbol]bool{}
	for _, c := range a.model.Constraints {
		total := c.Left
		if c.Sense == graph.AtMost || len(c.Domain.Indexes) > 0 || total.Op != graph.Sum {
			continue
		}
		if term := total.Args[0]; isRef(term, graph.Var) && len(term.Args) == 1 && a.signs.prove(c.Right, positive) == nil {
			funded[term.Symbol] = true
		}
	}
	return funded
}
