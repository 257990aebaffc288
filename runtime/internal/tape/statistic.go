package tape

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/sample"
)

// Outcomes enumerates the outcomes of a model whose draws are all discrete.
type Outcomes interface {
	Count() int
	Weight(outcome int) float64
	// Uniform returns a number that gives a stream its value in an outcome.
	Uniform(stream, outcome int) float64
}

// outcomes is the state of recording the random part.
type outcomes struct {
	source   Outcomes
	outcome  int
	observed []observation
	// roomBefore is the tape's room when the second outcome began.
	roomBefore int
}

type statistic uint8

const (
	mean statistic = iota
	variance
	cvar
)

// observation is the value in one outcome of what a slot's statistic is taken of.
type observation struct {
	slot, outcome int32
	statistic     statistic
	level         float64
	value         Term
}

// Outcomes returns the number of outcomes.
func (t *Tape) Outcomes() int { return t.source.Count() }

// Enter begins an outcome, and reports whether the tape can be expected to hold all that are left.
func (t *Tape) Enter(outcome int) bool {
	// The first outcome also records what all share, so the next few tell what each takes.
	const enough = 8
	switch t.outcome = outcome; outcome {
	case 1:
		t.roomBefore = t.room
	case 1 + enough:
		if float64(t.roomBefore-t.room)/enough*float64(t.Outcomes()-outcome) > 2*float64(t.room) {
			t.room = -1
		}
	}
	return !t.Full()
}

// Pick returns the outcome's position, counted from 1, in a table of probabilities.
func (t *Tape) Pick(stream int, table *sample.Table) float64 {
	position, _ := slices.BinarySearch(table.Cumulative(), t.source.Uniform(stream, t.outcome))
	return float64(position + 1)
}

// Bernoulli returns the outcome's value of a draw that is 1 with probability p.
func (t *Tape) Bernoulli(stream int, p float64) float64 {
	if t.source.Uniform(stream, t.outcome) > 1-p {
		return 1
	}
	return 0
}

// Element returns the entry of a table at a fixed offset plus a random one, or NaN if there is none.
func (*Tape) Element(table []float64, fixed int, random float64) float64 {
	if at := float64(fixed) + random; at >= 0 && at < float64(len(table)) {
		return table[int(at)]
	}
	return math.NaN()
}

// Mean, Variance and CVaR take the outcome's value for the statistic of a slot.
func (t *Tape) Mean(slot int, y Term)                { t.observe(slot, mean, 0, y) }
func (t *Tape) Variance(slot int, y Term)            { t.observe(slot, variance, 0, y) }
func (t *Tape) CVaR(slot int, y Term, level float64) { t.observe(slot, cvar, level, y) }

func (t *Tape) observe(slot int, kind statistic, level float64, y Term) {
	if t.room -= 2; !t.Full() {
		t.observed = append(linalg.Doubled(t.observed, 1), observation{int32(slot), int32(t.outcome), kind, level, y})
	}
}

// Summarise fills the statistics' slots, after the last outcome. Statistics that read these may then go through them again.
func (t *Tape) Summarise() {
	if t.Full() {
		return
	}
	// Every outcome observes the same slots in the same order.
	each := len(t.observed) / t.Outcomes()
	for first, o := range t.observed[:each] {
		expect := func(f func(y Term) Term) Term {
			mark := t.Mark()
			for k := first; k < len(t.observed); k += each {
				t.Push(f(t.observed[k].value).Times(t.source.Weight(int(t.observed[k].outcome))))
			}
			return t.Sum(mark)
		}
		switch {
		case o.statistic == variance:
			centre := expect(func(y Term) Term { return y })
			t.Slots[o.slot] = expect(func(y Term) Term { return t.Pow(t.Sub(y, centre), Term{Shift: 2}) })
		case o.statistic == cvar && o.level > 0: // Rockafellar and Uryasev 2000
			threshold := Term{Node: int32(len(t.Nodes)), Scale: 1}
			t.Nodes = append(t.Nodes, Node{Op: Threshold, Range: Whole()})
			excess := expect(func(y Term) Term { return t.hinge(t.Sub(y, threshold)) })
			t.Slots[o.slot] = t.Add(threshold, excess.Times(1/(1-o.level)))
		default:
			t.Slots[o.slot] = expect(func(y Term) Term { return y })
		}
	}
	t.observed = t.observed[:0]
}
