package linalg

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/arena"
)

// Bits is a set of small numbers.
type Bits []uint64

// Words is the length of a Bits that can hold the numbers below n.
func Words(n int) int { return (n + 63) / 64 }

// Add puts a number in the set.
func (b Bits) Add(i int32) { b[i>>6] |= 1 << (i & 63) }

// Remove takes a number out of the set.
func (b Bits) Remove(i int32) { b[i>>6] &^= 1 << (i & 63) }

// Scattered is a sparse vector in dense storage. Marks make it cheap to visit its entries in order, so a triangular
// solve costs what it touches, without the depth-first search of Gilbert and Peierls.
type Scattered struct {
	Value []float64
	// Index lists the nonzeros in ascending order, after a solve or Gather.
	Index []int32
	marks Bits
}

// Resize makes the vector n zeros.
func (v *Scattered) Resize(n int) {
	Resize(n, &v.Value)
	Resize(n, &v.Index)
	Resize(Words(n), (*[]uint64)(&v.marks))
	v.Index = v.Index[:0]
}

// Clear zeroes a vector whose Index is up to date.
func (v *Scattered) Clear() {
	for _, i := range v.Index {
		v.Value[i] = 0
	}
	clear(v.marks)
	v.Index = v.Index[:0]
}

// Add adds to one entry.
func (v *Scattered) Add(i int32, value float64) {
	v.Value[i] += value
	v.marks.Add(i)
}

// AddSparse adds alpha times a vector with the given values at the given indexes.
func (v *Scattered) AddSparse(alpha float64, index []int32, values []float64) {
	dense, marks := v.Value, v.marks
	values = values[:len(index)]
	for e, i := range index {
		dense[i] += alpha * values[e]
		marks.Add(i)
	}
}

// Set makes a cleared vector equal to another, whose Index is up to date.
func (v *Scattered) Set(from *Scattered) {
	for _, i := range from.Index {
		v.Value[i] = from.Value[i]
	}
	copy(v.marks, from.marks)
}

// Gather brings Index up to date, and zeroes the entries no larger than least.
func (v *Scattered) Gather(least float64) {
	index, dense, count := v.Index[:cap(v.Index)], v.Value, 0
	for w, word := range v.marks {
		for ; word != 0; word &= word - 1 {
			i := w<<6 + bits.TrailingZeros64(word)
			keep := Exceeds(dense[i], least)
			index[count], dense[i] = int32(i), math.Float64frombits(math.Float64bits(dense[i])&-uint64(keep))
			count += keep
		}
	}
	v.Index = index[:count]
}

// Exceeds returns 1 if x is larger in size than least, and otherwise 0. Which entries of a sparse vector are zero
// cannot be predicted, so counting them is several times quicker than branching on them.
func Exceeds(x, least float64) int {
	return int((math.Float64bits(least) - math.Float64bits(x)&^(1<<63)) >> 63)
}

// Transpose sets a to the transpose of b, which has the given number of columns.
func (a *Matrix) Transpose(b *Matrix, columns int) {
	Resize(columns+2, &a.Start)
	a.Column, a.Value = lengthen(a.Column, len(b.Column)), lengthen(a.Value, len(b.Column))
	start, index, value := a.Start, a.Column, a.Value
	for _, j := range b.Column {
		start[j+2]++
	}
	for j := 2; j < len(start); j++ {
		start[j] += start[j-1]
	}
	e := int32(0)
	for i, end := range b.Start[1:] {
		for ; e < end; e++ {
			at := &start[b.Column[e]+1]
			index[*at], value[*at] = int32(i), b.Value[e]
			*at++
		}
	}
	a.Start = start[:columns+1]
}

// Reserve empties the matrix, and makes room for so many rows and entries.
func (a *Matrix) Reserve(from *arena.Arena, rows, entries int) {
	a.Start, a.Column, a.Value = lengthen(a.Start, rows+2), arena.Lengthen(from, a.Column, entries), arena.Lengthen(from, a.Value, entries)
	a.Reset()
}

// lengthen returns a slice of n elements with unspecified values.
func lengthen[T any](s []T, n int) []T { return arena.Lengthen(nil, s, n) }
