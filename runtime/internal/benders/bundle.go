package benders

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// ofObjective is the row of a cut of the objective.
	ofObjective = -1
	// bundleEntries bounds the slopes of all cuts.
	bundleEntries = 1 << 21
	// rounding is the share of its terms by which a feasibility cut may be violated.
	rounding = 1e-11
)

// bundle is the cuts on the present sample.
type bundle struct {
	cuts   []cut
	slopes []float64
	clock  int
	// linear lists the model's linear rows, and sides has their right sides.
	linear []int
	sides  []float64
	// unit has the length of each decision that counts as much as any other's, if scaled.
	unit   []float64
	scaled bool
	// posed says that the master and the projection have the linear rows of the present data.
	posed bool
	// solved says that some sample has been worked on, and onVertex that the centre is a solution of the master.
	solved, onVertex bool
	// finished says that a vertex was sought on this sample.
	finished bool
	point    []float64
}

// cut says that constant + slope'x is at most the objective, or for a row at most zero.
type cut struct {
	row int
	// serial is that of a feasibility cut.
	serial   int
	constant float64
	// used is when it was made or last bound a step. inMaster says that the master has it as a row.
	used     int
	inMaster bool
}

func (s *Solver) allocateBundle() {
	n, nonlinear := len(s.Low), 0
	for row, r := range s.Rows {
		if r.Form == model.Linear {
			s.linear = append(s.linear, row)
		} else {
			nonlinear++
		}
	}
	room := max(min(5*n+100+4*min(nonlinear, n+8), bundleEntries/n), 32)
	s.cuts, s.slopes = make([]cut, 0, room), make([]float64, room*n)
	s.sides, s.unit, s.point = make([]float64, len(s.linear)), make([]float64, n), make([]float64, n)
}

func (s *Solver) slope(k int) []float64 { return s.slopes[k*len(s.X) : (k+1)*len(s.X)] }

// Clear implements iterate.Cuts.
func (s *Solver) Clear() {
	s.cuts, s.posed, s.onVertex, s.finished = s.cuts[:0], false, false, false
	s.lower, s.depth, s.share, s.trials = math.Inf(-1), 0, levelShare, 0
}

// Shift implements iterate.Cuts.
func (s *Solver) Shift([]float64) {
	s.onVertex = false
	copy(s.centre, s.latest)
}

// Add implements iterate.Cuts.
func (s *Solver) Add(at *search.Point, step []float64) {
	s.addFeasibility(step)
	before, most := len(s.cuts), cap(s.cuts)/8
	for row := range len(s.Rows) - 1 {
		if len(s.cuts)-before < most && s.Rows[row].Form != model.Linear && (at.C[row] > 0 || s.Multipliers[row] != 0 || s.factor != 0) {
			k := s.claim(row)
			s.gradient(s.slope(k), at, row)
			s.anchor(k, at.C[row])
		}
	}
	k := s.claim(ofObjective)
	s.gradient(s.slope(k), at, ofObjective)
	s.anchor(k, at.F)
	s.noteDeviations(len(s.cuts)-before, step)
}

// addFeasibility adds the known feasibility cuts that a step violates, and reports whether any was new to the bundle.
// It leaves the step's end in point, and room for the other cuts there.
func (s *Solver) addFeasibility(step []float64) bool {
	for i, x := range s.X {
		s.point[i] = x + step[i]
	}
	most := cap(s.cuts) / 8
	for cap(s.cuts)-len(s.cuts) <= 2*most {
		s.thin()
	}
	before := len(s.cuts)
	for _, c := range s.recourse.FeasibilityCuts() {
		if len(s.cuts)-before < most && s.violates(c, s.point) && !s.holds(c.Serial) {
			k := s.claim(len(s.Rows) - 1)
			copy(s.slope(k), c.Slope)
			s.cuts[k].serial, s.cuts[k].constant = c.Serial, c.Constant
		}
	}
	return len(s.cuts) > before
}

// gradient writes that of a row or of the objective.
func (s *Solver) gradient(dense []float64, at *search.Point, row int) {
	if row == ofObjective {
		copy(dense, at.G)
		return
	}
	clear(dense)
	for e := s.Pattern.Start[row]; e < s.Pattern.Start[row+1]; e++ {
		dense[s.Pattern.Column[e]] = at.J[e]
	}
}

// anchor has a cut pass through a value at the latest point, less what rounding may add.
func (s *Solver) anchor(k int, value float64) {
	s.cuts[k].constant = value - linalg.Dot(s.slope(k), s.point) - 1e-15*(math.Abs(value)+linalg.AbsDot(s.slope(k), s.point))
}

func (s *Solver) holds(serial int) bool {
	for _, c := range s.cuts {
		if c.serial == serial {
			return true
		}
	}
	return false
}

func (s *Solver) violates(c search.FeasibilityCut, x []float64) bool {
	value := c.Constant + linalg.Dot(c.Slope, x)
	if value <= 0 {
		return false
	}
	terms := math.Abs(c.Constant)
	for i, slope := range c.Slope {
		terms += math.Abs(slope) * (math.Abs(x[i]) + 1e-4*min(s.Size[i], math.Abs(s.X[i])) + 1e-6*s.Size[i])
	}
	// What the steps could not mend is let pass, as far as the row of feasibility allows.
	return value > 50*rounding*terms || value > rounding*terms && !s.holds(c.Serial)
}

// blocked reports whether some scenario is known to be infeasible at x.
func (s *Solver) blocked(x []float64) bool {
	for _, c := range s.recourse.FeasibilityCuts() {
		if s.violates(c, x) {
			return true
		}
	}
	return false
}

// claim returns the place of a new cut.
func (s *Solver) claim(row int) int {
	s.clock++
	s.cuts = append(s.cuts, cut{row: row, used: s.clock})
	return len(s.cuts) - 1
}

// thin drops the cuts that have long been of no use.
func (s *Solver) thin() {
	// The oldest third goes. Bisection on their times finds where it ends.
	before := s.clock
	for step := s.clock; step > 1; {
		step = (step + 1) / 2
		older := 0
		for _, c := range s.cuts {
			if c.used <= before-step {
				older++
			}
		}
		if older >= len(s.cuts)/3 {
			before -= step
		}
	}
	kept := 0
	for k, c := range s.cuts {
		if c.used > before || kept+len(s.cuts)-k <= len(s.cuts)/3 {
			if copy(s.slope(kept), s.slope(k)); s.replicated() {
				copy(s.deviationsOf(kept), s.deviationsOf(k))
			}
			s.cuts[kept], s.projection.moved[k] = c, kept
			kept++
		} else {
			s.projection.moved[k] = -1
		}
	}
	s.master.renumber(s, s.projection.moved[:len(s.cuts)])
	s.projection.renumber(s, len(s.cuts))
	s.cuts = s.cuts[:kept]
}

// prepare gives the master and the projection the linear rows and the scales, where those have changed.
func (s *Solver) prepare() {
	if !s.posed {
		for k, row := range s.linear {
			s.sides[k] = s.Along(row, s.Here.J, s.X) - s.Here.C[row]
		}
	}
	if !s.scaled {
		s.scale()
	}
	if !s.scaled || !s.posed {
		s.master.loaded = false
		s.projection.pose(s)
	}
	s.posed, s.scaled = true, true
}

// scale finds each decision's unit: the length over which its steepest cut changes by 1, evened out by the linear rows.
func (s *Solver) scale() {
	clear(s.unit)
	for k, c := range s.cuts {
		for i := 0; c.row == ofObjective && i < len(s.unit); i++ {
			s.unit[i] = max(s.unit[i], math.Abs(s.slope(k)[i]))
		}
	}
	typical, count := 0.0, 0.0
	for i, slope := range s.unit {
		if slope > 0 {
			typical, count = typical+math.Log(slope*s.Size[i]), count+1
		}
	}
	s.master.equilibrate(s, math.Exp(typical/max(count, 1)))
}

// ToRows implements iterate.Cuts.
func (s *Solver) ToRows() project.Status {
	s.prepare()
	if s.projection.toLevel(s, math.Inf(1)) == project.Done {
		return project.Done
	}
	m := &s.master
	if m.radius == 0 {
		m.radius = s.magnitude() / float64(len(s.X))
	}
	// The bundle has a cut of the objective, which may fall for ever, so only a box gives a point.
	if _, status := m.solve(s, math.Inf(1)); status == simplex.Infeasible {
		m.blame(s, s.Multipliers)
		return project.Empty
	}
	for radius := m.radius; radius > 0 && radius < 1e100; radius *= 8 {
		if _, status := m.solve(s, radius); status == simplex.Optimal {
			m.step(s)
			return project.Done
		} else if status != simplex.Infeasible {
			break
		}
	}
	return project.Stalled
}
