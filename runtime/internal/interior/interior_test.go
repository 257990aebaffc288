package interior

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

var plantings = flag.Int("plantings", 300, "the number of planted programmes in each test")

type watch struct{ halted bool }

func (w watch) Next([]float64, float64, float64) bool { return !w.halted }
func (w watch) Halted() bool                          { return w.halted }

var inf = math.Inf(1)

// planted is a convex QP that was built around its solution.
type planted struct {
	QP
	z, units []float64
	optimum  float64
}

// plant draws a solution, its active set and multipliers, and sets the costs that make them optimal. It varies the
// size, the units, the degeneracy and the curvature, and adds what data from the field has: bounds that stand in for
// infinity, constants that are only rounding, and rows that repeat others.
func plant(r *rand.Rand) *planted {
	n := 1 + r.IntN([]int{4, 30, 200}[r.IntN(3)])
	m, orders := r.IntN(3*n/2+1), []float64{0, 2, 8}[r.IntN(3)]
	degenerate, spread := []float64{0, 0.3}[r.IntN(2)], []float64{0, 3}[r.IntN(2)]
	magnitude := func(orders float64) float64 { return math.Pow(10, orders*(r.Float64()-0.5)) }
	price := func() float64 {
		if r.Float64() < degenerate {
			return 0
		}
		return magnitude(spread)
	}
	p, units, money := &planted{z: make([]float64, n)}, make([]float64, n), magnitude(2*orders)
	p.units = units
	p.Size(n, make([]bool, m))
	p.Gradients.Reset()
	for j := range n {
		units[j], p.Low[j], p.High[j] = magnitude(orders), -inf, inf
		switch p.z[j] = units[j] * magnitude(spread); r.IntN(8) {
		case 0, 1, 2:
			p.z[j], p.Low[j], p.Cost[j] = 0, 0, price()*money/units[j]
		case 3:
			p.Low[j], p.High[j], p.Cost[j] = 0, p.z[j], -price()*money/units[j]
		case 4:
			p.Low[j] = 0
		case 5:
			p.Low[j], p.High[j] = -1e-15*units[j], 1e12*units[j]
		}
	}
	for i := range m {
		unit, multiplier := magnitude(orders), price()
		if i > 0 && r.IntN(20) == 0 {
			columns, values := p.Gradients.Row(i - 1)
			for e, j := range columns {
				p.Gradients.Add(j, 3*values[e])
			}
			multiplier = 0
		} else {
			for _, j := range slices.Sorted(slices.Values(r.Perm(n)[:min(n, 1+r.IntN(6))])) {
				p.Gradients.Add(int32(j), r.NormFloat64()*unit/units[j])
			}
		}
		p.Gradients.EndRow()
		switch p.Right[i] = p.Gradients.Times(i, p.z); r.IntN(4) {
		case 0:
			p.Equal[i], multiplier = true, multiplier*r.NormFloat64()
		case 1:
			p.Right[i], multiplier = p.Right[i]+unit*magnitude(spread), 0
		case 2:
			p.Right[i] += 1e-15 * unit
		}
		p.Gradients.AddRow(i, -multiplier*money/unit, p.Cost)
	}
	ridge := []float64{0, 0, 1e-10, 1}[r.IntN(4)]
	for j := 0; j < n && ridge > 0; j++ {
		p.Hessian.Add(int32(j), int32(j), ridge*r.Float64()*money/(units[j]*units[j]))
	}
	for range r.IntN(2) * r.IntN(n+1) {
		for _, j := range slices.Sorted(slices.Values(r.Perm(n)[:1+r.IntN(min(n, 20))])) {
			p.Gradients.Add(int32(j), r.NormFloat64()/units[j])
		}
		p.Gradients.EndRow()
		p.Weights = append(p.Weights, money*magnitude(2*spread))
	}
	linear := slices.Clone(p.Cost)
	clear(p.Cost)
	p.Evaluate(p.z)
	for j, g := range p.G {
		p.Cost[j] = linear[j] - g
	}
	p.Evaluate(p.z)
	// The constant keeps the optimum well above the rounding of its terms.
	p.Constant = money + 1e-3*linalg.AbsDot(p.Cost, p.z) - p.F
	p.Evaluate(p.z)
	p.optimum = p.F
	return p
}

func solve(t *testing.T, s *Solver, p *Programme, start []float64, warm bool) Result {
	t.Helper()
	if !s.Load(p, linalg.Budget{Entries: 1e8, Work: 1e11}) {
		t.Fatal("over the budget")
	}
	return s.Solve(start, 1e-8, warm, watch{})
}

func (p *planted) violation(z []float64) (worst float64) {
	p.Evaluate(z)
	for i, c := range p.C {
		if p.Equal[i] {
			c = math.Abs(c)
		}
		worst = max(worst, c/(p.Gradients.AbsTimes(i, z)+p.Gradients.AbsTimes(i, p.z)+1e-3*p.Gradients.AbsTimes(i, p.units)))
	}
	return worst
}

func TestPlantedOptima(t *testing.T) {
	var s Solver
	short, iterations := 0, 0
	for seed := range uint64(*plantings) {
		p := plant(rand.New(rand.NewPCG(seed, 1)))
		r := solve(t, &s, &p.Programme, make([]float64, len(p.z)), false)
		iterations += r.Iterations
		switch {
		case r.Status == Stalled || r.Status == Solved && r.Gap > 1e-5*p.optimum:
			short++
			t.Logf("seed %d: %+v, optimum %v", seed, r, p.optimum)
		case r.Status != Solved:
			t.Errorf("seed %d: %+v", seed, r)
		}
		if r.Status != Solved {
			continue
		}
		if violation := p.violation(s.Z); violation > 1e-7 || p.F-p.optimum > r.Gap+1e-9*p.optimum {
			t.Errorf("seed %d: %+v, but the optimum is %v and the violation %g", seed, r, p.optimum, violation)
		}
	}
	if t.Logf("%d short, %d iterations each", short, iterations / *plantings); short > *plantings/100 {
		t.Errorf("%d of %d fell short", short, *plantings)
	}
}

// addRow appends a constraint to a programme with no weighted rows.
func (p *planted) addRow(dense []float64, right float64) {
	for j, value := range dense {
		if value != 0 {
			p.Gradients.Add(int32(j), value)
		}
	}
	p.Gradients.EndRow()
	p.Right, p.C, p.Equal = append(p.Right, right), append(p.C, 0), append(p.Equal, false)
}

func plantLP(seed uint64) (*planted, *rand.Rand) {
	for r := rand.New(rand.NewPCG(seed, 2)); ; {
		if p := plant(r); len(p.Weights)+len(p.Hessian.Row) == 0 && linalg.AbsDot(p.Cost, p.z) > 0 {
			return p, r
		}
	}
}

// A row that asks for better than the optimum makes a programme infeasible, by a margin that takes many rows to see.
func TestInfeasibility(t *testing.T) {
	var s Solver
	missed := 0
	for seed := range uint64(*plantings) {
		p, _ := plantLP(seed)
		p.addRow(p.Cost, linalg.Dot(p.Cost, p.z)-0.01*linalg.AbsDot(p.Cost, p.z))
		switch r := solve(t, &s, &p.Programme, make([]float64, len(p.z)), false); {
		// Far enough out, the margin is lost in the rows' terms. The gap then says that the point is of no use.
		case r.Status == Stalled, r.Status == Solved && r.Gap > 1e-4*math.Abs(r.Objective):
			missed++
			t.Logf("seed %d: %+v", seed, r)
		case r.Status != Infeasible || s.Multipliers[len(p.C)-1] <= 0:
			t.Errorf("seed %d: %+v, with the multiplier %v on the row at fault", seed, r, s.Multipliers[len(p.C)-1])
		}
	}
	if t.Logf("%d missed", missed); missed > *plantings/30 {
		t.Errorf("%d of %d were not proved infeasible", missed, *plantings)
	}
}

// A new variable that copies a free one, but for less, makes a programme unbounded.
func TestUnboundedness(t *testing.T) {
	var s Solver
	missed := 0
	for seed := range uint64(*plantings) {
		p, _ := plantLP(seed)
		free := slices.IndexFunc(p.Low, func(low float64) bool { return low == -inf })
		if free < 0 || p.Cost[free] == 0 {
			continue
		}
		var wider linalg.Matrix
		wider.Reset()
		for i := range p.C {
			columns, values := p.Gradients.Row(i)
			wider.Column, wider.Value = append(wider.Column, columns...), append(wider.Value, values...)
			if e := slices.Index(columns, int32(free)); e >= 0 {
				wider.Add(int32(len(p.z)), values[e])
			}
			wider.EndRow()
		}
		p.Gradients, p.Low, p.High, p.G = wider, append(p.Low, 0), append(p.High, inf), append(p.G, 0)
		p.Cost = append(p.Cost, p.Cost[free]-0.01*math.Abs(p.Cost[free]))
		switch r := solve(t, &s, &p.Programme, make([]float64, len(p.G)), false); r.Status {
		case Stalled:
			missed++
			t.Logf("seed %d: %+v", seed, r)
		case Unbounded:
		default:
			t.Errorf("seed %d: %+v", seed, r)
		}
	}
	if t.Logf("%d missed", missed); missed > *plantings/30 {
		t.Errorf("%d of %d were not proved unbounded", missed, *plantings)
	}
}

func TestWarmSolvesAreRightAndQuicker(t *testing.T) {
	var warm, cold Solver
	warmSteps, coldSteps := 0, 0
	for seed := range uint64(*plantings / 3) {
		r := rand.New(rand.NewPCG(seed, 3))
		p := plant(r)
		start := make([]float64, len(p.z))
		solve(t, &warm, &p.Programme, start, false)
		// All right sides grow alike, which keeps the rows consistent.
		linalg.Scale(1.01, p.Right)
		linalg.Scale(1.01, p.High)
		linalg.Scale(1.01, p.Low)
		got, want := solve(t, &warm, &p.Programme, start, true), solve(t, &cold, &p.Programme, start, false)
		if got.Status == Solved && want.Status == Solved && math.Abs(got.Objective-want.Objective) > 2*(got.Gap+want.Gap)+1e-7*p.optimum {
			t.Errorf("seed %d: warm %+v, cold %+v", seed, got, want)
		}
		warmSteps, coldSteps = warmSteps+got.Iterations, coldSteps+want.Iterations
	}
	if t.Logf("%d warm steps, %d cold", warmSteps, coldSteps); 4*warmSteps > 3*coldSteps {
		t.Errorf("warm solves took %d steps, and cold ones %d", warmSteps, coldSteps)
	}
}

func TestSolvingAllocatesNothingAndHalts(t *testing.T) {
	var s Solver
	p := plant(rand.New(rand.NewPCG(7, 1)))
	start := make([]float64, len(p.z))
	if allocations := testing.AllocsPerRun(3, func() { solve(t, &s, &p.Programme, start, false) }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
	if r := s.Solve(start, 1e-8, false, watch{halted: true}); r.Status != Halted || r.Iterations > 1 {
		t.Errorf("%+v", r)
	}
}
