package recourse

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/simplex"
	"github.com/sqgc/sqgc/runtime/vec"
)

// A part keeps up to maxConflicts conflicts of a pass, and a conflict the names of maxNamed variables.
const maxConflicts, maxNamed = 32, 6

// Conflict is a proof that a programme is infeasible in a scenario: an affine function of its data that is positive
// there, and nowhere that it is feasible.
type Conflict struct {
	Cause
	// Part, Block and Lane place the scenario.
	Part, Block, Lane int
	Violation         float64
	// Portable says that it proves the same of any other scenario, as it does unless a coefficient varies.
	Portable bool

	constant float64
	weights  []float64 // by datum
	// pattern is equal for conflicts among the same bounds, of which only the worst is kept.
	pattern uint64
}

// Reserve gives a conflict its room, which must have a number for each datum of a programme.
func (c *Conflict) Reserve(room []float64) { c.weights = room[:0:len(room)] }

// Set makes c a copy of another conflict.
func (c *Conflict) Set(other *Conflict) {
	weights := append(c.weights[:0], other.weights...)
	*c = *other
	c.weights = weights
}

// Cause names what conflicts.
type Cause struct {
	Programme int
	// Variables has the first few of Count rows and columns, rows first. Only columns with a bound other than 0 count.
	Variables [maxNamed]int32
	Count     int
}

// noteConflict keeps the solver's proof, if it is among the part's worst.
func (in *Instance) noteConflict(lane int) {
	w := in.w
	entries, violation := in.solver.Conflict()
	pattern, largest := uint64(in.number), 0.0
	for _, e := range entries {
		hash := (uint64(e.Variable)<<1 + math.Float64bits(e.Value)>>63 + 1) * 0x9e3779b97f4a7c15
		if pattern += (hash ^ hash>>32) * 0xbf58476d1ce4e5b9; int(e.Variable) >= len(in.lp.Cost) || len(entries) == 2 {
			largest = max(largest, math.Abs(e.Value))
		}
	}
	w.part.Failed++
	c := w.part.placeFor(pattern, violation/largest)
	if c == nil {
		return
	}
	*c = Conflict{
		Cause: Cause{Programme: in.number}, Part: w.partNumber, Block: w.block, Lane: lane, Violation: violation / largest,
		Portable: in.fixedMatrix, constant: violation / largest, weights: c.weights[:len(in.data)], pattern: pattern,
	}
	clear(c.weights)
	for _, e := range entries {
		if datum := in.boundData[e.Variable][math.Float64bits(e.Value)>>63]; datum >= 0 {
			c.weights[datum] += e.Value / largest
		}
	}
	for _, k := range in.moving {
		for e := 0; in.data[k].role == coefficient && e < len(entries); e++ {
			if d := &in.data[k]; int(entries[e].Variable) == len(in.lp.Cost)+int(d.row) {
				c.weights[k] = -entries[e].Value / largest * in.solver.Value(int(d.variable))
			}
		}
	}
	for k, weight := range c.weights {
		c.constant -= weight * w.values[k][lane]
	}
	in.name(&c.Cause, entries)
}

// placeFor returns where to keep a conflict, or nil if it is not worth keeping.
func (p *part) placeFor(pattern uint64, violation float64) *Conflict {
	var mildest *Conflict
	for k := range p.conflicts {
		c := &p.conflicts[k]
		if c.pattern == pattern {
			if violation > c.Violation {
				return c
			}
			return nil
		}
		if mildest == nil || c.Violation < mildest.Violation {
			mildest = c
		}
	}
	if len(p.conflicts) < maxConflicts {
		p.conflicts = p.conflicts[:len(p.conflicts)+1]
		return &p.conflicts[len(p.conflicts)-1]
	}
	if violation > mildest.Violation {
		return mildest
	}
	return nil
}

func (in *Instance) name(cause *Cause, entries []simplex.Entry) {
	for _, rows := range [...]bool{true, false} {
		for k, e := range entries {
			low, high := in.solver.Bounds(int(e.Variable))
			plain := e.Value > 0 && low == 0 || e.Value < 0 && high == 0
			if isRow := int(e.Variable) >= len(in.lp.Cost); isRow != rows || !isRow && plain && in.boundData[e.Variable][math.Float64bits(e.Value)>>63] < 0 ||
				k > 0 && cause.Count > 0 && entries[k-1].Variable == e.Variable {
				continue
			}
			if cause.Count++; cause.Count <= maxNamed {
				cause.Variables[cause.Count-1] = e.Variable
			}
		}
	}
}

// Conflicts yields the worst conflict of each pattern that the latest pass kept.
func (s *Stage) Conflicts(yield func(*Conflict) bool) {
	for r := range s.parts {
		for k := range s.parts[r].conflicts {
			if c := &s.parts[r].conflicts[k]; !s.surpassed(c) && !yield(c) {
				return
			}
		}
	}
}

func (s *Stage) surpassed(c *Conflict) bool {
	for r := range s.parts {
		for k := range s.parts[r].conflicts {
			other := &s.parts[r].conflicts[k]
			if other.pattern == c.pattern && (other.Violation > c.Violation || other.Violation == c.Violation && r < c.Part) {
				return true
			}
		}
	}
	return false
}

// prove writes a conflict's function and its slopes, or zeros if it is of another programme.
func (in *Instance) prove(c *Conflict, value *vec.Block) {
	if c.Programme != in.number {
		vec.Fill(value, 0)
		clear(in.slopes)
		return
	}
	vec.Fill(value, c.constant)
	for k, weight := range c.weights {
		if weight != 0 {
			vec.AddScaled(value, value, &in.w.values[k], weight)
		}
	}
	for at, k := range in.moving {
		vec.Fill(&in.slopes[at], c.weights[k])
	}
	vec.Copy(&in.w.Proved, value)
}
