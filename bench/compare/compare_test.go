package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/internal/known"
)

// fading is a peer whose answer is its gap, which is seed/size, and that takes a second a scenario.
func fading(size, seed int) (attempt, error) {
	return attempt{Seconds: float64(size), X: []float64{float64(seed) / float64(size)}}, nil
}

func ownGap(x []float64) (float64, error) { return x[0], nil }

func TestBestSizeIsTheFirstWhoseMedianSeedReachesTheGap(t *testing.T) {
	for seeds, want := range map[int]int{1: 1 << 14, 4: 1 << 15, 5: 1 << 15, 7: 1 << 16} {
		f, err := bestSize(recipe{Draws: true}, fading, ownGap, seeds, math.Inf(1))
		if err != nil || f.size != want || !f.reached() {
			t.Errorf("%d seeds: got %#v and %v, want size %d", seeds, f, err, want)
		}
	}
}

func TestSearchEndsAtTheFirstSizeOverTheLimit(t *testing.T) {
	if f, err := bestSize(recipe{Draws: true}, fading, ownGap, 3, 3000); err != nil || f.reached() || f.size != 4096 {
		t.Errorf("got %#v and %v", f, err)
	}
}

func TestRenewalReplacesOnlyWhatWasMeasured(t *testing.T) {
	const page = "a\n<!-- measured: one -->\nold\n<!-- end -->\nb\n<!-- measured: two -->\nkept\n<!-- end -->\nc\n"
	if got, err := renew(page, map[string]string{"one": "new"}); err != nil || got != strings.Replace(page, "old", "new", 1) {
		t.Errorf("got %q and %v", got, err)
	}
	if got, err := renew(strings.Replace(page, "<!-- end -->", "", 1), nil); err == nil {
		t.Errorf("a block with no end gives %q", got)
	}
}

func TestEveryExampleHasItsModelItsDataAndItsPeer(t *testing.T) {
	b := &bench{root: filepath.Join("..", "..")}
	for _, in := range b.examples() {
		for _, path := range append(in.files, filepath.Join(b.root, "examples", in.solver, in.solver+".sqg"), filepath.Join("peers", "models", in.solver+".py")) {
			if _, err := os.Stat(path[strings.Index(path, "=")+1:]); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestLoopsAgreeOnlyToSamplingError(t *testing.T) {
	one := [][]float64{{1, 10}, {1.1, 10.1}, {0.9, 9.9}}
	if err := agree(one, [][]float64{{1.1, 10}, {1.2, 10.1}, {1, 9.9}}); err != nil {
		t.Error(err)
	}
	if agree(one, [][]float64{{1, 11}, {1.1, 11.1}, {0.9, 10.9}}) == nil {
		t.Error("a gradient that is off by 12 standard errors passes")
	}
}

func smallShop(t *testing.T) (c known.Case, s *shop, trueGap func([]float64) float64) {
	_, judge, err := (&bench{dir: t.TempDir()}).assortment(20)
	if err != nil {
		t.Fatal(err)
	}
	c = known.Assortment(20)
	d := c.Data
	return c, &shop{d["price"], d["cost"], d["mean"], d["sd"], floats.Dot(d["cost"], d["mean"]) / (1 + c.Violation(d["mean"]))}, func(x []float64) float64 {
		gap, err := judge(x)
		if err != nil {
			t.Fatal(err)
		}
		return gap
	}
}

func TestOverspendingIsNoAnswer(t *testing.T) {
	_, s, trueGap := smallShop(t)
	if gap := trueGap(s.mean); gap != infeasible {
		t.Errorf("got a gap of %g", gap)
	}
}

func TestPlainLoopsEstimateTheProfitAndFindTheOptimum(t *testing.T) {
	c, s, trueGap := smallShop(t)
	for name, estimate := range map[string]estimator{"by scenario": (*shop).byScenario, "by product": (*shop).byProduct} {
		x, profit := s.ascend(estimate, 1, 500)
		if gap, miss := trueGap(x), profit/c.Optimum-1; gap < 0 || gap > tolerance || miss*miss > 1e-4 {
			t.Errorf("%s: a gap of %g, and a profit that is off by %g", name, gap, miss)
		}
	}
}
