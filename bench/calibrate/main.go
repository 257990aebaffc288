// Calibrate solves models with known optima on many seeds, and prints how often the solver's claims were true.
//
//	go run ./bench/calibrate [-seeds 200] [case ...]
//	go run ./bench/calibrate -planted 2000 [-first seed] [-untraced]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/sqgc/sqgc/internal/known"
	"github.com/sqgc/sqgc/internal/planted"
)

func main() {
	log.SetFlags(0)
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	seeds := flag.Int("seeds", 200, "runs of each case")
	count := flag.Int("planted", 0, "solve this many planted problems in place of the cases")
	first := flag.Uint64("first", 1_000_000, "the first planted problem's `seed`; the tests use none this large")
	limit := flag.String("limit", "1m", "the `time` for one planted problem")
	untraced := flag.Bool("untraced", false, "hide the planted models' structure, as solvers of the first release do")
	flag.Parse()
	dir, err := os.MkdirTemp("", "calibrate")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if *count > 0 {
		build := known.Build
		if *untraced {
			build = known.BuildUntraced
		}
		program, err := build(ctx, dir, planted.Sources())
		if err != nil {
			return err
		}
		return calibratePlanted(ctx, program, dir, *first, *count, []string{"--time-limit", *limit})
	}
	cases := slices.DeleteFunc(known.BothWays(known.Cases()), func(c known.Case) bool {
		return flag.NArg() > 0 && !slices.Contains(flag.Args(), c.Name)
	})
	if len(cases) == 0 || *seeds < 1 {
		return errors.New("no such case, or no seeds")
	}
	return calibrate(ctx, dir, cases, *seeds)
}

func calibrate(ctx context.Context, dir string, cases []known.Case, seeds int) error {
	program, err := known.BuildCases(ctx, dir, cases)
	if err != nil {
		return err
	}
	fmt.Println("| Case | Converged | Interval holds | Gap holds | Feasible | Median, worst gap / tolerance | Iterations | Samples | ms |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	var all known.Tally
	for _, c := range cases {
		t, err := program.Tally(ctx, c, seeds, "--threads", "1")
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %s | %.2g, %.2g | %.0f | %.0f | %.3g | %s\n", c.Name, shares(t), known.Median(t.Gaps), slices.Max(t.Gaps),
			known.Median(t.Iterations), known.Median(t.Samples), 1e3*known.Median(t.Seconds), t.Trouble)
		all.Runs, all.Converged, all.Feasible = all.Runs+t.Runs, all.Converged+t.Converged, all.Feasible+t.Feasible
		all.Covered, all.Bounded = all.Covered+t.Covered, all.Bounded+t.Bounded
	}
	fmt.Printf("| all | %s | | | | |\n", shares(all))
	return nil
}

func shares(t known.Tally) string {
	percent := func(count int) float64 { return 100 * float64(count) / float64(t.Runs) }
	return fmt.Sprintf("%.1f%% | %.1f%% | %.1f%% | %.1f%%", percent(t.Converged), percent(t.Covered), percent(t.Bounded), percent(t.Feasible))
}
