package whole

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/branch"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// student is the one-sided 95% point of Student's t for the replicates.
	student = 1.9
	// farthest is the most sizes that a first query lies from its centre.
	farthest = 30
	// progressShare is the share of the way to the cutoff that a round of cuts must gain to be followed by another.
	progressShare = 0.1
	// mostPooled bounds the rounds in which a fractional node takes cuts from the pool.
	mostPooled = 12
)

// outer bounds nodes by a linear programme of tangents, whose last column stands for the objective (Duran and Grossmann
// 1986; Quesada and Grossmann 1992). It needs only values and gradients.
type outer struct {
	*Searcher
	pool pool
	// view is that of the pool which the present tree solves, and scenarios the size of the sample that the pool is for.
	view, scenarios int
	// query is the point evaluated, and anchor the best one that has the present whole values.
	query, anchor, cut []float64
	// Their values are on the view, as is that of the relaxation's solution.
	anchorValue, centreValue float64
	// evaluations counts those at the present node, and before is its bound at the last of them.
	evaluations int
	before      float64
	// fresh lists the tangents of the latest evaluation.
	fresh []int
}

func (o *outer) load() {
	n := len(o.Low)
	linalg.Resize(n+1, &o.query, &o.anchor, &o.cut)
	linalg.Resize(len(o.Rows)+1, &o.fresh)
	o.pool.reset(n, o.model.Facts().Outcomes == 0)
	o.scenarios = 0
	o.pose(1)
}

// pose loads a programme with no cuts, for an objective of about a size.
func (o *outer) pose(size float64) {
	n := len(o.Low)
	o.poseLinearRows(1)
	o.lp.Cost[n], o.lp.Size[n], o.lp.Separator = 1, size, o
	o.lp.Load(&o.tree, o.Whole, o.halt)
}

// begin readies a tree on a view, with the tangents at the relaxation's solution.
func (o *outer) begin(view int, goal branch.Goal) bool {
	n := len(o.Low)
	o.view, o.anchorValue = view, math.Inf(1)
	copy(o.query, o.centre)
	if !o.sample.Affordable() || !o.record(o.query) {
		return false
	}
	o.centreValue = o.at.F
	size := math.Abs(o.at.F) + linalg.AbsDot(o.at.G, o.centre)
	if size == 0 {
		size = 1
	}
	o.pose(size)
	goal.Absolute = max(goal.Absolute, 1e-10*size)
	o.tree.Begin(&o.lp, o.lp.Low[:n+1], o.lp.High[:n+1], goal)
	for _, k := range o.fresh {
		o.addCut(k)
	}
	return true
}

func (o *outer) solve(relative float64, nodes int) (float64, saa.Ending) {
	if o.nodes == 0 || o.scenarios != o.sample.Scenarios() || o.model.Tails().Changed || math.IsInf(o.value, 1) {
		o.pool.reset(len(o.Low), o.model.Facts().Outcomes == 0)
	}
	o.scenarios = o.sample.Scenarios()
	seeded := o.given() || o.nodes > 0
	if o.value = math.Inf(1); !o.begin(wholeSample, o.goal(relative, nodes)) {
		return math.Inf(-1), saa.Halted
	}
	if copy(o.query, o.plan); seeded {
		if o.record(o.query) && o.holds(o.query) {
			o.tree.Offer(o.query, o.at.F)
		}
		o.tree.Try(o.query)
	}
	return o.conclude()
}

// gap solves each replicate alone. The mean of the plan's gaps on those lies above its true gap (Mak, Morton and Wood 1999).
func (o *outer) gap(onSample, enough float64) float64 {
	var values [search.Replicates]float64
	if !o.evaluate(o.plan, true) {
		return math.Inf(1)
	}
	o.measureNoise(&values)
	sum, squares, wanted := 0.0, 0.0, max(onSample, sampledShare*o.accuracy()*math.Abs(o.value))
	for r, deviation := range values {
		value := o.value + replicateScale*deviation
		// A replicate whose gap is large need not be solved closely.
		goal := branch.Goal{Absolute: max(wanted, sum/float64(8*r+1)), Nodes: math.MaxInt, Enough: value - search.Replicates*enough}
		if !o.begin(1+r, goal) {
			return math.Inf(1)
		}
		copy(o.query, o.plan)
		o.tree.Offer(o.query, value)
		if o.tree.Solve(o.Searcher); o.tree.Upper < goal.Enough {
			return 2 * enough
		}
		gap := value - o.tree.Lower()
		if sum, squares = sum+gap, squares+gap*gap; sum > search.Replicates*enough || math.IsNaN(sum) {
			return sum / float64(r+1)
		}
	}
	mean := sum / search.Replicates
	return max(onSample, mean+student*math.Sqrt(max(squares/search.Replicates-mean*mean, 0)/(search.Replicates-1)))
}

// record evaluates a point and pools its tangents: the objective's, and those of rows that are violated or nearly so.
// It reports whether the model is defined there.
func (o *outer) record(x []float64) bool {
	n, p := len(o.Low), &o.pool
	o.work += 4 * float64(o.sample.Scenarios()) * float64(o.model.Facts().Work)
	if x = x[:n]; !o.evaluate(x, true) || !linalg.Finite(linalg.Dot(o.at.G, o.at.G)+linalg.Dot(o.at.J, o.at.J)) {
		return false
	}
	o.fresh = append(o.fresh[:0], p.claim(ofObjective, 0))
	for row, r := range o.Rows {
		if r.Form != model.Linear && !r.Equal && len(o.fresh) <= len(p.planes)/(4*p.views*(n+1)) &&
			(o.at.C[row] > -0.02*o.model.RowScale(row, x, o.at.J) || o.view != wholeSample && r.Form == model.Statistical) {
			o.fresh = append(o.fresh, p.claim(row, o.allowance(row, x)))
		}
	}
	for view := range p.views {
		from, factor := o.at, 1.0
		if view != wholeSample {
			o.model.Deviation(view-1, o.deviation)
			from, factor = o.deviation, replicateScale
		}
		for _, k := range o.fresh {
			plane := p.plane(k, view)
			if clear(plane); view != wholeSample {
				copy(plane, p.plane(k, wholeSample))
			}
			if row := p.tangents[k].row; row == ofObjective {
				linalg.Axpy(factor, from.G, plane)
				plane[n] += factor * (from.F - linalg.Dot(from.G, x))
			} else {
				columns, values := o.row(row, from.J)
				linalg.SparseAxpy(factor, columns, values, plane)
				plane[n] += factor * (from.C[row] - linalg.SparseDot(columns, values, x))
			}
		}
	}
	if o.view != wholeSample { // the functions become those of the view
		o.model.Deviation(o.view-1, o.deviation)
		o.at.F += replicateScale * o.deviation.F
		linalg.Axpy(replicateScale, o.deviation.C, o.at.C)
	}
	return true
}

// holds reports whether the point last recorded is a feasible plan.
func (o *outer) holds(x []float64) bool { return o.tree.IsWhole(x) && o.feasible(x[:len(o.Low)]) }

// violation is how far a tangent cuts a point off, in units of what calls for no cut.
func (o *outer) violation(k int, x []float64) float64 {
	t, n := o.pool.tangents[k], len(o.Low)
	value := o.pool.at(k, o.view, x)
	if t.row != ofObjective {
		return value / max(t.allowed/2, 1e-300)
	}
	return (value - x[n]) / (o.tree.Wanted(min(value, o.tree.Upper))/8 + 1e-12*math.Abs(x[n]))
}

func (o *outer) addCut(k int) bool {
	p, n := &o.pool, len(o.Low)
	p.clock++
	p.tangents[k].used = p.clock
	copy(o.cut, p.plane(k, o.view))
	side := -o.cut[n]
	if o.cut[n] = 0; p.tangents[k].row == ofObjective {
		o.cut[n] = -1
	}
	return o.lp.AddCut(o.cut, side)
}

// reuse adds the pool's most violated tangent of the objective, and that of the rows. It reports whether there was any.
func (o *outer) reuse(x []float64) (added bool) {
	best, worst := [2]int{}, [2]float64{1, 1}
	for k, t := range o.pool.tangents {
		kind := min(t.row+1, 1)
		if v := o.violation(k, x); v > worst[kind] {
			best[kind], worst[kind] = k, v
		}
	}
	o.work += float64(len(o.pool.tangents) * len(x))
	for kind, k := range best {
		added = worst[kind] > 1 && o.addCut(k) || added
	}
	return added
}

// Separate implements branch.Separator.
func (o *outer) Separate(t *branch.Tree, l *branch.Linear, round int) (again bool, _ branch.Status) {
	x, n := l.Point(), len(o.Low)
	if round == 0 {
		if o.evaluations, o.before = 0, math.Inf(-1); l.Cuts() > 10+2*n {
			l.Prune(4)
		}
	}
	whole := !l.Open && t.IsWhole(x)
	if round > 1000+100*(n-len(o.Whole)) {
		return false, branch.Undecided
	}
	if (whole || l.Open || t.Depth == 0 || round < mostPooled) && o.reuse(x) {
		return true, branch.Solved
	}
	if !whole && !l.Open && !o.worthCutting(t, x[n]) {
		return false, branch.Solved
	}
	o.evaluations, o.before = o.evaluations+1, x[n]
	from, share := o.centreFor(t, x, whole)
	for ; ; share = min(4*share, 1) {
		if !o.sample.Affordable() {
			return false, branch.Halted
		}
		for i := range n {
			o.query[i] = max(t.Low[i], min(from[i]+share*(x[i]-from[i]), t.High[i]))
			if share == 1 || whole && o.isWhole[i] {
				o.query[i] = x[i]
			}
		}
		if whole {
			o.round(o.query)
		}
		if !o.record(o.query) {
			return o.approach(t, x)
		}
		if whole && o.holds(o.query) {
			if t.Offer(o.query, o.at.F); o.at.F < o.anchorValue || !o.isAnchored(x) {
				copy(o.anchor, o.query)
				o.anchorValue = o.at.F
			}
		}
		if o.cutOff(x) {
			return true, branch.Solved
		} else if share < 1 {
			continue
		} else if l.Open {
			return false, branch.Unbounded
		}
		return false, branch.Solved
	}
}

// cutOff adds the latest tangents that a point violates, and reports whether there were any.
func (o *outer) cutOff(x []float64) (added bool) {
	for _, k := range o.fresh {
		added = o.violation(k, x) > 1 && o.addCut(k) || added
	}
	return added
}

// approach looks for a cut ever nearer to a point at which the model is undefined, as a logarithm is at zero. Where
// there is none and the point is all that the node holds, the node has no plan.
func (o *outer) approach(t *branch.Tree, x []float64) (again bool, _ branch.Status) {
	const halvings = 40
	defined, undefined := 0.0, 1.0
	// Branching sets a whole point apart sooner than ever steeper cuts do.
	for k := 0; k < halvings && (o.mixed || o.evaluations <= 2 || !t.IsWhole(x)); k++ {
		if !o.sample.Affordable() {
			return false, branch.Halted
		}
		share := (defined + undefined) / 2
		for i, c := range o.centre {
			o.query[i] = c + share*(x[i]-c)
		}
		if !o.record(o.query) {
			undefined = share
		} else if defined = share; o.cutOff(x) {
			return true, branch.Solved
		}
	}
	if o.mixed || slices.ContainsFunc(o.Whole, func(i int32) bool { return t.Low[i] < t.High[i] }) {
		return false, branch.Undecided
	}
	// A root's slope is infinite at zero, where its value is not.
	if plan := x[:len(o.Low)]; o.evaluate(plan, false) && o.feasible(plan) {
		t.Offer(x, o.at.F)
	}
	return false, branch.Exhausted
}

// worthCutting reports whether to evaluate a fractional point. The root is solved closely, and other nodes for as long as
// their bound rises briskly.
func (o *outer) worthCutting(t *branch.Tree, lower float64) bool {
	gain, cutoff := lower-o.before, t.Cutoff()
	if t.Depth == 0 {
		return o.evaluations < 20+4*len(o.Low) && o.centreValue-lower > roughly*math.Abs(lower)
	}
	return o.evaluations == 0 || linalg.Finite(cutoff) && gain > progressShare*(cutoff-lower)
}

func (o *outer) isAnchored(x []float64) bool {
	return linalg.Finite(o.anchorValue) && !slices.ContainsFunc(o.Whole, func(i int32) bool { return math.Abs(x[i]-o.anchor[i]) > 0.5 })
}

// centreFor returns a point, and the share of the way from it to x at which to evaluate first. The programme's own
// solutions swing about, and cuts between them and a good point are deeper (Ben-Ameur and Neto 2007).
func (o *outer) centreFor(t *branch.Tree, x []float64, whole bool) (from []float64, share float64) {
	from, share = o.centre, 1
	if whole && o.mixed && o.isAnchored(x) {
		from, share = o.anchor, 0.3
	} else if !whole && t.Depth == 0 {
		share = 0.3
	}
	for i, c := range from[:len(o.Low)] {
		if distance := math.Abs(x[i]-c) / o.lp.Size[i]; share*distance > farthest && (!whole || !o.isWhole[i]) {
			share = farthest / distance
		}
	}
	return from, share
}
