package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqgc/sqgc/bench/internal/probe"
	"github.com/sqgc/sqgc/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// infeasible is the gap of an answer that breaks a constraint. It is finite so that JSON can hold it.
const infeasible = math.MaxFloat64

// instance is a case with its data in files.
type instance struct {
	known.Case
	title string
	files []string
}

// instance returns one of the known cases with no data, or for "assortment" that of so many products.
func (b *bench) instance(model string, products int) (instance, error) {
	title := model
	if products > 0 {
		title = fmt.Sprintf("%s, %s products", model, count(products))
	}
	if in, ok := b.instances[title]; ok {
		return in, nil
	}
	in := instance{title: title}
	if products == 0 {
		cases := known.Cases()
		in.Case = cases[slices.IndexFunc(cases, func(c known.Case) bool { return c.Name == model })]
	} else {
		in.Case = known.Assortment(products)
		arrays, err := json.Marshal(in.Data)
		if err != nil {
			return in, err
		}
		budget := strings.TrimPrefix(in.Flags[1], "budget=")
		path, err := b.write(in.Name+".json", fmt.Appendf(nil, `{"budget":%s,%s`, budget, arrays[1:]))
		if err != nil {
			return in, err
		}
		in.files = []string{path}
	}
	b.instances[title] = in
	return in, nil
}

// trueGap judges anyone's answer by the exact objective, as a share of the optimum.
func (in instance) trueGap(x []float64) float64 {
	const feasible = 1e-7
	if len(x) == 0 || in.Violation != nil && !(in.Violation(x) <= feasible) {
		return infeasible
	}
	gap := in.Gap(x) / math.Abs(in.Optimum)
	if math.IsNaN(gap) {
		return infeasible
	}
	return gap
}

// summary describes sqgc's runs on one instance by their medians.
type summary struct {
	seconds, gap, worstGap, samples, iterations float64
	runs, converged                             int
}

func (in instance) summarise(runs []probe.Run) summary {
	gaps := each(runs, func(r probe.Run) float64 { return in.trueGap(r.X) })
	s := summary{
		runs: len(runs), gap: median(gaps), worstGap: slices.Max(gaps),
		seconds:    median(each(runs, func(r probe.Run) float64 { return r.Seconds })),
		samples:    median(each(runs, func(r probe.Run) float64 { return float64(r.Samples) })),
		iterations: median(each(runs, func(r probe.Run) float64 { return float64(r.Iterations) })),
	}
	for _, r := range runs {
		if r.Status == solve.Converged {
			s.converged++
		}
	}
	return s
}

// sound says that the runs may be compared with others: all converged, and to the gap that the peers are held to.
func (s summary) sound() bool { return s.converged == s.runs && s.gap <= tolerance }

// gaps gives the median and the worst, and owns up to runs that did not converge.
func (s summary) gaps() string {
	text := fmt.Sprintf("%s (%s)", gapText(s.gap), gapText(s.worstGap))
	if s.converged < s.runs {
		text += fmt.Sprintf("; %d of %d converged", s.converged, s.runs)
	}
	return text
}

// cold times solves with default settings on one thread, in one process.
func (b *bench) cold(in instance) (summary, error) {
	reply, err := b.ask(in.Model, probe.Job{Task: probe.Cold, Files: in.files, Seed: 1, Seeds: b.seeds, Threads: 1})
	if err != nil {
		return summary{}, err
	}
	return in.summarise(reply.Cold), nil
}

// processes describes runs of a solver's command line by their medians.
type processes struct {
	summary
	wall, peakBytes float64
}

// fresh solves once in each of several new processes.
func (b *bench) fresh(in instance, seeds, threads int) (processes, error) {
	var runs []probe.Run
	var walls, peaks []float64
	for seed := 1; seed <= seeds; seed++ {
		args := []string{"--json", "--seed", strconv.Itoa(seed), "--threads", strconv.Itoa(threads)}
		for _, file := range in.files {
			args = append(args, "--data", file)
		}
		o, err := b.ask(in.Model, probe.Job{Task: probe.Command, Args: args})
		if err != nil {
			return processes{}, err
		}
		var r known.Result
		if err := json.Unmarshal(o.printed, &r); err != nil {
			return processes{}, err
		}
		runs = append(runs, probe.Run{Seconds: r.Seconds, Status: solve.Status(r.Status), Iterations: r.Iterations, Samples: r.Samples, X: r.Variables})
		walls, peaks = append(walls, o.wall), append(peaks, o.PeakBytes)
	}
	return processes{in.summarise(runs), median(walls), median(peaks)}, nil
}
