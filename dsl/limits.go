package dsl

import (
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// Limits on what a model's text may ask for. A set that the data sizes counts as one member.
const (
	maxSetSize     = 10_000_000
	maxElements    = 200_000_000    // over all declarations
	maxTrips       = 10_000_000_000 // of loops inside one another
	maxOpenIndexes = 32
	maxErrors      = 200
)

// Limits on the search for an index out of range. What it leaves is checked when the data is loaded.
const (
	maxSearchSteps    = 2_000_000
	maxSubscriptSteps = 20_000
)

// countElements adds a declaration to the model's total, and reports the one that passes the limit.
func (c *checker) countElements(indexes []*graph.Index, at diag.Span) {
	elements := 1.0
	for _, index := range indexes {
		elements *= knownLength(index)
	}
	if c.elements <= maxElements && c.elements+elements > maxElements && elements <= maxTrips {
		c.diags.Errorf(at, "with `%s` the model passes the limit of %d values", c.src.Text(at), maxElements).
			Helpf("use smaller sets, or list only the pairs that exist, as in `param head[arc] in node`")
	}
	c.elements += elements
}

// knownLength returns how many values an index takes, or 1 if the text does not say.
func knownLength(index *graph.Index) float64 {
	switch {
	case index.Set != nil:
		return float64(max(index.Set.Size, 1))
	case index.From.Op == graph.Const && index.To.Op == graph.Const:
		return max(index.To.Value-index.From.Value+1, 1)
	}
	return 1
}
