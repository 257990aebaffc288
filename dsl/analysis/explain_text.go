package analysis

import (
	"cmp"
	"fmt"
	"strings"
)

// Text returns the explanation as people read it.
func (e Explanation) Text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "model %s\n", e.Model)
	line := func(label, text string) { fmt.Fprintf(&b, "  %-12s %s\n", label, text) }
	cause := func(t *Term) {
		if t != nil {
			line("", fmt.Sprintf("  %s:%d:%d: %s", t.File, t.Line, t.Column, t.Excerpt))
			line("", "  "+t.Message)
		}
	}
	if len(e.Sets) > 0 {
		line("sets", setsText(e.Sets))
	}
	line("decisions", e.Decisions)
	if e.Whole != "" {
		line("whole", e.Whole)
	}
	line("draws", e.Draws+" a scenario")
	if len(e.Statistics) == 0 && e.Draws != "0" {
		line("sampled", "every statistic")
	}
	for _, t := range e.Statistics {
		line(t.Message, fmt.Sprintf("%s:%d:%d: %s", t.File, t.Line, t.Column, t.Excerpt))
		cause(t.Rest)
	}
	line("objective", e.Objective.Name+": "+e.Objective.text())
	cause(cmp.Or(e.Objective.Broken, e.Objective.Unlikely))
	for _, c := range e.Constraints {
		if c.Side != "" {
			c.Name += ", " + c.Side + " side"
		}
		line("constraint", c.Name+": "+c.text())
		cause(cmp.Or(c.Broken, c.Unlikely))
	}
	line("convexity", e.convexityText())
	if e.Smooth {
		line("kinks", "none, or all averaged out by continuous draws")
	} else {
		line("kinks", "possible")
		cause(e.Kink)
	}
	line("gradient", e.Estimator.Name+": "+e.Estimator.Why)
	cause(e.Estimator.Cause)
	line("method", e.Method.Name+": "+e.Method.Why)
	return b.String()
}

func setsText(sets []Set) string {
	parts := make([]string, len(sets))
	for k, set := range sets {
		parts[k] = fmt.Sprintf("%s (%d)", set.Name, set.Size)
		if set.Size == 0 {
			parts[k] = set.Name + " (from the data)"
		}
	}
	return strings.Join(parts, ", ")
}

func (f Function) text() string {
	parts := []string{f.Kind}
	if f.Rows != "" && f.Rows != "1" {
		parts[0] += " (rows: " + f.Rows + ")"
	}
	shape := "convex"
	if f.Name == "maximize" {
		shape = "concave"
	}
	switch {
	case f.Kind == "bound" || f.Kind == "linear":
	case !f.Convex:
		parts = append(parts, "not proved "+shape)
	case len(f.Conditions) == 0:
		parts = append(parts, shape)
	default:
		parts = append(parts, shape+" if "+strings.Join(f.Conditions, " and "))
	}
	return strings.Join(parts, ", ")
}

func (e Explanation) convexityText() string {
	conditional, unlikely := false, false
	for _, f := range append([]Function{e.Objective}, e.Constraints...) {
		conditional, unlikely = conditional || len(f.Conditions) > 0, unlikely || f.Unlikely != nil
	}
	switch {
	case !e.Convex:
		return "not proved, so an optimum may be only local"
	case unlikely:
		return "proved only for data unlike the defaults, so an optimum may be only local"
	case conditional:
		return "proved for data that meets the conditions above; on such data an optimum is global"
	}
	return "proved, so an optimum is global"
}
