package tape

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// A recourse block is recorded in its extensive form: each outcome brings variables and rows of its own.

// Requirement is a row beside the model's: a term that is at most zero, or exactly.
type Requirement struct {
	Term  Term
	Equal bool
}

// responses is what recourse blocks add to the tape.
type responses struct {
	Required []Requirement
	taken    []Term
}

// Take ends a list and returns it, followed by so many terms that are zero. It is valid until the next call.
func (t *Tape) Take(mark, more int) []Term {
	list := t.pop(mark)
	linalg.Resize(len(list)+more, &t.taken)
	copy(t.taken, list)
	return t.taken
}

// Variable returns a new variable, in which the model is minimised, between two terms.
func (t *Tape) Variable(low, high Term) Term {
	if t.room -= 2; t.Full() || low == high {
		return low
	}
	span, v := Whole(), Term{Node: int32(len(t.Nodes)), Scale: 1}
	if low.Node == 0 {
		span.Low, low.Shift = low.Shift, math.Inf(-1)
	}
	if high.Node == 0 && high.Shift > span.Low {
		span.High, high.Shift = high.Shift, math.Inf(1)
	}
	t.Nodes = append(t.Nodes, Node{Op: Threshold, Range: span})
	t.Between(low, v, high)
	return v
}

// Between adds the rows that hold a term between two others, which may be infinite.
func (t *Tape) Between(low, a, high Term) {
	if !math.IsInf(high.Shift, 1) {
		t.require(t.Sub(a, high), low == high)
	}
	if !math.IsInf(low.Shift, -1) && low != high {
		t.require(t.Sub(low, a), false)
	}
}

func (t *Tape) require(a Term, equal bool) {
	if holds := a.Node == 0 && (a.Shift == 0 || a.Shift < 0 && !equal); !holds {
		t.room -= 2
		t.Required = append(t.Required, Requirement{a, equal})
	}
}

// Minimum returns the least value of a term over the variables that only it reads. Like a kink it is relaxed to its
// epigraph, which is tight where the model gains by making it small.
func (t *Tape) Minimum(a Term) Term {
	if a.Node == 0 {
		return a
	}
	return t.apply(Node{Op: Max, bend: up, Range: Whole()}, a)
}
