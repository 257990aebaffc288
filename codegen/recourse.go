package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// recourse returns the layout's account of the recourse blocks, or nil if there are none.
func (g *generator) recourse() *jen.Statement {
	r := g.Plan.Recourse
	if r == nil {
		return nil
	}
	family := func(braces *jen.Statement) pair { return pair{"Family", g.of("model", "Family").Add(braces)} }
	var blocks, draws []jen.Code
	for _, p := range r.Blocks {
		var variables, constraints []jen.Code
		for _, columns := range p.Columns {
			variables = append(variables, g.familyOf(columns.Name, "", columns.Line, columns.Axes, false))
		}
		for k, row := range p.Rows {
			constraints = append(constraints, g.familyOf(row.Name, "", g.model.Source.Line(row.Span.Start), stage.Loops(p.Frames[k]), false))
		}
		values := p.Definition.Array
		blocks = append(blocks, stacked(keyed(
			family(g.familyOf(values.Name, p.Value.Doc, values.Line, values.Axes, false)),
			pair{"Maximize", unlessZero(p.Maximize)}, pair{"Reported", unlessZero(p.Reported)},
			pair{"Variables", g.list("model", "Family", variables)}, pair{"Constraints", g.list("model", "Family", constraints)})...))
	}
	for _, a := range g.Plan.Draws() {
		below, above := open(a.Symbol)
		draws = append(draws, jen.Values(keyed(family(g.familyOf(a.Name, "", a.Line, a.Axes, false)),
			pair{"Member", unlessZero(slices.Index(g.model.Sets, a.Symbol.Member) + 1)},
			pair{"OpenBelow", unlessZero(below)}, pair{"OpenAbove", unlessZero(above)})...))
	}
	var convex *jen.Statement
	if g.Plan.Facts.Feasibility.Proved {
		convex = g.of("model", "Function").Values(keyed(pair{"Convex", jen.True()})...)
	}
	return jen.Op("&").Add(g.of("model", "Recourse")).Add(stacked(keyed(
		pair{"Blocks", g.list("model", "RecourseBlock", blocks)}, pair{"Draws", g.list("model", "Draw", draws)},
		pair{"Feasibility", convex}, pair{"Statistic", unlessZero(slices.Index(g.Plan.Statistics, r.Conflict))})...))
}

// open reports whether a draw has no limit below, and above.
func open(draw *graph.Symbol) (below, above bool) {
	if draw.Distribution == graph.TruncNormal {
		infinite := func(n *graph.Node) bool { return n.Op == graph.Const && n.Value-n.Value != 0 }
		return infinite(draw.Args[2]), infinite(draw.Args[3])
	}
	return draw.Distribution.Open()
}
