package amd64

import (
	"slices"
	"strings"
)

// plan is how a program uses the registers of a set.
type plan struct {
	// ways counts the vectors in hand, or is 0 if not even one fits. turn counts those in a turn of the loop over the lanes.
	ways, turn int
	// residents lists the blocks that stay in registers from one step of a sweep to the next.
	residents []int
	steps     []*step
}

const (
	// enoughWays hides the latency of arithmetic.
	enoughWays = 4
	// shortProgram is the number of steps up to which the loop over the lanes is worth unrolling.
	shortProgram = 40
)

// plan takes as many residents as leave enough ways, and then as many ways as fit.
func (p *program) plan(set Set) plan {
	unrolled := set.vectors() <= 2*enoughWays && len(p.steps) <= shortProgram
	var residents []int
	if unrolled {
		residents = append(p.carried(), p.accumulators()...)
	}
	for ; ; residents = residents[:len(residents)-1] {
		made := plan{ways: enoughWays, residents: residents, steps: coalesce(p.reside(residents))}
		// A division that waits for a square root holds up those behind it, and more ways make that worse.
		if unrolled && !slices.ContainsFunc(p.steps, func(s *step) bool { return strings.HasPrefix(s.instruction, "VSQRT") }) {
			made.ways = set.vectors()
		}
		wide, uniform := allocate(made.steps)
		for made.ways > 0 && wide*made.ways+uniform+p.reserved(set)+len(residents)*set.vectors() > set.registers {
			made.ways /= 2
		}
		if made.turn = max(made.ways, min(len(p.Results), 1)*totals/set.Lanes); unrolled && made.ways >= enoughWays {
			made.turn = set.vectors()
		}
		if made.ways >= enoughWays || len(residents) == 0 {
			return made
		}
	}
}

// accumulators lists the blocks that every step of a sweep writes anew, and that no other parameter can be.
func (p *program) accumulators() (found []int) {
	for _, k := range p.pointers {
		block := p.Parameters[k]
		written := slices.ContainsFunc(p.steps, func(s *step) bool { return s.to.kind == inBlock && s.to.parameter == k })
		shared := slices.ContainsFunc(p.pointers, func(other int) bool { return other != k && block.Overlaps(p.Parameters[other]) })
		if p.Record > 0 && written && !shared && !block.Varies && !block.Guarded {
			found = append(found, k)
		}
	}
	return found
}

// carried lists the blocks that a step of a sweep only reads, and that the step before has written last of all in their
// table (predictive commoning: O'Brien 1990).
func (p *program) carried() (found []int) {
	for _, k := range p.pointers {
		block, stored := p.Parameters[k], p.store(k)
		if stored < 0 || !block.Varies || len(p.steps[stored].guards) > 0 {
			continue
		}
		undisturbed := true
		for at, s := range p.steps {
			rival := at != stored && s.to.kind == inBlock && p.Parameters[s.to.parameter].Table == block.Table
			undisturbed = undisturbed && !rival && (at <= stored || !s.reads(k))
		}
		if undisturbed {
			found = append(found, k)
		}
	}
	return found
}

// store returns the first step that writes the block which a parameter is in the next step, or -1.
func (p *program) store(parameter int) int {
	return slices.IndexFunc(p.steps, func(s *step) bool {
		return s.to.kind == inBlock && p.Parameters[s.to.parameter].Next == p.Parameters[parameter].Var
	})
}

// reserved counts the registers that hold no variable: one for masks, and the running totals.
func (p *program) reserved(set Set) int { return 1 + len(p.Results)*totals/set.Lanes }

// allocate gives the variables slots by linear scan (Poletto and Sarkar 1999), and counts those of each kind. A step that
// is skipped changes nothing, so conditions need no care.
func allocate(steps []*step) (wide, uniform int) {
	for k, s := range steps {
		for _, v := range s.variables() {
			v.last, v.slot = k, -1
		}
	}
	holders := map[bool][]*variable{}
	for k, s := range steps {
		for _, v := range s.variables() {
			if v.slot >= 0 {
				continue
			}
			// A result may take the place of an operand that it outlives.
			held := holders[v.uniform]
			if v.slot = slices.IndexFunc(held, func(old *variable) bool { return old.last < k || old.last == k && v == s.to.variable }); v.slot < 0 {
				v.slot, held = len(held), append(held, nil)
			}
			held[v.slot], holders[v.uniform] = v, held
		}
	}
	return len(holders[false]), len(holders[true])
}
