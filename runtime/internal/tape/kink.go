package tape

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// Max returns the larger of two terms. It is written as one of them plus a hinge, which takes one row where a maximum
// takes two, and makes min(x, d), max(x - d, 0) and abs(x - d) multiples of the same node.
func (t *Tape) Max(a, b Term) Term {
	if a.Node == 0 {
		a, b = b, a
	}
	first, second := t.Range(a), t.Range(b)
	switch {
	case first.Low >= second.High || math.IsInf(b.Shift, -1):
		return a
	case second.Low >= first.High || math.IsInf(a.Shift, -1):
		return b
	}
	excess := t.Sub(a, b)
	bend := t.bendOf(excess)
	if bend == both {
		return t.apply(Node{Op: Max, bend: up, Range: Interval{max(first.Low, second.Low), math.Inf(1)}}, a, b)
	}
	// The hinge's argument is made convex if it can be, since only then is its epigraph.
	if bend == down || bend == 0 && t.hasHinge(excess.Times(-1)) {
		excess, b = excess.Times(-1), a
	}
	larger := t.Add(b, t.hinge(excess))
	if n, least := &t.Nodes[larger.Node], (max(first.Low, second.Low)-larger.Shift)/larger.Scale; n.Op == Sum && larger.Scale > 0 {
		n.Range.Low = max(n.Range.Low, least)
	} else if n.Op == Sum {
		n.Range.High = min(n.Range.High, least)
	}
	return larger
}

// Min returns the smaller of two terms.
func (t *Tape) Min(a, b Term) Term { return t.Max(a.Times(-1), b.Times(-1)).Times(-1) }

// Abs returns the magnitude of a term.
func (t *Tape) Abs(a Term) Term { return t.Max(a, a.Times(-1)) }

// normalise splits a term into a positive factor and a term with a scale of 1 or -1.
func normalise(a Term) (factor float64, unit Term) {
	factor = math.Abs(a.Scale)
	return factor, Term{a.Node, a.Scale / factor, a.Shift / factor}
}

func (t *Tape) hinge(a Term) Term {
	switch span := t.Range(a); {
	case span.Low >= 0:
		return a
	case span.High <= 0:
		return Term{}
	}
	factor, unit := normalise(a)
	return t.apply(Node{Op: Hinge, bend: up, Range: Positive()}, unit).Times(factor)
}

func (t *Tape) hasHinge(a Term) bool {
	if a.Node == 0 || len(t.table) == 0 {
		return false
	}
	_, unit := normalise(a)
	from := len(t.Arguments)
	t.Arguments = append(linalg.Doubled(t.Arguments, 1), unit)
	found := *t.find(&Node{Op: Hinge, From: int32(from), To: int32(from + 1)}) != 0
	t.Arguments = t.Arguments[:from]
	return found
}

// Greatest ends a list and returns its largest term.
func (t *Tape) Greatest(mark int) Term {
	all := t.pop(mark)
	list, floor, low := all[:0], Term{Shift: math.Inf(-1)}, math.Inf(-1)
	for _, a := range all {
		if low = max(low, t.Range(a).Low); a.Node == 0 {
			floor.Shift = max(floor.Shift, a.Shift)
		} else if !math.IsInf(a.Shift, -1) {
			list = append(list, a)
		}
	}
	switch {
	case len(list) == 0:
		return floor
	case len(list) == 1:
		return t.Max(list[0], floor)
	case !math.IsInf(floor.Shift, -1):
		list = append(list, floor)
	case len(list) == 2:
		return t.Max(list[0], list[1])
	}
	return t.apply(Node{Op: Max, bend: up, Range: Interval{low, math.Inf(1)}}, list...)
}

// Least ends a list and returns its smallest term.
func (t *Tape) Least(mark int) Term {
	for k := mark; k < len(t.stack); k++ {
		t.stack[k] = t.stack[k].Times(-1)
	}
	return t.Greatest(mark).Times(-1)
}
