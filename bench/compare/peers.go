package main

import (
	"fmt"
	"log"
	"math"
)

const smallestSample, largestSample = 4, 1 << 18

// Below smoothSample an average may be so kinked that a larger sample is solved sooner.
const smoothSample = 1024

// attempt is a peer's answer to one sample.
type attempt struct {
	Seconds float64
	X       []float64
}

type sampleSolver func(size, seed int) (attempt, error)

// finding is a recipe's medians at one sample size, which is 0 if it draws nothing.
type finding struct {
	recipe
	size         int
	seconds, gap float64
}

func (f finding) reached() bool { return f.gap <= tolerance }

func (f finding) String() string {
	if f.Draws {
		return fmt.Sprintf("%s, %s", f.Title, count(f.size))
	}
	return f.Title
}

// fastest returns the best of the general recipes and the best of those with a formula. One that there is not takes forever.
func (b *bench) fastest(in instance, py *python) (general, formula finding, err error) {
	general.seconds, formula.seconds = math.Inf(1), math.Inf(1)
	for k, r := range py.Recipes {
		best := &general
		if r.Formula {
			best = &formula
		}
		f, err := bestSize(r, py.solver(k), py.trueGap, b.seeds, min(best.seconds, b.limit.Seconds()))
		if err != nil {
			return general, formula, fmt.Errorf("%s on %s: %w", r.Title, in.title, err)
		}
		if b.verbose {
			log.Printf("%s: %s takes %s to a gap of %s", in.title, f, duration(f.seconds), gapText(f.gap))
		}
		if f.reached() && f.seconds < best.seconds {
			*best = f
		}
	}
	return general, formula, nil
}

// bestSize doubles the sample until the median true gap is within the tolerance, or a solve takes over the limit.
func bestSize(r recipe, solve sampleSolver, trueGap judge, seeds int, limit float64) (finding, error) {
	// A first call pays for lazy imports and for reading the Sobol tables.
	if _, err := solve(smallestSample, 0); err != nil {
		return finding{}, err
	}
	if !r.Draws {
		return atSize(r, solve, trueGap, 0, seeds)
	}
	for size := smallestSample; ; size *= 2 {
		f, err := atSize(r, solve, trueGap, size, seeds)
		if err != nil || f.reached() || size >= largestSample || size >= smoothSample && f.seconds > limit {
			return f, err
		}
	}
}

// atSize stops once half of the seeds have missed, since the median then has. It judges in batches, because
// judging between two solves would cool their caches.
func atSize(r recipe, solve sampleSolver, trueGap judge, size, seeds int) (finding, error) {
	var seconds, gaps []float64
	for misses := 0; len(gaps) < seeds && 2*misses < seeds; {
		var plans [][]float64
		for range min((seeds+1)/2-misses, seeds-len(gaps)) {
			a, err := solve(size, 1+len(seconds))
			if err != nil {
				return finding{}, err
			}
			seconds, plans = append(seconds, a.Seconds), append(plans, a.X)
		}
		for _, x := range plans {
			gap, err := trueGap(x)
			if err != nil {
				return finding{}, err
			}
			if gaps = append(gaps, gap); gap > tolerance {
				misses++
			}
		}
	}
	return finding{r, size, median(seconds), median(gaps)}, nil
}
