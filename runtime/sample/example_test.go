package sample_test

import (
	"fmt"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// The mean of max(z, 0) for a standard normal z is 1/√(2π) = 0.3989.
func Example() {
	const blocks = 64
	key, total := sample.Key(1), 0.0
	for block := range blocks {
		var z vec.Block
		sample.Quasi(&z, key, 0, block)
		sample.Normal(&z, &z)
		vec.MaxScalar(&z, &z, 0)
		total += vec.Sum(&z)
	}
	fmt.Printf("%.3f\n", total/(blocks*vec.Size))
	// Output: 0.399
}
