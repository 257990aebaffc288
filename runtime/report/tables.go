package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

// This file has the page's tables of decisions, constraints and reports.

// planTables makes a table of each indexed variable, and one of all single ones.
func (r *Run) planTables() []planTable {
	var tables []planTable
	singles := planTable{Index: "decision"}
	for v := range r.Layout.Variables {
		f := &r.Layout.Variables[v]
		t := r.planTable(f)
		if len(f.Sets) > 0 {
			tables = append(tables, t)
			continue
		}
		if t.Rows[0].Label = f.Name; f.Doc != "" {
			t.Rows[0].Label += " (" + f.Doc + ")"
		}
		singles.Rows = append(singles.Rows, t.Rows[0])
	}
	if singles.Rows != nil {
		tables = slices.Insert(tables, 0, singles)
	}
	return tables
}

func (r *Run) planTable(f *model.Family) planTable {
	t := planTable{Name: f.Name, Doc: f.Doc}
	var sets []string
	for _, s := range f.Sets {
		sets = append(sets, r.Layout.Schema.Sets[s].Name)
	}
	t.Index = strings.Join(sets, ", ")
	values := r.values(f)
	shown, bounded := make([]int, f.Count), 0
	for i := range shown {
		if shown[i] = i; r.atBound(f.First+i) != "" {
			bounded++
		}
	}
	if len(shown) > pageRows {
		slices.SortFunc(shown, func(a, b int) int { return cmp.Or(cmp.Compare(math.Abs(values[b]), math.Abs(values[a])), a-b) })
		shown = shown[:pageRows]
		t.Remark = fmt.Sprintf("The %d largest of %s, with %s at a bound in all.", pageRows, counted(f.Count, "decision"), grouped(fmt.Sprint(bounded)))
	}

	// All bars share a scale. It takes in the bounds unless they would dwarf the values.
	size := largest(values)
	low, high := 0.0, 0.0
	for _, i := range shown {
		low, high = min(low, 1.08*values[i]), max(high, 1.08*values[i])
		for _, bound := range []float64{r.Low[f.First+i], r.High[f.First+i]} {
			if linalg.Finite(bound) && (math.Abs(bound) <= 5*size || size == 0) {
				low, high = min(low, bound), max(high, bound)
			}
		}
	}
	percent := newScale(low, high, 0, 100, false)
	write := func(bound float64) string {
		if !linalg.Finite(bound) {
			return "none"
		}
		return grouped(significant(bound, 5))
	}
	digits := r.planDigits()
	value := func(i int) string { return grouped(significant(tidy(values[i], size), digits)) }
	if f.Count > pageRows {
		t.All = newListing("All "+counted(f.Count, "decision")+", in the data's order", []string{t.Index, "value", "lower bound", "upper bound", ""}, f.Count, func(i int) []string {
			return []string{strings.Join(r.labels(f, i), ", "), value(i), write(r.Low[f.First+i]), write(r.High[f.First+i]), r.atBound(f.First + i)}
		})
	}
	for _, i := range shown {
		slot := f.First + i
		from, to := percent.at(r.Low[slot]), percent.at(r.High[slot])
		base, tip := min(max(percent.at(0), from), to), percent.at(values[i])
		t.Rows = append(t.Rows, planRow{
			Label: strings.Join(r.labels(f, i), ", "), Value: value(i), Baseline: grouped(r.baselineValue(slot, size)),
			Low: write(r.Low[slot]), High: write(r.High[slot]), AtBound: r.atBound(slot),
			TrackFrom: from, TrackWidth: to - from, BarFrom: min(base, tip), BarWidth: math.Abs(tip - base), Capped: r.High[slot] <= high,
		})
	}
	return t
}

func (r *Run) limitRow(l limit) limitRow {
	f, digits := &l.family.Family, r.planDigits()+1
	number := func(v float64, digits int) string {
		return withUnit(f, l.shownValue(significant(scaled(f, v), digits)))
	}
	row := limitRow{Name: r.name(f, l.row), State: l.stateName(), Slack: "0"}
	if row.Value, row.Interval = figure(f, l.Estimate); row.Interval == "" {
		row.Value = number(l.Value, digits)
	}
	if !l.tight() {
		row.Slack = number(l.Slack, digits)
	}
	switch {
	case math.IsInf(l.Slack, 1):
		row.Limit, row.Slack = "none", ""
	case l.family.Sense == model.Exactly && l.state() == violated:
		row.Limit = "equality"
	case l.state() != unknown:
		row.Limit = [...]string{"≤ ", "≥ ", "= "}[l.sense()] + number(tidy(l.right(), math.Abs(l.Value)), 7)
	}
	step := "unit"
	if l.Price /= scaled(f, 1); f.Probability {
		step = "percentage point"
	}
	l.Price = scaled(&r.Layout.Objective.Family, l.Price)
	if row.Price = grouped(l.shownPrice()); l.state() == binding && math.Abs(l.Price) > 0 {
		effect := "worsens"
		if l.Price > 0 == r.Layout.Maximize {
			effect = "improves"
		}
		row.Meaning = fmt.Sprintf("raising the limit %s the objective by %s per %s", effect, strings.TrimPrefix(row.Price, "-"), step)
	}
	return row
}

// limitRows returns the rows that matter most, and a listing of all if those are not all.
func (r *Run) limitRows() (rows []limitRow, all *listing) {
	shown, omitted := r.limits(pageRows)
	for i, l := range shown {
		if rows = append(rows, r.limitRow(l)); i == 0 || shown[i-1].family != l.family {
			rows[i].Doc = l.family.Doc
		}
	}
	if omitted == 0 {
		return rows, nil
	}
	limits, _ := r.limits(math.MaxInt)
	return rows, newListing("Those that matter most are above. All "+counted(len(limits), "constraint"),
		[]string{"constraint", "value", "limit", "slack", "price", "state"}, len(limits), func(i int) []string {
			row := r.limitRow(limits[i])
			return []string{row.Name, row.Value, row.Limit, row.Slack, row.Price, row.State}
		})
}

// reportRows returns the first rows of each report, and a listing of all if those are not all.
func (r *Run) reportRows() (rows []reportRow, all *listing) {
	var every [][]string
	r.eachReport(func(f *model.Family, estimates []solve.Estimate) {
		for i, e := range estimates {
			row := reportRow{Name: r.name(f, i)}
			if row.Value, row.Interval = figure(f, e); i == 0 {
				row.Doc = f.Doc
			}
			if every = append(every, []string{row.Name, row.Value, row.Interval}); i < shownFirst || len(estimates) <= pageRows {
				rows = append(rows, row)
			}
		}
	})
	if len(rows) == len(every) {
		return rows, nil
	}
	return rows, newListing("The first of each are above. All "+counted(len(every), "measure"), []string{"measure", "estimate", "95% interval"}, len(every),
		func(i int) []string { return every[i] })
}
