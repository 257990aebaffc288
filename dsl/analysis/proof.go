package analysis

import (
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// proof is what the data must meet for a property to hold, or the reason that it is not proved.
// The nil proof holds whatever the data.
type proof struct {
	broken *graph.Node // the term at which the proof failed
	why    string

	claim *claim
	parts []*proof
	doubt doubt

	// At most one of these says where the parts must hold.
	domain *graph.Domain
	guard  *graph.Node
	truth  bool // of the guard
	closed bool // the parts read no index of the surroundings

	open, assumed bool // a symbol's proof while it is being made
}

// claim is a fact about the data: value has the sign, or else the matrix is positive semidefinite.
type claim struct {
	value  *graph.Node
	sign   sign
	matrix *graph.Symbol
	// draw and span say what a smoothed comparison needs to have spread, and where.
	draw *graph.Symbol
	span diag.Span
}

// doubt ranks the ways to prove one thing by how the model's defaults would fare. It proves nothing.
type doubt uint8

const (
	certain doubt = iota
	plausible
	doubtful
	unlikely
)

func (p *proof) failed() bool { return p != nil && p.broken != nil }

// credible reports whether the proof stands on data like the defaults.
func (p *proof) credible() bool { return p == nil || !p.failed() && p.doubt <= plausible }

func fail(n *graph.Node, why string) *proof { return &proof{broken: n, why: why} }

// blaming moves a failure to the term that needed the proof.
func (p *proof) blaming(n *graph.Node, why string) *proof {
	if p.failed() {
		return fail(n, why)
	}
	return p
}

func all(proofs ...*proof) *proof {
	whole := &proof{}
	for _, p := range proofs {
		if p.failed() {
			return p
		}
		if p != nil {
			whole.parts, whole.doubt = append(whole.parts, p), max(whole.doubt, p.doubt)
		}
	}
	switch len(whole.parts) {
	case 0:
		return nil
	case 1:
		return whole.parts[0]
	}
	return whole
}

// either returns the first of the least doubtful proofs, or else the first failure.
func either(first *proof, others ...*proof) *proof {
	best := first
	for _, p := range others {
		if best != nil && !p.failed() && (p == nil || best.failed() || p.doubt < best.doubt) {
			best = p
		}
	}
	return best
}

func within(scope proof, p *proof) *proof {
	if p == nil || p.failed() {
		return p
	}
	scope.parts, scope.doubt = []*proof{p}, p.doubt
	return &scope
}

// over demands a proof at every point of a domain.
func over(d *graph.Domain, p *proof) *proof {
	if d == nil || len(d.Indexes) == 0 {
		return p
	}
	return within(proof{domain: d}, p)
}

// when demands a proof only where a condition has the given truth.
func when(guard *graph.Node, truth bool, p *proof) *proof {
	return within(proof{guard: guard, truth: truth}, p)
}

// prover proves properties from the root down, once for each node or symbol and property.
//
// A let that reads itself at an earlier time is proved by induction: its property is assumed while its formula is
// examined. If the assumption fails, what was built on it is proved again.
type prover[P comparable] struct {
	rule   func(*graph.Node, P) *proof
	define func(*graph.Symbol, P) *proof
	known  map[goal[P]]*proof
	trail  []goal[P] // the goals met since the outermost call
	busy   bool
	stale  bool
}

type goal[P comparable] struct {
	node     *graph.Node
	symbol   *graph.Symbol
	property P
}

func newProver[P comparable](rule func(*graph.Node, P) *proof, define func(*graph.Symbol, P) *proof) *prover[P] {
	return &prover[P]{rule: rule, define: define, known: map[goal[P]]*proof{}}
}

func (pr *prover[P]) prove(n *graph.Node, property P) *proof {
	g := goal[P]{node: n, property: property}
	if p, ok := pr.known[g]; ok {
		return p
	}
	if pr.busy {
		return pr.remember(g, pr.rule(n, property))
	}
	pr.busy = true
	defer func() { pr.busy = false }()
	for {
		pr.trail, pr.stale = pr.trail[:0], false
		p := pr.remember(g, pr.rule(n, property))
		if !pr.stale {
			return p
		}
		for _, met := range pr.trail {
			if !pr.known[met].failed() {
				delete(pr.known, met)
			}
		}
	}
}

func (pr *prover[P]) remember(g goal[P], p *proof) *proof {
	pr.known[g] = p
	pr.trail = append(pr.trail, g)
	return p
}

// through proves a property of every entry of a symbol. Only rules call it.
func (pr *prover[P]) through(s *graph.Symbol, property P) *proof {
	g := goal[P]{symbol: s, property: property}
	if p, ok := pr.known[g]; ok {
		if p != nil && p.open {
			p.assumed = true
		}
		return p
	}
	cell := pr.remember(g, &proof{closed: true, open: true})
	p := over(&graph.Domain{Indexes: s.Indexes}, pr.define(s, property))
	cell.open = false
	if p == nil || p.failed() {
		pr.stale = pr.stale || p.failed() && cell.assumed
		pr.known[g] = p
		return p
	}
	cell.parts, cell.doubt = []*proof{p}, p.doubt
	return cell
}

// each proves a property of all the nodes.
func (pr *prover[P]) each(nodes []*graph.Node, property P) *proof {
	proofs := make([]*proof, len(nodes))
	for k, n := range nodes {
		proofs[k] = pr.prove(n, property)
	}
	return all(proofs...)
}

// branches proves a property of both branches of an If, each where it is taken.
func (pr *prover[P]) branches(n *graph.Node, property P) *proof {
	return all(when(n.Args[0], true, pr.prove(n.Args[1], property)), when(n.Args[0], false, pr.prove(n.Args[2], property)))
}

// operands proves a property of all that a node reads, each part where it is reached.
func (pr *prover[P]) operands(n *graph.Node, property P) *proof {
	switch n.Op {
	case graph.If:
		return all(pr.prove(n.Args[0], property), pr.branches(n, property))
	case graph.And, graph.Or:
		return all(pr.prove(n.Args[0], property), when(n.Args[0], n.Op == graph.And, pr.prove(n.Args[1], property)))
	case graph.Ref:
		return all(pr.each(n.Args, property), pr.through(n.Symbol, property))
	}
	return over(n.Domain, pr.each(n.Args, property))
}
