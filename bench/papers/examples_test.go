package main

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestInventoryGap(t *testing.T) {
	if gap := inventoryGap([]float64{41.879032, 7, 2.481452, 41.274194, 22.335484}); math.Abs(gap) > 1e-5 {
		t.Errorf("the gap at the optimum is %v", gap)
	}
}

func TestComparisonBuildsAndRunsASolver(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the compiler and a solver")
	}
	var out strings.Builder
	if err := compare(&out, 1, example{"HS71\texact", hs71}); err != nil {
		t.Fatal(err)
	}
	found := regexp.MustCompile(`product +0\.552 +(\S+)`).FindStringSubmatch(out.String())
	if found == nil {
		t.Fatalf("no price in:\n%s", out.String())
	}
	if price, err := strconv.ParseFloat(found[1], 64); err != nil || math.Abs(price-0.552) > 0.02 {
		t.Errorf("the price is %s, want 0.552", found[1])
	}
}
