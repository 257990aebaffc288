package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"runtime"
	"slices"
	"strconv"

	"github.com/sqgc/sqgc/bench/internal/probe"
	"github.com/sqgc/sqgc/internal/known"
)

func (b *bench) decades() []int { return []int{b.sized(10_000), b.sized(100_000), b.sized(1_000_000)} }

// growth follows a quantity from one size to the next.
type growth struct{ last, steepest float64 }

// next returns the value's text, with its ratio to the last value.
func (g *growth) next(value float64, text func(float64) string) string {
	last := g.last
	if g.last = value; last == 0 {
		return text(value)
	}
	g.steepest = max(g.steepest, value/last)
	return fmt.Sprintf("%s (%s)", text(value), times(value/last))
}

func (b *bench) scale() error {
	var rows []row
	var solving, whole, memory growth
	sound := true
	for _, products := range b.decades() {
		in, err := b.instance("assortment", products)
		if err != nil {
			return err
		}
		seeds := b.repeats
		if products == slices.Max(b.decades()) {
			seeds = 1
		}
		p, err := b.fresh(in, seeds, 1)
		if err != nil {
			return err
		}
		sound = sound && p.sound()
		rows = append(rows, row{
			count(products), solving.next(p.seconds, duration), whole.next(p.wall, duration), memory.next(p.peakBytes, megabytes),
			figure(p.samples), p.gaps(),
		})
	}
	paragraph("The assortment solver's command line on one thread. The whole process also reads JSON data and prints the plan.",
		fmt.Sprintf("Medians over %d seeds, but one run of the largest, with the ratio to the row above.", b.repeats))
	printTable("Products | Solve | Whole process | Peak memory | Samples | True gap (worst)", rows)
	b.target("Ten times the products, steepest step", "at most 12× the time and memory",
		fmt.Sprintf("%s the time, %s the memory", times(solving.steepest), times(memory.steepest)),
		sound && max(solving.steepest, memory.steepest) <= 12)
	return nil
}

func (b *bench) warehouse() error {
	in, err := b.instance("assortment", b.sized(100_000))
	if err != nil {
		return err
	}
	p, err := b.fresh(in, b.repeats, runtime.NumCPU())
	if err != nil {
		return err
	}
	paragraph(fmt.Sprintf("The solver's command line on all cores; medians over %d seeds.", b.repeats))
	printTable("Model | Solve | Whole process | Peak memory | True gap (worst)",
		[]row{{in.title, duration(p.seconds), duration(p.wall), megabytes(p.peakBytes), p.gaps()}})
	b.target("Whole process for "+in.title, "under 10 s and 500 MB", duration(p.wall)+", "+megabytes(p.peakBytes),
		p.sound() && p.wall < 10 && p.peakBytes < 500e6)
	return nil
}

func (b *bench) csv() error {
	budget, err := b.write("budget.json", []byte(`{"budget": 1}`))
	if err != nil {
		return err
	}
	var rows []row
	var reading, memory growth
	for _, size := range b.decades() {
		content := []byte("item,price,cost,mean,sd\n")
		for i := range size {
			content = fmt.Appendf(content, "sku-%07d,%.2f,%.2f,%d,%.1f\n", i, 20+float64(i%9973)/7, 1+float64(i%997)/53, 10+i%4999, 1+float64(i%313)/3)
		}
		path, err := b.write("products.csv", content)
		if err != nil {
			return err
		}
		var seconds, peaks []float64
		for range b.repeats {
			o, err := b.ask("assortment", probe.Job{Task: probe.Load, Files: []string{path, budget}})
			if err != nil {
				return err
			}
			seconds, peaks = append(seconds, o.LoadSeconds), append(peaks, o.PeakBytes)
		}
		rows = append(rows, row{count(size), megabytes(float64(len(content))), reading.next(median(seconds), duration), memory.next(median(peaks), megabytes)})
	}
	paragraph(fmt.Sprintf("A label and four numbers a row, read in a new process. Medians of %d runs, with the ratio to the row above.", b.repeats))
	printTable("Rows | File | Time | Peak memory", rows)
	b.target("Reading "+count(slices.Max(b.decades()))+" rows of CSV", "under 3 s", duration(reading.last), reading.last < 3)
	return nil
}

func (b *bench) batch() error {
	size := b.sized(10_000)
	var lines []byte
	for id := range size {
		lines = fmt.Appendf(lines, `{"id": %d, "room": %d, "top": [%d, 15, 17, %d, 40]}`+"\n", id, 150+id%101, 50+id%23, 80+id%19)
	}
	path, err := b.write("batch.jsonl", lines)
	if err != nil {
		return err
	}
	var walls [2][]float64
	var last [2]outcome
	for range b.repeats {
		for k := range last {
			last[k], err = b.ask("inventory", probe.Job{Task: probe.Command, Args: []string{"--batch", path, "--threads", strconv.Itoa(k + 1)}})
			if err != nil {
				return err
			}
			walls[k] = append(walls[k], last[k].wall)
		}
	}
	var rows []row
	var plans [2][]float64
	sound := true
	for k, o := range last {
		converged := 0
		for line := range bytes.Lines(o.printed) {
			var r known.Result
			if err := json.Unmarshal(line, &r); err != nil {
				return err
			}
			if plans[k] = append(plans[k], r.Variables...); r.Status == "converged" {
				converged++
			}
		}
		wall := median(walls[k])
		sound = sound && converged == size
		rows = append(rows, row{strconv.Itoa(k + 1), duration(wall), figure(float64(size) / wall), megabytes(o.PeakBytes), count(converged)})
	}
	same := slices.Equal(plans[0], plans[1])
	paragraph(fmt.Sprintf("%s inventory instances through `--batch`, the whole process; medians of %d runs.", count(size), b.repeats))
	printTable("Threads | Time | Instances a second | Peak memory | Converged", rows)
	paragraph("The same plans on one thread and on two: " + yesNo(same) + ".")
	b.speedTarget("A batch on two cores against one", 1.7, median(walls[0])/median(walls[1]), sound && same)
	return nil
}
