package whole

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// All plans are tried before the first climb if there are at most fewPlans, or if their exact sums take at most
	// enumerationWork draws, with evaluationWork for each besides.
	fewPlans, enumerationWork, evaluationWork = 128, 1 << 26, 256
	// Up to fewWhole decisions, all pairs are moved together. Beyond, only the exchanges that their single moves make
	// promising, up to mostExchanges in a sweep.
	fewWhole, mostExchanges = 12, 2000
	// endless is a value at which a decision that still gains by growing is taken to have no limit.
	endless = 1 << 52
)

// neighbours climbs from a plan to better ones that differ by a unit in one or two decisions, on common scenarios. The
// model is evaluated at whole values only.
type neighbours struct {
	*Searcher
	// here is the plan's standing.
	here standing
	// singles has what each decision's move down and up adds to the objective, or NaN.
	singles            [][2]float64
	trial, multipliers []float64
	// least is the gain that a move must bring.
	least float64
	// While measuring, no move is taken. errors has the replicates' at the plan, and doubt is the most that a neighbour
	// may truly gain.
	measuring bool
	errors    [search.Replicates]float64
	doubt     float64
	halted    bool
}

// standing ranks plans: by their violation, and then by their objective.
type standing struct{ violation, value float64 }

func (b *neighbours) load() {
	linalg.Resize(len(b.Low), &b.trial)
	linalg.Resize(len(b.Rows), &b.multipliers)
	linalg.Resize(len(b.Whole), &b.singles)
	b.poseNearest()
}

func (b *neighbours) solve(relative float64, _ int) (float64, saa.Ending) {
	b.measuring, b.halted, b.least, b.doubt = false, false, 0, 0
	first := math.IsInf(b.value, 1)
	if first && !b.unrelaxed() && b.first != &b.programme && !b.given() {
		copy(b.plan, b.centre)
	} else if first && b.unrelaxed() {
		b.placeStart()
	}
	if end := b.nearest(); end != saa.Settled {
		return math.Inf(-1), end
	}
	b.here = standing{math.Inf(1), math.Inf(1)}
	copy(b.trial, b.plan)
	if b.try(); first {
		b.enumerate()
	}
	b.climb(relative)
	// A violated probability is flat far from where it holds, and mostly holds where all decisions are least or most.
	for _, corner := range [...][]float64{b.low, b.high} {
		if b.here.violation > 0 && !b.halted && b.jump(corner) {
			b.climb(relative)
		}
	}
	if b.value = b.here.value; b.here.violation > 0 {
		b.value = math.Inf(1)
	}
	switch {
	case b.runaway() >= 0:
		return math.Inf(-1), saa.Diverged
	case b.halted:
		return math.Inf(-1), saa.Halted
	case math.IsInf(b.here.value, 1):
		return math.Inf(-1), saa.Undefined
	case b.here.violation > 0:
		return math.Inf(-1), saa.Infeasible
	}
	return b.value - b.doubt, saa.Settled
}

// climb sweeps until no neighbour gains more than half of a share of the objective.
func (b *neighbours) climb(relative float64) {
	for moved := true; moved && !b.halted; {
		if b.least, b.doubt = relative*math.Abs(b.here.value)/2, 0; !linalg.Finite(b.least) {
			b.least = 0
		}
		moved = b.sweep() && b.runaway() < 0
	}
}

// runaway returns a whole decision of the plan that is endless, or -1.
func (s *Searcher) runaway() int {
	for _, i := range s.Whole {
		if math.Abs(s.plan[i]) >= endless && math.IsInf(s.high[i]-s.low[i], 1) {
			return int(i)
		}
	}
	return -1
}

// jump tries the plan with its whole decisions at a corner, as far as that is finite, and reports whether it was better.
func (b *neighbours) jump(corner []float64) bool {
	copy(b.trial, b.plan)
	for _, i := range b.Whole {
		if linalg.Finite(corner[i]) {
			b.trial[i] = corner[i]
		}
	}
	_, taken := b.try()
	return taken
}

func (b *neighbours) gap(onSample, _ float64) float64 {
	if !b.evaluatePinned(b.plan, true) {
		return math.Inf(1)
	}
	b.measureNoise(&b.errors)
	b.measuring, b.doubt = true, onSample
	if b.sweep(); b.halted {
		return math.Inf(1)
	}
	return b.doubt
}

// placeStart puts each decision that has no start in the middle of its range, if that is not vast.
func (b *neighbours) placeStart() {
	const vast = 1e6
	for i, low := range b.low {
		if width := b.high[i] - low; !b.started[i] && width < vast {
			b.plan[i] = low + width/2
		}
	}
}

// enumerate tries every plan, if they are few.
func (b *neighbours) enumerate() {
	plans := 1.0
	for _, i := range b.Whole {
		plans *= b.high[i] - b.low[i] + 1
	}
	exact := b.sample.Exact() && !b.mixed
	if work := evaluationWork + float64(b.sample.Scenarios())*float64(b.model.Facts().Work); plans > fewPlans && (!exact || plans*work > enumerationWork) {
		return
	}
	for k := 0; k < int(plans) && !b.halted; k++ {
		copy(b.trial, b.plan)
		rest := k
		for _, i := range b.Whole {
			values := int(b.high[i]-b.low[i]) + 1
			b.trial[i], rest = b.low[i]+float64(rest%values), rest/values
		}
		if b.admissible() {
			b.try()
		}
	}
	b.exhausted = exact && !b.halted
}

// sweep tries all neighbours, and reports whether it moved.
func (b *neighbours) sweep() (moved bool) {
	for k, i := range b.Whole {
		for side, sign := range [...]float64{-1, 1} {
			before := b.here.value
			value, taken := b.move(i, sign, i, 0)
			b.singles[k][side] = value - before
			for stride := 2.0; taken && stride <= endless; stride *= 2 {
				moved = true
				_, taken = b.move(i, sign*stride, i, 0)
			}
		}
	}
	if moved || b.halted {
		return moved
	}
	few, tried := len(b.Whole) <= fewWhole, 0
	for k, i := range b.Whole {
		for l, j := range b.Whole {
			for _, signs := range [...][2]float64{{1, -1}, {1, 1}, {-1, -1}} {
				up, down := b.singles[k][1], b.singles[l][0]
				exchange := signs[0] != signs[1]
				if i == j || !exchange && (!few || i > j) || !few && b.here.violation == 0 && up+down > (math.Abs(up)+math.Abs(down))/4 {
					continue
				}
				value, taken := b.move(i, signs[0], j, signs[1])
				if !math.IsNaN(value) {
					tried++
				}
				if moved = moved || taken; b.halted || tried == mostExchanges {
					return moved
				}
			}
		}
	}
	return moved
}

// move tries the plan with two decisions changed. It returns the objective there, or NaN if that was not evaluated. A
// single move is evaluated even if it breaks a linear row, to tell which exchanges promise.
func (b *neighbours) move(i int32, by float64, j int32, other float64) (value float64, taken bool) {
	copy(b.trial, b.plan)
	b.trial[i] += by
	b.trial[j] += other
	if b.halted || b.trial[i] < b.low[i] || b.trial[i] > b.high[i] || b.trial[j] < b.low[j] || b.trial[j] > b.high[j] {
		return math.NaN(), false
	}
	if b.admissible() {
		return b.try()
	}
	if i != j || b.mixed || len(b.Whole) <= fewWhole || !b.sample.Affordable() || !b.evaluatePinned(b.trial, false) {
		return math.NaN(), false
	}
	return b.at.F, false
}

// admissible reports whether the trial meets the linear rows that hold only whole decisions.
func (b *neighbours) admissible() bool {
	b.Constrain(b.trial, b.at)
	for row, r := range b.Rows {
		if r.Form != model.Linear || b.excess(row, b.at.C[row], b.trial) == 0 {
			continue
		}
		columns, _ := b.row(row, b.at.J)
		fixed := true
		for _, i := range columns {
			fixed = fixed && (b.isWhole[i] || b.low[i] == b.high[i])
		}
		if fixed {
			return false
		}
	}
	return true
}

func (b *neighbours) evaluatePinned(x []float64, derive bool) bool {
	b.pin(x) // differences then leave the whole decisions alone
	defer b.unpin()
	return b.evaluate(x, derive)
}

// try completes and evaluates the trial, and takes it if it stands better.
func (b *neighbours) try() (value float64, taken bool) {
	if b.mixed {
		if out := b.complete(b.trial, b.multipliers, continuousShare*b.accuracy()); out.Ending == search.Undefined {
			return math.NaN(), false
		}
	}
	if b.halted = !b.sample.Affordable(); b.halted || !b.evaluatePinned(b.trial, b.measuring) {
		return math.NaN(), false
	}
	there := standing{0, b.at.F}
	for row, c := range b.at.C {
		// The continuous search has judged the rows of a mixed plan on samples of its own.
		if excess := b.excess(row, c, b.trial); excess > 0 && (!b.mixed || b.Rows[row].Form != model.Statistical || b.model.Final().Violated >= 0) {
			there.violation += excess / b.model.RowScale(row, b.trial, b.at.J)
		}
	}
	if b.measuring {
		b.weigh(there)
		return there.value, false
	}
	if taken = there.violation < b.here.violation || there.violation == b.here.violation && there.value < b.here.value-b.least; taken {
		copy(b.plan, b.trial)
		if b.here, b.nodes = there, b.nodes+1; there.violation == 0 {
			b.value = there.value
		}
		b.halted = !b.report(b.plan, b.value, math.NaN())
	} else if there.violation == 0 {
		b.doubt = max(b.doubt, b.here.value-there.value)
	}
	return there.value, taken
}

// weigh notes what a neighbour may truly gain, unless it surely violates a row.
func (b *neighbours) weigh(there standing) {
	var errors [search.Replicates]float64
	b.measureNoise(&errors)
	for row, c := range b.at.C {
		if b.Rows[row].Equal {
			c = math.Abs(c)
		}
		if there.violation > 0 && b.excess(row, max(c-standardErrors*b.rowNoise[row], 0), b.trial) > 0 {
			return
		}
	}
	linalg.Axpy(-1, b.errors[:], errors[:])
	b.doubt = max(b.doubt, b.here.value-there.value+standardErrors*math.Sqrt(linalg.Dot(errors[:], errors[:])/search.Replicates))
}

// poseNearest loads the programme of the whole point within the linear rows that is nearest to the plan. A further
// column for each whole decision is at least its distance.
func (b *neighbours) poseNearest() {
	l, n := &b.lp, len(b.Low)
	b.poseLinearRows(len(b.Whole))
	for k, i := range b.Whole {
		l.Cost[n+k], l.Low[n+k] = 1/l.Size[i], 0
		for _, sign := range [...]float64{1, -1} {
			l.Rows.Add(i, sign)
			l.Rows.Add(int32(n+k), -1)
			b.endRow(math.Inf(-1), sign*b.plan[i])
		}
	}
	l.Load(&b.tree, b.Whole, b.halt)
}

// nearest makes the plan whole, within the linear rows.
func (b *neighbours) nearest() saa.Ending {
	copy(b.trial, b.plan)
	b.round(b.trial)
	b.Constrain(b.trial, b.at)
	holds := true
	for row, r := range b.Rows {
		holds = holds && (r.Form != model.Linear || b.excess(row, b.at.C[row], b.trial) == 0)
	}
	if holds {
		copy(b.plan, b.trial)
		return saa.Settled
	}
	b.poseNearest()
	t, columns := &b.tree, len(b.lp.Cost)
	goal := b.goal(0.2, math.MaxInt)
	goal.Enough = math.MaxFloat64 // any plan will do
	t.Begin(&b.lp, b.lp.Low[:columns], b.lp.High[:columns], goal)
	t.Solve(b.Searcher)
	switch copy(b.plan, b.trial); {
	case linalg.Finite(t.Upper):
		copy(b.plan, t.Best)
		return saa.Settled
	case math.IsInf(t.Lower(), 1):
		return saa.Infeasible
	}
	return saa.Halted
}
