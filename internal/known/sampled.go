package known

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
	"github.com/sqgc/sqgc/internal/graph"
)

// sampledSuffix ends the name of a model in models/ that is to be sampled, whatever formulas it has.
const sampledSuffix = "_sampled"

// Sampled returns the case under auto(integrate = false).
func (c Case) Sampled() Case {
	c.Name, c.Model, c.ConvexFormula = c.Name+sampledSuffix, c.Model+sampledSuffix, false
	return c
}

// BothWays returns the cases, each followed by its sampled twin if the compiler integrates any of it.
func BothWays(cases []Case) []Case {
	var all []Case
	for _, c := range cases {
		if all = append(all, c); !c.ExactOnly && c.integrated() {
			all = append(all, c.Sampled())
		}
	}
	return all
}

func (c Case) integrated() bool {
	text, _ := Source(c.Model) // building the case reports a missing model
	facts := driver.Compile(diag.NewSource(c.Model, []byte(text)), "").Facts
	return facts != nil && facts.Integration != nil && slices.ContainsFunc(facts.Integration.Statistics, func(t graph.Treatment) bool { return t.Exact })
}
