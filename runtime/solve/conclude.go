package solve

import (
	"fmt"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/holdout"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// conclude turns the end of a search into a result.
func (e *Engine) conclude(outcome search.Outcome) error {
	o := e.oracle
	if e.monitor.overdue() && (outcome.Ending == search.Undefined || outcome.Ending == search.Infeasible) {
		outcome = search.Outcome{} // what was cut short proves nothing
	}
	if message := e.unboundedBlock(); message != "" {
		return e.fail(Unbounded, message)
	}
	switch {
	case o.Failure != nil || outcome.Ending == search.Undefined:
		return e.fail(Failed, e.fault(e.x))
	case outcome.Ending == search.Infeasible && outcome.Note != "":
		return e.fail(Infeasible, outcome.Note)
	case outcome.Ending == search.Infeasible:
		return e.fail(Infeasible, join(e.conflict(), e.blamedBlocks()))
	case outcome.Ending == search.Unbounded:
		direction := "rises"
		if e.x[outcome.Decision] < 0 {
			direction = "falls"
		}
		return e.fail(Unbounded, fmt.Sprintf("the objective improves without limit as %s %s; bound it or add a constraint", e.decisionName(outcome.Decision), direction))
	case outcome.Ending == search.Unfit:
		return e.fail(Failed, fmt.Sprintf("the method needs %s to be convex, but the data breaks %s; method auto does not", e.rowName(outcome.Row), o.Rows[outcome.Row].Unmet))
	}

	final := o.Final()
	if !final.Fresh {
		holdout.Estimate(o, &e.monitor, e.x, holdout.Request{Tolerance: e.problem.Tolerance, Zero: outcome.Zero})
	}
	if message := e.unboundedBlock(); message != "" {
		return e.fail(Unbounded, message)
	}
	if !e.report(e.x, e.multipliers) {
		return e.fail(Failed, e.fault(e.x))
	}
	if outcome.Evidence != search.None && o.BlameOpenDraw(e.x) {
		return e.fail(Infeasible, e.blockConflicts(e.x))
	}
	e.warnOfInfeasibility()
	e.warm = true
	r := &e.Result
	r.Message, r.Gap = outcome.Note, gapOf(outcome.Claim)
	switch outcome.Judge(final, e.problem.Tolerance) {
	case search.Converged:
		r.Message = ""
		e.end(Converged)
		return nil
	case search.Violated:
		r.Gap, r.Message = Gap{}, join("the point violates "+e.violation(e.x, final.Violated), r.Message)
	case search.Imprecise:
		r.Message = "the objective is too noisy to estimate within 1%"
	}
	return e.stop()
}

// gapOf names the kind of gap that a claim's evidence supports.
func gapOf(c search.Claim) Gap {
	switch {
	case c.Evidence == search.None:
		return Gap{}
	case !c.Convex:
		return Gap{c.Gap, Local}
	case c.Evidence == search.Probed:
		return Gap{c.Gap, Estimated}
	}
	return Gap{c.Gap, Bound}
}

// stop ends a search or an estimate that fell short.
func (e *Engine) stop() error {
	if r := &e.Result; math.IsNaN(r.Objective.Value) {
		r.Objective.Value = e.monitor.objective
		r.Message = join(r.Message, "no time was left for an estimate on fresh scenarios")
	} else if e.oracle.Final().Short {
		r.Message = join(r.Message, "the estimate was cut short, and may have missed rare scenarios")
	}
	if e.monitor.interrupted() {
		e.end(Interrupted)
		return e.monitor.ctx.Err()
	}
	e.end(Limit)
	return nil
}

func join(first, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + "; " + second
}

// report copies the final estimate at x into the result, and says whether it is made of numbers or was cut short.
func (e *Engine) report(x, multipliers []float64) bool {
	final, l := e.oracle.Final(), e.oracle.Layout
	copy(e.X, x)
	e.warnOfTails(multipliers != nil)
	e.Result.Objective = estimateOf(final.Objective)
	for k, interval := range final.Reports {
		e.Reports[k] = estimateOf(interval)
	}
	sum, row, stated := final.Objective.Value, 0, 0
	for _, family := range l.Constraints {
		for k := range family.Count {
			left, excess, rate := e.oracle.Stated(row)
			c := Constraint{Estimate: estimateOf(left), Slack: 0 - excess, Price: math.NaN()}
			if family.Sense == model.Exactly {
				c.Slack = 0 - math.Abs(c.Slack)
			}
			if multipliers != nil {
				if c.Price = multipliers[row]; c.Price != 0 {
					c.Price *= rate
				}
				if (family.Sense == model.AtLeast) == l.Maximize {
					c.Price = 0 - c.Price
				}
			}
			sum += 0 * min(c.Slack, 0) // an infinite limit leaves infinite slack
			if row++; family.LowerSide {
				e.Constraints[stated-family.Count+k].addLowerSide(c)
				continue
			}
			c.Index = e.Constraints[stated].Index
			e.Constraints[stated] = c
			stated++
		}
	}
	return !math.IsNaN(sum-sum) || final.Short && e.oracle.Failure == nil
}

func estimateOf(i search.Interval) Estimate {
	if i.Probability {
		return Estimate{max(0, min(i.Value, 1)), max(0, min(i.Value-i.Margin, 1)), max(0, min(i.Value+i.Margin, 1))}
	}
	return Estimate{i.Value, i.Value - i.Margin, i.Value + i.Margin}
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
