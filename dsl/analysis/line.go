package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// line is an affine value as slope * base + intercept, where decisions move only the base. Affine functions of one
// value have the same base, unless that takes more than factoring to see.
type line struct{ slope, base, intercept *graph.Node }

func (a *analyzer) lineOf(n *graph.Node) line {
	terms, ok := a.expand(n)
	var fixed, parts []term
	byAtom := map[*graph.Node][]term{}
	for _, t := range terms {
		if t.atom == nil {
			fixed = append(fixed, t)
			continue
		}
		atom := a.canonical(t.atom)
		if byAtom[atom] == nil {
			parts = append(parts, term{weight: 1, atom: atom})
		}
		byAtom[atom] = append(byAtom[atom], t.of(nil))
	}
	if !ok || len(parts) == 0 {
		return line{number(1), n, number(0)}
	}
	for k, part := range parts {
		if own := byAtom[part.atom]; len(own) == 1 && len(own[0].guards) == 0 {
			parts[k] = own[0].of(part.atom)
		} else {
			parts[k] = part.times(a.total(own))
		}
	}
	slices.SortFunc(parts, func(x, y term) int { return a.id(x.atom) - a.id(y.atom) })
	slope := a.takeCommon(parts)
	return line{slope.unguarded(), a.total(parts), a.total(fixed)}
}

// takeCommon divides terms by the first's weight and by the factors that all have, and returns those.
func (a *analyzer) takeCommon(parts []term) term {
	common := term{weight: parts[0].weight}
	if common.weight == 0 {
		common.weight = 1
	}
	for k := range parts {
		parts[k].weight /= common.weight
	}
	for _, factor := range parts[0].factors {
		placeIn := func(t term) int {
			return slices.IndexFunc(t.factors, func(n *graph.Node) bool { return a.same(n, factor) })
		}
		if slices.ContainsFunc(parts, func(t term) bool { return placeIn(t) < 0 }) {
			continue
		}
		common = common.times(factor)
		for k, part := range parts {
			place := placeIn(part)
			parts[k].factors = slices.Concat(part.factors[:place], part.factors[place+1:])
		}
	}
	return common
}

// lines returns two values as lines, and whether they are affine functions of one base.
func (a *analyzer) lines(x, y *graph.Node) (u, v line, ok bool) {
	if !a.isAffine(x) || !a.isAffine(y) {
		return u, v, false
	}
	u, v = a.lineOf(x), a.lineOf(y)
	return u, v, a.same(u.base, v.base)
}

// fraction proves the curvature of (α t + β) / (γ t + δ), whose second derivative in t is 2γ (βγ - αδ) / divisor³.
func (a *analyzer) fraction(n, numerator, divisor *graph.Node, c curvature) *proof {
	u, v, ok := a.lines(numerator, divisor)
	if !ok {
		return isNot(n, c)
	}
	bend := a.simplified(times(v.slope, a.simplified(plus(times(u.intercept, v.slope), negated(times(u.slope, v.intercept))))))
	if c == concave {
		bend = negated(bend)
	}
	has := a.signs.prove
	return either(all(has(divisor, nonnegative), has(a.signed(bend), nonnegative)), all(has(divisor, negative), has(a.signed(bend), nonpositive)))
}
