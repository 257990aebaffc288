// Package project finds the point x of a convex set that is nearest to y in the
// weighted sense of sum (x_j-y_j)^2/(2 w_j), with positive weights.
//
// For linear rows with multipliers lambda, the answer has the form
//
//	x_j = clamp(y_j - w_j * sum_i lambda_i a_ij, Low_j, High_j)
//
// Projectors start from their last multipliers, allocate nothing after
// construction, and are not safe for concurrent use.
//
// It serves the rest of the runtime. Other code should not import it, since any release may change it.
package project

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/team"
)

// Status says how a projection ended.
type Status int

const (
	// Done means that x is the projection.
	Done Status = iota
	// Empty means that the set has no point. The nonzero multipliers name rows
	// that conflict within the bounds; if there are none, some bounds cross.
	Empty
	// Stalled means that rounding or a NaN prevented either conclusion.
	Stalled
)

// String returns the status in lower case.
func (s Status) String() string {
	switch s {
	case Done:
		return "done"
	case Empty:
		return "empty"
	default:
		return "stalled"
	}
}

// Pattern is the fixed shape of a set's rows, in compressed sparse row form.
// Row i has the entries Start[i] to Start[i+1]-1, in distinct columns.
type Pattern struct {
	Start, Column []int32
	// Equal marks the rows that are equalities. Nil means none.
	Equal []bool
}

func (p *Pattern) rows() int {
	if p == nil {
		return 0
	}
	return max(len(p.Start)-1, 0)
}

func (p *Pattern) columns(row int32) []int32 { return p.Column[p.Start[row]:p.Start[row+1]] }

func (p *Pattern) equal(row int32) bool { return p.Equal != nil && p.Equal[row] }

func (p *Pattern) check(n int) error {
	rows := p.rows()
	switch {
	case n < 0 || n > math.MaxInt32:
		return fmt.Errorf("projection: %d variables is outside the range 0 to %d", n, math.MaxInt32)
	case rows == 0:
		return nil
	case p.Equal != nil && len(p.Equal) != rows:
		return fmt.Errorf("projection: Equal has %d entries for %d rows", len(p.Equal), rows)
	case p.Start[0] != 0 || int(p.Start[rows]) != len(p.Column):
		return errors.New("projection: Start must run from 0 to the length of Column")
	}
	lastRow := make([]int32, n)
	for i := range int32(rows) {
		if p.Start[i] > p.Start[i+1] || int(p.Start[i+1]) > len(p.Column) {
			return fmt.Errorf("projection: Start is out of order at row %d", i)
		}
		for _, j := range p.columns(i) {
			if j < 0 || int(j) >= n {
				return fmt.Errorf("projection: row %d names column %d, but there are %d variables", i, j, n)
			}
			if lastRow[j] == i+1 {
				return fmt.Errorf("projection: row %d repeats column %d", i, j)
			}
			lastRow[j] = i + 1
		}
	}
	return nil
}

// Set holds the numbers of the set Low <= x <= High, a_i'x <= b_i (or == b_i).
// All of them may change between calls.
type Set struct {
	// Low and High may be infinite or equal.
	Low, High []float64
	// A has one coefficient, possibly zero, for each entry of the Pattern.
	A []float64
	// B holds the right-hand sides.
	B []float64
	// Slack is the absolute violation to tolerate in each row. Nil means rounding only.
	Slack []float64
	// Halt, if set, is polled during a long projection, which then ends as Stalled.
	Halt func() bool
	// Team, if set, shares the work on a long row. It changes no bit.
	Team *team.Team
}

func (s *Set) halted() bool { return s.Halt != nil && s.Halt() }

func (s *Set) slack(row int32) float64 {
	if s.Slack == nil {
		return 0
	}
	return s.Slack[row]
}

// Projector projects on sets of one Pattern.
type Projector interface {
	// Project sets x, which may be y itself, to the projection of y, and fills
	// multipliers, which has one entry a row or is nil. Nil weights mean ones.
	// Unless the status is Done, x is unspecified.
	Project(x, y, weight []float64, set *Set, multipliers []float64) Status
	// Reset forgets the warm start, so that results repeat bit for bit.
	Reset()
}

type box struct{ n int }

// NewBox returns a projector for bounds alone. The pattern is nil or has no rows.
func NewBox(n int, p *Pattern) (Projector, error) {
	if p.rows() != 0 {
		return nil, fmt.Errorf("projection: a box has no rows, but the pattern has %d", p.rows())
	}
	if err := p.check(n); err != nil {
		return nil, err
	}
	return box{n}, nil
}

func (b box) Project(x, y, _ []float64, set *Set, _ []float64) Status {
	return clampAll(x[:b.n], y, set.Low, set.High)
}

func (box) Reset() {}

// clamp passes on a NaN in v. Selecting bits compiles to conditional moves, which
// cannot be mispredicted and cost less than min and max.
func clamp(v, low, high float64) float64 {
	bits, lowBits, highBits := math.Float64bits(v), math.Float64bits(low), math.Float64bits(high)
	if v < low {
		bits = lowBits
	}
	if v > high {
		bits = highBits
	}
	return math.Float64frombits(bits)
}

// within reports whether v is a finite number between its bounds.
func within(v, low, high float64) bool { return low <= v && v <= high && linalg.Finite(v) }

func clampAll(x, y, low, high []float64) Status {
	y, low, high = y[:len(x)], low[:len(x)], high[:len(x)]
	for j := range x {
		v := clamp(y[j], low[j], high[j])
		if x[j] = v; !within(v, low[j], high[j]) {
			return failure(low[j], high[j])
		}
	}
	return Done
}

// crossed reports whether no number lies within the bounds.
func crossed(low, high float64) bool {
	return low > high || low > math.MaxFloat64 || high < -math.MaxFloat64
}

// failure explains a variable that could not be given a finite value in its bounds.
func failure(low, high float64) Status {
	if crossed(low, high) {
		return Empty
	}
	return Stalled
}
