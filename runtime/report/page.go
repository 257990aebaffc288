package report

import (
	"cmp"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

// pageRows is the most rows of one family that the page shows.
const pageRows = 30

type page struct {
	Title, Doc, Status, Tone, Verdict, Message, Footer string
	Notes                                              []string
	Cards                                              []card
	Plans                                              []planTable
	Outcomes, Convergence                              []*chart
	Limits                                             []limitRow
	LimitsOmitted                                      string
	Reports                                            []reportRow
}

type card struct{ Title, Value, Detail string }

type planTable struct {
	Name, Doc, Index, Remark string
	Rows                     []planRow
}

type planRow struct {
	Label, Value, Low, High, AtBound string
	// The bar and its track, in percent of the cell.
	TrackFrom, TrackWidth, BarFrom, BarWidth float64
	Capped                                   bool
}

type limitRow struct{ Name, Doc, Value, Interval, Limit, Slack, Price, State, Meaning string }

type reportRow struct{ Name, Doc, Value, Interval string }

// WritePage writes one HTML page that needs no other file, script or network. The notes are those on the data.
func (r *Run) WritePage(w io.Writer, history *History, outcomes Outcomes, notes []string) error {
	schema := r.Layout.Schema
	p := &page{Title: schema.Name, Doc: schema.Doc, Status: string(r.Status), Message: r.Message, Notes: notes}
	p.Tone, p.Verdict = r.verdict()
	p.Footer = fmt.Sprintf("Method %s · seed %d · %s · %s · %s", schema.Method, r.Seed,
		counted(r.Iterations, "iteration"), counted(r.Samples, "scenario evaluation"), duration(r.Elapsed))
	if r.HasPlan() {
		p.Cards, p.Plans, p.Reports = r.cards(), r.planTables(), r.reportRows()
		p.Limits, p.LimitsOmitted = r.limitRows()
		p.Outcomes = r.outcomeCharts(outcomes)
	}
	p.Convergence = r.convergenceCharts(history)
	t, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func (r *Run) verdict() (tone, text string) {
	switch r.Status {
	case solve.Converged:
		if r.Gap.Kind == solve.Local {
			return "good", "This plan meets every constraint, and no nearby plan is materially better. A quite different one may be."
		}
		return "good", "This plan meets every constraint, and no other plan is materially better."
	case solve.Evaluated:
		if shown, _ := r.limits(1); slices.ContainsFunc(shown, func(l limit) bool { return l.state() == violated }) {
			return "bad", "This plan was given, not optimised, and it breaks a constraint."
		}
		return "plain", "This plan was given, not optimised. The figures estimate how it performs."
	case solve.Limit, solve.Interrupted:
		return "warn", "The search stopped early. This is the best plan it had found, and a better one may exist."
	case solve.Infeasible:
		return "bad", "No plan was found that meets all the constraints."
	case solve.Unbounded:
		return "bad", "The objective improves without limit, so the model lacks a bound or a constraint."
	}
	return "bad", "The run failed, and there is no plan."
}

func groupedInterval(e solve.Estimate) (value, interval string) {
	value, low, high := estimated(e)
	if low == "" {
		return grouped(value), ""
	}
	return grouped(value), grouped(low) + " to " + grouped(high)
}

func (r *Run) cards() []card {
	objective := card{Title: "Objective, lower is better", Detail: "exact, with no sampling error"}
	if r.Layout.Maximize {
		objective.Title = "Objective, higher is better"
	}
	var interval string
	if objective.Value, interval = groupedInterval(r.Objective); interval != "" {
		objective.Detail = "95% interval " + interval
	}
	cards := []card{objective}
	if r.Gap.Kind != solve.NoGap && finite(r.Gap.Value) {
		gap := card{"Room left for improvement", "≤ " + grouped(significant(r.Gap.Value, 2)), "with 95% confidence"}
		if share := r.gapShare(); share < 1e-8 {
			gap.Value = "none"
		} else if share < 1 {
			gap.Value, gap.Detail = "≤ "+significant(max(100*share, 1e-4), 2)+"%", "of the objective, with 95% confidence"
		}
		cards = append(cards, gap)
	}
	if all, _ := r.limits(math.MaxInt); len(all) > 0 {
		var counts [slack + 1]int
		for _, l := range all {
			counts[l.state()]++
		}
		limits := card{"Binding constraints", fmt.Sprint(grouped(fmt.Sprint(counts[binding])), " of ", grouped(fmt.Sprint(len(all)))), "none is violated"}
		if counts[violated] > 0 {
			limits.Detail = grouped(fmt.Sprint(counts[violated])) + " violated"
		}
		cards = append(cards, limits)
	}
	return cards
}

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
		slices.SortStableFunc(shown, func(a, b int) int { return cmp.Compare(math.Abs(values[b]), math.Abs(values[a])) })
		shown = shown[:pageRows]
		t.Remark = fmt.Sprintf("The %d largest of %s, with %s at a bound in all.", pageRows, counted(f.Count, "decision"), grouped(fmt.Sprint(bounded)))
	}

	// All bars share a scale. It takes in the bounds unless they would dwarf the values.
	size := largest(values)
	low, high := 0.0, 0.0
	for _, i := range shown {
		low, high = min(low, 1.08*values[i]), max(high, 1.08*values[i])
		for _, bound := range []float64{r.Low[f.First+i], r.High[f.First+i]} {
			if finite(bound) && (math.Abs(bound) <= 5*size || size == 0) {
				low, high = min(low, bound), max(high, bound)
			}
		}
	}
	percent := newScale(low, high, 0, 100, false)
	write := func(bound float64) string {
		if !finite(bound) {
			return "none"
		}
		return grouped(significant(bound, 5))
	}
	for _, i := range shown {
		slot := f.First + i
		from, to := percent.at(r.Low[slot]), percent.at(r.High[slot])
		base, tip := min(max(percent.at(0), from), to), percent.at(values[i])
		t.Rows = append(t.Rows, planRow{
			Label: strings.Join(r.labels(f, i), ", "), Value: grouped(significant(tidy(values[i], size), r.planDigits())),
			Low: write(r.Low[slot]), High: write(r.High[slot]), AtBound: r.atBound(slot),
			TrackFrom: from, TrackWidth: to - from, BarFrom: min(base, tip), BarWidth: math.Abs(tip - base), Capped: r.High[slot] <= high,
		})
	}
	return t
}

func (r *Run) limitRows() (rows []limitRow, remark string) {
	shown, omitted := r.limits(pageRows)
	for i, l := range shown {
		digits := r.planDigits() + 1
		row := limitRow{
			Name: r.name(&l.family.Family, l.row), State: l.stateName(),
			Limit: [...]string{"≤ ", "≥ ", "= "}[l.family.Sense] + grouped(l.shownValue(significant(tidy(l.right(), math.Abs(l.Value)), 7))),
			Slack: grouped(l.shownSlack(digits)), Price: grouped(l.shownPrice()),
		}
		if row.Value, row.Interval = groupedInterval(l.Estimate); row.Interval == "" {
			row.Value = grouped(l.shownValue(significant(l.Value, digits)))
		}
		if l.family.Sense == model.Exactly && l.state() == violated {
			row.Limit = "equality"
		}
		if i == 0 || shown[i-1].family != l.family {
			row.Doc = l.family.Doc
		}
		if l.state() == binding && math.Abs(l.Price) > 0 {
			effect := "worsens"
			if l.Price > 0 == r.Layout.Maximize {
				effect = "improves"
			}
			row.Meaning = fmt.Sprintf("raising the limit %s the objective by %s per unit", effect, strings.TrimPrefix(row.Price, "-"))
		}
		rows = append(rows, row)
	}
	if omitted > 0 {
		remark = fmt.Sprintf("Of long constraints the rows that matter most are shown, and %s left out.", counted(omitted, "other"))
	}
	return rows, remark
}

func (r *Run) reportRows() (rows []reportRow) {
	r.eachReport(func(f *model.Family, estimates []solve.Estimate) {
		for i, e := range estimates[:min(len(estimates), pageRows)] {
			row := reportRow{Name: r.name(f, i)}
			if row.Value, row.Interval = groupedInterval(e); i == 0 {
				row.Doc = f.Doc
			}
			rows = append(rows, row)
		}
		if len(estimates) > pageRows {
			rows = append(rows, reportRow{Name: "and " + counted(len(estimates)-pageRows, "other")})
		}
	})
	return rows
}
