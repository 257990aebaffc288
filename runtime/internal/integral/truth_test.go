package integral

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// member is a distribution with its density, or its probabilities, from gonum.
type member struct {
	family  Family
	shapes  []float64
	density func(t float64) float64
	// corners are where the density is not smooth.
	corners []float64
}

func (m member) String() string { return fmt.Sprint("family ", m.family, m.shapes) }

func (m member) counts() bool { return m.family >= Poisson }

func (m member) args(inputs ...float64) []float64 { return slices.Concat(inputs, m.shapes) }

func memberOf(f Family, s ...float64) member {
	m := member{family: f, shapes: s}
	switch unit := distuv.UnitNormal; f {
	case Normal:
		m.density = unit.Prob
	case LogNormal:
		m.density = distuv.LogNormal{Sigma: s[0]}.Prob
	case Truncated:
		mass := unit.CDF(-s[0]) - unit.CDF(-s[1])
		m.corners, m.density = s, func(t float64) float64 { return indicator(t > s[0] && t < s[1]) * unit.Prob(t) / mass }
	case Uniform:
		m.density = distuv.Uniform{Max: 1}.Prob
	case Triangular:
		m.corners, m.density = s, distuv.NewTriangle(0, 1, s[0], nil).Prob
	case Gamma:
		m.density = distuv.Gamma{Alpha: s[0], Beta: 1}.Prob
	case Beta:
		m.density = distuv.Beta{Alpha: s[0], Beta: s[1]}.Prob
	case Student:
		m.density = distuv.StudentsT{Sigma: 1, Nu: s[0]}.Prob
	case Weibull:
		m.density = distuv.Weibull{K: s[0], Lambda: 1}.Prob
	case Gumbel:
		m.density = distuv.GumbelRight{Beta: 1}.Prob
	case Pareto:
		m.density = distuv.Pareto{Xm: 1, Alpha: s[0]}.Prob
	case Poisson:
		m.density = distuv.Poisson{Lambda: s[0]}.Prob
	case Binomial:
		m.density = func(k float64) float64 {
			return indicator(k <= s[0]) * distuv.Binomial{N: s[0], P: s[1]}.Prob(min(k, s[0]))
		}
	case NegBinomial:
		m.density = func(k float64) float64 {
			return math.Exp(lgamma(s[0]+k) - lgamma(s[0]) - lgamma(k+1) + s[0]*math.Log(s[1]) + k*math.Log1p(-s[1]))
		}
	}
	return m
}

func members() []member {
	return []member{
		memberOf(Normal), memberOf(LogNormal, 0.3), memberOf(LogNormal, 2), memberOf(Truncated, -0.5, math.Inf(1)), memberOf(Truncated, -1, 2),
		memberOf(Truncated, 6, 9), memberOf(Uniform), memberOf(Triangular, 0.3), memberOf(Triangular, 0), memberOf(Triangular, 1),
		memberOf(Gamma, 0.4), memberOf(Gamma, 1), memberOf(Gamma, 4), memberOf(Gamma, 170.5), memberOf(Beta, 0.6, 3), memberOf(Beta, 40, 2.5),
		memberOf(Student, 3.5), memberOf(Student, 60), memberOf(Weibull, 0.7), memberOf(Weibull, 3), memberOf(Gumbel), memberOf(Pareto, 2.6),
		memberOf(Poisson, 0.3), memberOf(Poisson, 45), memberOf(Binomial, 30, 0.8), memberOf(NegBinomial, 0.8, 0.1), memberOf(NegBinomial, 7, 0.6),
	}
}

func lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// expect sums f over a count, or integrates it by gonum's Gauss rule on a fine grid that includes its kinks.
func (m member) expect(f func(y float64) float64, kinks ...float64) (total float64) {
	weighted := func(t float64) float64 {
		if p := m.density(t); p > 0 && !math.IsInf(p, 0) {
			return p * f(t)
		}
		return 0
	}
	if m.counts() {
		for k := range 3000 {
			total += weighted(float64(k))
		}
		return total
	}
	grid := slices.Concat(kinks, m.corners, []float64{0})
	for _, kink := range kinks {
		for k := 1.0; k < 1e4; k *= 2 {
			grid = append(grid, kink-k, kink+k)
		}
	}
	for k := -160.0; k <= 160; k++ {
		grid = append(grid, k/4, math.Exp2(k/1.3), -math.Exp2(k/1.3), 200+2*k, 1-math.Exp2(-math.Abs(k)/4))
	}
	grid = slices.DeleteFunc(grid, func(t float64) bool { return math.IsNaN(t - t) })
	slices.Sort(grid)
	x, w := make([]float64, 14), make([]float64, 14)
	quad.Legendre{}.FixedLocations(x, w, 0, 1)
	for k, to := range grid[1:] {
		for i := range x {
			total += (to - grid[k]) * w[i] * weighted(grid[k]+(to-grid[k])*x[i])
		}
	}
	return total
}

// at returns the value that the member exceeds with a probability. It only chooses where to test.
func (m member) at(above float64) float64 {
	l, _ := m.family.law(m.shapes)
	return l.quantile(1-above, above, false) + 0.3*indicator(m.counts())
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want)
}

// misderived returns how an integral's derivatives differ from differences of its value and its slopes, or "".
func misderived(f *Integral, args []float64, moved []int) string {
	f.at(args, 2)
	here := f.latest
	for _, k := range moved {
		h, nudged := 1e-6*max(math.Abs(args[k]), 0.1), slices.Clone(args)
		nudged[k] += h
		f.at(nudged, 1)
		up := f.latest
		nudged[k] -= 2 * h
		f.at(nudged, 1)
		agrees := func(got, up, down float64) bool {
			return math.Abs(got-(up-down)/(2*h)) <= 2e-5*math.Abs(got)+1e-11*(math.Abs(up)+math.Abs(here.value))/h
		}
		if !agrees(here.slope[k], up.value, f.latest.value) {
			return fmt.Sprintf("the slope in %d is %v, want %v", k, here.slope[k], (up.value-f.latest.value)/(2*h))
		}
		for _, j := range moved {
			if !agrees(here.bend[pair(j, k)], up.slope[j], f.latest.slope[j]) {
				return fmt.Sprintf("the second derivative in %d and %d is %v, want %v", j, k, here.bend[pair(j, k)], (up.slope[j]-f.latest.slope[j])/(2*h))
			}
		}
	}
	return ""
}
