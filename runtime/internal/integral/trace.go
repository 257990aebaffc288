package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// Trace records the integral on a tape.
func (f *Integral) Trace(t *tape.Tape, args ...tape.Term) tape.Term {
	switch f.kind {
	case meanMax:
		return f.traceMeanMax(t, args)
	case logChance:
		return f.traceLogChance(t, args)
	}
	return t.Apply(f, args...)
}

// traceLogChance makes a kink of the edge of a support, at which the logarithm reaches zero.
func (f *Integral) traceLogChance(t *tape.Tape, args []tape.Term) tape.Term {
	if f.family != Uniform && f.family != Truncated && f.family != Triangular {
		return t.Apply(f, args...)
	}
	return t.Max(t.Apply(f.uncapped, args...).Times(-1), tape.Term{}).Times(-1)
}

// Floor implements tape.Formula. A row that holds keeps each probability above its floor.
func (f *Integral) Floor(args []float64) float64 {
	l, valid := f.family.law(args)
	if f.kind != logChance && f.kind != uncappedLogChance || !valid || l.continuous == nil || args[1] == 0 {
		return math.Inf(-1)
	}
	cut, _ := l.tangent(args[1], args[2])
	return -args[1] * cut
}

func (f *Integral) traceMeanMax(t *tape.Tape, args []tape.Term) tape.Term {
	// It is the second line's mean and a hinge, whose argument is one term where both lines read one decision.
	var hinge [mostLineArgs]tape.Term
	var shapes [mostLineArgs]float64
	for k, arg := range args[4:] {
		hinge[4+k], shapes[k] = arg, arg.Shift
	}
	l, valid := f.family.law(shapes[:len(args)-4])
	if !valid {
		return t.Constant(math.NaN())
	}
	mean := func(line []tape.Term) tape.Term {
		if line[1] == (tape.Term{}) {
			return line[0]
		}
		return t.Add(line[0], line[1].Times(l.mean()))
	}
	first, second := args[:2], args[2:4]
	if math.IsInf(second[0].Shift, -1) || first[1] == (tape.Term{}) && l.formulas.degree(l.shape) > 0 {
		first, second = second, first
	}
	switch hinge[0], hinge[1] = t.Sub(first[0], second[0]), t.Sub(first[1], second[1]); {
	case math.IsInf(first[0].Shift, -1):
		return mean(second)
	case hinge[1] == (tape.Term{}):
		return t.Max(mean(first), mean(second))
	case l.counting != nil:
		return t.Add(mean(second), l.traceCount(t, hinge[0], hinge[1]))
	}
	return t.Add(mean(second), t.Fence(t.Apply(f, hinge[:len(args)]...), mean(hinge[:2])))
}

// traceCount records E[max(a + b*Y, 0)] for a count, with each far tail taken at its mean. It is a hinge for each
// outcome, or where b is constant the largest of a line for each.
func (l *law) traceCount(t *tape.Tape, a, b tape.Term) tape.Term {
	const far = 1e-10
	mark := t.Mark()
	first, last := l.quantile(far, 1-far, false), l.quantile(1-far, far, false)
	if b.Node == 0 {
		t.Push(tape.Term{})
		t.Push(a.Plus(b.Shift * l.mean()))
		for k := first - 1; k <= last && !t.Full(); k++ {
			below, part := l.split(k, 1)
			if b.Shift < 0 {
				part = below
			}
			t.Push(a.Times(part[0]).Plus(b.Shift * part[1]))
		}
		return t.Greatest(mark)
	}
	add := func(part moments) {
		if part[0] > 0 {
			t.Push(t.Max(t.Add(a, b.Times(part[1]/part[0])), tape.Term{}).Times(part[0]))
		}
	}
	below, _ := l.split(first-1, 1)
	_, above := l.split(last, 1)
	add(below)
	for k, p := first, l.between(first-1, first, 0)[0]; k <= last && !t.Full(); k, p = k+1, p*l.counting.ratio(l.shape, k) {
		t.Push(t.Max(t.Add(a, b.Times(k)), tape.Term{}).Times(p))
	}
	add(above)
	return t.Sum(mark)
}

// Value implements tape.Formula.
func (f *Integral) Value(args []float64) float64 {
	f.at(args, 0)
	return f.latest.value
}

// Derivatives implements tape.Formula.
func (f *Integral) Derivatives(args []float64) (first, second []float64) {
	f.at(args, 2)
	return f.latest.slope[:], f.latest.bend[:]
}

// Shape implements tape.Formula.
func (f *Integral) Shape(k int) tape.Shape {
	shape := tape.Shape{Value: tape.Whole(), Slope: tape.Whole(), Curvature: tape.Whole()}
	if f.term == nil && k == 0 {
		shape.Slope = tape.Positive()
	}
	switch f.kind {
	case meanMax: // as Trace records it, with no second line
		shape.Value, shape.Curvature = tape.Positive(), tape.Positive()
	case chance, chanceOrZero:
		shape.Value = tape.Interval{Low: 0, High: 1}
	}
	return shape
}
