package whole

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

const (
	// A pool holds at most so many tangents, and so many numbers in all.
	maxTangents, poolEntries = 1500, 1 << 22
	// ofObjective is the row of the objective's tangents, and whole the view that has all replicates.
	ofObjective, wholeSample = -1, 0
)

// pool keeps the tangents of all evaluations on one sample, for any node to use. Each has a view for the whole sample,
// and then one for each replicate alone.
type pool struct {
	arena    *arena.Arena
	n, views int
	// planes has, for each tangent and view, n slopes and then the value at zero.
	planes   []float64
	tangents []tangent
	clock    int
}

type tangent struct {
	row int
	// allowed is the violation of a row that calls for no cut. used is when the tangent last gave one.
	allowed float64
	used    int
}

// reset empties the pool. It allocates only for more decisions or views than before.
func (p *pool) reset(n int, sampled bool) {
	if p.n, p.views = n, 1; sampled {
		p.views += search.Replicates
	}
	room := max(16, min(maxTangents, poolEntries/(p.views*(n+1))))
	p.planes, p.tangents = arena.Lengthen(p.arena, p.planes, room*p.views*(n+1)), arena.Lengthen(p.arena, p.tangents, maxTangents)[:0]
}

func (p *pool) plane(k, view int) []float64 { return p.planes[(k*p.views+view)*(p.n+1):][:p.n+1] }

// at is a tangent's value at x.
func (p *pool) at(k, view int, x []float64) float64 {
	plane := p.plane(k, view)
	return plane[p.n] + linalg.Dot(plane[:p.n], x)
}

// claim returns a free place, or else that of the tangent longest unused.
func (p *pool) claim(row int, allowed float64) int {
	k := len(p.tangents)
	if (k+1)*p.views*(p.n+1) <= len(p.planes) {
		p.tangents = p.tangents[:k+1]
	} else {
		k = 0
		for other, t := range p.tangents {
			if t.used < p.tangents[k].used {
				k = other
			}
		}
	}
	p.clock++
	p.tangents[k] = tangent{row, allowed, p.clock}
	return k
}

// replicateScale turns a replicate's deviation, which is scaled as the whole sample's error, into its own.
var replicateScale = math.Sqrt(search.Replicates - 1)
