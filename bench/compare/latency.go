package main

import (
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/bench/internal/probe"
)

func (b *bench) coldSolves() error {
	var rows []row
	for _, c := range []struct {
		model    string
		products int
	}{{"inventory", 0}, {"weber", 0}, {"cvar3", 0}, {"assortment", 1000}} {
		in, err := b.instance(c.model, c.products)
		if err != nil {
			return err
		}
		s, err := b.cold(in)
		if err != nil {
			return err
		}
		first, err := b.fresh(in, b.seeds, 1)
		if err != nil {
			return err
		}
		rows = append(rows, row{in.title, duration(s.seconds), duration(first.seconds), figure(s.samples), figure(s.iterations), s.gaps()})
	}
	paragraph("Default settings on one thread, the final estimate included. A running process resets its solver and takes a new seed",
		fmt.Sprintf("for each solve, so no draws carry over. Medians over %d seeds; true gaps are shares of the exact optimum.", b.seeds))
	printTable("Model | In a running process | First solve of a process | Samples | Iterations | True gap (worst)", rows)
	return nil
}

func (b *bench) warm() error {
	var rows []row
	var gains []float64
	sound := true
	for _, c := range []struct {
		model, change string
		products      int
	}{
		{"inventory", "room", 0}, {"inventory", "top", 0}, {"weber", "east", 0}, {"cvar3", "mean", 0},
		{"assortment", "budget", 1000}, {"assortment", "mean", 1000},
	} {
		in, err := b.instance(c.model, c.products)
		if err != nil {
			return err
		}
		reply, err := b.ask(in.Model, probe.Job{Task: probe.Warm, Files: in.files, Seed: 1, Seeds: b.seeds, Threads: 1, Change: c.change})
		if err != nil {
			return err
		}
		cold, warm := in.summarise(reply.Cold), in.summarise(reply.Warm)
		gain := cold.seconds / warm.seconds
		gains, sound = append(gains, gain), sound && cold.sound() && warm.sound()
		rows = append(rows, row{
			in.title, "`" + c.change + "`", duration(cold.seconds), duration(warm.seconds), times(gain),
			figure(cold.samples) + " → " + figure(warm.samples), warm.gaps(),
		})
	}
	paragraph("`Update` and `Solve` after every element of one param has moved by 1%, against a cold solve of the same data.",
		fmt.Sprintf("One thread; medians over %d seeds.", b.seeds))
	printTable("Model | Param | Cold | Warm | Gain | Samples | True gap when warm (worst)", rows)
	b.speedTarget("Warm re-solve against cold, least gain", 3, slices.Min(gains), sound)
	return nil
}

func (b *bench) threads() error {
	const longEnough = 0.05
	var rows []row
	var gains []float64
	allSame := true
	for _, c := range []struct {
		model     string
		products  int
		tolerance float64
	}{{"assortment", b.sized(10_000), tolerance}, {"assortment", 1000, 1e-6}, {"cvar3", 0, 1e-7}} {
		in, err := b.instance(c.model, c.products)
		if err != nil {
			return err
		}
		if in.Case = in.Sampled(); b.small { // a formula takes one thread
			c.tolerance = tolerance
		}
		var runs [2][]probe.Run
		for k := range runs {
			job := probe.Job{Task: probe.Cold, Files: in.files, Seed: 1, Seeds: b.repeats, Threads: k + 1, Tolerance: c.tolerance}
			reply, err := b.ask(in.Model, job)
			if err != nil {
				return err
			}
			runs[k] = reply.Cold
		}
		same := slices.EqualFunc(runs[0], runs[1], func(r, s probe.Run) bool {
			return r.Objective == s.Objective && r.Samples == s.Samples && slices.Equal(r.X, s.X)
		})
		one, two := in.summarise(runs[0]), in.summarise(runs[1])
		gain := one.seconds / two.seconds
		if allSame = allSame && same; one.seconds > longEnough {
			gains = append(gains, gain)
		}
		rows = append(rows, row{in.title, gapText(c.tolerance), duration(one.seconds), duration(two.seconds), times(gain), yesNo(same), two.gaps()})
	}
	paragraph(fmt.Sprintf("Cold solves under `auto(integrate = false)`, in a running process; medians over %d seeds.", b.repeats))
	printTable("Model | Tolerance | One thread | Two threads | Gain | Same bits | True gap (worst)", rows)
	if len(gains) > 0 {
		b.speedTarget("Two threads on solves of over 50 ms, with the same bits, least gain", 1.7, slices.Min(gains), allSame)
	}
	return nil
}
