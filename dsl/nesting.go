package dsl

import (
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// nestable returns v if a statistic may be taken of it: the statistics that it holds are means that hold none.
func (c *checker) nestable(v value) value {
	if !v.depends(graph.OnStatistic) {
		return v
	}
	var misfit *graph.Node
	graph.WalkThrough(func(n *graph.Node) bool {
		late := n.Depends.Has(graph.OnStatistic)
		plain := (n.Op == graph.Mean || n.Op == graph.Prob) && !n.Args[0].Depends.Has(graph.OnStatistic)
		if misfit == nil && late && (n.Op.IsStatistic() && !plain || n.Op == graph.Ref && n.Symbol.Block != nil) {
			misfit = n
		}
		return late && misfit == nil
	}, v.Node)
	switch {
	case misfit == nil:
		return v
	case misfit.Op == graph.Ref:
		c.blame(value{Node: misfit}, graph.OnStatistic, "a `for` block with statistics cannot be read inside another").
			Helpf("take the mean with `E[...]` where it is needed, outside the block")
	default:
		c.blame(v, graph.OnStatistic, "only a plain `E[...]` or `prob` can stand inside another").
			Helpf("statistics nest one level deep, as in `E[abs(gain - E[gain])]`; combine the others outside")
	}
	return value{}
}

func covarianceForm() builtin { return builtin{"covariance", "a, b"} }

// covariance is the mean product of two deviations, which loses no digits to large means. Where a side holds a mean
// already, that would nest too deep.
func (c *checker) covariance(e *parser.Call) value {
	if !c.hasArity(e, covarianceForm(), 2) {
		return value{}
	}
	apply := func(op graph.Op, operands ...value) value {
		v := combine(graph.Node{Op: op, Span: e.Span}, operands...)
		v.noisy = v.noisy && op != graph.Mean
		return v
	}
	a, b := c.nestable(c.number(e.Args[0])), c.nestable(c.number(e.Args[1]))
	meanA, meanB := apply(graph.Mean, a), apply(graph.Mean, b)
	if a.depends(graph.OnStatistic) || b.depends(graph.OnStatistic) {
		return apply(graph.Sub, apply(graph.Mean, apply(graph.Mul, a, b)), apply(graph.Mul, meanA, meanB))
	}
	return apply(graph.Mean, apply(graph.Mul, apply(graph.Sub, a, meanA), apply(graph.Sub, b, meanB)))
}
