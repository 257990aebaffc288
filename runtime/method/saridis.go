package method

// Scaling says how SQG weighs the decisions against each other as it goes.
type Scaling uint8

const (
	// NoScaling keeps the weights that the search began with.
	NoScaling Scaling = iota
	// Saridis shifts weight to the decisions whose last move fell short, as Uryasev (1986) adapts it from Saridis.
	Saridis
)

// saridis keeps shares h that sum to 1:
//
//	h ← h + w(l − h)/2
//
// where l is spread evenly over the decisions with g·dx < 0, or over all if there are none. The paper has w = 1;
// the robust form damps it as step.Uryasev does. The projection uses the same weights, or it would bias the answer.
type saridis struct {
	*walk
	base, share []float64
	losses      float64
}

func (s *saridis) reset(warm bool) {
	n := float64(len(s.x))
	s.losses = 0
	if !warm {
		fill(s.share, 1/n)
	}
	for i, h := range s.weight {
		s.base[i] = h
		if s.Rho == 0 {
			// The pilot's step size is for shares of 1.
			s.base[i] *= n
		}
		s.weight[i] = s.base[i] * s.share[i]
	}
}

func (s *saridis) adapt(gain float64) {
	n, short := float64(len(s.x)), 0.0
	for i, g := range s.point.G {
		if g*(s.x[i]-s.last[i]) < 0 {
			short++
		}
	}
	rate, floor := 0.5/(1+s.losses/5), 1e-3/n
	if s.Form == Paper {
		floor = 1e-12
	} else if gain <= 0 {
		s.losses++
	}
	for i, g := range s.point.G {
		goal := 0.0
		if short == 0 {
			goal = 1 / n
		} else if g*(s.x[i]-s.last[i]) < 0 {
			goal = 1 / short
		}
		s.share[i] = max(s.share[i]+rate*(goal-s.share[i]), floor)
		s.weight[i] = s.base[i] * s.share[i]
	}
}
