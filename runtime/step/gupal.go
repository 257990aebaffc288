package step

import "math"

// Gupal follows Gupal and Mirzoakhmedov (1978), who control the step size by the norm of an averaged gradient.
// With G the move's direction:
//
//	v ← v + (G − v)/K,   m ← m + (|G|² − m)/K
//
// Once K moves have passed and |v|² ≤ m/K, so that v is no longer than noise would make it, the step size is halved
// and the averages begin anew. The robust form also doubles K.
type Gupal struct {
	// K is the first memory of the averages, in moves. The default is 20.
	K int
}

// Control implements Rule.
func (r Gupal) Control(n int, paper bool) (Control, error) {
	var err error
	first := option(&err, "k of gupal", float64(r.K), 20, 0, math.Inf(1))
	return &gupal{first: first, paper: paper, mean: make([]float64, n)}, err
}

type gupal struct {
	first float64
	paper bool

	memory, moves, square float64
	mean                  []float64
}

func (c *gupal) Reset(float64) { c.begin(c.first) }

func (c *gupal) begin(memory float64) {
	c.memory, c.moves, c.square = memory, 0, 0
	clear(c.mean)
}

func (c *gupal) Next(m *Move) float64 {
	weight := 1 / c.memory
	for i, g := range m.Direction {
		c.mean[i] += weight * (g - c.mean[i])
	}
	c.square += weight * (squaredNorm(m.Direction) - c.square)
	c.moves++
	if c.moves < c.memory || squaredNorm(c.mean) > weight*c.square {
		return m.Rho
	}
	if c.paper {
		c.begin(c.memory)
	} else {
		c.begin(2 * c.memory)
	}
	return m.Rho / 2
}
