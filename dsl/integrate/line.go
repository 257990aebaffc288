package integrate

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// line is a value as intercept + slope*Y, for the Y of a variable.
type line struct {
	variable
	intercept, slope node
	// sign has the sign of the slope wherever that is not zero, and is simpler.
	sign node
}

// lineIn writes an expansion as a line in one entry of a draw. Its intercept and slope may hold other draws.
func (p *pass) lineIn(e expansion, entry node) (l line, ok bool) {
	if tabular(entry.Symbol) {
		return l, false
	}
	// Its shapes are read outside the terms' guards.
	l = line{variable: p.variableOf(p.clamped(entry)), intercept: e.constant, slope: p.number(0), sign: p.number(0)}
	own := p.variableOf(entry)
	for _, t := range e.terms {
		if t.atom != entry || graph.Mentions(entry, t.loops()...) {
			return l, false
		}
		l.intercept = p.add(l.intercept, p.over(t.frames, p.mul(t.weight, own.location)))
		l.slope = p.add(l.slope, p.over(t.frames, p.mul(t.weight, own.scale)))
		l.sign = p.add(l.sign, p.over(t.frames, t.weight))
	}
	return l, true
}

// normalLine is a normal value with the given moments, or false if either is nil.
func (p *pass) normalLine(n, mean, variance node) (line, bool) {
	if mean == nil || variance == nil || len(p.reads(n)) == 0 {
		return line{}, false
	}
	v := variable{name: p.reads(n)[0].draw.Name, law: graph.Normal}
	return line{v, mean, p.deviation(variance), p.number(1)}, true
}

// lineOf writes a value as a line whose variable has shapes that the data fixes.
func (p *pass) lineOf(n node) (line, bool) {
	l, _, ok := p.lines(n, p.number(0))
	return l, ok
}

// lines writes two values as lines in one variable. Where only their difference is normal, the lines have the right
// means and the right difference, which is all that the mean of the larger depends on.
func (p *pass) lines(x, y node) (first, second line, ok bool) {
	difference := p.sub(x, y)
	if !random(difference) {
		return first, second, false
	}
	if entry := p.single(difference); entry != nil {
		first, ok = p.lineIn(p.expandFully(x), entry)
		second, also := p.lineIn(p.expandFully(y), entry)
		return first, second, ok && also && !slices.ContainsFunc(first.shapes, func(n node) bool { return !data(n) })
	}
	if !p.gaussian(difference) {
		return first, second, false
	}
	first, ok = p.normalLine(difference, p.exactMean(x), p.variance(difference))
	second = line{first.variable, p.exactMean(y), p.number(0), p.number(0)}
	return first, second, ok && second.intercept != nil
}

// lineIntegral returns a closed form of lines. The source is what the model's text has in its place.
func (p *pass) lineIntegral(kind graph.IntegralKind, v variable, source node, inputs ...node) node {
	integral := graph.Integral{Kind: kind, Law: v.law, Name: v.name, Span: source.Span, Inputs: len(inputs)}
	if slides := slices.ContainsFunc(inputs, moved); kind == graph.MeanMax {
		integral.Kinked = slides && v.law.IsCount()
	} else {
		integral.Steps = slides
	}
	return p.integrated(integral, v, inputs)
}

// integrated completes an integral, and returns its node. Equal ones are one, so that they are computed once.
func (p *pass) integrated(integral graph.Integral, v variable, inputs []node) node {
	args := slices.Concat(inputs, v.shapes)
	for k, arg := range args {
		if moved(arg) {
			integral.Moved = append(integral.Moved, k)
		}
	}
	// A step that passes the edge of a density leaves a kink, and one that passes a count a jump.
	edgeless := v.law == graph.Normal || v.law == graph.LogNormal || v.law == graph.Student || v.law == graph.Gumbel
	integral.Kinked = integral.Kinked || integral.Steps && !edgeless
	integral.Jumps = integral.Jumps || integral.Steps && v.law.IsCount() || v.law == graph.Binomial && moved(v.shapes[0])
	for _, n := range p.integrals[integral.Term] {
		if known := n.Integral; known.Kind == integral.Kind && known.Law == integral.Law && slices.Equal(n.Args, args) {
			return n
		}
	}
	n := p.plain(graph.Node{Op: graph.Integrated, Integral: &integral, Args: args, Span: integral.Span})
	p.integrals[integral.Term] = append(p.integrals[integral.Term], n)
	return n
}
