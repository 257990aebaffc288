package sample_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
	"gonum.org/v1/gonum/stat"
)

type source func(dst *vec.Block, key uint64, stream, block int)

// points returns the first n values of a stream.
func points(draw source, key uint64, stream, n int) []float64 {
	var all []float64
	for block := 0; len(all) < n; block++ {
		var u vec.Block
		draw(&u, key, stream, block)
		all = append(all, u[:]...)
	}
	return all[:n]
}

// chiScore returns the chi-squared statistic of counts that should be equal, in standard deviations.
func chiScore(counts []float64) float64 {
	mean, variance := stat.MeanVariance(counts, nil)
	return (variance/mean - 1) * math.Sqrt(float64(len(counts)-1)/2)
}

func TestKeysDiffer(t *testing.T) {
	keys := []uint64{}
	for a := range uint64(20) {
		keys = append(keys, sample.Key(a))
		for b := range uint64(20) {
			keys = append(keys, sample.Key(a, b))
			for c := range uint64(20) {
				keys = append(keys, sample.Key(a, b, c))
			}
		}
	}
	slices.Sort(keys)
	if len(slices.Compact(keys)) != 20+400+8000 {
		t.Error("two keys are equal")
	}
}

// Each pair of lanes must be independent, in the leading and in the last bits.
func TestPlainLanesAreIndependent(t *testing.T) {
	const cells = 16
	for _, scale := range []float64{cells, 1 << 32} {
		counts := make([][cells * cells]float64, vec.Size*vec.Size)
		for block := range 8000 {
			var u vec.Block
			var cell [vec.Size]int
			sample.Plain(&u, 1, 0, block)
			for i, x := range u {
				cell[i] = int(x*scale) % cells
				for j := range i {
					counts[i*vec.Size+j][cell[i]*cells+cell[j]]++
				}
			}
		}
		for i := range vec.Size {
			for j := range i {
				if score := chiScore(counts[i*vec.Size+j][:]); math.Abs(score) > 5 {
					t.Errorf("scale %g, lanes %d and %d: score %.1f", scale, i, j, score)
				}
			}
		}
	}
}

func TestPlainNeighboursAreIndependent(t *testing.T) {
	for name, step := range map[string][3]int{"key": {1, 0, 0}, "stream": {0, 1, 0}, "block": {0, 0, 1}, "diagonal": {0, 1, -1}} {
		counts := make([]float64, 16*16*16)
		for n := range 5000 {
			var u [3]vec.Block
			for k := range u {
				at := 3*n + k
				sample.Plain(&u[k], uint64(at*step[0]), at*step[1], 20000+at*step[2])
			}
			for i := range vec.Size {
				counts[int(u[0][i]*16)<<8|int(u[1][i]*16)<<4|int(u[2][i]*16)]++
			}
		}
		if score := chiScore(counts); math.Abs(score) > 4 {
			t.Errorf("along %s: score %.1f", name, score)
		}
	}
}

func TestBlockSumsAreNormal(t *testing.T) {
	const n = 200000
	sums := make([]float64, n)
	for block := range sums {
		var u vec.Block
		sample.Plain(&u, 5, 3, block)
		if vec.Smallest(&u) <= 0 || vec.Largest(&u) >= 1 {
			t.Fatalf("block %d leaves (0, 1)", block)
		}
		sample.Normal(&u, &u)
		sums[block] = vec.Sum(&u) / 8
	}
	mean, variance := stat.MeanVariance(sums, nil)
	scores := []float64{mean, (variance - 1) / math.Sqrt2, stat.Skew(sums, nil) / math.Sqrt(6), stat.ExKurtosis(sums, nil) / math.Sqrt(24)}
	for k, score := range scores {
		if math.Abs(score)*math.Sqrt(n) > 4 {
			t.Errorf("moment %d is off by %g", k+1, score)
		}
	}
}

// stratified reports whether each of 2^p by 2^q boxes holds the same number of points.
func stratified(x, y []float64, p, q int) bool {
	counts := make([]int, 1<<(p+q))
	for i := range x {
		counts[int(math.Ldexp(x[i], p))<<q|int(math.Ldexp(y[i], q))]++
	}
	return slices.Min(counts) == slices.Max(counts)
}

func TestQuasiStratifiesEveryDimension(t *testing.T) {
	for _, stream := range []int{0, 1, 2, 7, 100, 1023, 1024, 5000, 123456789} {
		x := points(sample.Quasi, 9, stream, 1<<17)
		if slices.Min(x) <= 0 || slices.Max(x) >= 1 {
			t.Errorf("dimension %d leaves (0, 1)", stream)
		}
		for k := 4; k <= 17; k++ {
			if !stratified(x[:1<<k], x, k, 0) {
				t.Errorf("dimension %d is not stratified at 2^%d points", stream, k)
			}
		}
	}
}

// Two Sobol dimensions form a (t, m, 2)-net, with t at most the sum of their polynomials' degrees less 2.
func TestQuasiPairsAreNets(t *testing.T) {
	degrees := []int{1, 1, 2, 3, 3, 4, 4, 4}
	var x [][]float64
	for stream := range degrees {
		x = append(x, points(sample.Quasi, 3, stream, 1<<14))
	}
	for i := range degrees {
		for j := range i {
			for _, m := range []int{4, 6, 9, 14} {
				for digits, p := m-(degrees[i]+degrees[j]-2), 0; p <= digits; p++ {
					if !stratified(x[i][:1<<m], x[j], p, digits-p) {
						t.Errorf("dimensions %d and %d, 2^%d points: uneven on 2^%d by 2^%d boxes", j, i, m, p, digits-p)
					}
				}
			}
		}
	}
}

// pairVariance returns the mean and the largest variance of the products of two
// dimensions, relative to independent sampling.
func pairVariance(first, count, n, keys int) (mean, worst float64) {
	squares := make([]float64, count*count)
	x := make([]vec.Block, count)
	for key := range keys {
		sums := make([]float64, count*count)
		for block := range n / vec.Size {
			for i := range x {
				sample.Quasi(&x[i], uint64(key), first+i, block)
				vec.Affine(&x[i], &x[i], math.Sqrt(12), -math.Sqrt(3))
				for j := range i {
					sums[i*count+j] += vec.Dot(&x[i], &x[j])
				}
			}
		}
		for k, sum := range sums {
			squares[k] += sum * sum / float64(n*keys)
		}
	}
	return stat.Mean(squares, nil) * float64(2*count) / float64(count-1), slices.Max(squares)
}

func TestQuasiPairsBeatIndependence(t *testing.T) {
	for _, c := range []struct {
		first, count, n, keys int
		mean, worst           float64
	}{
		{0, 8, 64, 200, 0.1, 0.5},
		{0, 8, 1024, 100, 0.002, 0.01},
		{0, 32, 1024, 40, 0.03, 0.5},
		{0, 100, 8192, 8, 0.01, 4}, // of 4,950 pairs, a few are unlucky,
		{1024, 20, 64, 2000, 1.1, 1.4},
		{1023, 20, 1024, 600, 1.1, 1.4},
	} {
		mean, worst := pairVariance(c.first, c.count, c.n, c.keys)
		t.Logf("%+v: mean %.4f, worst %.4f", c, mean, worst)
		if mean > c.mean || worst > c.worst {
			t.Errorf("%+v: mean %.4f, worst %.4f", c, mean, worst)
		}
	}
}

// Under Owen's scrambling the error of the mean has variance 1/(12n³), and intervals from few keys cover.
func TestQuasiErrorsAreNormal(t *testing.T) {
	const keys, group, critical = 4000, 8, 2.365
	for _, stream := range []int{0, 5, 2000} {
		for _, n := range []int{16, 64, 512} {
			var linear, kinked []float64
			for key := range uint64(keys) {
				var sum, distance float64
				for _, x := range points(sample.Quasi, key, stream, n) {
					sum += x - 0.5
					distance += math.Abs(x-0.3) - 0.29
				}
				linear, kinked = append(linear, sum*math.Sqrt(12*float64(n))), append(kinked, distance)
			}
			covered := 0.0
			for errors := range slices.Chunk(kinked, group) {
				if mean, sd := stat.MeanStdDev(errors, nil); math.Abs(mean) < critical*sd/math.Sqrt(group) {
					covered += float64(group) / keys
				}
			}
			mean, variance := stat.MeanVariance(linear, nil)
			if kurtosis := stat.ExKurtosis(linear, nil); math.Abs(mean) > 0.06 || math.Abs(variance-1) > 0.1 || math.Abs(kurtosis) > 0.6 || covered < 0.92 {
				t.Errorf("dimension %d, %d points: mean %.3f, variance %.3f, excess kurtosis %.2f, coverage %.3f", stream, n, mean, variance, kurtosis, covered)
			}
		}
	}
}

func TestQuasiDoesNotRepeat(t *testing.T) {
	var first, later vec.Block
	sample.Quasi(&first, 1, 0, 0)
	if sample.Quasi(&later, 1, 0, 1<<26); first == later {
		t.Error("the sequence repeats after 2^32 points")
	}
}

// A seed must give the same numbers on every machine and in every release.
func TestNumbersAreFrozen(t *testing.T) {
	var plain, early, late vec.Block
	key := sample.Key(1, 2, 3)
	sample.Plain(&plain, key, 4, 5)
	sample.Quasi(&early, key, 40, 5)
	sample.Quasi(&late, key, 4000, 5)
	got := [3]uint32{uint32(plain[37] * (1 << 32)), uint32(early[37] * (1 << 32)), uint32(late[37] * (1 << 32))}
	if want := [3]uint32{3074274207, 2020578636, 3490085994}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
