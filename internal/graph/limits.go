package graph

// Limits returns the params that stand only in bounds and as the fixed side of inequalities. They may be infinite.
func (m *Model) Limits() map[*Symbol]bool {
	var limits []*Node
	others := []*Node{m.Objective.Value}
	for _, s := range m.Symbols {
		limits, others = append(limits, s.Low, s.High), append(append(others, s.Formula), s.Args...)
	}
	for _, c := range m.Constraints {
		others = append(others, c.Domain.Operands()...)
		for _, side := range []*Node{c.Left, c.Right} {
			if side.Depends == 0 && c.Sense != Exactly {
				limits = append(limits, side)
			} else {
				others = append(others, side)
			}
		}
	}
	for _, p := range m.Programmes() {
		sides, rest := p.limits()
		limits, others = append(limits, sides...), append(others, rest...)
	}
	for _, r := range m.Reports {
		others = append(append(others, r.Value), r.Domain.Operands()...)
	}
	found := map[*Symbol]bool{}
	Walk(func(n *Node) bool {
		switch {
		case n.Op == Ref:
			found[n.Symbol], others = n.Symbol.Kind == Param && n.Symbol.Member == nil, append(others, n.Args...)
			return false
		case n.Domain != nil:
			others = append(others, n.Domain.Operands()...)
		}
		return true
	}, limits...)
	Walk(func(n *Node) bool {
		delete(found, n.Symbol)
		return true
	}, others...)
	return found
}
