// Package integral computes statistics of a term that reads one random variable, with two derivatives in the term's
// other inputs. Lines have closed forms. Any other term is a small program, which is split at its kinks and integrated
// piece by piece, or summed over a count's outcomes.
//
// Generated code reaches it through package formula. Only the constructors and Resize allocate.
package integral

import (
	"math"
	"slices"
)

const (
	// mostArgs bounds the arguments of an integral, with the threshold that a quantile adds to them.
	mostArgs = 16
	// mostLineArgs is two lines and two shapes. Only the lines have slopes.
	mostLineArgs, mostLineSlopes = 6, 4
)

// jet is a value with its derivatives in the arguments. The second ones are a lower triangle, by rows.
type jet struct {
	value float64
	slope [mostArgs]float64
	bend  [mostArgs * (mostArgs + 1) / 2]float64
}

func pair(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

// fill sets the value and all derivatives in the first n arguments.
func (out *jet) fill(n int, x float64) {
	out.value = x
	for k := range n {
		out.slope[k] = x
	}
	for k := range pair(n, 0) {
		out.bend[k] = x
	}
}

type kind uint8

const (
	meanMax kind = iota
	chance
	chanceOrZero
	logChance
	uncappedLogChance
	lineQuantile
	lineCVaR
	termMean
	termQuantile
	termCVaR
)

// Integral is a statistic of a random variable Y, as a function of its arguments. Those end with the shapes of Y.
// It serves one goroutine at a time.
type Integral struct {
	kind   kind
	family Family
	arity  int
	term   *mean
	tail   *tail
	table  *table
	// uncapped is a logChance without its kink.
	uncapped *Integral
	widening widening
	straight straightening

	// latest is the result for args, with derivatives up to order, which is -1 before the first.
	args   [mostArgs]float64
	order  int
	latest jet
}

func newIntegral(k kind, f Family, inputs int) *Integral {
	return &Integral{kind: k, family: f, arity: inputs + f.shapes(), order: -1}
}

// MeanMax is E[max(a1 + b1*Y, a2 + b2*Y)], of a1, b1, a2 and b2.
func (f Family) MeanMax() *Integral { return newIntegral(meanMax, f, 4) }

// Above is prob(a + b*Y > 0), of a and b.
func (f Family) Above() *Integral { return newIntegral(chance, f, 2) }

// AtLeast is prob(a + b*Y >= 0), of a and b.
func (f Family) AtLeast() *Integral { return newIntegral(chanceOrZero, f, 2) }

// LogAtLeast is the logarithm of AtLeast, of a, b and a floor. Below that probability it follows its tangent.
func (f Family) LogAtLeast() *Integral {
	made := newIntegral(logChance, f, 3)
	made.uncapped = newIntegral(uncappedLogChance, f, 3)
	return made
}

// LineQuantile is quantile(level, b*Y), of b and level. It has no derivatives.
func (f Family) LineQuantile() *Integral { return newIntegral(lineQuantile, f, 2) }

// LineCVaR is cvar(level, b*Y), of b and level. It has no derivatives.
func (f Family) LineCVaR() *Integral { return newIntegral(lineCVaR, f, 2) }

// Term builds a function of Y and of its inputs, which are the integral's arguments before the shapes.
type Term func(p *Program, y Value, inputs []Value) Value

// Mean is the mean of a term. It has derivatives in the arguments that moved lists.
func (f Family) Mean(inputs int, moved []int, term Term) *Integral {
	made := newIntegral(termMean, f, inputs)
	made.term = newMean(f, made.arity, moved, true, func(p *Program, y Value, args []Value) Value { return term(p, y, args[:inputs]) })
	return made
}

// Quantile is like Mean. The last of the inputs is the level.
func (f Family) Quantile(inputs int, moved []int, term Term) *Integral {
	return newTail(termQuantile, f, inputs, moved, term)
}

// CVaR is like Mean. The last of the inputs is the level.
func (f Family) CVaR(inputs int, moved []int, term Term) *Integral {
	return newTail(termCVaR, f, inputs, moved, term)
}

// At returns the value.
func (f *Integral) At(args ...float64) float64 {
	f.at(args, 1)
	return f.latest.value
}

// Slope returns the derivative in an argument.
func (f *Integral) Slope(k int, args ...float64) float64 {
	f.at(args, 1)
	return f.latest.slope[k]
}

// steepest stands for an infinite slope, as in generated code: a product with zero then stays a number.
const steepest = 1e100

// at brings latest up to date.
func (f *Integral) at(given []float64, order int) {
	args := f.args[:len(given)]
	if f.order >= order && slices.Equal(args, given) {
		return
	}
	copy(args, given)
	if f.order = order; f.term == nil {
		f.closedForm(args, order, &f.latest)
		return
	}
	switch l, valid := f.family.law(args); {
	case !valid || slices.ContainsFunc(args, math.IsNaN):
		f.latest.fill(f.arity, math.NaN())
	case f.tail != nil:
		f.tail.evaluate(&l, args, order, &f.latest)
	default:
		f.term.evaluate(&l, args, order, &f.latest)
	}
	for k, slope := range f.latest.slope[:f.arity] {
		f.latest.slope[k] = min(max(slope, -steepest), steepest)
	}
}

func (f *Integral) closedForm(args []float64, order int, out *jet) {
	if f.straight.on && f.straight.meanMax(f.family, args, out) {
		return
	}
	l, valid := f.family.law(args)
	if !valid || slices.ContainsFunc(args, math.IsNaN) {
		out.fill(len(args), math.NaN())
		return
	}
	switch k := f.kind; {
	case k == meanMax:
		l.meanMax(args, order, out)
	case k == logChance:
		l.logChance(args[0], args[1], args[2], out)
	case k == uncappedLogChance:
		l.logChance(args[0], args[1], args[2], out)
		l.uncap(args[0], args[1], out)
	case k == lineQuantile:
		out.value = l.lineQuantile(args[0], args[1])
	case k == lineCVaR:
		out.value = l.lineCVaR(args[0], args[1])
	case f.widening.factor > 0 && l.continuous != nil && args[1] != 0 && !math.IsInf(args[0], 0):
		f.widening.chance(&l, args[0], args[1], out)
	default:
		l.chance(args[0], args[1], f.kind == chanceOrZero, out)
	}
}
