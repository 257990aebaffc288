package recourse

import (
	"errors"
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
	"github.com/sqgc/sqgc/runtime/vec"
)

// huge stands for an infinite bound among the data, since zero times it must be zero.
const huge = 1e100

// Instance is a programme on one thread.
type Instance struct {
	*Programme
	w      *Worker
	number int
	solver simplex.Solver
	// next is the input to put in or to read the slope of.
	next int
	// slopes has the slope of the turned value in each moving datum, and solution the columns where reports read them.
	slopes, solution []vec.Block
	// anchored says that the solver's anchor is this block's, and primed that it has the data that all lanes share.
	anchored, primed bool
}

// Unbounded is the error of a programme whose objective improves without limit.
type Unbounded struct {
	Programme int
	Column    int32
	Falls     bool
}

func (*Unbounded) Error() string { return "a recourse block is unbounded" }

var errStalled = errors.New("rounding keeps the simplex method from solving a recourse block; bring the sizes of its numbers closer together")

func exceeding(a *vec.Block, level float64) uint64 { return kernel.Exceeding(a, level) }

// Put takes the next varying number.
func (in *Instance) Put(x *vec.Block) {
	input := &in.inputs[in.next]
	if to := &in.w.values[input.datum]; input.first {
		vec.Affine(to, x, input.factor, in.data[input.datum].base)
	} else {
		vec.AddScaled(to, to, x, input.factor)
	}
	in.next++
}

// PutNumber takes the next varying number, where it is the same in all scenarios.
func (in *Instance) PutNumber(x float64) {
	vec.Fill(&in.w.scratch[0], x)
	in.Put(&in.w.scratch[0])
}

// Next moves on to a varying number, and reports whether decisions move it.
func (in *Instance) Next() bool {
	in.next++
	return in.inputs[in.next-1].moves
}

// Adjoint writes the adjoint of that number, given the value's.
func (in *Instance) Adjoint(dst, adjoint *vec.Block) {
	input := &in.inputs[in.next-1]
	factor := input.factor
	if in.w.stage.Conflict == nil {
		factor *= in.sign
	}
	vec.Chain(dst, adjoint, &in.slopes[in.data[input.datum].slope])
	vec.Affine(dst, dst, factor, 0)
}

// Column returns the solution at an offset in a var. It must not be written to.
func (in *Instance) Column(variable, at int) *vec.Block {
	return &in.solution[int(in.families[variable])+at]
}

// Solve writes the optimal value in each scenario, once all numbers are put in. Where there is no solution it notes a
// conflict, and writes a lower bound that holds wherever there is one.
func (in *Instance) Solve(value *vec.Block) {
	w, pass := in.w, &in.w.stage.Pass
	defined := in.survey()
	switch {
	case pass.Use == Tracing:
		in.trace(value)
		return
	case pass.Conflict != nil:
		in.prove(pass.Conflict, value)
		return
	case !defined:
		vec.Fill(value, math.NaN())
		return
	}
	in.anchored, in.primed = false, false
	solutions := pass.Solutions && w.stage.reported[in.number]
	switch shelf := w.stage.bank.shelf(&w.kept, w.shelf, in.number); {
	case pass.Use == Searching && shelf != nil:
		in.solveKept(shelf, value, solutions)
	case pass.Use == Estimating && !solutions:
		in.solveRemembered(value)
	default:
		in.solveLanes(w.live, nil, value, solutions)
	}
	in.fillIdle(value, solutions)
	if in.sign < 0 {
		vec.Neg(value, value)
	}
}

// survey finds what each datum spans, and reports whether all are numbers that the programme can take.
func (in *Instance) survey() bool {
	w, defined := in.w, true
	w.varying = w.varying[:0]
	for k, d := range in.data {
		x := &w.values[k]
		low, high := vec.Smallest(x), vec.Largest(x)
		if !(low > -huge && high < huge) {
			defined = defined && (d.role == lowBound && high < huge || d.role == highBound && low > -huge)
			vec.MinScalar(x, x, huge)
			vec.MaxScalar(x, x, -huge)
		}
		if w.ranges[k] = (span{min(max(-low, high), huge), low == high}); low != high {
			w.varying = append(w.varying, int32(k))
		}
	}
	return defined
}

// trace gives the varying coefficients their typical sizes, for the scaling.
func (in *Instance) trace(value *vec.Block) {
	for k, d := range in.data {
		if size := in.w.ranges[k].size; d.role == coefficient && size < huge {
			in.lp.Rows.Value[d.entry] = size
		}
	}
	vec.Fill(value, 1)
}

// fillIdle copies a solved lane to those with no weight, so that what is computed from them stays a number.
func (in *Instance) fillIdle(value *vec.Block, solutions bool) {
	live := in.w.live
	from := bits.TrailingZeros64(live) % vec.Size
	for idle := ^live; idle != 0; idle &= idle - 1 {
		lane := bits.TrailingZeros64(idle)
		value[lane] = value[from]
		for j := 0; solutions && j < len(in.solution); j++ {
			in.solution[j][lane] = in.solution[j][from]
		}
	}
}

// solveLanes solves some scenarios, from their own bases if they have a shelf. It returns those that took the simplex
// method, and those that are infeasible.
func (in *Instance) solveLanes(open uint64, kept *shelf, value *vec.Block, solutions bool) (pivoted, failed uint64) {
	w := in.w
	known := &w.part.programmes[in.number].bases
	bunching := !solutions && known.usable(in)
	if bunching {
		open = known.cover(in, open, value)
	}
	for open != 0 {
		lane := bits.TrailingZeros64(open)
		open, pivoted = open&(open-1), pivoted|1<<lane
		status := in.solveLane(lane, kept)
		if status > simplex.Infeasible {
			in.giveUp(status)
			vec.Fill(value, math.NaN())
			return pivoted, AllLanes
		}
		in.read(lane, value, solutions)
		if status == simplex.Infeasible {
			failed |= 1 << lane
			in.noteConflict(lane)
		} else if bunching {
			open = known.learn(in, open, value)
		}
	}
	return pivoted, failed
}

func (in *Instance) solveLane(lane int, kept *shelf) simplex.Status {
	s, w := &in.solver, in.w
	if !in.primed {
		for k := range in.data {
			in.set(int32(k), w.values[k][0])
		}
		in.primed = true
	}
	basis := kept.basis(lane)
	if basis != nil && kept.based>>lane&1 != 0 {
		s.Restore(basis)
	} else if in.anchored {
		s.Return()
	} else {
		in.anchor()
	}
	for _, k := range w.varying {
		in.set(k, w.values[k][lane])
	}
	status := in.solve()
	if basis != nil && status <= simplex.Infeasible {
		s.Save(basis)
		kept.based |= 1 << lane
	}
	return status
}

// solve runs the simplex method, and once more from scratch if the start led it astray.
func (in *Instance) solve() simplex.Status {
	s := &in.solver
	status := s.Solve()
	if status == simplex.Stalled || status == simplex.Unbounded {
		s.Reset()
		status, in.anchored = s.Solve(), false
	}
	work := in.work() / 4 * (1 + s.Pivots/8)
	in.w.part.Work += work
	in.w.part.CutWork += 1 + len(in.moving)
	in.w.host.Spent(work)
	return status
}

// anchor solves the block's mean scenario, which is the start for those that have no basis of their own. A part's
// first is solved from scratch. Among tied bases that gives a sparse one, from which a scenario is solved several times
// faster than from one that has wandered.
func (in *Instance) anchor() {
	s, w := &in.solver, in.w
	own := &w.part.programmes[in.number]
	if s.Reset(); own.known {
		s.Restore(own.basis)
	}
	for _, k := range w.varying {
		sum := 0.0
		for live := w.live; live != 0; live &= live - 1 {
			sum += w.values[k][bits.TrailingZeros64(live)]
		}
		in.set(k, sum/float64(bits.OnesCount64(w.live)))
	}
	if in.solve() > simplex.Infeasible {
		s.Reset()
	}
	if s.Anchor(); !own.known || w.stage.Use == Passing {
		s.Save(own.basis)
	}
	own.known, in.anchored = true, true
}

func (in *Instance) set(k int32, value float64) {
	switch d, s := &in.data[k], &in.solver; d.role {
	case offset:
	case cost:
		s.SetCost(int(d.variable), value)
	case coefficient:
		s.SetEntry(int(d.row), int(d.entry), value)
	default:
		if math.Abs(value) >= huge/(2*vec.Size) {
			value *= math.Inf(1)
		}
		low, high := s.Bounds(int(d.variable))
		low, high = d.role.bounds(value, low, high)
		s.SetBounds(int(d.variable), low, high)
	}
}

// read takes a lane's value and slopes from the solver.
func (in *Instance) read(lane int, value *vec.Block, solutions bool) {
	s := &in.solver
	value[lane] = s.Objective() + in.constant
	if k := in.offsetDatum; k >= 0 {
		value[lane] += in.w.values[k][lane]
	}
	for at, k := range in.moving {
		in.slopes[at][lane] = in.slope(&in.data[k])
	}
	for j := 0; solutions && j < len(in.solution); j++ {
		in.solution[j][lane] = s.Value(j)
	}
}

// slope is that of the solver's objective in a datum.
func (in *Instance) slope(d *datum) float64 {
	s, j := &in.solver, int(d.variable)
	switch {
	case d.role == offset:
		return 1
	case d.role == cost:
		return s.Value(j)
	case d.role == coefficient:
		return -s.Reduced(s.Columns()+int(d.row)) * s.Value(j)
	case d.role == bothBounds || (d.role == highBound) == (s.State(j) == simplex.AtHigh):
		return s.Reduced(j)
	}
	return 0
}

func (in *Instance) giveUp(status simplex.Status) {
	switch host := in.w.host; status {
	case simplex.Unbounded:
		fault := &Unbounded{Programme: in.number}
		largest := 0.0
		for _, e := range in.solver.Ray() { // the column that gains most
			if j := int(e.Variable); j < len(in.lp.Cost) && -e.Value*in.solver.Cost(j) > largest {
				fault.Column, fault.Falls, largest = e.Variable, e.Value < 0, -e.Value*in.solver.Cost(j)
			}
		}
		host.Fail(fault)
	case simplex.Stopped:
		host.Spent(math.MaxInt32)
	default:
		host.Fail(errStalled)
	}
}

// affine sets dst to a constant plus the data times their weights, and returns the size of its terms.
func (w *Worker) affine(dst *vec.Block, constant float64, data []int32, weights []float64) (terms float64) {
	terms = math.Abs(constant)
	for e, k := range data {
		if terms += math.Abs(weights[e]) * w.ranges[k].size; w.ranges[k].constant {
			constant += weights[e] * w.values[k][0]
		}
	}
	filled := false
	for e, k := range data {
		switch {
		case w.ranges[k].constant:
		case filled:
			vec.AddScaled(dst, dst, &w.values[k], weights[e])
		default:
			vec.Affine(dst, &w.values[k], weights[e], constant)
			filled = true
		}
	}
	if !filled {
		vec.Fill(dst, constant)
	}
	return terms
}
