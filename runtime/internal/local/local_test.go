package local_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/local"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/saa/saatest"
	"github.com/sqgc/sqgc/runtime/internal/sqp"
)

// At each start the slope is zero or next to it, or leads to the worse of two optima.
func TestStationaryStartsAreLeft(t *testing.T) {
	for name, f := range map[string]*saatest.Function{
		"saddle": {Low: []float64{-2, -2}, High: []float64{2, 2}, Start: []float64{0, 0}, Optimum: -5, Value: func(x, g []float64) float64 {
			g[0], g[1] = x[1], x[0]
			return x[0]*x[1] - 1
		}},
		// Ten decisions, and one direction in which the quadratic curves down: the sum of the first two less the third.
		"narrow saddle": {Low: slices.Repeat([]float64{-1}, 10), High: slices.Repeat([]float64{1}, 10), Start: make([]float64, 10), Optimum: -1.6, Value: func(x, g []float64) float64 {
			u := x[0] + x[1] - x[2]
			value := -1 - 0.4*u*u
			for i, sign := range []float64{1, 1, -1, 0, 0, 0, 0, 0, 0, 0} {
				value, g[i] = value+x[i]*x[i], 2*x[i]-0.8*u*sign
			}
			return value
		}},
		// Revenue p exp(-p) beside a fixed profit, from a price at which nobody buys.
		"plateau": {Low: []float64{0, 0}, High: []float64{5, 900}, Start: []float64{1, 800}, Optimum: -1 - 1/math.E, Value: func(x, g []float64) float64 {
			g[0], g[1] = 2*(x[0]-1), (x[1]-1)*math.Exp(-x[1])
			return (x[0]-1)*(x[0]-1) - 1 - x[1]*math.Exp(-x[1])
		}},
		"two wells": {Low: []float64{-3}, High: []float64{3}, Start: []float64{1}, Optimum: -32.0/3 - 1, Value: func(x, g []float64) float64 {
			g[0] = 4 * x[0] * (x[0] - 1) * (x[0] + 2)
			return x[0]*x[0]*(x[0]*x[0]+4*x[0]/3-4) - 1
		}},
	} {
		f.Smooth = true
		it := f.Iterate(t)
		solver, err := sqp.New(it, true)
		if err != nil || it.Start(true) != saa.Settled {
			t.Fatal("no start", err)
		}
		explorer, goal := local.NewExplorer(it), saatest.Goal(1e-6)
		c := explorer.Settle(solver, goal, solver.Solve(goal))
		if name == "two wells" {
			c = explorer.Restart(solver, goal, c)
		}
		if math.Abs(c.Upper/f.Optimum-1) > 1e-5 {
			t.Errorf("%s: %+v at %v, but the optimum is %v", name, c, it.X, f.Optimum)
		}
	}
}
