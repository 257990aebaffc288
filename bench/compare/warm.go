package main

import "github.com/sqgc/sqgc/bench/internal/probe"

func (b *bench) warm() error {
	var rows []row
	for _, c := range []struct{ example, change string }{
		{"inventory", "room"}, {"portfolio", "mean"}, {"assortment", "mean"},
		{"location", "east"}, {"appointments", "visit"}, {"reorder", "mean"},
		{"bakery", "oven"}, {"fund", "wanted"}, {"reservoir", "price"}, {"depots", "usual"},
	} {
		in, err := b.example(c.example)
		if err != nil {
			return err
		}
		if !b.chosen(in.solver) {
			continue
		}
		py, err := b.peer(in)
		if err != nil {
			return err
		}
		reply, err := b.ask(in.solver, probe.Job{Task: probe.Warm, Files: in.files, Seed: 1, Seeds: b.seeds, Threads: 1, Change: c.change})
		if err != nil {
			return err
		}
		gaps, err := judge(py.trueGap).describe(reply.Warm)
		if err != nil {
			return err
		}
		cold, warm := medianOf(reply.Cold, seconds), medianOf(reply.Warm, seconds)
		rows = append(rows, row{in.title, in.kind, "`" + c.change + "`", duration(cold), duration(warm), times(cold / warm), gaps})
	}
	b.publish("warm", table("Model | Kind | Param | Cold | Warm | Gain | True gap when warm (worst)", rows))
	return nil
}
