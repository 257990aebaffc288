package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

// A long family shows only its first and last elements.
const (
	longFamily = 24
	shownFirst = 12
	shownLast  = 4
)

// WriteText writes the result as a short table for people.
func (r *Run) WriteText(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s (%s, %s, %s)\n", r.Layout.Schema.Name, r.Status,
		counted(r.Iterations, "iteration"), counted(r.Samples, "sample"), duration(r.Elapsed))
	if r.Message != "" {
		fmt.Fprintln(&b, printable(r.Message))
	}
	for _, warning := range r.Warnings.List() {
		fmt.Fprintln(&b, "warning:", printable(warning))
	}
	if r.HasPlan() {
		r.summary().write(&b)
		r.decisionTable().write(&b)
		r.constraintTable().write(&b)
		r.reportTable().write(&b)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (r *Run) summary() *grid {
	value, interval := withInterval(r.Objective)
	if interval != "" {
		interval = "95% interval " + interval
	} else if isCutShort(r.Objective) {
		interval = cutShort
	}
	g := &grid{numeric: []int{1}}
	g.add("objective", value, interval)
	if r.hasGap() {
		to := "at most, to the optimum"
		switch r.Gap.Kind {
		case solve.Local:
			to = "at most, to a local optimum"
		case solve.Estimated:
			to = "about, to the optimum"
		}
		if share := r.gapShare(); share > 0 && share < 1 {
			to += " (" + significant(100*share, 2) + "%)"
		}
		g.add("gap", significant(r.Gap.Value, 2), to)
	}
	if r.Baseline != nil {
		r.addBaseline(g)
	}
	return g
}

func withInterval(e solve.Estimate) (value, interval string) {
	value, low, high := estimated(e)
	if low == "" {
		return value, ""
	}
	return value, low + " to " + high
}

func (r *Run) decisionTable() *grid {
	g := &grid{header: []string{"decision", "value", ""}, numeric: []int{1}}
	compared := r.Baseline != nil && r.Baseline.X != nil
	if compared {
		g.header, g.numeric = []string{"decision", "value", "baseline", ""}, []int{1, 2}
	}
	for v := range r.Layout.Variables {
		f := &r.Layout.Variables[v]
		values := r.values(f)
		scale := largest(values)
		g.addFamily(f.Count, func(i int) {
			cells := []string{r.name(f, i), significant(tidy(values[i], scale), r.planDigits())}
			if compared {
				cells = append(cells, r.baselineValue(f.First+i, scale))
			}
			g.add(append(cells, r.atBound(f.First+i))...)
		})
	}
	return g
}

func (r *Run) constraintTable() *grid {
	g := &grid{header: []string{"constraint", "value", "slack", "price", ""}, numeric: []int{1, 2, 3}}
	shown, omitted := r.limits(shownFirst)
	for _, l := range shown {
		value, interval := withInterval(l.Estimate)
		if interval == "" {
			value = significant(l.Value, r.planDigits()+1)
		}
		remark := l.stateName()
		if l.state() == slack {
			remark = ""
		}
		if interval != "" {
			remark = strings.TrimPrefix(remark+", 95% interval "+interval, ", ")
		} else if isCutShort(l.Estimate) {
			remark = strings.TrimPrefix(remark+", "+cutShort, ", ")
		}
		g.add(r.name(&l.family.Family, l.row), l.shownValue(value), l.shownSlack(r.planDigits()), l.shownPrice(), remark)
	}
	if omitted > 0 {
		g.add(fmt.Sprintf("... %s more", grouped(fmt.Sprint(omitted))))
	}
	return g
}

// shownValue hides the rounding error of a balance that comes to zero.
func (l limit) shownValue(value string) string {
	if l.family.Form != model.Statistical && l.state() == binding && math.Abs(l.Value) < 1e-9 && math.Abs(l.Value) <= 2*math.Abs(l.Slack) {
		return "0"
	}
	return value
}

func (l limit) shownSlack(digits int) string {
	switch {
	case l.tight():
		return "0"
	case l.state() == binding:
		digits = 2
	}
	return significant(l.Slack, digits)
}

func (l limit) shownPrice() string {
	if math.IsNaN(l.Price) {
		return ""
	}
	return significant(l.Price, 3)
}

func (r *Run) reportTable() *grid {
	g := &grid{header: []string{"report", "value", "95% interval"}, numeric: []int{1}}
	r.eachReport(func(f *model.Family, estimates []solve.Estimate) {
		g.addFamily(f.Count, func(i int) {
			value, interval := withInterval(estimates[i])
			g.add(r.name(f, i), value, cmp.Or(interval, exactness(estimates[i])))
		})
	})
	return g
}

func exactness(e solve.Estimate) string {
	if linalg.Finite(e.High - e.Low) {
		return "exact"
	} else if math.IsNaN(e.Value) || linalg.Finite(e.Value) {
		return "unknown"
	}
	return ""
}

const cutShort = "the estimate was cut short"

// isCutShort reports whether a limit ended an estimate before it had a value or an interval.
func isCutShort(e solve.Estimate) bool { return math.IsNaN(e.Value + e.Low + e.High) }

// A grid lines up columns on a terminal. text/tabwriter cannot align both ways, nor count wide characters.
type grid struct {
	header  []string
	numeric []int // columns that line up on their decimal points
	rows    [][]string
}

func (g *grid) add(cells ...string) {
	cells[0] = printable(cells[0])
	g.rows = append(g.rows, cells)
}

func (g *grid) addFamily(count int, add func(i int)) {
	for i := 0; i < count; i++ {
		if count > longFamily && i == shownFirst {
			i = count - shownLast
			g.add(fmt.Sprintf("... %s more", grouped(fmt.Sprint(i-shownFirst))))
		}
		add(i)
	}
}

func (g *grid) write(b *strings.Builder) {
	if len(g.rows) == 0 {
		return
	}
	right := map[int]bool{}
	for _, column := range g.numeric {
		right[column] = true
		g.alignPoints(column)
	}
	rows := g.rows
	if g.header != nil {
		rows = append([][]string{g.header}, rows...)
	}
	widths := map[int]int{}
	for _, row := range rows {
		for column, cell := range row {
			widths[column] = max(widths[column], displayWidth(cell))
		}
	}
	b.WriteString("\n")
	for _, row := range rows {
		line := ""
		for column, cell := range row {
			if pad := strings.Repeat(" ", widths[column]-displayWidth(cell)); right[column] {
				line += pad + cell + "  "
			} else {
				line += cell + pad + "  "
			}
		}
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
}

func (g *grid) alignPoints(column int) {
	tail := func(cell string) int { return len(strings.TrimLeft(cell, "-0123456789")) }
	longest := 0
	for _, row := range g.rows {
		if column < len(row) {
			longest = max(longest, tail(row[column]))
		}
	}
	for _, row := range g.rows {
		if column < len(row) {
			row[column] += strings.Repeat(" ", longest-tail(row[column]))
		}
	}
}

func displayWidth(s string) int {
	total := 0
	for _, c := range s {
		switch kind := width.LookupRune(c).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			total += 2
		case !unicode.Is(unicode.Mn, c):
			total++
		}
	}
	return total
}

// printable keeps a label from steering the terminal.
func printable(s string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, s)
}
