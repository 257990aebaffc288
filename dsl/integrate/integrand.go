package integrate

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// The runtime's limits on a term: its inputs, which leave room for two shapes, a level and a threshold; the places
// where its formula may change; and its operations.
const mostInputs, mostComparisons, mostOperations = 12, 24, 200

// integrand writes a value as a term in the Y of one variable.
type integrand struct {
	*pass
	variable
	// entry is the one draw that the value reads. Where it reads several normal ones it is nil, and core is the
	// linear function of them that the variable stands for.
	entry, core node
	inputs      []node
	written     map[[2]node]node
}

// ofOneVariable returns the mean of a value that depends on one variable, or nil.
func (p *pass) ofOneVariable(n node) node { return p.statisticOfOne(graph.TermMean, n) }

func (p *pass) statisticOfOne(kind graph.IntegralKind, n node, level ...node) node {
	if len(p.reads(n)) == 0 { // the draws of a let may have cancelled
		return nil
	}
	t := &integrand{pass: p, entry: p.single(n), written: map[[2]node]node{}}
	t.variable = variable{name: p.reads(n)[0].draw.Name, law: graph.Normal}
	if t.entry != nil {
		if tabular(t.entry.Symbol) {
			return nil
		}
		var ok bool
		if t.variable, ok = p.derivable(p.variableOf(p.clamped(t.entry))); !ok {
			return p.asMixture(kind, n, t.entry)
		}
	}
	term := t.write(n, p.number(1))
	if term == nil || len(t.inputs) > mostInputs {
		return nil
	}
	integral := p.termIntegral(kind, t.variable, term, append(t.inputs, level...))
	if integral != nil && integral.Integral.Span.End == 0 {
		integral.Integral.Span = n.Span
	}
	return integral
}

// asMixture takes a triangular draw whose mode decisions move as its two sides, each the larger of two uniforms.
func (p *pass) asMixture(kind graph.IntegralKind, n, entry node) node {
	if kind != graph.TermMean {
		return nil
	}
	args := p.arguments(entry)
	share, _ := p.share(args[0], args[1], args[2])
	side := &graph.Symbol{Kind: graph.Random, Name: entry.Symbol.Name, Span: entry.Span, Depends: graph.OnChance,
		Distribution: graph.Beta, Args: []node{p.number(2), p.number(1)}}
	from := func(end node) node {
		return p.exactMean(p.replace(n, entry, p.add(end, p.mul(p.sub(args[1], end), p.ref(side)))))
	}
	return p.both(p.add, p.both(p.mul, share, from(args[0])), p.both(p.mul, p.rest(share), from(args[2])))
}

func (p *pass) input(k int) node { return p.plain(graph.Node{Op: graph.Argument, Value: float64(k)}) }

// take makes an input of a value that is not random. It is needed only where reached holds.
func (t *integrand) take(n, reached node) node {
	if n.Op == graph.Const {
		return n
	}
	if n.Op == graph.Neg {
		return t.neg(t.take(n.Args[0], reached))
	}
	if n = t.op(graph.If, reached, n, t.number(1)); !slices.Contains(t.inputs, n) {
		t.inputs = append(t.inputs, n)
	}
	return t.input(slices.Index(t.inputs, n))
}

// write returns nil for what a term cannot hold.
func (t *integrand) write(n, reached node) node {
	if !random(n) {
		return t.take(n, reached)
	}
	k := [2]node{n, reached}
	if _, known := t.written[k]; !known {
		t.written[k] = t.writeNew(t.opened(n), reached)
	}
	return t.written[k]
}

func (t *integrand) writeNew(n, reached node) node {
	// A count keeps the model's own arithmetic, since a rounding could break a tie.
	if !t.law.IsCount() || n == t.entry || n.Op == graph.Sum {
		if intercept, slope := t.linearPart(n); intercept != nil {
			y := t.plain(graph.Node{Op: graph.Variate})
			if t.bend != nil {
				y = t.mapInputs(t.bend(y), reached)
			}
			return t.add(t.take(intercept, reached), t.mul(t.take(slope, reached), y))
		}
	}
	switch {
	case n.Op.IsCondition() && !t.law.IsCount():
		if n = t.event(n, true); !random(n) {
			return t.take(n, reached)
		}
	case n.Op == graph.Floor || n.Op == graph.Ceil:
		if !t.law.IsCount() {
			return nil
		}
	case n.Op == graph.Sin || n.Op == graph.Cos: // only a light tail leaves few enough waves
		if t.law != graph.Normal && t.law != graph.Uniform && !t.law.IsCount() {
			return nil
		}
	}
	if n.Op < graph.Neg || n.Op > graph.If {
		return nil
	}
	made := graph.Node{Op: n.Op}
	for k, arg := range n.Args {
		own := reached
		if k > 0 && (n.Op == graph.If || n.Op == graph.And || n.Op == graph.Or) {
			own = t.op(graph.And, reached, t.possible(n.Args[0], k == 1 && n.Op != graph.Or))
		}
		if made.Args = append(made.Args, t.write(arg, own)); made.Args[k] == nil {
			return nil
		}
	}
	if n.Op == graph.Mul {
		return t.times(made.Args[0], made.Args[1])
	}
	return t.make(made)
}

// mapInputs makes inputs of the parts of a formula in Y that do not hold it.
func (t *integrand) mapInputs(n, reached node) node {
	if !contains(n, func(n node) bool { return n.Op == graph.Variate }) {
		return t.take(n, reached)
	}
	return t.mapped(n, func(arg node) node { return t.mapInputs(arg, reached) })
}

// linearPart returns the intercept and slope of a value that is a line in the variable, or nil.
func (t *integrand) linearPart(n node) (intercept, slope node) {
	if t.entry != nil {
		if l, ok := t.lineIn(t.expandFully(n), t.entry); ok {
			return l.intercept, l.slope
		}
		return nil, nil
	}
	if n.Op.IsCondition() || !t.gaussian(n) {
		return nil, nil
	}
	factor, core := t.coreOf(n)
	if t.core == nil {
		t.core = core
	}
	sign := t.proportion(t.expandFully(core).terms, t.expandFully(t.core).terms)
	l, ok := t.normalLine(n, t.exactMean(n), t.variance(t.core))
	if !ok || sign == 0 {
		return nil, nil
	}
	return l.intercept, t.mul(t.mul(t.number(sign), factor), l.slope)
}

// coreOf takes the shifts and factors off a linear value.
func (p *pass) coreOf(n node) (factor, core node) {
	n = p.opened(n)
	scaled := func(k int, scale func(node) node) (factor, core node) {
		factor, core = p.coreOf(n.Args[k])
		return scale(factor), core
	}
	same := func(n node) node { return n }
	switch {
	case n.Op == graph.Neg:
		return scaled(0, p.neg)
	case n.Op < graph.Add || n.Op > graph.Div || random(n.Args[0]) && random(n.Args[1]):
		return p.number(1), n
	case n.Op <= graph.Sub && random(n.Args[0]):
		return scaled(0, same)
	case n.Op == graph.Add:
		return scaled(1, same)
	case n.Op == graph.Sub:
		return scaled(1, p.neg)
	case random(n.Args[0]):
		return scaled(0, func(factor node) node { return p.op(n.Op, factor, n.Args[1]) })
	}
	return scaled(1, func(factor node) node { return p.mul(n.Args[0], factor) })
}

// proportion returns 1 if two sums of terms are the same, -1 if they are opposite, and otherwise 0.
func (p *pass) proportion(first, second []term) float64 {
	for _, sign := range []float64{1, -1} {
		matches := func(t term) bool {
			return slices.ContainsFunc(second, func(u term) bool {
				if !slices.EqualFunc(t.loops(), u.loops(), p.sameLoop) {
					return false
				}
				u = p.relooped(u, t.loops())
				u.weight = p.mul(p.number(sign), u.weight)
				return t.equals(u)
			})
		}
		if len(first) == len(second) && !slices.ContainsFunc(first, func(t term) bool { return !matches(t) }) {
			return sign
		}
	}
	return 0
}

func (p *pass) sameLoop(i, j *graph.Index) bool {
	return i.Set == j.Set && (i.Set != nil || p.intern(i.From) == p.intern(j.From) && p.intern(i.To) == p.intern(j.To))
}

// termIntegral returns a statistic of a term, or nil if the runtime could not place the term's kinks.
func (p *pass) termIntegral(kind graph.IntegralKind, v variable, term node, inputs []node) node {
	s := survey{inputs: inputs, counts: v.law.IsCount(), found: map[node]profile{}}
	whole := s.of(term)
	if s.lost || s.comparisons > mostComparisons || len(s.found) > mostOperations || kind != graph.TermMean && whole.base == tangle && !s.counts {
		return nil
	}
	integral := graph.Integral{Kind: kind, Law: v.law, Name: v.name, Inputs: len(inputs), Term: term, Kinked: s.kinked, Jumps: s.jumps, Steps: s.steps}
	if slides := whole.moved || slices.ContainsFunc(v.shapes, moved); kind != graph.TermMean && slides {
		integral.Kinked = s.counts || whole.flat || kind == graph.TermQuantile
		integral.Jumps = s.jumps || kind == graph.TermQuantile && (whole.broken || s.counts && slices.ContainsFunc(v.shapes, moved))
	}
	return p.integrated(integral, v, inputs)
}

// profile describes a part of a term.
type profile struct {
	// base is what it is an affine function of on each piece: Y, a monotone function of Y, nil, or else tangle.
	base node
	// moved says that decisions move it. flat says that it may be constant on a piece, and broken that it may jump.
	moved, flat, broken bool
}

var tangle = &graph.Node{}

// survey works out what the runtime will meet in a term.
type survey struct {
	inputs []node
	counts bool
	found  map[node]profile

	comparisons                int
	lost, kinked, jumps, steps bool
}

func (s *survey) of(n node) profile {
	f, known := s.found[n]
	if !known {
		f = s.ofNew(n)
		s.found[n] = f
	}
	return f
}

// plus is the profile of a sum.
func (f profile) plus(g profile) profile {
	switch {
	case f.base == nil:
		f.base = g.base
	case g.base != nil && g.base != f.base:
		f.base = tangle
	}
	return profile{f.base, f.moved || g.moved, f.flat || g.flat, f.broken || g.broken}
}

func (s *survey) ofNew(n node) (f profile) {
	varying := 0
	for _, arg := range n.Args {
		if f = f.plus(s.of(arg)); s.of(arg).base != nil {
			varying++
		}
	}
	switch n.Op {
	case graph.Const, graph.Neg, graph.Add, graph.Sub, graph.And, graph.Or, graph.Not:
	case graph.Variate:
		f.base = n
	case graph.Argument:
		f.moved = moved(s.inputs[int(n.Value)])
	case graph.If:
		f.flat, f.broken = true, true
		s.jumps = s.jumps || s.of(n.Args[0]).moved && n.Args[0].Op == graph.Argument
	case graph.Min, graph.Max, graph.Abs:
		s.compare(f)
		s.kinked, f.flat = s.kinked || f.moved && s.counts, true
	case graph.Less, graph.LessEq, graph.Equal, graph.NotEqual, graph.Floor, graph.Ceil:
		s.compare(f)
		s.steps, s.jumps = s.steps || f.moved, s.jumps || f.moved && (f.flat || f.base == nil)
		f = profile{moved: f.moved, flat: true, broken: true}
	case graph.Mul:
		if varying > 1 {
			f.base = tangle
		}
	case graph.Sin, graph.Cos, graph.Lgamma:
		if varying > 0 {
			f.base = tangle
		}
	default:
		if linear := n.Op == graph.Div && s.of(n.Args[1]).base == nil; varying > 1 {
			f.base = tangle
		} else if varying == 1 && !linear && f.base != tangle {
			f.base = n
		}
	}
	return f
}

func (s *survey) compare(margin profile) {
	s.comparisons++
	s.lost = s.lost || margin.base == tangle && !s.counts
}
