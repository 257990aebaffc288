package solve

import (
	"fmt"
	"math"
)

// fractional describes the first whole decision that is not whole in x, or returns "". It passes over NaN.
func (e *Engine) fractional(what string, x []float64) string {
	for _, i := range e.oracle.Whole {
		if value := x[i]; value > math.Floor(value) {
			return fmt.Sprintf("%s has %s = %v, which must be a whole number", what, e.decisionName(int(i)), value)
		}
	}
	return ""
}

// emptyRange describes a decision whose bounds hold no value.
func (e *Engine) emptyRange(i int) string {
	if e.oracle.IsWhole(i) {
		return fmt.Sprintf("no whole number lies within the bounds of %s", e.decisionName(i))
	}
	return fmt.Sprintf("%s must be at least %v and at most %v", e.decisionName(i), e.Low[i], e.High[i])
}
