package solve

// Response returns the objective at X if the single statistic at that place in the layout had the given value. It is
// NaN unless the objective reads that statistic and no other.
func (e *Engine) Response(statistic int, value float64) float64 {
	return e.oracle.Response(e.X, e.oracle.Layout.Statistics[statistic].First, value)
}
