package integral

import "math"

// Far from its bulk a probability is flat, and tells a search nothing. A wider distribution leads the search there.

// widening is the factor on the spread of Y, or 0 for none. reach is the most spreads that a crossing lay from the
// median since it was set.
type widening struct{ factor, reach float64 }

// Widen multiplies the spread of Y in a line's probability, and 0 undoes that. It returns the most of Y's own spreads
// by which a line has missed the median since the last call, if that call gave a factor.
func (f *Integral) Widen(factor float64) (reach float64) {
	reach, f.widening, f.order = f.widening.reach, widening{factor: factor}, -1
	return reach
}

func (w *widening) chance(l *law, a, b float64, out *jet) {
	const tail = 0.16 // beyond one deviation of a normal
	median, t := l.quantile(0.5, 0.5, false), -a/b
	spread := l.quantile(1-tail, tail, false) - median
	if t < median {
		spread = median - l.quantile(tail, 1-tail, false)
	}
	if reach := math.Abs(t-median) / spread; reach > w.reach && reach <= math.MaxFloat64 {
		w.reach = reach
	}
	near := median + (t-median)/w.factor
	holds, _ := l.sides(-b*near, b, false, 0)
	p, slope := l.densityAt(near)
	p = -math.Copysign(p, b) / w.factor
	out.value = holds[0]
	out.slide(b, t, p, p*slope/w.factor)
}
