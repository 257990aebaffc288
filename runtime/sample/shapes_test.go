package sample_test

import (
	"math"
	"testing"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// family is a distribution in its prepared form and in its general one.
type family struct {
	name    string
	add     func(s *sample.Shapes, a, b float64)
	draw    func(s *sample.Shapes, dst, u *vec.Block, a, b float64)
	general law
}

func families() []family {
	return []family{
		{"Gamma", func(s *sample.Shapes, a, _ float64) { s.AddGamma(a) },
			func(s *sample.Shapes, dst, u *vec.Block, a, _ float64) { s.Gamma(dst, u, a) }, withOne(sample.Gamma)},
		{"Student", func(s *sample.Shapes, a, _ float64) { s.AddStudent(a) },
			func(s *sample.Shapes, dst, u *vec.Block, a, _ float64) { s.Student(dst, u, a) }, withOne(sample.Student)},
		{"Beta", (*sample.Shapes).AddBeta, (*sample.Shapes).Beta, sample.Beta},
	}
}

// ladder returns increasing probabilities: even in the normal quantile, and close around each knot.
func ladder() []vec.Block {
	us := make([]vec.Block, 10)
	for k := range len(us) * vec.Size {
		z := float64(k/16-20)/4 + [16]float64{-1e-7, 0, 1e-7}[k%16]
		if k%16 > 2 {
			z += float64(k%16-2) / 56
		}
		us[k/vec.Size][k%vec.Size] = math.Erfc(-z/math.Sqrt2) / 2
	}
	return us
}

// The general form, when its lanes differ, searches for each root; other tests hold it against gonum.
func TestShapesMatchRootSearchesAndRise(t *testing.T) {
	var shapes sample.Shapes
	for _, f := range families() {
		for a := 0.003; a < 1e5; a *= 1.9 {
			for k, b := range []float64{a, 0.02, 0.5, 3, 800} {
				if k > 0 && f.name != "Beta" {
					break
				}
				shapes.Reset(1)
				f.add(&shapes, a, b)
				last := -inf
				for _, u := range ladder() {
					got, want, first := u, u, filled(a)
					first[vec.Size-1]++
					f.draw(&shapes, &got, &got, a, b)
					f.general(&want, &want, first, filled(b))
					for i, x := range got[:vec.Size-1] {
						// The error of Normal is magnified where a quantile spans many powers of ten.
						size := math.Abs(want[i])
						tolerance := size*(3e-9+2e-9*math.Abs(math.Log(size+1e-300))) + 1e-300
						if f.name == "Student" {
							tolerance += 1e-12
						}
						if x != want[i] && !(math.Abs(x-want[i]) <= tolerance) || x < last {
							t.Fatalf("%s(%g, %g) at %g is %.12g after %.12g, want %.12g", f.name, a, b, u[i], x, last, want[i])
						}
						last = x
					}
				}
			}
		}
	}
}

// With a prepared shape and without, for shapes that have a polynomial, a spline and neither.
func TestShapesOfNormalsMatchThoseOfUniforms(t *testing.T) {
	for _, a := range []float64{0.01, 0.3, 4, 1e6} {
		for room := range 2 {
			var s sample.Shapes
			s.Reset(3 * room)
			s.AddGamma(a)
			s.AddBeta(a, 3)
			s.AddStudent(a)
			for _, u := range ladder() {
				var z vec.Block
				var got, want [3]vec.Block
				sample.Normal(&z, &u)
				s.GammaOfNormal(&got[0], &z, a)
				s.BetaOfNormal(&got[1], &z, a, 3)
				s.StudentOfNormal(&got[2], &z, a)
				s.Gamma(&want[0], &u, a)
				s.Beta(&want[1], &u, a, 3)
				s.Student(&want[2], &u, a)
				for k := range 3 * vec.Size {
					x, y := got[k%3][k/3], want[k%3][k/3]
					if size := math.Abs(y) + 1e-300; x != y && !(math.Abs(x-y) <= size*1e-8*(1+math.Abs(math.Log(size)))+1e-12) {
						t.Fatalf("family %d, argument %g, at %g: %.12g, want %.12g", k%3, a, u[k/3], x, y)
					}
				}
			}
		}
	}
}

func TestShapesAtTheEdges(t *testing.T) {
	u := filled(0.3)
	copy(u[:], []float64{0, 1, nan, -1, 2, 1e-300, 1 - 1e-15})
	for _, f := range families() {
		for _, a := range []float64{2, 0, -1, nan, inf, 1e-300, 1e300} {
			var shapes sample.Shapes
			var unprepared, got, want vec.Block
			f.draw(&shapes, &unprepared, u, a, 3)
			shapes.Reset(1)
			f.add(&shapes, a, 3)
			f.draw(&shapes, &got, u, a, 3)
			f.general(&want, u, filled(a), filled(3))
			for i := range 8 {
				for _, x := range []float64{unprepared[i], got[i]} {
					if x != want[i] && math.IsNaN(x) != math.IsNaN(want[i]) || math.Abs(x/want[i]-1) > 1e-8 {
						t.Errorf("%s(%g) at %g is %g, want %g", f.name, a, u[i], x, want[i])
					}
				}
			}
		}
	}
}

func TestShapesForgetEarlierArgumentsAndDoNotAllocate(t *testing.T) {
	u := &probabilities(1)[0]
	draw := func(s *sample.Shapes, added ...float64) (drawn [3]vec.Block) {
		s.Reset(2)
		for _, shape := range added {
			s.AddGamma(shape)
		}
		for k := range drawn {
			s.Gamma(&drawn[k], u, float64(k+1))
		}
		return drawn
	}
	var used sample.Shapes
	for _, added := range [][]float64{{1, 1, 1}, {1, 2, 3}, {3, 3, 2}, {2}, {}} {
		if draw(&used, added...) != draw(new(sample.Shapes), added...) {
			t.Errorf("after adding %v the draws depend on what came before", added)
		}
	}
	if n := testing.AllocsPerRun(3, func() { draw(&used, 1, 2); draw(&used, 3, 4, 5) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkShapes(b *testing.B) {
	var shapes sample.Shapes
	var u, dst vec.Block
	for _, f := range families() {
		for name, a := range map[string]float64{"0.01": 0.01, "0.1": 0.1, "0.5": 0.5, "4": 4, "5000": 5000} {
			shapes.Reset(1)
			f.add(&shapes, a, 2)
			perDraw(b, f.name+name, func(i int) { sample.Plain(&u, 1, 0, i); f.draw(&shapes, &dst, &u, a, 2) })
		}
		b.Run("Add"+f.name, func(b *testing.B) {
			for i := range b.N {
				shapes.Reset(1)
				f.add(&shapes, float64(2+i%8), 2)
			}
		})
	}
}
