package simplex

import (
	"math"
	"math/bits"
)

const none = -1

// dual pivots from a dual feasible basis until it is feasible too.
func (s *Solver) dual() Status {
	s.degenerate, s.objective = 0, math.NaN()
	for turns := 0; ; turns++ {
		position := s.chooseRow()
		switch {
		case position == none:
			return Optimal
		case s.stopped():
			return Stopped
		case s.hopeless() || math.IsNaN(s.basicValue[position]):
			return Stalled
		case turns > 2*s.Pivots+4*(s.n+s.m)+100: // turns that only widen a bound or renew the factors would count towards no limit
			return Stalled
		case s.cutOff():
			return CutOff
		}
		s.computeRow(position)
		to, sign, excess := AtHigh, 1.0, s.basicValue[position]-s.basicHigh[position]
		if !(excess > 0) {
			to, sign, excess = AtLow, -1, s.basicLow[position]-s.basicValue[position]
		}
		entering := s.ratioTest(sign, excess)
		if entering.Variable != none {
			s.computeColumn(entering.Variable)
		}
		switch {
		case entering.Variable == none && !s.doubtful:
			if s.refute(position, sign) {
				return Infeasible
			}
			continue
		case entering.Variable == none || s.unreliable(position, entering.Value):
		case math.Abs(s.column.Value[position]) < leastPivot/2:
			return Stalled
		default:
			if s.dualPivot(position, entering.Variable, to, excess); !s.lu.Spent() && !s.dualStalls() {
				continue
			}
		}
		s.renew()
		s.makeDualFeasible()
		s.bounding, s.objective = true, math.NaN()
	}
}

// cutOff reports whether the dual objective has passed the cutoff.
func (s *Solver) cutOff() bool {
	if math.IsInf(s.Cutoff, 1) || s.costsShifted || s.objective <= s.Cutoff {
		return false
	}
	s.objective = s.Objective()
	return s.objective > s.Cutoff && !s.doubtful
}

// feasible reports whether the basic variables are within their bounds.
func (s *Solver) feasible() bool { return s.chooseRow() == none }

// chooseRow returns the position whose violation is the steepest edge of the dual (Forrest and Goldfarb 1992).
func (s *Solver) chooseRow() int32 {
	best, steepest := int32(none), 0.0
	values, low, high, weight := s.basicValue, s.basicLow, s.basicHigh, s.weight
	for w, word := range s.violated {
		for ; word != 0; word &= word - 1 {
			k := int32(w<<6 + bits.TrailingZeros64(word))
			excess := values[k] - high[k]
			if below := low[k] - values[k]; below > excess {
				excess = below
			}
			if excess <= s.primalTolerance {
				s.violated.Remove(k)
			} else if best == none || excess*excess > steepest*weight[k] {
				best, steepest = k, excess*excess/weight[k]
			}
		}
	}
	return best
}

// ratioTest returns the entering variable with its entry of the pivot row, and lists in flips those that move to their
// other bounds on the way (Maros 2003). Among ratios that tie within the tolerance it takes the best pivot (Harris 1973).
func (s *Solver) ratioTest(sign, excess float64) Entry {
	move, reduced, tolerance := s.move, s.reduced, s.dualTolerance
	candidates, count := s.candidates[:cap(s.candidates)], 0
	s.flips = s.flips[:0]
	if free := s.freeEntering(); free.Variable != none {
		return free
	}
	for _, e := range s.pivotRow {
		candidates[count] = e
		count += int(math.Float64bits(leastPivot-sign*move[e.Variable]*e.Value) >> 63)
	}
	for candidates = candidates[:count]; len(candidates) > 0; {
		if len(s.flips) > manyFlips {
			candidates, excess = s.flipInBulk(candidates, excess)
		}
		reach := math.Inf(1)
		for _, c := range candidates {
			if room := move[c.Variable]*reduced[c.Variable] + tolerance; room < reach*math.Abs(c.Value) {
				reach = room / math.Abs(c.Value)
			}
		}
		best, bestMerit, flipped, rest := Entry{Variable: none}, 0.0, len(s.flips), 0
		for _, c := range candidates {
			j, size := c.Variable, math.Abs(c.Value)
			if move[j]*reduced[j] > reach*size {
				candidates[rest] = c
				rest++
				continue
			}
			s.flips, excess = append(s.flips, j), excess-size*(s.high[j]-s.low[j])
			if merit := s.merit(j, size); merit > bestMerit {
				best, bestMerit = c, merit
			}
		}
		if candidates = candidates[:rest]; !(excess > s.primalTolerance) || best.Variable == none {
			s.flips = s.flips[:flipped]
			return best
		}
	}
	return Entry{Variable: none}
}

// manyFlips is the number from which passing over all candidates for each further one does not pay.
const manyFlips = 16

// flipInBulk splits the candidates at some ratio until few are left. Those below it flip if they leave an excess, and
// otherwise those above it cannot matter (Balas and Zemel 1980).
func (s *Solver) flipInBulk(candidates []Entry, excess float64) ([]Entry, float64) {
	ratio := func(c Entry) float64 { return s.move[c.Variable] * s.reduced[c.Variable] / math.Abs(c.Value) }
	for len(candidates) > 4*manyFlips {
		a, b, c := ratio(candidates[len(candidates)/4]), ratio(candidates[len(candidates)/2]), ratio(candidates[3*len(candidates)/4])
		split, below, absorbed := max(min(a, b), min(max(a, b), c)), 0, 0.0
		for k, c := range candidates {
			if ratio(c) <= split {
				candidates[k], candidates[below] = candidates[below], c
				below, absorbed = below+1, absorbed+math.Abs(c.Value)*(s.high[c.Variable]-s.low[c.Variable])
			}
		}
		switch {
		case below == len(candidates) || below == 0:
			return candidates, excess
		case excess-absorbed > s.primalTolerance:
			for _, c := range candidates[:below] {
				s.flips = append(s.flips, c.Variable)
			}
			candidates, excess = candidates[below:], excess-absorbed
		default:
			candidates = candidates[:below]
		}
	}
	return candidates, excess
}

// merit ranks a pivot by its size, up to one that is ample, and then by the shortness of its column. Where many ratios
// tie, that keeps the basis sparse, which makes each pivot several times cheaper.
func (s *Solver) merit(j int32, size float64) float64 {
	const ample, short = 0.5, 10
	length := int32(1)
	if int(j) < s.n {
		length = s.columns.Start[j+1] - s.columns.Start[j]
	}
	return min(size, ample) / float64(short+min(length, 4*short))
}

// freeEntering returns the free variable with the largest entry in the pivot row. It can enter at no cost.
func (s *Solver) freeEntering() Entry {
	best := Entry{none, leastPivot}
	for k := 0; s.frees > 0 && k < len(s.pivotRow); k++ {
		if e := s.pivotRow[k]; s.state[e.Variable] == Free && math.Abs(e.Value) > math.Abs(best.Value) {
			best = e
		}
	}
	return best
}

func (s *Solver) dualPivot(position, entering int32, to State, excess float64) {
	s.updateWeights(position)
	s.flip()
	// A reduced cost that the tolerance let stray would take the step backwards.
	if s.degenerate++; s.move[entering]*s.reduced[entering] <= 0 {
		s.reduced[entering] = 0
	} else if math.Abs(s.reduced[entering]) > s.dualTolerance {
		s.degenerate = 0
	}
	s.objective += math.Abs(s.reduced[entering]/s.column.Value[position]) * excess // at most, if there were flips
	s.exchange(position, entering, to)
}

// flip moves the variables of flips to their other bounds.
func (s *Solver) flip() {
	largest := 0.0
	for _, j := range s.flips {
		largest = max(largest, s.high[j]-s.low[j])
	}
	if largest == 0 {
		return
	}
	s.steepest.Clear()
	for _, j := range s.flips {
		s.addColumn(j, s.move[j]*(s.high[j]-s.low[j])/largest, &s.steepest)
		s.doubtful = s.doubtful || 2*roundingShare*math.Abs(s.value[j]) > s.primalTolerance || s.high[j]-s.low[j] < 1e-6*largest
		s.rest(j, AtLow+AtHigh-s.state[j])
	}
	s.lu.Solve(&s.steepest)
	s.step(largest, &s.steepest)
}

// updateWeights follows the norms of the inverse's rows through a pivot.
func (s *Solver) updateWeights(position int32) {
	const leastWeight = 1e-4
	own, pivot := squaredNorm(&s.inverseRow), s.column.Value[position]
	s.steepest.Clear()
	s.steepest.Set(&s.inverseRow)
	s.lu.Solve(&s.steepest)
	weight, column, products, inverse := s.weight, s.column.Value, s.steepest.Value, 1/pivot
	for _, k := range s.column.Index {
		ratio := column[k] * inverse
		if weight[k] += ratio * (ratio*own - 2*products[k]); !(weight[k] > leastWeight) {
			weight[k] = leastWeight + ratio*ratio
		}
	}
	weight[position] = max(own*inverse*inverse, leastWeight)
}
