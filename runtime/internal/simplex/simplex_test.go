package simplex

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var effort = flag.Int("effort", 1, "multiplies the number of planted programmes")

// shape says what kind of programme to plant.
type shape struct {
	columns, rows int
	density       float64
	// degenerate is the share of active bounds with no price, and of basic variables on a bound.
	degenerate float64
	// decades is the spread of the units of rows and columns.
	decades float64
	whole   bool
}

// plant builds a programme round a chosen solution and its duals, and returns its optimum.
func plant(r *rand.Rand, h shape) (*Programme, float64) {
	n, m := h.columns, h.rows
	number := func() float64 {
		if h.whole {
			return float64(1 + r.IntN(2))
		}
		return 0.1 + 2*r.Float64()
	}
	sign := func() float64 { return float64(2*r.IntN(2) - 1) }
	p := &Programme{Cost: make([]float64, n), Low: make([]float64, n+m), High: make([]float64, n+m)}
	x, unit := make([]float64, n+m), make([]float64, n+m)
	for j := range x {
		unit[j] = math.Pow(10, h.decades*(r.Float64()-0.5))
		if j < n && r.IntN(2) == 0 {
			x[j] = sign() * number() * unit[j]
		}
	}
	p.Rows.Reset()
	for i := range m {
		for j := range n {
			if r.Float64() < h.density {
				p.Rows.Add(int32(j), sign()*number()*unit[n+i]/unit[j])
			}
		}
		p.Rows.EndRow()
		x[n+i] = p.Rows.Times(i, x)
	}
	optimum := 0.0
	for j, value := range x {
		gap := func() float64 { return [...]float64{math.Inf(1), math.Inf(1), number() * unit[j]}[r.IntN(3)] }
		low, high, price := value-gap(), value+gap(), number()/unit[j]
		switch kind := r.Float64() * float64(n+m) / float64(n); {
		case kind < 0.5:
			low = value
		case kind < 0.8:
			high, price = value, -price
		case kind < 1:
			low, high, price = value, value, sign()*price
		case r.Float64() < h.degenerate:
			low, price = value, 0
		default:
			price = 0
		}
		if r.Float64() < h.degenerate {
			price = 0
		}
		if p.Low[j], p.High[j], optimum = low, high, optimum+price*value; j < n {
			p.Cost[j] += price
		} else {
			p.Rows.AddRow(j-n, price, p.Cost)
		}
	}
	for j, cost := range p.Cost { // what cancels must do so exactly, or a free column would be unbounded
		if math.Abs(cost*unit[j]) < 1e-12 {
			p.Cost[j] = 0
		}
	}
	return p, optimum
}

func shapes() map[string]shape {
	return map[string]shape{
		"tiny":       {columns: 3, rows: 2, density: 0.8},
		"dense":      {columns: 30, rows: 25, density: 1},
		"sparse":     {columns: 300, rows: 150, density: 0.015},
		"tall":       {columns: 20, rows: 200, density: 0.3},
		"degenerate": {columns: 120, rows: 100, density: 0.04, degenerate: 0.7, whole: true},
		"ill-scaled": {columns: 60, rows: 50, density: 0.15, decades: 12},
		"both":       {columns: 60, rows: 60, density: 0.12, degenerate: 0.5, decades: 8, whole: true},
	}
}

// certify checks the solver's answer against the programme's own numbers: a solution with its duals, a conflict or a ray.
func certify(p *Programme, s *Solver, status Status) error {
	n, m := len(p.Cost), p.Rows.Rows()
	switch status {
	case Infeasible:
		return certifyConflict(p, s)
	case Optimal, Unbounded:
	default:
		return fmt.Errorf("the status is %v", status)
	}
	x, largest := make([]float64, n+m), 1e-6
	for j := range x {
		x[j] = s.Value(j)
		largest = max(largest, math.Abs(x[j]/s.scale[j]))
	}
	for j, value := range x {
		if j >= n {
			value = p.Rows.Times(j-n, x)
		}
		if slack := 1e-8 * largest * s.scale[j]; !(value >= p.Low[j]-slack && value <= p.High[j]+slack) {
			return fmt.Errorf("variable %d is %g, outside [%g, %g]", j, value, p.Low[j], p.High[j])
		}
	}
	if status == Unbounded {
		return certifyRay(p, s)
	}
	return certifyDuals(p, s, s.Objective())
}

// certifyDuals checks that the duals are feasible, and that they prove a bound.
func certifyDuals(p *Programme, s *Solver, bound float64) error {
	n, m := len(p.Cost), p.Rows.Rows()
	reduced, largest := append(slices.Clone(p.Cost), make([]float64, m)...), 1e-6
	for i := range m {
		reduced[n+i] = s.Reduced(n + i)
		p.Rows.AddRow(i, -reduced[n+i], reduced)
		largest = max(largest, math.Abs(reduced[n+i]*s.scale[n+i]))
	}
	for j, cost := range p.Cost {
		largest = max(largest, math.Abs(cost*s.scale[j]))
	}
	proved, terms := 0.0, 0.0
	for j, d := range reduced {
		at := p.Low[j]
		if d < 0 {
			at = p.High[j]
		}
		if math.Abs(d*s.scale[j]) < 1e-8*largest {
			at = s.Value(j)
		}
		proved, terms = proved+d*at, terms+math.Abs(d*at)+1e-3*largest*math.Abs(s.Value(j)/s.scale[j])
	}
	if !(math.Abs(proved-bound) <= 1e-8*terms+1e-13) || math.IsInf(proved, 0) {
		return fmt.Errorf("the objective is %g, but the duals prove %g", bound, proved)
	}
	return nil
}

func certifyConflict(p *Programme, s *Solver) error {
	n := len(p.Cost)
	weights, violation := s.Conflict()
	sum, least, largest := make([]float64, n), 0.0, 0.0
	for _, e := range weights {
		j := int(e.Variable)
		if largest = max(largest, math.Abs(e.Value*s.scale[j])); j < n {
			sum[j] += e.Value
		} else {
			p.Rows.AddRow(j-n, e.Value, sum)
		}
		least += min(e.Value*p.Low[j], e.Value*p.High[j])
		if p.Low[j] > p.High[j] {
			least += math.Abs(e.Value) * (p.Low[j] - p.High[j])
		}
	}
	for j, left := range sum {
		if math.Abs(left*s.scale[j]) > 1e-8*largest {
			return fmt.Errorf("the conflict leaves %g of column %d", left, j)
		}
	}
	if !(least > 0) || math.Abs(least-violation) > 1e-6*violation {
		return fmt.Errorf("the conflict is violated by %g, and is said to be by %g", least, violation)
	}
	return nil
}

func certifyRay(p *Programme, s *Solver) error {
	n := len(p.Cost)
	ray, slope, largest := make([]float64, len(p.Low)), 0.0, 0.0
	for _, e := range s.Ray() {
		ray[e.Variable], largest = e.Value, max(largest, math.Abs(e.Value/s.scale[e.Variable]))
	}
	for j, move := range ray {
		if j < n {
			slope += p.Cost[j] * move
		} else {
			move = p.Rows.Times(j-n, ray)
		}
		if slack := 1e-8 * largest * s.scale[j]; move > slack && !math.IsInf(p.High[j], 1) || move < -slack && !math.IsInf(p.Low[j], -1) {
			return fmt.Errorf("the ray meets a bound of variable %d", j)
		}
	}
	if slope >= 0 {
		return fmt.Errorf("the objective's slope on the ray is %g", slope)
	}
	return nil
}

func eachShape(t *testing.T, seeds int, test func(r *rand.Rand, p *Programme, optimum float64) error) {
	for name, h := range shapes() {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(seeds * *effort) {
				r := rand.New(rand.NewPCG(seed, 1))
				p, optimum := plant(r, h)
				if err := test(r, p, optimum); err != nil {
					t.Errorf("seed %d: %v", seed, err)
				}
			}
		})
	}
}

func near(got, want float64) error {
	if !(math.Abs(got-want) <= 1e-7*(1+math.Abs(want))) {
		return fmt.Errorf("the objective is %.12g, want %.12g", got, want)
	}
	return nil
}

func TestPlantedProgrammes(t *testing.T) {
	var s Solver
	eachShape(t, 60, func(_ *rand.Rand, p *Programme, optimum float64) error {
		s.Load(p, Room{})
		if err := certify(p, &s, s.Solve()); err != nil {
			return err
		}
		return near(s.Objective(), optimum)
	})
}

// disturb changes some bounds, costs or coefficients, in the programme and in the solver.
func disturb(r *rand.Rand, p *Programme, s *Solver) {
	for kind, count := r.IntN(5), 1+r.IntN(4); count > 0; count-- {
		switch j, i := r.IntN(len(p.Low)), r.IntN(p.Rows.Rows()); {
		case kind == 0 && j < len(p.Cost):
			p.Cost[j] *= 2 * r.NormFloat64()
			s.SetCost(j, p.Cost[j])
		case kind == 1 && p.Rows.Start[i] < p.Rows.Start[i+1]:
			e := int(p.Rows.Start[i])
			p.Rows.Value[e] *= float64(r.IntN(4))
			s.SetEntry(i, e, p.Rows.Value[e])
		case kind == 2:
			p.Low[j] = math.Inf(-1)
			s.SetBounds(j, p.Low[j], p.High[j])
		default:
			by := r.NormFloat64() * max(math.Abs(s.Value(j)), 1e-3*s.scale[j]) / 4
			p.Low[j], p.High[j] = p.Low[j]+by, p.High[j]+by*float64(r.IntN(2))
			s.SetBounds(j, p.Low[j], p.High[j])
		}
	}
}

func TestEveryWarmAnswerHasItsProof(t *testing.T) {
	var s Solver
	seen := map[Status]int{}
	eachShape(t, 30, func(r *rand.Rand, p *Programme, _ float64) error {
		s.Load(p, Room{})
		s.Solve()
		saved := make([]byte, BasisSize(len(p.Low)))
		s.Save(saved)
		s.Anchor()
		for round := range 12 {
			disturb(r, p, &s)
			switch s.Elastic = r.IntN(2) == 0; r.IntN(3) {
			case 0:
				s.Restore(saved)
			case 1:
				s.Return()
			}
			status := s.Solve()
			if _, violation := s.Conflict(); status == Unbounded && violation > 0 && s.Elastic {
				status = Infeasible
			} else if status == Infeasible && s.Elastic {
				if err := certifyDuals(p, &s, s.Objective()); err != nil {
					return fmt.Errorf("round %d, elastic: %w", round, err)
				}
			}
			if err := certify(p, &s, status); err != nil {
				return fmt.Errorf("round %d: %w", round, err)
			}
			seen[status]++
		}
		return nil
	})
	if seen[Optimal] < 100 || seen[Infeasible] < 100 || seen[Unbounded] < 100 {
		t.Errorf("the programmes ended as %v, which leaves a kind untested", seen)
	}
}

func TestRowsComeAndGo(t *testing.T) {
	var s Solver
	eachShape(t, 10, func(_ *rand.Rand, p *Programme, optimum float64) error {
		n := len(p.Cost)
		s.Load(p, Room{})
		first := Programme{Cost: p.Cost, Low: p.Low[:n], High: p.High[:n], Size: slices.Clone(s.scale[:n])}
		s.Load(&first, Room{Rows: p.Rows.Rows(), Entries: len(p.Rows.Column)})
		for i := range p.Rows.Rows() {
			if index, values := p.Rows.Row(i); !s.AddRow(index, values, p.Low[n+i], p.High[n+i]) {
				return fmt.Errorf("there is no room for row %d", i)
			}
			if i%7 == 0 {
				s.Solve()
			}
		}
		if s.AddRow(nil, nil, 0, 1) {
			return fmt.Errorf("a row was added beyond the room")
		}
		if err := certify(p, &s, s.Solve()); err != nil {
			return err
		}
		dropped := 0
		s.DropRows(func(int) bool { dropped++; return true })
		if status := s.Solve(); status != Optimal || s.Pivots > 0 || s.Rows() != p.Rows.Rows()-dropped {
			return fmt.Errorf("without %d slack rows it is %v after %d pivots, with %d rows", dropped, status, s.Pivots, s.Rows())
		}
		return near(s.Objective(), optimum)
	})
}

func TestCutoffsAndLimitsLeaveLowerBounds(t *testing.T) {
	var s Solver
	cutOff := 0
	eachShape(t, 10, func(r *rand.Rand, p *Programme, optimum float64) error {
		s.Load(p, Room{})
		s.Solve()
		s.Anchor()
		for j := range p.Cost { // branch on some basic columns
			if value := s.Value(j); s.State(j) == Basic && r.IntN(3) == 0 {
				p.Low[j] = min(value+math.Abs(value)/8, p.High[j])
				s.SetBounds(j, p.Low[j], p.High[j])
			}
		}
		after := math.Inf(1)
		if s.Solve() == Optimal {
			after = s.Objective()
		}
		s.Return()
		s.Cutoff = optimum + 0.01
		if s.Solve() == CutOff {
			if cutOff++; s.Objective() <= s.Cutoff || s.Objective() > after+1e-7 {
				return fmt.Errorf("cut off at %g by %g, where the optimum is %g", s.Cutoff, s.Objective(), after)
			}
			return certifyDuals(p, &s, s.Objective())
		}
		s.Return()
		s.Cutoff, s.Limit = math.Inf(1), 1
		if s.Solve(); s.Pivots > 1 || s.Bounding() && s.Objective() > after+1e-7 {
			return fmt.Errorf("%d pivots gave the bound %g, where the optimum is %g", s.Pivots, s.Objective(), after)
		}
		return nil
	})
	if cutOff < 10 {
		t.Errorf("only %d solves were cut off", cutOff)
	}
}

func TestHaltEndsASolve(t *testing.T) {
	var s Solver
	p, _ := plant(rand.New(rand.NewPCG(1, 1)), shapes()["sparse"])
	s.Load(p, Room{})
	s.Halt = func() bool { return true }
	if status := s.Solve(); status != Stopped || s.Pivots > 16 {
		t.Errorf("%v after %d pivots", status, s.Pivots)
	}
}

func TestTableauGivesTheBasicValues(t *testing.T) {
	var s Solver
	eachShape(t, 3, func(_ *rand.Rand, p *Programme, _ float64) error {
		s.Load(p, Room{})
		s.Solve()
		for j := range p.Low {
			if s.State(j) != Basic {
				continue
			}
			sum, terms := 0.0, s.largest*s.scale[j]
			for _, e := range s.Tableau(j) {
				term := e.Value * s.Value(int(e.Variable))
				sum, terms = sum+term, terms+math.Abs(term)
			}
			if math.Abs(sum-s.Value(j)) > 1e-9*terms {
				return fmt.Errorf("variable %d is %g, and %g by its row", j, s.Value(j), sum)
			}
		}
		return nil
	})
}

// dense returns a programme of rows at most their sides, in columns that are at least zero.
func dense(cost []float64, rows [][]float64, sides []float64) *Programme {
	p := &Programme{Cost: cost, Low: make([]float64, len(cost)), High: append(slices.Repeat([]float64{math.Inf(1)}, len(cost)), sides...)}
	p.Rows.Reset()
	for _, row := range rows {
		for j, value := range row {
			p.Rows.Add(int32(j), value)
		}
		p.Rows.EndRow()
		p.Low = append(p.Low, math.Inf(-1))
	}
	return p
}

func TestKnownTraps(t *testing.T) {
	cube, cubeCost, cubeSides := make([][]float64, 12), make([]float64, 12), make([]float64, 12)
	for i := range cube {
		cube[i] = make([]float64, 12)
		for j := range i {
			cube[i][j] = math.Ldexp(1, i-j+1)
		}
		cube[i][i], cubeCost[i], cubeSides[i] = 1, -math.Ldexp(1, 11-i), math.Pow(5, float64(i+1))
	}
	huge := dense([]float64{-1, -2, 1e9}, [][]float64{{1, 1, -1}, {0, 1, 0}}, []float64{1e-3, 4e-4})
	huge.High[0], huge.High[1] = 1e12, 1e12
	for name, c := range map[string]struct {
		p       *Programme
		optimum float64
	}{
		"Beale's cycle":         {dense([]float64{-0.75, 150, -0.02, 6}, [][]float64{{0.25, -60, -0.04, 9}, {0.5, -90, -0.02, 3}, {0, 0, 1, 0}}, []float64{0, 0, 1}), -0.05},
		"Klee and Minty's cube": {dense(cubeCost, cube, cubeSides), -math.Pow(5, 12)},
		"huge bounds and costs": {huge, -1.4e-3},
		"no rows":               {&Programme{Cost: []float64{1, -1}, Low: []float64{2, 0}, High: []float64{3, 5}}, -3},
	} {
		var s Solver
		s.Load(c.p, Room{})
		if status := s.Solve(); status != Optimal || math.Abs(s.Objective()-c.optimum) > 1e-9*math.Abs(c.optimum) {
			t.Errorf("%s: %v at %g, want %g", name, status, s.Objective(), c.optimum)
		}
	}
}

func TestSolvesAllocateNothing(t *testing.T) {
	var s Solver
	r := rand.New(rand.NewPCG(2, 1))
	p, _ := plant(r, shapes()["sparse"])
	s.Load(p, Room{Rows: 1, Entries: 1})
	saved, index, values := make([]byte, BasisSize(len(p.Low)+1)), []int32{0}, []float64{1}
	if count := testing.AllocsPerRun(5, func() {
		s.Load(p, Room{Rows: 1, Entries: 1})
		s.Solve()
		s.Save(saved)
		s.Anchor()
		disturb(r, p, &s)
		s.Return()
		s.Solve()
		s.AddRow(index, values, -1, 1)
		s.Restore(saved)
		s.Solve()
		s.DropRows(func(int) bool { return true })
	}); count > 0 {
		t.Errorf("%v allocations", count)
	}
}
