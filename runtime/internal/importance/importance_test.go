package importance

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/runtime/vec"
)

// event is a value of a scenario, with its true mean.
type event struct {
	dimensions int
	value      func(z []float64) float64
	mean       float64
	// noise is the relative error that 16,384 weighted scenarios may have.
	noise float64
}

func (e *event) values(dst *vec.Block, z []vec.Block) {
	point := make([]float64, len(z))
	for lane := range dst {
		for j := range point {
			point[j] = max(-Reach, min(z[j][lane], Reach))
		}
		dst[lane] = e.value(point)
	}
}

func (*event) Admit(blocks int) int { return blocks }

func (e *event) Score(_, _ int, dst *vec.Block, z []vec.Block) bool {
	e.values(dst, z)
	vec.Affine(dst, dst, 100/e.mean, 0)
	return true
}

func holds(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func total(z []float64, term func(float64) float64) (sum float64) {
	for _, at := range z {
		sum += term(at)
	}
	return sum
}

// scaledSum is standard normal.
func scaledSum(z []float64) float64 {
	return total(z, func(at float64) float64 { return at }) / math.Sqrt(float64(len(z)))
}

func failures(n int, p float64, least int) *event {
	edge := -distuv.UnitNormal.Quantile(p)
	return &event{
		dimensions: n, mean: distuv.Binomial{N: float64(n), P: p}.Survival(float64(least - 1)), noise: 0.09,
		value: func(z []float64) float64 {
			return holds(total(z, func(at float64) float64 { return holds(at > edge) }) >= float64(least))
		},
	}
}

func events() map[string]*event {
	beyond := func(z []float64) float64 { return holds(scaledSum(z) > 4.5) }
	regions := func(count int) *event {
		return &event{dimensions: 5 * count, mean: float64(count) * survival(4.5), noise: 0.06, value: func(z []float64) (hit float64) {
			for k := range count {
				hit += beyond(z[5*k:][:5])
			}
			return hit
		}}
	}
	exponential := func(at float64) float64 { return -math.Log(survival(at)) }
	triple := failures(3, 0.02, 3)
	return map[string]*event{
		"a sum":          {dimensions: 20, value: beyond, mean: survival(4.5), noise: 0.015},
		"a long sum":     {dimensions: 150, value: beyond, mean: survival(4.5), noise: 0.045},
		"a short sum":    {dimensions: 40, value: func(z []float64) float64 { return beyond(z[7:10]) }, mean: survival(4.5), noise: 0.06},
		"a common event": {dimensions: 20, value: func(z []float64) float64 { return holds(scaledSum(z) > 1.645) }, mean: survival(1.645), noise: 0.0045},
		"a difference": {dimensions: 20, mean: survival(5.5), noise: 0.015, value: func(z []float64) float64 {
			return holds(scaledSum(z[:10])-scaledSum(z[10:]) > 5.5*math.Sqrt2)
		}},
		"both sides":  {dimensions: 20, value: func(z []float64) float64 { return holds(math.Abs(scaledSum(z)) > 4.5) }, mean: 2 * survival(4.5), noise: 0.03},
		"two regions": regions(2),
		"ten regions": regions(10),
		"a sphere": {dimensions: 20, mean: distuv.ChiSquared{K: 20}.Survival(65), noise: 0.15, value: func(z []float64) float64 {
			return holds(total(z, func(at float64) float64 { return at * at }) > 65)
		}},
		"high exponentials": {dimensions: 20, mean: distuv.Gamma{Alpha: 20, Beta: 1}.Survival(48), noise: 0.09, value: func(z []float64) float64 {
			return holds(total(z, exponential) > 48)
		}},
		"low exponentials": {dimensions: 50, mean: distuv.Gamma{Alpha: 50, Beta: 1}.CDF(24), noise: 0.09, value: func(z []float64) float64 {
			return holds(total(z, exponential) < 24)
		}},
		"a product of lognormals": {dimensions: 12, value: func(z []float64) float64 { return math.Exp(3 * scaledSum(z)) }, mean: math.Exp(4.5), noise: 0.015},
		"Pareto claims": {dimensions: 10, mean: 30, noise: 0.03, value: func(z []float64) float64 {
			return total(z, func(at float64) float64 { return math.Pow(survival(at), -1/1.5) })
		}},
		"three of three":  triple,
		"three among 30":  {dimensions: 30, value: func(z []float64) float64 { return triple.value(z[11:14]) }, mean: triple.mean, noise: 0.03},
		"six of six":      failures(6, 0.1, 6),
		"two of 12":       failures(12, 1e-4, 2),
		"four of 30":      failures(30, 0.001, 4),
		"eight of 100":    failures(100, 0.01, 8),
		"any one of 50":   failures(50, 1e-6, 1),
		"one of only one": failures(1, 1e-9, 1),
	}
}

// A fit may be poor now and then, but must then say that the sample is too small.
func TestFittedProposalsEstimateRareEvents(t *testing.T) {
	for name, e := range events() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const seeds, blocks = 6, 256
			p := NewProposal(nil, e.dimensions)
			f, z := NewFitter(nil, nil, p, e), make([]vec.Block, e.dimensions)
			var errors []float64
			for seed := range uint64(seeds) {
				needs := f.Fit(Request{Key: seed, Size: blocks * vec.Size, Interval: 1, Wide: e.mean != survival(1.645)})
				if e.mean < 1e-4 && needs.Plain < 1/e.mean {
					t.Errorf("seed %d: a plain sample of %.0f is said to do", seed, needs.Plain)
				}
				if needs.Weighted > blocks*vec.Size {
					continue
				}
				var weight, y vec.Block
				sum, weights := 0.0, 0.0
				for block := range blocks {
					p.Draw(z, &weight, seed, block, false)
					e.values(&y, z)
					sum, weights = sum+vec.Dot(&weight, &y), weights+vec.Sum(&weight)
				}
				errors = append(errors, sum/weights/e.mean-1)
			}
			mean, sd := stat.MeanStdDev(errors, nil)
			if len(errors) < seeds-2 || sd > e.noise || math.Abs(mean) > 4*sd/math.Sqrt(seeds)+1e-4 {
				t.Errorf("the relative errors are %.2g", errors)
			}
		})
	}
}

func TestStressReachesBothTailsOfEveryDimension(t *testing.T) {
	var z vec.Block
	for dimension := range 2000 {
		if Stress(&z, 7, dimension, 2000, 0); vec.Largest(&z) < 6.5 || vec.Smallest(&z) > -6.5 || z[Median] != 0 {
			t.Fatalf("dimension %d runs from %v to %v", dimension, vec.Smallest(&z), vec.Largest(&z))
		}
	}
}
