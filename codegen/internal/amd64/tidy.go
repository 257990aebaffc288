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
func coalesce(steps []*step) (kept []*step) {
	uses := map[*variable]int{}
	for _, s := range steps {
		for _, v := range s.variables() {
			uses[v]++
		}
	}
	for _, s := range steps {
		if from := s.args[0]; s.action == move && s.to.variable != nil && from.variable != nil && !from.uniform && uses[from.variable] == 2 {
			if last := *kept[len(kept)-1]; last.to == from && slices.Equal(last.guards, s.guards) {
				last.to, kept[len(kept)-1] = s.to, &last
				continue
			}
		}
		kept = append(kept, s)
	}
	return kept
}

// reside returns the steps for when some blocks are in registers. A variable that is only a copy of one, or only on its
// way to one, takes those registers.
func (p *program) reside(residents []int) []*step {
	steps := slices.Clone(p.steps)
	for _, k := range residents {
		if at := p.store(k); at >= 0 && p.Parameters[k].Varies {
			stored := p.steps[at]
			steps = slices.Insert(steps, slices.Index(steps, stored)+1, &step{action: move, to: value{kind: inBlock, parameter: k}, args: stored.args})
		}
	}
	for _, k := range residents {
		for at := 0; at < len(steps); at++ {
			if v := steps[at].copied(k); v != nil && shares(steps, at, k, v) {
				steps = slices.Delete(substitute(steps, v, value{kind: inBlock, parameter: k}), at, at+1)
				at--
			}
		}
	}
	return steps
}

// copied returns the variable that a step copies to or from a block under no condition, or nil.
func (s *step) copied(block int) *variable {
	switch from := s.args[0]; {
	case s.action != move || len(s.guards) > 0:
	case from.is(block):
		return s.to.variable
	case s.to.is(block) && !from.isUniform():
		return from.variable
	}
	return nil
}

// shares reports whether a variable and a block can have the same registers, given the step that copies one to the other.
func shares(steps []*step, copying, block int, v *variable) bool {
	var named, written []int
	for at, s := range steps {
		if slices.Contains(s.variables(), v) {
			named = append(named, at)
		}
		if s.to.variable == v {
			written = append(written, at)
		}
	}
	first, last := named[0], named[len(named)-1]
	for at := first + 1; at <= last; at++ {
		s := steps[at]
		if at != copying && (s.to.is(block) && at < last || s.reads(block) && at < copying) {
			return false
		}
	}
	return len(written) == 1 && len(steps[first].guards) == 0
}

func substitute(steps []*step, v *variable, with value) (changed []*step) {
	for _, s := range steps {
		c := *s
		c.args = slices.Clone(s.args)
		for k, arg := range c.args {
			if arg.variable == v {
				c.args[k] = with
			}
		}
		if c.to.variable == v {
			c.to = with
		}
		changed = append(changed, &c)
	}
	return changed
}
