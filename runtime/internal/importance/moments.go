package importance

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/team"
)

const (
	// A dimension's histogram has binsInUnit bins in each deviation, out to lastEdge on each side.
	binsInUnit, lastEdge = 16, 6
	sideBins             = binsInUnit*lastEdge + 1
	// firstEdge is the bin from which a tail may be made likelier.
	firstEdge = binsInUnit / 2
	// stepAdvantage is how much better edges must fit than a normal, which bears a moving event better.
	stepAdvantage = 1.25
	// mostChance leaves some scenarios between the edges.
	mostChance = 0.96
	// evident is the number of standard errors from which a dimension's mean is taken as it is.
	evident = 3.5
	// A low sum of many skewed draws calls for narrower normals. Below leastNarrow their own weights have no variance.
	manyNarrow, leastNarrow = 8, 0.75
	// An edge is put so many bins nearer than seems best, and more on inflated normals: one that is too far leaves a
	// sliver with vast weights, and hides the scenarios that would say so.
	coldBins, hotBins = 1, 3
	// surprise is the log-likelihood that a shape must gain, being the best of many.
	surprise = 4
	// mostLength is that of a shift beyond which nothing has a probability worth knowing.
	mostLength = 9
)

// tally sums up one dimension of weighted scenarios. Its histogram has the lower side and then the upper.
type tally struct {
	total, sum, squares float64
	histogram           [2][sideBins]float64
	// best is the likeliest margin for it alone, which has that gain.
	best margin
	gain float64
}

// moments sums up weighted scenarios.
type moments struct {
	total, squares float64
	tallies        []tally
	// apart marks the dimensions that do not share the common shape.
	apart []bool
	// natural is the probability beyond each bin under a normal of the deviation scale.
	natural [sideBins]float64
	scale   float64
	// edgy says that edges are to be taken wherever they are of any use.
	edgy bool
	// penalty is what a dimension must gain to stand apart.
	penalty float64
	team    *team.Team
}

func (m *moments) clear() {
	m.total, m.squares = 0, 0
	clear(m.tallies)
}

// effective is the number of equally weighted scenarios that would be as good.
func (m *moments) effective() float64 {
	if !(m.squares > 0) {
		return 0
	}
	return m.total / m.squares * m.total
}

// matching is the finding of each dimension's own best margin, as a team.Task.
type matching moments

func (task *matching) Do(_, group int) {
	m, n := (*moments)(task), len(task.tallies)
	groups := min(n, team.MaxItems)
	for j := n * group / groups; j < n*(group+1)/groups; j++ {
		own := &m.tallies[j]
		own.best, own.gain = m.best(own, own.sum/own.total, m.penalty)
	}
}

// match sets a tilt of normals of the given deviation to the one under which the scenarios are likeliest: the
// cross-entropy method (Rubinstein 1997). Dimensions share one shape unless the scenarios show that they differ, since
// the weights' variance grows exponentially with the errors of all.
func (m *moments) match(t *tilt, scale float64) {
	m.scale = scale
	for bin := range m.natural {
		m.natural[bin] = survival(float64(bin) / binsInUnit / scale)
	}
	count := m.effective()
	m.penalty = (surprise + math.Log(float64(len(t.margins)))) / count
	helpers := m.team
	if !helpers.Alert() {
		helpers = nil
	}
	helpers.RunShort((*matching)(m), min(len(m.tallies), team.MaxItems))
	clear(m.apart)
	for range 2 {
		common := m.commonShape()
		for j := range t.margins {
			own := &m.tallies[j]
			t.margins[j], m.apart[j] = common, false
			if !common.stepped() {
				t.margins[j].shift = own.sum / own.total
			}
			if own.gain > m.gain(own, &t.margins[j])+m.penalty {
				t.margins[j], m.apart[j] = own.best, true
			}
		}
	}
	nearer := float64(coldBins) / binsInUnit
	if scale > 1 {
		nearer = float64(hotBins) / binsInUnit
	}
	for j := range t.margins {
		for side, edge := range t.margins[j].edge {
			t.margins[j].edge[side] = max(edge-nearer, 0)
		}
	}
	t.denoise(scale*scale/count, scale)
}

// commonShape returns the margin, less its shift, that fits all dimensions that are not apart.
func (m *moments) commonShape() margin {
	var all tally
	count, shifts := 0.0, 0.0
	for j := range m.tallies {
		own := &m.tallies[j]
		if m.apart[j] {
			continue
		}
		count, shifts = count+1, shifts+own.sum*own.sum/(own.total*own.total)
		all.total, all.squares = all.total+own.total, all.squares+own.squares
		for side := range own.histogram {
			for bin, weight := range &own.histogram[side] {
				all.histogram[side][bin] += weight
			}
		}
	}
	if count == 0 {
		return margin{}
	}
	// Each dimension keeps its own shift, so the pool gains as one whose mean is their root mean square.
	shift := math.Sqrt(max(shifts/count-m.scale*m.scale/m.effective(), 0))
	all.sum = shift * all.total
	best, _ := m.best(&all, shift, surprise/(count*m.effective()))
	if narrow := math.Sqrt(all.squares/all.total - shift*shift); m.scale == 1 && count >= manyNarrow && narrow < 0.9 && !best.stepped() {
		best.spread = max(narrow, leastNarrow)
	}
	best.shift = 0
	return best
}

// best returns the likeliest margin for a tally and its gain. A spread or an edge must earn a penalty.
func (m *moments) best(t *tally, mean, penalty float64) (margin, float64) {
	const leastSpread = 1.05
	normal := margin{shift: mean}
	gain := m.gain(t, &normal)
	if wide := (margin{shift: mean, spread: math.Sqrt(t.squares/t.total - mean*mean)}); wide.spread > leastSpread*m.scale {
		if own := m.gain(t, &wide); own > gain+penalty {
			normal, gain = wide, own
		}
	}
	var edged margin
	for side := range edged.edge {
		if edge, chance, own := m.bestEdge(&t.histogram[side], t.total, penalty); own > penalty {
			edged.edge[side], edged.chance[side] = edge, chance
		}
	}
	if sum := edged.chance[0] + edged.chance[1]; sum > mostChance {
		edged.chance = [2]float64{edged.chance[0] * mostChance / sum, edged.chance[1] * mostChance / sum}
	}
	if own := m.gain(t, &edged); own > stepAdvantage*gain+penalty || m.edgy && own > gain/4+penalty {
		return edged, own
	}
	return normal, gain
}

// gain is the mean log-likelihood of a tally under a margin, less that under the untilted normal.
func (m *moments) gain(t *tally, of *margin) float64 {
	if !of.stepped() {
		second, sd := t.squares/t.total, of.deviation(m.scale)
		return math.Log(m.scale/sd) + second/(2*m.scale*m.scale) - (second-2*of.shift*t.sum/t.total+of.shift*of.shift)/(2*sd*sd)
	}
	gain, within, untilted := 0.0, 1.0, 1.0
	for side, chance := range of.chance {
		if bin := int(of.edge[side] * binsInUnit); chance > 0 {
			beyond := 0.0
			for _, weight := range t.histogram[side][bin:] {
				beyond += weight
			}
			gain, within, untilted = gain+beyond/t.total*math.Log(chance/m.natural[bin]), within-beyond/t.total, untilted-m.natural[bin]
		}
	}
	return gain + within*math.Log((1-of.chance[0]-of.chance[1])/untilted)
}

// bestEdge returns the edge of one side whose tail is most surprisingly heavy, the weight there, and its divergence
// if that is above the least.
func (m *moments) bestEdge(histogram *[sideBins]float64, total, least float64) (edge, chance, gain float64) {
	beyond, gain := 0.0, least
	for bin := sideBins - 1; bin >= firstEdge; bin-- {
		beyond += histogram[bin] / total
		f, p := min(beyond, 1-1e-9), m.natural[bin]
		// The divergence is at most the chi-square, which is quicker to find.
		if f <= p || (f-p)*(f-p) <= gain*p*(1-p) {
			continue
		}
		if own := f*math.Log(f/p) + (1-f)*math.Log((1-f)/(1-p)); own > gain {
			edge, chance, gain = float64(bin)/binsInUnit, f, own
		}
	}
	return edge, chance, gain
}

// denoise shrinks the shifts that are not evident towards their mean (James and Stein 1961).
func (t *tilt) denoise(variance, scale float64) {
	doubtful := func(m *margin) bool { return !m.stepped() && m.shift*m.shift < evident*evident*variance }
	count, sum, squares := 0.0, 0.0, 0.0
	for j := range t.margins {
		if m := &t.margins[j]; doubtful(m) {
			count, sum, squares = count+1, sum+m.shift, squares+m.shift*m.shift
		}
	}
	if count > 2 {
		mean := sum / count
		kept := max(0, 1-variance*(count-2)/max(squares-count*mean*mean, variance))
		for j := range t.margins {
			if m := &t.margins[j]; doubtful(m) {
				m.shift = mean + kept*(m.shift-mean)
			}
		}
	}
	if t.prepare(scale); t.length > mostLength {
		for j := range t.margins {
			t.margins[j].shift *= mostLength / t.length
		}
		t.prepare(scale)
	}
}
