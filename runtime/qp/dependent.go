package qp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// verdict says what to do with a violated constraint whose normal is, or nearly
// is, a combination of the active ones.
type verdict int

const (
	pivot    verdict = iota // step as usual
	skip                    // nothing is left to enter
	conflict                // the multipliers hold a proof of infeasibility
	stuck                   // no step and no proof
)

// negligible is the cancellation beyond which a sum counts as zero.
const negligible = 1e-13

// examine judges c, whose normal is close to the active normals combined by r,
// with terms of total length total. For pivot it also returns the length of the
// independent part (zero if there is none) and the blocker with its step.
func (s *Solver) examine(p *Problem, c constraint, total float64) (next verdict, free float64, leaving int, step float64) {
	leaving, step = s.blocker(p, negligible*total)
	firm := leaving >= 0 && s.r[leaving]*s.length(p, s.active[leaving].id) > doubtful*total
	noise := 0.0
	if !firm || len(s.active) < s.n {
		noise = s.sharpen(p, c) + negligible*negligible*total
		leaving, step = s.blocker(p, negligible*total)
	}
	free = s.freeLength()

	excess, tolerance := s.excess(p, c)
	// Nearly parallel active rows magnify rounding; better to swap one out than to excuse c.
	magnified := firm && total > 1e3*s.length(p, c.id) && s.steps < 20+10*(s.n+len(p.B))
	if excess <= tolerance+s.room(p, c) && c.multiplier == 0 && !magnified {
		s.excused[c.id] = s.version
		return skip, 0, 0, 0
	}
	if !firm && s.certify(p, c, total) {
		return conflict, 0, 0, 0
	}
	switch {
	case free > noise:
		return pivot, free, leaving, step
	case !firm && s.relax(p, c, excess-s.room(p, c), tolerance):
		return skip, 0, 0, 0
	case leaving >= 0:
		return pivot, 0, leaving, step
	case free > 0:
		return pivot, free, leaving, step
	}
	return stuck, 0, 0, 0
}

// sharpen refines r and d from what is left of c's normal after subtracting the
// combination r in the problem's own numbers. It returns the level of rounding in
// the free part of d.
func (s *Solver) sharpen(p *Problem, c constraint) float64 {
	q := len(s.active)
	for range 2 {
		clear(s.work)
		s.accumulate(p, c, 1, s.work)
		for k, a := range s.active {
			s.accumulate(p, a, -s.r[k], s.work)
		}
		s.factor.apply(s.z, 1, s.work)
		copy(s.d[q:], s.z[q:])
		s.factor.solve(s.z)
		linalg.Axpy(1, s.z[:q], s.r)
	}
	clear(s.size)
	s.accumulateSize(p, c, 1)
	for k, a := range s.active {
		s.accumulateSize(p, a, s.r[k])
	}
	sum := 0.0
	for i := q; i < s.n; i++ {
		v := linalg.AbsDot(s.factor.row(i), s.size)
		sum += v * v
	}
	return rounding * math.Sqrt(sum)
}

func (s *Solver) accumulateSize(p *Problem, c constraint, weight float64) {
	if c.id < s.n {
		s.size[c.id] += math.Abs(weight)
		return
	}
	for j, a := range s.coefficients(p, c.id) {
		s.size[j] += math.Abs(weight * a)
	}
}

// excess returns the violation that c would have if the active constraints held
// exactly, and the level of rounding in that figure.
func (s *Solver) excess(p *Problem, c constraint) (excess, tolerance float64) {
	excess = s.violation(p, c)
	terms, drift := s.magnitude(p, c, s.X), 0.0
	for k, a := range s.active {
		off := s.violation(p, a)
		excess -= s.r[k] * off
		terms += math.Abs(s.r[k]) * s.magnitude(p, a, s.X)
		drift += math.Abs(off) / s.length(p, a.id)
	}
	return excess, rounding*terms + 1e-9*drift*s.length(p, c.id)
}

// relax removes c's excess by widening, within their slack, the active rows that
// it depends on, and reports whether that was enough. Rows only ever widen during
// a solve, an equality into a band, so this cannot cycle.
func (s *Solver) relax(p *Problem, c constraint, excess, tolerance float64) bool {
	helps := func(k int) bool { return s.r[k] < 0 || s.r[k] > 0 && s.active[k].equality }
	available := 0.0
	for k, a := range s.active {
		if helps(k) {
			available += math.Abs(s.r[k]) * s.room(p, a)
		}
	}
	if excess > available+2*tolerance {
		return false
	}
	if available > 0 && excess > 0 {
		share := min(1, 0.5+excess/available)
		for k := range s.active {
			if a := &s.active[k]; helps(k) && s.room(p, *a) > 0 {
				if s.r[k] > 0 {
					a.sign = -a.sign
					s.factor.negate(k)
				}
				s.widened[a.id] += share * s.room(p, *a)
				a.equality = false
			}
		}
	} else if c.multiplier == 0 {
		s.excused[c.id] = s.version
		return true
	}
	s.version++
	s.restart(p)
	if math.Abs(s.violation(p, c)) <= s.room(p, c)+2*tolerance {
		s.excused[c.id] = s.version
	}
	return true
}

// certify tries to prove infeasibility from c and r. Small entries of r are
// probably rounding, so the proof is first tried without them.
func (s *Solver) certify(p *Problem, c constraint, total float64) bool {
	n := s.n
	for _, floor := range [...]float64{1e-9, negligible, 0} {
		clear(s.RowMultipliers)
		if c.id >= n {
			s.RowMultipliers[c.id-n] = c.sign
		}
		for k, a := range s.active {
			if r := s.r[k]; a.id >= n && (a.equality || r < 0) && math.Abs(r)*s.length(p, a.id) > floor*total {
				s.RowMultipliers[a.id-n] = -r * a.sign
			}
		}
		if s.proves(p) {
			return true
		}
	}
	return false
}

// proves reports whether the rows, weighted by RowMultipliers, add up to one that
// no point of the box meets. The metric and the factor play no part in this.
func (s *Solver) proves(p *Problem) bool {
	mu := s.BoundMultipliers
	clear(mu)
	clear(s.size)
	margin, terms, largest := 0.0, 0.0, 0.0
	for i, y := range s.RowMultipliers {
		if y == 0 {
			continue
		}
		row := constraint{id: s.n + i, sign: 1}
		s.accumulate(p, row, -y, mu)
		s.accumulateSize(p, row, y)
		margin -= y*p.B[i] + math.Abs(y)*p.slack(i)
		terms += math.Abs(y * p.B[i])
		largest = max(largest, math.Abs(y))
	}
	for j, m := range mu {
		x := p.Low[j]
		if m > 0 {
			x = p.High[j]
		}
		// With no bound to absorb it, a remainder would put any solution absurdly far out.
		if math.Abs(m) <= negligible*s.size[j] || math.IsInf(x, 0) && math.Abs(m) <= 100*negligible*s.size[j] {
			x = min(max(s.X[j], p.Low[j]), p.High[j])
			mu[j] = 0
		}
		margin -= m * x
		terms += s.size[j] * math.Abs(x)
		largest = max(largest, math.Abs(mu[j]))
	}
	if !(margin > rounding/4*terms) {
		return false
	}
	for i := range s.RowMultipliers {
		s.RowMultipliers[i] /= largest
	}
	for j := range mu {
		mu[j] /= largest
	}
	return true
}
