package oracle

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/importance"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// The screen is the cheap first look at a model's tails. It compares a statistic's values in a few extreme scenarios
// with those in 64 ordinary ones. Where they grow no faster than an exponential tail does, the replicates' spread
// can be trusted.

const (
	// fastGrowth is the ratio of the two from which a tail needs a closer look. Linear growth gives 3 or 4.
	fastGrowth = 12
	// A quadratic of normals passes that, and yet its tail is exponential. It is told by its growth falling to about a
	// quarter each time that the scenarios are halved, and by being ordinary after two halvings.
	quadraticFall, ordinaryGrowth, halvings = 4.5, 4, 2
	// The screen takes a share of the scenarios spent so far, within bounds. An event of several draws needs the most.
	screenShare               = 64
	leastScreen, mostScreen   = 8, 64
	valueRounding             = 1e-9
	mostRows, leastRowChances = 1 << 21, 8
)

// span is the range of some values.
type span struct{ low, high float64 }

func noSpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s *span) cover(values []float64) {
	for _, y := range values {
		if !math.IsNaN(y - y) {
			s.low, s.high = min(s.low, y), max(s.high, y)
		}
	}
}

// reach is the largest distance from a value, or 0 if the span is empty.
func (s span) reach(from float64) float64 { return max(s.high-from, from-s.low, 0) }

// gauged is what one part saw of a statistic.
type gauged struct {
	// first is the span of its first block, or in a screen of all but the inflated scenarios.
	first, inflated span
	median          float64
	// deep is what the deep scenarios of a weighted estimate brought.
	deep float64
}

// gauge takes a statistic's values in a measuring pass.
func (w *worker) gaugeValues(k int32, y *vec.Block) {
	if w.block == 0 {
		w.part.gauged[k].first = span{vec.Smallest(y), vec.Largest(y)}
	}
	if w.anyDeep {
		w.addDeep(k, y)
	}
}

// screenValues takes a statistic's values in a screening pass.
func (w *worker) screenValues(k int32, y *vec.Block) {
	g := &w.part.gauged[k]
	if w.job.from != stressed {
		g.first.cover(y[:])
		return
	}
	g.inflated.cover(y[:importance.Inflated])
	g.first.cover(y[importance.Inflated:])
	g.median = y[importance.Median]
}

// screenPass runs so many blocks in each part. An extern may refuse an extreme scenario, which then tells nothing.
func (o *Oracle) screenPass(from provenance, parts, blocks int) {
	j, reports, everyRow := &o.job, o.job.reports, o.job.everyRow
	*j = job{
		parts: parts, end: blocks * vec.Size, size: parts * blocks * vec.Size, quasi: true, shared: o.shares, width: 1,
		from: from, reports: reports, everyRow: everyRow, halt: o.tails.halt, halted: j.halted,
	}
	key := o.tails.nextKey(o.Seed)
	for r := range parts {
		j.keys[r] = sample.Key(key, uint64(r))
		for k := range o.parts[r].gauged {
			o.parts[r].gauged[k] = gauged{first: noSpan(), inflated: noSpan(), median: math.NaN()}
		}
	}
	o.pass(screening, false)
	o.Samples, o.Failure = o.Samples+j.size, nil
}

// readCalm takes each statistic's ordinary span from the first blocks of some parts: the median of their ends.
func (o *Oracle) readCalm(parts int) {
	var lows, highs [replicates]float64
	for k := range o.statistics {
		for r := range parts {
			first := o.parts[r].gauged[k].first
			lows[r], highs[r] = first.low, first.high
		}
		slices.Sort(lows[:parts])
		slices.Sort(highs[:parts])
		o.tails.gauges[k].calm = span{lows[parts/2], highs[(parts-1)/2]}
	}
}

// screenBlocks is the size of a screen. One block reaches both tails of every single draw.
func (o *Oracle) screenBlocks() int {
	least := leastScreen
	if o.dimensions() == 1 || o.Layout.Tame && !o.job.reports {
		least = 1
	}
	return min(max(o.Samples/screenShare/vec.Size, least), mostScreen)
}

// screen reports whether a statistic that passes a test grows fast in extreme scenarios.
func (o *Oracle) screen(blocks int, wanted func(k int) bool) bool {
	o.screenPass(stressed, 1, blocks)
	before := o.tails.Statistic
	if !o.standsOut(wanted) {
		return false
	}
	if !o.onlyQuadratics(blocks) {
		return true
	}
	o.tails.Statistic = before
	return false
}

// onlyQuadratics repeats the latest screen nearer the median, and reports whether all that stood out grow like quadratics.
func (o *Oracle) onlyQuadratics(blocks int) bool {
	t := &o.tails
	defer func() { t.halved = 0 }()
	for left := halvings; ; left-- {
		for k := range t.gauges {
			if t.gauges[k].growth > ordinaryGrowth*math.Pow(quadraticFall, float64(left)) {
				return false
			}
		}
		if left == 0 {
			return true
		}
		t.round, t.halved = t.round-1, t.halved+1
		o.screenPass(stressed, 1, blocks)
		for k := range t.gauges {
			if g := &t.gauges[k]; g.growth > 0 {
				growth, _ := o.growth(k)
				if quadraticFall*growth < g.growth {
					return false
				}
				g.growth = growth
			}
		}
	}
}

// screenRows is screen for the rows of tables, each of which it visits. If one stands out, every replicate must meet it.
func (o *Oracle) screenRows(wanted func(k int) bool) {
	if o.enumeration.hidden == 1 {
		return
	}
	blocks := 1
	for blocks*vec.Size < min(2*o.enumeration.rows, mostRows) {
		blocks *= 2
	}
	o.job.everyRow = true
	o.screenPass(drawn, 1, blocks)
	if o.job.everyRow = false; o.standsOut(wanted) {
		o.tails.Least = leastRowChances / o.enumeration.hidden
	}
}

// standsOut reads a screen, and notes the growth of each statistic that stands out.
func (o *Oracle) standsOut(wanted func(k int) bool) bool {
	worst := 0.0
	for k := range o.statistics {
		s, g := &o.statistics[k], &o.tails.gauges[k]
		if g.growth = 0; !wanted(k) || s.kind == model.Quantile {
			continue
		}
		if g.growth, g.extreme = o.growth(k); !(g.growth > fastGrowth) {
			g.growth = 0
		} else if g.growth > worst {
			worst, o.tails.Statistic = g.growth, o.familyOf(s.slot)
		}
	}
	return worst > 0
}

// growth compares a statistic's values in the latest screen with its ordinary ones. It also returns the farthest.
func (o *Oracle) growth(k int) (ratio, extreme float64) {
	s, calm, seen := &o.statistics[k], o.tails.gauges[k].calm, o.parts[0].gauged[k]
	if math.IsNaN(seen.median - seen.median) {
		seen.median = calm.low/2 + calm.high/2
	}
	all := span{min(seen.first.low, seen.inflated.low), max(seen.first.high, seen.inflated.high)}
	if s.kind == model.CVaR && s.mass < 1 { // its low values do not count
		all.low, seen.inflated.low = seen.median, max(seen.inflated.low, min(calm.low, seen.inflated.high))
	}
	// A long sum moves as a whole when all its terms are inflated, which would hide one of them; its spread does not.
	rounding, extreme := valueRounding*math.Abs(seen.median)+math.SmallestNonzeroFloat64, all.reach(seen.median)
	return max(extreme/(calm.reach(seen.median)+rounding), (seen.inflated.high-seen.inflated.low)/(calm.high-calm.low+rounding)), extreme
}

// familyOf returns the place in the layout of the statistic that has a slot.
func (o *Oracle) familyOf(slot int32) int {
	return slices.IndexFunc(o.Layout.Statistics, func(f model.Statistic) bool { return int(slot) >= f.First && int(slot) < f.First+f.Count })
}

// spreadOverRows turns uniforms into ones that make all outcomes of a table equally likely.
func spreadOverRows(u *vec.Block, table *sample.Table) {
	steps := table.Cumulative()
	for lane, at := range u {
		row := int(at * float64(len(steps)))
		if u[lane] = steps[row] / 2; row > 0 {
			u[lane] += steps[row-1] / 2
		}
	}
}

// mostSorted is the size of the largest table whose outcomes are put in the order of their rarity.
const mostSorted = 64

// sortByRarity turns uniforms into others, as uniform, whose highest pick the rarest outcomes of a table. A tail then
// reaches those too.
func sortByRarity(u *vec.Block, table *sample.Table) {
	type outcome struct{ chance, middle float64 }
	var room [mostSorted]outcome
	outcomes, below := room[:0], 0.0
	for _, step := range table.Cumulative() {
		if step > below {
			outcomes = append(outcomes, outcome{step - below, below/2 + step/2})
		}
		below = step
	}
	slices.SortStableFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.chance, b.chance) })
	for lane, at := range u {
		k := 0
		for left := 1 - at; k < len(outcomes)-1 && left > outcomes[k].chance; k++ {
			left -= outcomes[k].chance
		}
		u[lane] = outcomes[k].middle
	}
}
