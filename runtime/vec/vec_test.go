package vec_test

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/vec"
)

var nan, inf = math.NaN(), math.Inf(1)

var edges = []float64{0, math.Copysign(0, -1), 1, -1, 0.5, -2.5, 3, nan, inf, -inf, 1e300, -1e300, 1e-300, 5e-324}

// guarded returns an unaligned block between sentinels, which the end of the test checks.
func guarded(t *testing.T, lane func(i int) float64) *vec.Block {
	const sentinel, margin = 12345.678, 9
	memory := slices.Repeat([]float64{sentinel}, vec.Size+2*margin)
	t.Cleanup(func() {
		for i := range margin {
			if memory[i] != sentinel || memory[len(memory)-1-i] != sentinel {
				t.Error("a kernel wrote outside its block")
			}
		}
	})
	block := (*vec.Block)(memory[margin:])
	for i := range block {
		block[i] = lane(i)
	}
	return block
}

// operands holds three blocks and two scalars.
type operands struct {
	a, b, c *vec.Block
	s, t    float64
}

// trial draws operands: ordinary ones, small whole ones that tie, or edge cases.
func trial(t *testing.T, n int) operands {
	r := rand.New(rand.NewPCG(uint64(n), 1))
	draw := func(int) float64 {
		return [...]float64{3 * r.NormFloat64(), float64(r.IntN(5) - 2), edges[r.IntN(len(edges))]}[n%3]
	}
	return operands{guarded(t, draw), guarded(t, draw), guarded(t, draw), draw(0), draw(0)}
}

func when(ok bool, x, y float64) float64 {
	if ok {
		return x
	}
	return y
}

func same(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }

type (
	apply func(dst *vec.Block, x operands)
	lane  func(a, b, c, s, t float64) float64
	rule  struct {
		kernel apply
		want   lane
	}
)

func one(k func(dst, a *vec.Block), f func(a float64) float64) rule {
	return rule{func(d *vec.Block, x operands) { k(d, x.a) }, func(a, _, _, _, _ float64) float64 { return f(a) }}
}

func two(k func(dst, a, b *vec.Block), f func(a, b float64) float64) rule {
	return rule{func(d *vec.Block, x operands) { k(d, x.a, x.b) }, func(a, b, _, _, _ float64) float64 { return f(a, b) }}
}

func three(k func(dst, a, b, c *vec.Block), f func(a, b, c float64) float64) rule {
	return rule{func(d *vec.Block, x operands) { k(d, x.a, x.b, x.c) }, func(a, b, c, _, _ float64) float64 { return f(a, b, c) }}
}

func scalar(k func(dst, a *vec.Block, s float64), f func(a, s float64) float64) rule {
	return rule{func(d *vec.Block, x operands) { k(d, x.a, x.s) }, func(a, _, _, s, _ float64) float64 { return f(a, s) }}
}

func exactRules() map[string]rule {
	smaller := func(a, b float64) float64 { return min(a, b) }
	larger := func(a, b float64) float64 { return max(a, b) }
	less := func(a, b float64) float64 { return when(a < b, 1, 0) }
	lessEq := func(a, b float64) float64 { return when(a <= b, 1, 0) }
	equal := func(a, b float64) float64 { return when(a == b, 1, 0) }
	return map[string]rule{
		"Fill":            {func(d *vec.Block, x operands) { vec.Fill(d, x.s) }, func(_, _, _, s, _ float64) float64 { return s }},
		"ScalarDiv":       {func(d *vec.Block, x operands) { vec.ScalarDiv(d, x.s, x.a) }, func(a, _, _, s, _ float64) float64 { return s / a }},
		"Affine":          {func(d *vec.Block, x operands) { vec.Affine(d, x.a, x.s, x.t) }, func(a, _, _, s, t float64) float64 { return float64(s*a) + t }},
		"AddScaled":       {func(d *vec.Block, x operands) { vec.AddScaled(d, x.a, x.b, x.s) }, func(a, b, _, s, _ float64) float64 { return a + float64(s*b) }},
		"Copy":            one(vec.Copy, func(a float64) float64 { return a }),
		"Neg":             one(vec.Neg, func(a float64) float64 { return -a }),
		"Abs":             one(vec.Abs, math.Abs),
		"Sign":            one(vec.Sign, func(a float64) float64 { return when(a > 0, 1, when(a < 0, -1, a)) }),
		"Sqrt":            one(vec.Sqrt, math.Sqrt),
		"Floor":           one(vec.Floor, math.Floor),
		"Ceil":            one(vec.Ceil, math.Ceil),
		"Sin":             one(vec.Sin, math.Sin),
		"Cos":             one(vec.Cos, math.Cos),
		"Tanh":            one(vec.Tanh, math.Tanh),
		"Add":             two(vec.Add, func(a, b float64) float64 { return a + b }),
		"Sub":             two(vec.Sub, func(a, b float64) float64 { return a - b }),
		"Mul":             two(vec.Mul, func(a, b float64) float64 { return a * b }),
		"Div":             two(vec.Div, func(a, b float64) float64 { return a / b }),
		"Min":             two(vec.Min, smaller),
		"Max":             two(vec.Max, larger),
		"Chain":           two(vec.Chain, func(a, b float64) float64 { return when(a == 0, 0, a*b) }),
		"Ratio":           two(vec.Ratio, func(a, b float64) float64 { return when(b == 0, 0, a/b) }),
		"Less":            two(vec.Less, less),
		"LessEq":          two(vec.LessEq, lessEq),
		"Equal":           two(vec.Equal, equal),
		"NotEqual":        two(vec.NotEqual, func(a, b float64) float64 { return 1 - equal(a, b) }),
		"MinScalar":       scalar(vec.MinScalar, smaller),
		"MaxScalar":       scalar(vec.MaxScalar, larger),
		"LessScalar":      scalar(vec.LessScalar, less),
		"LessEqScalar":    scalar(vec.LessEqScalar, lessEq),
		"GreaterScalar":   scalar(vec.GreaterScalar, func(a, s float64) float64 { return less(s, a) }),
		"GreaterEqScalar": scalar(vec.GreaterEqScalar, func(a, s float64) float64 { return lessEq(s, a) }),
		"EqualScalar":     scalar(vec.EqualScalar, equal),
		"MulAdd":          three(vec.MulAdd, func(a, b, c float64) float64 { return float64(a*b) + c }),
		"Select":          three(vec.Select, func(cond, a, b float64) float64 { return when(cond == 0, b, a) }),
	}
}

func TestExactKernels(t *testing.T) {
	for name, rule := range exactRules() {
		for n := range 120 {
			x := trial(t, n)
			a, b, c := *x.a, *x.b, *x.c
			dst := []*vec.Block{guarded(t, func(int) float64 { return nan }), x.a, x.b, x.c}[n%4]
			rule.kernel(dst, x)
			for i, got := range dst {
				if want := rule.want(a[i], b[i], c[i], x.s, x.t); !same(got, want) {
					t.Fatalf("%s of a=%g b=%g c=%g s=%g t=%g is %g, want %g", name, a[i], b[i], c[i], x.s, x.t, got, want)
				}
			}
		}
	}
}

func TestReductions(t *testing.T) {
	for n := range 120 {
		x := trial(t, n)
		if n%6 == 1 { // whole numbers sum exactly in any order
			x.b[n%vec.Size] = edges[n/6%10]
		} else if n%3 == 2 {
			continue
		}
		check := func(name string, got float64, term func(a, b, c float64) float64) {
			want := 0.0
			for i := range vec.Size {
				want += term(x.a[i], x.b[i], x.c[i])
			}
			if !same(got, want) && !(math.Abs(got-want) < 1e-12) {
				t.Errorf("%s, trial %d: %g, want %g", name, n, got, want)
			}
		}
		check("Sum", vec.Sum(x.b), func(_, b, _ float64) float64 { return b })
		check("Dot", vec.Dot(x.a, x.b), func(a, b, _ float64) float64 { return a * b })
		check("ChainDot", vec.ChainDot(x.a, x.b), func(a, b, _ float64) float64 { return when(a == 0, 0, a*b) })
		check("DotLess", vec.DotLess(x.b, x.a, x.c), func(a, b, c float64) float64 { return when(a < c, b, 0) })
		check("DotLessScalar", vec.DotLessScalar(x.b, x.a, x.s), func(a, b, _ float64) float64 { return when(a < x.s, b, 0) })
		check("DotGreaterScalar", vec.DotGreaterScalar(x.b, x.a, x.s), func(a, b, _ float64) float64 { return when(a > x.s, b, 0) })
	}
}

func TestAddMaxLinesEqualsItsParts(t *testing.T) {
	for n := range 120 {
		x, other := trial(t, n), trial(t, n+120)
		var first, second, want vec.Block
		vec.Affine(&first, x.b, x.s, x.t)
		vec.Affine(&second, x.b, other.s, other.t)
		vec.Max(&want, &first, &second)
		vec.AddScaled(&want, x.a, &want, other.a[0])
		got := vec.AddMaxLines(x.a, x.b, x.c, other.a[0], x.s, x.t, other.s, other.t)
		if sum := vec.DotLess(x.c, &second, &first); !same(got, sum) || !slices.EqualFunc(x.a[:], want[:], same) {
			t.Errorf("trial %d: sum %g and values %v, want %g and %v", n, got, *x.a, sum, want)
		}
	}
}

func TestExtremesSeeEveryLane(t *testing.T) {
	for i := range vec.Size {
		for _, x := range []float64{nan, 100, -100} {
			a := trial(t, 0).a
			a[i] = x
			if !same(vec.Largest(a), slices.Max(a[:])) || !same(vec.Smallest(a), slices.Min(a[:])) {
				t.Errorf("with %g in lane %d the range is %g to %g", x, i, vec.Smallest(a), vec.Largest(a))
			}
		}
	}
}

func TestGather(t *testing.T) {
	index := &vec.Block{2, 1, 1.9, -0.5, -7, 3, 1e300, inf, -inf, nan}
	var got vec.Block
	vec.Gather(&got, []float64{10, 20, 30}, index)
	if want := []float64{30, 20, 20, 10, 10, 30, 30, 30, 10, nan, 10}; !slices.EqualFunc(got[:len(want)], want, same) {
		t.Errorf("gathered %v, want %v", got[:len(want)], want)
	}
	if vec.Gather(&got, nil, index); !math.IsNaN(got[0]) {
		t.Errorf("gathered %g from an empty table", got[0])
	}
}

func TestAbove(t *testing.T) {
	for n := range 90 {
		x := trial(t, n)
		want := slices.DeleteFunc(slices.Clone(x.a[:]), func(a float64) bool { return !(a > x.s) })
		dst := []*vec.Block{x.a, x.b}[n%2]
		if count := vec.Above(dst, x.a, x.s); !slices.Equal(dst[:count], want) {
			t.Errorf("above %g: %v, want %v", x.s, dst[:count], want)
		}
	}
}

func TestBlocksStayOnTheStack(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() {
		var a, b vec.Block
		vec.Fill(&a, 2)
		vec.Exp(&b, &a)
		vec.Pow(&a, &a, &b)
		vec.PowScalar(&a, &a, -1.5)
		vec.Digamma(&a, &a)
		vec.Gather(&a, b[:], &a)
		vec.Above(&a, &a, vec.Dot(&a, &b))
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func TestEnvironmentChoosesKernels(t *testing.T) {
	if os.Getenv("VEC_TEST_CHILD") != "" {
		t.Log("using", vec.Kernels(), "with", vec.Check())
		return
	}
	for request, want := range map[string]string{"go": "using go with <nil>", "": "with <nil>", "fast": `SQG_KERNELS is "fast"`} {
		tests := "Environment"
		if request == "go" {
			tests += "|Exact|Reductions|Special"
		}
		child := exec.Command(os.Args[0], "-test.v", "-test.run="+tests)
		child.Env = append(os.Environ(), "VEC_TEST_CHILD=1", "SQG_KERNELS="+request)
		if out, err := child.CombinedOutput(); err != nil || !strings.Contains(string(out), want) {
			t.Errorf("SQG_KERNELS=%s: %v, want %q in\n%s", request, err, want, out)
		}
	}
}
