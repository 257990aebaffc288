package integral

import "github.com/sqgc/sqgc/runtime/vec"

// table holds an integral for each member of a set. Its arguments wait until they fill a block, so that kernels
// compute across the members.
type table struct {
	// results has each member's value, and then its slopes.
	results []float64
	stride  int
	waiting int
	members [vec.Size]int32
	staged  [mostLineArgs]vec.Block
	out     lanes
}

// Resize makes room for a table of n members. It allocates only to grow.
func (f *Integral) Resize(n int) {
	if f.table == nil {
		f.table = &table{stride: 1 + min(f.arity, len(lanes{}.slope))}
		if f.term != nil {
			f.table.stride = 1 + f.arity
		}
	}
	if t := f.table; n*t.stride > len(t.results) {
		t.results = make([]float64, n*t.stride)
	}
}

// Put gives a member of the table its arguments. Its results are there after Flush.
func (f *Integral) Put(member int, args ...float64) {
	t := f.table
	if !f.vectorised() {
		f.at(args, 1)
		results := t.results[member*t.stride:][:t.stride]
		results[0] = f.latest.value
		copy(results[1:], f.latest.slope[:])
		return
	}
	lane := t.waiting % vec.Size
	for k, x := range args {
		t.staged[k][lane] = x
	}
	if t.members[lane], t.waiting = int32(member), lane+1; t.waiting == vec.Size {
		f.Flush()
	}
}

// Flush computes the members that still wait.
func (f *Integral) Flush() {
	t := f.table
	if t.waiting == 0 {
		return
	}
	var args [mostLineArgs]*vec.Block
	for k := range f.arity {
		args[k] = &t.staged[k]
	}
	f.fill(&t.out, args[:f.arity], t.waiting)
	for lane, member := range t.members[:t.waiting] {
		results := t.results[int(member)*t.stride:][:t.stride]
		results[0] = t.out.value[lane]
		for k := range results[1:] {
			results[1+k] = t.out.slope[k][lane]
		}
	}
	t.waiting = 0
}

// Of returns a member's value.
func (f *Integral) Of(member int) float64 { return f.table.results[member*f.table.stride] }

// SlopeOf returns a member's derivative in an argument.
func (f *Integral) SlopeOf(member, k int) float64 { return f.table.results[member*f.table.stride+1+k] }
