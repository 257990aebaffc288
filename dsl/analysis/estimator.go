package analysis

import (
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// neededEstimator returns the cheapest sound estimator, and the jump that calls for it.
func (a *analyzer) neededEstimator() (graph.Estimator, site) {
	var j jumps
	for _, f := range a.functions() {
		j = j.and(a.jumps.of(f.value))
	}
	switch {
	case j.hard.found():
		return graph.Differences, j.hard
	case j.smoothed.found():
		return graph.Smoothing, j.smoothed
	case j.scored.found():
		return graph.Score, j.scored
	}
	return graph.Pathwise, site{}
}

// estimator honours the gradient option where that is sound.
func (a *analyzer) estimator(list *diag.List) graph.Estimator {
	needed, jump := a.neededEstimator()
	option, _ := a.model.Method.Option("gradient")
	switch {
	case option.Name == "differences":
		return graph.Differences
	case option.Name == "spsa":
		return graph.SPSA
	case option.Name == "pathwise" && needed > graph.Pathwise, option.Name == "score" && needed > graph.Score:
		d := list.Errorf(jump.span, "gradient = %s would be biased by a jump: %s", option.Name, jump.what).
			Helpf("leave the gradient option out to use %s", estimatorText(needed))
		noteMethod(d, option, "the gradient is chosen here")
	}
	return needed
}

func estimatorText(e graph.Estimator) string {
	return [...]string{
		graph.Pathwise:    "the derivative of each scenario",
		graph.Score:       "a likelihood ratio",
		graph.Smoothing:   "a smoothed step at each condition",
		graph.Differences: "differences on common random numbers",
		graph.SPSA:        "simultaneous perturbations on common random numbers",
	}[e]
}

// checkConstraintJumps refuses a constraint that jumps with no statistic to average the jump out.
func (a *analyzer) checkConstraintJumps(list *diag.List) {
	for _, c := range a.model.Constraints {
		value := constraint(c).value
		if jump := a.jumps.of(value).hard; jump.found() && !value.Depends.Has(graph.OnStatistic) {
			list.Errorf(jump.span, "constraint %s can jump: %s", c.Name, jump.what).
				Helpf("a constraint must be continuous in the decisions; write it with min, max or abs, as in max(x - 1, 0)")
		}
	}
}
