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
	seen   []int32
	// pattern is a hash of the pattern analysed, and fits the verdict on it.
	pattern uint64
	fits    bool

	residual          []float64
	directions, moves [krylov][]float64
}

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
	entries, places := s.Entries(), s.places
	for i, value := range s.Diagonal {
		entries[places[i]] = value + s.Shift[i]
	}
	places = places[len(s.Diagonal):]
	for _, values := range [...][]float64{s.h.Value, s.b.Value} {
		for e, place := range places[:len(values)] {
			entries[place] += values[e]
		}
		places = places[len(values):]
	}
	return s.LDL.Factorise()
}

// Multiply sets y to the matrix, without its shift, times x.
func (s *Saddle) Multiply(y, x []float64) {
	for i, value := range s.Diagonal {
		y[i] = value * x[i]
	}
	s.h.AddProduct(x, y)
	for row := range s.b.Rows() {
		columns, values := s.b.Row(row)
		u, sum := x[s.n+row], 0.0
		if len(columns) >= longRun {
			sum = SparseDot(columns, values, x)
			SparseAxpy(u, columns, values, y)
		} else {
			for e, j := range columns {
				sum += values[e] * x[j]
				y[j] += values[e] * u
			}
		}
		y[s.n+row] += sum
	}
}

// Refine solves the system without its shift, until the residual times the weights has a length of at most 1. It
// takes generalised conjugate residuals (Eisenstat, Elman and Schultz 1983) with the factorisation as preconditioner,
// which also recovers the directions that are softer than the shift. It returns the weighted residual, until the next call.
func (s *Saddle) Refine(x, b, weights []float64) []float64 {
	r := s.residual
	s.Solve(x, b)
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
		for i, weight := range weights {
			move[i] *= weight
		}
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
	for i, weight := range weights {
		s.residual[i] = weight * (b[i] - s.residual[i])
	}
}
