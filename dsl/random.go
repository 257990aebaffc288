package dsl

import (
	"math"
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

func (c *checker) random(s *parser.Random) {
	e := c.beginSymbol(&s.Head, graph.Random, "random value")
	defer c.addSymbol(e)
	draw := e.symbol
	draw.Depends, e.holds.noisy = graph.OnChance, true
	call, d := c.distributionOf(s.Distribution)
	if d == nil || e.broken {
		e.broken = true
		return
	}
	draw.Distribution = graph.Distribution(d.name)
	for _, arg := range c.drawArgs(e, call, d) {
		if arg.depends(graph.OnStatistic) {
			c.blame(arg, graph.OnStatistic, "a draw cannot depend on one").Helpf("use params, decisions and earlier random values")
		} else if !arg.bad() {
			draw.Args, draw.Depends = append(draw.Args, arg.Node), draw.Depends|arg.Depends
		}
	}
}

func (c *checker) distributionOf(e parser.Expr) (*parser.Call, *distribution) {
	call, isCall := e.(*parser.Call)
	if name, ok := e.(*parser.Name); ok && lookUp(distributions, name.Text) != nil {
		call = &parser.Call{Node: name.Node, Name: name}
	} else if !isCall {
		if !isBad(e) {
			c.diags.Errorf(e.At(), "`~` is followed by one distribution and nothing else").
				Helpf("write `random z ~ normal(0, 1)`, and do the arithmetic in a `let`")
		}
		return nil, nil
	}
	name := call.Name.Text
	if d := lookUp(distributions, name); d != nil {
		return call, d
	}
	near := string(foreignDistribution(name))
	if near == "" {
		near = diag.Closest(name, namesIn(distributions))
	}
	switch d := c.diags.Errorf(call.Name.Span, "there is no distribution `%s`", name); {
	case c.externs[name] != nil:
		d.Helpf("an extern's result is random already; name it with `let`")
	case near != "":
		d.Helpf("did you mean `%s`?", lookUp(distributions, near).form())
	default:
		d.Helpf("choose from %s", listed(namesIn(distributions)))
	}
	return nil, nil
}

func (c *checker) drawArgs(e *entity, call *parser.Call, d *distribution) []value {
	switch kind := e.symbol.Distribution; {
	case kind == graph.Choice:
		return c.choice(e, call, d)
	case !c.hasArity(call, d.builtin, d.arity()):
		return nil
	case kind == graph.Discrete:
		return c.discrete(e, call)
	case kind == graph.MVNormal:
		return c.mvnormal(e, call)
	}
	names := strings.Split(d.args, ", ")
	args := make([]value, len(names))
	floor, floorName := math.Inf(-1), ""
	for i, arg := range call.Args {
		args[i] = c.number(arg)
		number, known := c.constantOf(args[i])
		if !known {
			continue
		}
		if rule := d.rules[i].broken(number); rule != "" {
			c.diags.Errorf(arg.At(), "`%s` is %v, but must be %s", names[i], number, rule).Helpf("the arguments are `%s`", d.form())
		} else if i < len(names)-d.ascending {
			continue
		} else if number < floor {
			c.diags.Errorf(arg.At(), "`%s` is %v, which is below `%s`", names[i], number, floorName).Helpf("the arguments are `%s`", d.form())
		} else {
			floor, floorName = number, names[i]
		}
	}
	if e.symbol.Distribution == graph.Binomial && args[0].depends(graph.OnDecision) {
		c.checkTrials(args[0])
	}
	return args
}

func (c *checker) choice(e *entity, call *parser.Call, d *distribution) []value {
	e.holds.noisy = false
	if len(call.Args) != 1 && !c.hasArity(call, d.builtin, d.arity()) {
		e.broken = true
		return nil
	}
	set := c.setNamed(call.Args[0])
	e.symbol.Member, e.holds.indexOf, e.broken = set, set, set == nil
	if set == nil || len(call.Args) == 1 {
		return nil
	}
	if list, ok := call.Args[1].(*parser.List); ok {
		c.checkWeights(list, false)
	}
	weights := c.drawVector(e, call.Args[1], "weights", set)
	return []value{c.fixedOr(weights, "the weights of `choice`", "for probabilities that vary, use `discrete`")}
}

func (c *checker) discrete(e *entity, call *parser.Call) []value {
	names := [2]string{"values", "probabilities"}
	values, valuesListed := call.Args[0].(*parser.List)
	chances, chancesListed := call.Args[1].(*parser.List)
	if valuesListed && chancesListed && len(values.Items) != len(chances.Items) {
		c.diags.Errorf(chances.Span, "this has %s, but there are %d values", counted(len(chances.Items), "probability", "probabilities"), len(values.Items)).
			Helpf("give one probability for each value")
		return nil
	}
	args := make([]value, 2)
	var outcomes *graph.Set
	// A named table goes first, since it tells a literal one its set.
	for _, literal := range []bool{false, true} {
		for i, arg := range call.Args {
			list, isList := arg.(*parser.List)
			switch {
			case isList != literal:
				continue
			case isList && outcomes == nil:
				outcomes = c.madeUpSet(e.symbol.Name+"_outcome", list)
			case outcomes == nil:
				if args[i] = c.vector(arg, nil); args[i].bad() {
					return nil
				}
				outcomes = wholeSets(args[i].Node)[0]
				continue
			}
			args[i] = c.drawVector(e, arg, names[i], outcomes)
		}
	}
	if chancesListed {
		c.checkWeights(chances, true)
	}
	return args
}

// checkWeights checks a literal list of weights or probabilities as far as it holds plain numbers.
func (c *checker) checkWeights(list *parser.List, sumToOne bool) {
	const slack = 1e-6
	total := 0.0
	for _, item := range list.Items {
		weight, plain := item.(*parser.Number)
		if !plain {
			return
		}
		if rule := notNegative.broken(weight.Value); rule != "" {
			c.diags.Errorf(weight.Span, "a weight is %v, but must be %s", weight.Value, rule).Helpf("write 0 for an outcome that never happens")
			return
		}
		total += weight.Value
	}
	switch {
	case len(list.Items) == 0:
	case sumToOne && math.Abs(total-1) > slack:
		c.diags.Errorf(list.Span, "the probabilities add up to %.7g, not 1", total).Helpf("the values come first and the probabilities second; write a third as `1 / 3`")
	case total == 0:
		c.diags.Errorf(list.Span, "all weights are 0").Helpf("make at least one positive")
	}
}

func (c *checker) mvnormal(e *entity, call *parser.Call) []value {
	indexes := e.symbol.Indexes
	if len(indexes) == 0 {
		c.diags.Errorf(e.name.Span, "`mvnormal` draws a vector, but `%s` has no index", e.name.Text).
			Helpf("write `random %s[asset] ~ mvnormal(mean, cov)`", e.name.Text)
		e.broken = true
		return nil
	}
	last := indexes[len(indexes)-1]
	if last.Name != "" {
		c.locals = &local{outer: c.locals.outer, name: c.locals.name, index: last, drawnWhole: true}
	}
	mean := c.drawVector(e, call.Args[0], "mean", last.Set)
	covariance := c.drawVector(e, call.Args[1], "cov", last.Set, last.Set)
	return []value{mean, c.fixedOr(covariance, "a covariance", "draw with a fixed covariance, and scale the result in a `let`")}
}
