package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/sqgc/sqgc/bench/internal/probe"
)

// race is sqgc and its peers on one example.
type race struct {
	instance
	// own has solves by new solvers in one process, and first by the first solver of several processes.
	own, first               []probe.Run
	gaps                     string
	general, formula         finding
	heapBytes, residentBytes float64
}

// peer is the general recipe, or where there is none the one with a formula.
func (r race) peer() finding {
	if math.IsInf(r.general.seconds, 1) {
		return r.formula
	}
	return r.general
}

func (r race) gain(peer finding) float64 { return peer.seconds / medianOf(r.own, seconds) }
func (r race) firstGain() float64        { return r.peer().seconds / medianOf(r.first, seconds) }

func (b *bench) race(name string) (r race, err error) {
	if r.instance, err = b.example(name); err != nil {
		return r, err
	}
	py, err := b.peer(r.instance)
	if err != nil {
		return r, err
	}
	job := probe.Job{Task: probe.Create, Files: r.files, Seed: 1, Seeds: b.seeds, Threads: 1, WarmUp: 100 * time.Millisecond}
	reply, err := b.ask(r.solver, job)
	if err != nil {
		return r, err
	}
	r.own = reply.Cold
	if reply, err = b.ask(r.solver, probe.Job{Task: probe.Weigh, Files: r.files, Seed: 1, Threads: 1}); err != nil {
		return r, err
	}
	r.heapBytes, r.residentBytes = reply.HeapBytes, reply.ResidentBytes
	for job.Seeds, job.WarmUp = 1, 0; job.Seed <= 3*b.repeats; job.Seed++ {
		if reply, err = b.ask(r.solver, job); err != nil {
			return r, err
		}
		r.first = append(r.first, reply.Cold...)
	}
	if r.gaps, err = judge(py.trueGap).describe(r.own); err != nil {
		return r, err
	}
	if r.general, r.formula, err = b.fastest(r.instance, py); err == nil && !(r.peer().seconds < math.Inf(1)) {
		err = fmt.Errorf("no recipe reached the gap on %s within -limit", name)
	}
	return r, err
}

func (b *bench) models() error {
	var races []race
	var rows, costs []row
	versions := ""
	for _, in := range b.examples() {
		if !b.chosen(in.solver) {
			continue
		}
		r, err := b.race(in.solver)
		if err != nil {
			return err
		}
		peer, onFormula := r.peer(), ""
		if r.formula.Formula {
			onFormula = times(r.gain(r.formula))
		}
		if peer.Formula {
			peer.Title += ", given the formula"
		}
		title := fmt.Sprintf("[%s](../examples/%s)", r.title, r.solver)
		rows = append(rows, row{title, r.kind, duration(medianOf(r.own, seconds)), r.gaps, peer.String(), duration(peer.seconds), "**" + times(r.gain(peer)) + "**", onFormula})
		costs = append(costs, row{
			r.title, duration(medianOf(r.own, func(r probe.Run) float64 { return r.CreateSeconds })), megabytes(r.heapBytes), megabytes(r.residentBytes),
			duration(medianOf(r.first, func(r probe.Run) float64 { return r.CreateSeconds })), duration(medianOf(r.first, seconds)), times(r.firstGain()),
		})
		races, versions = append(races, r), b.peers[r.title].Versions
	}
	if races == nil {
		return nil
	}
	b.publish("models", table("Model | Kind | sqgc | True gap (worst) | Fastest recipe, scenarios | Its time | Gain | Gain on the formula", rows),
		fmt.Sprintf("Medians over %d seeds, with %s.", b.seeds, versions))
	b.publish("creation", table("Model | `NewSolver` | It allocates | Resident after a solve | `NewSolver` in a new process | With the solve | Gain on the recipe", costs))
	b.publish("headline", headline(races)...)
	return nil
}

// headline sums up the races by kind, and names every one that sqgc loses.
func headline(races []race) []string {
	gain := func(r race) float64 { return r.gain(r.peer()) }
	span := func(values []float64, text func(float64) string) string {
		return strings.Join(slices.Compact([]string{text(slices.Min(values)), text(slices.Max(values))}), " to ")
	}
	var rows []row
	for k, r := range races {
		if k > 0 && races[k-1].kind == r.kind {
			continue
		}
		kin := slices.DeleteFunc(slices.Clone(races), func(other race) bool { return other.kind != r.kind })
		var names []string
		for _, r := range kin {
			names = append(names, r.solver)
		}
		rows = append(rows, row{r.kind, strings.Join(names, ", "), span(each(kin, func(r race) float64 { return medianOf(r.own, seconds) }), duration), span(each(kin, gain), times)})
	}
	losses := func(gain func(race) float64) string {
		var lost []string
		for _, r := range races {
			if gain(r) < 1 {
				lost = append(lost, fmt.Sprintf("%s (%s)", r.solver, times(gain(r))))
			}
		}
		if lost == nil {
			return "none"
		}
		return strings.Join(lost, ", ")
	}
	weakest := slices.MinFunc(races, func(a, b race) int { return cmp.Compare(gain(a), gain(b)) })
	return []string{
		table("Kind | Examples | Time | Gain on the fastest recipe", rows),
		fmt.Sprintf("The geometric mean of the gains is %s, and the least is %s, on %s. For the first solver of a new process the mean is %s.\n",
			times(stat.GeometricMean(each(races, gain), nil)), times(gain(weakest)), weakest.solver, times(stat.GeometricMean(each(races, race.firstGain), nil))) +
			fmt.Sprintf("Slower than the recipe: %s. Slower in a new process: %s.\nSlower than code that is given the formula: %s.",
				losses(gain), losses(race.firstGain), losses(func(r race) float64 { return r.gain(r.formula) })),
	}
}
