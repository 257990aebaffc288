// Package iterate is the state that the solvers of a sample share: the best point so far, called the centre, the trial
// point, the constraints linearised at the centre, an exact penalty function, and the model's scales. It finds a start
// and restores feasibility.
package iterate

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// Iterate is a search's place on a problem.
type Iterate struct {
	*saa.Problem
	// X is the centre, where the functions are Here. Candidate is the trial point, where they are Trial.
	X, Multipliers, Candidate []float64
	Here, Trial, Spare        *search.Point
	Step                      []float64
	// S and Y are the secant pair: the move to the trial point, and the change of the Lagrangian's gradient over it.
	S, Y []float64
	// Current says that the latest evaluation had gradients and was at the centre or close to it.
	Current bool
	// Epoch changes whenever the centre or the sample does. A certificate is good for one epoch.
	Epoch int
	// Diverging is the decision that ran away.
	Diverging int

	// Nonlinear and Statistical say whether there is such a row. NonconvexRows says that one is not proved convex, and
	// WhollyConvex that the objective and all rows are.
	Nonlinear, Statistical, NonconvexRows, WhollyConvex bool

	// Metric is told of new scales and samples. Cuts, if set, hears of every evaluation of a convex problem.
	Metric Learner
	Cuts   Cuts

	Linearisation
	merit
	scales
	progress
	saved []float64 // a point to return to
	share float64   // of the step, in the latest Place
	// stretched counts the doublings of the smoothing while feasibility is restored.
	stretched int
}

// Learner is what keeps a curvature.
type Learner interface {
	// Forget returns to the Diagonal of the scales, and Resample drops what holds only on the last sample.
	Forget()
	Resample()
}

// Cuts keeps tangent planes, relative to the centre.
type Cuts interface {
	// Add takes the tangents at the end of a step from the centre, and Shift follows the centre along one.
	Add(at *search.Point, step []float64)
	Shift(step []float64)
	Clear()
	// ToRows sets Step to the shortest after which no cut of a row is violated, or the multipliers to a proof that there is none.
	ToRows() project.Status
}

// New allocates an iterate. X and Multipliers are the caller's to set.
func New(p *saa.Problem) (*Iterate, error) {
	n, rows := len(p.Low), len(p.Rows)
	floats := func(size int) []float64 { return arena.Dense[float64](p.Arena, size) }
	it := &Iterate{
		Problem: p, Here: p.NewPoint(), Trial: p.NewPoint(), Spare: p.NewPoint(),
		Candidate: floats(n), Step: floats(n), S: floats(n), Y: floats(n), saved: floats(n),
		merit:  merit{Penalty: floats(rows), Band: floats(rows)},
		scales: scales{Diagonal: floats(n), outgrown: make([]bool, n)},
	}
	for _, row := range p.Rows {
		it.Nonlinear = it.Nonlinear || row.Form != model.Linear
		it.Statistical = it.Statistical || row.Form == model.Statistical
	}
	return it, it.allocate(p.Problem)
}

// Classify reads what the present data proves. With proved, the model is known to be convex whatever its parts say.
func (it *Iterate) Classify(proved bool) {
	it.NonconvexRows = false
	for _, row := range it.Rows {
		it.NonconvexRows = it.NonconvexRows || !row.Convex && !proved
	}
	it.WhollyConvex = proved || it.Convex && !it.NonconvexRows
}

// Place sets the trial point at a share of the step. A step to a bound ends on it exactly.
func (it *Iterate) Place(share float64) {
	it.share = share
	it.Team.Sum((*placing)(it), len(it.X))
}

// placing is the loop of Place.
type placing Iterate

func (it *placing) Over(from, to int) team.Sums {
	share, centre := it.share, it.X[from:to]
	n := len(centre)
	step, low, high, candidate, s := it.Step[from:][:n], it.Low[from:][:n], it.High[from:][:n], it.Candidate[from:][:n], it.S[from:][:n]
	for i, x := range centre {
		move := share * step[i]
		at := x + move
		switch {
		case move <= low[i]-x:
			at = low[i]
		case move >= high[i]-x, at > high[i]:
			at = high[i]
		case at < low[i]:
			at = low[i]
		}
		candidate[i], s[i] = at, at-x
	}
	return team.Sums{}
}

// Derive writes the functions and their gradients at x, and reports whether they are all numbers.
func (it *Iterate) Derive(x []float64, out *search.Point) bool {
	it.Evaluate(x, true, out)
	sum := out.F
	for i, finite := 0, linalg.AllFinite(out.G); !finite && i < len(out.G); i++ {
		if g := out.G[i]; !linalg.Finite(g) {
			out.G[i] = it.tame(x, i, g, it.own)
		}
		sum += 0 * out.G[i]
	}
	for row, c := range out.C {
		sum += 0 * c
		for e := it.Pattern.Start[row]; it.Rows[row].Form != model.Linear && e < it.Pattern.Start[row+1]; e++ {
			if !linalg.Finite(out.J[e]) {
				out.J[e] = it.tame(x, int(it.Pattern.Column[e]), out.J[e], it.RowScale(row, x, out.J))
			}
			sum += 0 * out.J[e]
		}
	}
	it.Current = linalg.Finite(sum)
	return it.Current
}

// tame makes finite an infinite slope that only presses a decision against its bound, as a root of a cost does at zero.
func (it *Iterate) tame(x []float64, i int, slope, scale float64) float64 {
	const steepness = 1e3 // far above any slope that would move the decision
	if slope > 0 && x[i] == it.Low[i] || slope < 0 && x[i] == it.High[i] || it.Low[i] == it.High[i] {
		if tamed := steepness * scale / it.Size[i]; tamed > 0 && linalg.Finite(tamed) {
			return math.Copysign(tamed, slope)
		}
	}
	return slope
}

// collectsCuts reports whether every evaluation yields cuts that hold everywhere.
func (it *Iterate) collectsCuts() bool { return it.Cuts != nil && it.WhollyConvex }

// CutHere adds the tangents at the centre.
func (it *Iterate) CutHere() {
	clear(it.S)
	it.Cuts.Add(it.Here, it.S)
}

func (it *Iterate) clearCuts() {
	if it.Cuts != nil {
		it.Cuts.Clear()
	}
}

// nearby is the share of the objective by which a trial point may be worse and still stand in for the centre.
const nearby = 0.02

// Try evaluates the trial point and sets Y. It reports whether the model is defined there.
func (it *Iterate) Try() bool {
	if !it.Derive(it.Candidate, it.Trial) {
		return false
	}
	linalg.AxpyTo(it.Y, -1, it.Here.G, it.Trial.G)
	if it.Nonlinear {
		it.AddRows(it.Y, it.Trial.J, it.Multipliers, 1)
		it.AddRows(it.Y, it.Here.J, it.Multipliers, -1)
	}
	if it.collectsCuts() {
		it.Cuts.Add(it.Trial, it.S)
	}
	// The noise at a point that is much worse says nothing of the centre's.
	it.Current = it.Trial.F-it.Here.F <= nearby*math.Abs(it.Here.F)+it.Noise.Objective
	return true
}

// Recentre evaluates the centre afresh.
func (it *Iterate) Recentre() saa.Ending {
	if !it.Derive(it.X, it.Here) {
		if it.Halted() {
			return saa.Halted
		}
		return saa.Undefined
	}
	if it.collectsCuts() {
		it.CutHere()
	}
	it.SetBands()
	return saa.Settled
}

// Resample evaluates the centre on a new sample or new data.
func (it *Iterate) Resample() saa.Ending {
	it.clearCuts()
	it.Metric.Resample()
	it.Epoch++
	return it.Recentre()
}

// Accept makes the trial point the centre and ends an iteration.
func (it *Iterate) Accept() saa.Ending {
	copy(it.X, it.Candidate)
	it.Here, it.Trial = it.Trial, it.Here
	if it.Epoch++; it.Cuts != nil {
		it.Cuts.Shift(it.S)
	}
	if it.Nonlinear {
		it.SetBands()
	}
	if !it.Next(it.X, it.Here.F, math.Sqrt(linalg.Dot(it.S, it.S))) {
		return saa.Halted
	}
	if it.diverges() {
		return saa.Diverged
	}
	return saa.Settled
}

// Improve is Accept for a check, which sends the search back to work if all is well.
func (it *Iterate) Improve() saa.Ending {
	if end := it.Accept(); end != saa.Settled {
		return end
	}
	return saa.Improved
}

// Certify returns a certificate at the centre.
func (it *Iterate) Certify(end saa.Ending, gap float64, evidence search.Evidence) saa.Certificate {
	if end > saa.Stalled {
		return saa.Ended(end)
	}
	if !linalg.Finite(gap) {
		gap, evidence = math.Inf(1), search.None
	}
	upper := it.Merit(it.Here)
	return saa.Certificate{Ending: end, Upper: upper, Lower: upper - gap, Evidence: evidence}
}
