package branch

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
)

const (
	// The bases of so many nodes are kept, within so many bytes. Other nodes start from whatever basis there is.
	maxBases, basisMemory = 1 << 15, 1 << 22
	// rayLength is how far out on a ray the point of an unbounded programme lies, in sizes.
	rayLength = 1e9
	// probePivots bounds the pivots that try one branch.
	probePivots = 30
	// cutEntries bounds the entries of all cuts, and so their memory.
	cutEntries = 1 << 20
)

// Separator knows constraints and costs that a linear programme only approximates from outside.
type Separator interface {
	// Separate looks at a solution, in a node's given round. It adds cuts that the point violates, and offers the tree any
	// whole plan that it finds feasible. It reports whether to solve again, and otherwise the node's status.
	Separate(t *Tree, l *Linear, round int) (again bool, _ Status)
}

// Linear is a linear programme as a Relaxation, with cuts that hold in the whole tree. It starts warm, and has reduced costs.
type Linear struct {
	simplex.Programme
	// Constant is added to the objective.
	Constant float64
	// Separator is nil where the programme is the whole problem. With one, the programme must give its sizes.
	Separator Separator
	// Open tells the Separator that the programme is unbounded, and that its point lies far out on a ray.
	Open bool
	// Work counts the rough multiplications so far.
	Work float64

	lp    simplex.Solver
	x     []float64
	whole []int32
	// impossible says that some row can take no value between its sides.
	impossible bool
	// cuts has the rows that were added. idle counts, for each, the solves in a row that it did not bind.
	cuts    linalg.Matrix
	idle    []int32
	maxCuts int
	// A basis is good for the rows as they were in its epoch. current is the node whose basis the solver holds.
	// The nodes numbered below based have room for one.
	based         int
	bases, probed []byte
	epochs        []int32
	epoch         int32
	current       int32
	gomory
}

// Load takes the programme, and readies a tree for it. It tightens the programme's bounds and coefficients.
func (l *Linear) Load(t *Tree, whole []int32, halt func() bool) {
	n := len(l.Cost)
	t.Load(n, whole, &l.Rows, l.Low[n:], l.High[n:])
	l.whole, l.maxCuts = whole, max(16, min(4*n+60, cutEntries/n))
	l.impossible = false
	l.presolve(t)
	if l.Separator == nil {
		t.Grain = l.costGrain(t)
	}
	l.lp.Load(&l.Programme, simplex.Room{Rows: l.maxCuts, Entries: l.maxCuts * n, Arena: t.Arena})
	l.lp.Halt = halt
	linalg.Resize(n, &l.x)
	linalg.Resize(l.maxCuts, &l.idle)
	l.cuts.Reserve(t.Arena, l.maxCuts, l.maxCuts*n)
	size := simplex.BasisSize(len(l.Low) + l.maxCuts)
	linalg.Resize(size, &l.probed)
	l.based = min(maxBases, basisMemory/size)
	l.epochs, l.bases = arena.Lengthen(t.Arena, l.epochs, maxBases)[:0], arena.Lengthen(t.Arena, l.bases, basisMemory)
	l.idle, l.epoch, l.current = l.idle[:0], l.epoch+1, none
	l.allocate(n)
}

// Point implements Relaxation.
func (l *Linear) Point() []float64 { return l.x }

// Objective is the value at Point.
func (l *Linear) Objective() float64 { return l.lp.Objective() + l.Constant }

// Dual is the slope of the latest optimum in the side of one of the programme's rows.
func (l *Linear) Dual(row int) float64 { return l.lp.Reduced(len(l.x) + row) }

// Solve implements Relaxation.
func (l *Linear) Solve(t *Tree) Bound {
	lower := math.Inf(-1)
	for round := 0; ; round++ {
		b := l.solve(t)
		if l.Open = b.Status == Unbounded && l.Separator != nil; l.Open {
			l.followRay()
		}
		if b.Lower = max(b.Lower, lower); b.Status != Solved && !l.Open {
			return b
		}
		again := false
		switch lower = b.Lower; {
		case l.Separator != nil:
			again, b.Status = l.Separator.Separate(t, l, round)
		case t.IsWhole(l.x):
			t.Offer(l.x, lower)
		case t.Depth == 0:
			again = l.cutRoot(t, round, lower)
		}
		if b.Status == Exhausted {
			return Bound{Pruned, math.Inf(1)}
		} else if !again {
			return b
		}
	}
}

func (l *Linear) followRay() {
	ray, longest := l.lp.Ray(), 0.0
	for _, e := range ray {
		if int(e.Variable) < len(l.x) {
			longest = max(longest, math.Abs(e.Value)/l.Size[e.Variable])
		}
	}
	for _, e := range ray {
		if int(e.Variable) < len(l.x) {
			l.x[e.Variable] += rayLength / longest * e.Value
		}
	}
}

// Relax solves the root with no cuts, for its bound and its duals.
func (l *Linear) Relax(t *Tree) Bound { return l.solve(t) }

// Again solves a restored node once more, with no new cuts.
func (l *Linear) Again(t *Tree) Status {
	if l.solve(t).Status != Solved {
		return Undecided
	}
	return Solved
}

// solve optimises within the tree's box.
func (l *Linear) solve(t *Tree) Bound {
	if l.impossible {
		return Bound{Pruned, math.Inf(1)}
	}
	for j := range l.x {
		if low, high := l.lp.Bounds(j); low != t.Low[j] || high != t.High[j] {
			l.lp.SetBounds(j, t.Low[j], t.High[j])
		}
	}
	l.current = none
	b := l.run(t, math.MaxInt)
	if b.Status == Undecided { // a fresh basis often mends what rounding spoiled
		l.lp.Reset()
		b = l.run(t, math.MaxInt)
	}
	for j := range l.x {
		l.x[j] = max(t.Low[j], min(l.lp.Value(j), t.High[j]))
	}
	for k := range l.idle {
		if l.idle[k]++; l.lp.State(len(l.Low)+k) != simplex.Basic {
			l.idle[k] = 0
		}
	}
	return b
}

func (l *Linear) run(t *Tree, pivots int) Bound {
	l.lp.Cutoff, l.lp.Limit = t.Cutoff()-l.Constant, min(pivots, 1000+50*(len(l.Low)+len(l.idle)))
	status, b := l.lp.Solve(), Bound{Undecided, math.Inf(-1)}
	l.Work += float64(l.lp.Pivots+4) * float64(100+len(l.Low)+(len(l.Rows.Column)+len(l.cuts.Column))/4)
	switch status {
	case simplex.Optimal:
		return Bound{Solved, l.Objective()}
	case simplex.CutOff:
		return Bound{Pruned, l.Objective()}
	case simplex.Infeasible:
		return Bound{Pruned, math.Inf(1)}
	case simplex.Unbounded:
		b.Status = Unbounded
	case simplex.Stopped:
		if l.lp.Bounding() {
			b.Lower = l.Objective()
		}
		if l.lp.Halt != nil && l.lp.Halt() {
			b.Status = Halted
		}
	}
	return b
}

// Probe returns a bound for the node with other limits on one variable, and leaves the node as it was.
func (l *Linear) Probe(t *Tree, j int32, low, high float64) float64 {
	l.lp.Anchor()
	l.lp.SetBounds(int(j), low, high)
	b := l.run(t, probePivots)
	l.lp.SetBounds(int(j), t.Low[j], t.High[j])
	l.lp.Return()
	return b.Lower
}

// Reduced is a lower bound on the slope of the node's bound as a variable leaves the end of its range.
func (l *Linear) Reduced(j int32) float64 { return l.lp.Reduced(int(j)) }

func (l *Linear) basis(node int32) []byte { return l.bases[int(node)*len(l.probed):][:len(l.probed)] }

// Save keeps the basis of a node that was just solved.
func (l *Linear) Save(node int32) {
	if l.current = node; int(node) < l.based {
		for len(l.epochs) <= int(node) {
			l.epochs = append(l.epochs, none)
		}
		l.lp.Save(l.basis(node))
		l.epochs[node] = l.epoch
	}
}

// Restore returns to a node's basis, if that is still kept.
func (l *Linear) Restore(node int32) {
	if node != l.current && int(node) < len(l.epochs) && l.epochs[node] == l.epoch {
		l.lp.Restore(l.basis(node))
	}
}

// AddCut adds the row values'x <= side, with zeros left out. It reports whether there was room.
func (l *Linear) AddCut(values []float64, side float64) bool {
	for _, age := range [...]int32{8, 1} {
		if len(l.idle) == l.maxCuts {
			l.Prune(age)
		}
	}
	if len(l.idle) == l.maxCuts {
		return false
	}
	for j, value := range values {
		if value != 0 {
			l.cuts.Add(int32(j), value)
		}
	}
	l.cuts.EndRow()
	l.idle = append(l.idle, 0)
	columns, entries := l.cuts.Row(len(l.idle) - 1)
	return l.lp.AddRow(columns, entries, math.Inf(-1), side)
}

// Cuts counts those in the programme.
func (l *Linear) Cuts() int { return len(l.idle) }

// Prune drops the cuts that have not bound for so many solves.
func (l *Linear) Prune(age int32) {
	first := l.Rows.Rows()
	l.lp.DropRows(func(row int) bool {
		drop := row >= first && l.idle[row-first] >= age
		if drop {
			l.idle[row-first] = none
		}
		return drop
	})
	c, kept, entries := &l.cuts, 0, int32(0)
	for k, idle := range l.idle {
		if from, to := c.Start[k], c.Start[k+1]; idle != none {
			copy(c.Column[entries:], c.Column[from:to])
			copy(c.Value[entries:], c.Value[from:to])
			c.Start[kept], l.idle[kept] = entries, idle
			kept, entries = kept+1, entries+to-from
		}
	}
	if kept < len(l.idle) {
		l.epoch++
	}
	l.idle, c.Start, c.Column, c.Value = l.idle[:kept], append(c.Start[:kept], entries), c.Column[:entries], c.Value[:entries]
}
