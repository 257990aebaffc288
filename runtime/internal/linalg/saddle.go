package linalg

import "math"

// krylov is the most directions that one refined solution takes.
const krylov = 8

// Saddle is the matrix [H B'; B 0] plus a diagonal, with its factorisation.
type Saddle struct {
	LDL
	// Diagonal belongs to the matrix. Shift is added only in the factorisation, to make it stable.
	Diagonal, Shift []float64

	n      int
	h      *Symmetric
	b      *Matrix
	graph  Graph
	places []int32 // of the diagonal, then of H's entries, then of B's
	runs   []span  // of B's entries whose places are consecutive
	seen   []int32
	// pattern is a hash of the pattern analysed, and fits the verdict on it.
	pattern uint64
	fits    bool

	residual          []float64
	directions, moves [krylov][]float64
}

type span struct{ from, to int32 }

// Analyse takes the patterns of H, which has n rows, and of B, and reports whether the factor is within the budget.
// The matrices' values are read at each later call.
func (s *Saddle) Analyse(n int, h *Symmetric, b *Matrix, budget Budget) bool {
	s.n, s.h, s.b = n, h, b
	size := n + b.Rows()
	Resize(size, &s.Diagonal, &s.Shift)
	pattern := Hash(Hash(Hash(Hash(uint64(n)+1, h.Row), h.Column), b.Start), b.Column)
	if pattern == s.pattern {
		return s.fits
	}
	s.connect()
	if s.pattern, s.fits = pattern, s.LDL.Analyse(&s.graph, budget); !s.fits {
		return false
	}
	Resize(size+len(h.Row)+len(b.Column), &s.places)
	s.places = s.places[:0]
	for i := range int32(size) {
		s.places = append(s.places, s.Place(i, i))
	}
	s.eachEntry(func(i, j int32) { s.places = append(s.places, s.Place(i, j)) })
	s.findRuns(s.places[size+len(h.Row):])
	Resize(size, &s.residual)
	for k := range krylov {
		Resize(size, &s.directions[k], &s.moves[k])
	}
	return true
}

// Pattern returns a hash of the pattern last analysed.
func (s *Saddle) Pattern() uint64 { return s.pattern }

// Hash mixes a list into a hash.
func Hash(hash uint64, list []int32) uint64 {
	for _, item := range list {
		hash = (hash ^ hash>>29 ^ uint64(item)) * 0x9e3779b97f4a7c15
	}
	return hash + 1
}

func (s *Saddle) eachEntry(visit func(i, j int32)) {
	for e, i := range s.h.Row {
		visit(i, s.h.Column[e])
	}
	for row := range s.b.Rows() {
		columns, _ := s.b.Row(row)
		for _, j := range columns {
			visit(int32(s.n+row), j)
		}
	}
}

// connect builds the graph by a counting sort, and then drops repeated edges.
func (s *Saddle) connect() {
	g, size := &s.graph, len(s.Diagonal)
	Resize(size+1, &g.Start, &s.seen)
	s.eachEntry(func(i, j int32) {
		g.Start[i]++
		g.Start[j]++
	})
	for i := range size {
		g.Start[i+1] += g.Start[i]
	}
	Resize(int(g.Start[size]), &g.Neighbour)
	s.eachEntry(func(i, j int32) {
		g.Start[i]--
		g.Neighbour[g.Start[i]] = j
		g.Start[j]--
		g.Neighbour[g.Start[j]] = i
	})
	kept := g.Neighbour[:0]
	for i := range int32(size) {
		neighbours := g.of(i)
		g.Start[i], s.seen[i] = int32(len(kept)), i+1
		for _, j := range neighbours {
			if s.seen[j] != i+1 {
				s.seen[j], kept = i+1, append(kept, j)
			}
		}
	}
	g.Start[size], g.Neighbour = int32(len(kept)), kept
}

// Factorise is as for LDL, on the shifted matrix.
func (s *Saddle) Factorise() (positive int, ok bool) {
	entries, size := s.Entries(), len(s.Diagonal)
	places, values, done := s.places[size+len(s.h.Value):], s.b.Value, int32(0)
	for _, r := range s.runs {
		scatter(entries, places[done:r.from], values[done:])
		copy(entries[places[r.from]:], values[r.from:r.to])
		done = r.to
	}
	scatter(entries, places[done:], values[done:])
	diagonal, shift := s.Diagonal, s.Shift[:size]
	for i, place := range s.places[:size] {
		entries[place] = diagonal[i] + shift[i]
	}
	for e, value := range s.h.Value {
		entries[s.places[size+e]] += value
	}
	return s.LDL.Factorise()
}

func scatter(to []float64, places []int32, values []float64) {
	values = values[:len(places)]
	for e, place := range places {
		to[place] += values[e]
	}
}

// findRuns lists the long runs among the places of B's entries.
func (s *Saddle) findRuns(places []int32) {
	s.runs = s.runs[:0]
	for from, to := 0, 1; from < len(places); from, to = to, to+1 {
		for to < len(places) && places[to] == places[to-1]+1 {
			to++
		}
		if to-from >= longRun {
			s.runs = append(s.runs, span{int32(from), int32(to)})
		}
	}
}

// Multiply sets y to the matrix, without its shift, times x.
func (s *Saddle) Multiply(y, x []float64) {
	Mul(y, s.Diagonal, x)
	s.h.AddProduct(x, y)
	s.b.addProducts(x[:s.n], y[s.n:], x[s.n:], y[:s.n])
}

// Refine improves x as a solution of the system without its shift, until the residual times the weights has a length of at most 1. It
// takes generalised conjugate residuals (Eisenstat, Elman and Schultz 1983) with the factorisation as preconditioner,
// which also recovers the directions that are softer than the shift. It returns the weighted residual, until the next call.
func (s *Saddle) Refine(x, b, weights []float64) []float64 {
	r := s.residual
	s.measure(x, b, weights)
	length, slow := math.Sqrt(Dot(r, r)), 0
	if length <= 1 {
		return r
	}
	for k := 0; k < krylov && length > 1 && slow < 3; k++ {
		direction, move := s.directions[k], s.moves[k]
		for i, weight := range weights {
			if direction[i] = 0; weight > 0 {
				direction[i] = r[i] / weight
			}
		}
		s.Solve(direction, direction)
		s.Multiply(move, direction)
		Mul(move, weights, move)
		whole := math.Sqrt(Dot(move, move))
		for earlier := range k {
			overlap := Dot(move, s.moves[earlier])
			Axpy(-overlap, s.moves[earlier], move)
			Axpy(-overlap, s.directions[earlier], direction)
		}
		size := math.Sqrt(Dot(move, move))
		share := Dot(r, move) / size
		// A direction that mends next to nothing may lie in the null space, where it would have any length.
		if !(size > 1e-8*whole && math.Abs(share) > 1e-6*length) {
			break
		}
		Scale(1/size, move)
		Scale(1/size, direction)
		Axpy(share, direction, x)
		Axpy(-share, move, r)
		before := length
		if length = math.Sqrt(Dot(r, r)); length > 0.9*before {
			slow++
		}
	}
	s.measure(x, b, weights) // the updates may have drifted from the truth
	return r
}

func (s *Saddle) measure(x, b, weights []float64) {
	s.Multiply(s.residual, x)
	AxpyTo(s.residual, -1, s.residual, b)
	Mul(s.residual, weights, s.residual)
}
