package main

import (
	"context"
	"fmt"
	"log"
	"maps"
	"slices"

	"github.com/sqgc/sqgc/internal/known"
	"github.com/sqgc/sqgc/internal/planted"
)

// largestPlanted is the most decisions of a planted problem.
const largestPlanted = 1000

type plantedTally struct {
	runs, converged, bounded, wrong int
	worst                           float64
	seconds                         []float64
}

func (y *plantedTally) add(t planted.Trial) {
	y.runs, y.seconds = y.runs+1, append(y.seconds, t.Result.Seconds)
	if t.Wrong() {
		y.wrong++
	}
	if t.Converged() {
		if y.converged, y.worst = y.converged+1, max(y.worst, t.Gap); t.Bounded() {
			y.bounded++
		}
	}
}

func (y *plantedTally) print(name string) {
	slices.Sort(y.seconds)
	fmt.Printf("| %s | %d | %.1f%% | %.1f%% | %.2g | %d | %.3g |\n", name, y.runs, 100*float64(y.converged)/float64(y.runs),
		100*float64(y.bounded)/float64(y.converged), y.worst, y.wrong, 1e3*known.Median(y.seconds))
}

// calibratePlanted solves the planted problems of some seeds, each under one of the changes, and names those that fail.
func calibratePlanted(ctx context.Context, program *known.Program, dir string, first uint64, count int, flags []string) error {
	all, byModel := &plantedTally{}, map[string]*plantedTally{}
	for seed := first; seed < first+uint64(count); seed++ {
		t, err := planted.Try(ctx, program, dir, seed, largestPlanted, planted.Changes[seed%uint64(len(planted.Changes))], flags...)
		if err != nil {
			return fmt.Errorf("seed %d: %w", seed, err)
		}
		if t.Wrong() || !t.Converged() {
			log.Print(t)
		}
		if byModel[t.Problem.Family()] == nil {
			byModel[t.Problem.Family()] = &plantedTally{}
		}
		all.add(t)
		byModel[t.Problem.Family()].add(t)
	}
	fmt.Println("| Family | Problems | Converged | Gap holds | Worst gap / tolerance | Wrong | Median ms |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|")
	for _, name := range slices.Sorted(maps.Keys(byModel)) {
		byModel[name].print(name)
	}
	all.print("all")
	return nil
}
