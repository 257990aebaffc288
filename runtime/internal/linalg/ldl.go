package linalg

import "math"

const (
	// fewRows is the most rows of a supernode whose updates are listed one by one beforehand.
	fewRows = 16
	// tiledWork is the least size of an update, in rows times columns, that repays packing it into tiles.
	tiledWork = 128
	// tileSpeed is how many entries of a tile cost as much as one that is updated alone.
	tileSpeed = 16
	// pollWork is the number of multiplications between two looks at the Halter.
	pollWork = 1 << 24
)

// LDL is a sparse factorisation L D L' without pivoting, by supernodes (Ng and Peyton 1993). Any order is stable
// enough for a definite or a regularised quasi-definite matrix (Vanderbei 1995).
//
// Many thin columns that meet in one dense supernode, as scenarios do in the decisions, are gathered and applied as one
// matrix product. That is the Schur complement of Birge and Qi (1988), found from the pattern alone.
type LDL struct {
	Shape
	// Halter, if set, is polled during a long factorisation, which then fails.
	Halter interface{ Halted() bool }

	values  []float64
	inverse []float64 // of the pivots
	targets []int32
	// While factorising, cursor is the next row of each finished supernode, and head and next link the supernodes by
	// the owner of that row.
	cursor, head, next []int32
	// position has each row's place in the current supernode, identity counts from 0, and places is scratch.
	position, identity, places []int32
	batch, single              update
	work, gathered             []float64
	sincePoll                  int
}

// Analyse prepares for matrices of one pattern. It reports whether their factor is within the budget.
func (f *LDL) Analyse(g *Graph, budget Budget) bool {
	if !f.Shape.Analyse(g, budget) {
		return false
	}
	tallest, listed := 0, 0
	for k := range f.supernodes {
		s := &f.supernodes[k]
		if tallest = max(tallest, s.height()); s.rows <= fewRows {
			listed += pairs(s.rows)
		}
	}
	Resize(listed, &f.targets)
	f.targets = f.targets[:0]
	for k := range f.supernodes {
		rows := f.rowsOf(&f.supernodes[k])
		for c := 0; c < len(rows) && len(rows) <= fewRows; c++ {
			for _, row := range rows[c:] {
				f.targets = append(f.targets, f.place(row, rows[c]))
			}
		}
	}
	Resize(f.size(), &f.values)
	Resize(g.nodes(), &f.inverse, &f.work)
	Resize(g.nodes(), &f.position)
	Resize(len(f.supernodes), &f.cursor, &f.head, &f.next)
	Resize(tallest, &f.identity, &f.places)
	Resize(tallest, &f.gathered)
	for i := range f.identity {
		f.identity[i] = int32(i)
	}
	f.batch.reserve(tallest)
	f.single.reserve(tallest)
	return true
}

// Place returns where the entry of two nodes stands in Entries.
func (f *LDL) Place(i, j int32) int32 { return f.place(f.Rank[i], f.Rank[j]) }

// Entries returns zeros, to which the caller adds the matrix before Factorise.
func (f *LDL) Entries() []float64 {
	clear(f.values)
	return f.values
}

// Factorise returns the number of positive pivots, which is that of the positive eigenvalues, and whether all pivots
// are numbers other than zero.
func (f *LDL) Factorise() (positive int, ok bool) {
	Fill(f.head[f.thin:], none)
	targets := f.targets
	for _, t := range f.tiers {
		targets = f.eliminate(t, targets)
	}
	for k := int(f.thin); k < len(f.supernodes); k++ {
		s := &f.supernodes[k]
		if f.head[k] != none && !f.collect(int32(k)) {
			return 0, false
		}
		panel := f.panel(s)
		if s.width == 1 {
			f.divide(s, panel, 0)
		} else if !f.factorisePanel(s, panel, 0, int(s.width)) {
			return 0, false
		}
		if s.rows > fewRows {
			f.link(int32(k), 0)
			continue
		}
		for j, height := 0, s.height(); j < int(s.width); j++ {
			subtractListed(f.values, panel[j*height+int(s.width):(j+1)*height], panel[j*height+j], targets)
		}
		targets = targets[pairs(s.rows):]
	}
	for _, inverse := range f.inverse {
		positive += int(^math.Float64bits(inverse) >> 63)
		if size := math.Float64bits(inverse) << 1; size-1 >= 0x7ff<<53-1 { // zero, infinite or NaN
			return 0, false
		}
	}
	return positive, true
}

func (f *LDL) panel(s *supernode) []float64 { return f.values[s.offset:][:int(s.width)*s.height()] }

// halted counts work, and now and then asks whether to stop.
func (f *LDL) halted(work int) bool {
	if f.sincePoll += min(work, pollWork); f.sincePoll < pollWork || f.Halter == nil {
		f.sincePoll %= pollWork
		return false
	}
	f.sincePoll = 0
	return f.Halter.Halted()
}

// link queues a supernode for the owner of its row at cursor.
func (f *LDL) link(k, cursor int32) {
	if s := &f.supernodes[k]; cursor < s.rows {
		owner := f.owner[f.below[s.from+cursor]]
		f.cursor[k], f.next[k], f.head[owner] = cursor, f.head[owner], k
	}
}

// collect subtracts from a supernode the updates of those queued for it. It reports whether it may go on.
func (f *LDL) collect(k int32) bool {
	s := &f.supernodes[k]
	target, height := f.panel(s), s.height()
	for j := range s.width {
		f.position[s.first+j] = j
	}
	for r, row := range f.rowsOf(s) {
		f.position[row] = s.width + int32(r)
	}
	f.batch.aim(target, height, int(s.width), f.identity[:height])
	going := true
	for earlier := f.head[k]; earlier != none && going; {
		following, e := f.next[earlier], &f.supernodes[earlier]
		skipped := f.cursor[earlier]
		rows, inside := f.rowsOf(e)[skipped:], 0
		if s.rows == 0 {
			inside = len(rows)
		}
		for inside < len(rows) && rows[inside] < s.first+s.width {
			inside++
		}
		f.subtract(target, s, e, rows, inside)
		f.link(earlier, skipped+int32(inside))
		earlier, going = following, !f.halted(len(rows)*inside*min(int(e.width), side))
	}
	f.batch.flush()
	return going
}

// subtract applies the update of an earlier supernode e, whose last rows are given. The first of them are columns of s.
func (f *LDL) subtract(target []float64, s, e *supernode, rows []int32, inside int) {
	source, stride, height := f.panel(e), e.height(), s.height()
	places := f.identity[height-len(rows) : height]
	dense := f.position[rows[0]] == places[0]
	if !dense {
		places = f.places[:len(rows)]
		for r, row := range rows {
			places[r] = f.position[row]
		}
	}
	large := len(rows)*inside >= tiledWork && inside >= side/2
	// Tiles are many times as fast as scalars, so they may be mostly zeros.
	batched := large && tileSpeed*len(rows)*inside >= height*int(s.width)
	tiled := !batched && int(e.width)*inside >= 2*side && e.width > 2
	if tiled {
		f.single.aim(target, height, inside, places)
		defer f.single.flush()
	}
	for j := range int(e.width) {
		switch pivot, column := source[j*stride+j], source[(j+1)*stride-len(rows):(j+1)*stride]; {
		case batched && dense:
			f.batch.addDense(column, pivot)
		case batched:
			f.batch.add(column, pivot, places)
		case tiled:
			f.single.addDense(column, pivot)
		default:
			for c, place := range places[:inside] {
				SparseAxpy(-pivot*column[c], places[c:], column[c:], target[int(place)*height:])
			}
		}
	}
}

// factorisePanel factorises some columns by halves, so that nearly all the work is in products of tiles.
func (f *LDL) factorisePanel(s *supernode, panel []float64, from, to int) bool {
	height := s.height()
	if to-from <= side {
		for j := from; j < to; j++ {
			for k := from; k < j; k++ {
				earlier := panel[k*height : (k+1)*height]
				Axpy(-earlier[j]*earlier[k], earlier[j:], panel[j*height+j:])
			}
			f.divide(s, panel, j)
		}
		return true
	}
	middle := from + ((to-from)/2+side-1)/side*side
	if !f.factorisePanel(s, panel, from, middle) {
		return false
	}
	f.single.aim(panel, height, to-middle, f.identity[middle:height])
	going := true
	for j := from; j < middle && going; j++ {
		f.single.addDense(panel[j*height+middle:(j+1)*height], panel[j*height+j])
		going = !f.halted((height - middle) * (to - middle))
	}
	f.single.flush()
	return going && f.factorisePanel(s, panel, middle, to)
}

func (f *LDL) divide(s *supernode, panel []float64, j int) {
	column := panel[j*s.height()+j : (j+1)*s.height()]
	inverse := 1 / column[0]
	f.inverse[int(s.first)+j] = inverse
	Scale(inverse, column[1:])
}

// Solve sets x, which may be b, to the solution of the factorised system.
func (f *LDL) Solve(x, b []float64) {
	w := f.work
	for k, i := range f.Order {
		w[k] = b[i]
	}
	for _, t := range f.tiers {
		f.forwardTier(t)
	}
	thick := f.supernodes[f.thin:]
	for k := range thick {
		if s := &thick[k]; s.width > 1 {
			f.forward(s)
		} else {
			SparseAxpy(-w[s.first], f.rowsOf(s), f.values[s.offset+1:], w)
		}
	}
	Mul(w, w, f.inverse)
	for k := len(thick) - 1; k >= 0; k-- {
		if s := &thick[k]; s.width > 1 {
			f.backward(s)
		} else {
			w[s.first] -= SparseDot(f.rowsOf(s), f.values[s.offset+1:], w)
		}
	}
	for k, i := range f.Order[f.thin:] {
		x[i] = w[int(f.thin)+k]
	}
	for k := len(f.tiers) - 1; k >= 0; k-- {
		f.backwardTier(f.tiers[k], x)
	}
}

func (f *LDL) forward(s *supernode) {
	own, height := f.work[s.first:s.first+s.width], s.height()
	panel, v := f.panel(s), f.gathered[:height]
	clear(v[copy(v, own):])
	for j := range own {
		own[j] = v[j]
		Axpy(-v[j], panel[j*height+j+1:(j+1)*height], v[j+1:])
	}
	for r, i := range f.rowsOf(s) {
		f.work[i] += v[len(own)+r]
	}
}

func (f *LDL) backward(s *supernode) {
	own, height := f.work[s.first:s.first+s.width], s.height()
	panel, v := f.panel(s), f.gathered[:height]
	for r, i := range f.rowsOf(s) {
		v[len(own)+r] = f.work[i]
	}
	for j := len(own) - 1; j >= 0; j-- {
		v[j] = own[j] - Dot(panel[j*height+j+1:(j+1)*height], v[j+1:])
	}
	copy(own, v)
}
