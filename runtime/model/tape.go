package model

import "github.com/sqgc/sqgc/runtime/internal/tape"

// Tracer is a Model that can state its structure: one whose draws are all discrete, if it has any, and that does not jump.
type Tracer interface {
	// Trace finds the decisions' terms in v, and leaves there those of the objective and the constraints.
	Trace(v []Term, tape *Tape)
}

// Tape records sums, kinks and smooth functions of the decisions.
type Tape = tape.Tape

// Term is a value on a Tape. Its Shift is the value itself where no decision moves it.
type Term = tape.Term
