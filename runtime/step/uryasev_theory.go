package step

import "math"

// UryasevTheory is rule (9) of Uryasev (1986), for which the paper proves convergence. With T the move's gain:
//
//	ρ ← min(Max, ρ · A^(T − Delta·ρ))
//
// The step size tends to 1/(s·Delta·ln A) after s moves. As published the exponent carries the objective's units.
// The robust form divides T by the gain that the first moves predict, measures the ρ in the exponent against the
// first step size, and changes ρ by a factor of 1/4 to 3 at most.
type UryasevTheory struct {
	// A is the base, above 1. The default is 1.05.
	A float64
	// Delta is the pull towards zero. The default is 1.
	Delta float64
	// Max caps the step size. The default is no cap; in the paper form, the first step size.
	Max float64
}

// Control implements Rule.
func (r UryasevTheory) Control(_ int, paper bool) (Control, error) {
	var err error
	return &uryasevTheory{
		logA:  math.Log(option(&err, "a of uryasev_theory", r.A, 1.05, 1, math.Inf(1))),
		delta: option(&err, "delta of uryasev_theory", r.Delta, 1, 0, math.Inf(1)),
		limit: option(&err, "max of uryasev_theory", r.Max, math.Inf(1), 0, math.Inf(1)),
		paper: paper,
	}, err
}

type uryasevTheory struct {
	logA, delta, limit float64
	paper              bool

	first, moves, square float64
}

func (c *uryasevTheory) Reset(first float64) { c.first, c.moves, c.square = first, 0, 0 }

func (c *uryasevTheory) Next(m *Move) float64 {
	if c.paper {
		limit := c.limit
		if math.IsInf(limit, 1) {
			limit = c.first
		}
		return min(limit, m.Rho*math.Exp(c.logA*(m.Gain-c.delta*m.Rho)))
	}
	c.moves++
	c.square += (squaredNorm(m.Direction) - c.square) / min(c.moves, 100)
	exponent := -c.delta * m.Rho / c.first
	if unit := c.first * c.square; unit > 0 {
		exponent += m.Gain / unit
	}
	return min(c.limit, m.Rho*min(max(math.Exp(c.logA*exponent), 0.25), 3))
}

func squaredNorm(v []float64) float64 {
	sum := 0.0
	for _, e := range v {
		sum += e * e
	}
	return sum
}
