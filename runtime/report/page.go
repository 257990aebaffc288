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

// pageRows is the most rows of one family that the page shows unfolded.
const pageRows = 30

type page struct {
	Title, Doc, Status, Tone, Verdict, Message, Footer string
	Notes, Warnings                                    []string
	Cards                                              []card
	Plans                                              []planTable
	Outcomes                                           []*chart
	Convergence                                        *chart
	Limits                                             []limitRow
	Reports                                            []reportRow
	AllLimits, AllReports                              *listing
	Inputs                                             []inputRow
}

type card struct{ Title, Value, Detail string }

type planTable struct {
	Name, Doc, Index, Remark string
	Rows                     []planRow
	All                      *listing
}

type planRow struct {
	Label, Value, Baseline, Low, High, AtBound string
	// The bar and its track, in percent of the cell.
	TrackFrom, TrackWidth, BarFrom, BarWidth float64
	Capped                                   bool
}

type limitRow struct{ Name, Doc, Value, Interval, Limit, Slack, Price, State, Meaning string }

type reportRow struct{ Name, Doc, Value, Interval string }

type inputRow struct {
	Title  string
	Values []string
}

// WritePage writes one HTML page that needs no other file, script or network. The notes are those on the data.
func (r *Run) WritePage(w io.Writer, history *History, outcomes Outcomes, notes []string) error {
	schema := r.Layout.Schema
	p := &page{Title: schema.Name, Doc: schema.Doc, Status: string(r.Status), Message: r.Message, Notes: notes, Warnings: r.Warnings.List()}
	p.Tone, p.Verdict = r.verdict()
	p.Footer = fmt.Sprintf("Method %s · seed %d · %s · %s · %s", schema.Method, r.Seed,
		counted(r.Iterations, "iteration"), counted(r.Samples, "scenario evaluation"), duration(r.Elapsed))
	if r.BuiltBy != "" {
		p.Footer += " · built by " + r.BuiltBy
	}
	if r.HasPlan() {
		spreads := r.spreads(outcomes)
		p.Cards, p.Plans = r.cards(spreads), r.planTables()
		p.Limits, p.AllLimits = r.limitRows()
		p.Reports, p.AllReports = r.reportRows()
		for _, s := range spreads {
			p.Outcomes = append(p.Outcomes, r.histogram(s))
		}
	}
	p.Convergence, p.Inputs = r.convergenceChart(history), r.inputRows()
	t, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func (r *Run) inputRows() (rows []inputRow) {
	rows = []inputRow{{Title: "Data files"}, {Title: "Values set by hand"}, {Title: "Other flags"}}
	for _, input := range r.Inputs {
		switch input.Flag {
		case "data":
			rows[0].Values = append(rows[0].Values, input.Value)
		case "set":
			rows[1].Values = append(rows[1].Values, input.Value)
		default:
			rows[2].Values = append(rows[2].Values, "--"+input.Flag+" "+input.Value)
		}
	}
	return slices.DeleteFunc(rows, func(row inputRow) bool { return row.Values == nil })
}

func (r *Run) verdict() (tone, text string) {
	worst, _ := r.limits(1)
	breaks := r.HasPlan() && slices.ContainsFunc(worst, func(l limit) bool { return l.state() == violated })
	switch r.Status {
	case solve.Converged:
		switch r.Gap.Kind {
		case solve.Local:
			return "good", "This plan meets every constraint, and no nearby plan is materially better. A quite different one may be."
		case solve.Estimated:
			return "good", "This plan meets every constraint, and by the search's estimate no other plan is materially better."
		}
		return "good", "This plan meets every constraint, and no other plan is materially better."
	case solve.Evaluated:
		if breaks {
			return "bad", "This plan was given, not optimised, and it breaks a constraint."
		}
		return "plain", "This plan was given, not optimised. The figures estimate how it performs."
	case solve.Limit, solve.Interrupted:
		if breaks {
			return "bad", "The search stopped early, and the plan that it had reached breaks a constraint."
		}
		return "warn", "The search stopped early. This is the best plan it had found, and a better one may exist."
	case solve.Infeasible:
		return "bad", "No plan was found that meets all the constraints."
	case solve.Unbounded:
		return "bad", "The objective improves without limit, so the model lacks a bound or a constraint."
	}
	return "bad", "The run failed, and there is no plan."
}

// figure writes an estimate of a family's element, and its interval if it has one. Probabilities are percentages.
func figure(f *model.Family, e solve.Estimate) (value, interval string) {
	e = solve.Estimate{Value: scaled(f, e.Value), Low: scaled(f, e.Low), High: scaled(f, e.High)}
	if f.Probability {
		e.Low, e.High = max(e.Low, 0), min(e.High, 100)
	}
	value, low, high := estimated(e)
	if low == "" {
		if f.Probability {
			value = percentage(e.Value)
		}
		return withUnit(f, value), ""
	}
	return withUnit(f, value), withUnit(f, low) + " to " + withUnit(f, high)
}

// percentage writes an exact one with three digits, or with as many more as tell it from 100.
func percentage(v float64) string {
	digits := 3
	if v > 99 && v < 100 {
		digits = min(3-exponent(100-v), 7)
	}
	return significant(v, digits)
}

func scaled(f *model.Family, v float64) float64 {
	if f.Probability {
		return 100 * v
	}
	return v
}

func withUnit(f *model.Family, number string) string {
	if f.Probability && number != "n/a" {
		return number + "%"
	}
	return grouped(number)
}

func firstLine(doc string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(doc), "\n")
	return strings.TrimSuffix(strings.TrimSpace(line), ".")
}

// objectiveCard gives the error of the estimate as a margin, since an interval would be read as a forecast.
func (r *Run) objectiveCard(average bool) card {
	f, e := &r.Layout.Objective.Family, r.Objective
	c := card{Title: cmp.Or(firstLine(f.Doc), "Objective"), Detail: "lower is better"}
	if r.Layout.Maximize {
		c.Detail = "higher is better"
	}
	if average {
		c.Detail = "on average; " + c.Detail
	}
	var interval string
	switch c.Value, interval = figure(f, e); {
	case interval != "":
		margin := scaled(f, e.High-e.Low) / 2
		digits := max(exponent(max(math.Abs(scaled(f, e.Value)), margin))-exponent(margin)+1, 2)
		c.Value = withUnit(f, significant(scaled(f, e.Value), min(digits, 5)))
		c.Detail += "; estimated to within " + withUnit(f, significant(margin, 2))
	case isCutShort(e):
		c.Detail += "; " + cutShort
	default:
		c.Detail += "; no sampling error"
	}
	return c
}

func (r *Run) gapCard() card {
	sign, basis := "≤ ", "with 95% confidence"
	switch r.Gap.Kind {
	case solve.Estimated:
		sign, basis = "about ", "by estimate, not proved"
	case solve.Local:
		basis = "among nearby plans, " + basis
	}
	c := card{"Room left for improvement", sign + grouped(significant(r.Gap.Value, 2)), basis}
	if share := r.gapShare(); share < 1e-8 && r.Gap.Kind != solve.Estimated {
		c.Value = "none"
	} else if share < 1 {
		c.Value, c.Detail = sign+significant(max(100*share, 1e-4), 2)+"%", "of the objective, "+basis
	}
	return c
}

func (r *Run) cards(spreads []spread) []card {
	cards := []card{r.objectiveCard(len(spreads) > 0 && spreads[0].whole)}
	if len(spreads) > 0 && spreads[0].own {
		cards = append(cards, r.rangeCard(spreads[0]))
	}
	if r.hasGap() {
		cards = append(cards, r.gapCard())
	}
	if r.Baseline != nil {
		cards = append(cards, r.baselineCard())
	}
	if all, _ := r.limits(math.MaxInt); len(all) > 0 {
		var counts [slack + 1]int
		for _, l := range all {
			counts[l.state()]++
		}
		limits := card{"Binding constraints", fmt.Sprint(grouped(fmt.Sprint(counts[binding])), " of ", grouped(fmt.Sprint(len(all)))), "none is violated"}
		if counts[violated] > 0 {
			limits.Detail = grouped(fmt.Sprint(counts[violated])) + " violated"
		} else if counts[unknown] > 0 {
			limits.Detail = grouped(fmt.Sprint(counts[unknown])) + " could not be checked in time"
		}
		cards = append(cards, limits)
	}
	return cards
}
