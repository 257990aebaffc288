package integral

import (
	"math"
	"slices"
)

// tail finds a quantile of a term f, or its CVaR. Each of its means takes a threshold before the other arguments.
type tail struct {
	// beyond is prob(f > threshold). atom is prob(f == threshold), and level has the derivatives of f there.
	// plain is beyond with no derivatives, which is quicker.
	beyond, plain, atom, level *mean
	// upper has the derivatives of f where it is above the threshold.
	upper *mean
	// excess is E[max(f - threshold, 0)]. It is nil for a quantile.
	excess *mean
	whole  *mean

	moved  []int // counted with the threshold
	inputs int
	args   [mostArgs]float64
	// threshold is the quantile as a function of the arguments.
	threshold, part jet
}

func newTail(k kind, f Family, inputs int, moved []int, term Term) *Integral {
	made := newIntegral(k, f, inputs)
	t := &tail{inputs: inputs}
	for _, k := range moved {
		t.moved = append(t.moved, 1+k)
	}
	build := func(moved []int, whole bool, of func(p *Program, term, threshold Value) Value) *mean {
		return newMean(f, 1+made.arity, moved, whole, func(p *Program, y Value, args []Value) Value {
			return of(p, term(p, y, args[1:1+inputs]), args[0])
		})
	}
	all := slices.Concat([]int{0}, t.moved)
	exceeds := func(p *Program, f, threshold Value) Value { return p.Less(threshold, f) }
	t.beyond, t.plain = build(all, true, exceeds), build(nil, false, exceeds)
	t.atom = build(nil, false, func(p *Program, f, threshold Value) Value { return p.Equal(f, threshold) })
	t.level = build(t.moved, false, func(p *Program, f, threshold Value) Value { return p.If(p.Equal(f, threshold), f, zero) })
	t.upper = build(t.moved, false, func(p *Program, f, threshold Value) Value { return p.If(exceeds(p, f, threshold), f, zero) })
	if k == termCVaR {
		t.excess = build(all, true, func(p *Program, f, threshold Value) Value { return p.Max(zero, p.Sub(f, threshold)) })
		t.whole = f.Mean(inputs, moved, term).term
	}
	made.term, made.tail = t.beyond, t
	return made
}

func (t *tail) evaluate(l *law, given []float64, order int, out *jet) {
	level := given[t.inputs-1]
	if t.excess != nil && level == 0 {
		t.whole.evaluate(l, given, order, out)
		return
	}
	args := t.args[:1+copy(t.args[1:], given)]
	if jump := t.search(l, args, 1-level); !t.followAtom(l, args, order) {
		if jump > unresolved*min(level, 1-level) {
			t.followJump(l, args, jump)
		} else {
			t.follow(l, args, order)
		}
	}
	q, share := &t.threshold, 1.0
	out.fill(len(given), 0)
	if t.excess != nil {
		// Rockafellar and Uryasev's (2000) form, whose slope in the threshold is zero except on an atom.
		t.excess.evaluate(l, args, order, &t.part)
		e := &t.part
		out.value, share = e.value/(1-level), 1+e.slope[0]/(1-level)
		for _, i := range t.moved {
			out.slope[i-1] = e.slope[i] / (1 - level)
			for _, j := range t.moved {
				out.bend[pair(i-1, j-1)] = e.along(q, i, j) / (1 - level)
			}
		}
	}
	out.value += args[0]
	for n, i := range t.moved {
		out.slope[i-1] += share * q.slope[i]
		for _, j := range t.moved[:n+1] {
			out.bend[pair(i-1, j-1)] += share * q.bend[pair(i, j)]
		}
	}
}

// along returns a second derivative when the threshold follows q, less the part that q's own second derivative brings.
func (f *jet) along(q *jet, i, j int) float64 {
	return f.bend[pair(i, j)] + f.bend[pair(i, 0)]*q.slope[j] + f.bend[pair(j, 0)]*q.slope[i] + f.bend[0]*q.slope[i]*q.slope[j]
}

// search sets the threshold to the least float that the term exceeds with at most the given probability, and returns the
// probability between that float and the last. It bisects the floats in their order, which ends exactly on an atom.
// Within a binade it tries the Illinois rule first (Dowell and Jarratt 1971), for as long as that does better.
func (t *tail) search(l *law, args []float64, mass float64) (jump float64) {
	const binade, patience = 1 << 52, 4
	number := func(rank int64) float64 {
		return math.Copysign(math.Float64frombits(uint64(max(rank, -rank))), float64(rank))
	}
	// Each end has the probability beyond it, and the excess of that which the rule goes by.
	type end struct {
		rank           int64
		beyond, excess float64
	}
	mass *= 1 + tie
	top := int64(math.Float64bits(math.Inf(1)))
	low, high := end{-top, 1, 1 - mass}, end{top, 0, -mass}
	var moved *end
	for tries, mark := 0, uint64(binade); low.rank+1 < high.rank; {
		middle, width := low.rank>>1+high.rank>>1+low.rank&high.rank&1, uint64(high.rank-low.rank)
		if width <= mark>>tries {
			tries, mark = 0, width
		}
		if share := low.excess / (low.excess - high.excess); width <= binade && tries < patience && share >= 0 {
			middle = min(low.rank+max(int64(share*float64(width)), 1), high.rank-1)
			tries++
		}
		args[0] = number(middle)
		t.plain.evaluate(l, args, 0, &t.part)
		this, other := &low, &high
		if t.part.value <= mass {
			this, other = other, this
		}
		if this == moved {
			other.excess /= 2
		}
		*this, moved = end{middle, t.part.value, t.part.value - mass}, this
	}
	args[0] = number(high.rank)
	return low.beyond - high.beyond
}

// followAtom gives the threshold the term's own derivatives, if it lies on an atom.
func (t *tail) followAtom(l *law, args []float64, order int) bool {
	q, f := &t.threshold, &t.part
	t.atom.evaluate(l, args, 0, f)
	atom := f.value
	if !(atom > 0) {
		return false
	}
	t.level.evaluate(l, args, order, f)
	for _, i := range t.moved {
		q.slope[i] = f.slope[i] / atom
		for _, j := range t.moved {
			q.bend[pair(i, j)] = f.bend[pair(i, j)] / atom
		}
	}
	return true
}

// unresolved is the share of a tail that may lie between two floats before its density there counts for nothing.
const unresolved = 1e-3

// followJump is followAtom for a term so large that rounding hides its spread.
func (t *tail) followJump(l *law, args []float64, jump float64) {
	q, f, threshold := &t.threshold, &t.part, args[0]
	q.fill(len(args), 0)
	for k, at := range [...]float64{math.Nextafter(threshold, math.Inf(-1)), threshold} {
		args[0] = at
		t.upper.evaluate(l, args, 1, f)
		for _, i := range t.moved {
			q.slope[i] += float64(1-2*k) * f.slope[i] / jump
		}
	}
}

// follow gives the threshold the derivatives that keep the probability beyond it.
func (t *tail) follow(l *law, args []float64, order int) {
	q, f := &t.threshold, &t.part
	t.beyond.evaluate(l, args, order, f)
	if q.fill(len(args), 0); f.slope[0] == 0 {
		return
	}
	for _, i := range t.moved {
		q.slope[i] = -f.slope[i] / f.slope[0]
	}
	for _, i := range t.moved {
		for _, j := range t.moved {
			q.bend[pair(i, j)] = -f.along(q, i, j) / f.slope[0]
		}
	}
}
