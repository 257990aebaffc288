package formula

import (
	"fmt"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Position sets dst to random positions clamped to a set of the given size. It fails the block if one of them
// needed that in a scenario that has weight and in which taken is not 0. The names are for the error.
func Position(dst *vec.Block, b *model.Block, position, taken *vec.Block, size int, array, set string, line int) {
	var clamped, outside vec.Block
	vec.Floor(&clamped, position)
	vec.MaxScalar(&clamped, &clamped, 1)
	vec.MinScalar(&clamped, &clamped, float64(size))
	vec.NotEqual(&outside, &clamped, position)
	if vec.Dot(&outside, taken) != 0 {
		for lane := range outside {
			if outside[lane] != 0 && taken[lane] != 0 && b.Weight[lane] != 0 {
				b.Fail(fmt.Errorf("a scenario reads %s at %v, but %s has the positions 1 to %d (model line %d)", array, position[lane], set, size, line))
				break
			}
		}
	}
	vec.Copy(dst, &clamped)
}
