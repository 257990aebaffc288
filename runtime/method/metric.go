package method

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

// Metric is the variable metric of Uryasev (1986), x ← x − Hg, for models whose only constraints are bounds.
// It learns the directions of a narrow valley, at O(n²) time a step. The paper form is
//
//	H ← H + β g′(Hg)ᵀH / (|g′||Hg|),   β = 0.03
//
// for the next gradient g′. That H may lose definiteness, so the robust form keeps a factor, H = BBᵀ:
//
//	v = Bᵀg,  u = Bᵀg′,   B ← B(I + β(uvᵀ + vuᵀ)/(2|u||v|)),   β = 0.1/√(1 + s/100)
type Metric struct {
	Options
}

// maxMetric is the most decisions for which Metric keeps its matrix.
const maxMetric = 4096

// Bind implements solve.Method.
func (m Metric) Bind(p *search.Problem) (search.Searcher, error) {
	n := len(p.Low)
	if n > maxMetric {
		return nil, fmt.Errorf("metric holds at most %d decisions and the model has %d; auto and sqg have no limit", maxMetric, n)
	}
	w, err := newProjectedWalk("metric", p, m.Options, Box)
	if err != nil {
		return nil, err
	}
	w.recursion = &metric{walk: w, matrix: vector(n * n), v: vector(n), u: vector(n), force: vector(n)}
	return w, nil
}

type metric struct {
	*walk
	// matrix is B, or in the paper form H, by rows.
	matrix, u, v []float64
	// force holds the bounds' multipliers.
	force []float64
}

func (m *metric) row(i int) []float64 { return m.matrix[i*len(m.x) : (i+1)*len(m.x)] }

// reset keeps the shape of a learned factor, and gives it back the size of a first step.
func (m *metric) reset(warm bool) {
	clear(m.force)
	if warm && m.Form == Robust {
		if size := m.size(); size > 0 && linalg.Finite(size) {
			floats.Scale(math.Sqrt(m.rho/size), m.matrix)
			return
		}
	}
	clear(m.matrix)
	for i, h := range m.weight {
		m.row(i)[i] = m.rho * h
		if m.Form == Robust {
			m.row(i)[i] = math.Sqrt(m.rho * h)
		}
	}
}

// size is the mean of H's diagonal in the walk's units, which stands for the step size.
func (m *metric) size() float64 {
	sum := 0.0
	for i, h := range m.weight {
		if m.Form == Robust {
			sum += floats.Dot(m.row(i), m.row(i)) / h
		} else {
			sum += math.Abs(m.row(i)[i])
		}
	}
	return sum / float64(len(m.x))
}

func (m *metric) advance() bool {
	if m.Form == Paper {
		return m.advanceAsPublished()
	}
	m.reduce(m.v)
	for i, x := range m.x {
		m.target[i] = x - floats.Dot(m.row(i), m.v)
		if m.force[i] > 0 {
			m.target[i] = m.High[i]
		} else if m.force[i] < 0 {
			m.target[i] = m.Low[i]
		}
	}
	m.clamp(m.target)
	shrink, ok := m.move()
	if !ok {
		return false
	}
	if m.gain(m.point.G) != 0 {
		m.reduce(m.u)
		m.dilate(0.1 / math.Sqrt(1+float64(m.steps)/100))
	}
	size := m.size()
	if m.setRho(shrink * size); m.rho != size {
		floats.Scale(math.Sqrt(m.rho/size), m.matrix)
	}
	return true
}

// reduce writes Bᵀ(g + force), with the forces that keep x − Bv within the bounds. That is the projection in the
// metric; clipping the step would bias the answer. The forces come from coordinate ascent on the dual, started warm.
func (m *metric) reduce(v []float64) {
	const sweeps = 30
	clear(v)
	for i, g := range m.point.G {
		floats.AddScaled(v, g+m.force[i], m.row(i))
	}
	for range sweeps {
		progress := 0.0
		for i, x := range m.x {
			if math.IsInf(m.Low[i], -1) && math.IsInf(m.High[i], 1) {
				continue
			}
			row := m.row(i)
			stiffness := floats.Dot(row, row)
			free := x - floats.Dot(row, v) + m.force[i]*stiffness
			force := (free - min(max(free, m.Low[i]), m.High[i])) / stiffness
			if change := force - m.force[i]; change != 0 && linalg.Finite(change) {
				floats.AddScaled(v, change, row)
				m.force[i] = force
				progress += change * change * stiffness
			}
		}
		if progress <= 1e-8*floats.Dot(v, v) {
			return
		}
	}
}

// dilate stretches B along u+v and squeezes it along u−v.
func (m *metric) dilate(beta float64) {
	lengths := math.Sqrt(floats.Dot(m.u, m.u) * floats.Dot(m.v, m.v))
	if lengths < 1e-100 {
		return
	}
	rate := beta / (2 * lengths)
	for i := range m.x {
		row := m.row(i)
		alongU, alongV := rate*floats.Dot(row, m.u), rate*floats.Dot(row, m.v)
		for j := range row {
			row[j] += alongU*m.v[j] + alongV*m.u[j]
		}
	}
}

func (m *metric) advanceAsPublished() bool {
	const beta = 0.03
	for i, x := range m.x {
		m.v[i] = floats.Dot(m.row(i), m.point.G)
		m.target[i] = x - m.v[i]
	}
	m.clamp(m.target)
	shrink, ok := m.move()
	if !ok {
		return false
	}
	if lengths := math.Sqrt(floats.Dot(m.point.G, m.point.G) * floats.Dot(m.v, m.v)); lengths > 1e-100 {
		clear(m.u)
		for i, v := range m.v {
			floats.AddScaled(m.u, v, m.row(i))
		}
		for i, g := range m.point.G {
			floats.AddScaled(m.row(i), beta*g/lengths, m.u)
		}
	}
	if shrink < 1 {
		floats.Scale(shrink, m.matrix)
	}
	m.setRho(m.size())
	return true
}
