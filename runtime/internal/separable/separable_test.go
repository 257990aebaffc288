package separable

import (
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/saa/saatest"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

func TestPlantedOptima(t *testing.T) {
	for _, kind := range []saatest.Kind{{Decisions: 1}, {Decisions: 30, Rows: 1}, {Decisions: 200, Rows: 3}, {Decisions: 30, Kinked: true}} {
		kind.Separable = true
		saatest.Check(t, kind, 10, search.Dual, func(it *iterate.Iterate) (saa.Solver, error) { return New(it), nil })
	}
}
