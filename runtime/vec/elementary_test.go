package vec_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/sqgc/sqgc/runtime/vec"
)

const precision = 160

func exactly(x float64) *big.Float { return big.NewFloat(x).SetPrec(precision) }

// exactExpm1 sums the series at x/2^20 and doubles the argument 20 times.
func exactExpm1(x float64) *big.Float {
	small := new(big.Float).SetMantExp(exactly(x), -20)
	sum := exactly(0)
	for k := 14.0; k > 0; k-- {
		sum.Add(sum, exactly(1)).Mul(sum, small).Quo(sum, exactly(k))
	}
	for range 20 {
		sum.Mul(sum, exactly(0).Add(sum, exactly(2)))
	}
	return sum
}

func exactExp(x float64) *big.Float {
	y := exactExpm1(math.Abs(x))
	if y.Add(y, exactly(1)); x < 0 {
		y.Quo(exactly(1), y)
	}
	return y
}

// ulps returns a difference in units of the last place of y.
func ulps(difference *big.Float, y float64) float64 {
	y = math.Abs(y)
	n, _ := difference.Quo(difference, exactly(math.Nextafter(y, inf)-y)).Float64()
	return math.Abs(n)
}

func TestAccuracy(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	for _, c := range []struct {
		name   string
		kernel func(dst, a *vec.Block)
		draw   func() []float64
		miss   func(x, y float64) *big.Float
	}{
		{"Exp", vec.Exp,
			func() []float64 { return []float64{between(-745, 709.7), between(-2, 2), between(-1e-8, 1e-8)} },
			func(x, y float64) *big.Float { return exactly(0).Sub(exactExp(x), exactly(y)) }},
		{"Log", vec.Log,
			func() []float64 {
				return []float64{math.Exp2(between(-1074, 1023)), between(0.3, 3), 1 + between(-1e-6, 1e-6)}
			},
			func(x, y float64) *big.Float {
				ratio := exactly(0).Quo(exactly(x), exactExp(y))
				return ratio.Sub(ratio, exactly(1))
			}},
		{"Log1p", vec.Log1p,
			func() []float64 {
				return []float64{math.Exp2(between(-200, 200)), between(-1, 1), between(-1e-15, 1e-15)}
			},
			func(x, y float64) *big.Float {
				miss := exactly(0).Sub(exactExpm1(y), exactly(x))
				return miss.Quo(miss, exactly(1+x))
			}},
	} {
		for range 30 {
			a := guarded(t, func(i int) float64 { return c.draw()[i%3] })
			var got vec.Block
			c.kernel(&got, a)
			for i, y := range got {
				if n := ulps(c.miss(a[i], y), y); n > 2 {
					t.Errorf("%s(%g) = %g is off by %.2f ulp", c.name, a[i], y, n)
				}
			}
		}
	}
}

func near(got, want, tolerance float64) bool {
	return same(got, want) || !math.IsInf(want, 0) && math.Abs(got-want) <= tolerance*math.Abs(want)+1e-308
}

func TestSpecialValues(t *testing.T) {
	lgamma := func(x float64) float64 { y, _ := math.Lgamma(x); return y }
	for name, rule := range map[string]rule{
		"Exp": one(vec.Exp, math.Exp), "Log": one(vec.Log, math.Log), "Log1p": one(vec.Log1p, math.Log1p),
		"Lgamma": one(vec.Lgamma, lgamma), "Pow": two(vec.Pow, math.Pow),
		"Hypot": two(vec.Hypot, func(a, b float64) float64 { return when(math.IsNaN(a) || math.IsNaN(b), nan, math.Hypot(a, b)) }),
	} {
		for n := range 60 {
			x := trial(t, n)
			a := *x.a
			rule.kernel(x.a, x)
			for i, got := range x.a {
				// The math package's logarithm is wrong on subnormal numbers on amd64.
				if want := rule.want(a[i], x.b[i], 0, 0, 0); !near(got, want, 1e-12) && a[i] != 5e-324 {
					t.Errorf("%s(%g, %g) = %g, want %g", name, a[i], x.b[i], got, want)
				}
			}
		}
	}
	a := vec.Block{0, 709.79, -745.2, -745}
	if vec.Exp(&a, &a); a[0] != 1 || a[1] != inf || a[2] != 0 || a[3] != 5e-324 {
		t.Errorf("Exp at its edges gives %v", a[:4])
	}
}

func TestPowScalar(t *testing.T) {
	for _, s := range []float64{0, 1, 2, 3, 16, 17, -1, -2, -3, 0.5, 1.5, -0.5, -2.5, 0.3, -1.7, 40.5, inf, -inf, nan} {
		for n := range 6 {
			a := trial(t, n).a
			given := *a
			vec.PowScalar(a, a, s)
			for i, x := range given {
				want := math.Pow(x, s)
				if x < 0 && s != math.Floor(s) {
					want = nan
				}
				if !near(a[i], want, 1e-12) && x != 5e-324 {
					t.Errorf("%g^%g = %g, want %g", x, s, a[i], want)
				}
			}
		}
	}
}

func TestDigammaIsTheSlopeOfLgamma(t *testing.T) {
	const h = 1e-6
	a := guarded(t, func(i int) float64 { return float64(i)/3 - 4.2 })
	var got, up, down vec.Block
	vec.Digamma(&got, a)
	vec.Affine(&up, a, 1, h)
	vec.Affine(&down, a, 1, -h)
	vec.Lgamma(&up, &up)
	vec.Lgamma(&down, &down)
	for i := range got {
		if want := (up[i] - down[i]) / (2 * h); !near(got[i], want, 1e-6) {
			t.Errorf("Digamma(%g) = %g, want %g", a[i], got[i], want)
		}
	}
}
