package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/sqgc/sqgc/codegen/internal/derive"
	"github.com/sqgc/sqgc/internal/graph"
)

// Baseline is a model's twin with every draw at its mean, or else the reason why it has none.
type Baseline struct {
	Model   *graph.Model
	Facts   *graph.Facts
	Refusal string
}

// baseline writes the twin, and the method by which package cli finds it.
func (g *generator) baseline(b Baseline) {
	twin := &generator{Options: g.Options, model: b.Model, file: g.file, twin: true}
	if b.Refusal == "" {
		var err error
		if twin.Program, err = derive.Lower(b.Model, b.Facts, nil); err != nil {
			b.Refusal = err.Error()
		}
	}
	method := g.declare("Baseline returns an engine for the model with every draw at its mean. It serves the flag --baseline.").
		Func().Params(jen.Op("*").Add(g.top("Solver"))).Id("Baseline").
		Params(jen.Id("p").Add(g.top("Params")), jen.Id("settings").Add(g.of("solve", "Settings"))).
		Params(jen.Op("*").Add(g.of("solve", "Engine")), jen.Error())
	if b.Refusal != "" {
		method.Block(jen.Return(jen.Nil(), g.of("errors", "New").Call(jen.Lit(b.Refusal))))
		return
	}
	method.Block(
		jen.Id("m").Op(":=").Add(twin.top("newModel")).Call(),
		orReturn(jen.Id("m").Dot("Load").Call(jen.Id("p")), jen.Nil()),
		jen.Return(g.of("solve", "NewEngine").Call(jen.Id("m"), twin.searchMethod(), jen.Id("settings"))),
	)
	twin.nameFields()
	twin.modelType()
	twin.samplerType()
}
