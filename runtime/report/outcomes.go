package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	outcomeScenarios = 20_000
	outcomeDraws     = 200_000_000 // a large model gets fewer scenarios
	leastScenarios   = 200         // ten of them lie in each tail
	mostHistograms   = 3
	histogramBins    = 48
	tailShare        = 0.05
)

// Outcomes is Engine.Outcomes: the values of the quantity inside a statistic, in fresh scenarios.
type Outcomes func(statistic, count int) []float64

// A spread is how the quantity inside a statistic varies from one scenario to another.
type spread struct {
	model.Statistic
	values []float64 // sorted
	// own marks a statistic of the objective, and whole that the values are those of the objective itself.
	own, whole bool
}

func (s spread) quantile(p float64) float64 { return s.values[int(p*float64(len(s.values)-1))] }

// write rounds a value to what the spread leaves of its digits.
func (s spread) write(v float64) string {
	low, high := s.ends()
	digits := min(max(exponent(max(math.Abs(low), math.Abs(high)))-exponent(high-low)+3, 3), 12)
	return grouped(rounded(tidy(v, high-low), digits))
}

// ends leaves out a few extreme scenarios, which would squeeze the rest into one bar.
func (s spread) ends() (low, high float64) {
	if low, high = s.quantile(0.001), s.quantile(0.999); low == high {
		return s.values[0], s.values[len(s.values)-1]
	}
	return low, high
}

// spreads returns those of the first few single statistics, the objective's first.
func (r *Run) spreads(outcomes Outcomes) []spread {
	var candidates, found []spread
	var places []int
	// The remainder of an integrated statistic is no outcome that the user would know.
	integrated := slices.ContainsFunc(r.Layout.Statistics, func(s model.Statistic) bool { return s.Shown })
	for i, s := range r.Layout.Statistics {
		if s.Count == 1 && s.Kind != model.Prob && s.Shown == integrated {
			places = append(places, i)
		}
	}
	own := func(place int) bool { return r.Layout.Statistics[place].Line == r.Layout.Objective.Line }
	places = append(slices.DeleteFunc(slices.Clone(places), func(place int) bool { return !own(place) }), slices.DeleteFunc(places, own)...)
	deadline := time.Now().Add(r.Patience)
	for _, place := range places[:min(len(places), 4*mostHistograms)] {
		s := spread{Statistic: r.Layout.Statistics[place], own: own(place)}
		s.values = slices.DeleteFunc(r.draw(outcomes, place, deadline), func(v float64) bool { return !linalg.Finite(v) })
		slices.Sort(s.values)
		if len(s.values) < leastScenarios || s.values[0] == s.values[len(s.values)-1] ||
			slices.ContainsFunc(candidates, func(other spread) bool { return slices.Equal(other.values, s.values) }) {
			continue
		}
		candidates = append(candidates, s)
		if s = r.asObjective(s, place); s.whole {
			found = slices.Insert(found, 0, s)
		} else {
			found = append(found, s)
		}
		if len(found) == mostHistograms {
			break
		}
	}
	return found
}

// draw returns as many scenarios as are useful, or under a time limit as there is time for.
func (r *Run) draw(outcomes Outcomes, place int, deadline time.Time) []float64 {
	wanted := min(max(outcomeDraws/max(r.Layout.Streams+r.Layout.ShownStreams, 1), outcomeScenarios/40), outcomeScenarios)
	if r.Patience == 0 {
		return slices.Clone(outcomes(place, wanted))
	}
	// The solve's own pace shows whether even one block would take too long, and that block's pace how many fit.
	if r.Elapsed/time.Duration(max(r.Samples, vec.Size))*vec.Size > time.Until(deadline) {
		return nil
	}
	began := time.Now()
	outcomes(place, vec.Size)
	fitting := vec.Size * time.Until(deadline).Seconds() / max(time.Since(began).Seconds(), 1e-9)
	if fitting < leastScenarios {
		return nil
	}
	return slices.Clone(outcomes(place, int(min(fitting, float64(wanted)))))
}

// asObjective turns the spread of a mean into that of the objective, where the objective is that mean, or a constant
// plus a multiple of it.
func (r *Run) asObjective(s spread, place int) spread {
	if s.whole = s.Whole; s.Shown || s.Kind != model.Mean || r.Response == nil {
		return s
	}
	low, high := s.ends()
	from, to := r.Response(place, low), r.Response(place, high)
	slope := (to - from) / (high - low)
	for _, share := range []float64{0.25, 0.5, 0.75} {
		if miss := r.Response(place, low+share*(high-low)) - (from + share*(to-from)); !(math.Abs(miss) < 1e-6*math.Abs(to-from)) {
			return s
		}
	}
	values := make([]float64, len(s.values))
	for i, v := range s.values {
		values[i] = from + slope*(v-low)
	}
	if slices.Sort(values); values[0] == values[len(values)-1] {
		return s
	}
	s.values, s.own, s.whole = values, true, true
	return s
}

// subject names what a statistic is a part of, by its comment if it has one.
func (r *Run) subject(s spread) string {
	if s.own {
		return "the objective"
	}
	families := slices.Concat(r.Layout.Reports, r.Layout.Lets)
	for _, c := range r.Layout.Constraints {
		families = append(families, c.Family)
	}
	for _, f := range families {
		if f.Name == s.Name && f.Doc != "" {
			return s.Name + " (" + firstLine(f.Doc) + ")"
		}
	}
	return s.Name
}

// describe returns a spread's title, and what one of its values is.
func (r *Run) describe(s spread) (title, value string) {
	switch {
	case s.whole:
		return "What the objective may come to", cmp.Or(firstLine(r.Layout.Objective.Doc), "objective") + ", in one scenario"
	case s.Kind == model.CVaR:
		return "The loss whose tail counts in " + r.subject(s), "loss in one scenario"
	}
	return "The uncertain part of " + r.subject(s), "its value in one scenario"
}

// rangeCard is the headline's range of outcomes.
func (r *Run) rangeCard(s spread) card {
	c := card{Title: "Range of outcomes", Value: s.write(s.quantile(tailShare)) + " to " + s.write(s.quantile(1-tailShare)), Detail: "in 9 scenarios out of 10"}
	if low := s.write(s.quantile(tailShare)); low == s.write(s.quantile(1-tailShare)) {
		c.Value, c.Detail = low, "in at least 9 scenarios out of 10"
	}
	if s.Kind == model.CVaR {
		c.Title = "Range of the loss"
	} else if !s.whole {
		c.Title = "Range of the objective's uncertain part"
	}
	return c
}

// histogram shades the bad tail where that is known, and otherwise both.
func (r *Run) histogram(s spread) *chart {
	values, n := s.values, len(s.values)
	c := newChart(r.describe(s))
	lowTail, highTail := s.Kind != model.CVaR, true
	if s.whole {
		lowTail, highTail = r.Layout.Maximize, !r.Layout.Maximize
	}
	low, high := s.ends()
	c.setX(low, high, false, false)
	counts, width := make([]float64, histogramBins), (high-low)/histogramBins
	for _, v := range values {
		counts[int(min(max((v-low)/width, 0), histogramBins-1))] += 100 / float64(n)
	}
	c.setY(0, 1.05*slices.Max(counts), false)
	c.markPercent()
	lowCut, highCut := s.quantile(tailShare), s.quantile(1-tailShare)
	if lowTail && highTail {
		// A floor or a ceiling that many scenarios reach is no tail.
		lowTail, highTail = lowCut > values[0], highCut < values[n-1]
	}
	for i, count := range counts {
		left, middle, top := low+float64(i)*width, low+(float64(i)+0.5)*width, c.y.at(count)
		c.Bars = append(c.Bars, bar{c.x.at(left), top, (plotRight-plotLeft)/float64(histogramBins) - 1, plotBottom - top,
			lowTail && middle < lowCut || highTail && middle > highCut})
	}

	average := mean(values)
	if e := r.Objective; s.whole && linalg.Finite(e.Value) {
		average = e.Value // so that the page has one figure for it
	}
	c.Marks = []mark{{c.x.at(average), "average " + s.write(average), "middle"}}
	addMark := func(v float64, text, anchor string) {
		if x := c.x.at(v); math.Abs(x-c.Marks[0].X) > 70 && x > 70 && x < plotRight-74 {
			c.Marks = append(c.Marks, mark{x, text, anchor})
		}
	}
	c.Caption = fmt.Sprintf("Across %s with this plan, %s.", counted(n, "fresh scenario"), s.middleHalf())
	tail := int(tailShare * float64(n))
	if lowTail {
		c.Caption += fmt.Sprintf(" One in twenty is %s or less, and those average %s.", s.write(lowCut), s.write(mean(values[:tail])))
		addMark(lowCut, "lowest 5%", "end")
	}
	if highTail {
		c.Caption += fmt.Sprintf(" One in twenty is %s or more, and those average %s.", s.write(highCut), s.write(mean(values[n-tail:])))
		addMark(highCut, "highest 5%", "start")
	}
	return c
}

// middleHalf says where the central outcomes lie, which may be a single figure.
func (s spread) middleHalf() string {
	low, high := s.write(s.quantile(0.25)), s.write(s.quantile(0.75))
	if low != high {
		return fmt.Sprintf("half come out between %s and %s", low, high)
	}
	from, _ := slices.BinarySearch(s.values, s.quantile(0.25))
	to := sort.Search(len(s.values), func(i int) bool { return s.values[i] > s.quantile(0.75) })
	return fmt.Sprintf("%d%% come out at %s", 100*(to-from)/len(s.values), low)
}

func mean(values []float64) (mean float64) {
	for _, v := range values {
		mean += v / float64(len(values))
	}
	return mean
}
