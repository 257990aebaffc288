package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sqgc/sqgc/bench/internal/probe"
	"github.com/sqgc/sqgc/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// infeasible is the gap of an answer that breaks a constraint.
const infeasible = math.MaxFloat64

// A judge returns how far anyone's plan is from the optimum by the exact objective, as a share of the optimum.
type judge func(x []float64) (float64, error)

func medianOf(runs []probe.Run, value func(probe.Run) float64) float64 {
	return median(each(runs, value))
}

func seconds(r probe.Run) float64 { return r.Seconds }

// unconverged owns up to runs that did not converge, and is empty if all did.
func unconverged(runs []probe.Run) string {
	converged := 0
	for _, r := range runs {
		if r.Status == solve.Converged {
			converged++
		}
	}
	if converged == len(runs) {
		return ""
	}
	return fmt.Sprintf("; %d of %d converged", converged, len(runs))
}

func (trueGap judge) all(runs []probe.Run) (gaps []float64, err error) {
	gaps = make([]float64, len(runs))
	for k, r := range runs {
		if gaps[k], err = trueGap(r.X); err != nil {
			return nil, err
		}
	}
	return gaps, nil
}

// describe gives the median and the worst gap.
func (trueGap judge) describe(runs []probe.Run) (string, error) {
	gaps, err := trueGap.all(runs)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s (%s)%s", gapText(median(gaps)), gapText(slices.Max(gaps)), unconverged(runs)), nil
}

// processes describes runs of a solver's command line, with the medians of their whole time and memory.
type processes struct {
	runs            []probe.Run
	wall, peakBytes float64
}

// commands solves once, on one thread, in each of several new processes.
func (b *bench) commands(in instance, seeds int) (processes, error) {
	var runs []probe.Run
	var walls, peaks []float64
	for seed := 1; seed <= seeds; seed++ {
		args := []string{"--json", "--seed", strconv.Itoa(seed), "--threads", "1"}
		for _, file := range in.files {
			args = append(args, "--data", file)
		}
		o, err := b.ask(in.solver, probe.Job{Task: probe.Command, Args: args})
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
	return processes{runs, median(walls), median(peaks)}, nil
}
