package vec_test

import (
	"math/rand/v2"
	"testing"

	"github.com/sqgc/sqgc/runtime/vec"
)

// uniforms returns more blocks than a branch predictor can learn.
func uniforms(scale float64) []vec.Block {
	r, blocks := rand.New(rand.NewPCG(1, 2)), make([]vec.Block, 512)
	for k := range blocks {
		for i := range blocks[k] {
			blocks[k][i] = scale * r.Float64()
		}
	}
	return blocks
}

func BenchmarkGather(b *testing.B) {
	index, table, dst := uniforms(1000), make([]float64, 1000), new(vec.Block)
	for i := 0; b.Loop(); i++ {
		vec.Gather(dst, table, &index[i%512])
	}
}

func BenchmarkAbove(b *testing.B) {
	u, dst := uniforms(1), new(vec.Block)
	for name, level := range map[string]float64{"twentieth": 0.95, "half": 0.5, "all": 0} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				vec.Above(dst, &u[i%512], level)
			}
		})
	}
}

func BenchmarkDistances(b *testing.B) {
	x := uniforms(1)
	y, w := &x[2], &x[3]
	b.Run("fused", func(b *testing.B) {
		for b.Loop() {
			vec.AddDistances(y, &x[0], &x[1], w, 2, 3, 1, 4, 1)
		}
	})
	b.Run("apart", func(b *testing.B) {
		for b.Loop() {
			vec.Affine(&x[4], &x[0], 3, 1)
			vec.Affine(&x[5], &x[1], 4, 1)
			vec.Hypot(&x[6], &x[4], &x[5])
			vec.AddScaled(y, y, &x[6], 2)
			vec.Ratio(&x[6], w, &x[6])
			vec.Dot(&x[6], &x[4])
			vec.Dot(&x[6], &x[5])
		}
	})
}
