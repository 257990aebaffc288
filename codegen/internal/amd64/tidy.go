package amd64

import "slices"

// prune drops the steps whose results nothing reads.
func (p *program) prune() {
	read := map[*variable]bool{}
	var kept []*step
	for _, s := range slices.Backward(p.steps) {
		if s.to.variable == nil || read[s.to.variable] {
			kept = append(kept, s)
			for _, arg := range s.args {
				read[arg.variable] = true
			}
		}
	}
	slices.Reverse(kept)
	p.steps = kept
}

// coalesce lets a step write its result straight to the registers that the next would copy it to.
func coalesce(steps []*step, residents []int) (kept []*step) {
	uses := map[*variable]int{}
	for _, s := range steps {
		for _, v := range s.variables() {
			uses[v]++
		}
	}
	for _, s := range steps {
		from, toRegisters := s.args[0], s.to.variable != nil || s.to.kind == inBlock && slices.Contains(residents, s.to.parameter)
		if s.action == move && toRegisters && from.variable != nil && !from.uniform && uses[from.variable] == 2 {
			if last := *kept[len(kept)-1]; last.to == from && slices.Equal(last.guards, s.guards) {
				last.to, kept[len(kept)-1] = s.to, &last
				continue
			}
		}
		kept = append(kept, s)
	}
	return kept
}
