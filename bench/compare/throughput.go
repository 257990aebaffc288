package main

import (
	"slices"
	"time"

	"github.com/sqgc/sqgc/bench/internal/probe"
	"github.com/sqgc/sqgc/runtime/solve"
)

const batchSize = 128

// contender takes stochastic steps on a number of scenarios.
type contender struct {
	title string
	run   func(seed int) (probe.Run, error)
	runs  []probe.Run
}

func (b *bench) throughput() error {
	const products = 100
	scenarios := b.sized(1 << 19)
	in, trueGap, err := b.assortment(products)
	if err != nil {
		return err
	}
	described, err := b.ask(in.solver, probe.Job{Task: probe.Describe, Files: in.files})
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
	for _, kernels := range slices.Backward(b.kernelSets()) {
		title, env := "sqgc, "+kernels+" kernels", "SQG_KERNELS="+kernels
		contenders = append(contenders, contender{title: title, run: func(seed int) (probe.Run, error) {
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
	var rows []row
	for _, c := range contenders {
		gaps, err := trueGap.all(c.runs)
		if err != nil {
			return err
		}
		rows = append(rows, row{c.title, figure(rate(c)), figure(1e9/rate(c)/products) + " ns", times(rate(c) / rate(contenders[0])), gapText(median(gaps))})
	}
	b.publish("throughput", table("Program | Scenarios a second | Time a draw | Against plain Go | True gap", rows))
	return nil
}
