// Package report presents the result of a solve: as JSON, as a table for people, as a plan in CSV or a workbook,
// and as an HTML page.
//
// It serves the rest of the runtime. Other code should not import it, since any release may change it.
package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

// A Run is a finished solve or evaluation.
type Run struct {
	solve.Result
	Layout       *model.Layout
	Seed         uint64
	X, Low, High []float64
	Constraints  []solve.Constraint
	Reports      []solve.Estimate
	// Memory, if set, goes into the JSON result for a later --start.
	Memory []byte
	// Baseline is nil unless it was asked for.
	Baseline *Baseline

	// The rest is for the page. BuiltBy names the compiler.
	Inputs  []Input
	BuiltBy string
	// Response is Engine.Response, or nil.
	Response func(statistic int, value float64) float64
	// Patience, unless zero, bounds the time that the page spends on drawing scenarios.
	Patience time.Duration
}

// An Input is a flag that bears on the result, as it was given.
type Input struct{ Flag, Value string }

// Of returns the engine's latest run. It is valid until the engine runs again.
func Of(e *solve.Engine, seed uint64) *Run {
	return &Run{Result: e.Result, Layout: e.Layout(), Seed: seed, X: e.X, Low: e.Low, High: e.High, Constraints: e.Constraints, Reports: e.Reports}
}

// HasPlan reports whether the run's decisions are worth keeping.
func (r *Run) HasPlan() bool {
	return r.Status != solve.Infeasible && r.Status != solve.Unbounded && r.Status != solve.Failed
}

func (r *Run) hasGap() bool { return r.Gap.Kind != solve.NoGap && linalg.Finite(r.Gap.Value) }

func (r *Run) label(set, position int) string {
	if set >= 0 && r.Layout.Labels[set] != nil {
		return r.Layout.Labels[set][position-1]
	}
	return strconv.Itoa(position)
}

// labels returns the index of a family's i-th element.
func (r *Run) labels(f *model.Family, i int) []string {
	labels := make([]string, len(f.Sets))
	rest := i
	for d, set := range slices.Backward(f.Sets) {
		if f.Index != nil {
			labels[d] = r.label(set, int(f.Index[i*len(f.Sets)+d]))
		} else {
			size := r.Layout.Sizes[set]
			labels[d], rest = r.label(set, rest%size+1), rest/size
		}
	}
	return labels
}

// name writes an element as the model would.
func (r *Run) name(f *model.Family, i int) string {
	if len(f.Sets) == 0 {
		return f.Name
	}
	return f.Name + "[" + strings.Join(r.labels(f, i), ", ") + "]"
}

// A limit is one row of a constraint.
type limit struct {
	solve.Constraint
	family *model.Constraint
	row    int
	// accepted says that the solver found the row to hold, within a tolerance that may be wider than the noise.
	accepted bool
}

// The states of a limit, in the order in which they matter to a reader.
const (
	violated = iota
	unknown  // its estimate was cut short
	binding
	slack
)

func (l limit) state() int {
	switch {
	case math.IsNaN(l.Slack):
		return unknown
	case math.IsInf(l.Slack, 1):
		return slack
	}
	right, noise := l.right(), l.rounding()
	if l.family.Form == model.Statistical {
		if noise += 1e-4 * math.Abs(right); linalg.Finite(l.High - l.Low) {
			noise += (l.High - l.Low) / 2
		}
	}
	switch {
	case l.Slack < -noise && !l.accepted:
		return violated
	case l.Slack <= noise, l.family.Form == model.Statistical && math.Abs(l.Price) > 0 && l.Slack <= 20*noise:
		return binding
	}
	return slack
}

// rounding is the slack that is no more than a solver's last digits.
func (l limit) rounding() float64 { return 1e-6*max(math.Abs(l.Value), math.Abs(l.right())) + 1e-9 }

// tight reports whether the slack is shown as 0. A row on a statistic may bind and yet have some, in the final estimate.
func (l limit) tight() bool { return l.state() == binding && math.Abs(l.Slack) <= l.rounding() }

func (l limit) stateName() string {
	return [...]string{"violated", "unknown", "binding", "slack"}[l.state()]
}

// sense is that of the nearer side.
func (l limit) sense() model.Sense {
	if l.LowerSide {
		return model.AtLeast
	}
	return l.family.Sense
}

// right returns the right side. An equality's slack has no sign, so that is exact only where it holds.
func (l limit) right() float64 {
	switch l.sense() {
	case model.AtMost:
		return l.Value + l.Slack
	case model.AtLeast:
		return l.Value - l.Slack
	}
	return l.Value
}

// limits returns at most count rows of each constraint, and how many it left out. Of a long constraint it returns the
// rows that matter most.
func (r *Run) limits(count int) (shown []limit, omitted int) {
	rest := r.Constraints
	for c := range r.Layout.Constraints {
		family := &r.Layout.Constraints[c]
		rows := make([]limit, family.Count)
		for i := range rows {
			rows[i] = limit{rest[i], family, i, r.Status == solve.Converged}
		}
		if rest = rest[family.Count:]; len(rows) > count {
			slices.SortStableFunc(rows, func(a, b limit) int {
				return cmp.Or(a.state()-b.state(), cmp.Compare(math.Abs(b.Price), math.Abs(a.Price)))
			})
			rows, omitted = rows[:count], omitted+len(rows)-count
		}
		shown = append(shown, rows...)
	}
	return shown, omitted
}

// eachReport visits the reports with their estimates.
func (r *Run) eachReport(visit func(f *model.Family, estimates []solve.Estimate)) {
	rest := r.Reports
	for i := range r.Layout.Reports {
		f := &r.Layout.Reports[i]
		visit(f, rest[:f.Count])
		rest = rest[f.Count:]
	}
}

func (r *Run) values(variable *model.Family) []float64 {
	return r.X[variable.First : variable.First+variable.Count]
}

// atBound says which bound a decision sits on, if any.
func (r *Run) atBound(slot int) string {
	switch x := r.X[slot]; {
	case r.Low[slot] == r.High[slot]:
		return "fixed"
	case x == r.Low[slot]:
		return "at lower bound"
	case x == r.High[slot]:
		return "at upper bound"
	}
	return ""
}
