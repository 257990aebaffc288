package integrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// This file has the rules that condition on some draws: sums over a table's outcomes, and integrating one draw out.

// mostTables bounds the tabular draws that are summed within one another. One may have up to longTable outcomes, or any
// number if decisions move its probabilities, and the others smallTable. A longer sum at every point, with no sample to
// get close on, can take far more time and memory than sampling.
const mostTables, smallTable, longTable = 4, 12, 256

// lists reports whether the pass sums a tabular draw itself. The runtime's exact sums are quicker, where they serve.
func (p *pass) lists(s *graph.Symbol) bool {
	return p.listing && outcomes(s) <= longTable || slices.ContainsFunc(s.Args, func(arg node) bool { return !data(arg) })
}

// outcomes counts those of a tabular draw. Where the data decides, they may be any number.
func outcomes(s *graph.Symbol) int {
	set := s.Member
	if s.Distribution == graph.Discrete {
		values := s.Args[0]
		set = values.Symbol.Indexes[slices.IndexFunc(values.Args, func(at node) bool { return at.Op == graph.Whole })].Set
	}
	if set == nil {
		return 2
	}
	return cmp.Or(set.Size, math.MaxInt)
}

// overTable returns the mean of a value as a sum over the outcomes of a tabular draw, or nil unless all have formulas.
func (p *pass) overTable(n node) node {
	f, tables, large := p.reads(n).joined(), 0, 0
	var entry node
	for _, r := range f {
		if r.draw.Kind != graph.Random || !tabular(r.draw) {
			continue
		}
		if tables++; outcomes(r.draw) > smallTable {
			large++
		}
		if own := p.entry(r); own != nil && rootDraw(own) && p.lists(r.draw) {
			entry = own
		}
	}
	if entry == nil || tables > mostTables || large > 1 {
		return nil
	}
	sum := p.overOutcomes(p.clamped(entry), func(value node) node {
		given := p.replace(n, entry, value)
		if given != nil && (n.Op.IsCondition() || (n.Op == graph.Least || n.Op == graph.Greatest) && isEvent(n)) {
			return p.chance(p.event(given, true))
		}
		return p.exactMean(given)
	})
	// Quadrature for each row of a long table takes far longer than a sample.
	if sum != nil && outcomes(entry.Symbol) > smallTable && !moved(entry) && contains(sum, func(n node) bool { return n.Integral != nil && n.Integral.Term != nil }) {
		return nil
	}
	return sum
}

func isEvent(n node) bool {
	for n.Op == graph.Least || n.Op == graph.Greatest {
		n = n.Args[0]
	}
	return n.Op.IsCondition()
}

// replace puts a value in the place of the one entry of a draw that n reads, through lets. A draw whose arguments read
// it becomes a new one, which no code draws. It returns nil where it cannot.
func (p *pass) replace(n, entry, value node) node {
	done, children, failed := map[node]node{}, map[*graph.Symbol]*graph.Symbol{}, false
	var visit func(n node) node
	visit = func(m node) node {
		switch {
		case !p.reads(m).has(entry.Symbol) || failed:
			return m
		case done[m] != nil:
		case m == entry:
			done[m] = value
		case m.Domain != nil && graph.Mentions(value, m.Domain.Indexes...), m.Op == graph.Call:
			failed, done[m] = true, m
		case m.Op != graph.Ref || !p.readsOf(m.Symbol).has(entry.Symbol):
			done[m] = p.mapped(m, visit)
		case slices.ContainsFunc(m.Args, func(at node) bool { return p.reads(at).has(entry.Symbol) }):
			done[m] = visit(p.mapped(m, visit))
		case p.open(m) != nil:
			done[m] = visit(p.open(m))
		case drawn(m) && m.Symbol != entry.Symbol && (len(entry.Args) == 0 || p.soleEntry(n, m)):
			if children[m.Symbol] == nil {
				child := *m.Symbol
				child.Args, child.Depends = nil, graph.OnChance
				for _, arg := range m.Symbol.Args {
					if arg = p.intern(arg); len(entry.Args) > 0 {
						arg = p.instance(arg, m)
					}
					child.Args = append(child.Args, visit(arg))
					child.Depends |= visit(arg).Depends
				}
				if children[m.Symbol] = &child; len(entry.Args) > 0 {
					child.Indexes = nil
				}
			}
			done[m] = p.ref(children[m.Symbol], m.Args[:len(children[m.Symbol].Indexes)]...)
		default:
			failed, done[m] = true, m
		}
		return done[m]
	}
	if replaced := visit(n); !failed {
		return replaced
	}
	return nil
}

// soleEntry reports whether an entry is the only one of its draw that n reads.
func (p *pass) soleEntry(n, entry node) bool {
	return slices.ContainsFunc(p.reads(n).joined(), func(r read) bool { return p.entry(r) == entry })
}

// givenTheRest integrates one draw out of a kink or a jump, or all the normal ones, and leaves a smooth function of the
// others (Griewank, Kuo, Leovey and Sloan 2018). It returns nil if no draw will do.
func (p *pass) givenTheRest(n node) node {
	var normals []*graph.Symbol
	var candidates [][]*graph.Symbol
	f := p.reads(n).joined()
	// A formula in each scenario costs more than a draw. It pays if it has kernels, removes a jump or leaves only tables.
	sampled := len(slices.DeleteFunc(slices.Clone(f), func(r read) bool { return r.draw.Kind == graph.Random && tabular(r.draw) }))
	jumps := (n.Op == graph.If || n.Op.IsCondition()) && moved(n)
	for _, r := range f {
		switch d := r.draw.Distribution; {
		case r.draw.Kind != graph.Random || tabular(r.draw) || d.IsCount() && sampled > 1:
		case normal(r.draw):
			normals, candidates = append(normals, r.draw), slices.Insert(candidates, 0, []*graph.Symbol{r.draw})
		case d == graph.LogNormal || d == graph.Uniform || d == graph.Exponential || jumps || sampled == 1:
			candidates = append(candidates, []*graph.Symbol{r.draw})
		}
	}
	if len(normals) > 1 {
		candidates = slices.Insert(candidates, 0, normals)
	}
	for _, draws := range candidates {
		if given := p.given(n, draws); given != nil {
			return given
		}
	}
	return nil
}

// given returns the mean of a value over some draws, with the others held. Its terms must be lines, kinks and steps.
func (p *pass) given(n node, draws []*graph.Symbol) node {
	lines := func(x, y node) (first, second line, ok bool) { return p.linesIn(x, y, draws) }
	varies := func(n node) bool { return slices.ContainsFunc(draws, p.reads(n).has) }
	step := func(condition node, truth bool) node {
		event := p.event(condition, truth)
		if event.Op != graph.Less && event.Op != graph.LessEq {
			return nil
		}
		margin, _, ok := lines(p.sub(event.Args[1], event.Args[0]), p.number(0))
		if !ok || margin.law.IsCount() && moved(event) {
			return nil
		}
		return p.lineChance(event, margin)
	}
	e := p.expandIn(n, draws...)
	total := e.constant
	for _, t := range e.terms {
		var mean node
		switch atom := t.atom; {
		case atom.Op == graph.Max || atom.Op == graph.Min || atom.Op == graph.Abs:
			mean = p.kinkMean(atom, lines)
		case atom.Op.IsCondition():
			mean = step(atom, true)
		case atom.Op == graph.If && !varies(atom.Args[1]) && !varies(atom.Args[2]) && p.everywhere(atom.Args[1]) && p.everywhere(atom.Args[2]):
			mean = p.both(p.add, p.both(p.mul, step(atom.Args[0], true), atom.Args[1]), p.both(p.mul, step(atom.Args[0], false), atom.Args[2]))
		case drawn(atom) && slices.Contains(draws, atom.Symbol) && !slices.ContainsFunc(atom.Symbol.Args, varies):
			mean, _ = p.moments(atom)
		}
		if mean == nil {
			return nil
		}
		total = p.add(total, p.over(t.frames, p.mul(t.weight, mean)))
	}
	return total
}

// everywhere reports whether a value is defined on both sides of any condition.
func (p *pass) everywhere(n node) bool {
	return !contains(n, func(n node) bool {
		return !data(n) && (n.Op == graph.Div || n.Op == graph.Pow || n.Op == graph.Sqrt || n.Op == graph.Log || n.Op == graph.Log1p ||
			n.Op == graph.Lgamma || n.Op == graph.NormInv || n.Op == graph.Ref && slices.ContainsFunc(n.Args, random))
	})
}

// linesIn is lines for one entry of one draw, or for normal draws, with all others held.
func (p *pass) linesIn(x, y node, draws []*graph.Symbol) (first, second line, ok bool) {
	ex, ey := p.expandIn(x, draws...), p.expandIn(y, draws...)
	all := slices.Concat(ex.terms, ey.terms)
	held := func(n node) bool { return !slices.ContainsFunc(draws, p.reads(n).has) }
	for _, t := range all {
		if !drawn(t.atom) || !slices.Contains(draws, t.atom.Symbol) || slices.ContainsFunc(t.atom.Symbol.Args, func(n node) bool { return !held(p.intern(n)) }) {
			return first, second, false
		}
	}
	if len(all) == 0 {
		return first, second, false
	}
	first, ok = p.lineIn(ex, all[0].atom)
	second, also := p.lineIn(ey, all[0].atom)
	if ok && also {
		return first, second, !slices.ContainsFunc(first.shapes, func(n node) bool { return !data(n) })
	}
	if slices.ContainsFunc(all, func(t term) bool { return !rootDraw(t.atom) || !normal(t.atom.Symbol) }) {
		return first, second, false
	}
	mean := func(e expansion) node {
		for _, t := range e.terms {
			own, _ := p.moments(t.atom)
			e.constant = p.add(e.constant, p.over(t.frames, p.mul(t.weight, own)))
		}
		return e.constant
	}
	difference := p.plus(ex, p.scaled(ey, graph.Mul, p.number(-1))).terms
	first, ok = p.normalLine(all[0].atom, mean(ex), p.op(graph.Nonnegative, p.ofTerms(difference, difference)))
	return first, line{first.variable, mean(ey), p.number(0), p.number(0)}, ok
}
