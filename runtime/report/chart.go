package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A chart is the geometry of one SVG figure, which the page's template draws. gonum/plot is not used because every
// solver would link it with its fonts: that doubles the binary and takes several times as long to link.
type chart struct {
	Title, XTitle, Caption string
	XTicks, YTicks         []tick
	Bars                   []bar
	Line                   string // the points of a polyline
	Dots                   []dot
	Marks                  []mark
	x, y                   scale
}

// The plotting area, in the units of the view box. The template repeats them.
const (
	plotLeft, plotRight = 72, 864
	plotTop, plotBottom = 28, 200
)

type tick struct {
	At   float64
	Text string
}

type bar struct {
	X, Y, Width, Height float64
	Tail                bool
}

type dot struct{ X, Y float64 }

// A mark is a vertical line with a label.
type mark struct {
	X            float64
	Text, Anchor string
}

// A scale maps values to coordinates.
type scale struct {
	low, high, from, to float64
	log                 bool
}

func newScale(low, high, from, to float64, log bool) scale {
	if log {
		low, high = math.Log10(low), math.Log10(high)
	}
	if high-low <= 1e-12*math.Abs(high) {
		pad := max(math.Abs(high)*1e-3, 1e-300)
		if log || high == 0 {
			pad = 0.5
		}
		low, high = low-pad, high+pad
	}
	return scale{low, high, from, to, log}
}

// at clamps to the scale's ends.
func (s scale) at(v float64) float64 {
	if s.log {
		v = math.Log10(v)
	}
	share := min(max((v-s.low)/(s.high-s.low), 0), 1)
	return math.Round(10*(s.from+share*(s.to-s.from))) / 10
}

// ticks returns about count round values.
func (s scale) ticks(count int, wholeOnly bool) []tick {
	step := roundStep((s.high - s.low) / float64(count))
	if s.log || wholeOnly {
		step = max(step, 1)
	}
	digits := min(max(exponent(max(math.Abs(s.low), math.Abs(s.high), step))-exponent(step)+1, 1), 15)
	var ticks []tick
	for k := math.Ceil(s.low/step - 1e-9); k*step <= s.high+1e-9*step && len(ticks) <= 2*count; k++ {
		v := k * step
		if s.log {
			v = math.Pow(10, v)
		}
		ticks = append(ticks, tick{s.at(v), compact(v, digits)})
	}
	return ticks
}

// roundStep returns the nearest of 1, 2 and 5 times a power of ten.
func roundStep(step float64) float64 {
	unit := math.Pow(10, float64(exponent(step)))
	switch ratio := step / unit; {
	case ratio < 1.5:
		return unit
	case ratio < 3.5:
		return 2 * unit
	case ratio < 7.5:
		return 5 * unit
	}
	return 10 * unit
}

// compact writes a tick's value in few characters.
func compact(v float64, digits int) string {
	switch size := math.Abs(v); {
	case size >= 1e9 && size < 1e12:
		return significant(v/1e9, digits) + "B"
	case size >= 1e6 && size < 1e9:
		return significant(v/1e6, digits) + "M"
	case size > 0 && size < 1e-4:
		return strconv.FormatFloat(v, 'g', digits, 64)
	}
	return grouped(significant(v, digits))
}

func newChart(title, xTitle string) *chart { return &chart{Title: title, XTitle: xTitle} }

func (c *chart) setX(low, high float64, log, wholeOnly bool) {
	c.x = newScale(low, high, plotLeft, plotRight, log)
	c.XTicks = c.x.ticks(9, wholeOnly)
}

func (c *chart) markPercent() {
	for i := range c.YTicks {
		c.YTicks[i].Text += "%"
	}
}

func (c *chart) setY(low, high float64, log bool) {
	c.y = newScale(low, high, plotBottom, plotTop, log)
	c.YTicks = c.y.ticks(4, false)
}

func (c *chart) trace(xs, ys []float64) {
	var line strings.Builder
	for i := range xs {
		at := dot{c.x.at(xs[i]), c.y.at(ys[i])}
		if fmt.Fprintf(&line, "%v,%v ", at.X, at.Y); len(xs) <= 40 {
			c.Dots = append(c.Dots, at)
		}
	}
	c.Line = line.String()
}
