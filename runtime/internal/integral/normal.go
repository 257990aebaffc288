package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/normal"
	"github.com/sqgc/sqgc/runtime/vec"
)

// lastDeviation is where the normal density leaves the floats.
const lastDeviation = 39

// normalTails returns the probabilities below and above z.
func normalTails(z float64) (below, above float64) {
	tail := normal.CDF(-math.Abs(z))
	if z < 0 {
		return tail, 1 - tail
	}
	return 1 - tail, tail
}

func normalQuantile(below, above float64) float64 {
	if below < above {
		return normal.Quantile(below)
	}
	return -normal.Quantile(above)
}

// bell sets w to the normal density at y, over exp(logMass).
func bell(w, y *vec.Block, logMass float64) {
	vec.Mul(w, y, y)
	vec.Affine(w, w, -0.5, normal.LogDensity(0)-logMass)
	vec.Exp(w, w)
}

type gauss struct{ wholeLine }

func (gauss) valid(shape) bool { return true }
func (gauss) degree(shape) int { return 2 }

func (gauss) split(_ shape, t float64, degree int) (below, above moments) {
	if below[0], above[0] = normalTails(t); degree > 0 {
		p := normal.Density(t)
		below[1], above[1] = -p, p
		below[2], above[2] = below[0]-times(t, p), above[0]+times(t, p)
	}
	return below, above
}

func (gauss) density(_ shape, t float64) (p, slope float64)  { return normal.Density(t), -t }
func (gauss) quantile(_ shape, below, above float64) float64 { return normalQuantile(below, above) }
func (gauss) coordinate(_ shape, t float64) float64          { return t }
func (gauss) extent(shape) (width, low, high float64)        { return 1, -lastDeviation, lastDeviation }

func (gauss) place(_ shape, t, w, y *vec.Block) {
	vec.Copy(t, y)
	bell(w, y, 0)
}

type logNormal struct{ halfLine }

func (logNormal) valid(s shape) bool { return positive(s.p) }
func (logNormal) degree(shape) int   { return 2 }

func (l logNormal) split(s shape, t float64, degree int) (below, above moments) {
	z := l.coordinate(s, t)
	below[0], above[0] = normalTails(z)
	for n := 1; n <= degree; n++ {
		shift := float64(n) * s.p
		whole := math.Exp(shift * shift / 2)
		under, over := normalTails(z - shift)
		below[n], above[n] = whole*under, whole*over
	}
	return below, above
}

func (l logNormal) density(s shape, t float64) (p, slope float64) {
	z := l.coordinate(s, t)
	return normal.Density(z) / (s.p * t), -(1 + z/s.p) / t
}

func (logNormal) quantile(s shape, below, above float64) float64 {
	return math.Exp(s.p * normalQuantile(below, above))
}

func (logNormal) coordinate(s shape, t float64) float64 { return math.Log(t) / s.p }

func (logNormal) extent(s shape) (width, low, high float64) {
	reach := min(lastDeviation, largestLog/s.p)
	return 1, -reach, reach
}

func (logNormal) place(s shape, t, w, y *vec.Block) {
	vec.Affine(t, y, s.p, 0)
	vec.Exp(t, t)
	bell(w, y, 0)
}

// truncated has its coordinate start at the peak of its density.
type truncated struct{}

func peak(s shape) float64 { return min(max(0, s.p), s.q) }

func (truncated) valid(s shape) bool                  { return s.p < s.q }
func (truncated) support(s shape) (low, high float64) { return s.p, s.q }
func (truncated) degree(shape) int                    { return 2 }

func (truncated) split(s shape, t float64, degree int) (below, above moments) {
	logMass := normal.LogBetween(s.p, s.q)
	part := func(from, to float64) (m moments) {
		if from == to {
			return m
		}
		if m[0] = math.Exp(normal.LogBetween(from, to) - logMass); degree > 0 {
			first, last := math.Exp(normal.LogDensity(from)-logMass), math.Exp(normal.LogDensity(to)-logMass)
			m[1], m[2] = first-last, m[0]+times(from, first)-times(to, last)
		}
		return m
	}
	t = min(max(t, peak(s)-lastDeviation), peak(s)+lastDeviation)
	return part(s.p, t), part(t, s.q)
}

func (truncated) density(s shape, t float64) (p, slope float64) {
	return math.Exp(normal.LogDensity(t) - normal.LogBetween(s.p, s.q)), -t
}

func (truncated) quantile(s shape, below, above float64) float64 {
	t := normal.Truncate(s.p, s.q)
	return t.Quantile(below, above)
}

func (truncated) coordinate(s shape, t float64) float64 { return t - peak(s) }

func (truncated) extent(s shape) (width, low, high float64) {
	return 1 / max(1, math.Abs(peak(s))/2), -lastDeviation, lastDeviation
}

func (truncated) place(s shape, t, w, y *vec.Block) {
	vec.Affine(t, y, 1, peak(s))
	bell(w, t, normal.LogBetween(s.p, s.q))
}

// Within its ends the density moves only by its divisor. What the ends themselves sweep over is a boundary's term.
func (l truncated) scores(s shape, dst *[vec.Size]score, _, _ *vec.Block, n int) {
	low, _ := l.density(s, s.p)
	high, _ := l.density(s, s.q)
	all := scoreOf(low, -high, times(low, low-s.p), -low*high, times(high, high+s.q))
	for i := range n {
		dst[i] = all
	}
}
