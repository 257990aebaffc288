package step

import (
	"math"
	"strings"
	"testing"
)

// run feeds count moves to a rule from a step size of 1, and returns the last step size.
func run(t *testing.T, rule Rule, paper bool, count int, move func(s int) Move) float64 {
	t.Helper()
	control, err := rule.Control(1, paper)
	if err != nil {
		t.Fatal(err)
	}
	var sizes [2]float64
	for pass := range sizes {
		control.Reset(1)
		sizes[pass] = 1
		for s := range count {
			m := move(s)
			m.Rho = sizes[pass]
			sizes[pass] = control.Next(&m)
		}
	}
	if sizes[0] != sizes[1] {
		t.Errorf("%T gave %v, and %v after a reset", rule, sizes[0], sizes[1])
	}
	return sizes[0]
}

func TestRecursions(t *testing.T) {
	onward := func(s int) Move { return Move{Gain: 1, Turn: 1, Direction: []float64{1}, Objective: -float64(s)} }
	uphill := func(s int) Move { return Move{Objective: float64(s)} }
	swinging := func(s int) Move {
		sign := float64(s%2*2 - 1)
		return Move{Gain: -1, Turn: -1, Direction: []float64{sign}, Objective: sign}
	}
	for _, c := range []struct {
		name  string
		rule  Rule
		paper bool
		count int
		move  func(int) Move
		want  float64
	}{
		{"growth is clamped", Uryasev{}, true, 1, onward, 3},
		{"shrinkage is clamped", Uryasev{}, true, 1, swinging, 0.25},
		{"a gain multiplies by a", Uryasev{A: 2, D: 1}, false, 3, onward, 8},
		{"a loss divides by a and multiplies by u", Uryasev{A: 2, U: 0.8, D: 1}, true, 2, swinging, 0.4 * 0.4},
		{"losses damp the rule", Uryasev{A: 2, U: 0.8, D: 1}, false, 2, func(int) Move { return Move{} }, math.Pow(0.8, 1+5.0/6)},
		{"formula (9)", UryasevTheory{A: 2, Delta: 2}, true, 1, swinging, 0.125},
		{"the cap holds", UryasevTheory{A: 2, Delta: 0.01, Max: 1.5}, true, 9, onward, 1.5},
		{"progress keeps the step", Pflug{}, false, 500, onward, 1},
		{"windows of 10, 20 and 40", Pflug{T: 2}, false, 11 + 21 + 41, swinging, 0.125},
		{"windows of 2", Pflug{}, true, 12, swinging, 0.0625},
		{"the probe raises the bar", Pflug{}, false, 11, func(int) Move { return Move{Turn: 1, Probe: 1} }, 0.5},
		{"no turn, no change", Kesten{}, false, 50, onward, 1},
		{"each turn advances", Kesten{}, false, 30, swinging, 0.25},
		{"the plain sequence", Harmonic{}, true, 9, onward, 0.1},
		{"a falling objective keeps the step", Ermoliev{}, false, 500, onward, 1},
		{"blocks of 20 and 40", Ermoliev{}, false, 120, swinging, 0.25},
		{"a rise halves", Ermoliev{}, false, 40, uphill, 0.5},
		{"the paper misses a rise", Ermoliev{}, true, 40, uphill, 1},
		{"a steady direction keeps the step", Gupal{}, false, 500, onward, 1},
		{"memories of 20 and 40", Gupal{}, false, 60, swinging, 0.25},
		{"memories of 20", Gupal{}, true, 60, swinging, 0.125},
		{"overshooting halves", Halving{}, false, 3, swinging, 0.125},
		{"falling short does not", Halving{}, false, 3, onward, 1},
		{"nothing changes", Constant{}, false, 3, swinging, 1},
	} {
		if got := run(t, c.rule, c.paper, c.count, c.move); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%T, %s: got %v, want %v", c.rule, c.name, got, c.want)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, rule := range map[string]Rule{
		"a of": Uryasev{A: 1}, "u of": Uryasev{U: 1.1}, "d of": Uryasev{D: math.NaN()}, "delta of": UryasevTheory{Delta: -1},
		"t of": Pflug{T: -2}, "k of ermoliev": Ermoliev{K: -1}, "k of gupal": Gupal{K: -1},
	} {
		if _, err := rule.Control(1, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want an error about %q", rule, err, want)
		}
	}
}
