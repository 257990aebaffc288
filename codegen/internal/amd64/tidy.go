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

// coalesce lets a step write its result straight to where the next would copy it.
func (p *program) coalesce() {
	uses := map[*variable]int{}
	for _, s := range p.steps {
		for _, v := range s.variables() {
			uses[v]++
		}
	}
	var kept []*step
	for _, s := range p.steps {
		if from := s.args[0]; s.action == move && s.to.variable != nil && from.variable != nil && !from.uniform && uses[from.variable] == 2 {
			if last := kept[len(kept)-1]; last.to == from && slices.Equal(last.guards, s.guards) {
				last.to = s.to
				continue
			}
		}
		kept = append(kept, s)
	}
	p.steps = kept
}
