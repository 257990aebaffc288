package main

import (
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/bench/internal/probe"
)

// longSolve is an instance at a tolerance that makes it take over 50 ms.
type longSolve struct {
	instance
	tolerance float64
}

func (b *bench) longSolves() ([]longSolve, error) {
	var solves []longSolve
	for _, c := range []struct {
		example   string
		tolerance float64
	}{{"location", 1e-9}, {"appointments", 2e-5}, {"depots", 2e-6}} {
		in, err := b.example(c.example)
		if err != nil {
			return nil, err
		}
		if b.small {
			c.tolerance = tolerance
		}
		solves = append(solves, longSolve{in, c.tolerance})
	}
	exact, _, err := b.assortment(b.sized(100_000))
	if err != nil {
		return nil, err
	}
	sampled := exact
	sampled.solver, sampled.kind = sampler, "sampled"
	fund, err := b.largeFund(b.sized(10_000), 200)
	return append(solves, longSolve{sampled, tolerance}, longSolve{exact, tolerance}, longSolve{fund, tolerance}), err
}

func (b *bench) threads() error {
	solves, err := b.longSolves()
	if err != nil {
		return err
	}
	var rows []row
	for _, s := range solves {
		if !b.chosen(s.solver) {
			continue
		}
		var runs [2][]probe.Run
		for k := range runs {
			reply, err := b.ask(s.solver, probe.Job{Task: probe.Cold, Files: s.files, Seed: 1, Seeds: b.repeats, Threads: k + 1, Tolerance: s.tolerance})
			if err != nil {
				return err
			}
			runs[k] = reply.Cold
		}
		if !slices.EqualFunc(runs[0], runs[1], func(r, s probe.Run) bool {
			return r.Objective == s.Objective && r.Samples == s.Samples && slices.Equal(r.X, s.X)
		}) {
			return fmt.Errorf("%s gives other bits on two threads than on one", s.title)
		}
		one, two := medianOf(runs[0], seconds), medianOf(runs[1], seconds)
		rows = append(rows, row{s.title, s.kind, gapText(s.tolerance) + unconverged(runs[0]), duration(one), duration(two), times(one / two)})
	}
	b.publish("threads", table("Model | Kind | Tolerance | One thread | Two threads | Gain", rows))
	return nil
}
