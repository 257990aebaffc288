package vec_test

import (
	"fmt"

	"github.com/sqgc/sqgc/runtime/vec"
)

// The mean sales from a stock of 40, and their derivative in the stock, when
// the demand is one of 0, 1, ..., 63.
func Example() {
	var demand, sales, weight vec.Block
	for i := range demand {
		demand[i] = float64(i)
	}
	vec.Fill(&weight, 1.0/vec.Size)
	vec.MinScalar(&sales, &demand, 40)
	fmt.Println(vec.Dot(&weight, &sales), vec.DotGreaterScalar(&weight, &demand, 40))
	// Output: 27.1875 0.359375
}
