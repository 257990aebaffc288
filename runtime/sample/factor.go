package sample

import (
	"fmt"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Tolerances on the scale of correlations, so that units do not matter.
const (
	// exhausted is the share of a variance that counts as rounding error.
	exhausted = 1e-12
	// slack is how far a covariance may be from symmetric or semidefinite. It
	// admits a singular matrix that was written with eight digits.
	slack = 1e-6
)

// Factor turns independent standard normals into correlated ones. It holds a
// pivoted Cholesky factor, which costs O(n³) to set and O(n·rank) to apply.
// Apply may run on several threads at once; Set may not.
type Factor struct {
	n, rank int
	loading []float64 // n by n: row i holds variable i's weight on each normal
	sd      []float64
	left    []float64 // the share of each variance that is not yet explained
	order   []int     // the pivots, then the other variables
}

// NewFactor returns a factor for n variables whose covariance is zero.
func NewFactor(n int) *Factor {
	n = max(n, 0)
	return &Factor{
		n: n, loading: make([]float64, n*n),
		sd: make([]float64, n), left: make([]float64, n), order: make([]int, n),
	}
}

// Set factors a covariance matrix given row by row. It may be singular. The
// leading normals get the most variance, which suits quasi-random points.
// After an error the rank is 0.
func (f *Factor) Set(cov []float64) error {
	f.rank = 0
	if err := f.validate(cov); err != nil {
		return err
	}
	clear(f.loading)
	for i := range f.n {
		f.order[i], f.left[i] = i, 0
		if f.sd[i] > 0 {
			f.left[i] = 1
		}
	}
	for f.choosePivot() {
		f.eliminate(cov)
	}
	if err := f.checkRemainder(cov); err != nil {
		f.rank = 0
		return err
	}
	for i, sd := range f.sd {
		row := f.row(i)
		for k := range row {
			row[k] *= sd
		}
	}
	return nil
}

func (f *Factor) validate(cov []float64) error {
	n := f.n
	if len(cov) != n*n {
		return fmt.Errorf("the covariance has %d entries, but %d variables need %d", len(cov), n, n*n)
	}
	for k, c := range cov {
		if math.IsNaN(c) || math.IsInf(c, 0) {
			return fmt.Errorf("the covariance is %g in row %d, column %d", c, k/n+1, k%n+1)
		}
	}
	for i := range n {
		if cov[i*n+i] < 0 {
			return fmt.Errorf("the covariance is not positive semidefinite: the variance in row %d is %g", i+1, cov[i*n+i])
		}
		f.sd[i] = math.Sqrt(cov[i*n+i])
		for j := range i {
			lower, upper, most := cov[i*n+j], cov[j*n+i], f.sd[i]*f.sd[j]
			if math.Abs(lower-upper) > slack*most {
				return fmt.Errorf("the covariance is not symmetric: row %d, column %d is %g, but row %d, column %d is %g",
					j+1, i+1, upper, i+1, j+1, lower)
			}
			if math.Abs(lower) > (1+slack)*most {
				return fmt.Errorf("the covariance is not positive semidefinite: row %d, column %d is %g, but the two variances allow at most %g in size",
					i+1, j+1, lower, most)
			}
		}
	}
	return nil
}

// choosePivot moves the variable with the most unexplained variance to the
// front of the rest, and reports whether there is one. A variable that is
// nearly explained has to wait, however large its units: dividing by its small
// share would magnify rounding errors.
func (f *Factor) choosePivot() bool {
	rest := f.order[f.rank:]
	most := 0.0
	for _, i := range rest {
		most = max(most, f.left[i])
	}
	if most <= exhausted {
		return false
	}
	best, bestSpread := 0, -1.0
	for k, i := range rest {
		if f.left[i] < most/16 {
			continue
		}
		if spread := f.sd[i] * math.Sqrt(f.left[i]); spread > bestSpread {
			best, bestSpread = k, spread
		}
	}
	rest[0], rest[best] = rest[best], rest[0]
	return true
}

// eliminate adds the column of the next pivot.
func (f *Factor) eliminate(cov []float64) {
	pivot := f.order[f.rank]
	root := math.Sqrt(f.left[pivot])
	for _, i := range f.order[f.rank+1:] {
		weight := f.unexplained(cov, i, pivot) / root
		// Noise in a singular matrix must not buy more variance than is left.
		// What this cuts off is judged by checkRemainder.
		if room := math.Sqrt(max(f.left[i], 0) + slack/2); math.Abs(weight) > room {
			weight = math.Copysign(room, weight)
		}
		f.loading[i*f.n+f.rank] = weight
		f.left[i] -= weight * weight
	}
	f.loading[pivot*f.n+f.rank] = root
	f.rank++
}

// unexplained returns the correlation of i and j less what the factor gives them.
func (f *Factor) unexplained(cov []float64, i, j int) float64 {
	if f.sd[i] == 0 || f.sd[j] == 0 {
		return 0
	}
	r := (cov[i*f.n+j]/2 + cov[j*f.n+i]/2) / f.sd[i] / f.sd[j]
	other := f.row(j)
	for k, w := range f.row(i) {
		r -= w * other[k]
	}
	return r
}

// checkRemainder verifies that the factor gives back the matrix, which only a
// semidefinite one allows.
func (f *Factor) checkRemainder(cov []float64) error {
	for k, i := range f.order {
		if f.left[i] >= 0 && k < f.rank {
			continue // a pivot whose row was never cut is exact
		}
		for _, j := range f.order[:k+1] {
			if math.Abs(f.unexplained(cov, i, j)) > slack {
				return fmt.Errorf("the covariance is not positive semidefinite: the correlations in row %d contradict those in other rows", i+1)
			}
		}
	}
	return nil
}

func (f *Factor) row(i int) []float64 { return f.loading[i*f.n:][:f.rank] }

// Rank returns the number of standard normals that Apply reads.
func (f *Factor) Rank() int { return f.rank }

// Apply sets the first n blocks of dst to correlated normals of mean zero,
// made from the first Rank blocks of z. The two must not overlap.
func (f *Factor) Apply(dst, z []vec.Block) {
	for i := range f.n {
		vec.Fill(&dst[i], 0)
		row := f.row(i)
		for k := 0; k < len(row); k++ {
			first := k
			for k < len(row) && row[k] != 0 {
				k++
			}
			if k > first {
				kernel.AddProducts(&dst[i], z[first:k], row[first:k])
			}
		}
	}
}
