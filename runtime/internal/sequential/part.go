package sequential

import (
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// scenariosPerDecision is the least that a part needs to show the curvature of a mean of kinks.
const scenariosPerDecision = 32

// Divisor implements saa.Parts.
func (s *Sampled) Divisor() int {
	statistical := func(row search.Row) bool { return row.Form == model.Statistical }
	if s.sample.Exact || s.sample.Weighted || s.sample.Replicates < replicates || !s.Splits() || slices.ContainsFunc(s.problem.Rows, statistical) {
		return 1
	}
	least := s.firstBlocks()
	for least*replicates*vec.Size < scenariosPerDecision*len(s.problem.Low) {
		least *= 2
	}
	return max(s.sample.Blocks/least, 1)
}

// Divide implements saa.Parts. A sample holds all smaller ones.
func (s *Sampled) Divide(divisor int) saa.Part {
	s.divisor = divisor
	return saa.Part{Search: s.searches, Scenarios: s.size() / divisor}
}
