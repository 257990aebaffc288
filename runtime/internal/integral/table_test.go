package integral

import (
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/team"
)

func TestSharedTableHasTheSameBits(t *testing.T) {
	const n = 3000
	for _, family := range []Family{Normal, LogNormal, Gamma, Poisson} {
		var alone []float64
		for _, members := range []int{1, 2, 3, 16} {
			f, helpers := family.MeanMax(), team.New(members)
			f.Resize(n)
			f.Share(helpers)
			var figures []float64
			for _, straight := range []bool{false, true} {
				f.Straighten(straight)
				for k := range 2 * n { // the second round leaves gaps, and puts some members out of order
					i := k % n
					if k >= n && i/200%3 == 0 {
						i = n - 1 - i
					}
					f.Put(i, []float64{float64(k%17) / 4, 0, 0, 1, 0.5 + float64(k%5)}[:f.arity]...)
				}
				f.Flush()
				for i := range n {
					figures = append(figures, f.Of(i), f.SlopeOf(i, 0), f.SlopeOf(i, 3))
				}
			}
			if helpers.Close(); members == 1 {
				alone = figures
			}
			if !slices.Equal(figures, alone) || (f.table.team == nil) != (members == 1) {
				t.Errorf("family %d differs with %d members", family, members)
			}
		}
	}
}
