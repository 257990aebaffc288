package solve

import (
	"fmt"
	"math"
	"strings"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// conclude turns the end of a search into a result.
func (e *Engine) conclude(outcome search.Outcome) error {
	o := e.oracle
	switch {
	case o.Failure != nil || outcome.Ending == search.Undefined:
		return e.fail(Failed, e.fault(e.x))
	case outcome.Ending == search.Infeasible:
		return e.fail(Infeasible, e.conflict())
	case outcome.Ending == search.Unbounded:
		direction := "rises"
		if e.x[outcome.Decision] < 0 {
			direction = "falls"
		}
		return e.fail(Unbounded, fmt.Sprintf("the objective improves without limit as %s %s; bound it or add a constraint", o.DecisionName(outcome.Decision), direction))
	case outcome.Ending == search.Unfit:
		return e.fail(Failed, fmt.Sprintf("the method needs %s to be convex, but the data breaks %s; method auto does not", o.RowName(outcome.Row), o.Rows[outcome.Row].Unmet))
	}

	if !o.Final.Fresh {
		o.Estimate(e.x, 1, e.monitor.EstimateLimit())
	}
	if !e.report(e.x, e.multipliers) {
		return e.fail(Failed, e.fault(e.x))
	}
	e.warm = true
	r := &e.Result
	r.Message = outcome.Note
	if outcome.HasGap {
		r.Gap = Gap{outcome.Gap, e.gapKind()}
	}
	status := Limit
	switch row := e.violated(e.x); {
	case row >= 0:
		r.Gap = Gap{}
		r.Message = strings.TrimSuffix("the point violates "+o.RowName(row)+"; "+r.Message, "; ")
	case outcome.Ending != search.Converged:
	case !o.Final.Precise:
		r.Message = "the objective is too noisy to estimate within 1%"
	default:
		status = Converged
	}
	if status != Converged && e.monitor.interrupted() {
		e.end(Interrupted)
		return e.monitor.ctx.Err()
	}
	e.end(status)
	return nil
}

func (e *Engine) gapKind() GapKind {
	convex := e.problem.Convex
	for _, row := range e.oracle.Rows {
		convex = convex && row.Convex
	}
	if convex {
		return Bound
	}
	return Local
}

// report copies the final estimate at x into the result, and says whether it is made of numbers.
func (e *Engine) report(x, multipliers []float64) bool {
	final, l := &e.oracle.Final, e.oracle.Layout
	copy(e.X, x)
	e.Result.Objective = estimateOf(final.Objective)
	for k, interval := range final.Reports {
		e.Reports[k] = estimateOf(interval)
	}
	sum, row := final.Objective.Value, 0
	for _, family := range l.Constraints {
		for range family.Count {
			c := &e.Constraints[row]
			c.Estimate, c.Slack, c.Price = estimateOf(final.Lefts[row]), 0-final.Rows[row].Value, math.NaN()
			if family.Sense == model.Exactly {
				c.Slack = 0 - math.Abs(c.Slack)
			}
			if multipliers != nil {
				if c.Price = multipliers[row]; (family.Sense == model.AtLeast) == l.Maximize {
					c.Price = 0 - c.Price
				}
			}
			sum += 0 * min(c.Slack, 0) // an infinite limit leaves infinite slack
			row++
		}
	}
	return !math.IsNaN(sum - sum)
}

func estimateOf(i oracle.Interval) Estimate {
	return Estimate{i.Value, i.Value - i.Margin, i.Value + i.Margin}
}

// violated returns a row that the final estimate shows to be violated at x, or -1.
func (e *Engine) violated(x []float64) int {
	o := e.oracle
	derived := false
	for row, c := range e.Constraints {
		excess := -c.Slack - o.Final.Rows[row].Margin
		if excess <= 0 {
			continue
		}
		if !derived {
			o.Constrain(x, e.point)
			derived = true
		}
		if excess > o.Allowance(row, x, e.point.J, max(e.problem.Tolerance, 1e-7)) {
			return row
		}
	}
	return -1
}

// fail ends a search that has no answer. The next one starts cold.
func (e *Engine) fail(status Status, message string) error {
	copy(e.X, e.x)
	e.Reset(e.problem.Seed)
	return e.refuse(status, message)
}

// refuse ends with a result that holds no estimate.
func (e *Engine) refuse(status Status, message string) error {
	cause := e.oracle.Failure
	if cause != nil {
		message = "the model failed: " + cause.Error()
	}
	unknown := Estimate{math.NaN(), math.NaN(), math.NaN()}
	e.Result = Result{Message: message, Objective: unknown}
	for row := range e.Constraints {
		c := &e.Constraints[row]
		c.Estimate, c.Slack, c.Price = unknown, math.NaN(), math.NaN()
	}
	for k := range e.Reports {
		e.Reports[k] = unknown
	}
	e.end(status)
	return &Error{Status: status, Message: message, Cause: cause}
}
