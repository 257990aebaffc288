package sample_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// perDraw times a function that handles one block, and reports the time a lane.
func perDraw(b *testing.B, name string, block func(i int)) {
	b.Run(name, func(b *testing.B) {
		for i := range b.N {
			block(i)
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*vec.Size), "ns/draw")
	})
}

// BenchmarkNewsvendor draws a normal demand and adds up the sales and their
// derivative in the stock. Run it with SQG_KERNELS set to compare kernel sets.
func BenchmarkNewsvendor(b *testing.B) {
	const mean, sd, stock, price = 100, 20, 105, 3
	var value, slope float64
	random := rand.New(rand.NewPCG(1, 2))
	perDraw(b, "loop", func(int) {
		var sales, gain float64
		for range vec.Size {
			if demand := mean + sd*random.NormFloat64(); demand > stock {
				sales += price * stock
				gain += price
			} else {
				sales += price * demand
			}
		}
		value, slope = value+sales, slope+gain
	})
	var demand, sold, total, weight vec.Block
	vec.Fill(&weight, price)
	term := func() {
		sample.Normal(&demand, &demand)
		vec.Affine(&demand, &demand, sd, mean)
		vec.MinScalar(&sold, &demand, stock)
		vec.AddScaled(&total, &total, &sold, price)
		slope += vec.DotGreaterScalar(&weight, &demand, stock)
	}
	perDraw(b, "plain", func(i int) { sample.Plain(&demand, 1, i%100, i/100); term() })
	perDraw(b, "quasi", func(i int) { sample.Quasi(&demand, 1, i%100, i/100%128); term() })
	fused := func() {
		sample.Normal(&demand, &demand)
		slope += vec.AddMaxLines(&total, &demand, &weight, -price, 0, -stock, -sd, -mean)
	}
	perDraw(b, "plain-fused", func(i int) { sample.Plain(&demand, 1, i%100, i/100); fused() })
	perDraw(b, "quasi-fused", func(i int) { sample.Quasi(&demand, 1, i%100, i/100%128); fused() })
}

func BenchmarkDraw(b *testing.B) {
	var u, dst vec.Block
	perDraw(b, "Plain", func(i int) { sample.Plain(&u, 1, 0, i) })
	perDraw(b, "Quasi", func(i int) { sample.Quasi(&u, 1, i%100, i/100%128) })
	perDraw(b, "QuasiLate", func(i int) { sample.Quasi(&u, 1, 5000+i, 3) })
	withPlain := func(name string, invert func()) {
		perDraw(b, "Plain+"+name, func(i int) { sample.Plain(&u, 1, 0, i); invert() })
	}
	withPlain("Normal", func() { sample.Normal(&dst, &u) })
	withPlain("Exponential", func() { sample.Exponential(&dst, &u) })
	table := sample.NewTable(5)
	if err := table.Set([]float64{1, 2, 3, 4, 7}); err != nil {
		b.Fatal(err)
	}
	withPlain("Table", func() { table.Draw(&dst, &u) })
	for _, x := range []float64{0.01, 0.5, 5, 50, 5000, 1e6} {
		equal := filled(x)
		varied := *equal
		varied[1] *= 1.5
		for _, arg := range []*vec.Block{equal, &varied} {
			name := fmt.Sprintf("(%g)/equal=%t", x, arg == equal)
			withPlain("Gamma"+name, func() { sample.Gamma(&dst, &u, arg) })
			withPlain("Student"+name, func() { sample.Student(&dst, &u, arg) })
			withPlain("Poisson"+name, func() { sample.Poisson(&dst, &u, arg) })
		}
	}
}

func filled(x float64) *vec.Block {
	var block vec.Block
	vec.Fill(&block, x)
	return &block
}

func BenchmarkFactor(b *testing.B) {
	const n = 40
	cov, factor := make([]float64, n*n), sample.NewFactor(n)
	for k := range cov {
		if cov[k] = 0.3; k/n == k%n {
			cov[k] = 1
		}
	}
	if err := factor.Set(cov); err != nil {
		b.Fatal(err)
	}
	dst, z := make([]vec.Block, n), make([]vec.Block, n)
	for b.Loop() {
		factor.Apply(dst, z)
	}
}
