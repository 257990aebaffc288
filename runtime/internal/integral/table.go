package integral

import (
	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/vec"
)

// table holds an integral for each member of a set. Its arguments wait until they fill a block, so that kernels
// compute across the members.
type table struct {
	// results has, for each block of members, their values and then their slopes: stride blocks in all.
	results []vec.Block
	stride  int
	// vectorised is that of the integral.
	vectorised bool
	waiting    int
	members    [vec.Size]int32
	// scattered has a bit set if any member that waits is not in its own lane of the first one's block.
	scattered int32
	staged    [mostLineArgs]vec.Block
	out       lanes
	// With a team, the blocks that are put in order keep their arguments in place of their results, until Flush.
	// They are the deferred ones from first on.
	team            *team.Team
	first, deferred int
}

// leastShared is the number of members from which a team is of use.
const leastShared = 16 * vec.Size

// Share lets a team compute the table of a mean of hinges. It changes no bit.
func (f *Integral) Share(helpers *team.Team) {
	if t := f.table; t != nil && f.kind == meanMax && f.arity <= t.stride && len(t.results)/t.stride*vec.Size >= leastShared {
		t.team = helpers
	}
}

// Resize makes room for a table of n members. It allocates only to grow.
func (f *Integral) Resize(n int) {
	if f.table == nil {
		f.table = &table{stride: len(lanes{}), vectorised: f.vectorised()}
		if f.term != nil {
			f.table.stride = 1 + f.arity
		}
	}
	if t, blocks := f.table, (n+vec.Size-1)/vec.Size; blocks*t.stride > len(t.results) {
		t.results = make([]vec.Block, blocks*t.stride)
	}
}

// result returns the place of a member's value, for a k of 0, or of a slope.
func (t *table) result(member, k int) *float64 {
	return &t.results[int(uint(member)/vec.Size)*t.stride+k][uint(member)%vec.Size]
}

// Put gives a member of the table its arguments. Its results are there after Flush.
func (f *Integral) Put(member int, args ...float64) {
	t := f.table
	if !t.vectorised && t.team == nil {
		f.at(args, 1)
		*t.result(member, 0) = f.latest.value
		for k, slope := range f.latest.slope[:t.stride-1] {
			*t.result(member, 1+k) = slope
		}
		return
	}
	lane := uint(t.waiting) % vec.Size
	for k, x := range args {
		t.staged[k][lane] = x
	}
	t.members[lane] = int32(member)
	t.scattered |= int32(member) ^ (t.members[0]&^(vec.Size-1) + int32(lane))
	if t.waiting++; t.waiting == vec.Size {
		f.empty()
	}
}

// Flush computes the members that still wait.
func (f *Integral) Flush() {
	f.empty()
	f.computeDeferred()
}

func (f *Integral) computeDeferred() {
	if t := f.table; t.deferred > 0 {
		t.team.RunShort((*deferredBlocks)(f), min(t.deferred, team.MaxItems))
		t.deferred = 0
	}
}

// deferredBlocks is the computing of an integral's deferred blocks, as a team.Task.
type deferredBlocks Integral

func (task *deferredBlocks) Do(_, item int) {
	f, t := (*Integral)(task), task.table
	var staged lanes
	var args [len(staged)]*vec.Block
	for k := range args {
		args[k] = &staged[k]
	}
	items := min(t.deferred, team.MaxItems)
	for block := t.first + t.deferred*item/items; block < t.first+t.deferred*(item+1)/items; block++ {
		results := (*lanes)(t.results[block*t.stride:])
		copy(staged[:f.arity], results[:])
		f.fill(results, args[:f.arity], vec.Size)
	}
}

// empty computes or defers the members that wait.
func (f *Integral) empty() {
	t := f.table
	if t.waiting == 0 {
		return
	}
	var args [mostLineArgs]*vec.Block
	for k := range f.arity {
		args[k] = &t.staged[k]
	}
	block, ordered := int(t.members[0])/vec.Size, t.waiting == vec.Size && t.scattered == 0
	if !ordered || block != t.first+t.deferred {
		f.computeDeferred()
		t.first = block
	}
	switch {
	case ordered && t.team != nil && (!f.straight.on || f.family == Normal): // other parabolas remember their law
		copy(t.results[block*t.stride:], t.staged[:f.arity])
		t.deferred++
	case ordered:
		f.fill((*lanes)(t.results[block*t.stride:]), args[:f.arity], vec.Size)
	default:
		f.fill(&t.out, args[:f.arity], t.waiting)
		for lane, member := range t.members[:t.waiting] {
			for k := range t.out {
				*t.result(int(member), k) = t.out[k][lane]
			}
		}
	}
	t.waiting, t.scattered = 0, 0
}

// Of returns a member's value.
func (f *Integral) Of(member int) float64 { return *f.table.result(member, 0) }

// SlopeOf returns a member's derivative in an argument.
func (f *Integral) SlopeOf(member, k int) float64 { return *f.table.result(member, 1+k) }
