package sample

import (
	"math"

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

// level returns the total that the walk must reach for u.
func (w *walk) level(u float64) float64 {
	if w.mirrored {
		return 1 - u + 0x1p-53 // a tie goes to the smaller count of successes
	}
	return u
}

func (w *walk) successes(k float64) float64 {
	if w.mirrored {
		return w.n - k
	}
	return k
}

// quantiles inverts a whole block. A narrow distribution is listed once.
func (c *count) quantiles(dst, u *vec.Block) {
	low, high := vec.Smallest(u), vec.Largest(u)
	if !(c.valid && c.variance < narrow && low > sure && high < 1-sure) {
		var z vec.Block
		Normal(&z, u)
		for i := range dst {
			dst[i] = c.quantile(u[i], z[i])
		}
		return
	}
	// Positive floats are ordered as their bits are, which allows a search without branches.
	var totals [longest]int64
	w := c.walk()
	listed, span := 0, 1
	for top := max(w.level(low), w.level(high)); w.total < top && listed < longest-1; w.next() {
		totals[listed] = int64(math.Float64bits(w.total))
		listed++
	}
	for span <= listed {
		span *= 2
	}
	for k := listed; k < span; k++ {
		totals[k] = math.MaxInt64
	}
	var levels [vec.Size]int64
	var found [vec.Size]int
	for i := range levels {
		levels[i] = int64(math.Float64bits(w.level(u[i])))
	}
	for stride := span / 2; stride > 0; stride /= 2 {
		for i, k := range &found {
			found[i] = k + stride&int((totals[(k+stride-1)&(longest-1)]-levels[i])>>63)
		}
	}
	for i, k := range &found {
		dst[i] = w.successes(float64(k))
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
	for level := w.level(u); w.total < level && w.k < longest-1; {
		w.next()
	}
	return w.successes(w.k)
}

// expand rounds the Cornish-Fisher expansion, and checks the distribution
// function only when that lands too near a step to be trusted, as Giles does
// for the Poisson distribution.
func (c *count) expand(u, z float64) float64 {
	sd, zz := math.Sqrt(c.variance), z*z
	skew, kurtosis := 1-2*c.p, 1-6*c.p*(1-c.p)
	r := 1 / sd
	x := c.mean - 0.5 + sd*z + skew*(zz-1)*(1.0/6) + z*r*((kurtosis*(zz-3)-1)*(1.0/24)-skew*skew*(2*zz-5)*(1.0/36))
	k := math.Ceil(x)
	doubt := (0.025+zz*(0.0125+zz*0.00625))*r*r + 1e-9*sd*math.Abs(z)
	if c.variance > wide || math.Abs(k-x-0.5) < 0.5-doubt && zz < c.variance/2 {
		return k
	}
	return c.search(u, min(max(k, 0), c.n))
}

// search finds the quantile from the distribution function, galloping out from
// the count k and then bisecting.
func (c *count) search(u, k float64) float64 {
	low, high := -1.0, min(c.n, math.Ceil(c.mean+10*math.Sqrt(c.variance)+30))
	for stride := 1.0; high-low > 1; stride *= 2 {
		if !(k > low && k < high) {
			if k = math.Floor(low/2 + high/2); k == low || k == high {
				break // counts this large are not all floats
			}
		}
		if c.reaches(k, u) {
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
