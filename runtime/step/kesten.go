package step

// Kesten is the rule of Kesten (1958): a harmonic sequence that advances only when the direction turns back.
//
//	ρ = ρ₀ · 10/(10 + k)   after k moves with Turn < 0
//
// The paper form takes the plain sequence ρ₀/(1 + k).
type Kesten struct{}

// Control implements Rule.
func (Kesten) Control(_ int, paper bool) (Control, error) {
	return &kesten{harmonic: newHarmonic(paper)}, nil
}

type kesten struct{ harmonic }

func (c *kesten) Next(m *Move) float64 {
	if m.Turn < 0 {
		return c.harmonic.Next(m)
	}
	return m.Rho
}
