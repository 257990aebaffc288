package report

import (
	"cmp"
	"math"
	"strings"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/solve"
)

// A Baseline is the plan that is best with every draw at its mean, valued under uncertainty.
type Baseline struct {
	// Status is that of the search for it, or of its estimate if that did not finish.
	Status  solve.Status
	Message string
	// X is nil where there is no such plan.
	X         []float64
	Objective solve.Estimate
	// Violates says that it breaks a constraint, so that its objective is no rival's.
	Violates bool
}

// loss is the value of the stochastic solution. The two estimates' errors are taken to be independent.
func (r *Run) loss() solve.Estimate {
	b, own := r.Baseline.Objective, r.Objective
	value, margin := b.Value-own.Value, math.Hypot(b.High-b.Low, own.High-own.Low)/2
	if r.Layout.Maximize {
		value = -value
	}
	if r.Baseline.X == nil || r.Baseline.Violates || !r.HasPlan() {
		value = math.NaN()
	}
	return solve.Estimate{Value: value, Low: value - margin, High: value + margin}
}

func (r *Run) encodeBaseline(j *encoder) {
	b := r.Baseline
	j.key("status")
	if j.quoted(string(b.Status)); b.Message != "" {
		j.key("message")
		j.quoted(b.Message)
	}
	part := func(key string, known bool, fields func()) {
		if j.key(key); known {
			j.object(fields)
		} else {
			j.raw("null")
		}
	}
	part("objective", b.X != nil, func() { j.estimate(b.Objective) })
	part("loss", linalg.Finite(r.loss().Value), func() { j.estimate(r.loss()) })
	part("variables", b.X != nil, func() { r.encodeVariables(j, b.X) })
}

// remark says what is amiss with the baseline, if anything.
func (b *Baseline) remark() string {
	if b.Status == solve.Converged {
		return b.Message
	}
	return strings.TrimSuffix(string(b.Status)+": "+b.Message, ": ")
}

func (r *Run) addBaseline(g *grid) {
	b := r.Baseline
	if b.X == nil {
		g.add("baseline", "", "no plan on averages; "+printable(b.remark()))
		return
	}
	add := func(name string, e solve.Estimate, meaning string) {
		value, interval := withInterval(e)
		if interval != "" {
			meaning += ", 95% interval " + interval
		}
		g.add(name, value, meaning)
	}
	add("baseline", b.Objective, "of the plan made on averages")
	if remark := b.remark(); remark != "" {
		g.add("", "", printable(remark))
	}
	if loss := r.loss(); linalg.Finite(loss.Value) {
		add("loss", loss, "by planning on averages")
	}
}

// baselineValue writes a decision of the baseline, or nothing if there is none.
func (r *Run) baselineValue(slot int, scale float64) string {
	if r.Baseline == nil || r.Baseline.X == nil {
		return ""
	}
	return significant(tidy(r.Baseline.X[slot], scale), r.planDigits())
}

func (r *Run) baselineCard() card {
	b, f := r.Baseline, &r.Layout.Objective.Family
	c := card{Title: "Lost by planning on averages", Value: "no such plan", Detail: b.remark()}
	switch {
	case b.X == nil:
	case b.Violates:
		c.Value = "it breaks a constraint"
	default:
		value, _ := figure(f, b.Objective)
		var interval string
		if c.Value, interval = figure(f, r.loss()); interval != "" {
			interval = "; the loss lies within " + interval
		}
		c.Detail = cmp.Or(c.Detail, "the plan that is best with every draw at its mean gives "+value+interval)
	}
	return c
}
