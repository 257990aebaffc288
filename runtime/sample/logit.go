package sample

import "math"

// endless stands for an infinite argument. A gamma variable is a beta variable
// whose b is endless, and a Poisson count a binomial one whose n is.
const endless = 1e100

// logit is the distribution of d = log(x/(1-x)) - log(a/b), where x is beta(a, b).
// Its density is log-concave with the mode at 0, and stays well scaled for tiny
// and huge arguments. The gamma, beta, Student, Poisson and binomial
// distributions all reduce to it.
type logit struct {
	a, b    float64 // a <= b
	sign    float64 // -1 if a and b were swapped, which negates d
	p, q    float64 // a and b as shares of their sum
	logPeak float64 // log density at the mode
}

func newLogit(a, b float64) logit {
	l := logit{a: min(a, b), b: max(a, b), sign: math.Copysign(1, b-a)}
	ratio := l.a / l.b
	l.p, l.q = ratio/(1+ratio), 1/(1+ratio)
	l.logPeak = math.Log(l.a*l.q)/2 - logRootTwoPi - stirlingError(a) - stirlingError(b) + stirlingError(a+b)
	return l
}

// stirlingError returns log Γ(a) less Stirling's approximation of it.
func stirlingError(a float64) float64 {
	if a < 15 {
		lgamma, _ := math.Lgamma(a)
		return lgamma - (a-0.5)*math.Log(a) + a - logRootTwoPi
	}
	r := 1 / (a * a)
	return (1.0/12 - r*(1.0/360-r*(1.0/1260-r*(1.0/1680-r/1188)))) / a
}

// point describes the distribution at some d.
type point struct {
	x, y       float64 // the beta variable and 1 minus it
	logDensity float64
	score      float64 // derivative of logDensity
}

func (l *logit) at(d float64) point {
	if d > 600 { // e^d may overflow
		return point{1, 0, l.logPeak - l.b*d - (l.a+l.b)*math.Log(l.p), -l.b}
	}
	growth := math.Expm1(d)
	r := 1 / (1 + l.p*growth)
	return point{
		x: l.p * (1 + growth) * r, y: l.q * r,
		logDensity: l.logPeak + l.a*d - (l.a+l.b)*math.Log1p(l.p*growth),
		score:      -l.a * l.q * growth * r,
	}
}

// logTail returns the logarithm of the probability above or below a point, and
// its derivative in d.
func (l *logit) logTail(at point, upper bool) (value, slope float64) {
	var hazard float64
	above := at.x*(l.a+l.b+2) >= l.a+1 // the side on which the fraction converges
	if above {
		hazard = betaFraction(l.b, l.a, at.y, at.x, -at.score)
	} else {
		hazard = betaFraction(l.a, l.b, at.x, at.y, at.score)
	}
	if above == upper {
		value = at.logDensity - math.Log(hazard)
	} else {
		density := math.Exp(at.logDensity)
		other := min(density/hazard, 1)
		value, hazard = math.Log1p(-other), density/(1-other)
	}
	if upper {
		return value, -hazard
	}
	return value, hazard
}

// betaFraction returns x^a·y^b / B(a, b) over the incomplete beta function
// I_x(a, b). This is DiDonato and Morris's continued fraction, which takes
// y = 1 - x and score = a·y - b·x as given and so loses nothing when b is huge.
func betaFraction(a, b, x, y, score float64) float64 {
	r := 1 / (a + 1)
	value := a * r * (score + 1)
	lastTop, lastBottom := 1.0, 0.0 // the previous convergent, scaled so that the present denominator is 1
	for m := 1.0; m < 10000; m++ {
		next := 1 / (a + 2*m + 1)
		w := m * ((b - m) * x) * r
		numerator := (a + (m - 1)) * r * ((a + b + (m - 1)) * x) * w
		denominator := m + w + (a+m)*next*(score+1+m*(1+y))
		scale := 1 / (denominator + numerator*lastBottom)
		previous := value
		value = (denominator*value + numerator*lastTop) * scale
		if !(math.Abs(value-previous) > 1e-14*value) {
			break
		}
		lastTop, lastBottom, r = previous*scale, scale, next
	}
	return value
}

// expansion returns the Cornish-Fisher polynomial, from the constant up, that
// turns a normal quantile into d. Its error, in standard deviations, falls as 1/a².
func (l *logit) expansion() [5]float64 {
	r, t := 1/l.a, l.a/l.b
	s := r * t // 1/b
	v := 1 + r/2 + r*r/6 + t*(1+s/2+s*s/6)
	sd := math.Sqrt(r * v)
	unit := sd / (v * v)
	// The third, fourth and fifth standardised cumulants, over their factorials.
	g3 := unit * (t*t*(1+s) - (1 + r)) / 6
	g4 := unit * unit * v * (2 + 3*r + t*t*t*(2+3*s)) / 24
	g5 := unit * unit * unit * v * v * (t*t*t*t - 1) / 20
	square, cube, mixed := g3*g3, g3*g3*g3*(2.0/3), 6*g3*g4
	return [5]float64{
		s*(0.5+s/12) - r*(0.5+r/12) + sd*(-g3+3*g5-2*mixed+17*cube),
		sd * (1 - 3*g4 + 5*square),
		sd * (g3 - 6*g5 + 5*mixed - 53*cube),
		sd * (g4 - 2*square),
		sd * (g5 - mixed + 12*cube),
	}
}

func (l *logit) expand(z float64) float64 {
	terms := l.expansion()
	return horner(z, terms[:])
}

// asymptotic is the size of a and b from which expansion needs no polishing.
const asymptotic = 1e4

// quantile returns d for the probability u, whose normal quantile is z.
func (l *logit) quantile(u, z float64) float64 {
	if math.IsNaN(z) || math.IsInf(z, 0) {
		return z
	}
	z *= l.sign
	if l.a >= asymptotic && math.Abs(z) < 8 || l.a >= asymptotic*asymptotic {
		return l.sign * l.expand(z)
	}
	tail := min(u, 1-u)
	return l.sign * l.solve(tail, z > 0, l.guess(tail, z))
}

// guess returns a start for solve: the expansion near the centre, and
// otherwise the root of the tail's exponential asymptote.
func (l *logit) guess(tail, z float64) float64 {
	if l.a >= 0.7 && z*z < 5*l.a {
		return l.expand(z)
	}
	if z > 0 && l.b < 20*l.a && l.b < 20 {
		return (l.logPeak - (l.a+l.b)*math.Log(l.p) - math.Log(tail*l.b)) / l.b
	}
	if z > 0 && tail < l.a { // the upper tail of a gamma falls roughly as e^-x
		return math.Log1p(-math.Log(tail/min(l.a, 1)) / l.a)
	}
	if z > 0 {
		tail = 1 - tail
	}
	return (math.Log(tail) + math.Log(l.a) - l.logPeak - (l.a+l.b)*math.Log1p(l.a/l.b)) / l.a
}

// solve returns the d that has the given tail probability. Each step fits an
// exponential to the log tail, which converges cubically and is exact far out.
// A bracket catches steps that overshoot.
func (l *logit) solve(tail float64, upper bool, d float64) float64 {
	target := math.Log(tail)
	low, high := math.Inf(-1), math.Inf(1)
	for range 200 {
		at := l.at(d)
		value, slope := l.logTail(at, upper)
		miss := target - value
		if (miss > 0) != upper {
			low = d
		} else {
			high = d
		}
		step := miss / slope
		bend := (at.score - slope) * step
		if math.Abs(miss) < 1e-4 && math.Abs(bend) < 1e-4 {
			return d + step*(1-bend/2+bend*bend/3)
		}
		if bend > -0.9 && math.Abs(bend) > 1e-9 {
			step *= math.Log1p(bend) / bend
		}
		switch next := d + step; {
		case next > low && next < high:
			d = next
		case math.IsInf(high, 1):
			d += 1 + math.Abs(d)
		case math.IsInf(low, -1):
			d -= 1 + math.Abs(d)
		default:
			d = (low + high) / 2
		}
	}
	return d
}
