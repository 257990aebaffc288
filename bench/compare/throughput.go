package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/sqgc/sqgc/bench/internal/probe"
	"github.com/sqgc/sqgc/runtime/solve"
)

const batchSize = 128

// contender takes stochastic steps on a number of scenarios.
type contender struct {
	title string
	// wanted is the target for its speed over that of the first contender, or 0.
	wanted float64
	run    func(seed int) (probe.Run, error)
	runs   []probe.Run
}

func (b *bench) throughput() error {
	const products = 100
	scenarios := b.sized(1 << 19)
	in, err := b.instance("assortment", products)
	if err != nil {
		return err
	}
	described, err := b.ask(in.Model, probe.Job{Task: probe.Describe, Files: in.files})
	if err != nil {
		return err
	}
	s := newShop(described.Params)
	plain := func(estimate estimator) func(int) (probe.Run, error) {
		return func(seed int) (probe.Run, error) {
			began, steps := time.Now(), scenarios/batchSize
			x, profit := s.ascend(estimate, uint64(seed), steps)
			return probe.Run{Seconds: time.Since(began).Seconds(), Objective: profit, Iterations: steps, X: x}, nil
		}
	}
	contenders := []contender{
		{title: "plain Go loop", run: plain((*shop).byScenario)},
		{title: "plain Go loop, tuned to avoid branches", run: plain((*shop).byProduct)},
	}
	var absent []contender
	for _, set := range []struct {
		name   string
		wanted float64
	}{{"go", 1}, {"avx2", 5}, {"avx512", 8}} {
		title, env := "sqgc, "+set.name+" kernels", "SQG_KERNELS="+set.name
		if o, err := b.ask(stepper, probe.Job{Task: probe.Load, Files: in.files}, env); err != nil {
			return err
		} else if o.Kernels != set.name {
			absent = append(absent, contender{title: title, wanted: set.wanted})
			continue
		}
		contenders = append(contenders, contender{title: title, wanted: set.wanted, run: func(seed int) (probe.Run, error) {
			job := probe.Job{Task: probe.Cold, Files: in.files, Seed: seed, Seeds: 1, Threads: 1, Samples: scenarios, Tolerance: solve.NoTolerance}
			o, err := b.ask(stepper, job, env)
			if err != nil {
				return probe.Run{}, err
			}
			return o.Cold[0], nil
		}})
	}
	// Taking turns spreads any drift of the machine's speed over all.
	for seed := 1; seed <= 3*b.repeats; seed++ {
		for k := range contenders {
			r, err := contenders[k].run(seed)
			if err != nil {
				return err
			}
			contenders[k].runs = append(contenders[k].runs, r)
		}
	}
	rate := func(c contender) float64 {
		return slices.Max(each(c.runs, func(r probe.Run) float64 { return float64(r.Iterations*batchSize) / r.Seconds }))
	}
	const measure = "Fresh scenarios a second against plain Go: "
	var rows []row
	for _, c := range contenders {
		gain := rate(c) / rate(contenders[0])
		rows = append(rows, row{c.title, figure(rate(c)), figure(1e9/rate(c)/products) + " ns", times(gain), gapText(in.summarise(c.runs).gap)})
		if c.wanted > 0 {
			b.speedTarget(measure+c.title, c.wanted, gain, true)
		}
	}
	paragraph(fmt.Sprintf("Projected stochastic steps on assortment with %d products: %s scenarios in batches of %d, on one thread.", products, count(scenarios), batchSize),
		fmt.Sprintf("sqgc runs `sqg(batch = %d)`; its final estimate counts as time but not as scenarios. The fastest of %d runs of each, taken in turns.", batchSize, 3*b.repeats))
	printTable("Program | Scenarios a second | Time a draw | Against plain Go | True gap", rows)
	for _, c := range absent {
		paragraph("Not measured, since this machine cannot run them: " + c.title + ".")
		b.targets = append(b.targets, row{measure + c.title, times(c.wanted), "not measured", "unknown"})
	}
	return nil
}
