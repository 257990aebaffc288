package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// Family is a family of distributions in standard form, with no location or scale.
type Family uint8

// The families, with their shapes.
const (
	Normal      Family = iota
	LogNormal          // sigma: the exponential of sigma times a normal
	Truncated          // low, high: a normal between them
	Uniform            // from 0 to 1
	Triangular         // mode: from 0 to 1
	Gamma              // shape
	Beta               // a, b
	Student            // df
	Weibull            // shape
	Gumbel             // of maxima
	Pareto             // shape: from 1
	Poisson            // rate
	Binomial           // n, p
	NegBinomial        // n, p
)

// shapes counts a family's shapes.
func (f Family) shapes() int {
	switch f {
	case Normal, Uniform, Gumbel:
		return 0
	case Truncated, Beta, Binomial, NegBinomial:
		return 2
	}
	return 1
}

// shape holds a family's arguments.
type shape struct{ p, q float64 }

// moments has the integrals of 1, Y and Y² over a part of the line.
type moments [3]float64

// formulas is what is known of every family.
type formulas interface {
	valid(s shape) bool
	support(s shape) (low, high float64)
	// degree is the highest moment that is finite and that split knows.
	degree(s shape) int
	// split returns the moments up to a degree, for Y at most t and for Y above it. t lies in the support. Each side
	// has its own relative accuracy, however small it is.
	split(s shape, t float64, degree int) (below, above moments)
}

// continuous is a family with a density. Quadrature takes it in a coordinate y in which the density is smooth, has its
// bulk at 0, and falls at least exponentially.
type continuous interface {
	formulas
	// density also returns the derivative of its logarithm.
	density(s shape, t float64) (p, slope float64)
	quantile(s shape, below, above float64) float64
	coordinate(s shape, t float64) float64
	// place sets t to the values at the coordinates y, and w to the density of y.
	place(s shape, t, w, y *vec.Block)
	// extent returns the width of the bulk in y, and the range beyond which floats cannot follow it.
	extent(s shape) (width, low, high float64)
}

// counting is a family of whole numbers from 0.
type counting interface {
	formulas
	mode(s shape) float64
	// ratio is the probability of k + 1 over that of k.
	ratio(s shape, k float64) float64
}

// score holds the derivatives of a density in its two shapes, over the density: in p and q, then in pp, qp and qq.
type score [5]float64

// scoreOf makes a score of the derivatives of the density's logarithm.
func scoreOf(p, q, pp, qp, qq float64) score { return score{p, q, pp + p*p, qp + q*p, qq + q*q} }

// scored is a family whose shapes decisions may move.
type scored interface {
	// scores sets the first n lanes for the values t, whose coordinates are y.
	scores(s shape, dst *[vec.Size]score, t, y *vec.Block, n int)
}

var families = [...]formulas{
	Normal: gauss{}, LogNormal: logNormal{}, Truncated: truncated{}, Uniform: uniform{}, Triangular: triangular{},
	Gamma: gamma{}, Beta: beta{}, Student: student{}, Weibull: weibull{}, Gumbel: gumbel{}, Pareto: pareto{},
	Poisson: poisson{}, Binomial: binomial{}, NegBinomial: negBinomial{},
}

// law is one distribution. Just one of continuous and counting is set, and scored if the family is.
type law struct {
	formulas   formulas
	continuous continuous
	counting   counting
	scored     scored
	shape      shape
}

// laws has each family with no shapes yet. Asserting an interface now and then allocates, so it is done once.
var laws = func() (all [len(families)]law) {
	for f, formulas := range families {
		l := &all[f]
		l.formulas = formulas
		if l.scored, _ = formulas.(scored); Family(f) >= Poisson {
			l.counting = formulas.(counting)
		} else {
			l.continuous = formulas.(continuous)
		}
	}
	return all
}()

// shapeOf returns the shapes that end args.
func (f Family) shapeOf(args []float64) (s shape) {
	switch shapes := args[len(args)-f.shapes():]; len(shapes) {
	case 1:
		s.p = shapes[0]
	case 2:
		s = shape{shapes[0], shapes[1]}
	}
	return s
}

// law returns the member with the shapes that end args, and whether they are valid.
func (f Family) law(args []float64) (l law, valid bool) {
	l = laws[f]
	l.shape = f.shapeOf(args)
	if f == LogNormal && l.shape.p == 0 { // it is always 1
		l = laws[Binomial]
		l.shape = shape{1, 1}
	}
	return l, l.formulas.valid(l.shape)
}

func (l *law) support() (low, high float64) { return l.formulas.support(l.shape) }

// split is that of the formulas, for any t.
func (l *law) split(t float64, degree int) (below, above moments) {
	low, high := l.support()
	if l.counting != nil {
		t, low = math.Floor(t), -1
	}
	return l.formulas.split(l.shape, min(max(t, low), high), degree)
}

// between returns the moments from low to high, as a difference of the smaller tails.
func (l *law) between(low, high float64, degree int) (m moments) {
	belowLow, aboveLow := l.split(low, degree)
	belowHigh, aboveHigh := l.split(high, degree)
	for n := range degree + 1 {
		if m[n] = belowHigh[n] - belowLow[n]; math.Abs(aboveLow[n])+math.Abs(aboveHigh[n]) < math.Abs(belowLow[n])+math.Abs(belowHigh[n]) {
			m[n] = aboveLow[n] - aboveHigh[n]
		}
	}
	return m
}

// mean is infinite or NaN where there is none.
func (l *law) mean() float64 {
	low, _ := l.support()
	below, above := l.split(max(low, 0), 1)
	return below[1] + above[1]
}

// tie is the relative difference within which a probability is taken to equal a level, or a threshold a count.
const tie = 1e-13

// quantile returns the least value with at least the probability below at or under it; above is the complement. With
// upper it returns the greatest value with at least the probability above at or over it.
func (l *law) quantile(below, above float64, upper bool) float64 {
	if l.continuous != nil {
		return l.continuous.quantile(l.shape, below, above)
	}
	slack := tie
	if upper {
		slack = -tie
	}
	reaches := func(k float64) bool {
		under, over := l.split(k, 0)
		if below < above {
			return under[0] >= below*(1-slack) && under[0] > 0
		}
		return over[0] <= above*(1+slack)
	}
	low, high := -1.0, l.counting.mode(l.shape)
	for stride := 1.0; !reaches(high) && high < 1<<53; stride *= 2 {
		low, high = high, high+stride
	}
	for high-low > max(1, 1e-15*high) {
		if middle := math.Floor((low + high) / 2); reaches(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

func positive(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

// times is a product in which zero beats infinity.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// halfLine and wholeLine are the supports of the families that embed them.
type (
	halfLine  struct{}
	wholeLine struct{}
)

func (halfLine) support(shape) (low, high float64)  { return 0, math.Inf(1) }
func (wholeLine) support(shape) (low, high float64) { return math.Inf(-1), math.Inf(1) }

// largestLog is the logarithm of a number whose square is still a float.
const largestLog = 350
