package dsl

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// beginSymbol starts the declaration of a symbol and enters its indexes.
func (c *checker) beginSymbol(head *parser.Head, kind graph.Kind, noun string) *entity {
	e := c.begin(head.Name, noun)
	e.symbol = &graph.Symbol{Kind: kind, Name: head.Name.Text, Doc: head.Doc, Span: head.Name.Span}
	for _, dim := range head.Dims {
		e.symbol.Indexes = append(e.symbol.Indexes, c.dimension(dim))
	}
	if e.broken = slices.Contains(e.symbol.Indexes, nil); !e.broken {
		c.countElements(e.symbol.Indexes, head.Name.Span)
	}
	return e
}

func (c *checker) dimension(dim parser.Expr) *graph.Index {
	if name, ok := dim.(*parser.Name); ok && c.block != nil && name.Text == c.block.indexName {
		return c.block.Index
	}
	index := c.loop(dim)
	if where := whereOf(dim); where != nil {
		c.diags.Errorf(where.At(), "a declaration covers its whole set and takes no `where`").
			Helpf("use `if` in its value or bounds, as in `[0, if open[i] == 1 then inf else 0]`")
		c.assume(value{}, true)
	}
	if index != nil && index.Set == nil {
		c.diags.Errorf(dim.At(), "a declaration runs over a set, not a range").Helpf("declare a set, such as `set item = 5`, and name it here")
		return nil
	}
	return index
}

func (c *checker) addSymbol(e *entity) {
	defer c.restore(c.scope)
	c.scope = scope{}
	c.declare(e)
	c.model.Symbols = append(c.model.Symbols, e.symbol)
}

func (c *checker) param(s *parser.Param) {
	e := c.beginSymbol(&s.Head, graph.Param, "param")
	defer c.addSymbol(e)
	param := e.symbol
	if interval, ok := s.Domain.(*parser.List); ok {
		c.interval(param, interval, "a param's range", "use numbers, params and indexes here")
	} else if s.Domain != nil {
		param.Member = c.setNamed(s.Domain)
		if e.holds.indexOf = param.Member; param.Member == nil {
			e.broken = true
			return
		}
	}
	if s.Default == nil {
		return
	}
	inRange := true
	c.fill(e, s.Default, func(entry parser.Expr) value {
		var v value
		if param.Member != nil {
			v = c.subscript(entry, param.Member)
		} else {
			v = c.number(entry)
		}
		// One entry out of range is enough to report.
		inRange = inRange && c.defaultInRange(param, v)
		return c.fixedOr(v, "a param's default", "declare it with `let` instead")
	})
}

func (c *checker) defaultInRange(param *graph.Symbol, v value) bool {
	number, known := v.constant()
	low, high := constantOr(param.Low, math.Inf(-1)), constantOr(param.High, math.Inf(1))
	if !known || low <= number && number <= high {
		return true
	}
	c.diags.Errorf(v.Span, "the default %v lies outside the range of `%s`", number, param.Name).Helpf("change the default, or widen the range")
	return false
}

func constantOr(n *graph.Node, otherwise float64) float64 {
	if n != nil && n.Op == graph.Const {
		return n.Value
	}
	return otherwise
}

func (c *checker) decision(s *parser.Var) {
	e := c.beginSymbol(&s.Head, graph.Var, "decision")
	defer c.addSymbol(e)
	e.symbol.Depends = graph.OnDecision
	switch bounds := s.Bounds.(type) {
	case nil, *parser.Bad:
	case *parser.List:
		c.interval(e.symbol, bounds, "a bound", "state it as a constraint: `subject to name: ...`")
	default:
		c.diags.Errorf(bounds.At(), "a decision lies in an interval").Helpf("write `in [low, high]`, then `integer` for whole numbers; or `binary` for 0 or 1")
	}
	c.wholeKind(e.symbol, s)
	if s.Start == nil {
		return
	}
	c.fill(e, s.Start, func(entry parser.Expr) value {
		v := c.fixed(c.number(entry), "a start")
		if start, known := v.constant(); known && math.IsInf(start, 0) {
			c.diags.Errorf(entry.At(), "a start must be finite").Helpf("give a rough guess, or leave `start` out")
		} else if known && e.symbol.Whole && !isWhole(start) {
			c.diags.Errorf(entry.At(), "the start of a whole decision must be whole").Helpf("write %v", math.Round(start))
		}
		return v
	})
}

// interval sets a symbol's Low and High; what and help explain an end that is not fixed by the data.
func (c *checker) interval(symbol *graph.Symbol, list *parser.List, what, help string) {
	c.intervalOf(symbol, list, func(end value) value { return c.fixedOr(end, what, help) })
}

// intervalOf is interval with the ends that admit passes.
func (c *checker) intervalOf(symbol *graph.Symbol, list *parser.List, admit func(end value) value) {
	if len(list.Items) != 2 {
		c.diags.Errorf(list.Span, "an interval has two ends, but this has %s", counted(len(list.Items), "", "")).
			Helpf("write `[low, high]`, with `inf` or `-inf` for an open side")
		return
	}
	lowEnd, highEnd := admit(c.number(list.Items[0])), admit(c.number(list.Items[1]))
	low, high := constantOr(lowEnd.Node, math.Inf(-1)), constantOr(highEnd.Node, math.Inf(1))
	if low > high || math.IsInf(low, 1) || math.IsInf(high, -1) {
		c.diags.Errorf(list.Span, "no number lies in `%s`", c.src.Excerpt(list.Span)).Helpf("the lower end comes first: `[low, high]`")
		return
	}
	if !math.IsInf(constantOr(lowEnd.Node, 0), 0) {
		symbol.Low = lowEnd.Node
	}
	if !math.IsInf(constantOr(highEnd.Node, 0), 0) {
		symbol.High = highEnd.Node
	}
}

func (c *checker) let(s *parser.Let) {
	e := c.beginSymbol(&s.Head, graph.Let, "let")
	defer c.addSymbol(e)
	v := c.letValue(e, s.Value)
	if v.depends(graph.OnChance) {
		v = c.nestable(v)
	}
	if v.bad() {
		e.broken = true
		return
	}
	e.symbol.Formula, e.symbol.Depends, e.holds = v.Node, v.Depends, v.traits
}

func (c *checker) letValue(e *entity, source parser.Expr) value {
	if list, ok := source.(*parser.List); ok {
		return c.tableFormula(e, list, c.tableEntries(e, list, c.number))
	}
	return c.expr(source, nil)
}
