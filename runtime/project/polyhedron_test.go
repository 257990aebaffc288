package project

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestRandomPolyhedra(t *testing.T) {
	for seed := range trials {
		rng := seeded(seed)
		in := randomPolyhedron(rng, 2+rng.IntN(40), 2+rng.IntN(20))
		for k, construct := range []constructor{NewPolyhedron, newDualOnly} {
			p := in.projector(t, construct)
			for _, distance := range []float64{3, 1e3, 1e9, 1} {
				in.scatter(rng, distance)
				if err := in.verify(p, Done); err != nil {
					t.Errorf("seed %d, projector %d, distance %g: %v", seed, k, distance, err)
				}
			}
		}
		in.contradict(rng, math.Pow(10, -5*rng.Float64()))
		for k, construct := range []constructor{NewPolyhedron, newDualOnly} {
			if err := in.verify(in.projector(t, construct), Empty); err != nil {
				t.Errorf("seed %d, projector %d, empty set: %v", seed, k, err)
			}
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for seed := range trials / 3 {
		rng := seeded(seed)
		factor := func() float64 { return math.Pow(1e6, float64(rng.IntN(3)-1)) }
		in := randomPolyhedron(rng, 2+rng.IntN(40), 1+rng.IntN(10))
		in.randomWeights(rng, 10)
		want, _, _ := in.project(in.projector(t, NewPolyhedron))
		unit, objective := make([]float64, len(want)), factor()
		for j := range unit {
			u := factor()
			unit[j], in.y[j], in.Low[j], in.High[j] = u, in.y[j]/u, in.Low[j]/u, in.High[j]/u
			in.weight[j] *= objective / (u * u)
		}
		for i := range in.B {
			f := factor()
			in.B[i] *= f
			for e := in.Start[i]; e < in.Start[i+1]; e++ {
				in.A[e] *= f * unit[in.Column[e]]
			}
		}
		for k, construct := range []constructor{NewPolyhedron, newDualOnly} {
			x, _, status := in.project(in.projector(t, construct))
			floats.Mul(x, unit)
			if off := floats.Distance(x, want, math.Inf(1)); status != Done || !(off < 1e-8) {
				t.Errorf("seed %d, projector %d: %v, off by %g", seed, k, status, off)
			}
		}
	}
}

// structured returns one set of each large kind, with about 100*size variables.
func structured(seed, size int) map[string]*instance {
	rng := seeded(seed)
	side := int(math.Sqrt(float64(size)))
	return map[string]*instance{
		"row":        longRows(rng, 100*size, 1),
		"long rows":  longRows(rng, 100*size, 4),
		"simplices":  simplices(rng, 10*size, false),
		"groups":     smallGroups(10 * size),
		"capacities": simplices(rng, 10*size, true),
		"transport":  transport(rng, 5*side, 20*side, false),
		"balanced":   transport(rng, 10*side, 10*side, true),
		"network":    network(rng, 5*side),
	}
}

func TestStructuredSets(t *testing.T) {
	for seed := range trials / 300 {
		for name, in := range structured(seed, 1+seed%6*4) {
			rng := seeded(seed)
			if seed%3 > 0 {
				in.randomWeights(rng, math.Pow(1e3, float64(seed%3)))
			}
			p := in.projector(t, NewPolyhedron)
			for _, distance := range []float64{0.1, 1, 100, 1e9, 0} {
				in.scatter(rng, distance)
				if err := in.verify(p, Done); err != nil {
					t.Errorf("%s, seed %d, distance %g: %v", name, seed, distance, err)
				}
			}
			in.scatter(rng, 1)
			in.contradict(rng, 0.01)
			if err := in.verify(in.projector(t, NewPolyhedron), Empty); err != nil {
				t.Errorf("%s, seed %d, empty set: %v", name, seed, err)
			}
		}
	}
}

func TestTenThousandGroups(t *testing.T) {
	rng := seeded(1)
	for _, in := range []*instance{simplices(rng, 10_000, false), smallGroups(10_000), simplices(rng, 10_000, true)} {
		in.scatter(rng, 1)
		if err := in.verify(in.projector(t, NewPolyhedron), Done); err != nil {
			t.Errorf("%d rows: %v", len(in.B), err)
		}
	}
}

func TestShortSupplyIsEmpty(t *testing.T) {
	for _, shortfall := range []float64{0.1, 1e-4, 1e-8} {
		for _, balanced := range []bool{false, true} {
			rng := seeded(1)
			in := transport(rng, 20, 50, true)
			in.scatter(rng, 1)
			for i := 50; i < 70; i++ {
				in.B[i] *= 1 - shortfall
				in.Equal[i] = balanced
			}
			if err := in.verify(in.projector(t, NewPolyhedron), Empty); err != nil {
				t.Errorf("shortfall %g, balanced %v: %v", shortfall, balanced, err)
			}
		}
	}
}

func TestSlackReconcilesRedundantRows(t *testing.T) {
	for seed := range 200 {
		rng := seeded(seed)
		in := transport(rng, 2+seed%25, 3+2*(seed%25), true)
		in.scatter(rng, 1)
		for i := range in.B {
			in.B[i] += 1e-8 * rng.Float64()
			in.Slack = append(in.Slack, 2e-8)
		}
		if err := in.verify(in.projector(t, NewPolyhedron), Done); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestOversizedGroupIsRefused(t *testing.T) {
	const rows = 5000
	in := newInstance(rows+1, 0, 1)
	for i := range int32(rows) {
		in.addRow([]int32{i, rows}, nil, 1, false)
	}
	if _, err := NewPolyhedron(len(in.y), &in.Pattern); err == nil || !strings.Contains(err.Error(), "limit for one connected group is 2000 variables") {
		t.Errorf("got %v", err)
	}
}

func TestResetRepeatsBitsAndNothingAllocates(t *testing.T) {
	for name, in := range structured(1, 2) {
		rng := seeded(1)
		p := in.projector(t, NewPolyhedron)
		in.scatter(rng, 1e6)
		far := slices.Clone(in.y)
		in.scatter(rng, 1)
		first, multipliers, _ := in.project(p)
		x := make([]float64, len(first))
		allocations := testing.AllocsPerRun(1, func() {
			p.Project(x, far, nil, &in.Set, nil)
			p.Reset()
			p.Project(x, in.y, nil, &in.Set, multipliers)
		})
		if allocations != 0 || !slices.Equal(x, first) {
			t.Errorf("%s: %v allocations, same bits: %v", name, allocations, slices.Equal(x, first))
		}
	}
}

// A warm projection alternates between two points 1% apart.
func BenchmarkProject(b *testing.B) {
	sets := structured(1, 1000)
	sets["network"] = network(seeded(1), 50)
	sets["million"], sets["five"] = longRows(seeded(1), 1_000_000, 1), longRows(seeded(1), 5, 1)
	for name, in := range sets {
		for _, start := range []string{"warm", "cold", "far"} {
			b.Run(fmt.Sprintf("%s/%d/%s", name, len(in.y), start), func(b *testing.B) {
				rng := seeded(2)
				p := in.projector(b, NewPolyhedron)
				if in.scatter(rng, 1); start == "far" {
					in.scatter(rng, 1e9)
				}
				x, y, next := slices.Clone(in.y), in.y, slices.Clone(in.y)
				for j := range next {
					next[j] += 0.01 * rng.NormFloat64()
				}
				if start == "warm" {
					p.Project(x, next, nil, &in.Set, nil)
				}
				for b.Loop() {
					if start != "warm" {
						p.Reset()
					}
					if status := p.Project(x, y, nil, &in.Set, nil); status != Done {
						b.Fatal(status)
					}
					y, next = next, y
				}
			})
		}
	}
}
