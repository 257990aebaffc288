package integrate

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// Averaged returns the model with every draw at its mean, which is the expected value problem (Birge 1982). It has the
// same data and decisions, and no reports. It returns nil for a model that is too much work.
//
// A member of a set has no mean, so what a choice selects is averaged in its place, and so is an if that a choice or a
// bernoulli decides. A row that asks for a likely event asks for the event itself.
func Averaged(m *graph.Model) (averaged *graph.Model) {
	defer giveUp()
	a := &averager{pass: newPass(m, true), done: map[node]node{}}
	roots := goals(m)
	graph.WalkThrough(func(n node) bool {
		a.rewritten[n] = n // nothing is to be integrated
		return true
	}, roots...)

	made := &graph.Model{Name: m.Name, Doc: m.Doc, Source: m.Source, Sets: m.Sets, Objective: m.Objective, Method: graph.Method{Name: "auto"}}
	made.Objective.Value = a.of(m.Objective.Value)
	places := []*node{&made.Objective.Value}
	for _, c := range m.Constraints {
		c = a.constraint(c)
		made.Constraints, places = append(made.Constraints, c), append(places, &c.Left, &c.Right)
	}
	copies := map[*graph.Symbol]*graph.Symbol{}
	var changed []*graph.Symbol // they come last, which keeps both halves of a for block in one piece
	for _, s := range m.Symbols {
		if s.Depends.Has(graph.OnChance|graph.OnStatistic) && s.Kind != graph.Extern {
			copies[s] = a.symbol(s)
			changed = append(changed, copies[s])
		} else {
			made.Symbols = append(made.Symbols, s)
		}
	}
	made.Symbols = append(made.Symbols, changed...)
	relink(made, copies, append(places, a.regroup(m, copies)...))
	return made
}

// averager writes formulas that still name the symbols of the model as it is written.
type averager struct {
	*pass
	done map[node]node
}

func (a *averager) of(n node) node {
	if n == nil || !n.Depends.Has(graph.OnChance|graph.OnStatistic) {
		return n
	}
	if n = a.intern(n); a.done[n] == nil {
		a.done[n] = a.average(n)
	}
	return a.done[n]
}

func (a *averager) average(n node) node {
	switch {
	case n.Op.IsStatistic():
		return a.statistic(n)
	case n.Op == graph.If && !moved(n.Args[0]):
		if mean := a.overCategory(n, 1); mean != nil {
			return mean
		}
	case n.Op == graph.Ref && slices.ContainsFunc(n.Args, random):
		if mean := a.overCategory(n, len(n.Args)); mean != nil {
			return mean
		}
		return a.mapped(n, func(at node) node { // a position that a recursion moves is rounded
			if !random(at) {
				return at
			}
			return a.op(graph.Floor, a.add(a.of(at), a.number(0.5)))
		})
	}
	return a.mapped(n, a.of)
}

// statistic is a statistic's value, unless that is still found in scenarios.
func (a *averager) statistic(n node) node {
	value, kept := n.Args[0], false
	if n.Op == graph.Prob {
		value = a.when(value, a.number(1))
	}
	value = a.of(value)
	graph.WalkThrough(func(n node) bool {
		kept = kept || n.Op == graph.Call || refersTo(n, graph.Recourse)
		return !kept && !n.Op.IsStatistic()
	}, value)
	switch {
	case kept && (n.Op == graph.Prob || reaches(value, graph.Call)):
		return a.mapped(n, a.of)
	case n.Op == graph.Variance:
		return a.number(0)
	case kept:
		return a.op(graph.Mean, value)
	}
	return value
}

func reaches(n node, op graph.Op) (found bool) {
	graph.WalkThrough(func(n node) bool {
		found = found || n.Op == op
		return !found
	}, n)
	return found
}

// overCategory averages a node over a choice or a bernoulli that its first operands read. It returns nil if they read none.
func (a *averager) overCategory(n node, operands int) node {
	made := *n
	made.Args = slices.Clone(n.Args)
	for k := range operands {
		made.Args[k] = a.spelled(n.Args[k])
	}
	var category node
	graph.Walk(func(n node) bool {
		if category == nil && drawn(n) && tabular(n.Symbol) && n.Symbol.Distribution != graph.Discrete {
			category = n
		}
		return category == nil && n.Domain == nil
	}, made.Args[:operands]...)
	if category == nil {
		return nil
	}
	return a.of(a.overOutcomes(category, func(value node) node { return a.given(a.make(made), category, value) }))
}

// spelled writes out the random lets that a node reads outside loops.
func (a *averager) spelled(n node) node {
	if a.spend(); !random(n) || n.Domain != nil {
		return n
	}
	if n = a.opened(n); n.Domain != nil {
		return n
	}
	return a.mapped(n, a.spelled)
}

// given puts a value in the place of a draw's entry.
func (a *averager) given(n, draw, value node) node {
	done := map[node]node{draw: value}
	var visit func(n node) node
	visit = func(n node) node {
		if done[n] == nil && random(n) {
			done[n] = a.mapped(n, visit)
		} else if done[n] == nil {
			done[n] = n
		}
		return done[n]
	}
	return visit(n)
}

// symbol returns a copy in which a draw has become a let of its mean.
func (a *averager) symbol(s *graph.Symbol) *graph.Symbol {
	made := *s
	switch s.Kind {
	case graph.Recourse, graph.Response:
		made.Low, made.High = a.of(s.Low), a.of(s.High)
		return &made
	case graph.Random:
		made.Kind, made.Distribution, made.Args, made.Formula = graph.Let, "", nil, a.drawMean(a.ref(s, a.positions(s.Indexes)...))
	default:
		made.Formula = a.of(s.Formula)
	}
	if made.Depends = 0; s.Depends.Has(graph.OnChance) {
		made.Member = nil
	}
	return &made
}

// drawMean returns the mean of a draw's entry over the categories that its arguments read.
func (a *averager) drawMean(ref node) node {
	var mean node
	switch args := a.arguments(ref); ref.Symbol.Distribution {
	case graph.Discrete, graph.Choice:
		mean = a.overOutcomes(ref, func(value node) node { return value })
	case graph.TruncNormal:
		mean = a.truncatedMean(args[0], args[1], args[2], args[3])
	default:
		mean, _ = a.moments(ref)
	}
	if whole := a.overCategory(a.plain(graph.Node{Op: graph.Mul, Args: []node{mean, a.number(1)}}), 1); whole != nil {
		return whole
	}
	return a.of(mean)
}

// truncatedMean is the closed form, kept within the ends where they lie too far out for it.
func (a *averager) truncatedMean(mean, sd, low, high node) node {
	const tiny, farthest, rootOfTwoPi = 1e-300, 30, 2.5066282746310002
	standard := func(end node) node {
		return a.op(graph.Max, a.number(-farthest), a.op(graph.Min, a.div(a.sub(end, mean), a.op(graph.Max, sd, a.number(tiny))), a.number(farthest)))
	}
	from, to := standard(low), standard(high)
	density := func(z node) node { return a.op(graph.Exp, a.div(a.square(z), a.number(-2))) }
	between := func(from, to node) node { return a.sub(a.op(graph.NormCDF, to), a.op(graph.NormCDF, from)) }
	// Of the two ways to the mass, that from the nearer tail keeps its digits.
	mass := a.op(graph.If, a.op(graph.Less, a.number(0), from), between(a.neg(to), a.neg(from)), between(from, to))
	shift := a.div(a.sub(density(from), density(to)), a.op(graph.Max, a.mul(a.number(rootOfTwoPi), mass), a.number(tiny)))
	return a.op(graph.Max, low, a.op(graph.Min, a.add(mean, a.mul(sd, shift)), high))
}

func (a *averager) constraint(c *graph.Constraint) *graph.Constraint {
	made := *c
	row, isChance := a.chanceRow(c)
	if !isChance || slices.ContainsFunc(row.events, func(f factor) bool { return reaches(f.event, graph.Call) }) {
		made.Left, made.Right = a.of(c.Left), a.of(c.Right)
		return &made
	}
	made.Left, made.Right = nil, a.number(0)
	for _, f := range row.events {
		excess := a.excess(f.event, true)
		for _, frame := range slices.Backward(f.frames) {
			if frame.guard != nil {
				excess = a.op(graph.If, frame.guard, excess, a.number(-1))
			} else {
				excess = a.reduce(graph.Greatest, &graph.Domain{Indexes: []*graph.Index{frame.index}}, excess)
			}
		}
		if made.Left != nil {
			excess = a.op(graph.Max, made.Left, excess)
		}
		made.Left = excess
	}
	if made.Left = a.of(a.op(graph.Mean, made.Left)); c.Sense == graph.AtLeast {
		made.Left, made.Right = made.Right, made.Left
	}
	return &made
}

// excess is at most zero where a condition has a truth, or is on the edge of it.
func (a *averager) excess(condition node, truth bool) node {
	switch n := a.opened(condition); n.Op {
	case graph.Not:
		return a.excess(n.Args[0], !truth)
	case graph.Less, graph.LessEq:
		if truth {
			return a.sub(n.Args[0], n.Args[1])
		}
		return a.sub(n.Args[1], n.Args[0])
	case graph.And, graph.Or:
		op := graph.Min
		if (n.Op == graph.And) == truth {
			op = graph.Max
		}
		return a.op(op, a.excess(n.Args[0], truth), a.excess(n.Args[1], truth))
	case graph.Least, graph.Greatest:
		op := graph.Least
		if (n.Op == graph.Least) == truth {
			op = graph.Greatest
		}
		return a.reduce(op, n.Domain, a.excess(n.Args[0], truth))
	}
	if !truth {
		return a.op(graph.If, condition, a.number(1), a.number(-1))
	}
	return a.op(graph.If, condition, a.number(-1), a.number(1))
}

// regroup gives the copies blocks and programmes of their own. It returns the places of all their formulas.
func (a *averager) regroup(m *graph.Model, copies map[*graph.Symbol]*graph.Symbol) (places []*node) {
	blocks, programmes := map[*graph.Block]*graph.Block{}, map[*graph.Programme]*graph.Programme{}
	row := func(r *graph.Row) {
		r.Constant, r.Terms, places = a.of(r.Constant), slices.Clone(r.Terms), append(places, &r.Constant)
		for k := range r.Terms {
			t := &r.Terms[k]
			t.Coefficient, places = a.of(t.Coefficient), append(places, &t.Coefficient, &t.Var)
		}
	}
	for _, written := range m.Programmes() {
		p := &graph.Programme{Value: copies[written.Value], Maximize: written.Maximize, Objective: written.Objective, Rows: slices.Clone(written.Rows)}
		for _, v := range written.Vars {
			p.Vars = append(p.Vars, copies[v])
		}
		row(&p.Objective)
		for k := range p.Rows {
			row(&p.Rows[k])
		}
		programmes[written] = p
	}
	for _, written := range m.Symbols {
		s := copies[written]
		if s == nil {
			continue
		}
		if s.Programme, places = programmes[s.Programme], append(places, &s.Formula, &s.Low, &s.High); s.Block == nil {
			continue
		}
		if blocks[s.Block] == nil {
			blocks[s.Block] = &graph.Block{Index: s.Block.Index}
		}
		s.Block = blocks[s.Block]
		s.Block.Lets = append(s.Block.Lets, s)
	}
	return places
}

// relink has the formulas name the copies, and finds what the lets now depend on as a least fixed point.
func relink(m *graph.Model, copies map[*graph.Symbol]*graph.Symbol, places []*node) {
	for again := true; again; {
		for _, place := range places {
			*place = graph.Rewrite(*place, func(n node) node {
				if n.Op != graph.Ref || n.Symbol.Depends == 0 && copies[n.Symbol] == nil {
					return n
				}
				made := *n
				if made.Depends = 0; copies[n.Symbol] != nil {
					made.Symbol = copies[n.Symbol]
				}
				return graph.New(made)
			})
		}
		again = false
		for _, s := range m.Symbols {
			if s.Kind == graph.Let && s.Formula != nil && s.Formula.Depends&^s.Depends != 0 {
				again, s.Depends = true, s.Depends|s.Formula.Depends
			}
		}
	}
}
