package main

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
)

// fading is a peer whose answer is its gap, which is seed/size, and that takes a second a solve.
func fading(size, seed int, _ time.Duration) (attempt, error) {
	return attempt{Seconds: 1, X: []float64{float64(seed) / float64(size)}}, nil
}

func TestBestSizeIsTheFirstWhoseMedianSeedReachesTheGap(t *testing.T) {
	for seeds, want := range map[int]int{1: 1 << 14, 4: 1 << 15, 5: 1 << 15, 7: 1 << 16} {
		f, err := bestSize(fading, floats.Sum, seeds, time.Hour)
		if err != nil || f.Size != want || f.Seeds != seeds || f.Unfinished {
			t.Errorf("%d seeds: got %+v and %v, want size %d", seeds, f, err, want)
		}
	}
}

func TestPeerOutOfTimeGivesALowerBound(t *testing.T) {
	if f, err := bestSize(fading, floats.Sum, 1, 3*time.Second); err != nil || !f.Unfinished || f.Size != 8*smallestSample {
		t.Errorf("search: got %+v and %v", f, err)
	}
	stuck := func(_, _ int, limit time.Duration) (attempt, error) { return attempt{Seconds: limit.Seconds()}, nil }
	if f, err := atSize(stuck, floats.Sum, 64, 5, time.Minute); err != nil || !f.Unfinished || f.Seeds != 1 || f.Seconds != 60 {
		t.Errorf("one size: got %+v and %v", f, err)
	}
}

func smallShop(t *testing.T) (instance, *shop) {
	b := &bench{dir: t.TempDir(), instances: map[string]instance{}}
	in, err := b.instance("assortment", 20)
	if err != nil {
		t.Fatal(err)
	}
	d := in.Data
	return in, &shop{d["price"], d["cost"], d["mean"], d["sd"], floats.Dot(d["cost"], d["mean"]) / (1 + in.Violation(d["mean"]))}
}

func TestOverspendingIsNoAnswer(t *testing.T) {
	in, s := smallShop(t)
	if gap := in.trueGap(s.mean); gap != infeasible {
		t.Errorf("got a gap of %g", gap)
	}
}

func TestPlainLoopsEstimateTheProfitAndFindTheOptimum(t *testing.T) {
	in, s := smallShop(t)
	for name, estimate := range map[string]estimator{"by scenario": (*shop).byScenario, "by product": (*shop).byProduct} {
		x, profit := s.ascend(estimate, 1, 500)
		if gap, miss := in.trueGap(x), profit/in.Optimum-1; gap < 0 || gap > tolerance || miss*miss > 1e-4 {
			t.Errorf("%s: a gap of %g, and a profit that is off by %g", name, gap, miss)
		}
	}
}
