package lift

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

const (
	// keepingCost is the number of entries that a further variable and its row are worth.
	keepingCost = 6
	// A nonlinear recursion gets a variable every deepest functions, once its gradient is longer than longest.
	deepest, longest = 8, 32
)

// role is what becomes of a node.
type role uint8

const (
	_ role = iota // a node that nothing reads
	// inlined is a sum that is multiplied out where it is read.
	inlined
	// computed is a cell.
	computed
	// free is a decision or a threshold, epigraph a kink, and kept a sum that stays a variable.
	free
	epigraph
	kept
)

func (r role) isVariable() bool { return r >= free }

// usage is how a node is read, and what follows from that.
type usage struct {
	role role
	// readers counts the rows and sums that read it. The objective is one dense row anyway, and does not count.
	readers int32
	// isArgument says that a smooth function reads it, and restricted that it may leave that function's domain.
	live, isArgument, restricted bool
	// length is the number of places in it once it is multiplied out, and depth that of the smooth functions below it.
	length, depth int32
	place         int32
	weight        float64 // in the objective
}

type classifier struct {
	uses []usage
	// cut says that a nonlinear sum stays a variable.
	cut bool
}

// classify gives each node its role.
func (p *Programme) classify(objective Function, rows []Function) {
	t := p.tape
	linalg.Resize(len(t.Nodes), &p.uses)
	p.cut, p.uses[objective.Term.Node].live = false, true
	for _, row := range rows {
		p.uses[row.Term.Node].live = true
		p.uses[row.Term.Node].readers++
	}
	for k := len(t.Nodes) - 1; k > 0; k-- {
		if p.uses[k].live {
			p.countReads(&t.Nodes[k], &p.uses[k])
		}
	}
	for k := 1; k < len(t.Nodes); k++ {
		n, use := &t.Nodes[k], &p.uses[k]
		switch use.length = 1; {
		case n.Op == tape.Decision, n.Op == tape.Threshold && use.live:
			use.role = free
		case !use.live:
		case n.Op == tape.Hinge || n.Op == tape.Max:
			use.role = epigraph
		case n.Op == tape.Sum:
			p.classifySum(n, use)
		default:
			use.role, use.length = computed, 0
			for _, a := range t.Args(n) {
				use.depth = max(use.depth, p.uses[a.Node].depth+1)
				use.length = min(use.length+p.uses[a.Node].length, math.MaxInt16)
			}
		}
	}
}

func (p *Programme) countReads(n *tape.Node, use *usage) {
	t := p.tape
	if n.Op == tape.Sum {
		nodes, _ := t.Operands(n)
		for _, node := range nodes {
			if p.uses[node].live = true; use.readers > 0 || use.isArgument {
				p.uses[node].readers++
			}
		}
		return
	}
	for _, a := range t.Args(n) {
		operand := &p.uses[a.Node]
		if operand.live = true; n.Op < tape.Product {
			operand.readers++
			continue
		}
		if operand.isArgument = true; n.Op == tape.Applied && t.Varying(n) > 1 {
			operand.readers++ // each pair of arguments brings the product of their gradients
		}
		operand.restricted = operand.restricted || a.Node != 0 && t.Range(a).Low < t.Floor(n)
	}
}

func (p *Programme) classifySum(n *tape.Node, use *usage) {
	nodes, _ := p.tape.Operands(n)
	use.length = 0
	for _, node := range nodes {
		use.depth = max(use.depth, p.uses[node].depth)
		use.length = min(use.length+p.uses[node].length, math.MaxInt16)
	}
	copies := int64(use.readers)
	if use.isArgument {
		copies++
	}
	costly := (copies-1)*int64(use.length-1) > keepingCost
	switch linear := use.depth == 0; {
	case linear && (costly || use.restricted), use.depth >= deepest && use.length > longest:
		p.cut = p.cut || !linear
		use.role, use.length, use.depth = kept, 1, 0
	case use.isArgument || costly:
		use.role = computed
	default:
		use.role = inlined
	}
}
