package lift

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/interior"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

const decisions = 4

// formula is a term on a tape beside its plain value.
type formula struct {
	tape.Term
	at func(x []float64) float64
}

func begin(t *tape.Tape, low, high []float64) (pool []formula) {
	t.Begin(low, high, len(low), nil, 1<<22)
	for j := range low {
		pool = append(pool, formula{t.Slots[j], func(x []float64) float64 { return x[j] }})
	}
	return pool
}

func linear(t *tape.Tape, r *rand.Rand, pool []formula) formula {
	constant, mark := r.NormFloat64(), t.Mark()
	parts, weights := make([]formula, 1+r.IntN(4)), make([]float64, 0, 4)
	t.Push(tape.Term{Shift: constant})
	for k := range parts {
		parts[k], weights = pool[r.IntN(len(pool))], append(weights, float64(r.IntN(5)-1)/2)
		t.Push(parts[k].Times(weights[k]))
	}
	return formula{t.Sum(mark), func(x []float64) float64 {
		sum := constant
		for k, part := range parts {
			sum += weights[k] * part.at(x)
		}
		return sum
	}}
}

// random returns a formula whose parts read one another, on decisions between 0.5 and 2.
func random(t *tape.Tape, r *rand.Rand, kinks bool) formula {
	pool := begin(t, []float64{0.5, 0.5, 0.5, 0.5}, []float64{2, 2, 2, 2})
	for range 1 + r.IntN(6) {
		a, b, x := linear(t, r, pool), linear(t, r, pool), pool[r.IntN(decisions)]
		unary := func(term tape.Term, f func(float64) float64, of formula) formula {
			return formula{term, func(x []float64) float64 { return f(of.at(x)) }}
		}
		var f formula
		switch k := r.IntN(11); {
		case k == 0:
			f = a
		case k == 1:
			f = formula{t.Mul(a.Term, b.Term), func(x []float64) float64 { return a.at(x) * b.at(x) }}
		case k == 2:
			f = unary(t.Exp(t.Tanh(a.Term)), func(v float64) float64 { return math.Exp(math.Tanh(v)) }, a)
		case k == 3:
			f = unary(t.Log(x.Term), math.Log, x)
		case k == 4:
			f = unary(t.Sqrt(x.Term), math.Sqrt, x)
		case k == 5:
			f = formula{t.Div(a.Term, x.Term), func(at []float64) float64 { return a.at(at) / x.at(at) }}
		case k == 6:
			f = unary(t.Sin(a.Term), math.Sin, a)
		case k == 7 && kinks:
			f = unary(t.Abs(a.Term), math.Abs, a)
		case k == 8 && kinks:
			f = formula{t.Max(a.Term, b.Term), func(x []float64) float64 { return max(a.at(x), b.at(x)) }}
		case k == 9 && kinks:
			f = formula{t.Min(a.Term, b.Term), func(x []float64) float64 { return min(a.at(x), b.at(x)) }}
		default:
			f = unary(t.Mul(a.Term, a.Term), linalg.Square, a)
		}
		pool = append(pool, f)
	}
	return linear(t, r, pool[decisions:])
}

func point(r *rand.Rand) []float64 {
	x := make([]float64, decisions)
	for j := range x {
		x[j] = 0.6 + 1.3*r.Float64()
	}
	return x
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

// lagrangian returns the value, the gradient, and the Hessian times a direction, for multipliers of 1.
func lagrangian(p *Programme, z, direction []float64) (value float64, gradient, bend []float64) {
	ones := make([]float64, len(p.C))
	linalg.Fill(ones, 1)
	p.Evaluate(z)
	p.Differentiate(1, ones)
	value, gradient, bend = p.F+linalg.Dot(ones, p.C), append([]float64(nil), p.G...), make([]float64, len(z))
	for i := range p.C {
		p.Gradients.AddRow(i, 1, gradient)
	}
	for e, h := range p.Hessian.Value {
		i, j := p.Hessian.Row[e], p.Hessian.Column[e]
		if bend[i] += h * direction[j]; i != j {
			bend[j] += h * direction[i]
		}
	}
	for k, weight := range p.Weights {
		p.Gradients.AddRow(len(p.C)+k, weight*p.Gradients.Times(len(p.C)+k, direction), bend)
	}
	return value, gradient, bend
}

func TestValuesAndDerivatives(t *testing.T) {
	var graph tape.Tape
	var p Programme
	lifted := 0
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 1))
		f := random(&graph, r, seed%2 == 0)
		if !p.Lift(&graph, Function{Term: f.Term}, nil, 1<<20) {
			if seed%2 == 1 {
				t.Errorf("seed %d: a smooth formula has no programme", seed)
			}
			continue
		}
		lifted++
		x, z, direction := point(r), make([]float64, len(p.Low)), make([]float64, len(p.Low))
		if p.Extend(z, x); !p.Evaluate(z) || !near(p.F, f.at(x), 1e-9) {
			t.Errorf("seed %d: the value is %v, not %v", seed, p.F, f.at(x))
		}
		const h = 1e-6
		for j := range direction {
			direction[j] = r.NormFloat64()
		}
		_, gradient, bend := lagrangian(&p, z, direction)
		linalg.Axpy(h, direction, z)
		above, slopeAbove, _ := lagrangian(&p, z, direction)
		linalg.Axpy(-2*h, direction, z)
		below, slopeBelow, _ := lagrangian(&p, z, direction)
		if got, want := linalg.Dot(gradient, direction), (above-below)/(2*h); !near(got, want, 1e-4) {
			t.Errorf("seed %d: the slope is %v, not %v", seed, got, want)
		}
		for j, got := range bend {
			if want := (slopeAbove[j] - slopeBelow[j]) / (2 * h); !near(got, want, 1e-4) {
				t.Errorf("seed %d: the curvature is %v, not %v", seed, got, want)
			}
		}
	}
	if lifted < 2000 {
		t.Errorf("only %d formulas were lifted", lifted)
	}
}

type unwatched struct{}

func (unwatched) Next([]float64, float64, float64) bool { return true }
func (unwatched) Halted() bool                          { return false }

func minimise(t *testing.T, s *interior.Solver, p *Programme, x []float64) interior.Result {
	t.Helper()
	if !s.Load(&p.Programme, linalg.Budget{Entries: 1e7, Work: 1e10}) {
		t.Fatal("over the budget")
	}
	z := make([]float64, len(p.Low))
	p.Extend(z, x)
	return s.Solve(z, 1e-8, false, unwatched{})
}

// What is proved convex must be so at random points, and no such point may beat the solution. Epigraphs must be tight there.
func TestProofsOfConvexityHold(t *testing.T) {
	var graph tape.Tape
	var p Programme
	var s interior.Solver
	proved, solved := 0, 0
	for seed := range uint64(4000) {
		r := rand.New(rand.NewPCG(seed, 2))
		f := random(&graph, r, true)
		if !p.Lift(&graph, Function{Term: f.Term}, nil, 1<<20) || !p.Proved {
			continue
		}
		proved++
		result := minimise(t, &s, &p, point(r))
		if result.Status == interior.Solved {
			if solved++; !near(result.Objective, f.at(s.Z), 1e-6) {
				t.Errorf("seed %d: the programme's value is %v, and the formula's %v", seed, result.Objective, f.at(s.Z))
			}
		}
		for range 20 {
			a, b := point(r), point(r)
			ends := (f.at(a) + f.at(b)) / 2
			linalg.Axpy(1, b, a)
			linalg.Scale(0.5, a)
			if middle := f.at(a); middle > ends+1e-9*(1+math.Abs(ends)) || result.Status == interior.Solved && middle < result.Objective-result.Gap-1e-9 {
				t.Fatalf("seed %d: the value is %v between ends of %v, and the solution is %+v", seed, middle, ends, result)
			}
		}
	}
	if proved < 800 || solved < proved*99/100 {
		t.Errorf("%d were proved convex, and %d solved", proved, solved)
	}
}

func TestQuadraticsAreJudgedByTheirMatrix(t *testing.T) {
	for cross, convex := range map[float64]bool{1.9: true, 2: true, -2: true, 2.01: false} {
		var graph tape.Tape
		var p Programme
		x := begin(&graph, []float64{-1, -1}, []float64{1, 1})
		a, b := x[0].Term, x[1].Term
		f := graph.Add(graph.Mul(a, graph.Add(a, b.Times(cross))), graph.Mul(b, b))
		if !p.Lift(&graph, Function{Term: f}, nil, 1000) || p.Proved != convex {
			t.Errorf("a (a + %v b) + b b: proved %v", cross, p.Proved)
		}
	}
}

// Multiplied out, the levels of a store would fill half of a square matrix.
func TestARecursionStaysBanded(t *testing.T) {
	const n = 2000
	var graph tape.Tape
	var p Programme
	var level, cost tape.Term
	var rows []Function
	high := make([]float64, n)
	linalg.Fill(high, 2)
	for _, x := range begin(&graph, make([]float64, n), high) {
		level, cost = graph.Add(level, x.Term), graph.Add(cost, graph.Mul(x.Term, x.Term))
		level.Shift--
		rows = append(rows, Function{Term: level.Times(-1)})
	}
	if !p.Lift(&graph, Function{Term: cost}, rows, 1<<22) || len(p.Gradients.Column) > 8*n {
		t.Fatalf("%d entries", len(p.Gradients.Column))
	}
	var s interior.Solver
	if r := minimise(t, &s, &p, make([]float64, n)); r.Status != interior.Solved || !near(r.Objective, n, 1e-7) {
		t.Errorf("%+v, but making one a period costs %d", r, n)
	}
}

// Problem 71 of Hock and Schittkowski (1981) is not convex, and has a curved equality.
func TestANonconvexProgramme(t *testing.T) {
	var graph tape.Tape
	var p Programme
	var sum, squares tape.Term
	x, product := begin(&graph, []float64{1, 1, 1, 1}, []float64{5, 5, 5, 5}), tape.Term{Shift: 1}
	for _, v := range x {
		sum, squares, product = graph.Add(sum, v.Term), graph.Add(squares, graph.Mul(v.Term, v.Term)), graph.Mul(product, v.Term)
	}
	objective := graph.Add(graph.Mul(graph.Mul(x[0].Term, x[3].Term), graph.Sub(sum, x[3].Term)), x[2].Term)
	rows := []Function{{Term: graph.Sub(tape.Term{Shift: 25}, product)}, {Term: graph.Sub(squares, tape.Term{Shift: 40}), Equal: true}}
	if !p.Lift(&graph, Function{Term: objective}, rows, 1000) || p.Proved {
		t.Fatal("no programme, or a false proof")
	}
	var s interior.Solver
	if r := minimise(t, &s, &p, []float64{1, 5, 5, 1}); r.Status != interior.Solved || !near(r.Objective, 17.0140173, 1e-7) {
		t.Errorf("%+v", r)
	}
}
