package oracle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/recourse"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

const (
	// poolEntries bounds the numbers in the pool of feasibility cuts.
	poolEntries = 1 << 21
	// An evaluation makes up to cutsAtOnce cuts, and a small batch one.
	cutsAtOnce = 64
	// A cut counts as violated beyond the share cutAllowance of its terms, and as binding within bindingShare.
	cutAllowance, bindingShare = 1e-7, 1e-5
)

// cutPool keeps feasibility cuts (Van Slyke and Wets 1969). Every scenario that can occur must be feasible, so a cut
// outlasts the sample that gave it. Unless the blocks' sides are convex, it holds only at the point that gave it.
type cutPool struct {
	cuts    []search.FeasibilityCut
	origins []origin
	convex  bool
	serial  int
	// worst is the cut that is largest at the latest point, or -1, and level its value there.
	worst int
	level float64
	// failed is the share of the latest estimate's programmes that were infeasible, and tried counts its scenarios.
	failed float64
	tried  int
}

// origin is what a message needs to know of a cut.
type origin struct {
	recourse.Conflict
	// uniforms are those of a scenario that it comes from.
	uniforms []float64
	// open is a stream whose draw can violate it by any amount, or -1.
	open int32
	// used is the serial at which it last mattered, and blame its weight in a proof of infeasibility.
	used  int
	blame float64
}

func (p *cutPool) allocate(from *arena.Arena, n, streams, data int) {
	room := min(max(poolEntries/(n+streams+data), 8), 8*n+2*cutsAtOnce)
	p.cuts, p.origins, p.worst = make([]search.FeasibilityCut, room), make([]origin, room), -1
	numbers := arena.Make[float64](from, room*(n+streams+data))
	for k := range room {
		own := numbers[k*(n+streams+data):][:n+streams+data]
		p.cuts[k].Slope, p.origins[k].uniforms = own[:n:n], own[n:n+streams]
		p.origins[k].Reserve(own[n+streams:])
	}
	p.dropCuts()
}

func (p *cutPool) dropCuts() { p.cuts, p.serial, p.worst, p.failed, p.tried = p.cuts[:0], 0, -1, 0, 0 }

// claim returns a free place, or else that of the cut longest unused.
func (p *cutPool) claim() int {
	k := len(p.cuts)
	if k < cap(p.cuts) {
		p.cuts = p.cuts[:k+1]
	} else {
		k = 0
		for other := range p.cuts {
			if p.origins[other].used < p.origins[k].used {
				k = other
			}
		}
	}
	p.serial++
	p.cuts[k].Serial, p.origins[k].used, p.origins[k].blame = p.serial, p.serial, 0
	return k
}

// at returns a cut's value at x, and the size of its terms.
func (p *cutPool) at(k int, x []float64) (value, terms float64) {
	c := &p.cuts[k]
	return c.Constant + linalg.Dot(c.Slope, x), math.Abs(c.Constant) + linalg.AbsDot(c.Slope, x)
}

// rank finds the cut that is largest at x beside its terms, so that rounding in one cannot hide another.
func (p *cutPool) rank(x []float64) {
	p.worst, p.level = -1, -1
	worst := math.Inf(-1)
	for k := range p.cuts {
		value, terms := p.at(k, x)
		if value > -bindingShare*terms {
			p.origins[k].used = p.serial
		}
		if share := value / max(terms, 1e-300); share > worst {
			worst, p.worst, p.level = share, k, value
		}
	}
}

func (p *cutPool) violated(x []float64) bool {
	if p.rank(x); p.worst < 0 {
		return false
	}
	value, terms := p.at(p.worst, x)
	return value > cutAllowance*terms
}

// FeasibilityCuts implements search.Recourse.
func (o *Oracle) FeasibilityCuts() []search.FeasibilityCut { return o.second.cuts }

// Blame implements search.Recourse.
func (o *Oracle) Blame(serial int, weight float64) {
	s := o.second
	if k := slices.IndexFunc(s.cuts, func(c search.FeasibilityCut) bool { return c.Serial == serial }); k >= 0 {
		s.origins[k].blame = weight
	}
}

// cutConflicts makes cuts of the conflicts that the latest pass found.
func (o *Oracle) cutConflicts() {
	s, room := o.second, cutsAtOnce
	if s == nil || o.job.halted || o.Failure != nil {
		return
	}
	if !s.convex && !o.job.corners {
		s.cuts = s.cuts[:0]
	}
	failed := s.Tally().Failed
	if o.job.reports && !o.job.corners {
		s.failed, s.tried = float64(failed)/float64(o.job.size), o.job.size
	}
	if failed == 0 || o.job.batch && s.violated(o.v) {
		return
	}
	if o.job.batch {
		room = 1
	}
	s.effortLeft = 4 * max(s.Tally().Work, o.work*o.job.size/16)
	for c := range s.Conflicts {
		if o.cutConflict(c); o.job.halted || o.Failure != nil {
			return
		}
		if room--; room == 0 {
			return
		}
	}
}

// cutConflict adds the tangent of a conflict's function at the present point.
func (o *Oracle) cutConflict(c *recourse.Conflict) {
	s, x := o.second, o.v[:len(o.Low)]
	k := s.claim()
	cut, from := &s.cuts[k], &s.origins[k]
	from.Set(c)
	from.open = -1
	o.uniformsOf(c, from.uniforms)
	lifted := !o.job.exact && c.Portable && s.effortLeft > 0 && o.lift(c, from)
	value := o.tangent(c, from, lifted, cut.Slope)
	cut.Constant = value - linalg.Dot(cut.Slope, x)
	if linalg.Finite(cut.Constant) && !s.repeats(k) {
		return
	}
	last := len(s.cuts) - 1
	s.cuts[k], s.cuts[last], s.origins[k], s.origins[last] = s.cuts[last], s.cuts[k], s.origins[last], s.origins[k]
	s.cuts = s.cuts[:last]
}

// repeats reports whether another cut is the same as one, or stronger.
func (p *cutPool) repeats(k int) bool {
	cut := &p.cuts[k]
	for other := range p.cuts {
		if c := &p.cuts[other]; other != k && c.Constant >= cut.Constant-1e-14*math.Abs(cut.Constant) && slices.Equal(c.Slope, cut.Slope) {
			p.origins[other].used = p.serial
			return true
		}
	}
	return false
}

// placeFeasibility gives the row of feasibility its value at the present point.
func (o *Oracle) placeFeasibility() {
	if s := o.second; s != nil && s.row >= 0 {
		s.rank(o.v)
		o.v[s.slot] = s.level
	}
}

// feasibilityGradient writes the entries of j that belong to a row, and reports whether it is the row of feasibility.
func (o *Oracle) feasibilityGradient(row int, j []float64) bool {
	s := o.second
	if s == nil || row != s.row {
		return false
	}
	for e := o.Pattern.Start[row]; e < o.Pattern.Start[row+1]; e++ {
		if j[e] = 0; s.worst >= 0 {
			j[e] = s.cuts[s.worst].Slope[o.Pattern.Column[e]]
		}
	}
	return true
}

// pushToFeasibility adds to a gradient the slope of a violated cut, long enough to outweigh it. That is the subgradient
// of an exact penalty, for methods that have no row of feasibility.
func (o *Oracle) pushToFeasibility(g []float64) {
	const outweigh = 2
	s := o.second
	if s == nil || s.row >= 0 || !s.violated(o.v) {
		return
	}
	slope := s.cuts[s.worst].Slope
	if factor := outweigh * math.Sqrt(linalg.Dot(g, g)/linalg.Dot(slope, slope)); linalg.Finite(factor) {
		linalg.Axpy(factor, slope, g)
	}
}

// concludeFeasibility finds whether the blocks are violated at x, also where no row stands for them.
func (o *Oracle) concludeFeasibility(x []float64) {
	if s, e := o.second, &o.final; s != nil && (e.Violated < 0 || e.Violated == s.row) {
		if e.Violated = -1; s.violated(x) {
			e.Violated = o.StatedRows()
		}
	}
}

// addBlamed adds to the gradient of a proof of infeasibility that of the cuts in it. Where none was blamed, the weight
// of the row of feasibility goes to the worst.
func (o *Oracle) addBlamed(multipliers, slope, terms []float64) {
	s := o.second
	if s == nil || s.row < 0 || s.worst < 0 || !(multipliers[s.row] > 0) {
		return
	}
	if !slices.ContainsFunc(s.origins[:len(s.cuts)], func(from origin) bool { return from.blame > 0 }) {
		s.origins[s.worst].blame = multipliers[s.row]
	}
	for k, c := range s.cuts {
		for i := 0; s.origins[k].blame > 0 && i < len(slope); i++ {
			slope[i], terms[i] = slope[i]+s.origins[k].blame*c.Slope[i], terms[i]+s.origins[k].blame*math.Abs(c.Slope[i])
		}
	}
}

// Conflict is a reason why a plan leaves a block infeasible.
type Conflict struct {
	recourse.Cause
	// Draws has the first few of DrawCount draws that matter, with their values.
	Draws     []Drawn
	DrawCount int
	// Open, if its Name is set, is a draw with no limit that can violate any plan.
	Open Drawn
}

// Conflicts explains the cuts that were blamed, at most so many, or else the one that is worst at x.
func (o *Oracle) Conflicts(x []float64, most int) (conflicts []Conflict) {
	s := o.second
	o.prepare(x)
	s.rank(x)
	var chosen []int
	for k := range s.cuts {
		if s.origins[k].blame > 0 {
			chosen = append(chosen, k)
		}
	}
	if chosen == nil && s.worst >= 0 {
		chosen = []int{s.worst}
	}
	slices.SortStableFunc(chosen, func(a, b int) int { return int(min(s.origins[b].open, 0) - min(s.origins[a].open, 0)) })
	for _, k := range chosen[:min(len(chosen), most)] {
		conflicts = append(conflicts, o.explain(&s.origins[k]))
	}
	return conflicts
}

// BlameOpenDraw reports whether a cut binds x that a draw with no limit can violate by any amount, and blames it.
func (o *Oracle) BlameOpenDraw(x []float64) bool {
	for k := 0; o.second != nil && k < len(o.second.cuts); k++ {
		// The search leaves a binding cut some room, and at the least likely draw a little room is no protection.
		const nearly = 1e-2
		if value, terms := o.second.at(k, x); o.second.origins[k].open >= 0 && value > -nearly*terms {
			o.second.origins[k].blame = 1
			return true
		}
	}
	return false
}

// Infeasibility says whether any scenario was ever found infeasible. It also gives the share of the latest estimate's
// programmes that were, and the number of its scenarios.
func (o *Oracle) Infeasibility() (met bool, share float64, scenarios int) {
	if s := o.second; s != nil {
		return s.serial > 0, s.failed, s.tried
	}
	return false, 0, 0
}
