package sample

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Table draws one of n outcomes with given weights, by inversion. A guide
// table (Chen and Asau) makes a draw cost O(1) on average.
// Draw may run on several threads at once; Set may not.
type Table struct {
	cumulative []float64
	guide      []int32 // guide[j] is the first outcome that a u in cell j can give
	equal      bool
	few        bool // vector comparisons with every level beat a search
}

// NewTable returns a table of n equally likely outcomes.
func NewTable(n int) *Table {
	n = max(n, 0)
	// A power of two makes the cell of u exact. Spare cells shorten the search
	// in the small tables that models mostly use.
	cells := 64
	for cells < n || cells < min(8*n, 4096) {
		cells *= 2
	}
	t := &Table{cumulative: make([]float64, n), guide: make([]int32, cells)}
	t.few = n <= 2*batch+1 && vec.Kernels() != "go"
	t.setEqual()
	return t
}

// Set gives the outcomes weights, which need not sum to 1; nil means equal
// weights. An outcome of weight 0 is never drawn. After an error the table is
// unchanged.
func (t *Table) Set(weights []float64) error {
	n := len(t.cumulative)
	if n == 0 {
		return errors.New("there is no outcome to draw")
	}
	if weights == nil {
		t.setEqual()
		return nil
	}
	if len(weights) != n {
		return fmt.Errorf("%d weights are given for %d outcomes", len(weights), n)
	}
	largest := 0.0
	for i, w := range weights {
		if !(w >= 0) || math.IsInf(w, 1) {
			return fmt.Errorf("weight %d is %g, but weights must be finite and not negative", i+1, w)
		}
		largest = max(largest, w)
	}
	if largest == 0 {
		return errors.New("all weights are zero, but at least one must be positive")
	}
	_, exponent := math.Frexp(largest)
	total := 0.0
	for i, w := range weights {
		total += math.Ldexp(w, -exponent) // exact, and the sum cannot overflow
		t.cumulative[i] = total
	}
	for i := range t.cumulative {
		t.cumulative[i] /= total
	}
	k := 0
	for j := range t.guide {
		for t.cumulative[k] <= float64(j)/float64(len(t.guide)) {
			k++
		}
		t.guide[j] = int32(k)
	}
	t.equal = false
	return nil
}

func (t *Table) setEqual() {
	for i := range t.cumulative {
		t.cumulative[i] = float64(i+1) / float64(len(t.cumulative))
	}
	t.equal = true
}

// Draw sets dst to positions from 1 to n: the first whose cumulative
// probability exceeds u. Values of u are clamped into [0, 1); NaN gives NaN.
func (t *Table) Draw(dst, u *vec.Block) {
	vec.MaxScalar(dst, u, 0)
	vec.MinScalar(dst, dst, belowOne)
	if t.equal {
		n := float64(len(t.cumulative))
		vec.Affine(dst, dst, n, 1)
		vec.Floor(dst, dst)
		vec.MinScalar(dst, dst, n)
		return
	}
	if t.few {
		t.count(dst)
		return
	}
	guide, cumulative, cells := t.guide, t.cumulative, float64(len(t.guide))
	for i := range dst {
		x := dst[i]
		if math.IsNaN(x) {
			continue
		}
		k := guide[int(x*cells)]
		for cumulative[k] <= x {
			k++
		}
		dst[i] = float64(k + 1)
	}
}

// batch is the number of levels that kernel.Rank compares at once.
const batch = 8

// count inverts u in place by comparing it with every level.
func (t *Table) count(u *vec.Block) {
	var position vec.Block
	vec.Affine(&position, u, 0, 1) // 1, or NaN where u is
	for rest := t.cumulative[:len(t.cumulative)-1]; len(rest) > 0; {
		levels := [batch]float64{1, 1, 1, 1, 1, 1, 1, 1}
		rest = rest[copy(levels[:], rest):]
		kernel.Rank(&position, &position, u, &levels)
	}
	vec.Copy(u, &position)
}

// Cumulative returns the probability of each position or an earlier one; the
// last is exactly 1. The slice belongs to the table and must not be changed.
func (t *Table) Cumulative() []float64 { return t.cumulative }

// belowOne is the largest float64 below 1.
const belowOne = 1 - 0x1p-53
