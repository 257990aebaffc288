package oracle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// A bound on a sampled probability is posed as a quantile of its event's margin, which must be at most zero. Where that
// is an atom, a rounding decides whether the row holds, so the quantile keeps a berth.

// The berth is a share of the row's terms: tight where the gradient is exact, and solvers meet a row to its last digits.
const tightBerth, wideBerth = 1e-9, 1e-7

// chanceRows is the Oracle's part for them.
type chanceRows struct {
	combinatorial bool // whether some function is
	bare          bool // whether they keep no berth
}

// findChances links each posed row to its quantile, if it has one that is sampled.
func (o *Oracle) findChances() {
	for f := range o.functions {
		fn := &o.functions[f]
		l := o.chain.links[int(fn.slot)-len(o.Low)]
		fn.quantile = nil
		bare := slices.ContainsFunc(o.Layout.Constraints, func(c model.Constraint) bool {
			return c.Bare && int(fn.slot) >= c.First && int(fn.slot) < c.First+c.Count
		})
		for _, slot := range o.chain.recorded.Column[l.from:l.to] {
			if k := o.place[slot]; fn.stated > 0 && k >= 0 && o.statistics[k].kind == model.Quantile {
				fn.quantile, o.statistics[k].chance, o.statistics[k].bare = &o.statistics[k], true, bare
			}
		}
	}
}

// isStated reports whether a family of statistics holds the probabilities of a posed constraint, which only its result shows.
func (o *Oracle) isStated(family *model.Statistic) bool {
	for _, c := range o.Layout.Constraints {
		if c.Stated > 0 && c.Name == family.Name && family.Kind != model.Quantile && family.Report {
			return true
		}
	}
	return false
}

// chanceValue is a quantile as its row needs it. It is infinite where no decision can change whether the row holds.
func (s *statistic) chanceValue(quantile float64) float64 {
	if math.IsInf(quantile, 0) {
		return math.Copysign(1, quantile)
	}
	return quantile + s.berth
}

// setBerth follows the latest partials of a quantile.
func (o *Oracle) setBerth(s *statistic) {
	l, terms := o.chain.links[int(s.slot)-len(o.Low)], 0.0
	for e := l.from; e < l.to; e++ {
		slot, entry := o.chain.recorded.Column[e], 0.0
		for r := range o.job.parts {
			entry += o.parts[r].entries[int(e)-o.chain.recorded.sampleFrom]
		}
		size := math.Abs(o.v[slot])
		if int(slot) < len(o.Low) {
			size = max(size, 1e-6*o.Scale[slot])
		}
		terms += math.Abs(entry) * size
	}
	share := wideBerth
	if o.Layout.Estimator == model.Pathwise {
		share = tightBerth
	}
	if s.rounding = share * terms / 2; !o.bare && !s.bare && !math.IsNaN(terms-terms) {
		s.berth = share * terms
	}
}

// DropBerths implements search.Model.
func (o *Oracle) DropBerths() bool {
	dropped := false
	for _, k := range o.quantiles {
		s := &o.statistics[k]
		dropped, s.berth = dropped || s.berth > 0 && s.atom > 0, 0
	}
	o.bare = true
	return dropped
}

// allowedChance is by how much a probability may miss a level that leaves a mass: the tolerance, or a tenth of a small one.
func allowedChance(mass, tolerance float64) float64 { return min(tolerance, mass/10) }

// relax lets more scenarios lie beyond a chance row's quantile than its level does.
func (s *statistic) relax(leeway float64) {
	s.mass, s.leeway = s.mass+s.side*(leeway-s.leeway), leeway
}

// allowed is allowedChance for a chance row.
func (s *statistic) allowed(tolerance float64) float64 {
	return allowedChance(s.mass-s.side*s.leeway, tolerance)
}

// settleAtom sets the leeway of a chance row after a pass, to 0 unless its quantile lay on a heavy atom.
// No sample can tell on which side of the level
// an atom's edge lies that is very near it. So the level is relaxed by half of what is allowed: a plan is then within the
// tolerance and no dearer than the optimum, once the counts are known to that half. It reports whether they show that
// the quantile may truly be higher, or lower.
func (o *Oracle) settleAtom(s *statistic, all vicinity) (higher, lower bool) {
	if o.job.exact || o.job.parts < replicates || o.job.batch || s.atom <= s.allowed(o.Tolerance)/2 {
		s.relax(0)
		return true, true
	}
	var beyond, reached float64
	for r := range o.parts {
		v := &o.parts[r].tails[s.tail].vicinity
		beyond += linalg.Square(replicates*v.beyond - all.beyond)
		reached += linalg.Square(replicates*(v.beyond+v.on) - all.beyond - all.on)
	}
	margin := func(squares float64) float64 {
		return search.Confidence*math.Sqrt(squares/(replicates*(replicates-1))) + 1/float64(o.job.size)
	}
	s.relax(s.allowed(o.Tolerance) / 2)
	return all.beyond+margin(beyond) > s.mass+s.leeway, all.beyond+all.on-margin(reached) < s.mass-s.leeway
}

// excuseAtoms lets a relaxed row of the final estimate stand or fall by its count. Its quantile may be a whole step off.
func (o *Oracle) excuseAtoms() {
	for row, stated := range o.final.stated {
		if s := o.functions[row+1].quantile; s != nil && s.leeway > 0 && stated.excess*stated.rate <= s.allowed(o.Tolerance) {
			o.final.Rows[row].Value = min(o.final.Rows[row].Value, 0)
		}
	}
}

// allowance is how far a chance row's quantile may be above zero. To pass a heavy atom at all is too much.
func (s *statistic) allowance(tolerance float64) float64 {
	if chance := s.allowed(tolerance); s.atom <= chance/2 {
		return max(chance*s.sparsity, s.rounding)
	}
	return s.rounding
}

// rate is the slope of a quantile in its level.
func (s *statistic) rate() float64 {
	if s.atom > 0 {
		return 0
	}
	return s.sparsity
}

// judgeChance is judgeStated for a sampled row. Short of a plain violation, its quantile tells more than its count.
func (o *Oracle) judgeChance(row int, tolerance float64) (holds, sure bool) {
	const rounding = 1e-12
	s, excess := o.functions[row+1].quantile, o.final.stated[row].excess
	if excess <= rounding {
		return true, true
	}
	noise := 0.0
	if !o.job.exact {
		noise = 4 * math.Sqrt(s.mass/float64(o.job.size))
	}
	return false, excess*o.final.stated[row].rate > s.allowed(tolerance)+noise
}
