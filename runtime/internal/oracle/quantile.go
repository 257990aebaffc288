package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/vec"
)

// A quantile's value is an order statistic, which the settling pass finds. Its gradient is the mean gradient of the
// scenarios near that value (Hong 2009), weighted by a kernel. Values are turned so that the rarer side is the upper.

const (
	// kernelReach is the half-width of the kernel at a Width of 1, in reciprocals of the hazard rate.
	kernelReach = 3
	// levelRounding is the share of a mass by which a sum of weights may miss it and still count as equal.
	levelRounding = 1e-9
	// farthest stands for an infinite value, so that differences stay numbers.
	farthest = 1e300
	// stepError is a replicate's error, in steps to the next value, where its own quantile is another. Half of the
	// replicates then give an interval that holds both values.
	stepError = 2.5
	// loneError is a replicate's error in spacings of the sample. Evenly spread points can all agree and still be off by that.
	loneError = 3
	// beyondReach is a replicate's error in reciprocals of the hazard rate, at a level that no draw can follow.
	beyondReach = 10
)

// rank is what a quantile has beyond the tail that it shares with a CVaR.
type rank struct {
	// side is 1, or -1 where the values are negated.
	side float64
	// quantile is the latest value, as turned.
	quantile float64
	// sparsity is the slope of the quantile in its level, from the spacing of the values round it (Siddiqui 1960).
	sparsity float64
	// atom is the weight on the quantile where several scenarios, or one of an exact sum, lie there, and otherwise 0.
	atom float64
	// chance marks that of a chance row, which is raised by berth unless it is bare, and is met within rounding.
	// leeway is by how much its level is lowered.
	chance, bare            bool
	berth, rounding, leeway float64
}

// vicinity is what one part saw round a quantile: the weight beyond it and on it, the scenarios on it, the nearest
// other values, and the weight under the kernel.
type vicinity struct {
	beyond, on, ties float64
	up, down         float64
	kernel           float64
}

func (s *statistic) setLevel(level float64) {
	if s.side, s.mass = 1, (1-level)*(1+levelRounding); level < 0.5 {
		s.side, s.mass = -1, level*(1-levelRounding)
	}
	s.mass += s.side * s.leeway
}

// spacing is the mass on each side of a quantile over which its sparsity is measured.
func (s *statistic) spacing(size int) float64 {
	return min(s.mass/2, 3*math.Sqrt(s.mass/float64(size)))
}

// measureSparsity reads the spacing off the values of a window, of which the weight need lies above the quantile.
func (s *statistic) measureSparsity(kept []weighted, need, inside float64, size int) {
	from, to := max(need-s.spacing(size), 0), min(need+s.spacing(size), inside)
	high, _ := upperQuantile(kept, from)
	low, _ := upperQuantile(kept, to)
	if high == farthest {
		high = s.centre
	}
	if low == -farthest {
		low = s.centre
	}
	if s.sparsity = (high - low) / (to - from); !linalg.Finite(s.sparsity) || math.Abs(s.centre) == farthest {
		s.sparsity = 0
	}
	s.excess = s.mass * s.sparsity
}

// Quantile implements model.Ranks.
func (w *worker) Quantile(adjoint *vec.Block, slot int, y *vec.Block, level float64) {
	s, turned := &w.o.statistics[w.o.place[slot]], &w.scratch[1]
	switch w.job.phase {
	case tracing:
		s.setLevel(level)
		return
	case observing:
		w.observe(slot, y)
		return
	}
	vec.Affine(turned, y, s.side, 0)
	vec.MinScalar(turned, turned, farthest)
	vec.MaxScalar(turned, turned, -farthest)
	switch t := &w.part.tails[s.tail]; {
	case w.job.phase == measuring:
		w.measureVicinity(&t.vicinity, turned, s.centre)
		if w.Derive {
			t.kernel += w.weighByKernel(adjoint, turned, s.centre, w.kernelWidth(s))
		}
	case w.job.phase != settling:
		w.look(w.o.place[slot], turned)
	case !s.found:
		t.collect(w.Weight, turned, &s.window, 0)
	}
}

// kernelWidth is zero in an exact sum, unless it must smooth out many local optima.
func (w *worker) kernelWidth(s *statistic) float64 {
	if w.job.exact && !w.o.combinatorial {
		return 0
	}
	return w.job.width * kernelReach * s.excess
}

// measureVicinity adds a block to what is known round a centre. NaN shows in the nearest values.
func (w *worker) measureVicinity(v *vicinity, y *vec.Block, centre float64) {
	t := &w.scratch[0]
	vec.EqualScalar(t, y, centre)
	if ties := vec.Sum(t); ties > 0 {
		v.on, v.ties = v.on+vec.Dot(t, w.Weight), v.ties+ties
	}
	v.beyond += vec.DotGreaterScalar(w.Weight, y, centre)
	vec.LessEqScalar(t, y, centre)
	vec.AddScaled(t, y, t, 4*farthest)
	v.up = min(v.up, vec.Smallest(t))
	vec.GreaterEqScalar(t, y, centre)
	vec.AddScaled(t, y, t, -4*farthest)
	v.down = max(v.down, vec.Largest(t))
}

// weighByKernel writes each scenario's weight under a biweight kernel, and returns their sum.
func (w *worker) weighByKernel(adjoint, y *vec.Block, centre, width float64) float64 {
	t := &w.scratch[0]
	if vec.Affine(t, y, 1, -centre); width > 1/farthest {
		vec.Affine(t, t, 1/width, 0)
		vec.Mul(t, t, t)
		vec.Affine(t, t, -1, 1)
		vec.MaxScalar(t, t, 0)
		vec.Mul(t, t, t)
	} else {
		vec.EqualScalar(t, t, 0)
	}
	vec.Mul(adjoint, t, w.Weight)
	return vec.Sum(adjoint)
}

// shareQuantiles writes each part's share of every quantile and of its partials, to first order in what the part saw.
// They then add up, and can be left out, as those of a mean.
func (o *Oracle) shareQuantiles(derive bool) {
	for _, k := range o.quantiles {
		s := &o.statistics[k]
		if s.report && !o.job.reports {
			continue
		}
		all := vicinity{up: math.Inf(1), down: math.Inf(-1)}
		for r := range o.job.parts {
			all.add(&o.parts[r].tails[s.tail].vicinity)
		}
		if o.shareValue(k, all); derive {
			o.shareSlopes(s, all.kernel)
		}
		if derive && s.chance {
			o.setBerth(s)
		}
	}
}

func (o *Oracle) shareValue(k int, all vicinity) {
	s, parts := &o.statistics[k], float64(o.job.parts)
	rise, fall := stepTo(all.up, s.centre), stepTo(all.down, s.centre)
	value := s.centre + 0*(rise+fall)
	if s.atom = 0; all.ties > 1 || o.job.exact {
		s.atom = all.on
	}
	if o.job.batch && s.sparsity == 0 && all.on > 0 {
		s.sparsity = (rise + fall) / (2 * all.on)
		s.excess = s.mass * s.sparsity
	}
	if o.job.batch && !s.settled { // the centre is only tracked
		value += s.sparsity * (all.beyond - s.mass)
	}
	if math.Abs(value) == farthest {
		value *= math.Inf(1)
	}
	var strays [replicates]float64
	mean, higher, lower := 0.0, true, true
	if s.chance {
		higher, lower = o.settleAtom(s, all)
	}
	for r := 0; r < o.job.parts && !o.job.exact; r++ {
		v := &o.parts[r].tails[s.tail].vicinity
		if over := parts*v.beyond - s.mass; over > 0 && higher {
			strays[r] = max(over*s.sparsity, stepError*rise)
		} else if under := s.mass - parts*(v.beyond+v.on); under > 0 && lower {
			strays[r] = -max(under*s.sparsity, stepError*fall)
		}
		if s.atom == 0 {
			strays[r] += float64(r%2*2-1) * loneError * all.on * s.sparsity
		}
		if s.chance && s.mass < farthestTail { // the level may stand for one far beyond it, so the quantile must have levelled off
			strays[r] += float64(r%2*2-1) * beyondReach * s.excess
		}
		mean += strays[r] / parts
	}
	for r := range o.job.parts {
		sums := o.parts[r].sums[sumsEach*k:]
		sums[0], sums[1] = (strays[r]-mean)/parts, o.parts[r].tails[s.tail].beyond
	}
	s.quantile = value
}

// stepTo is the distance to a neighbouring value, or 0 where there is none.
func stepTo(neighbour, centre float64) float64 {
	if step := math.Abs(neighbour - centre); !(step >= farthest/2) {
		return step
	}
	return 0
}

// shareSlopes turns the parts' sums under the kernel into shares of their ratio.
func (o *Oracle) shareSlopes(s *statistic, kernel float64) {
	l, first := o.chain.links[int(s.slot)-len(o.Low)], int32(o.chain.recorded.sampleFrom)
	parts := o.parts[:o.job.parts]
	for e := l.from - first; e < l.to-first && kernel > 0; e++ {
		slope := 0.0
		for r := range parts {
			slope += parts[r].entries[e] / kernel
		}
		for r := range parts {
			p := &parts[r]
			p.entries[e] = slope/float64(len(parts)) + (p.entries[e]-slope*p.tails[s.tail].kernel)/kernel
		}
	}
}
