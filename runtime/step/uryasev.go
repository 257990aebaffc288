package step

import "math"

// Uryasev is the practical rule of Uryasev (1986), formulas (22) to (24). With T the move's gain:
//
//	z ← z + wD(|T| − z)
//	ρ ← ρ · clamp(exp(w(T/z · ln A + [T ≤ 0] ln U)), 1/4, 3)
//
// The paper has w = 1, under which ρ falls geometrically and the search freezes short of the optimum.
// The robust form has w = 1/(1 + k/5) after k moves without gain, and takes T per unit of ρ. Its z has a growing
// memory, because a short one mutes rare large losses, and skewed noise would then raise ρ without end.
type Uryasev struct {
	// A is the growth on a typical gain, above 1. The default is 1.5; in the paper form 2.
	A float64
	// U is the extra shrinkage on a move without gain, at most 1. The default is 0.9; in the paper form 0.8.
	U float64
	// D is the weight of the newest gain in z, at most 1. The default is 0.25; in the paper form 0.2.
	D float64
}

// Control implements Rule.
func (r Uryasev) Control(_ int, paper bool) (Control, error) {
	standard := Uryasev{A: 1.5, U: 0.9, D: 0.25}
	if paper {
		standard = Uryasev{A: 2, U: 0.8, D: 0.2}
	}
	var err error
	return &uryasev{
		logA:  math.Log(option(&err, "a of uryasev", r.A, standard.A, 1, math.Inf(1))),
		logU:  math.Log(option(&err, "u of uryasev", r.U, standard.U, 0, 1)),
		d:     option(&err, "d of uryasev", r.D, standard.D, 0, 1),
		paper: paper,
	}, err
}

type uryasev struct {
	logA, logU, d float64
	paper         bool

	typical, losses float64
}

func (c *uryasev) Reset(float64) { c.typical, c.losses = 0, 0 }

func (c *uryasev) Next(m *Move) float64 {
	gain, exponent, weight := m.Gain, 0.0, 1/(1+c.losses/5)
	if !c.paper {
		gain /= m.Rho
	}
	c.typical += weight * c.d * (math.Abs(gain) - c.typical)
	if c.typical > 0 {
		exponent = gain / c.typical * c.logA
	}
	if m.Gain <= 0 {
		exponent += c.logU
		if !c.paper {
			c.losses++
		}
	}
	return m.Rho * min(max(math.Exp(weight*exponent), 0.25), 3)
}
