package sequential

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

// A memory is what a search learned besides its point: the sample's size, the estimator's narrowing, a number that is
// not used, the multipliers and the metric. It only speeds a search, and no claim rests on it.
const memoryHead = 3

// Memory is as for a search.Resumer.
func (s *Search) Memory() []float64 {
	if !s.begun {
		return nil
	}
	return slices.Concat([]float64{float64(s.sample.Blocks), s.narrowing, 0}, s.it.Multipliers, s.solver.Entries())
}

// Resume is as for a search.Resumer.
func (s *Search) Resume(memory []float64) {
	s.memory = nil
	head, n := memoryHead+len(s.it.Rows), len(s.it.Low)
	if len(memory) != head+len(s.solver.Entries()) || !linalg.Finite(linalg.Dot(memory, memory)) {
		return
	}
	if blocks, narrowing := memory[0], memory[1]; blocks < 1 || blocks > maxBlocks || narrowing <= 0 || narrowing > 1 {
		return
	}
	entries, stride := memory[head:], 1
	if len(entries) > n {
		stride = n + 1 // along the diagonal of a matrix
	}
	for k := 0; k < len(entries); k += stride {
		if entries[k] < 1e-200 {
			return
		}
	}
	s.memory = memory
}

// recallSample returns the remembered sample, or the pilot where that is larger.
func (s *Search) recallSample(sample search.Sample) search.Sample {
	s.expected, s.narrowing, s.unexplored = 0, s.memory[1], false
	sample.Replicates, sample.Blocks = replicates, max(sample.Blocks, 1<<math.Ilogb(s.memory[0]))
	sample.Exact = s.Facts().Outcomes > 0
	return sample
}

// recallMetric replaces the first multipliers and metric by the remembered ones.
func (s *Search) recallMetric() {
	copy(s.it.Multipliers, s.memory[memoryHead:])
	s.solver.Recall(s.memory[memoryHead+len(s.it.Rows):])
	s.it.Reprice()
}
