package qp

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// coefficients returns the row of a constraint that is not a bound.
func (s *Solver) coefficients(p *Problem, id int) []float64 {
	at := (id - s.n) * s.n
	return p.A[at : at+s.n]
}

// limit returns the bound or right-hand side that c holds to.
func (s *Solver) limit(p *Problem, c constraint) float64 {
	switch {
	case c.id >= s.n:
		return p.B[c.id-s.n] + c.sign*s.widened[c.id]
	case c.sign > 0:
		return p.High[c.id]
	default:
		return p.Low[c.id]
	}
}

// violation returns by how much X breaks c.
func (s *Solver) violation(p *Problem, c constraint) float64 {
	if c.id < s.n {
		return c.sign * (s.X[c.id] - s.limit(p, c))
	}
	return c.sign * (linalg.Dot(s.coefficients(p, c.id), s.X) - s.limit(p, c))
}

// magnitude returns the size of the terms of c at x.
func (s *Solver) magnitude(p *Problem, c constraint, x []float64) float64 {
	if c.id < s.n {
		return math.Abs(x[c.id]) + math.Abs(s.limit(p, c))
	}
	return linalg.AbsDot(s.coefficients(p, c.id), x) + math.Abs(s.limit(p, c))
}

// room returns how much of its slack c has left.
func (s *Solver) room(p *Problem, c constraint) float64 {
	if c.id < s.n {
		return 0
	}
	return p.slack(c.id-s.n) - s.widened[c.id]
}

// length returns the length of a constraint's normal in the variables' natural units.
func (s *Solver) length(p *Problem, id int) float64 {
	if id < s.n {
		return s.metric.scale[id]
	}
	if s.norm[id] < 0 {
		scaled := s.scaled[:s.n]
		linalg.Mul(scaled, s.coefficients(p, id), s.metric.scale)
		s.norm[id] = math.Sqrt(linalg.Dot(scaled, scaled))
	}
	return s.norm[id]
}

// accumulate adds weight times c's normal to v.
func (s *Solver) accumulate(p *Problem, c constraint, weight float64, v []float64) {
	if c.id < s.n {
		v[c.id] += weight * c.sign
	} else {
		linalg.Axpy(weight*c.sign, s.coefficients(p, c.id), v)
	}
}

// transform sets d to J times c's normal.
func (s *Solver) transform(p *Problem, c constraint) {
	if c.id >= s.n {
		s.factor.apply(s.d, c.sign, s.coefficients(p, c.id))
		return
	}
	for i := range s.d {
		s.d[i] = c.sign * s.factor.j[i*s.n+c.id]
	}
}

// freeLength returns the length of the part of d that the active normals do not span.
func (s *Solver) freeLength() float64 {
	free := s.d[len(s.active):]
	return math.Sqrt(linalg.Dot(free, free))
}

// direction sets z to the move along the active constraints that most raises
// the constraint transformed into d.
func (s *Solver) direction() {
	clear(s.z)
	s.factor.combine(s.z, s.d, len(s.active), s.n)
}

// activate adds c, given its d and z.
func (s *Solver) activate(c constraint, freeLength float64) {
	s.factor.add(s.d, s.z, freeLength)
	s.active = append(s.active, c)
	s.isActive[c.id] = true
	s.version++
	if c.id < s.n {
		// Exact zeros keep the variable on its bound.
		for i := len(s.active); i < s.n; i++ {
			s.factor.j[i*s.n+c.id] = 0
		}
	}
}

func (s *Solver) deactivate(k int) {
	s.isActive[s.active[k].id] = false
	s.active = slices.Delete(s.active, k, k+1)
	s.factor.remove(k)
	s.version++
	s.steps++
	freed := s.factor.row(len(s.active))
	for _, c := range s.active {
		if c.id < s.n {
			freed[c.id] = 0
		}
	}
}

// save records the active rows, so that restore can tell which have changed.
func (s *Solver) save(p *Problem) {
	for k, c := range s.active {
		if c.id >= s.n {
			copy(s.saved[k*s.n:], s.coefficients(p, c.id))
		}
	}
}

// carry fits a constraint of the last problem to p, if it is still there.
func (s *Solver) carry(p *Problem, c *constraint) bool {
	switch row := c.id - s.n; {
	case row >= len(p.B):
		return false
	case row >= 0:
		c.equality = p.equal(row)
		if c.sign < 0 && !c.equality {
			return false
		}
	default:
		c.equality = p.Low[c.id] == p.High[c.id]
	}
	return !math.IsInf(s.limit(p, *c), 0)
}

// restore makes the last active set that of p. The factor is kept as far as its
// normals are unchanged, and rebuilt now and then to shed rounding.
func (s *Solver) restore(p *Problem) {
	n := s.n
	for id := range n + len(p.B) {
		s.isActive[id], s.norm[id], s.widened[id] = false, -1, 0
	}
	s.version++
	kept := 0
	if !s.stale && s.factor.updates < 4*n+16 {
		for ; kept < len(s.active); kept++ {
			c := &s.active[kept]
			if !s.carry(p, c) || c.id >= n && !slices.Equal(s.coefficients(p, c.id), s.saved[kept*n:(kept+1)*n]) {
				break
			}
			s.isActive[c.id] = true
		}
	}
	if kept == 0 {
		s.factor.reset(&s.metric)
	}
	s.stale, s.factor.q = false, kept
	s.previous = append(s.previous[:0], s.active[kept:]...)
	s.active = s.active[:kept]
	// Bounds go first: they are cheap to add, and outlast changes of the rows.
	for _, bounds := range [...]bool{true, false} {
		for _, c := range s.previous {
			if (c.id < n) != bounds || !s.carry(p, &c) {
				continue
			}
			s.transform(p, c)
			if free := s.freeLength(); free > doubtful*s.length(p, c.id) {
				s.direction()
				s.activate(c, free)
			}
		}
	}
}
