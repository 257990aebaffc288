package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

const (
	wideChart, halfChart = 880, 430
	outcomeScenarios     = 20_000
	outcomeDraws         = 200_000_000 // a large model gets fewer scenarios
	mostHistograms       = 3
	histogramBins        = 48
	tailShare            = 0.05
)

// Outcomes is Engine.Outcomes: the values of the quantity inside a statistic, in fresh scenarios.
type Outcomes func(statistic, count int) []float64

// outcomeCharts draws the quantities inside the first few single statistics, those of the objective first.
func (r *Run) outcomeCharts(outcomes Outcomes) []*chart {
	var own, others []*chart
	var drawn [][]float64
	count := min(max(outcomeDraws/max(r.Layout.Streams, 1), outcomeScenarios/40), outcomeScenarios)
	for i, s := range r.Layout.Statistics {
		if s.Count != 1 || s.Kind == model.Prob || len(drawn) == 4*mostHistograms {
			continue
		}
		values := slices.DeleteFunc(slices.Clone(outcomes(i, count)), func(v float64) bool { return !finite(v) })
		slices.Sort(values)
		if len(values) == 0 || values[0] == values[len(values)-1] || slices.ContainsFunc(drawn, func(d []float64) bool { return slices.Equal(d, values) }) {
			continue
		}
		drawn = append(drawn, values)
		if s.Line == r.Layout.Objective.Line {
			own = append(own, r.histogram(s, "the objective", values))
		} else {
			others = append(others, r.histogram(s, s.Name, values))
		}
	}
	charts := append(own, others...)
	return charts[:min(len(charts), mostHistograms)]
}

// histogram draws sorted values. It shades the bad tail where that is known, and otherwise both.
func (r *Run) histogram(s model.Statistic, owner string, values []float64) *chart {
	n := len(values)
	quantile := func(p float64) float64 { return values[int(p*float64(n-1))] }
	mean, spread := moments(values)
	lowTail, highTail := s.Kind != model.CVaR, true
	c := newChart("The uncertain part of "+owner, fmt.Sprintf("value in one scenario (model line %d)", s.Line), wideChart)
	if s.Kind == model.CVaR {
		c.Title = "The loss whose tail counts in " + owner
	} else if noise := 5*spread/math.Sqrt(float64(n)) + r.Objective.High - r.Objective.Low; s.Kind == model.Mean &&
		owner == "the objective" && math.Abs(mean-r.Objective.Value) <= noise {
		c.Title, c.XTitle = "What the objective may come to", "objective in one scenario"
		lowTail, highTail = r.Layout.Maximize, !r.Layout.Maximize
	}

	// A few extreme scenarios would squeeze the rest into one bar, so the end bars take them in.
	low, high := quantile(0.001), quantile(0.999)
	if low == high {
		low, high = values[0], values[n-1]
	}
	c.setX(low, high, false, false)
	counts, width := make([]float64, histogramBins), (high-low)/histogramBins
	for _, v := range values {
		counts[int(min(max((v-low)/width, 0), histogramBins-1))] += 100 / float64(n)
	}
	c.setY(0, 1.05*slices.Max(counts), false)
	for i := range c.YTicks {
		c.YTicks[i].Text += "%"
	}
	lowCut, highCut := quantile(tailShare), quantile(1-tailShare)
	if lowTail && highTail {
		// A floor or a ceiling that many scenarios reach is no tail.
		lowTail, highTail = lowCut > values[0], highCut < values[n-1]
	}
	for i, count := range counts {
		left, middle, top := low+float64(i)*width, low+(float64(i)+0.5)*width, c.y.at(count)
		c.Bars = append(c.Bars, bar{c.x.at(left), top, (c.Right()-plotLeft)/histogramBins - 1, plotBottom - top,
			lowTail && middle < lowCut || highTail && middle > highCut})
	}

	digits := min(max(exponent(max(math.Abs(low), math.Abs(high)))-exponent(high-low)+3, 3), 12)
	write := func(v float64) string { return grouped(significant(tidy(v, high-low), digits)) }
	c.Marks = []mark{{c.x.at(mean), "average " + write(mean), "middle"}}
	addMark := func(v float64, text, anchor string) {
		if x := c.x.at(v); math.Abs(x-c.Marks[0].X) > 70 && x > 70 && x < c.Width-90 {
			c.Marks = append(c.Marks, mark{x, text, anchor})
		}
	}
	c.Caption = fmt.Sprintf("Across %s with this plan, half come out between %s and %s.", counted(n, "fresh scenario"), write(quantile(0.25)), write(quantile(0.75)))
	tail := max(int(tailShare*float64(n)), 1)
	if lowTail {
		average, _ := moments(values[:tail])
		c.Caption += fmt.Sprintf(" One in twenty is %s or less, and those average %s.", write(lowCut), write(average))
		addMark(lowCut, "lowest 5%", "end")
	}
	if highTail {
		average, _ := moments(values[n-tail:])
		c.Caption += fmt.Sprintf(" One in twenty is %s or more, and those average %s.", write(highCut), write(average))
		addMark(highCut, "highest 5%", "start")
	}
	return c
}

func moments(values []float64) (mean, deviation float64) {
	for _, v := range values {
		mean += v / float64(len(values))
	}
	for _, v := range values {
		deviation += (v - mean) * (v - mean) / float64(len(values))
	}
	return mean, math.Sqrt(deviation)
}

func series(points []point, value func(point) (float64, bool)) (xs, ys []float64) {
	for _, p := range points {
		if v, ok := value(p); ok && finite(v) {
			xs, ys = append(xs, float64(p.iteration)), append(ys, v)
		}
	}
	return xs, ys
}

func (r *Run) convergenceCharts(history *History) []*chart {
	points := slices.Clone(history.all())
	if last := len(points) - 1; last >= 0 && r.Gap.Kind != solve.NoGap {
		points[last].gap = r.Gap.Value
	}
	gapXs, gaps := series(points, func(p point) (float64, bool) { return p.gap, p.gap > 0 })
	width := float64(wideChart)
	if len(gaps) > 1 {
		width = halfChart
	}
	draw := func(title, caption string, xs, ys []float64, low, high float64, log bool) *chart {
		c := newChart(title, "iteration", width)
		last := float64(points[len(points)-1].iteration)
		if c.Caption = caption; last > 300 {
			c.setX(max(float64(points[0].iteration), 1), last, true, true)
		} else {
			c.setX(float64(points[0].iteration), last, false, true)
		}
		c.setY(low, high, log)
		c.trace(xs, ys)
		return c
	}
	var charts []*chart
	if xs, ys := series(points, func(p point) (float64, bool) { return p.objective, true }); len(xs) > 1 {
		// A distant start would flatten all that follows it.
		sorted := slices.Clone(ys)
		slices.Sort(sorted)
		skip := len(sorted) / 20
		low, high := sorted[skip], sorted[len(sorted)-1-skip]
		low, high = max(sorted[0], low-3*(high-low)), min(sorted[len(sorted)-1], high+3*(high-low))
		if low == high {
			low, high = sorted[0], sorted[len(sorted)-1]
		}
		caption, pad := "The search's own running estimate.", 0.06*(high-low)
		if low > sorted[0] || high < sorted[len(sorted)-1] {
			caption += " Values off the scale are drawn at its edge."
		}
		charts = append(charts, draw("Objective", caption, xs, ys, low-pad, high+pad, false))
	}
	if len(gaps) > 1 {
		decade := func(v float64) float64 { return math.Pow(10, float64(exponent(v))) }
		charts = append(charts, draw("Room left for improvement", "The estimated gap to the optimum, on a logarithmic scale.",
			gapXs, gaps, decade(slices.Min(gaps)), 10*decade(slices.Max(gaps)), true))
	}
	return charts
}
