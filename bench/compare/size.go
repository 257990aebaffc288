package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/sqgc/sqgc/bench/internal/probe"
	"github.com/sqgc/sqgc/internal/known"
)

func (b *bench) decades() []int { return []int{b.sized(10_000), b.sized(100_000), b.sized(1_000_000)} }

// growth follows a quantity from one size to the next.
type growth struct{ last float64 }

// next returns the value's text, with its ratio to the last value.
func (g *growth) next(value float64, text func(float64) string) string {
	last := g.last
	if g.last = value; last == 0 {
		return text(value)
	}
	return fmt.Sprintf("%s (%s)", text(value), times(value/last))
}

func (b *bench) scale() error {
	var rows []row
	var solving, whole, memory growth
	for _, products := range b.decades() {
		in, trueGap, err := b.assortment(products)
		if err != nil {
			return err
		}
		seeds := b.repeats
		if products == slices.Max(b.decades()) {
			seeds = 1
		}
		p, err := b.commands(in, seeds)
		if err != nil {
			return err
		}
		gaps, err := trueGap.describe(p.runs)
		if err != nil {
			return err
		}
		rows = append(rows, row{count(products), solving.next(medianOf(p.runs, seconds), duration), whole.next(p.wall, duration), memory.next(p.peakBytes, megabytes), gaps})
	}
	b.publish("scale", table("Products | Solve | Whole process | Peak memory | True gap (worst)", rows))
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
	b.publish("csv", table("Rows | File | Time | Peak memory", rows))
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
		rows = append(rows, row{strconv.Itoa(k + 1), duration(wall), figure(float64(size) / wall), megabytes(o.PeakBytes), count(converged)})
	}
	if !slices.Equal(plans[0], plans[1]) {
		return errors.New("the plans differ between one thread and two")
	}
	b.publish("batch", table("Threads | Time | Instances a second | Peak memory | Converged", rows))
	return nil
}
