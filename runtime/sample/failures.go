package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

// longestWalk is the widest spread of a block's counts that is listed one by one. A search for each lane costs as much.
const longestWalk = 4096

// NegBinomial sets dst to the quantiles of u for the number of failures before the n-th success, where a trial
// succeeds with probability p.
func NegBinomial(dst, u, n, p *vec.Block) {
	if constant(n) && constant(p) && (failures{n[0], p[0]}).list(dst, u) {
		return
	}
	var z vec.Block
	Normal(&z, u)
	for i := range dst {
		dst[i] = failures{n[i], p[i]}.quantile(u[i], z[i])
	}
}

// failures is a negative binomial distribution.
type failures struct{ n, p float64 }

// at places p in the beta(n, k+1) distribution, which has as much below p as the count has up to k.
func (f failures) at(k float64) (logit, point) {
	l := newLogit(f.n, k+1)
	return l, l.at(l.sign * math.Log(f.p*(k+1)/((1-f.p)*f.n)))
}

func (f failures) reaches(k, u float64) bool {
	l, at := f.at(k)
	if u <= 0.5 {
		atMost, _ := l.logTail(at, l.sign < 0)
		return atMost >= math.Log(u)
	}
	above, _ := l.logTail(at, l.sign > 0)
	return above <= math.Log(1-u)
}

// quantile inverts one probability u, whose normal quantile is z. The search starts from Wilson and Hilferty's cube.
func (f failures) quantile(u, z float64) float64 {
	switch {
	case !positive(f.n) || !(f.p > 0 && f.p <= 1) || math.IsNaN(z):
		return math.NaN()
	case f.p == 1 || u == 0:
		return 0
	case u == 1:
		return math.Inf(1)
	}
	shape := f.n * (1 - f.p)
	root := max(1-1/(9*shape)+z/(3*math.Sqrt(shape)), 0)
	return gallop(math.Floor(shape/f.p*root*root*root), math.MaxFloat64, func(k float64) bool { return f.reaches(k, u) })
}

// list inverts a block in one walk over the counts that it spans, and reports whether it could.
func (f failures) list(dst, u *vec.Block) bool {
	low, high := vec.Smallest(u), vec.Largest(u)
	if !(low > sure && high < 1-sure && f.p < 1) {
		return false
	}
	k, last := f.quantile(low, -2), f.quantile(high, 2)
	if !(last-k < longestWalk && last < 1<<52) {
		return false
	}
	l, at := f.at(k)
	logTotal, _ := l.logTail(at, l.sign < 0)
	term, total := math.Exp(at.logDensity)/((f.n+k)*(1-f.p)), math.Exp(logTotal)
	var level vec.Block
	vec.Affine(&level, u, belowOne, 0)
	for vec.Fill(dst, k); k < last; {
		var totals [batch]float64
		for j := range totals {
			totals[j] = total
			term *= (f.n + k) * (1 - f.p) / (k + 1)
			total, k = total+term, k+1
		}
		kernel.Rank(dst, dst, &level, &totals)
	}
	return true
}
