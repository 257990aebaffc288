// Calibrate solves models with known optima on many seeds, and prints how often the solver's claims were true.
//
//	go run ./bench/calibrate [-seeds 200] [case ...]
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/sqgc/sqgc/internal/known"
)

func main() {
	seeds := flag.Int("seeds", 200, "runs of each case")
	flag.Parse()
	cases := slices.DeleteFunc(known.Cases(), func(c known.Case) bool {
		return flag.NArg() > 0 && !slices.Contains(flag.Args(), c.Name)
	})
	if len(cases) == 0 || *seeds < 1 {
		log.Fatal("no such case, or no seeds")
	}
	if err := calibrate(context.Background(), cases, *seeds); err != nil {
		log.Fatal(err)
	}
}

func calibrate(ctx context.Context, cases []known.Case, seeds int) error {
	dir, err := os.MkdirTemp("", "calibrate")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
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
