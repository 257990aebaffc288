package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// output is a field of the result that shows a part of one of the engine's slices.
type output struct {
	name   string
	slice  string // of the engine
	family string // the layout's list that it is in, at place
	place  int
	// rows has the sizes of the inner axes, from the last. It is nil for a single value.
	rows []*graph.Set
}

// results declares Plan and Result, and returns their fields.
func (g *generator) results() (outputs []output) {
	plan := topName("Plan", g.Options)
	names := namespace{plan: true}
	for _, name := range []string{"Result", "Status", "Message", "Objective", "Gap", "Iterations", "Samples", "Elapsed"} {
		names[name] = true
	}
	g.declare(plan + " holds a value for each decision.").Type().Id(plan).StructFunc(func(fields *jen.Group) {
		for k, v := range g.symbols(graph.Var) {
			o := output{name: names.exported(v.Name), slice: "X", family: "Variables", place: k}
			if len(v.Indexes) > 0 {
				o.rows = []*graph.Set{}
				for _, index := range slices.Backward(v.Indexes[1:]) {
					o.rows = append(o.rows, index.Set)
				}
			}
			field(fields, o.name, nested(len(v.Indexes), jen.Float64()), fmt.Sprintf("%s is the decision %s.", o.name, signature(v)), v.Doc)
			outputs = append(outputs, o)
		}
	})
	g.declare(topName("Result", g.Options) + " is the outcome of a solve. It and its slices are valid until the solver's next one.").
		Type().Add(g.top("Result")).StructFunc(func(fields *jen.Group) {
		fields.Add(g.of("solve", "Result"))
		fields.Id(plan)
		add := func(functions []*stage.Function, list, kind, what string) {
			for k, f := range functions {
				if f.LowerSide {
					continue
				}
				o := output{name: names.exported(f.Name), slice: list, family: list, place: k}
				doc, element := fmt.Sprintf("%s is the %s %s.", o.name, what, f.Name), g.of("solve", kind)
				if len(f.Frames) > 0 {
					o.rows, element = []*graph.Set{}, nested(1, element)
					doc = fmt.Sprintf("%s has the rows of the %s %s, in the order of its indexes.", o.name, what, f.Name)
				}
				field(fields, o.name, element, doc, f.Doc)
				outputs = append(outputs, o)
			}
		}
		add(g.Plan.Constraints, "Constraints", "Constraint", "constraint")
		add(g.Plan.Reports, "Reports", "Estimate", "report")
	})
	return outputs
}

func self(field string) *jen.Statement { return jen.Id("s").Dot(field) }

// orReturn returns the statement that leaves a function, with the given values and the error, if a call fails.
func orReturn(call jen.Code, values ...jen.Code) *jen.Statement {
	return jen.If(jen.Err().Op(":=").Add(call), jen.Err().Op("!=").Nil()).Block(jen.Return(append(values, jen.Err())...))
}

func (g *generator) solver() {
	outputs := g.results()
	g.declare(topName("Solver", g.Options)+" solves the model "+g.model.Name+". It serves one goroutine at a time; solvers share nothing.").
		Type().Add(g.top("Solver")).Struct(
		jen.Id("engine").Op("*").Add(g.of("solve", "Engine")),
		jen.Comment("Update loads into spare, so that the data in force outlives an error."),
		jen.List(jen.Id("model"), jen.Id("spare")).Op("*").Add(g.top("model")),
		jen.Id("result").Add(g.top("Result")),
		jen.Id("plan").Add(g.top("Plan")),
		jen.Id("x").Index().Float64(),
	)
	g.newSolver(outputs)

	context := jen.Id("ctx").Add(g.of("context", "Context"))
	returns := []jen.Code{jen.Op("*").Add(g.top("Result")), jen.Error()}
	engine := func(method string, args ...jen.Code) *jen.Statement { return self("engine").Dot(method).Call(args...) }
	g.method("s", "Solver", "Solve",
		"Solve searches for the best plan, from where the last search ended. It allocates nothing.",
		"The result is never nil; the error is nil if its status is solve.Converged or solve.Limit.",
	).Params(context).Params(returns...).Block(
		jen.Err().Op(":=").Add(engine("Solve", jen.Id("ctx"))),
		jen.Return(self("collect").Call(), jen.Err()),
	)

	swap := jen.List(jen.Op("*").Add(self("model")), jen.Op("*").Add(self("spare"))).Op("=").
		List(jen.Op("*").Add(self("spare")), jen.Op("*").Add(self("model")))
	g.method("s", "Solver", "Update",
		"Update copies new data of the same sizes, and allocates nothing. After an error the old data stays in force.",
	).Params(jen.Id("p").Add(g.top("Params"))).Error().Block(
		orReturn(self("spare").Dot("Load").Call(jen.Id("p"))),
		swap,
		jen.If(jen.Err().Op(":=").Add(engine("Reload")), jen.Err().Op("!=").Nil()).Block(
			swap,
			jen.Return(g.of("errors", "Join").Call(jen.Err(), engine("Reload"))),
		),
		jen.Return(jen.Nil()),
	)

	plan := jen.Id("plan").Add(g.top("Plan"))
	flatten := self("flatten").Call(jen.Id("plan"))
	g.method("s", "Solver", "Evaluate", "Evaluate estimates the objective, the constraints and the reports at a plan. The result is never nil.").
		Params(context, plan).Params(returns...).Block(
		jen.If(jen.Err().Op(":=").Add(flatten), jen.Err().Op("!=").Nil()).Block(
			self("result").Dot("Result").Op("=").Add(g.of("solve", "Result")).Values(keyed(
				pair{"Status", g.of("solve", "Failed")}, pair{"Message", jen.Err().Dot("Error").Call()})...),
			jen.Return(jen.Op("&").Add(self("result")), jen.Err()),
		),
		jen.Err().Op(":=").Add(engine("Evaluate", jen.Id("ctx"), self("x"))),
		jen.Return(self("collect").Call(), jen.Err()),
	)
	g.method("s", "Solver", "Start", "Start makes the next Solve begin at a plan. A nil slice or NaN keeps a decision's own start.").
		Params(plan).Error().Block(orReturn(flatten), engine("Start", self("x")), jen.Return(jen.Nil()))
	g.method("s", "Solver", "Engine", "Engine returns the untyped solver within, for tools that serve any model.").
		Params().Op("*").Add(g.of("solve", "Engine")).Block(jen.Return(self("engine")))
	g.method("s", "Solver", "Close", "Close stops the solver's threads.").Params().Block(engine("Close"))

	g.method("s", "Solver", "flatten").Params(plan).Error().Block(
		self("plan").Op("=").Id("plan"),
		jen.Return(g.of("load", "Flatten").Call(self("x"), self("model").Dot("Layout").Call(), jen.Op("&").Add(self("plan")))),
	)
	g.collect(outputs)
}

func (g *generator) newSolver(outputs []output) {
	g.declare(topName("NewSolver", g.Options)+" checks and copies the data, and allocates all that solving needs. A fault in the data is a *model.DataError.").
		Func().Add(g.top("NewSolver")).Params(jen.Id("p").Add(g.top("Params")), jen.Id("settings").Add(g.of("solve", "Settings"))).
		Params(jen.Op("*").Add(g.top("Solver")), jen.Error()).BlockFunc(func(body *jen.Group) {
		body.Id("s").Op(":=").Op("&").Add(g.top("Solver")).Values(keyed(
			pair{"model", g.top("newModel").Call()}, pair{"spare", g.top("newModel").Call()})...)
		body.Add(orReturn(self("model").Dot("Load").Call(jen.Id("p")), jen.Nil()))
		body.Add(orReturn(self("spare").Dot("Load").Call(jen.Id("p")), jen.Nil()))
		body.List(jen.Id("engine"), jen.Err()).Op(":=").Add(g.of("solve", "NewEngine")).Call(self("model"), g.searchMethod(), jen.Id("settings"))
		body.If(jen.Err().Op("!=").Nil()).Block(jen.Return(jen.Nil(), jen.Err()))
		body.List(self("engine"), self("x")).Op("=").List(jen.Id("engine"), jen.Make(jen.Index().Float64(), jen.Len(jen.Id("engine").Dot("X"))))
		for _, o := range outputs {
			if o.rows == nil {
				continue
			}
			view := g.of("load", "View").Call(jen.Id("engine").Dot(o.slice), g.first(o), g.family(o).Dot("Count"))
			for _, set := range o.rows {
				view = g.of("load", "Rows").Call(view, self("model").Dot(g.fields[g.Sizes[set]]))
			}
			body.Add(self("result")).Dot(o.name).Op("=").Add(view)
		}
		body.Return(jen.Id("s"), jen.Nil())
	})
}

func (g *generator) family(o output) *jen.Statement {
	return self("model").Dot("data").Dot(o.family).Index(jen.Lit(o.place))
}

// first returns where an output begins in the engine's slice.
func (g *generator) first(o output) *jen.Statement {
	switch {
	case o.place == 0:
		return jen.Lit(0)
	case o.slice == "X":
		return g.family(o).Dot("First")
	}
	return self("model").Dot("data").Dot(o.family + "Before").Call(jen.Lit(o.place))
}

func (g *generator) collect(outputs []output) {
	g.method("s", "Solver", "collect", "collect copies what the result does not share with the engine.").
		Params().Op("*").Add(g.top("Result")).BlockFunc(func(body *jen.Group) {
		body.Add(self("result")).Dot("Result").Op("=").Add(self("engine")).Dot("Result")
		for _, o := range outputs {
			if o.rows == nil {
				body.Add(self("result")).Dot(o.name).Op("=").Add(self("engine")).Dot(o.slice).Index(g.first(o))
			}
		}
		body.Return(jen.Op("&").Add(self("result")))
	})
}
