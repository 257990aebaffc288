package project

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const trials = 1500

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 2)) }

// instance is a set with a point to project on it.
type instance struct {
	Pattern
	Set
	y, weight []float64
}

// newInstance has n variables in [low, high], with y = 0 and no rows.
func newInstance(n int, low, high float64) *instance {
	return &instance{
		Pattern: Pattern{Start: []int32{0}},
		Set:     Set{Low: slices.Repeat([]float64{low}, n), High: slices.Repeat([]float64{high}, n)},
		y:       make([]float64, n),
	}
}

// addRow appends a row. Nil coefficients mean ones.
func (in *instance) addRow(columns []int32, a []float64, b float64, equal bool) {
	if a == nil {
		a = slices.Repeat([]float64{1}, len(columns))
	}
	in.Column, in.A = append(in.Column, columns...), append(in.A, a...)
	in.Start, in.B, in.Equal = append(in.Start, int32(len(in.Column))), append(in.B, b), append(in.Equal, equal)
}

func span(from, count, stride int) []int32 {
	columns := make([]int32, count)
	for k := range columns {
		columns[k] = int32(from + k*stride)
	}
	return columns
}

func (in *instance) w(j int) float64 {
	if in.weight == nil {
		return 1
	}
	return in.weight[j]
}

func (in *instance) scatter(rng *rand.Rand, distance float64) {
	for j := range in.y {
		in.y[j] = distance * rng.NormFloat64()
	}
}

func (in *instance) randomWeights(rng *rand.Rand, spread float64) {
	in.weight = make([]float64, len(in.y))
	for j := range in.weight {
		in.weight[j] = math.Pow(spread, rng.Float64()-0.5)
	}
}

type constructor func(n int, p *Pattern) (Projector, error)

// newDualOnly sends all rows to the dual method, however few they are.
func newDualOnly(n int, p *Pattern) (Projector, error) {
	g := group{rows: span(0, p.rows(), 1), columns: span(0, n, 1)}
	return &polyhedron{duals: []*dual{newDual(p, g, g.columns, maxDualWork)}}, nil
}

func (in *instance) projector(t testing.TB, construct constructor) Projector {
	t.Helper()
	p, err := construct(len(in.y), &in.Pattern)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// project works in place on a copy of y.
func (in *instance) project(p Projector) (x, multipliers []float64, status Status) {
	x, multipliers = slices.Clone(in.y), slices.Repeat([]float64{math.NaN()}, len(in.B))
	return x, multipliers, p.Project(x, x, in.weight, &in.Set, multipliers)
}

// combine returns A'multipliers and the size of its terms.
func (in *instance) combine(multipliers []float64) (sum, size []float64) {
	sum, size = make([]float64, len(in.y)), make([]float64, len(in.y))
	for i, lambda := range multipliers {
		for e := in.Start[i]; e < in.Start[i+1]; e++ {
			sum[in.Column[e]] += lambda * in.A[e]
			size[in.Column[e]] += math.Abs(lambda * in.A[e])
		}
	}
	return sum, size
}

// verify projects, and checks the conditions that prove the wanted status for a
// set whose points are of order one.
func (in *instance) verify(p Projector, want Status) error {
	x, multipliers, status := in.project(p)
	if status != want {
		return fmt.Errorf("%v, want %v", status, want)
	}
	for i, lambda := range multipliers {
		if !(lambda >= 0) && !in.Equal[i] {
			return fmt.Errorf("inequality %d has multiplier %g", i, lambda)
		}
	}
	if status == Empty {
		return in.checkRay(multipliers)
	}
	force, _ := in.combine(multipliers)
	reach, spread := 1.0, slices.Max(x)-slices.Min(x)
	for j, y := range in.y {
		reach = max(reach, math.Abs(y)/math.Sqrt(in.w(j)), math.Abs(x[j])/math.Sqrt(in.w(j)))
	}
	for j, y := range in.y {
		want := clamp(y-in.w(j)*force[j], in.Low[j], in.High[j])
		if !(math.Abs(x[j]-want) <= 1e-9*reach*math.Sqrt(in.w(j))) || x[j] < in.Low[j] || x[j] > in.High[j] {
			return fmt.Errorf("x[%d] = %g, but the multipliers give %g", j, x[j], want)
		}
	}
	for i, b := range in.B {
		off, size := -b, 1+math.Abs(b)
		for e := in.Start[i]; e < in.Start[i+1]; e++ {
			off += in.A[e] * x[in.Column[e]]
			size += math.Abs(in.A[e] * x[in.Column[e]])
		}
		if in.Equal[i] || multipliers[i] != 0 {
			off = math.Abs(off)
		}
		// Variables that stay as far out as y pass their rounding on.
		if !(off <= 1e-10*size+1e-13*spread+in.slack(int32(i))) {
			return fmt.Errorf("row %d is off by %g of %g, with multiplier %g", i, off, size, multipliers[i])
		}
	}
	return nil
}

func (in *instance) checkRay(ray []float64) error {
	least := 0.0
	sum, size := in.combine(ray)
	for j, a := range sum {
		if math.Abs(a) > 1e-10*size[j] {
			least += min(a*in.Low[j], a*in.High[j])
		}
	}
	for i, v := range ray {
		least -= v * in.B[i]
	}
	if !(least > 0) {
		return fmt.Errorf("the rows named as in conflict can be met, with %g to spare", -least)
	}
	return nil
}

// randomPolyhedron has small whole numbers, so ties, exact hits and redundant rows
// are common. It contains a known point.
func randomPolyhedron(rng *rand.Rand, n, rows int) *instance {
	in := newInstance(n, math.Inf(-1), math.Inf(1))
	inside := make([]float64, n)
	bounded, density := 1.5*rng.Float64(), 0.1+rng.Float64()
	for j := range inside {
		inside[j], in.y[j] = float64(rng.IntN(5)-2), float64(rng.IntN(13)-6)
		if rng.Float64() < bounded {
			in.Low[j] = inside[j] - float64(rng.IntN(3))
		}
		if rng.Float64() < bounded {
			in.High[j] = inside[j] + float64(rng.IntN(3))
		}
	}
	for i := range rows {
		var columns []int32
		var a []float64
		if i > 0 && rng.IntN(8) == 0 {
			k := int32(rng.IntN(i))
			columns = in.columns(k)
			for _, v := range in.A[in.Start[k]:in.Start[k+1]] {
				a = append(a, -2*v)
			}
		} else {
			for _, j := range rng.Perm(n) {
				if rng.Float64() < density {
					columns, a = append(columns, int32(j)), append(a, float64(rng.IntN(7)-3))
				}
			}
		}
		b, equal := 0.0, rng.IntN(3) == 0
		for k, j := range columns {
			b += a[k] * inside[j]
		}
		if !equal {
			b += float64(rng.IntN(3))
		}
		in.addRow(columns, a, b, equal)
	}
	if rng.IntN(2) == 0 {
		in.randomWeights(rng, 100)
	}
	return in
}

// contradict adds a row that the sum of a few others rules out by gap.
func (in *instance) contradict(rng *rand.Rand, gap float64) {
	weights, b := make([]float64, len(in.B)), -gap
	for range 1 + rng.IntN(4) {
		i := rng.IntN(len(in.B))
		weights[i]--
		b -= in.B[i]
	}
	a, _ := in.combine(weights)
	in.addRow(span(0, len(a), 1), a, b, false)
}

// simplices has one simplex of ten variables for each customer. With capacities,
// the k-th variables of all customers share a limit, and a budget covers them all.
func simplices(rng *rand.Rand, customers int, capacities bool) *instance {
	in := newInstance(10*customers, 0, math.Inf(1))
	for c := range customers {
		in.addRow(span(10*c, 10, 1), nil, 1, c%3 > 0)
	}
	if capacities {
		for k := range 10 {
			in.addRow(span(k, customers, 10), nil, float64(customers)*(0.03+0.015*float64(k)), false)
		}
		cost := make([]float64, len(in.y))
		for j := range cost {
			cost[j] = rng.Float64()
		}
		in.addRow(span(0, len(cost), 1), cost, 0.25*float64(customers), false)
	}
	return in
}

// transport ships from sources to sinks; when balanced, one of its rows is redundant.
func transport(rng *rand.Rand, sources, sinks int, balanced bool) *instance {
	in := newInstance(sources*sinks, 0, math.Inf(1))
	total := 0.0
	for k := range sinks {
		demand := 1 + rng.Float64()
		in.addRow(span(k, sources, sinks), nil, demand, true)
		total += demand
	}
	if !balanced {
		total *= 1.1
	}
	for s := range sources {
		in.addRow(span(s*sinks, sinks, 1), nil, total/float64(sources), balanced)
	}
	return in
}

// network conserves a flow on a grid of capacitated arcs that run both ways.
func network(rng *rand.Rand, side int) *instance {
	nodes := side * side
	columns, signs, supply := make([][]int32, nodes), make([][]float64, nodes), make([]float64, nodes)
	arcs := 0
	connect := func(from, to int) {
		flow := float64(rng.IntN(4)/3) * rng.Float64()
		columns[from], signs[from] = append(columns[from], int32(arcs)), append(signs[from], 1)
		columns[to], signs[to] = append(columns[to], int32(arcs)), append(signs[to], -1)
		supply[from] += flow
		supply[to] -= flow
		arcs++
	}
	for v := range nodes {
		for _, u := range []int{v + 1, v + side} {
			if u < nodes {
				connect(v, u)
				connect(u, v)
			}
		}
	}
	in := newInstance(arcs, 0, 1)
	for v := range nodes {
		in.addRow(columns[v], signs[v], supply[v], true)
	}
	return in
}

// longRows has a few dense rows over n variables.
func longRows(rng *rand.Rand, n, rows int) *instance {
	in := newInstance(n, 0, 2)
	for i := range rows {
		a, sum := make([]float64, n), 0.0
		for j := range a {
			a[j] = rng.Float64()
			sum += a[j]
		}
		in.addRow(span(0, n, 1), a, 0.2*sum, i == 1)
	}
	return in
}

// smallGroups has independent groups of ten variables with three rows each.
func smallGroups(groups int) *instance {
	in := newInstance(10*groups, 0, 1)
	for g := range groups {
		in.addRow(span(10*g, 10, 1), nil, 2, true)
		in.addRow(span(10*g, 5, 1), nil, 0.8, false)
		in.addRow(span(10*g, 5, 2), []float64{1, 2, 3, 4, 5}, 3, false)
	}
	return in
}
