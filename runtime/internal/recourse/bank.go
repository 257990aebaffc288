package recourse

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// A scenario keeps up to maxCuts cuts, and fewer as the sample outgrows the bank.
	maxCuts = 24
	// The bank has shelves for up to maxBlocks blocks of scenarios. Their bases take at most one byte in basisShare.
	maxBlocks, basisShare = 1 << 11, 5
	// fullBlocks is the sample up to which there is room for all cuts, as far as the bytes go.
	fullBlocks = 128
	// memoBlocks bounds the values that an estimate remembers.
	memoBlocks = 1 << 12
	blockBytes = 8 * vec.Size
)

// bank keeps the bases and cuts of the search's first scenarios.
type bank struct {
	programmes []*Programme
	// records has one for each programme in each block. Those below opened may be in use.
	records []record
	opened  int
	blocks  []vec.Block
	bases   []byte
	// A block's shelves take width blocks for each cut.
	width, cuts int
	key         uint64
	// shapes has the numbers of columns and of all variables of each programme. inherited says that the bases are those of
	// the last data.
	shapes    [][2]int
	inherited bool
}

// shelf is what is kept of one programme in one block of scenarios. A nil shelf keeps nothing.
type shelf struct {
	*record
	// bases has a basis for each lane that is marked in based.
	bases  []byte
	values *vec.Block
	// cuts has, for each cut, when it was last the best, its constant, and its slope in each moving datum. It is nil if
	// there is no room.
	cuts []vec.Block
}

// record is the state of a shelf. It has no pointers, so that it can lie in an arena.
type record struct {
	// The shelf has these ranges of the bank's bases and blocks.
	basesFrom, basesTo, blocksFrom, blocksTo int
	based                                    uint64
	// The lanes marked in seen have their values at point. In those also marked in exact the cuts named in latest are
	// tight there, and nothing is left to solve.
	point, seen, exact uint64
	latest             [vec.Size]uint8
	// A lane has count cuts, and none more than most.
	count [vec.Size]uint8
	most  int
	clock float64
	// covered says that known bases solved all lanes last time, which is as quick as cuts.
	covered bool
}

// allocate drops all cuts and values. Bases that still fit stay, since any is a valid start and old ones are good.
func (b *bank) allocate(from *arena.Arena, bytes int, programmes []*Programme, blocks int) {
	b.programmes, b.width = programmes, 0
	basis, records, bases, fit := 0, len(b.records), len(b.bases), len(b.shapes) == len(programmes)
	b.shapes = extend(b.shapes, len(programmes))
	for k, p := range programmes {
		shape := [2]int{len(p.lp.Cost), len(p.lp.Low)}
		fit, b.shapes[k] = fit && shape == b.shapes[k], shape
		b.width, basis = b.width+2+len(p.moving), basis+vec.Size*simplex.BasisSize(len(p.lp.Low))
	}
	blocks = min(blocks, maxBlocks, bytes/basisShare/(basis+256*len(programmes)))
	b.records, b.bases = arena.Lengthen(from, b.records, blocks*len(programmes)), arena.Lengthen(from, b.bases, blocks*basis)
	b.blocks = arena.Lengthen(from, b.blocks, min((bytes-bytes/basisShare)/blockBytes, min(blocks, fullBlocks)*(len(programmes)+maxCuts*b.width)))
	if b.inherited, b.cuts = true, 0; !fit || records != len(b.records) || bases != len(b.bases) {
		b.forget()
	}
}

func (b *bank) forget() { b.opened, b.cuts, b.inherited = 0, 0, false }

// hold opens the shelves of a sample. It keeps what they hold if that is of the same scenarios, and there is still room.
func (b *bank) hold(key uint64, blocks int) {
	count := len(b.programmes)
	blocks = min(blocks, len(b.records)/count)
	switch {
	case b.inherited:
		b.opened, b.inherited = min(b.opened, blocks*count), false
	case key != b.key:
		b.forget()
	case blocks*count <= b.opened:
		return
	}
	if b.key = key; blocks == 0 {
		return
	}
	cuts := min(max((len(b.blocks)/blocks-count)/b.width, 1), maxCuts)
	used, bases := 0, 0
	for k := range b.records[:blocks*count] {
		r, p := &b.records[k], b.programmes[k%count]
		if k >= b.opened {
			*r = record{}
		} else if cuts != b.cuts {
			*r = record{based: r.based}
		}
		r.basesFrom, bases = bases, bases+vec.Size*simplex.BasisSize(len(p.lp.Low))
		r.basesTo = bases
		if size := 1 + cuts*(2+len(p.moving)); used+size <= len(b.blocks) {
			r.blocksFrom, r.blocksTo, used = used, used+size, used+size
		}
	}
	b.opened, b.cuts = blocks*count, cuts
}

// shelf fills s and returns it, or returns nil for a block beyond the bank.
func (b *bank) shelf(s *shelf, block, programme int) *shelf {
	k := block*len(b.programmes) + programme
	if k >= b.opened || b.inherited {
		return nil
	}
	r := &b.records[k]
	if *s = (shelf{record: r, bases: b.bases[r.basesFrom:r.basesTo]}); r.blocksFrom < r.blocksTo {
		s.values, s.cuts = &b.blocks[r.blocksFrom], b.blocks[r.blocksFrom+1:r.blocksTo]
	}
	return s
}

func (s *shelf) basis(lane int) []byte {
	if s == nil {
		return nil
	}
	size := len(s.bases) / vec.Size
	return s.bases[lane*size : (lane+1)*size]
}

// solveKept solves the lanes that the pass asks for, unless they are known, and lets cuts stand in for the others.
func (in *Instance) solveKept(s *shelf, value *vec.Block, solutions bool) {
	w, pass := in.w, &in.w.stage.Pass
	if s.cuts == nil {
		in.solveLanes(w.live, s, value, solutions)
		return
	}
	if s.point != pass.Point && len(in.moving) > 0 || solutions {
		s.point, s.seen, s.exact = pass.Point, 0, 0
	}
	open := w.live &^ s.exact
	for lane := 0; in.convex && !s.covered && !solutions && lane < vec.Size; lane++ {
		if s.count[lane] > 0 && pass.Solve>>lane&1 == 0 {
			open &^= 1 << lane
		}
	}
	var best [vec.Size]uint8
	bound := &w.floor
	if vec.Fill(bound, -huge); in.convex && !s.covered && w.live&^s.exact != 0 {
		in.bestCuts(s, bound, &best)
	}
	s.clock++
	for lanes := w.live &^ open; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		if value[lane] = bound[lane]; s.exact>>lane&1 != 0 {
			value[lane], best[lane] = s.values[lane], s.latest[lane]
		}
		in.readCut(s, lane, best[lane])
	}
	w.part.Inexact = w.part.Inexact || w.live&^open&^s.exact != 0
	if open == 0 {
		return
	}
	pivoted, failed := in.solveLanes(open, s, value, solutions)
	if s.covered = pivoted == 0 && open == w.live; math.IsNaN(value[bits.TrailingZeros64(open)]) {
		return
	}
	// A CVaR finds its quantile in one pass and compares with it in the next, so a value must repeat to the bit.
	for lanes := open & s.seen; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		if value[lane] = s.values[lane]; failed>>lane&1 != 0 && s.count[lane] > 0 {
			in.readCut(s, lane, s.latest[lane])
		}
	}
	if s.seen |= open; s.covered {
		vec.Copy(s.values, value)
		return
	}
	for lanes := open; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		s.values[lane], s.latest[lane] = value[lane], best[lane]
		if value[lane]-bound[lane] > 1e-13*math.Abs(value[lane]) {
			in.addCut(s, lane, value[lane])
		}
		s.cuts[int(s.latest[lane])*(2+len(in.moving))][lane] = s.clock
	}
	s.exact |= open &^ failed
}

// readCut gives a lane the slopes of one of its cuts.
func (in *Instance) readCut(s *shelf, lane int, k uint8) {
	cut := s.cuts[int(k)*(2+len(in.moving)):]
	cut[0][lane] = s.clock
	for at := range in.slopes {
		in.slopes[at][lane] = cut[2+at][lane]
	}
}

// bestCuts finds each lane's largest cut.
func (in *Instance) bestCuts(s *shelf, bound *vec.Block, best *[vec.Size]uint8) {
	w, width := in.w, 2+len(in.moving)
	sum, gain := &w.scratch[0], &w.scratch[1]
	for k := range s.most {
		cut := s.cuts[k*width:][:width]
		vec.Copy(sum, &cut[1])
		for at, datum := range in.moving {
			vec.MulAdd(sum, &cut[2+at], &w.values[datum], sum)
		}
		vec.Sub(gain, sum, bound)
		for lanes := exceeding(gain, 0); lanes != 0; lanes &= lanes - 1 {
			best[bits.TrailingZeros64(lanes)] = uint8(k)
		}
		vec.Max(bound, bound, sum)
	}
	w.host.Spent(8 * s.most * width)
}

// addCut keeps a lane's value and slopes, in place of the cut longest unused if need be.
func (in *Instance) addCut(s *shelf, lane int, value float64) {
	width := 2 + len(in.moving)
	k := int(s.count[lane])
	if k*width < len(s.cuts) && (in.convex || k == 0) {
		s.count[lane]++
	} else {
		k = 0
		for other := range int(s.count[lane]) {
			if s.cuts[other*width][lane] < s.cuts[k*width][lane] {
				k = other
			}
		}
	}
	cut := s.cuts[k*width:][:width]
	if k == s.most {
		clear(cut)
		vec.Fill(&cut[1], -huge)
		s.most++
	}
	for at, datum := range in.moving {
		cut[2+at][lane] = in.slopes[at][lane]
		value -= in.slopes[at][lane] * in.w.values[datum][lane]
	}
	cut[1][lane], s.latest[lane] = value, uint8(k)
}

// memo keeps the values of an estimate's first scenarios, which a CVaR or a larger sample asks for again.
type memo struct {
	values []vec.Block
	// points has the point of each block's values, or 0.
	points []uint64
	key    uint64
}

func (m *memo) allocate(from *arena.Arena, programmes, blocks int) {
	size := programmes * min(blocks, memoBlocks/programmes)
	m.values, m.points = arena.Lengthen(from, m.values, size), arena.Lengthen(from, m.points, size)
}

func (m *memo) forget() { m.points = m.points[:0] }

// hold opens room for so many blocks of values.
func (m *memo) hold(key uint64, size int) {
	if key != m.key {
		m.key = key
		m.forget()
	}
	for len(m.points) < min(size, len(m.values)) {
		m.points = append(m.points, 0)
	}
}

func (in *Instance) solveRemembered(value *vec.Block) {
	w, m := in.w, &in.w.stage.memo
	k := w.shelf*len(w.instances) + in.number
	if k < len(m.points) && m.points[k] == w.stage.Point {
		vec.Copy(value, &m.values[k])
		return
	}
	if _, failed := in.solveLanes(w.live, nil, value, false); k < len(m.points) && failed == 0 {
		vec.Copy(&m.values[k], value)
		m.points[k] = w.stage.Point
	}
}
