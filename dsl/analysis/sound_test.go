package analysis

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/internal/graph"
)

func continuousDraws() []string {
	return []string{
		"normal(@, 1)", "normal(1, @)", "normal(x, y)", "lognormal(@, 0.5)", "uniform(@, @ + 1)", "uniform(-3, y)", "exponential(@)",
		"weibull(2, @)", "triangular(@, @ + 1, @ + 3)",
	}
}

// forSome runs a property on random models, and fails if too few of them put it to the test.
func forSome(t *testing.T, property func(*rapid.T) (tested bool)) {
	count := 0
	rapid.Check(t, func(t *rapid.T) {
		if property(t) {
			count++
		}
	})
	t.Logf("%d models had the property", count)
	if count < 15 {
		t.Errorf("only %d models had the property", count)
	}
}

func mix(x, y []float64, share float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, share, floats.SubTo(make([]float64, len(x)), y, x))
}

func moderate(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e6) })
}

func TestWhatIsProvedIsConvex(t *testing.T) {
	goals := []string{
		"minimize cvar(0.6, v)", "maximize E[v] - p * variance(v)", "minimize sqrt(variance(v))", "minimize log(E[exp(v)])",
		"minimize sqrt(E[v^2])", "minimize E[v] - q * E[a[1]]", "minimize quantile(0.6, v)",
	}
	for k := range goals {
		for j, value := range []string{"v", "a[1]", "g[2]"} {
			goals[k] += fmt.Sprintf("\nsubject to up%d: E[%s] <= 0 subject to down%[1]d: E[%[2]s] >= 0", j, value)
		}
	}
	forSome(t, func(t *rapid.T) bool {
		return newInstance(t, slices.Concat(bendingTemplates(), bendingTemplates(), productTemplates()), continuousDraws(), goals).holdsItsProofs(t, 3, 4)
	})
}

func TestProvedProductsAreConvex(t *testing.T) {
	forSome(t, func(t *rapid.T) (bends bool) {
		for range 6 {
			bends = newProduct(t).holdsItsProofs(t, 12, 8) || bends
		}
		return bends
	})
}

func TestProvedRecursionsAreConvex(t *testing.T) {
	forSome(t, func(t *rapid.T) bool { return newStock(t).holdsItsProofs(t, 8, 16) })
}

// holdsItsProofs tries what is proved on several sets of data, and reports whether any of it bends.
func (in *instance) holdsItsProofs(t *rapid.T, data, chords int) (bends bool) {
	shapes := append([]graph.Shape{in.facts.Objective}, in.facts.Constraints...)
	for range data {
		for k, f := range newAnalyzer(in.model).functions() {
			if shapes[k].Proved && met(t, in.eval, shapes[k].Convex) && in.sags(t, f, chords) {
				bends = true
			}
		}
		in.newData(t)
	}
	return bends
}

// sags checks that a function keeps to its side of some chords, and reports whether it ever leaves them.
func (in *instance) sags(t *rapid.T, f function, chords int) bool {
	scenarios, bends := in.scenarios(3), false
	for k := range chords {
		x, y := in.point(), in.point()
		if k%2 == 1 { // along one decision, the others' curvature hides nothing
			moved := in.random.IntN(len(x))
			y = slices.Concat(x[:moved], y[moved:moved+1], x[moved+1:])
		}
		fx, fy := in.value(t, f.value, x, scenarios...), in.value(t, f.value, y, scenarios...)
		sag := (fx+fy)/2 - in.value(t, f.value, mix(x, y, 0.5), scenarios...)
		if f.needs == concave {
			sag = -sag
		}
		if moderate(fx, fy) && !(sag >= -1e-7) {
			t.Fatalf("%s is not %s: it is %g off the chord from %v to %v", f.value, f.needs, -sag, x, y)
		}
		bends = bends || sag > 1e-7
	}
	return bends
}

func TestPathwiseModelsDoNotJump(t *testing.T) {
	draws := append(continuousDraws(), "poisson(abs(@))", "bernoulli(1 / (1 + abs(@)))", "discrete([1, 2], [y / 2, 1 - y / 2])")
	forSome(t, func(t *rapid.T) bool {
		in := newInstance(t, jumpingTemplates(), draws, []string{"minimize E[v]", "minimize E[v] + prob(a[1] < s[2])"})
		if in.facts.Estimator != graph.Pathwise {
			return false
		}
		scenario, x, y := in.scenarios(1), in.point(), in.point()
		f := func(share float64) float64 { return in.objective(t, mix(x, y, share), scenario...) }
		// Follow the half with the larger change. A jump never shrinks, so the search ends on it.
		for from := 0.0; from < 1; from += 0.25 {
			low, high := from, from+0.25
			fLow, fHigh := f(low), f(high)
			for step := 0; step < 40 && math.Abs(fHigh-fLow) > 1e-3; step++ {
				middle := (low + high) / 2
				if fMiddle := f(middle); math.Abs(fMiddle-fLow) > math.Abs(fHigh-fMiddle) {
					high, fHigh = middle, fMiddle
				} else {
					low, fLow = middle, fMiddle
				}
			}
			if moderate(fLow, fHigh) && math.Abs(fHigh-fLow) > 1e-3 {
				t.Fatalf("the value jumps from %g to %g at %v", fLow, fHigh, mix(x, y, low))
			}
		}
		return moves(in.model.Objective.Value)
	})
}

// interaction returns the mixed difference of f, which is 0 if f is a sum of a function of each argument.
func interaction(f func(first, second bool) float64) float64 {
	values := []float64{f(true, true), -f(true, false), -f(false, true), f(false, false)}
	if !moderate(values...) {
		return 0
	}
	return math.Abs(floats.Sum(values))
}

func TestLinearAndSeparableHold(t *testing.T) {
	forSome(t, func(t *rapid.T) bool {
		in := newInstance(t, slices.Concat(bendingTemplates(), jumpingTemplates()), continuousDraws(), []string{"minimize E[v]", "minimize variance(v)"})
		scenarios, x, y := in.scenarios(2), in.point(), in.point()
		f := func(x []float64) float64 { return in.objective(t, x, scenarios...) }
		if fx, fy := f(x), f(y); newAnalyzer(in.model).isAffine(in.model.Objective.Value) && moderate(fx, fy) {
			if off := (fx+fy)/2 - f(mix(x, y, 0.5)); !(math.Abs(off) < 1e-7) {
				t.Fatalf("the affine objective is %g off its chord", off)
			}
		}
		if !in.facts.Separable {
			return false
		}
		for i := range x {
			for j := range i {
				mixed := interaction(func(first, second bool) float64 {
					at := slices.Clone(x)
					if first {
						at[i] = y[i]
					}
					if second {
						at[j] = y[j]
					}
					return f(at)
				})
				if mixed > 1e-7 {
					t.Fatalf("decisions %d and %d interact by %g", j, i, mixed)
				}
			}
		}
		return moves(in.model.Objective.Value)
	})
}

func TestAdditiveHolds(t *testing.T) {
	forSome(t, func(t *rapid.T) bool {
		in := newInstance(t, slices.Concat(bendingTemplates(), jumpingTemplates()), continuousDraws(), []string{"minimize E[v]"})
		if !in.facts.Additive {
			return false
		}
		scenarios, x := in.scenarios(2), in.point()
		for range 4 {
			// Split the draws in two groups at random, and take each group from either scenario.
			group := in.scenarios(1)[0]
			mixed := interaction(func(first, second bool) float64 {
				return in.objective(t, x, func(s *graph.Symbol, entry int) float64 {
					if inFirst := group(s, entry) < 0.5; inFirst && first || !inFirst && second {
						return scenarios[0](s, entry)
					}
					return scenarios[1](s, entry)
				})
			})
			if mixed > 1e-7 {
				t.Fatalf("the draws interact by %g", mixed)
			}
		}
		return firstNoise(in.model.Objective.Value) != nil
	})
}

func TestAtomlessValuesDoNotRepeat(t *testing.T) {
	templates := append(jumpingTemplates(), "$ - $", "p * $ + q * $", "$ + & - $", "@ / @", "hypot(@, @)", "@^2", "@ + n[1]", "@ - z")
	forSome(t, func(t *rapid.T) bool {
		in := newInstance(t, templates, continuousDraws(), []string{"minimize E[v]"})
		a, v := newAnalyzer(in.model), ref(in.model.Symbols[len(in.model.Symbols)-1])
		if !a.atomless(v) || !met(t, in.eval, a.conditions(a.regularity.prove(v, generic))) {
			return false
		}
		x := in.point()
		for k := range x {
			if in.random.IntN(2) == 0 {
				x[k] = max(in.low[k], 0) // where factors vanish
				x[k] = min(x[k], in.high[k])
			}
		}
		var values []float64
		for _, scenario := range in.scenarios(24) {
			values = append(values, in.value(t, v, x, scenario))
		}
		slices.Sort(values)
		for k := 2; k < len(values); k++ {
			if moderate(values[k]) && values[k]-values[k-2] <= 1e-13*math.Abs(values[k]) {
				t.Fatalf("%g comes three times at %v", values[k], x)
			}
		}
		return true
	})
}
