package branch

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

var programmes = flag.Int("programmes", 1500, "the number of random programmes")

type watch struct {
	t       *testing.T
	optimum float64
}

// Node checks that the bound holds at every moment.
func (w watch) Node(t *Tree) bool {
	if lower := t.Lower(); lower > w.optimum+1e-6*(1+math.Abs(w.optimum)) {
		w.t.Errorf("after %d nodes the bound is %v, above the optimum %v", t.Nodes, lower, w.optimum)
		return false
	}
	return true
}

// mixed is a small programme: min cost'x with a x <= b and x from 0 to high, whose first variables are whole.
type mixed struct {
	whole      int
	cost, high []float64
	a          [][]float64
	b          []float64
}

func randomMixed(r *rand.Rand) mixed {
	p, decimals := mixed{whole: 1 + r.IntN(6)}, []float64{1, 10, 1e9}[r.IntN(3)]
	number := func() float64 { return math.Round(5*r.NormFloat64()*decimals) / decimals }
	n := p.whole + r.IntN(2)*r.IntN(3)
	var inside []float64
	for range n {
		p.cost, p.high = append(p.cost, number()), append(p.high, float64([]int{1, 1, 2, 4}[r.IntN(4)]))
		inside = append(inside, r.Float64()*p.high[len(inside)])
	}
	for range 1 + r.IntN(5) {
		row := make([]float64, n)
		for j := range row {
			row[j] = number() * float64(min(r.IntN(4), 1))
		}
		side := math.Round((linalg.Dot(row, inside)+2*r.Float64())*decimals) / decimals
		if r.IntN(5) == 0 { // a big M
			row[r.IntN(p.whole)] = -1e4
		}
		p.a, p.b = append(p.a, row), append(p.b, side)
	}
	return p
}

// complete returns the best value with the whole variables as in x, by gonum's simplex.
func (p mixed) complete(x []float64) float64 {
	free, m := len(p.cost)-p.whole, len(p.a)
	value, b := linalg.Dot(x, p.cost), slices.Concat(p.b, p.high[p.whole:])
	a := mat.NewDense(m+free, 2*free+m, nil)
	for i, row := range p.a {
		if b[i] -= linalg.Dot(x, row); free == 0 && b[i] < -1e-9 {
			return math.Inf(1)
		}
		for j := range free {
			a.Set(i, j, row[p.whole+j])
			a.Set(m+j, j, 1)
		}
	}
	if free == 0 {
		return value
	}
	for i := range m + free {
		a.Set(i, free+i, 1)
	}
	rest, _, err := lp.Simplex(slices.Concat(p.cost[p.whole:], make([]float64, m+free)), a, b, 1e-11, nil)
	if err != nil {
		return math.Inf(1)
	}
	return value + rest
}

func (p mixed) enumerate(x []float64) float64 {
	if len(x) == p.whole {
		return p.complete(x)
	}
	best := math.Inf(1)
	for value := 0.0; value <= p.high[len(x)]; value++ {
		best = min(best, p.enumerate(append(x, value)))
	}
	return best
}

func (p mixed) load(t *Tree, l *Linear, goal Goal) {
	var whole []int32
	for j := range int32(p.whole) {
		whole = append(whole, j)
	}
	n := len(p.cost)
	l.Cost, l.Low, l.High = p.cost, slices.Concat(make([]float64, n), slices.Repeat([]float64{math.Inf(-1)}, len(p.b))), slices.Concat(p.high, p.b)
	l.Rows.Reset()
	for _, row := range p.a {
		for j, value := range row {
			l.Rows.Add(int32(j), value)
		}
		l.Rows.EndRow()
	}
	l.Load(t, whole, nil)
	t.Begin(l, l.Low[:n], l.High[:n], goal)
}

var exhaustive = Goal{Absolute: 1e-7, Nodes: math.MaxInt, Enough: math.Inf(-1)}

func TestAgainstEnumeration(t *testing.T) {
	var tree Tree
	var l Linear
	infeasible := 0
	for seed := range uint64(*programmes) {
		p := randomMixed(rand.New(rand.NewPCG(seed, 1)))
		want := p.enumerate(nil)
		p.load(&tree, &l, exhaustive)
		if status := tree.Solve(watch{t, want}); status != Solved {
			t.Fatalf("seed %d: the status is %v", seed, status)
		}
		if math.IsInf(want, 1) {
			if infeasible++; tree.Lower() != want {
				t.Errorf("seed %d: the bound is %v where there is no plan", seed, tree.Lower())
			}
		} else if got := p.complete(tree.Best[:p.whole]); !(math.Abs(got-want) < 1e-6 && math.Abs(tree.Upper-want) < 1e-6 && tree.Lower() > want-1e-6) {
			t.Errorf("seed %d: the plan is worth %v, between %v and %v, but the optimum is %v", seed, got, tree.Lower(), tree.Upper, want)
		}
	}
	if infeasible == 0 || infeasible > *programmes/3 {
		t.Errorf("%d had no plan", infeasible)
	}
}

// knapsack has profits close to its weights, which makes it hard, and its optimum by dynamic programming.
func knapsack(seed uint64, n int) (p mixed, optimum float64) {
	r := rand.New(rand.NewPCG(seed, 2))
	p = mixed{whole: n, a: make([][]float64, 1), b: []float64{float64(25 * n)}}
	best := make([]float64, 25*n+1)
	for range n {
		weight := 20 + r.IntN(80)
		profit := float64(weight) + 10 + r.Float64()
		p.cost, p.high, p.a[0] = append(p.cost, -profit), append(p.high, 1), append(p.a[0], float64(weight))
		for room := len(best) - 1; room >= weight; room-- {
			best[room] = min(best[room], best[room-weight]-profit)
		}
	}
	return p, best[len(best)-1]
}

func TestAFullMemoryGoesDepthFirst(t *testing.T) {
	busiest := 0
	for seed := range uint64(5) {
		p, want := knapsack(seed, 35)
		var l Linear
		tree := Tree{nodes: nodes{room: 400}}
		p.load(&tree, &l, exhaustive)
		if tree.Solve(watch{t, want}) != Solved || math.Abs(tree.Upper-want) > 1e-6 || tree.Lower() < want-1e-6 || len(tree.nodes.list) > 400 {
			t.Errorf("seed %d: from %v to %v in %d nodes, but the optimum is %v", seed, tree.Lower(), tree.Upper, len(tree.nodes.list), want)
		}
		busiest = max(busiest, len(tree.nodes.list))
	}
	if busiest < 300 {
		t.Errorf("the memory never filled: %d nodes", busiest)
	}
}

func TestALimitLeavesAPlanAndABound(t *testing.T) {
	p, want := knapsack(1, 60)
	var tree Tree
	var l Linear
	goal := exhaustive
	goal.Nodes = 3
	p.load(&tree, &l, goal)
	if tree.Solve(watch{t, want}) != Halted || !(tree.Lower() <= want && want <= tree.Upper && tree.Upper < 0.9*want) {
		t.Errorf("from %v to %v, but the optimum is %v", tree.Lower(), tree.Upper, want)
	}
	goal.Nodes = 500
	if allocations := testing.AllocsPerRun(2, func() {
		l.Load(&tree, l.whole, nil)
		tree.Begin(&l, l.Low[:60], l.High[:60], goal)
		tree.Solve(quiet{})
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

type quiet struct{}

func (quiet) Node(*Tree) bool { return true }
