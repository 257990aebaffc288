package codegen

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/sqgc/sqgc/internal/graph"
)

// field adds a field to a struct under its comment.
func field(group *jen.Group, name string, kind jen.Code, doc ...string) {
	for _, line := range commentLines(doc...) {
		group.Comment(line)
	}
	group.Id(name).Add(kind)
}

// nested returns the type of slices nested that deep.
func nested(depth int, element *jen.Statement) *jen.Statement {
	return jen.Id(strings.Repeat("[]", depth)).Add(element)
}

// signature returns a symbol as the model declares it: cost[plane, route].
func signature(symbol *graph.Symbol) string {
	if len(symbol.Indexes) == 0 {
		return symbol.Name
	}
	var sets []string
	for _, index := range symbol.Indexes {
		sets = append(sets, index.Set.Name)
	}
	return symbol.Name + "[" + strings.Join(sets, ", ") + "]"
}

func paramType(p *graph.Symbol) *jen.Statement {
	if p.Member != nil {
		return nested(len(p.Indexes), jen.Int())
	}
	return nested(len(p.Indexes), jen.Float64())
}

func (g *generator) params() {
	g.declare(
		fmt.Sprintf("%s is the data of the model %s.", topName("Params", g.Options), g.model.Name), g.model.Doc,
		"A nil slice, NaN or the position 0 means that a value is not given: the model's default then applies.",
	).Type().Add(g.top("Params")).StructFunc(func(fields *jen.Group) {
		for _, set := range g.model.Sets {
			if name := g.setFields[set]; name != "" {
				field(fields, name, jen.Index().String(), fmt.Sprintf("%s has the labels of the set %s, or is nil.", name, set.Name), set.Doc)
			}
		}
		for _, p := range g.symbols(graph.Param) {
			doc := fmt.Sprintf("%s is the param %s", g.inputFields[p], signature(p))
			if p.Member != nil {
				doc += ", as positions from 1 in " + p.Member.Name
			}
			field(fields, g.inputFields[p], paramType(p), doc+".", p.Doc)
		}
		for _, extern := range g.symbols(graph.Extern) {
			field(fields, g.inputFields[extern], g.externType(extern), fmt.Sprintf("%s is the extern %s.", g.inputFields[extern], extern.Name), extern.Doc,
				"It is called from several goroutines at once, must take all its random numbers from rng, and must keep none of its arguments.")
		}
	})

	var defaults []pair
	for _, p := range g.symbols(graph.Param) {
		defaults = append(defaults, pair{g.inputFields[p], g.defaultOf(p)})
	}
	g.declare(topName("DefaultParams", g.Options) + " returns the data that the model lists. Formulas are left to be worked out on load.").
		Func().Add(g.top("DefaultParams")).Params().Add(g.top("Params")).Block(jen.Return(g.top("Params").Add(stacked(keyed(defaults...)...))))
	g.schema()
}

func (g *generator) externType(extern *graph.Symbol) *jen.Statement {
	names := numbering{namespace{"rng": true}, map[string]int{}}
	parameters := []jen.Code{jen.Id("rng").Op("*").Add(g.of("rand", "Rand"))}
	for _, input := range extern.Inputs {
		kind := jen.Float64()
		if input.Vector {
			kind = nested(1, kind)
		}
		parameters = append(parameters, jen.Id(names.take(input.Name)).Add(kind))
	}
	return jen.Func().Params(parameters...).Params(jen.Float64(), jen.Error())
}

// defaultOf returns a param's value in DefaultParams, or nil for the zero value.
func (g *generator) defaultOf(p *graph.Symbol) *jen.Statement {
	switch {
	case p.Table != nil && len(p.Indexes) > 0:
		return paramType(p).Add(g.table(p.Table, p.Shape))
	case len(p.Indexes) > 0:
		return nil
	case p.Formula != nil && p.Formula.Op == graph.Const && (p.Member == nil || isPosition(p.Formula.Value)):
		return g.number(p.Formula.Value)
	case p.Member != nil:
		return nil
	}
	return g.number(math.NaN())
}

func isPosition(x float64) bool { return x == math.Trunc(x) && x >= 1 && x <= math.MaxInt32 }

// number returns a constant for a place whose type is known.
func (g *generator) number(value float64) *jen.Statement {
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return g.float(value)
	case value == math.Trunc(value) && math.Abs(value) < 1e15:
		return jen.Id(strconv.FormatInt(int64(value), 10))
	}
	return jen.Id(strconv.FormatFloat(value, 'g', -1, 64))
}

// table returns the braces of a literal table.
func (g *generator) table(values []float64, shape []int) *jen.Statement {
	var elements []jen.Code
	if len(shape) > 1 {
		for row := range slices.Chunk(values, len(values)/shape[0]) {
			elements = append(elements, g.table(row, shape[1:]))
		}
		return stacked(elements...)
	}
	const perLine = 10
	for line := range slices.Chunk(values, perLine) {
		elements = append(elements, jen.ListFunc(func(list *jen.Group) {
			for _, value := range line {
				list.Add(g.number(value))
			}
		}))
	}
	if len(elements) == 1 {
		return jen.Values(elements...)
	}
	return stacked(elements...)
}

// setList returns the places of sets in the schema, with -1 for a range, or nil if there are none.
func (g *generator) setList(sets []*graph.Set) *jen.Statement {
	if len(sets) == 0 {
		return nil
	}
	return jen.Index().Int().ValuesFunc(func(list *jen.Group) {
		for _, set := range sets {
			list.Lit(slices.Index(g.model.Sets, set))
		}
	})
}

// list returns a literal slice of one of the runtime's types, or nil if it is empty.
func (g *generator) list(pkg, name string, elements []jen.Code) *jen.Statement {
	if len(elements) == 0 {
		return nil
	}
	return jen.Index().Add(g.of(pkg, name)).Add(stacked(elements...))
}

func (g *generator) schema() {
	var sets, params []jen.Code
	for _, set := range g.model.Sets {
		var labels *jen.Statement
		if set.Labels != nil {
			labels = jen.Index().String().ValuesFunc(func(list *jen.Group) {
				for _, label := range set.Labels {
					list.Lit(label)
				}
			})
		}
		sets = append(sets, jen.Values(keyed(pair{"Name", jen.Lit(set.Name)}, pair{"Field", unlessZero(g.setFields[set])},
			pair{"Size", unlessZero(set.Size)}, pair{"Labels", labels}, pair{"Doc", unlessZero(set.Doc)})...))
	}
	for _, p := range g.symbols(graph.Param) {
		var axes []*graph.Set
		for _, index := range p.Indexes {
			axes = append(axes, index.Set)
		}
		member := ""
		if p.Member != nil {
			member = p.Member.Name
		}
		params = append(params, jen.Values(keyed(pair{"Name", jen.Lit(p.Name)}, pair{"Field", jen.Lit(g.inputFields[p])}, pair{"Sets", g.setList(axes)},
			pair{"Member", unlessZero(member)}, pair{"Default", unlessZero(defaultText(p))}, pair{"Doc", unlessZero(p.Doc)})...))
	}
	g.declare("Schema describes the data, for readers of files and flags.").
		Func().Params(jen.Op("*").Add(g.top("Params"))).Id("Schema").Params().Op("*").Add(g.of("model", "Schema")).Block(
		jen.Return(jen.Op("&").Add(g.of("model", "Schema")).Add(stacked(keyed(
			pair{"Name", jen.Lit(g.model.Name)}, pair{"Doc", unlessZero(g.model.Doc)}, pair{"Method", jen.Lit(g.model.Method.Name)},
			pair{"Sets", g.list("model", "Set", sets)}, pair{"Params", g.list("model", "Param", params)},
		)...))))
}

// defaultText returns the beginning of a param's default.
func defaultText(p *graph.Symbol) string {
	const longest = 48
	var text string
	switch {
	case p.Table != nil:
		var values []string
		for _, value := range p.Table[:min(len(p.Table), longest)] {
			if p.Member != nil && isPosition(value) && int(value) <= len(p.Member.Labels) {
				values = append(values, p.Member.Labels[int(value)-1])
			} else {
				values = append(values, (&graph.Node{Value: value}).String())
			}
		}
		text = "[" + strings.Join(values, ", ") + "]"
	case p.Formula == nil:
	case p.Member != nil && p.Formula.Op == graph.Const && isPosition(p.Formula.Value) && int(p.Formula.Value) <= len(p.Member.Labels):
		text = p.Member.Labels[int(p.Formula.Value)-1]
	default:
		text = p.Formula.String()
	}
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest-3]) + "..."
	}
	return text
}
