package solve

import (
	"fmt"
	"math"
	"strings"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/model"
)

// listed is the most names that a message lists.
const listed = 6

// fault says where the model gives NaN or infinity at x.
func (e *Engine) fault(x []float64) string {
	o := e.oracle
	if o.Failure != nil {
		return ""
	}
	var values []string
	for i := range min(len(x), listed+1) {
		values = append(values, fmt.Sprintf("%s = %.6g", e.decisionName(i), x[i]))
	}
	return fmt.Sprintf("%s, at %s", e.describeFault(o.Fault(x)), list(values, len(x)))
}

func (e *Engine) describeFault(f oracle.Fault) string {
	if f.Value == 0 {
		return "the model gives NaN or infinity"
	}
	what, state := e.elementName(f.Family, f.Index), "infinite"
	if math.IsNaN(f.Value) {
		state = "NaN"
	}
	if f.Random {
		state += " in some scenarios"
	} else {
		what = e.slotName(f.Family, f.Slot)
	}
	if f.Derivative {
		if what = "the derivative of " + what; f.Column < len(e.x) {
			what += " in " + e.decisionName(f.Column)
		}
	}
	return fmt.Sprintf("model line %d: %s is %s", f.Family.Line, what, state)
}

// checkBounds refuses bounds and starts that are no use to any method.
func (e *Engine) checkBounds() error {
	o := e.oracle
	for i, low := range o.Low {
		var problem string
		switch high := o.High[i]; {
		case math.IsNaN(low) || math.IsNaN(high) || math.IsInf(low, 1) || math.IsInf(high, -1):
			problem = fmt.Sprintf("has the bounds [%v, %v], which hold no number", low, high)
		case math.IsInf(o.Start[i], 0):
			problem = fmt.Sprintf("starts at %v", o.Start[i])
		default:
			continue
		}
		family := familyOf(o.Layout.Variables, i)
		index := e.positions(family, i)
		return &model.DataError{Name: family.Name, Index: index, Labels: e.labels(family.Sets, index), Line: family.Line, Problem: problem}
	}
	return nil
}

// conflict names the rows that have a multiplier, and the bounds that their combination pushes against.
func (e *Engine) conflict() string {
	o := e.oracle
	var rows, bounds []string
	push, size := make([]float64, len(e.x)), make([]float64, len(e.x))
	o.Combine(e.x, e.multipliers, push, size)
	convex, rowCount, boundCount := true, 0, 0
	for row, weight := range e.multipliers {
		if weight == 0 || math.IsNaN(weight) {
			continue
		}
		if rowCount++; rowCount <= listed {
			rows = append(rows, e.rowName(row))
		}
		convex = convex && o.Rows[row].Convex
	}
	for i, p := range push {
		sense, bound := ">=", o.Low[i]
		if p < 0 {
			sense, bound = "<=", o.High[i]
		}
		if math.Abs(p) <= 1e-7*size[i] || math.IsInf(bound, 0) {
			continue
		}
		if boundCount++; boundCount <= listed {
			bounds = append(bounds, fmt.Sprintf("%s %s %v", e.decisionName(i), sense, bound))
		}
	}
	message := "no point meets "
	if !convex {
		message = "no point was found that meets "
	}
	if rowCount == 0 {
		return message + "the constraints"
	}
	if rowCount == 2 && rows[0] == rows[1] {
		return message + "both sides of " + rows[0]
	}
	message += list(rows, rowCount)
	if boundCount > 0 {
		return message + " within the bounds " + list(bounds, boundCount)
	}
	if rowCount > 1 {
		message += " together"
	}
	return message
}

// list joins the first of count names.
func list(names []string, count int) string {
	names = names[:min(len(names), listed)]
	switch last := len(names) - 1; {
	case count > len(names):
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), count-len(names))
	case last > 0:
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}
