package simplex

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/interior"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

type unwatched struct{}

func (unwatched) Next([]float64, float64, float64) bool { return true }
func (unwatched) Halted() bool                          { return false }

// byInterior solves a programme with the activities of its rows as further variables.
func byInterior(p *Programme) interior.Result {
	var q interior.QP
	equal := make([]bool, p.Rows.Rows())
	linalg.Fill(equal, true)
	q.Size(len(p.Low), equal)
	copy(q.Low, p.Low)
	copy(q.High, p.High)
	copy(q.Cost, p.Cost)
	q.Gradients.Reset()
	for i := range equal {
		index, values := p.Rows.Row(i)
		for e, j := range index {
			q.Gradients.Add(j, values[e])
		}
		q.Gradients.Add(int32(len(p.Cost)+i), -1)
		q.Gradients.EndRow()
	}
	var s interior.Solver
	if !s.Load(&q.Programme, linalg.Budget{Entries: math.Inf(1), Work: math.Inf(1)}) {
		return interior.Result{Status: interior.Stalled}
	}
	return s.Solve(make([]float64, len(p.Low)), 1e-9, false, unwatched{})
}

func TestAgreesWithTheInteriorPointMethod(t *testing.T) {
	var s Solver
	compared := 0
	eachShape(t, 8, func(r *rand.Rand, p *Programme, _ float64) error {
		s.Load(p, Room{})
		s.Solve()
		for j := range p.Cost {
			p.Cost[j] *= 1 + r.Float64()
			p.Low[j], p.High[j] = max(p.Low[j], s.Value(j)-s.scale[j]), min(p.High[j], s.Value(j)+s.scale[j])
		}
		s.Load(p, Room{})
		other, status := byInterior(p), s.Solve()
		if other.Status != interior.Solved {
			return nil
		}
		if compared++; status != Optimal || math.Abs(s.Objective()-other.Objective) > 2*other.Gap+1e-7*other.Scale {
			return fmt.Errorf("%v at %.10g, but the interior point has %.10g", status, s.Objective(), other.Objective)
		}
		return nil
	})
	if compared < 40 {
		t.Errorf("only %d programmes were compared", compared)
	}
}
