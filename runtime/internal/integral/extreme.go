package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// The Weibull, Gumbel and Pareto distributions are functions of an exponential variable.

// exponentialQuantile takes the smaller of the two tails, which has the more digits.
func exponentialQuantile(below, above float64) float64 {
	if below < above {
		return -math.Log1p(-below)
	}
	return -math.Log(above)
}

// logExponential sets w to the density at sign*y of the logarithm of an exponential variable.
func logExponential(w, y *vec.Block, sign float64) {
	vec.Affine(w, y, sign, 0)
	vec.Exp(w, w)
	vec.Neg(w, w)
	vec.AddScaled(w, w, y, sign)
	vec.Exp(w, w)
}

// lastLogExponential is where that density leaves the floats.
const lastLogExponential = 6.7

type weibull struct{ halfLine }

func (weibull) valid(s shape) bool { return positive(s.p) }
func (weibull) degree(shape) int   { return 2 }

func (weibull) split(s shape, t float64, degree int) (below, above moments) {
	x := math.Pow(t, s.p)
	below[0], above[0] = -math.Expm1(-x), math.Exp(-x)
	for n := 1; n <= degree; n++ {
		k := 1 + float64(n)/s.p
		under, over := gammaTails(k, x)
		whole := math.Gamma(k)
		below[n], above[n] = whole*under, whole*over
	}
	return below, above
}

func (weibull) density(s shape, t float64) (p, slope float64) {
	x := math.Pow(t, s.p)
	return s.p * times(x, math.Exp(-x)) / t, (s.p - 1 - s.p*x) / t
}

func (weibull) quantile(s shape, below, above float64) float64 {
	return math.Pow(exponentialQuantile(below, above), 1/s.p)
}

func (weibull) coordinate(s shape, t float64) float64 { return s.p * math.Log(t) }

func (weibull) extent(shape) (width, low, high float64) {
	return 1, -2 * largestLog, lastLogExponential
}

func (weibull) place(s shape, t, w, y *vec.Block) {
	vec.Affine(t, y, 1/s.p, 0)
	vec.Exp(t, t)
	logExponential(w, y, 1)
}

type gumbel struct{ wholeLine }

func (gumbel) valid(shape) bool { return true }
func (gumbel) degree(shape) int { return 1 }

// split has the exponential integral as its series for small x, and as its continued fraction for large
// (Abramowitz and Stegun, 5.1.11 and 5.1.22).
func (gumbel) split(_ shape, t float64, degree int) (below, above moments) {
	const euler = 0.57721566490153286060651209008240243
	x := math.Exp(-t)
	below[0], above[0] = math.Exp(-x), -math.Expm1(-x)
	switch {
	case degree == 0:
	case x < 3:
		above[1] = times(t, above[0])
		for k, term := 1.0, x; math.Abs(term) > 1e-17*x; k, term = k+1, -term*x/(k+1) {
			above[1] += term / k
		}
		below[1] = euler - above[1]
	default:
		fraction := x
		for k := 36.0; k > 0; k-- {
			fraction = x + 2*k - 1 - k*k/fraction
		}
		below[1] = times(below[0], t-1/fraction)
		above[1] = euler - below[1]
	}
	return below, above
}

func (gumbel) density(_ shape, t float64) (p, slope float64) {
	x := math.Exp(-t)
	return times(x, math.Exp(-x)), x - 1
}

func (gumbel) quantile(_ shape, below, above float64) float64 {
	return -math.Log(exponentialQuantile(above, below))
}

func (gumbel) coordinate(_ shape, t float64) float64 { return t }

func (gumbel) extent(shape) (width, low, high float64) {
	return 1, -lastLogExponential, 2 * largestLog
}

func (gumbel) place(_ shape, t, w, y *vec.Block) {
	vec.Copy(t, y)
	logExponential(w, y, -1)
}

type pareto struct{}

func (pareto) valid(s shape) bool                { return positive(s.p) }
func (pareto) support(shape) (low, high float64) { return 1, math.Inf(1) }
func (pareto) degree(s shape) int                { return int(min(math.Ceil(s.p)-1, 2)) }

func (pareto) split(s shape, t float64, degree int) (below, above moments) {
	y := math.Log(t)
	for n := range degree + 1 {
		decay := s.p - float64(n)
		below[n], above[n] = -s.p*math.Expm1(-decay*y)/decay, s.p*math.Exp(-decay*y)/max(decay, 0)
		if decay == 0 {
			below[n] = s.p * y
		}
	}
	return below, above
}

func (pareto) density(s shape, t float64) (p, slope float64) {
	return s.p * math.Pow(t, -s.p-1), -(s.p + 1) / t
}

func (pareto) quantile(s shape, below, above float64) float64 {
	return math.Exp(exponentialQuantile(below, above) / s.p)
}

func (pareto) coordinate(s shape, t float64) float64 { return s.p * math.Log(t) }

func (pareto) extent(s shape) (width, low, high float64) {
	return 1, 0, largestLog * min(s.p, 2)
}

func (pareto) place(s shape, t, w, y *vec.Block) {
	vec.Affine(t, y, 1/s.p, 0)
	vec.Exp(t, t)
	vec.Neg(w, y)
	vec.Exp(w, w)
}
