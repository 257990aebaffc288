package step

// Constant keeps the first step size. The iterates then never settle, and only their average nears the optimum.
type Constant struct{}

// Control implements Rule.
func (Constant) Control(int, bool) (Control, error) { return constant{}, nil }

type constant struct{}

func (constant) Reset(float64) {}

func (constant) Next(m *Move) float64 { return m.Rho }
