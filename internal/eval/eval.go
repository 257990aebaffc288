// Package eval computes a model by walking its graph. It is slow and plain on purpose: tests hold generated code
// and the compiler's proofs against it.
package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// Data is a model's input, by name. Tables are in row-major order, and positions count from 1.
type Data struct {
	// Sizes gives the sets that the model leaves open.
	Sizes map[string]int
	// Params replaces defaults.
	Params  map[string][]float64
	Externs map[string]Extern
}

// Extern stands for a user's function. A number among its arguments arrives as a slice of one.
type Extern func(scenario Scenario, args [][]float64) float64

// Scenario gives the uniform number in (0, 1) behind one entry of a random symbol. Entries count from 0 in
// row-major order.
type Scenario func(symbol *graph.Symbol, entry int) float64

// Evaluator is a model with its data.
type Evaluator struct {
	model *graph.Model
	data  Data
	first map[*graph.Symbol]int // where each var starts among the decisions
	count int
}

// New checks that the data gives every size, and every param that has no default.
func New(m *graph.Model, data Data) (*Evaluator, error) {
	e := &Evaluator{model: m, data: data, first: map[*graph.Symbol]int{}}
	for _, set := range m.Sets {
		if e.Size(set) <= 0 {
			return nil, fmt.Errorf("set %s has no size", set.Name)
		}
	}
	for _, s := range m.Symbols {
		table, given := e.table(s)
		switch {
		case given && len(table) != e.Entries(s):
			return nil, fmt.Errorf("%s has %d values, but needs %d", s.Name, len(table), e.Entries(s))
		case s.Kind == graph.Param && !given && s.Formula == nil:
			return nil, fmt.Errorf("param %s has no value", s.Name)
		case s.Kind == graph.Var:
			e.first[s] = e.count
			e.count += e.Entries(s)
		}
	}
	return e, nil
}

func (e *Evaluator) table(s *graph.Symbol) ([]float64, bool) {
	if table, ok := e.data.Params[s.Name]; ok && s.Kind == graph.Param {
		return table, true
	}
	return s.Table, s.Table != nil
}

// Size returns the number of a set's members.
func (e *Evaluator) Size(set *graph.Set) int {
	if set.Size > 0 {
		return set.Size
	}
	return e.data.Sizes[set.Name]
}

// Entries returns the number of a symbol's values.
func (e *Evaluator) Entries(s *graph.Symbol) int {
	n := 1
	for _, index := range s.Indexes {
		n *= e.Size(index.Set)
	}
	return n
}

// Decisions returns the length of a vector of decisions: every var in the order of the text, each in row-major order.
func (e *Evaluator) Decisions() int { return e.count }

// Bounds returns the decisions' bounds and starts; they are -Inf, +Inf and NaN where the model gives none.
func (e *Evaluator) Bounds() (low, high, start []float64, err error) {
	w := e.world(nil, nil)
	for _, s := range e.model.Symbols {
		if s.Kind != graph.Var {
			continue
		}
		entry := 0
		w.each(&graph.Domain{Indexes: s.Indexes}, nil, func(at *binding) {
			valueOr := func(n *graph.Node, otherwise float64) float64 {
				if n == nil {
					return otherwise
				}
				return w.value(n, at)
			}
			first := valueOr(s.Formula, math.NaN())
			if s.Table != nil {
				first = s.Table[entry]
			}
			low, high = append(low, valueOr(s.Low, math.Inf(-1))), append(high, valueOr(s.High, math.Inf(1)))
			start = append(start, first)
			entry++
		})
	}
	return low, high, start, *w.err
}

// Value computes a node that has no free index, at the decisions x. Statistics are those of the scenarios taken as
// equally likely outcomes. A random value outside any statistic is read in the first scenario.
func (e *Evaluator) Value(n *graph.Node, x []float64, scenarios ...Scenario) (float64, error) {
	values, err := e.Rows(graph.Domain{}, n, x, scenarios...)
	if err != nil {
		return math.NaN(), err
	}
	return values[0], nil
}

// Rows is like Value, for each point of a domain.
func (e *Evaluator) Rows(domain graph.Domain, n *graph.Node, x []float64, scenarios ...Scenario) ([]float64, error) {
	w := e.world(x, scenarios)
	var values []float64
	w.each(&domain, nil, func(at *binding) { values = append(values, w.value(n, at)) })
	return values, *w.err
}

// Objective computes the objective as the model states it.
func (e *Evaluator) Objective(x []float64, scenarios ...Scenario) (float64, error) {
	return e.Value(e.model.Objective.Value, x, scenarios...)
}

// Constraint computes left minus right for each row.
func (e *Evaluator) Constraint(c *graph.Constraint, x []float64, scenarios ...Scenario) ([]float64, error) {
	difference := graph.New(graph.Node{Op: graph.Sub, Args: []*graph.Node{c.Left, c.Right}})
	return e.Rows(c.Domain, difference, x, scenarios...)
}

// Symbol computes every entry of a param, var, let or draw.
func (e *Evaluator) Symbol(s *graph.Symbol, x []float64, scenarios ...Scenario) ([]float64, error) {
	ref := graph.Node{Op: graph.Ref, Symbol: s}
	for _, index := range s.Indexes {
		ref.Args = append(ref.Args, &graph.Node{Op: graph.Position, Index: index})
	}
	return e.Rows(graph.Domain{Indexes: s.Indexes}, graph.New(ref), x, scenarios...)
}

// world is one scenario at one vector of decisions. The worlds of one evaluation share all but scenario and random.
type world struct {
	*Evaluator
	x        []float64
	scenario Scenario
	all      []*world
	fixed    map[cell]*float64 // entries that no scenario changes; nil while being computed
	random   map[cell]*float64
	err      *error // the first failure
}

type cell struct {
	symbol *graph.Symbol
	entry  int
}

// world returns the world of the first scenario.
func (e *Evaluator) world(x []float64, scenarios []Scenario) *world {
	shared := world{
		Evaluator: e, x: x, all: make([]*world, len(scenarios)),
		fixed: map[cell]*float64{}, random: map[cell]*float64{}, err: new(error),
	}
	for k, scenario := range scenarios {
		w := shared
		w.scenario, w.random = scenario, map[cell]*float64{}
		shared.all[k] = &w
	}
	if len(scenarios) == 0 {
		return &shared
	}
	return shared.all[0]
}

func (w *world) fail(format string, args ...any) float64 {
	if *w.err == nil {
		*w.err = fmt.Errorf(format, args...)
	}
	return math.NaN()
}

// entry returns a symbol's value at the positions.
func (w *world) entry(s *graph.Symbol, positions []float64) float64 {
	var at *binding
	entry := 0
	for k, index := range s.Indexes {
		p, size := positions[k], w.Size(index.Set)
		if p != math.Floor(p) || p < 1 || p > float64(size) {
			return w.fail("%s%v is out of range", s.Name, positions)
		}
		entry = entry*size + int(p) - 1
		at = &binding{index, p, at}
	}
	if s.Kind == graph.Var {
		if len(w.x) != w.count {
			return w.fail("%d decisions are given, but the model has %d", len(w.x), w.count)
		}
		return w.x[w.first[s]+entry]
	}
	if table, given := w.table(s); given {
		return table[entry]
	}
	known := w.fixed
	if s.Depends.Has(graph.OnChance) {
		known = w.random
	}
	if value, begun := known[cell{s, entry}]; value != nil {
		return *value
	} else if begun {
		return w.fail("%s%v is read before it is computed", s.Name, positions)
	}
	known[cell{s, entry}] = nil
	var value float64
	if s.Kind == graph.Random {
		value = w.draw(s, entry, at)
	} else {
		value = w.value(s.Formula, at)
	}
	known[cell{s, entry}] = &value
	return value
}

// vector returns the values of a Ref that has Whole among its arguments, or the one value of any other node.
func (w *world) vector(n *graph.Node, at *binding) []float64 {
	if n.Op != graph.Ref {
		return []float64{w.value(n, at)}
	}
	var values []float64
	var fill func(positions []float64)
	fill = func(positions []float64) {
		k := len(positions)
		switch {
		case k == len(n.Args):
			values = append(values, w.entry(n.Symbol, positions))
		case n.Args[k].Op == graph.Whole:
			for p := range w.Size(n.Symbol.Indexes[k].Set) {
				fill(append(slices.Clip(positions), float64(p+1)))
			}
		default:
			fill(append(slices.Clip(positions), w.value(n.Args[k], at)))
		}
	}
	fill(nil)
	return values
}
