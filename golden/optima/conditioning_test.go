package optima_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqgc/sqgc/internal/known"
)

// A shift of the abscissae changes no polynomial fit's least residual, so the centred fit by QR is the truth for all.
func TestNearlyDependentColumnsGiveTheOptimumOrNoClaim(t *testing.T) {
	t.Parallel()
	text, err := known.Source("polynomial")
	if err != nil {
		t.Fatal(err)
	}
	fitter, err := known.Build(t.Context(), t.TempDir(), map[string]string{"polynomial": text})
	if err != nil {
		t.Fatal(err)
	}
	const points, terms = 60, 6
	advised := 0
	for seed := range 40 {
		random, shift := rand.New(rand.NewPCG(uint64(seed), 1)), [...]float64{0, 3, 100, 225, 1000}[seed%5]
		at, seen, powers := make([]float64, points), make([]float64, points), mat.NewDense(points, terms, nil)
		for p := range points {
			centred := 2*random.Float64() - 1
			at[p], seen[p] = 200*(shift+centred), math.Sin(4*centred)+0.05*random.NormFloat64()
			for k := range terms {
				powers.Set(p, k, math.Pow(centred, float64(k)))
			}
		}
		var fit, residual mat.VecDense
		if err := fit.SolveVec(powers, mat.NewVecDense(points, seen)); err != nil {
			t.Fatal(err)
		}
		residual.MulVec(powers, &fit)
		residual.SubVec(&residual, mat.NewVecDense(points, seen))
		least := mat.Dot(&residual, &residual)

		r := solve(t, fitter, known.Case{Name: fmt.Sprint("fit", seed), Model: "polynomial", Tolerance: 1e-4, Data: map[string][]float64{"at": at, "seen": seen}})
		if right := r.Status == "converged" && math.Abs(r.Objective.Value/least-1) < 1e-3; !right && (r.Status != "limit" || shift <= 3) {
			t.Errorf("shift %v: %s (%s) at %v, where the least is %v", shift, r.Status, r.Message, r.Objective.Value, least)
		}
		if strings.Contains(r.Message, "centre and scale the data") {
			advised++
		}
	}
	if advised == 0 {
		t.Error("no run said what to do")
	}
}

// Near a stake of the whole purse the logarithm is too steep for cuts, so even a small model needs its programme.
func TestASmallSteepModelConvergesOnEverySeed(t *testing.T) {
	t.Parallel()
	p, err := known.Build(t.Context(), t.TempDir(), map[string]string{"stakes": `model stakes
set bet = 12
param chance[bet] = [0.55, 0.56, 0.58, 0.59, 0.6, 0.62, 0.63, 0.65, 0.66, 0.67, 0.69, 0.7]
var stake[bet] in [0, 1]
random won[b in bet] ~ bernoulli(chance[b])
maximize E[log(1 + sum(b in bet, stake[b] * (2 * won[b] - 1)))]
subject to purse: sum(b in bet, stake[b]) <= 1`})
	if err != nil {
		t.Fatal(err)
	}
	const optimum = 0.242327076 // by a barrier method on all 4,096 outcomes
	for _, seed := range []string{"1", "2", "3"} {
		r, err := p.Run(t.Context(), "stakes", "--seed", seed)
		if err != nil || r.Status != "converged" || math.Abs(r.Objective.Value/optimum-1) > 1e-4 {
			t.Errorf("seed %s: %v\n%s", seed, err, r.Text)
		}
	}
}
