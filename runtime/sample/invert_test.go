package sample_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

var nan, inf = math.NaN(), math.Inf(1)

// probabilities returns blocks of ordinary values, and one each from the two tails.
func probabilities(blocks int) []vec.Block {
	u := make([]vec.Block, blocks+2)
	for k := range blocks {
		sample.Quasi(&u[k], 7, 0, k)
	}
	for i := range vec.Size {
		u[blocks][i] = math.Exp2(-1 - 0.8*float64(i))
		u[blocks+1][i] = 1 - u[blocks][i]
	}
	return u
}

// law is an inversion with up to two arguments.
type law func(dst, u, a, b *vec.Block)

func withOne(f func(dst, u, a *vec.Block)) law { return func(dst, u, a, _ *vec.Block) { f(dst, u, a) } }

// each inverts u in place on both paths, with equal arguments and with one lane
// different, and hands over the results.
func each(f law, a, b float64, us []vec.Block, check func(u, x float64)) {
	for _, u := range us {
		for _, lanes := range []int{vec.Size, vec.Size - 1} {
			first := filled(a)
			if lanes < vec.Size {
				first[lanes] = a + 1
			}
			x := u
			f(&x, &x, first, filled(b))
			for i := range lanes {
				check(u[i], x[i])
			}
		}
	}
}

// tails gives the probability up to x and above it.
type tails func(x float64) (lower, upper float64)

// brackets reports whether the probability u lies between two values, within a
// tolerance relative to the nearer tail.
func (f tails) brackets(u, low, high, tolerance float64) bool {
	belowLow, aboveLow := f(low)
	belowHigh, aboveHigh := f(high)
	if u <= 0.5 {
		return belowLow <= u*(1+tolerance) && belowHigh >= u*(1-tolerance)
	}
	return aboveHigh <= (1-u)*(1+tolerance) && aboveLow >= (1-u)*(1-tolerance)
}

func checkContinuous(t *testing.T, name string, f law, a, b, tolerance float64, truth tails) {
	t.Helper()
	failures := 0
	each(f, a, b, probabilities(4), func(u, x float64) {
		rounding := 1e-15*math.Abs(x) + 1e-300
		if math.IsNaN(x) || !truth.brackets(u, x-rounding, x+rounding, tolerance) {
			if failures++; failures < 3 {
				lower, upper := truth(x)
				t.Errorf("%s(%g, %g) at %g (1 - %g) is %g, which has tails %g and %g", name, a, b, u, 1-u, x, lower, upper)
			}
		}
	})
}

func TestNormal(t *testing.T) {
	us := probabilities(1024)
	for i := range vec.Size {
		us[0][i] = math.Exp2(-15.9 * float64(i+1))
		us[1][i] = 0.5 + math.Exp2(-2-0.8*float64(i))
	}
	for _, u := range us {
		var z vec.Block
		sample.Normal(&z, &u)
		for i, p := range u {
			if want := distuv.UnitNormal.Quantile(p); !(math.Abs(z[i]-want) <= 1e-9*math.Abs(want)) {
				t.Fatalf("Normal(%g) = %.12g, want %.12g", p, z[i], want)
			}
		}
	}
	checkContinuous(t, "Normal", func(dst, u, _, _ *vec.Block) { sample.Normal(dst, u) }, 0, 0, 1e-8,
		func(x float64) (float64, float64) { return distuv.UnitNormal.CDF(x), distuv.UnitNormal.CDF(-x) })
}

func TestExponential(t *testing.T) {
	for _, u := range probabilities(1024) {
		var x vec.Block
		sample.Exponential(&x, &u)
		for i, p := range u {
			if want := -math.Log1p(-p); !(math.Abs(x[i]-want) <= 3e-9*want) {
				t.Fatalf("Exponential(%g) = %.12g, want %.12g", p, x[i], want)
			}
		}
	}
	truth := distuv.Exponential{Rate: 1}
	checkContinuous(t, "Exponential", func(dst, u, _, _ *vec.Block) { sample.Exponential(dst, u) }, 0, 0, 1e-8,
		func(x float64) (float64, float64) { return truth.CDF(x), truth.Survival(x) })
}

func TestAFarLaneLeavesTheOthersAlone(t *testing.T) {
	for _, invert := range []func(dst, u *vec.Block){sample.Normal, sample.Exponential} {
		u := probabilities(1)[0]
		var before, after vec.Block
		invert(&before, &u)
		u[5] = 1 - 1e-12
		invert(&after, &u)
		if after[5] = before[5]; after != before {
			t.Error("other lanes changed")
		}
	}
}

// summedPoisson adds up the probabilities within twelve deviations of a large
// rate. gonum's incomplete gamma function loses digits in the tails there.
func summedPoisson(rate float64) tails {
	first := math.Floor(rate - 12*math.Sqrt(rate))
	terms := make([]float64, int(24*math.Sqrt(rate)))
	terms[0] = 1
	for i := 1; i < len(terms); i++ {
		terms[i] = terms[i-1] * (rate / (first + float64(i)))
	}
	below := floats.CumSum(make([]float64, len(terms)), terms)
	for i := len(terms) - 2; i >= 0; i-- {
		terms[i] += terms[i+1]
	}
	return func(k float64) (float64, float64) {
		return below[int(k-first)] / terms[0], terms[int(k-first)+1] / terms[0]
	}
}

func TestGamma(t *testing.T) {
	for _, shape := range []float64{1e-4, 0.01, 0.05, 0.3, 0.7, 1, 2.5, 14, 16, 100, 3000, 9999, 1e4, 1e5, 1e6} {
		checkContinuous(t, "Gamma", withOne(sample.Gamma), shape, 0, 1e-6, func(x float64) (float64, float64) {
			if shape > 1e5 {
				upper, lower := summedPoisson(x)(shape - 1)
				return lower, upper
			}
			truth := distuv.Gamma{Alpha: shape, Beta: 1}
			return truth.CDF(x), truth.Survival(x)
		})
	}
}

func TestBeta(t *testing.T) {
	arguments := []float64{0.01, 0.2, 1, 3, 40, 2000, 3e4}
	for _, a := range arguments {
		for _, b := range arguments {
			checkContinuous(t, "Beta", sample.Beta, a, b, 1e-6, func(x float64) (float64, float64) {
				lower, upper := distuv.Beta{Alpha: a, Beta: b}.CDF(x), distuv.Beta{Alpha: b, Beta: a}.CDF(1-x)
				switch { // near 1, gonum's function has fewer digits than the complement of the other
				case x < 1e-6 || x < 0.5 && upper > 1e-3:
					upper = 1 - lower
				case x > 0.5 && lower > 1e-3:
					lower = 1 - upper
				}
				return lower, upper
			})
		}
	}
}

func TestStudent(t *testing.T) {
	for _, df := range []float64{0.2, 1, 2, 3.5, 10, 100, 5000, 3e4, 1e6} {
		checkContinuous(t, "Student", withOne(sample.Student), df, 0, 1e-6, func(x float64) (float64, float64) {
			truth := distuv.StudentsT{Sigma: 1, Nu: df}
			return truth.CDF(x), truth.CDF(-x)
		})
	}
}

func TestSlopes(t *testing.T) {
	gamma := func(u, a, _ float64) float64 { return mathext.GammaIncRegInv(a, u) }
	beta := func(u, a, b float64) float64 { return mathext.InvRegIncBeta(a, b, u) }
	student := func(u, df, _ float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(u) }
	for _, c := range []struct {
		name     string
		slope    law
		quantile func(u, a, b float64) float64
		da, db   float64
	}{
		{"GammaSlope", withOne(sample.GammaSlope), gamma, 1, 0},
		{"BetaSlopeA", sample.BetaSlopeA, beta, 1, 0},
		{"BetaSlopeB", sample.BetaSlopeB, beta, 0, 1},
		{"StudentSlope", withOne(sample.StudentSlope), student, 1, 0},
	} {
		for _, a := range []float64{0.5, 1, 2, 30, 1e4} {
			const b, h = 2.0, 3e-5
			each(c.slope, a, b, probabilities(1)[:1], func(u, got float64) {
				step := h * (c.da*a + c.db*b)
				want := (c.quantile(u, a+c.da*step, b+c.db*step) - c.quantile(u, a-c.da*step, b-c.db*step)) / (2 * step)
				if !(math.Abs(got-want) <= 1e-5*math.Abs(want)+1e-9) {
					t.Errorf("%s(%g, %g) at %g is %g, want %g", c.name, a, b, u, got, want)
				}
			})
		}
	}
}

// checkCounts also probes just beside the steps of the distribution function.
func checkCounts(t *testing.T, name string, f law, a, b, mean, sd float64, truth tails) {
	t.Helper()
	us := probabilities(8)
	for i := range 2 * vec.Size {
		k := math.Floor(mean + sd*float64(i/2-vec.Size/2)/7)
		if step, _ := truth(k); step > 0 && step < 1-1e-6 {
			us[i/vec.Size][i%vec.Size] = step + float64(i%2*2-1)*1e-6*min(step, 1-step)
		}
	}
	failures := 0
	each(f, a, b, us, func(u, k float64) {
		if k != math.Floor(k) || !truth.brackets(u, k-1, k, 3e-7) {
			if failures++; failures < 3 {
				t.Errorf("%s(%g, %g) at %g (1 - %g) is %g", name, a, b, u, 1-u, k)
			}
		}
	})
}

func TestPoisson(t *testing.T) {
	for _, rate := range []float64{1e-3, 0.5, 3, 12, 29.9, 30, 47.3, 200, 5000, 1e5} {
		checkCounts(t, "Poisson", withOne(sample.Poisson), rate, 0, rate, math.Sqrt(rate), func(k float64) (float64, float64) {
			if k < 0 {
				return 0, 1
			}
			return distuv.Poisson{Lambda: rate}.CDF(k), mathext.GammaIncReg(k+1, rate)
		})
	}
	for _, rate := range []float64{9e6, 2e7, 1e9} {
		checkCounts(t, "Poisson", withOne(sample.Poisson), rate, 0, rate, math.Sqrt(rate), summedPoisson(rate))
	}
}

func TestBinomial(t *testing.T) {
	for _, n := range []float64{1, 2, 10, 100, 119, 121, 200, 1000, 1e5} {
		for _, p := range []float64{1e-5, 0.04, 0.2, 0.5, 0.7, 0.999} {
			checkCounts(t, "Binomial", sample.Binomial, n, p, n*p, math.Sqrt(n*p*(1-p)), func(k float64) (float64, float64) {
				lower := distuv.Binomial{N: n, P: p}.CDF(k)
				if k < 0 || k >= n {
					return lower, 1 - lower
				}
				return lower, mathext.RegIncBeta(k+1, n-k, p)
			})
		}
	}
}

func laws() map[string]law {
	return map[string]law{
		"Gamma": withOne(sample.Gamma), "Beta": sample.Beta, "Student": withOne(sample.Student),
		"Poisson": withOne(sample.Poisson), "Binomial": sample.Binomial,
		"GammaSlope": withOne(sample.GammaSlope), "StudentSlope": withOne(sample.StudentSlope),
		"BetaSlopeA": sample.BetaSlopeA, "BetaSlopeB": sample.BetaSlopeB,
	}
}

func TestInvalidArgumentsGiveNaN(t *testing.T) {
	expect := func(name string, f law, u, a, b float64) {
		each(f, a, b, []vec.Block{*filled(u)}, func(_, x float64) {
			if !math.IsNaN(x) {
				t.Fatalf("%s(%g, %g) at %g is %g", name, a, b, u, x)
			}
		})
	}
	for name, f := range laws() {
		for _, bad := range []float64{-1, nan, inf, -inf} {
			expect(name, f, 0.3, bad, 0.5)
			expect(name, f, bad, 3, 0.5)
			if name[0] == 'B' {
				expect(name, f, 0.3, 3, bad)
			}
		}
	}
	expect("Gamma", withOne(sample.Gamma), 0.3, 0, 0)
	expect("Binomial", sample.Binomial, 0.3, 2.5, 0.5)
	expect("Binomial", sample.Binomial, 0.3, 2, 1.5)
}

func TestEnds(t *testing.T) {
	all := laws()
	all["Normal"] = func(dst, u, _, _ *vec.Block) { sample.Normal(dst, u) }
	all["Exponential"] = func(dst, u, _, _ *vec.Block) { sample.Exponential(dst, u) }
	for _, c := range []struct {
		name string
		a, b float64
		want string
	}{
		{"Normal", 0, 0, "[-Inf +Inf NaN NaN]"}, {"Exponential", 0, 0, "[0 +Inf NaN NaN]"},
		{"Gamma", 2, 0, "[0 +Inf NaN NaN]"}, {"Beta", 3, 2, "[0 1 NaN NaN]"}, {"Student", 4, 0, "[-Inf +Inf NaN NaN]"},
		{"Poisson", 4, 0, "[0 +Inf NaN NaN]"}, {"Poisson", 0, 0, "[0 0 NaN NaN]"}, {"Binomial", 9, 0.3, "[0 9 NaN NaN]"},
		{"Binomial", 9, 1, "[9 9 NaN NaN]"}, {"Binomial", 9, 0, "[0 0 NaN NaN]"}, {"Binomial", 0, 0.3, "[0 0 NaN NaN]"},
	} {
		x := vec.Block{0, 1, -0.1, 1.1}
		all[c.name](&x, &x, filled(c.a), filled(c.b))
		if got := fmt.Sprint(x[:4]); got != c.want {
			t.Errorf("%s(%g, %g) gives %s, want %s", c.name, c.a, c.b, got, c.want)
		}
	}
}

func TestExtremeArgumentsStayOrdered(t *testing.T) {
	var u vec.Block
	for i := range u {
		u[i] = 1 / (1 + math.Exp(0.7*(31.4-float64(i))))
	}
	extremes := []float64{1e-300, 1e-30, 1e-8, 1, 1e9, 1e18, 1e150, 1e300}
	for _, name := range []string{"Gamma", "Beta", "Student", "Poisson", "Binomial"} {
		for _, a := range extremes {
			for _, b := range extremes {
				if name == "Binomial" && (a < 1 || b > 1) || name[0] != 'B' && b != 1 {
					continue
				}
				var x vec.Block
				laws()[name](&x, &u, filled(a), filled(b))
				for i := 1; i < vec.Size; i++ {
					if !(x[i] >= x[i-1]) {
						t.Errorf("%s(%g, %g) is %g at %g and %g at %g", name, a, b, x[i-1], u[i-1], x[i], u[i])
						break
					}
				}
			}
		}
	}
}

func TestDstMayBeAnArgument(t *testing.T) {
	for name, f := range laws() {
		u := probabilities(1)[0]
		for _, last := range []float64{3, 4} {
			a, b := filled(3), filled(0.4)
			a[vec.Size-1] = last
			var want vec.Block
			f(&want, &u, a, b)
			first, second := *a, *b
			f(&first, &u, &first, b)
			if f(&second, &u, a, &second); first != want || second != want {
				t.Errorf("%s changes when dst is an argument", name)
			}
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	table, factor := sample.NewTable(2), sample.NewFactor(2)
	if n := testing.AllocsPerRun(5, func() {
		var u, x, a, b vec.Block
		var out, z [2]vec.Block
		vec.Fill(&a, 3)
		vec.Fill(&b, 0.5)
		sample.Plain(&u, sample.Key(1, 2, 3), 0, 0)
		sample.Quasi(&u, 1, 5000, 3)
		u[0] = 1e-12
		sample.Normal(&x, &u)
		sample.Exponential(&x, &u)
		sample.Gamma(&x, &u, &a)
		sample.BetaSlopeA(&x, &u, &u, &b)
		sample.StudentSlope(&x, &u, &a)
		sample.Poisson(&x, &u, &a)
		sample.Binomial(&x, &u, &a, &b)
		if table.Set([]float64{1, 2}) != nil || factor.Set([]float64{2, 1, 1, 2}) != nil {
			t.Error("valid input is refused")
		}
		table.Draw(&x, &u)
		factor.Apply(out[:], z[:])
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
