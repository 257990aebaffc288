package solve

import (
	"fmt"
	"math"
	"strings"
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
		values = append(values, fmt.Sprintf("%s = %.6g", o.DecisionName(i), x[i]))
	}
	return fmt.Sprintf("%s, at %s", o.Fault(x), list(values, len(x)))
}

// conflict names the rows that have a multiplier, and the bounds that their combination pushes against.
func (e *Engine) conflict() string {
	o := e.oracle
	o.Constrain(e.x, e.point)
	var rows, bounds []string
	push, size := make([]float64, len(e.x)), make([]float64, len(e.x))
	convex, rowCount, boundCount := true, 0, 0
	for row, weight := range e.multipliers {
		if weight == 0 || math.IsNaN(weight) {
			continue
		}
		if rowCount++; rowCount <= listed {
			rows = append(rows, o.RowName(row))
		}
		convex = convex && o.Rows[row].Convex
		for k := o.Pattern.Start[row]; k < o.Pattern.Start[row+1]; k++ {
			push[o.Pattern.Column[k]] += weight * e.point.J[k]
			size[o.Pattern.Column[k]] += math.Abs(weight * e.point.J[k])
		}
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
			bounds = append(bounds, fmt.Sprintf("%s %s %v", o.DecisionName(i), sense, bound))
		}
	}
	message := "no point meets "
	if !convex {
		message = "no point was found that meets "
	}
	if rowCount == 0 {
		return message + "the constraints"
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
