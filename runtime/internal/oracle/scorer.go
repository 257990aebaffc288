package oracle

import (
	"cmp"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// scorer is an oracle as an importance.Scorer.
type scorer Oracle

// Admit counts the blocks as samples, and takes a key for each.
func (s *scorer) Admit(blocks int) (admitted int) {
	j, t := &s.job, &s.tails
	if j.halted || t.halt != nil && t.halt() {
		return 0
	}
	for ; admitted < blocks && s.Samples <= t.limit; admitted++ {
		s.Samples += vec.Size
	}
	if admitted > 0 {
		*j = job{phase: scoring, parts: 1, end: vec.Size, size: vec.Size, width: 1, from: supplied, reports: j.reports, halt: t.halt}
	}
	t.admitted, t.round = t.round, t.round+uint64(admitted)
	return admitted
}

// Score gives nothing for a scenario in which the model is undefined, or for a block that an extern refuses.
func (s *scorer) Score(member, block int, dst *vec.Block, z []vec.Block) bool {
	const mostScore = 1e100
	o := (*Oracle)(s)
	w := o.workers[member]
	w.side, w.score = o.job, vec.Block{}
	w.side.supply, w.side.shared, w.side.keys[0] = z, len(z) == 1, sample.Key(o.Seed, forTails, o.tails.admitted+1+uint64(block))
	p := cmp.Or(w.spare, &o.parts[0]) // a second stage has no spare, and only one thread scores it
	o.startRecourse()
	w.job = &w.side
	w.sum(p, 0, 0, 1)
	w.job = &o.job
	o.endRecourse()
	for lane, score := range &w.score {
		if dst[lane] = min(score, mostScore); !linalg.Finite(score) || p.failure != nil {
			dst[lane] = 0
		}
	}
	return !p.halted
}
