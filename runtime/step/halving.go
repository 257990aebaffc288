package step

// Halving is rule (15) of Pflug (1983), for exact gradients: halve the step size whenever a move passes the
// minimum along its line. Noise makes it halve on about every second move.
type Halving struct{}

// Control implements Rule.
func (Halving) Control(int, bool) (Control, error) { return halving{}, nil }

type halving struct{}

func (halving) Reset(float64) {}

func (halving) Next(m *Move) float64 {
	if m.Gain <= 0 {
		return m.Rho / 2
	}
	return m.Rho
}
