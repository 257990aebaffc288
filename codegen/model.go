package codegen

import (
	"cmp"
	"github.com/dave/jennifer/jen"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

func (g *generator) addFields(group *jen.Group, sampler bool) {
	for _, f := range g.Fields {
		if f.Sampler == sampler && f.Type != ir.Method {
			group.Id(g.fields[f]).Add(g.fieldType(f.Type))
		}
	}
}

func values() *jen.Statement { return jen.Id("v").Index().Float64() }

func (g *generator) modelType() {
	g.declare(g.topName("model") + " is the model on its data. Tables are flat, in row-major order.").
		Type().Add(g.top("model")).StructFunc(func(fields *jen.Group) {
		fields.Id("given").Add(g.top("Params"))
		fields.Id("data").Op("*").Add(g.of("load", "Loader"))
		fields.Empty()
		g.addFields(fields, false)
	})
	g.newModel()

	partials := jen.Id("d").Op("*").Add(g.of("model", "Partials"))
	g.method("m", "model", "Load", "Load checks and copies the data, and works out all that follows from it alone.").
		Params(jen.Id("p").Add(g.top("Params"))).Error().
		Block(append([]jen.Code{jen.Id("m").Dot("given").Op("=").Id("p")}, g.body(g.Load, "m", "p")...)...)
	g.method("m", "model", "Layout", "Layout describes the slots.").Params().Op("*").Add(g.of("model", "Layout")).
		Block(jen.Return(jen.Op("&").Id("m").Dot("data").Dot("Layout")))
	g.method("m", "model", "Bounds", "Bounds writes the bounds and starts that the model gives.").
		Params(jen.List(jen.Id("low"), jen.Id("high"), jen.Id("start")).Index().Float64()).Block(g.body(g.Bounds, "m", "low", "high", "start")...)
	g.method("m", "model", "Prepare", "Prepare computes what needs only the decisions, with its partial derivatives.").
		Params(values(), partials).Block(g.body(g.Prepare, "m", "v", "d")...)
	g.method("m", "model", "Combine", "Combine computes what needs the statistics, with its partial derivatives.").
		Params(values(), partials).Block(g.body(g.Combine, "m", "v", "d")...)
	if g.Report != nil && len(g.Report.Body) > 0 {
		g.method("m", "model", "Report", "Report computes what only a result shows, and needs no scenario.").Params(values()).Block(g.body(g.Report, "m", "v")...)
	}
	g.chances("m", "model")
	g.hinges()
	if g.Trace != nil {
		g.method("m", "model", "Trace", "Trace records the structure of the objective and the constraints, outcome by outcome.").
			Params(jen.Id("v").Index().Add(g.of("model", "Term")), jen.Id("tape").Op("*").Add(g.of("model", "Tape"))).
			Block(g.body(g.Trace, "m", "v", "tape")...)
	}
}

func (g *generator) scratch() *jen.Statement {
	return jen.Index(jen.Lit(g.Scratch)).Add(g.of("vec", "Block"))
}

func (g *generator) samplerType() {
	scratch := g.scratch()
	g.declare(g.topName("sampler") + " holds the blocks of scenarios that one thread works on.").
		Type().Add(g.top("sampler")).StructFunc(func(fields *jen.Group) {
		fields.Op("*").Add(g.top("model"))
		fields.Id("block").Op("*").Add(scratch).Comment("allocated apart, which aligns it")
		g.addFields(fields, true)
	})
	g.method("m", "model", "NewSampler", "NewSampler allocates what one thread needs.").Params().Add(g.of("model", "Sampler")).BlockFunc(func(body *jen.Group) {
		body.Id("s").Op(":=").Op("&").Add(g.top("sampler")).Values(keyed(
			pair{g.topName("model"), jen.Id("m")}, pair{"block", jen.New(scratch)})...)
		for _, integral := range g.integrals(true) {
			body.Id("s").Dot(integral.key).Op("=").Add(integral.value)
		}
		for _, statement := range g.body(g.NewSampler, "s", "m") {
			body.Add(statement)
		}
		body.Return(jen.Id("s"))
	})

	g.chances("s", "sampler")
	g.sampling("sampler", func(*ir.Func) bool { return true })
}

// sampling writes Sample, and those of its helpers that pass a test.
func (g *generator) sampling(owner string, wanted func(*ir.Func) bool) {
	block := jen.Id("b").Op("*").Add(g.of("model", "Block"))
	g.method("s", owner, "Sample", "Sample computes the statistics on one block of scenarios, with their partial derivatives.").
		Params(values(), block).Block(g.body(g.Sample, "s", "v", "b")...)
	for _, helper := range g.Helpers {
		if !wanted(helper.Func) {
			continue
		}
		parameters := []jen.Code{values(), block}
		for _, name := range helper.Blocks {
			parameters = append(parameters, jen.Id(name).Op("*").Add(g.of("vec", "Block")))
		}
		name := g.fields[helper.Name]
		g.method("s", owner, name, name+" "+helper.Doc).Params(parameters...).Block(g.body(helper.Func, "s", append([]string{"v", "b"}, helper.Blocks...)...)...)
	}
}

func (g *generator) newModel() {
	var sets, params []jen.Code
	line := func(start int) pair { return pair{"Line", jen.Lit(g.model.Source.Line(start))} }
	for _, set := range g.model.Sets {
		sets = append(sets, jen.Values(keyed(line(set.Span.Start))...))
	}
	limits := g.Plan.Written.Limits()
	for _, p := range g.symbols(graph.Param) {
		params = append(params, jen.Values(keyed(line(p.Span.Start),
			pair{"Formula", unlessZero(p.Formula != nil)}, pair{"Unlimited", unlessZero(stage.Unlimited(p) || limits[p])})...))
	}
	fields := []pair{{"data", g.of("load", "New").Call(jen.Id("layout"), jen.Op("&").Id("defaults"), jen.Id("sets"), jen.Id("params"))}}
	for _, start := range g.Starts {
		fields = append(fields, pair{g.fields[start.Field], jen.Index().Float64().Add(g.table(start.Values, nil))})
	}
	literal := jen.Values(keyed(fields...)...)
	if integrals := g.integrals(false); len(integrals) > 0 {
		literal = stacked(keyed(append(fields, integrals...)...)...)
	}
	declarations := func(elements []jen.Code) *jen.Statement {
		return jen.Index().Add(g.of("load", "Declaration")).Values(elements...)
	}
	g.declare().Func().Add(g.top("newModel")).Params().Op("*").Add(g.top("model")).Block(
		jen.Id("layout").Op(":=").Add(g.layout()),
		jen.Id("sets").Op(":=").Add(declarations(sets)),
		jen.Id("params").Op(":=").Add(declarations(params)),
		jen.Id("defaults").Op(":=").Add(g.top("DefaultParams")).Call(),
		jen.Return(jen.Op("&").Add(g.top("model")).Add(literal)),
	)
}

// familyOf returns the braces of a model.Family with no slots yet.
func (g *generator) familyOf(name, doc string, line int, axes []*expr.Var, listed bool, more ...pair) *jen.Statement {
	var sets []*graph.Set
	for _, axis := range axes {
		sets = append(sets, axis.Set)
	}
	var index *jen.Statement
	if listed {
		index = jen.Index().Int32().Values()
	}
	pairs := []pair{{"Name", jen.Lit(name)}, {"Line", jen.Lit(line)}, {"Sets", g.setList(sets)}, {"Index", index}, {"Doc", unlessZero(doc)}}
	return jen.Values(keyed(append(pairs, more...)...)...)
}

func (g *generator) layout() *jen.Statement {
	plan, facts := g.Plan, g.Plan.Facts
	array := func(name string, a *expr.Array) *jen.Statement {
		symbol := cmp.Or(a.Symbol, &graph.Symbol{})
		return g.familyOf(name, symbol.Doc, a.Line, a.Axes, false, pair{"Integer", unlessZero(symbol.Whole)})
	}
	rows := func(f *stage.Function) *jen.Statement {
		return g.familyOf(f.Name, f.Doc, f.Line, stage.Loops(f.Frames), !stage.Dense(f.Frames), pair{"Probability", unlessZero(f.Probability)})
	}
	function := func(f *stage.Function, shape graph.Shape) *jen.Statement {
		form := [...]string{graph.Bound: "Linear", graph.Linear: "Linear", graph.Separable: "Separable", graph.General: "General", graph.Statistical: "Statistical"}
		return g.of("model", "Function").Values(keyed(pair{"Family", g.of("model", "Family").Add(rows(f))},
			pair{"Form", g.of("model", form[shape.Form])}, pair{"Convex", unlessZero(shape.Proved)}, pair{"Combinatorial", unlessZero(shape.Combinatorial)})...)
	}

	var variables, lets, statistics, constraints, reports []jen.Code
	for _, v := range plan.Variables {
		variables = append(variables, array(v.Array.Name, v.Array))
	}
	for _, d := range plan.Lets() {
		lets = append(lets, array(d.Name, d.Array))
	}
	for _, s := range plan.Statistics {
		kind := map[graph.Op]string{graph.Mean: "Mean", graph.Prob: "Prob", graph.Variance: "Variance", graph.CVaR: "CVaR", graph.Quantile: "Quantile"}[s.Op]
		statistics = append(statistics, jen.Values(keyed(pair{"Family", g.of("model", "Family").Add(array(s.Name, s.Array))},
			pair{"Kind", g.of("model", kind)}, pair{"Report", unlessZero(s.Report)}, pair{"Inner", unlessZero(s.Inner)},
			pair{"Shown", unlessZero(s.Shown)}, pair{"Whole", unlessZero(s.Whole)})...))
	}
	for k, f := range plan.Constraints {
		sense := [...]string{graph.AtMost: "AtMost", graph.AtLeast: "AtLeast", graph.Exactly: "Exactly"}[g.model.Constraints[k].Sense]
		stated := g.model.Constraints[k].Stated
		constraints = append(constraints, jen.Values(keyed(pair{"Function", function(f, facts.Constraints[k])}, pair{"Sense", g.of("model", sense)},
			pair{"Bare", unlessZero(stated != nil && stated.Bare)},
			pair{"Integrated", unlessZero(f.Integrated)}, pair{"LowerSide", unlessZero(f.LowerSide)})...))
	}
	for _, f := range plan.Reports {
		reports = append(reports, rows(f))
	}
	estimator := [...]string{graph.Pathwise: "Pathwise", graph.Score: "Score", graph.Smoothing: "Smoothing", graph.Differences: "Differences", graph.SPSA: "SPSA"}
	return g.of("model", "Layout").Add(stacked(keyed(
		pair{"Variables", g.list("model", "Family", variables)},
		pair{"Lets", g.list("model", "Family", lets)},
		pair{"Statistics", g.list("model", "Statistic", statistics)},
		pair{"Objective", function(plan.Objective, facts.Objective)},
		pair{"Maximize", unlessZero(g.model.Objective.Maximize)},
		pair{"Constraints", g.list("model", "Constraint", constraints)},
		pair{"Reports", g.list("model", "Family", reports)},
		pair{"Recourse", g.recourse()},
		pair{"Estimator", g.of("model", estimator[facts.Estimator])},
		pair{"Smooth", unlessZero(facts.Smooth)},
		pair{"Separable", unlessZero(facts.Separable)},
		pair{"Additive", unlessZero(facts.Additive)},
		pair{"Tame", unlessZero(facts.Tame)},
	)...))
}
