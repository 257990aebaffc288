package recourse

import "github.com/sqgc/sqgc/runtime/internal/tape"

// Trace records the programme in the tape's present outcome, and returns its optimum. The list from mark has its
// varying numbers.
func (p *Programme) Trace(t *tape.Tape, mark int) tape.Term {
	n := len(p.lp.Cost)
	terms := t.Take(mark, len(p.data)+n+len(p.lp.Rows.Column)+n)
	if t.Full() {
		return tape.Term{}
	}
	take := func(count int) (part []tape.Term) {
		part, terms = terms[:count], terms[count:]
		return part
	}
	given, data, costs, entries, columns := take(len(p.inputs)), take(len(p.data)), take(n), take(len(p.lp.Rows.Column)), take(n)
	for k, input := range p.inputs {
		data[input.datum] = t.Add(data[input.datum], given[k].Times(input.factor))
	}
	for j, value := range p.lp.Cost {
		costs[j].Shift = value
	}
	for e, value := range p.lp.Rows.Value {
		entries[e].Shift = value
	}
	constant := t.Constant(p.constant)
	for k, d := range p.data {
		switch data[k] = data[k].Plus(d.base); d.role {
		case offset:
			constant = data[k]
		case cost:
			costs[d.variable] = data[k]
		case coefficient:
			entries[d.entry] = data[k]
		}
	}
	bound := func(variable int, side role) tape.Term {
		if k := p.boundData[variable][side]; k >= 0 {
			return data[k]
		}
		return t.Constant([...]float64{lowBound: p.lp.Low[variable], highBound: p.lp.High[variable]}[side])
	}
	for j := range columns {
		columns[j] = t.Variable(bound(j, lowBound), bound(j, highBound))
	}
	for i := range p.lp.Rows.Rows() {
		index, _ := p.lp.Rows.Row(i)
		mark := t.Mark()
		for e, j := range index {
			t.Push(t.Mul(entries[e], columns[j]))
		}
		entries = entries[len(index):]
		t.Between(bound(n+i, lowBound), t.Sum(mark), bound(n+i, highBound))
	}
	mark = t.Mark()
	for j, y := range columns {
		t.Push(t.Mul(costs[j], y))
	}
	t.Push(constant)
	return t.Minimum(t.Sum(mark)).Times(p.sign)
}
