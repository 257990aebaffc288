package codegen

import (
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/internal/graph"
)

// withExterns is the variable of main.
const withExterns = "withExterns"

// twinSuffix ends the names that belong to the baseline's model.
const twinSuffix = "OnAverages"

// packages lists all that generated code may import.
func packages() []string {
	return []string{"auto", "cli", "context", "errors", "fmt", "formula", "load", "math", "method", "model", "rand", "sample", "solve", "step", "vec"}
}

// alias returns the name under which a package is imported where the user has taken its own.
func alias(pkg string) string { return "sqg" + pkg }

// topName returns the name of a declaration. Those that users do not see begin in lower case here.
func topName(name string, o Options) string {
	within := recase(o.Prefix, unicode.ToUpper)
	for _, verb := range []string{"Default", "New"} {
		if noun, found := strings.CutPrefix(name, verb); found {
			return verb + within + noun
		}
	}
	if token.IsExported(name) {
		return o.Prefix + name
	}
	return "sqg" + within + recase(name, unicode.ToUpper)
}

// taken reports whether Go or an import already has a name.
func taken(name string) bool {
	return name == "_" || token.IsKeyword(name) || types.Universe.Lookup(name) != nil ||
		slices.ContainsFunc(packages(), func(pkg string) bool { return name == pkg || name == alias(pkg) })
}

// ExternFunc returns the name of the package-level function that main takes for an extern:
// the model's own, with underscores added where Go or the generated file already has that.
func ExternFunc(m *graph.Model, extern *graph.Symbol, o Options) string {
	names := namespace{"main": true, "init": true, withExterns: true}
	for _, name := range []string{"Params", "DefaultParams", "Plan", "Result", "Solver", "NewSolver", "model", "newModel", "sampler", "fused", "lanes"} {
		names[topName(name, o)], names[topName(name+twinSuffix, o)] = true, true
	}
	for _, symbol := range m.Symbols {
		if symbol.Kind != graph.Extern {
			continue
		}
		name := letters(symbol.Name)
		for taken(name) || names[name] {
			name += "_"
		}
		if names[name] = true; symbol == extern {
			return name
		}
	}
	return ""
}

// namespace holds the names that are in use.
type namespace map[string]bool

// exported returns a new exported name for one of the model's.
func (n namespace) exported(name string) string {
	if name = recase(camel(name), unicode.ToUpper); !token.IsExported(name) {
		name = "X" + name
	}
	for n[name] {
		name += "_"
	}
	n[name] = true
	return name
}

// private returns a new unexported name like the hint. Numbers tell equal hints apart, from the given one on.
func (n namespace) private(hint string, number int) (name string, next int) {
	base := recase(camel(hint), unicode.ToLower)
	if token.IsExported(base) {
		base = "x" + base
	}
	for name = base; n[name] || taken(name); number++ {
		name = base + strconv.Itoa(number)
	}
	n[name] = true
	return name, number
}

// letters drops what Go does not allow in a name, such as combining marks.
func letters(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return -1
	}, name)
	if first, _ := utf8.DecodeRuneInString(name); first != '_' && !unicode.IsLetter(first) {
		return "x" + name
	}
	return name
}

func camel(name string) string {
	words := strings.FieldsFunc(letters(name), func(r rune) bool { return r == '_' })
	for k := 1; k < len(words); k++ {
		words[k] = recase(words[k], unicode.ToUpper)
	}
	return letters(strings.Join(words, ""))
}

func recase(word string, to func(rune) rune) string {
	first, size := utf8.DecodeRuneInString(word)
	if !unicode.IsLetter(to(first)) {
		return word
	}
	return string(to(first)) + word[size:]
}

func (g *generator) nameFields() {
	g.setFields, g.inputFields, g.fields = map[*graph.Set]string{}, map[*graph.Symbol]string{}, map[*ir.Field]string{}
	inputs := namespace{"Schema": true}
	for _, set := range g.model.Sets {
		if set.Labels == nil {
			g.setFields[set] = inputs.exported(set.Name)
		}
	}
	for _, symbol := range append(g.symbols(graph.Param), g.symbols(graph.Extern)...) {
		g.inputFields[symbol] = inputs.exported(symbol.Name)
	}
	// The sampler embeds the model, so they share one namespace.
	names := numbering{namespace{"given": true, "data": true, "block": true, g.topName("model"): true, g.topName("sampler"): true, "records": true}, map[string]int{}}
	for _, field := range g.Fields {
		g.fields[field] = names.take(field.Hint)
	}
}

// numbering hands out private names, and remembers how far each hint has counted, so that many equal hints stay cheap.
type numbering struct {
	used namespace
	next map[string]int
}

func (n numbering) take(hint string) (name string) {
	name, n.next[hint] = n.used.private(hint, max(n.next[hint], 2))
	return name
}

// plain returns text that stays on one line of a comment.
func plain(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, " "), func(r rune) bool { return r == ' ' || !unicode.IsGraphic(r) }), " ")
}

// commentLines returns texts as line comments that no tool reads as a directive.
func commentLines(texts ...string) (lines []string) {
	for _, text := range texts {
		for line := range strings.Lines(text) {
			switch line = plain(line); {
			case line == "":
			case strings.Contains(line, "+build"):
				lines = append(lines, "// "+strings.ReplaceAll(line, "+build", "+ build"))
			default:
				lines = append(lines, "// "+line)
			}
		}
	}
	return lines
}
