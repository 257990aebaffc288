package optima_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/sqgc/sqgc/internal/known"
)

func TestRowsWithTwoSidesShowTheNearer(t *testing.T) {
	t.Parallel()
	p, err := known.Build(t.Context(), t.TempDir(), map[string]string{"band": `model band
set item = 3
param wish[item] = [0, 2.5, 5]
var x[item]
minimize sum(i in item, (x[i] - wish[i])^2)
subject to band[i in item]: 1 <= x[i] <= 3
subject to total: sum(i in item, x[i]) <= 10`})
	if err != nil {
		t.Fatal(err)
	}
	r, err := p.Run(t.Context(), "band")
	if err != nil {
		t.Fatal(err)
	}
	type row struct{ Value, Slack, Price float64 }
	var band []row
	var total row
	if json.Unmarshal(r.Constraints["band"], &band) != nil || json.Unmarshal(r.Constraints["total"], &total) != nil || len(band) != 3 {
		t.Fatalf("%s", r.Text)
	}
	want := []row{{1, 0, 2}, {2.5, 0.5, 0}, {3, 0, -4}, {6.5, 3.5, 0}}
	for k, got := range append(band, total) {
		if math.Abs(got.Value-want[k].Value)+math.Abs(got.Slack-want[k].Slack)+math.Abs(got.Price-want[k].Price) > 0.02 {
			t.Errorf("row %d is %+v, want %+v", k, got, want[k])
		}
	}
}

// One scenario is its own mean, so a method that took the inner mean from its batch would see no risk.
func TestSmallBatchesDoNotBiasAnInnerMean(t *testing.T) {
	t.Parallel()
	p, err := known.Build(t.Context(), t.TempDir(), map[string]string{"stepwise": `model stepwise
var stake in [0, 4]
random payoff ~ normal(2, 1)
let gain = stake * payoff
maximize E[gain] - E[(gain - E[gain])^2]
method sqg(batch = 1)`})
	if err != nil {
		t.Fatal(err)
	}
	if r, err := p.Run(t.Context(), "stepwise", "--iterations", "20000"); err != nil || math.Abs(r.Variables[0]-1) > 0.1 {
		t.Errorf("the stake is %v, not 1: %v", r.Variables, err)
	}
}
