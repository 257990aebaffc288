package step

// Harmonic is the sequence of Robbins and Monro, delayed: ρ = ρ₀ · 10/(10 + s) after s moves.
// The paper form is ρ₀/(1 + s).
type Harmonic struct{}

// Control implements Rule.
func (Harmonic) Control(_ int, paper bool) (Control, error) {
	c := newHarmonic(paper)
	return &c, nil
}

type harmonic struct {
	delay, place float64
}

func newHarmonic(paper bool) harmonic {
	if paper {
		return harmonic{delay: 1}
	}
	return harmonic{delay: 10}
}

func (c *harmonic) Reset(float64) { c.place = c.delay }

// Next scales the step size that was used, so that a step which the method had to shorten stays short.
func (c *harmonic) Next(m *Move) float64 {
	c.place++
	return m.Rho * (c.place - 1) / c.place
}
