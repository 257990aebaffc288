// Package integrate replaces each statistic by a formula, as far as it has one, and leaves the rest to be sampled.
// docs/integration.md lists the rules.
//
// It is a part of the compiler. Other code should not import it, since any release may change it.
package integrate

import (
	"maps"
	"slices"

	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/internal/graph"
)

// Model returns the facts of a model once it is integrated, whose Integration has the model to generate code from.
// It returns the facts that it is given for a classical method, or where nothing changes.
func Model(m *graph.Model, facts *graph.Facts) *graph.Facts {
	if m.Method.Name != "auto" || m.Programmes() != nil {
		return facts
	}
	made := attempt(m, false)
	if left := remainder(m, made); !samples(m) && slices.ContainsFunc(left, tabular) && !enumerable(m, made, left) {
		if listed := attempt(m, true); listed != nil && !holdsStatistic(listed.Model) {
			made = listed
		}
	}
	if made == nil {
		return facts
	}
	return analysis.Integrated(made)
}

// samples reports whether the method asks for no formulas. Its chance rows are posed all the same.
func samples(m *graph.Model) bool {
	option, _ := m.Method.Option("integrate")
	return option.Name == "false"
}

// remainder lists the draws that are still sampled.
func remainder(m *graph.Model, made *graph.Integration) (draws []*graph.Symbol) {
	if made != nil {
		m = made.Model
	}
	roots := goals(m)
	for _, r := range m.Reports {
		roots = append(roots, r.Value)
	}
	graph.WalkThrough(func(n node) bool {
		if refersTo(n, graph.Random) || n.Op == graph.Call {
			draws = append(draws, n.Symbol)
		}
		return true
	}, roots...)
	return draws
}

// enumerable reports whether the runtime is sure to sum the remainder exactly.
func enumerable(m *graph.Model, made *graph.Integration, draws []*graph.Symbol) bool {
	if made != nil {
		m = made.Model
	}
	listed := func(s *graph.Symbol) bool {
		return tabular(s) && !slices.ContainsFunc(s.Args, func(n node) bool { return !data(n) })
	}
	return !slices.ContainsFunc(draws, func(s *graph.Symbol) bool { return !listed(s) }) && analysis.Additive(m)
}

func goals(m *graph.Model) []node {
	roots := []node{m.Objective.Value}
	for _, c := range m.Constraints {
		roots = append(roots, c.Left, c.Right)
	}
	return roots
}

func holdsStatistic(m *graph.Model) bool {
	return slices.ContainsFunc(goals(m), func(n node) bool { return n.Depends.Has(graph.OnStatistic) })
}

// pass is one attempt at a model.
type pass struct {
	*builder
	memory
	graph.Integration
	written *graph.Model
	// proves reports whether a value is never negative.
	proves func(node) bool
	// listing has tabular draws summed in formulas.
	listing bool
	// sampling leaves every statistic to be sampled. continuous is the test of that name.
	sampling   bool
	continuous func(margin, condition node) bool

	// made lists the new model's symbols, each after those that it reads. copies has the lets that held statistics.
	made      []*graph.Symbol
	copies    map[*graph.Symbol]*graph.Symbol
	rewritten map[node]node
	twinnings []*twinning
	changed   bool

	footprints                 map[node]footprint
	symbolReads                map[*graph.Symbol]footprint
	recursions                 map[*graph.Symbol]bool
	instances                  map[[2]node]node
	expansions, fullExpansions map[node]expansion
	domains                    map[*graph.Index]*graph.Domain
	noises, noiseOf            map[*graph.Symbol]*graph.Symbol
	integrals                  map[node][]node // by their terms
}

// memory has the results that may read twins, and so are forgotten with those of an attempt that failed.
type memory struct {
	means       map[node]split
	covariances map[[2]node]node
	twins       map[twinKey]*graph.Symbol
}

func (m memory) fork() memory {
	return memory{maps.Clone(m.means), maps.Clone(m.covariances), maps.Clone(m.twins)}
}

func newPass(m *graph.Model, listing bool) *pass {
	return &pass{
		builder: newBuilder(), written: m, proves: analysis.Nonnegative(m), listing: listing,
		continuous: analysis.Continuous(m), sampling: samples(m),
		memory: memory{map[node]split{}, map[[2]node]node{}, map[twinKey]*graph.Symbol{}},
		copies: map[*graph.Symbol]*graph.Symbol{}, rewritten: map[node]node{},
		footprints: map[node]footprint{}, symbolReads: map[*graph.Symbol]footprint{}, recursions: map[*graph.Symbol]bool{},
		instances: map[[2]node]node{}, expansions: map[node]expansion{}, fullExpansions: map[node]expansion{},
		domains: map[*graph.Index]*graph.Domain{}, noises: map[*graph.Symbol]*graph.Symbol{}, noiseOf: map[*graph.Symbol]*graph.Symbol{},
		integrals: map[node][]node{},
	}
}

// giveUp is deferred, and ends the panic of a pass that is too much work.
func giveUp() {
	if cause := recover(); cause != nil && cause != (overworked{}) {
		panic(cause)
	}
}

// attempt returns nil if it changes nothing, or the model is too much work.
func attempt(m *graph.Model, listing bool) (made *graph.Integration) {
	defer giveUp()
	p := newPass(m, listing)
	p.Model, p.Judged, p.Equal = new(*m), new(*m), map[node]node{}
	p.symbols()
	p.functions()
	if !p.changed {
		return nil
	}
	p.outcomes()
	p.dropUnread()
	slices.SortStableFunc(p.Statistics, func(a, b graph.Treatment) int { return a.Span.Start - b.Span.Start })
	return &p.Integration
}

// nonnegative is proves, except for a value that reads a twin whose formula is still being made.
func (p *pass) nonnegative(n node) bool {
	return !slices.ContainsFunc(p.twinnings, func(g *twinning) bool { return g.readIn(n) }) && p.proves(n)
}

// symbols keeps those that hold no statistic, and rewrites the others after them.
func (p *pass) symbols() {
	var lets []*graph.Symbol
	for _, s := range p.written.Symbols {
		if late(s) {
			lets = append(lets, s)
		} else {
			p.made = append(p.made, s)
		}
	}
	for _, s := range lets {
		switch {
		case s.Block == nil:
			made := *s
			made.Formula = p.rewrite(s.Formula)
			made.Depends, p.copies[s], p.made = made.Formula.Depends, &made, append(p.made, &made)
		case p.copies[s] == nil:
			p.block(s.Block)
		}
	}
}

func late(s *graph.Symbol) bool { return s.Depends.Has(graph.OnStatistic) }

// block moves the lets that hold statistics to a block of their own. What its lets depend on is found as a least fixed point.
func (p *pass) block(b *graph.Block) {
	made := &graph.Block{Index: b.Index}
	for _, s := range b.Lets {
		if !late(s) {
			continue
		}
		own := new(*s)
		own.Block, own.Depends, p.copies[s], made.Lets = made, 0, own, append(made.Lets, own)
	}
	for _, s := range made.Lets {
		s.Formula = p.rewrite(s.Formula)
	}
	for again := true; again; {
		again = false
		for _, s := range made.Lets {
			s.Formula = graph.Rewrite(s.Formula, func(n node) node {
				if n.Op == graph.Ref && n.Symbol.Depends&^n.Depends != 0 {
					return graph.New(*n)
				}
				return n
			})
			again, s.Depends = again || s.Formula.Depends&^s.Depends != 0, s.Depends|s.Formula.Depends
		}
	}
	p.made = append(p.made, made.Lets...)
}

func (p *pass) functions() {
	m := p.Model
	m.Objective.Value = p.rewrite(m.Objective.Value)
	m.Constraints, m.Reports, p.Judged.Constraints = nil, nil, nil
	for _, c := range p.written.Constraints {
		posed, judged := p.constraint(c)
		m.Constraints, p.Judged.Constraints = append(m.Constraints, posed), append(p.Judged.Constraints, judged)
	}
	for _, r := range p.written.Reports {
		made := *r
		made.Value = p.rewrite(r.Value)
		m.Reports = append(m.Reports, &made)
	}
}

// rewrite returns a node of the model with its statistics integrated, from the inside out.
func (p *pass) rewrite(n node) node {
	if !n.Depends.Has(graph.OnStatistic) {
		return n
	}
	if p.rewritten[n] == nil {
		made := p.rewriteOperands(n)
		if n.Op.IsStatistic() {
			made = p.statistic(n, made)
		}
		p.rewritten[n] = made
	}
	return p.rewritten[n]
}

func (p *pass) rewriteOperands(n node) node {
	made := *n
	made.Args, made.Depends = nil, 0
	for _, arg := range n.Args {
		made.Args = append(made.Args, p.rewrite(arg))
	}
	if own := p.copies[n.Symbol]; own != nil {
		made.Symbol = own
	}
	return graph.New(made)
}

// statistic returns the formula for a statistic whose operands are rewritten, or else that statistic.
func (p *pass) statistic(written, n node) node {
	var exact node
	value, rest := p.intern(n.Args[0]), p.number(0)
	switch {
	case p.sampling:
	case !random(value):
		if exact = value; n.Op == graph.Variance {
			exact = p.number(0)
		}
	case n.Op == graph.Variance:
		exact = p.variance(value)
	case n.Op == graph.CVaR || n.Op == graph.Quantile:
		var judged node
		if exact, judged = p.tail(n.Op, value, p.intern(n.Args[1])); exact != nil && n.Op == graph.Quantile {
			p.Equal[written] = judged
		}
	default:
		s := p.mean(value)
		if rest = s.rest; s.gain != nothing {
			exact = s.exact
		}
	}
	if exact == nil {
		p.treat(written, false, value)
		return n
	}
	if p.changed = true; is(rest, 0) {
		p.treat(written, true, nil)
		return exact
	}
	p.treat(written, true, rest)
	return p.add(exact, graph.New(graph.Node{Op: graph.Mean, Args: []node{rest}, Span: n.Span}))
}

func (p *pass) treat(statistic node, exact bool, rest node) {
	// The remainder's first term is the one to point at.
	for rest != nil {
		k := slices.IndexFunc(rest.Args, random)
		linear := rest.Op == graph.Neg || rest.Op == graph.Sum || exact && (rest.Op == graph.Add || rest.Op == graph.Sub) ||
			rest.Op == graph.Mul && (!random(rest.Args[0]) || !random(rest.Args[1]))
		if !linear || k < 0 {
			break
		}
		rest = rest.Args[k]
	}
	// The means within a covariance have its place, and come before it.
	p.Statistics = slices.DeleteFunc(p.Statistics, func(t graph.Treatment) bool { return t.Span == statistic.Span })
	p.Statistics = append(p.Statistics, graph.Treatment{Span: statistic.Span, Exact: exact, Rest: rest})
}

// dropUnread leaves out the twins that nothing came to read, which load would compute for nothing.
func (p *pass) dropUnread() {
	m := p.Model
	keep, roots := map[*graph.Symbol]bool{}, goals(m)
	for _, s := range p.written.Symbols {
		if own := p.copies[s]; own != nil {
			s = own
		}
		keep[s], roots = true, append(roots, s.Definition()...)
	}
	for _, c := range m.Constraints {
		if c.Stated != nil {
			roots = append(roots, c.Stated.Left, c.Stated.Rate)
		}
	}
	for _, r := range m.Reports {
		roots = append(roots, r.Value)
	}
	for _, o := range p.Outcomes {
		roots = append(roots, o.Value)
	}
	for _, n := range p.Equal {
		roots = append(roots, n)
	}
	graph.WalkThrough(func(n node) bool {
		keep[n.Symbol] = true
		return true
	}, append(roots, goals(p.Judged)[1:]...)...)
	m.Symbols = slices.DeleteFunc(p.made, func(s *graph.Symbol) bool { return !keep[s] })
}
