package frozen

import (
	"fmt"
	"testing"

	"github.com/sqgc/sqgc/golden/frozen/methods"
	"github.com/sqgc/sqgc/runtime/solve"
)

// known is a model's least value and where it is taken, each within a tolerance.
type known struct {
	value, valueWithin float64
	plan               []float64
	planWithin         float64
}

// finds returns the test of a solver whose model has no params.
func finds[P any, S interface{ Engine() *solve.Engine }](newSolver func(P, solve.Settings) (S, error), want known) func(*testing.T) {
	return func(t *testing.T) {
		var none P
		s, err := newSolver(none, solve.Settings{Seed: 1, Samples: 500_000, Iterations: 5000})
		if err != nil {
			t.Fatal(err)
		}
		e := s.Engine()
		defer e.Close()
		if err := e.Solve(t.Context()); err != nil {
			t.Fatal(err)
		}
		near(t, "the objective", e.Result.Objective.Value, want.value, want.valueWithin)
		for k, x := range want.plan {
			near(t, fmt.Sprint("decision ", k+1), e.X[k], x, want.planWithin)
		}
	}
}

// A solver has one method and one step rule, so each takes a file: one of three models, generated with --method.
func TestEveryMethodFindsItsOptimum(t *testing.T) {
	bowl, plane := known{1, 1e-4, []float64{2}, 0.01}, []float64{3, 4}
	disc, wedge := known{27, 0.2, plane, 0.05}, known{11, 0.2, plane, 0.05}
	t.Run("constant", finds(methods.NewConstantSolver, bowl))
	t.Run("halving", finds(methods.NewHalvingSolver, bowl))
	t.Run("harmonic", finds(methods.NewHarmonicSolver, bowl))
	t.Run("kesten", finds(methods.NewKestenSolver, bowl))
	t.Run("ermoliev", finds(methods.NewErmolievSolver, bowl))
	t.Run("gupal", finds(methods.NewGupalSolver, bowl))
	t.Run("uryasev_theory", finds(methods.NewTheorySolver, bowl))
	t.Run("metric", finds(methods.NewMetricSolver, bowl))
	t.Run("auto", finds(methods.NewPlainSolver, disc))
	t.Run("pflug", finds(methods.NewPflugSolver, disc))
	t.Run("aggregate", finds(methods.NewAggregateSolver, disc))
	t.Run("monotone", finds(methods.NewMonotoneSolver, disc))
	t.Run("rqp", finds(methods.NewRQPSolver, disc))
	t.Run("primal_dual", finds(methods.NewPrimalDualSolver, disc))
	t.Run("uryasev", finds(methods.NewUryasevSolver, wedge))
}
