package model

import "github.com/sqgc/sqgc/runtime/internal/recourse"

// Recourse describes a model's recourse blocks.
type Recourse struct {
	Blocks []RecourseBlock
	Draws  []Draw
	// Feasibility says only whether the plans that leave all blocks feasible are proved to form a convex set.
	Feasibility Function
	// Statistic is the place of a statistic that no function reads. Where a Block asks for a Conflict, Sample states
	// only its partials, which are those of the sum of all programmes' values.
	Statistic int
}

// RecourseBlock is a linear programme for each combination of its sets. Its families have no slots.
type RecourseBlock struct {
	Family
	Maximize bool
	// Reported says that reports read its variables.
	Reported               bool
	Variables, Constraints []Family
	Programmes             []Programme
}

// Draw is a random quantity. Its streams are Count of those from First, Stride apart.
type Draw struct {
	Family
	Stride int
	// Member is 1 plus the place of the set whose positions it holds, or 0.
	Member int
	// OpenBelow and OpenAbove say on which sides it has no limit.
	OpenBelow, OpenAbove bool
}

// Programme is a linear programme that Load states.
type Programme = recourse.Programme

// Number is a number of a Programme.
type Number = recourse.Number

// Programmes solves a model's programmes on one Block.
type Programmes = recourse.Worker

// Solver takes the varying numbers of one programme, in the order in which Load stated them, and solves it.
type Solver = recourse.Instance

// Fixed returns a number that the data decides.
func Fixed(value float64) Number { return recourse.Fixed(value) }

// Varying returns a number that Sample puts in. With moves it depends on the decisions.
func Varying(moves bool) Number { return recourse.Varying(moves) }
