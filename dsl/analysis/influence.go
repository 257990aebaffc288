package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// influence says which random symbols can raise or lower a value as they grow. Each symbol has a bit. Beyond 64
// they share bits and count as one larger symbol, which only loses proofs.
type influence struct {
	up, down uint64
	// now leaves out the draws that a block reads only at earlier times.
	now uint64
}

func (f influence) reads() uint64    { return f.up | f.down }
func (f influence) monotone() uint64 { return f.up ^ f.down }

func (f influence) and(g influence) influence {
	return influence{f.up | g.up, f.down | g.down, f.now | g.now}
}

func (f influence) flipped() influence { return influence{f.down, f.up, f.now} }
func (f influence) anyWay() influence  { return f.and(f.flipped()) }

func drawBits(m *graph.Model) map[*graph.Symbol]uint64 {
	bits := map[*graph.Symbol]uint64{}
	for _, s := range m.Symbols {
		if s.Kind == graph.Random {
			bits[s] = 1 << (len(bits) % 64)
		}
	}
	return bits
}

func (a *analyzer) influenceOfAll(nodes []*graph.Node) influence {
	var total influence
	for _, n := range nodes {
		total = total.and(a.influences.of(n))
	}
	return total
}

func (a *analyzer) influenceOfSymbol(s *graph.Symbol) influence {
	total := a.influenceOfAll(s.Definition())
	if isSolved(s) {
		return total.anyWay()
	}
	if s.Kind != graph.Random {
		return total
	}
	own := influence{up: a.bits[s], now: a.bits[s]}
	if !isContinuous(s.Distribution) {
		own = own.anyWay()
	}
	return total.anyWay().and(own)
}

func (a *analyzer) influenceOfNode(n *graph.Node) influence {
	if !isRandom(n) {
		return influence{}
	}
	total := a.influenceOfAll(n.Args)
	switch n.Op {
	case graph.Ref:
		own := a.influences.ofSymbol(n.Symbol)
		if a.earlier[n] {
			own.now &^= a.timelyDraws(n.Symbol.Block)
		}
		return own.and(total.anyWay())
	case graph.Add, graph.Sum, graph.Min, graph.Max, graph.Least, graph.Greatest,
		graph.Exp, graph.Log, graph.Log1p, graph.Sqrt, graph.Tanh, graph.Erf, graph.NormCDF, graph.NormInv, graph.Floor, graph.Ceil:
		return total
	case graph.Neg:
		return total.flipped()
	case graph.Sub:
		return a.influences.of(n.Args[0]).and(a.influences.of(n.Args[1]).flipped())
	case graph.If:
		return total.and(a.influences.of(n.Args[0]).anyWay())
	}
	if factor := fixedFactor(n); factor != nil {
		switch s, p := a.signOfFactor(factor); {
		case p.failed(), s == nonzero:
		case s.below():
			return total.flipped()
		default:
			return total
		}
	}
	return total.anyWay()
}

// fixedFactor returns the factor or divisor of a random product that is not random itself, or nil.
func fixedFactor(n *graph.Node) *graph.Node {
	switch {
	case n.Op == graph.Mul && !isRandom(n.Args[0]):
		return n.Args[0]
	case (n.Op == graph.Mul || n.Op == graph.Div) && !isRandom(n.Args[1]):
		return n.Args[1]
	}
	return nil
}

// signOfFactor returns the most that can be said of a factor's sign on data like the defaults.
func (a *analyzer) signOfFactor(n *graph.Node) (sign, *proof) {
	for _, s := range []sign{positive, negative, nonnegative, nonpositive} {
		if p := a.signs.prove(n, s); p.credible() {
			return s, p
		}
	}
	if isData(n) {
		return nonzero, a.require(n, nonzero)
	}
	return nonzero, unknownSign(n)
}

// earlierReads marks the Refs by which a block reads its own lets at an earlier time.
func earlierReads(m *graph.Model) map[*graph.Node]bool {
	earlier, above := map[*graph.Node]bool{}, map[*graph.Symbol]bool{}
	for _, s := range m.Symbols {
		if s.Block == nil {
			continue
		}
		graph.Walk(func(n *graph.Node) bool {
			if n.Op != graph.Ref || n.Symbol.Block != s.Block {
				return true
			}
			time := n.Args[slices.Index(n.Symbol.Indexes, s.Block.Index)]
			back := time.Op == graph.Sub && isPosition(time.Args[0], s.Block.Index) &&
				time.Args[1].Op == graph.Const && time.Args[1].Value > 0
			// A let that is not above this one can be read only at an earlier time.
			earlier[n] = back || !above[n.Symbol]
			return true
		}, s.Formula)
		above[s] = true
	}
	return earlier
}

func blocksByIndex(m *graph.Model) map[*graph.Index]*graph.Block {
	blocks := map[*graph.Index]*graph.Block{}
	for _, s := range m.Symbols {
		if s.Block != nil {
			blocks[s.Block.Index] = s.Block
		}
	}
	return blocks
}

// timelyDraws returns the draws that a block reads only at its present time, so that each is new to all earlier values.
func (a *analyzer) timelyDraws(b *graph.Block) uint64 {
	if timely, ok := a.timely[b]; ok {
		return timely
	}
	var untimely uint64
	for _, s := range b.Lets {
		graph.Walk(func(n *graph.Node) bool {
			switch {
			case n.Op != graph.Ref || n.Symbol.Block == b:
			case isPresentDraw(n, b):
				untimely |= a.influenceOfAll(n.Symbol.Args).reads()
			default:
				untimely |= a.influences.ofSymbol(n.Symbol).reads()
			}
			return true
		}, s.Formula)
	}
	a.timely[b] = ^untimely
	return ^untimely
}

func isPresentDraw(n *graph.Node, b *graph.Block) bool {
	if !isRef(n, graph.Random) {
		return false
	}
	k := slices.IndexFunc(n.Symbol.Indexes, func(index *graph.Index) bool { return index.Set == b.Index.Set })
	return k >= 0 && isPosition(n.Args[k], b.Index)
}
