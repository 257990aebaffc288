package integrate

import "github.com/sqgc/sqgc/internal/graph"

// tail returns a quantile or a CVaR, or nil. For a quantile it also returns an equal value from which the analysis
// can read its curvature.
func (p *pass) tail(op graph.Op, n, level node) (exact, judged node) {
	lineKind, termKind := graph.LineQuantile, graph.TermQuantile
	if op == graph.CVaR {
		lineKind, termKind = graph.LineCVaR, graph.TermCVaR
	}
	l, ok := p.lineOf(n)
	if !ok {
		if calls(n) {
			return nil, nil
		}
		exact = p.statisticOfOne(termKind, n, level)
		return exact, exact
	}
	of := func(slope node) node { return p.lineIntegral(lineKind, l.variable, n, slope, level) }
	up, down := of(p.number(1)), of(p.number(-1))
	if l.law == graph.Normal && op == graph.Quantile {
		up = p.op(graph.NormInv, level)
	}
	if l.law == graph.Normal {
		down = up
	}
	// The statistic is proportional to the slope on each side of zero.
	var spread node
	switch {
	case data(l.slope):
		spread = of(l.slope)
	case p.nonnegative(l.sign):
		spread = p.mul(up, l.slope)
	case p.nonnegative(p.neg(l.sign)):
		spread = p.mul(down, p.neg(l.slope))
	default:
		spread = p.add(p.mul(up, l.slope), p.mul(p.add(up, down), p.op(graph.Max, p.neg(l.slope), p.number(0))))
	}
	exact = p.add(l.intercept, spread)
	if l.law != graph.Normal || p.single(n) != nil || data(l.slope) {
		return exact, exact
	}
	return exact, p.add(p.op(graph.Mean, n), p.mul(up, p.op(graph.Sqrt, p.op(graph.Variance, n))))
}
