package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Poisson sets dst to the quantiles of u for the Poisson distribution: the
// least count whose cumulative probability reaches u.
func Poisson(dst, u, rate *vec.Block) {
	if constant(rate) {
		c := poisson(rate[0])
		c.quantiles(dst, u)
		return
	}
	var z vec.Block
	Normal(&z, u)
	for i := range dst {
		c := poisson(rate[i])
		dst[i] = c.quantile(u[i], z[i])
	}
}

// Binomial sets dst to the quantiles of u for the binomial distribution. The
// number of trials n must be whole.
func Binomial(dst, u, n, p *vec.Block) {
	if constant(n) && constant(p) {
		c := binomial(n[0], p[0])
		c.quantiles(dst, u)
		return
	}
	var z vec.Block
	Normal(&z, u)
	for i := range dst {
		c := binomial(n[i], p[i])
		dst[i] = c.quantile(u[i], z[i])
	}
}

// count is a binomial distribution, or a Poisson one if n is endless.
type count struct {
	valid          bool
	n, p           float64
	mean, variance float64
}

func poisson(rate float64) count {
	return count{rate >= 0 && rate <= math.MaxFloat64, endless, min(rate/endless, 0x1p-60), rate, rate}
}

func binomial(n, p float64) count {
	valid := n >= 0 && n <= math.MaxFloat64 && n == math.Floor(n) && p >= 0 && p <= 1
	return count{valid, n, p, n * p, n * p * (1 - p)}
}

const (
	// narrow is the variance below which probabilities are summed one by one.
	narrow = 30
	// longest bounds such a sum; the probability beyond it is far below sure.
	longest = 128
	// sure is the distance from 1 within which a running sum has too few digits.
	sure = 1e-9
	// wide is the variance above which the expansion is as exact as Normal is.
	wide = 1e7
)

// walk lists the probabilities of the rarer outcome's count from 0 upwards.
type walk struct {
	k, term, total float64
	n, odds        float64
	mirrored       bool // it counts failures
}

func (c *count) walk() walk {
	p := min(c.p, 1-c.p)
	first := math.Exp(c.n * math.Log1p(-p))
	return walk{term: first, total: first, n: c.n, odds: p / (1 - p), mirrored: c.p > 0.5}
}

func (w *walk) next() {
	w.term *= (w.n - w.k) * w.odds / (w.k + 1)
	w.total += w.term
	w.k++
}

// pass walks on until the total exceeds level.
func (w *walk) pass(level float64) {
	for w.total <= level && w.k < longest {
		w.next()
	}
}

// level returns the total that the walk must exceed for u. At a tie the count
// of successes is the smaller one.
func (w *walk) level(u float64) float64 {
	if w.mirrored {
		return 1 - u
	}
	return u * belowOne
}

// quantiles inverts a whole block.
func (c *count) quantiles(dst, u *vec.Block) {
	low, high := vec.Smallest(u), vec.Largest(u)
	central := c.valid && low > sure && high < 1-sure
	if central && c.variance < narrow {
		c.list(dst, u, low, high)
		return
	}
	var z, x, k vec.Block
	if Normal(&z, u); c.valid && c.variance < narrow && low <= high { // only the farthest lanes need a search
		vec.MaxScalar(&x, u, sure)
		vec.MinScalar(&x, &x, 1-sure)
		c.list(&k, &x, vec.Smallest(&x), vec.Largest(&x))
		for i, at := range u {
			if dst[i] = k[i]; at <= sure || at >= 1-sure {
				dst[i] = c.quantile(at, z[i])
			}
		}
		return
	}
	margin := 0.0 // how near the middle of a step x must be for k to stand
	if central {
		terms := c.expansion()
		kernel.Polynomial(&x, &z, terms[:])
		vec.Ceil(&k, &x)
		margin = 0.5 - c.doubt(max(vec.Largest(&z), -vec.Smallest(&z)))
	}
	for i := range dst {
		if math.Abs(k[i]-x[i]-0.5) < margin {
			dst[i] = k[i]
		} else {
			dst[i] = c.quantile(u[i], z[i])
		}
	}
}

// list inverts a block, whose u run from low to high, in a single walk.
func (c *count) list(dst, u *vec.Block, low, high float64) {
	w := c.walk()
	var level vec.Block
	if w.mirrored {
		vec.Affine(&level, u, -1, 1)
	} else {
		vec.Affine(&level, u, belowOne, 0)
	}
	bottom, top := min(w.level(low), w.level(high)), max(w.level(low), w.level(high))
	w.pass(bottom)
	vec.Fill(dst, w.k)
	for w.total <= top && w.k < longest {
		var totals [batch]float64
		for j := range totals {
			totals[j] = w.total
			w.next()
		}
		kernel.Rank(dst, dst, &level, &totals)
	}
	if w.mirrored {
		vec.Affine(dst, dst, -1, c.n)
	}
}

// quantile inverts one probability u, whose normal quantile is z.
func (c *count) quantile(u, z float64) float64 {
	switch {
	case !c.valid || math.IsNaN(z):
		return math.NaN()
	case c.variance == 0:
		return c.mean
	case u == 0:
		return 0
	case u == 1 && c.n == endless:
		return math.Inf(1)
	case u == 1:
		return c.n
	case c.variance >= narrow:
		return c.expand(u, z)
	case min(u, 1-u) <= sure:
		return c.search(u, math.Floor(c.mean))
	}
	w := c.walk()
	if w.pass(w.level(u)); w.mirrored {
		return c.n - w.k
	}
	return w.k
}

// expand rounds the expansion up, and consults the distribution function only
// when it lands too near a step to be trusted, as Giles does for the Poisson
// distribution.
func (c *count) expand(u, z float64) float64 {
	terms := c.expansion()
	x := horner(z, terms[:])
	k := math.Ceil(x)
	if c.variance > wide || math.Abs(k-x-0.5) < 0.5-c.doubt(z) {
		return k
	}
	return c.search(u, min(max(k, 0), c.n))
}

// expansion returns the Cornish-Fisher polynomial in the normal quantile, with
// the corrections for a lattice, from the constant up.
func (c *count) expansion() [4]float64 {
	const sixth = 1.0 / 6
	sd := math.Sqrt(c.variance)
	r := 1 / (72 * sd)
	skew, kurtosis := 1-2*c.p, 1-6*c.p*(1-c.p)
	return [4]float64{
		c.mean - 0.5 - skew*sixth,
		sd + r*(10*skew*skew-9*kurtosis-3),
		skew * sixth,
		r * (3*kurtosis - 4*skew*skew),
	}
}

// doubt bounds the error of the expansion at z, that of z itself included.
func (c *count) doubt(z float64) float64 {
	zz := z * z
	if zz > c.variance/2 {
		return 1
	}
	return (0.03+zz*(0.015+zz*0.0075))/c.variance + 1e-9*math.Sqrt(zz*c.variance)
}

// search finds the quantile from the distribution function, starting at the count k.
func (c *count) search(u, k float64) float64 {
	return gallop(k, min(c.n, math.Ceil(c.mean+10*math.Sqrt(c.variance)+30)), func(k float64) bool { return c.reaches(k, u) })
}

// gallop returns the least count up to high that reaches, galloping out from k and then bisecting.
func gallop(k, high float64, reaches func(k float64) bool) float64 {
	low := -1.0
	for stride := 1.0; high-low > 1; stride *= 2 {
		if !(k > low && k < high) {
			if k = math.Floor(low/2 + high/2); k == low || k == high {
				break // counts this large are not all floats
			}
		}
		if reaches(k) {
			high, k = k, k-stride
		} else {
			low, k = k, k+stride
		}
	}
	return high
}

// reaches reports whether the probability of at most k, for 0 <= k < n, is at
// least u. It is the probability that a beta(k+1, n-k) variable exceeds p.
func (c *count) reaches(k, u float64) bool {
	l := newLogit(k+1, c.n-k)
	at := l.at(l.sign * math.Log(c.p*(c.n-k)/((1-c.p)*(k+1))))
	if u <= 0.5 {
		atMost, _ := l.logTail(at, l.sign > 0)
		return atMost >= math.Log(u)
	}
	above, _ := l.logTail(at, l.sign < 0)
	return above <= math.Log(1-u)
}
