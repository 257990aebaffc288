package integral

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// The gamma, beta and Student distributions all have the logit of a beta variable as their coordinate.

// gammaTails returns the probabilities that a gamma variable of shape k is below and above x.
func gammaTails(k, x float64) (below, above float64) {
	const fewStages = 16
	switch {
	case x <= 0:
		return 0, 1
	case x > math.MaxFloat64:
		return 1, 0
	case k <= fewStages && k == math.Trunc(k) && x > k/2: // Erlang's sum
		term := math.Exp(-x)
		for j := 1.0; j <= k; j++ {
			above, term = above+term, term*x/j
		}
		return 1 - above, above
	}
	l := sample.NewLogit(k, math.Inf(1))
	return l.Tails(math.Log(x / k))
}

// betaTails returns the probabilities that a beta variable is below and above x, where rest is 1 - x.
func betaTails(a, b, x, rest float64) (below, above float64) {
	switch {
	case x <= 0:
		return 0, 1
	case rest <= 0:
		return 1, 0
	}
	l := sample.NewLogit(a, b)
	return l.Tails(math.Log(x * b / (rest * a)))
}

// logitWidth is the width of the bulk. A small shape makes a long tail, which the panels grow into.
func logitWidth(a, b float64) float64 { return min(math.Sqrt(1/a+1/b), 1) }

// digamma shifts its argument to where gonum's series has all its digits.
func digamma(x float64) (y float64) {
	for ; x < 30; x++ {
		y -= 1 / x
	}
	return y + mathext.Digamma(x)
}

func trigamma(x float64) float64 { return mathext.Zeta(2, x) }

type gamma struct{ halfLine }

func (gamma) logit(s shape) sample.Logit { return sample.NewLogit(s.p, math.Inf(1)) }
func (gamma) valid(s shape) bool         { return positive(s.p) }
func (gamma) degree(shape) int           { return 2 }

func (gamma) split(s shape, t float64, degree int) (below, above moments) {
	for n, k, whole := 0, s.p, 1.0; n <= degree; n, k, whole = n+1, k+1, whole*k {
		under, over := gammaTails(k, t)
		below[n], above[n] = whole*under, whole*over
	}
	return below, above
}

func (g gamma) density(s shape, t float64) (p, slope float64) {
	l := g.logit(s)
	p, _ = l.Density(g.coordinate(s, t))
	return p / t, (s.p-1)/t - 1
}

func (g gamma) quantile(s shape, below, above float64) float64 {
	l := g.logit(s)
	return s.p * math.Exp(l.Quantile(below, above))
}

func (gamma) coordinate(s shape, t float64) float64 { return math.Log(t / s.p) }

func (gamma) extent(s shape) (width, low, high float64) {
	return logitWidth(s.p, math.Inf(1)), -2 * largestLog / min(s.p, 1), math.Log(2 + 2000/s.p)
}

func (g gamma) place(s shape, t, w, y *vec.Block) {
	l := g.logit(s)
	l.Densities(w, y)
	vec.Exp(t, y)
	vec.Affine(t, t, s.p, 0)
}

func (gamma) scores(s shape, dst *[vec.Size]score, _, y *vec.Block, n int) {
	shift, bend := math.Log(s.p)-digamma(s.p), -trigamma(s.p)
	for i := range n {
		dst[i] = scoreOf(y[i]+shift, 0, bend, 0, 0)
	}
}

// unitRange has the coordinate log(t/(1-t)), which leaves no singularity at an end.
type unitRange struct{}

func (unitRange) support(shape) (low, high float64)     { return 0, 1 }
func (unitRange) degree(shape) int                      { return 2 }
func (unitRange) coordinate(_ shape, t float64) float64 { return math.Log(t / (1 - t)) }

func (unitRange) extent(shape) (width, low, high float64) { return 1, -2 * largestLog, 2 * largestLog }

// logistic sets t to 1/(1 + odds * exp(-y)), and rest to 1 - t.
func logistic(t, rest, y *vec.Block, odds float64) {
	vec.Affine(rest, y, -1, math.Log(odds))
	vec.MinScalar(rest, rest, 2*largestLog)
	vec.Exp(rest, rest)
	vec.Affine(t, rest, 1, 1)
	vec.ScalarDiv(t, 1, t)
	vec.Mul(rest, rest, t)
}

type beta struct{ unitRange }

func (beta) valid(s shape) bool { return positive(s.p) && positive(s.q) }

func (beta) split(s shape, t float64, degree int) (below, above moments) {
	for n, a, whole := 0, s.p, 1.0; n <= degree; n, a, whole = n+1, a+1, whole*a/(a+s.q) {
		under, over := betaTails(a, s.q, t, 1-t)
		below[n], above[n] = whole*under, whole*over
	}
	return below, above
}

func (b beta) density(s shape, t float64) (p, slope float64) {
	l := sample.NewLogit(s.p, s.q)
	p, _ = l.Density(b.coordinate(s, t))
	return p / (t * (1 - t)), (s.p-1)/t - (s.q-1)/(1-t)
}

func (beta) quantile(s shape, below, above float64) float64 {
	l := sample.NewLogit(s.p, s.q)
	return s.p / (s.p + s.q*math.Exp(-l.Quantile(below, above)))
}

func (beta) coordinate(s shape, t float64) float64 { return math.Log(t * s.q / ((1 - t) * s.p)) }

func (beta) extent(s shape) (width, low, high float64) {
	return logitWidth(s.p, s.q), -2 * largestLog / min(s.p, 1), 2 * largestLog / min(s.q, 1)
}

func (beta) place(s shape, t, w, y *vec.Block) {
	logistic(t, w, y, s.q/s.p)
	l := sample.NewLogit(s.p, s.q)
	l.Densities(w, y)
}

func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

func (beta) scores(s shape, dst *[vec.Size]score, _, y *vec.Block, n int) {
	first, second, odds := digamma(s.p+s.q), trigamma(s.p+s.q), math.Log(s.p/s.q)
	p, q, pp, qq := first-digamma(s.p), first-digamma(s.q), second-trigamma(s.p), second-trigamma(s.q)
	for i := range n {
		logRest := -softplus(y[i] + odds)
		dst[i] = scoreOf(p+logRest+y[i]+odds, q+logRest, pp, second, qq)
	}
}

type uniform struct{ unitRange }

func (uniform) valid(shape) bool { return true }

func (uniform) split(_ shape, t float64, _ int) (below, above moments) {
	return moments{t, t * t / 2, t * t * t / 3}, moments{1 - t, (1 - t) * (1 + t) / 2, (1 - t) * (1 + t + t*t) / 3}
}

func (uniform) density(shape, float64) (p, slope float64)  { return 1, 0 }
func (uniform) quantile(_ shape, below, _ float64) float64 { return below }

func (uniform) place(_ shape, t, w, y *vec.Block) {
	logistic(t, w, y, 1)
	vec.Mul(w, w, t)
}

type triangular struct{ unitRange }

func (triangular) valid(s shape) bool { return s.p >= 0 && s.p <= 1 }

func (l triangular) split(s shape, t float64, _ int) (below, above moments) {
	// Simpson's rule is exact for the cubics on each side of the mode, and cancels nothing.
	add := func(m *moments, from, to float64) {
		for k := 0.0; k < 3 && from < to; k++ {
			y := from + k*(to-from)/2
			p := (1 - y) / (1 - s.p)
			if to <= s.p {
				p = y / s.p
			}
			p *= (to - from) / 3 * (1 + 3*k*(2-k))
			m[0], m[1], m[2] = m[0]+p, m[1]+p*y, m[2]+p*y*y
		}
	}
	add(&below, 0, min(t, s.p))
	add(&below, s.p, t)
	add(&above, t, s.p)
	add(&above, max(t, s.p), 1)
	return below, above
}

func (triangular) density(s shape, t float64) (p, slope float64) {
	if t < s.p || s.p == 1 {
		return 2 * t / s.p, 1 / t
	}
	return 2 * (1 - t) / (1 - s.p), -1 / (1 - t)
}

func (triangular) quantile(s shape, below, above float64) float64 {
	if below < s.p {
		return math.Sqrt(below * s.p)
	}
	return 1 - math.Sqrt(above*(1-s.p))
}

func (triangular) place(s shape, t, w, y *vec.Block) {
	logistic(t, w, y, 1)
	for i, rest := range w {
		if t[i] < s.p || s.p == 1 {
			w[i] *= 2 * t[i] * t[i] / s.p
		} else {
			w[i] *= 2 * t[i] * rest / (1 - s.p)
		}
	}
}

type student struct{ wholeLine }

func (student) logit(s shape) sample.Logit { return sample.NewLogit(s.p/2, s.p/2) }
func (student) valid(s shape) bool         { return positive(s.p) }
func (student) degree(s shape) int         { return int(min(math.Ceil(s.p)-1, 1)) }

func (d student) split(s shape, t float64, degree int) (below, above moments) {
	if math.IsInf(t, 0) {
		below[0], above[0] = normalTails(t)
		return below, above
	}
	l := d.logit(s)
	if below[0], above[0] = l.Tails(d.coordinate(s, t)); degree > 0 {
		p, _ := d.density(s, t)
		above[1] = times(s.p+t*t, p) / max(s.p-1, 0)
		below[1] = -above[1]
	}
	return below, above
}

func (d student) density(s shape, t float64) (p, slope float64) {
	l := d.logit(s)
	p, _ = l.Density(d.coordinate(s, t))
	return 2 * p / math.Hypot(t, math.Sqrt(s.p)), -(s.p + 1) * t / (s.p + t*t)
}

func (d student) quantile(s shape, below, above float64) float64 {
	l := d.logit(s)
	return math.Sqrt(s.p) * math.Sinh(l.Quantile(below, above)/2)
}

func (student) coordinate(s shape, t float64) float64 { return 2 * math.Asinh(t/math.Sqrt(s.p)) }

func (student) extent(s shape) (width, low, high float64) {
	return logitWidth(s.p/2, s.p/2), -2 * largestLog, 2 * largestLog
}

func (d student) place(s shape, t, w, y *vec.Block) {
	l, root := d.logit(s), math.Sqrt(s.p)
	l.Densities(w, y)
	for i := range t {
		t[i] = root * math.Sinh(y[i]/2)
	}
}

func (student) scores(s shape, dst *[vec.Size]score, t, _ *vec.Block, n int) {
	v := s.p
	first := (digamma((v+1)/2) - digamma(v/2) - 1/v) / 2
	second := (trigamma((v+1)/2)-trigamma(v/2))/4 + 1/(2*v*v)
	for i := range n {
		share := 1 / (1 + v/(t[i]*t[i]))
		dst[i] = scoreOf(first-math.Log1p(t[i]*t[i]/v)/2+(v+1)*share/(2*v), 0, second+share/v-(v+1)*share*(2-share)/(2*v*v), 0, 0)
	}
}
