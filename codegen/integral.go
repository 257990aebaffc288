package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/sqgc/sqgc/internal/graph"
)

// integrals returns the integrals of the model, or of its sampler, as the fields of a literal.
func (g *generator) integrals(sampler bool) (fields []pair) {
	for _, i := range g.Integrals {
		if i.Field.Sampler == sampler {
			fields = append(fields, pair{g.fields[i.Field], g.integral(i.Integral)})
		}
	}
	return fields
}

// chances declares the method that lists the probabilities of lines in the objective and the rows.
func (g *generator) chances(receiver, owner string) {
	g.listIntegrals(receiver, owner, "AppendChances", "the probabilities that a search may find flat", func(i *graph.Integral) bool {
		return (i.Kind == graph.ProbAbove || i.Kind == graph.ProbAtLeast) && i.Steps
	})
}

// hinges declares the one that lists the means of hinges that decisions move, in a separable model.
func (g *generator) hinges() {
	g.listIntegrals("m", "model", "AppendHinges", "the means of hinges, which lead a search to its start", func(i *graph.Integral) bool {
		return g.Plan.Facts.Separable && i.Kind == graph.MeanMax && len(i.Moved) > 0
	})
}

func (g *generator) listIntegrals(receiver, owner, method, what string, wanted func(*graph.Integral) bool) {
	args := []jen.Code{jen.Id("list")}
	for _, i := range g.Integrals {
		if wanted(i.Integral) && i.Field.Sampler == (owner == "sampler") && slices.Contains(g.Plan.Facts.Integration.Searched, i.Integral) {
			args = append(args, jen.Id(receiver).Dot(g.fields[i.Field]))
		}
	}
	if list := jen.Index().Op("*").Add(g.of("formula", "Integral")); len(args) > 1 {
		g.method(receiver, owner, method, method+" lists "+what+".").Params(jen.Id("list").Add(list)).Add(list).Block(jen.Return(jen.Append(args...)))
	}
}

func (g *generator) integral(i *graph.Integral) *jen.Statement {
	family := map[graph.Distribution]string{graph.LogNormal: "LogNormal", graph.TruncNormal: "Truncated", graph.NegBinomial: "NegBinomial"}[i.Law]
	if family == "" {
		family = goName(string(i.Law))
	}
	constructor := g.of("formula", family).Dot(i.Kind.String())
	if i.Term == nil {
		return constructor.Call()
	}
	moved := jen.Nil()
	if len(i.Moved) > 0 {
		moved = jen.Index().Int().ValuesFunc(func(list *jen.Group) {
			for _, k := range i.Moved {
				list.Lit(k)
			}
		})
	}
	value := g.of("formula", "Value")
	parameters := []jen.Code{jen.Id("p").Op("*").Add(g.of("formula", "Program")), jen.Id("y").Add(value), jen.Id("in").Index().Add(value)}
	return constructor.Call(jen.Lit(i.Inputs), moved, jen.Func().Params(parameters...).Add(value).Block(g.term(i)...))
}

// term returns the statements that build an integral's term. A part that is read twice gets a name.
func (g *generator) term(i *graph.Integral) (body []jen.Code) {
	reads, names := map[*graph.Node]int{}, map[*graph.Node]string{}
	graph.Walk(func(n *graph.Node) bool {
		for _, arg := range n.Args {
			reads[arg]++
		}
		return true
	}, i.Term)
	var write func(n *graph.Node) *jen.Statement
	write = func(n *graph.Node) *jen.Statement {
		switch {
		case n.Op == graph.Const:
			return jen.Id("p").Dot("Constant").Call(g.float(n.Value))
		case n.Op == graph.Variate:
			return jen.Id("y")
		case n.Op == graph.Argument:
			return jen.Id("in").Index(jen.Lit(int(n.Value)))
		case names[n] != "":
			return jen.Id(names[n])
		}
		var args []jen.Code
		for _, arg := range n.Args {
			args = append(args, write(arg))
		}
		call := jen.Id("p").Dot(instruction(n, i)).Call(args...)
		if reads[n] < 2 {
			return call
		}
		names[n] = fmt.Sprint("part", len(names)+1)
		body = append(body, jen.Id(names[n]).Op(":=").Add(call))
		return jen.Id(names[n])
	}
	result := write(i.Term)
	return append(body, jen.Return(result))
}

// instruction returns the method of a formula.Program that does a node's operation.
func instruction(n *graph.Node, i *graph.Integral) string {
	if n.Op == graph.Pow && i.Varies(n.Args[1]) {
		return "Raise"
	}
	if name := map[graph.Op]string{
		graph.Neg: "Neg", graph.Add: "Add", graph.Sub: "Sub", graph.Mul: "Mul", graph.Div: "Div", graph.Pow: "Pow",
		graph.Less: "Less", graph.LessEq: "LessEq", graph.Equal: "Equal", graph.NotEqual: "NotEqual",
		graph.NormCDF: "NormCDF", graph.NormInv: "NormInv",
	}[n.Op]; name != "" {
		return name
	}
	return goName(n.Op.String())
}
