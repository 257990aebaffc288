// Package branch finds the best whole values of some variables by branch and cut in one tree (Land and Doig 1960;
// Quesada and Grossmann 1992; Achterberg 2007).
//
// It takes the open node with the least bound and dives from it. A node is pruned only on a lower bound that its
// relaxation has proved, so what the tree reports is a bound wherever it stops. Nothing allocates after Load.
package branch

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// nearlyWhole is the distance from a whole number within which a value is not worth branching on first.
	nearlyWhole = 1e-6
	// diveShare is how far from the least bound to the cutoff a dive may go on.
	diveShare = 0.5
	// roundingPeriod is the factor between the nodes at which a point is rounded.
	roundingPeriod = 3
)

// Relaxation solves the problem with whole variables taken as continuous.
type Relaxation interface {
	// Solve minimises within a node's box, and offers the tree any whole plan that it meets.
	Solve(t *Tree) Bound
	// Point is the solution, after Solved or Undecided.
	Point() []float64
}

// Status says how a relaxation ended.
type Status uint8

// The statuses.
const (
	Solved Status = iota
	// Pruned means that there is no point, or none below the cutoff.
	Pruned
	// Exhausted, from a Separator, means that the box has no plan other than those offered.
	Exhausted
	// Undecided means that the point may be poor, and the bound weak.
	Undecided
	// Unbounded and Halted end the search.
	Unbounded
	Halted
)

// Bound is a relaxation's answer. Lower is proved whatever the status, and may be infinite either way.
type Bound struct {
	Status Status
	Lower  float64
}

// Monitor follows a search.
type Monitor interface {
	// Node ends the work on a node, and reports whether there may be another.
	Node(t *Tree) bool
}

// Goal says how far to search. The gap wanted is the larger of a share of the best value and an amount.
type Goal struct {
	Relative, Absolute float64
	// Nodes is the most to solve.
	Nodes int
	// Enough is a value below which any plan ends the search.
	Enough float64
}

// Tree holds a search.
type Tree struct {
	// Low and High are the box of the node at hand, and Depth its distance from the root. A Depth of -1 is that of a
	// trial with all whole variables fixed.
	Low, High []float64
	Depth     int
	// Best is the best plan, and Upper its value, or infinity if there is none.
	Best  []float64
	Upper float64
	// Nodes counts those solved.
	Nodes int
	// Grain, if above zero, is a step by which all plans' values differ from the best one's.
	Grain float64
	// Arena, if set before Load, has the room for nodes, bases and cuts.
	Arena *arena.Arena

	whole      []int32
	relaxation Relaxation
	goal       Goal
	// floor is the least bound of all that was closed or left out, and active that of the node at hand.
	floor, active       float64
	rootLow, rootHigh   []float64
	savedLow, savedHigh []float64
	point               []float64
	// The root's bound, solution and reduced costs, and the cutoff at which they last tightened its box.
	rootBound, tightened float64
	rootPoint, rootSlope []float64
	nodes                nodes
	propagator
	pseudocosts
}

// Load readies the tree for variables of which some are whole, under linear rows that it may use to tighten bounds.
// low and high are the rows' sides. It allocates only for a problem larger than any before.
func (t *Tree) Load(variables int, whole []int32, rows *linalg.Matrix, low, high []float64) {
	t.whole = whole
	linalg.Resize(variables, &t.Low, &t.High, &t.Best, &t.rootLow, &t.rootHigh, &t.savedLow, &t.savedHigh, &t.point, &t.rootPoint, &t.rootSlope)
	t.nodes.allocate(t.Arena)
	t.load(variables, whole, rows, low, high)
	t.reset(variables)
	t.Upper, t.Grain = math.Inf(1), 0
}

// Offer takes a feasible plan if it is better than the best. Its whole variables must be nearly so.
func (t *Tree) Offer(x []float64, value float64) {
	if value < t.Upper {
		copy(t.Best, x)
		for _, j := range t.whole {
			t.Best[j] = math.Round(x[j]) + 0 // no negative zero
		}
		t.Upper = value
	}
}

// IsWhole reports whether a point's whole variables are so, up to rounding.
func (t *Tree) IsWhole(x []float64) bool {
	for _, j := range t.whole {
		if math.Abs(x[j]-math.Round(x[j])) > 1e-11*(1+math.Abs(x[j])) {
			return false
		}
	}
	return true
}

// Wanted is the gap that the goal allows beside a value.
func (t *Tree) Wanted(value float64) float64 {
	return max(t.goal.Relative*math.Abs(value), t.goal.Absolute)
}

// Cutoff is the bound from which a node is of no use.
func (t *Tree) Cutoff() float64 {
	if math.IsInf(t.Upper, 1) {
		return t.Upper
	}
	return t.Upper - max(t.Wanted(t.Upper), 0.999*t.Grain)
}

// Lower is the bound on all plans.
func (t *Tree) Lower() float64 {
	lower := min(t.floor, t.active, t.nodes.least(), t.Upper)
	if t.Grain > 0 && linalg.Finite(t.Upper-lower) {
		return t.Upper - t.Grain*math.Floor((t.Upper-lower)/t.Grain+5e-4)
	}
	return lower
}

// Begin forgets the best plan, and sets the box that Try and Solve work in.
func (t *Tree) Begin(r Relaxation, low, high []float64, goal Goal) {
	t.relaxation, t.goal, t.Upper, t.Nodes = r, goal, math.Inf(1), 0
	t.floor, t.active = math.Inf(1), math.Inf(-1)
	t.nodes.clear()
	copy(t.rootLow, low)
	copy(t.rootHigh, high)
	copy(t.Low, low)
	copy(t.High, high)
}

// Solve searches, and returns Solved once no node is left. There is no plan if Lower is then infinite.
func (t *Tree) Solve(monitor Monitor) Status {
	for current := t.nodes.root(); current != none; {
		if t.Nodes >= t.goal.Nodes || t.Upper < t.goal.Enough {
			t.active = t.nodes.list[current].lower
			return Halted
		}
		next, status := t.visit(current)
		if status == Unbounded || status == Halted {
			return status
		}
		t.Nodes++
		t.nodes.release(current)
		if current = t.next(next); current != none {
			t.active = t.nodes.list[current].lower
		} else {
			t.active = math.Inf(1)
		}
		if !monitor.Node(t) && current != none {
			return Halted
		}
	}
	return Solved
}

// next returns the child to dive into, or else an open node that the cutoff leaves.
func (t *Tree) next(child int32) int32 {
	cutoff := t.Cutoff()
	if child != none {
		least, lower := t.nodes.least(), t.nodes.list[child].lower
		if t.nodes.crowded() || lower <= least || lower <= least+diveShare*(cutoff-least) || math.IsInf(least, -1) {
			return child
		}
		t.nodes.push(child)
	}
	for {
		k := t.nodes.pop()
		if k == none || t.nodes.list[k].lower < cutoff {
			return k
		}
		t.floor = min(t.floor, t.nodes.list[k].lower)
		t.nodes.release(k)
	}
}

// visit solves a node and branches. It returns the child to dive into, if any.
func (t *Tree) visit(k int32) (child int32, _ Status) {
	n := &t.nodes.list[k]
	if t.active, t.Depth = n.lower, int(n.depth); !t.enter(k) {
		return none, Pruned
	}
	warm, _ := t.relaxation.(*Linear)
	if warm != nil && n.parent != none {
		warm.Restore(n.parent)
	}
	b := t.relaxation.Solve(t)
	if n.parent != none && b.Status == Solved {
		t.learn(n.variable, n.up, n.distance, b.Lower-t.nodes.list[n.parent].lower)
	}
	n.lower = max(n.lower, b.Lower)
	if t.active = n.lower; b.Status == Unbounded || b.Status == Halted {
		return none, b.Status
	}
	if b.Status != Pruned && n.lower < t.Cutoff() {
		if copy(t.point, t.relaxation.Point()); warm != nil {
			warm.Save(k)
		}
		if t.tighten(k, b); t.dueToRound() {
			if t.round(); warm != nil && n.lower < t.Cutoff() {
				warm.Restore(k)
				b.Status = max(b.Status, warm.Again(t))
			}
		}
	}
	if b.Status != Pruned && n.lower < t.Cutoff() {
		if j, lowers := t.choose(n.lower, b.Status == Solved); j != none {
			return t.split(k, j, lowers), Solved
		}
	}
	t.floor = min(t.floor, n.lower)
	return none, Pruned
}

// enter sets the box of a node, and reports whether its rows leave any point in it.
func (t *Tree) enter(k int32) bool {
	copy(t.Low, t.rootLow)
	copy(t.High, t.rootHigh)
	for ; t.nodes.list[k].parent != none; k = t.nodes.list[k].parent {
		n := &t.nodes.list[k]
		if n.up {
			t.Low[n.variable] = max(t.Low[n.variable], n.limit)
		} else {
			t.High[n.variable] = min(t.High[n.variable], n.limit)
		}
		if t.touch(n.variable); t.Low[n.variable] > t.High[n.variable] {
			t.forget()
			return false
		}
	}
	if t.Depth == 0 {
		t.touchAll()
	}
	ok := t.run(t.Low, t.High, false)
	if t.Depth == 0 {
		copy(t.rootLow, t.Low)
		copy(t.rootHigh, t.High)
	}
	return ok
}

// split makes the two children of a node, and returns the one to dive into. Where the memory is full it leaves the node
// unsearched, which the bound then shows.
func (t *Tree) split(k, j int32, lowers [2]float64) int32 {
	if !t.nodes.hasRoom() {
		t.floor = min(t.floor, t.nodes.list[k].lower)
		return none
	}
	value := max(t.Low[j], min(t.point[j], t.High[j]))
	below := min(math.Floor(value), t.High[j]-1)
	down := t.nodes.add(node{parent: k, variable: j, limit: below, distance: value - below, lower: lowers[0]})
	up := t.nodes.add(node{parent: k, variable: j, limit: below + 1, distance: below + 1 - value, lower: lowers[1], up: true})
	// Upwards tends to settle more, so it is taken from a smaller fraction than a half.
	if cutoff := t.Cutoff(); lowers[0] >= cutoff || lowers[1] < cutoff && value-below > 0.4 {
		down, up = up, down
	}
	t.nodes.push(up)
	return down
}
