package codegen

import (
	"unicode"

	"github.com/dave/jennifer/jen"

	"github.com/sqgc/sqgc/internal/graph"
)

// goName returns the runtime's name for a word of the method statement.
func goName(word string) string {
	if word == "sqg" || word == "rqp" {
		return map[string]string{"sqg": "SQG", "rqp": "RQP"}[word]
	}
	return recase(camel(word), unicode.ToUpper)
}

// searchMethod returns the model's method with its options. It names nothing else, so nothing else is linked.
func (g *generator) searchMethod() *jen.Statement {
	m := g.model.Method
	if m.Name == "auto" {
		sampling, _ := m.Option("sampling")
		return g.of("auto", "Method").Values(keyed(pair{"Plain", unlessZero(sampling.Name == "plain")})...)
	}
	var own, common []pair
	for _, option := range m.Options {
		key, value := goName(option.Name), option.Value
		switch {
		case option.Name == "gradient", option.Name == "scaling" && value.Name == "none":
		case option.Name == "step":
			var settings []pair
			for _, setting := range value.Options {
				settings = append(settings, pair{goName(setting.Name), g.number(setting.Value.Number)})
			}
			own = append(own, pair{key, g.of("step", goName(value.Name)).Values(keyed(settings...)...)})
		case option.Name == "scaling":
			own = append(own, pair{key, g.of("method", goName(value.Name))})
		case option.Name == "reuse":
			own = append(own, pair{key, unlessZero(value.Name == "true")})
		case value.Name == "":
			common = append(common, pair{key, g.number(value.Number)})
		case value.Name == "last":
			common = append(common, pair{key, g.of("method", "Last").Call(g.number(value.Number))})
		default:
			common = append(common, pair{key, g.of("method", goName(value.Name))})
		}
	}
	if m.Name != "metric" && m.Name != "rqp" {
		projection := map[graph.Projection]string{graph.OnRow: "Row", graph.OnSeparable: "Separable", graph.OnPolyhedron: "Polyhedron"}
		if name := projection[g.Plan.Facts.Projection]; name != "" {
			own = append(own, pair{"Projection", g.of("method", name)})
		}
	}
	if len(common) > 0 {
		own = append(own, pair{"Options", g.of("method", "Options").Values(keyed(common...)...)})
	}
	return g.of("method", goName(m.Name)).Values(keyed(own...)...)
}
