package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	inventoryModel = "examples/inventory/inventory.sqg"
	inventoryBest  = 730001.0 / 7440
)

type stocks struct{ Stock []float64 }

// inventoryGap is the exact expected cost of a plan, less the least.
func inventoryGap(x []float64) float64 {
	curvature, under := []float64{1.0 / 30, 2.0 / 15, 2.0 / 17, 1.0 / 60, 1.0 / 16}, []float64{3, 4, 1, 2, 3}
	cost := 278.5
	for i := range x {
		cost += (curvature[i]*x[i] - under[i]) * x[i]
	}
	return cost - inventoryBest
}

// spread measures each result, and returns the values in order.
func spread[V any](results []result[V], measure func(result[V]) float64) []float64 {
	values := make([]float64, len(results))
	for k, r := range results {
		values[k] = measure(r)
	}
	slices.Sort(values)
	return values
}

func summary(values []float64) string {
	return fmt.Sprintf("median %.3g, 90th percentile %.3g",
		stat.Quantile(0.5, stat.Empirical, values, nil), stat.Quantile(0.9, stat.Empirical, values, nil))
}

// beside places a paper's single run among ours.
func beside(name string, published float64, values []float64) figure {
	return figure{name, fmt.Sprintf("%.3g", published),
		fmt.Sprintf("%s; %.0f%% do better than the paper's run", summary(values), 100*stat.CDF(published, stat.Empirical, values, nil))}
}

func inventory(w *workshop) ([]figure, error) {
	published := []float64{40.5485, 6.9981, 2.4381, 42.2561, 20.3561}
	optimum := []float64{41.879032, 7, 2.481452, 41.274194, 22.335484}
	if err := w.build(inventoryModel, "sqg(form = paper, rho = 1, average = last(10), step = uryasev(a = 1.5, u = 0.9, d = 0.25))"); err != nil {
		return nil, err
	}
	runs, err := solveAll[stocks](w, "--iterations", "100")
	if err != nil {
		return nil, err
	}
	if err := w.build(inventoryModel, "sqg"); err != nil {
		return nil, err
	}
	long, err := solve[stocks](w, 1, "--samples", "2000000")
	if err != nil {
		return nil, err
	}
	return []figure{
		beside("gap after 100 steps", inventoryGap(published),
			spread(runs, func(r result[stocks]) float64 { return inventoryGap(r.Variables.Stock) })),
		beside("distance after 100 steps", floats.Distance(published, optimum, 2),
			spread(runs, func(r result[stocks]) float64 { return floats.Distance(r.Variables.Stock, optimum, 2) })),
		{"optimal stock", "[41.88 7.00 2.48 41.27 22.33]", fmt.Sprintf("%.2f (defaults, 2 million samples)", long.Variables.Stock)},
		{"optimal cost", "98.10089 (a misprint)", fmt.Sprintf("%.5f at that stock; the least is %.5f", inventoryBest+inventoryGap(long.Variables.Stock), inventoryBest)},
	}, nil
}

type place struct{ X, Y float64 }

func (p place) String() string { return fmt.Sprintf("(%.4g, %.4g)", p.X, p.Y) }

// miss is the distance to the optimum, which was found by quadrature.
func (p place) miss() float64 { return math.Hypot(p.X-8.37378, p.Y-9.40055) }

func location(w *workshop) ([]figure, error) {
	const model = "examples/location/location.sqg"
	if err := w.build(model, "sqg(form = paper, rho = 1, average = last(10))"); err != nil {
		return nil, err
	}
	var figures []figure
	for _, c := range []struct {
		start, end place
		steps      int
	}{
		{place{41, 87}, place{9.1, 10.2}, 60}, {place{41, 87}, place{8.9, 9.0}, 200},
		{place{54, 30}, place{8.0, 10.1}, 30}, {place{54, 30}, place{7.9, 9.7}, 200},
	} {
		start := filepath.Join(w.dir, "start.json")
		if err := os.WriteFile(start, fmt.Appendf(nil, `{"variables": {"x": %v, "y": %v}}`, c.start.X, c.start.Y), 0o600); err != nil {
			return nil, err
		}
		runs, err := solveAll[place](w, "--start", start, "--iterations", strconv.Itoa(c.steps))
		if err != nil {
			return nil, err
		}
		figures = append(figures, beside(fmt.Sprintf("distance after %d steps from %v", c.steps, c.start), c.end.miss(),
			spread(runs, func(r result[place]) float64 { return r.Variables.miss() })))
	}
	if err := w.build(model, "sqg"); err != nil {
		return nil, err
	}
	long, err := solve[place](w, 1, "--samples", "2000000")
	return append(figures, figure{"optimum", "(8.36, 9.36)", long.Variables.String() + " (defaults, 2 million samples)"}), err
}

func moments(w *workshop) ([]figure, error) {
	const a, settled = 0.5, 60
	if err := w.build("bench/papers/stationary.sqg", "sqg(form = paper, rho = 0.5, step = constant, average = none)"); err != nil {
		return nil, err
	}
	// Runs with one seed share their path, so these are three iterates in a row.
	type copies struct{ Steep, Mild, Kinked []float64 }
	var x [3]copies
	for k := range x {
		r, err := solve[copies](w, 1, "--iterations", strconv.Itoa(settled+k))
		if err != nil {
			return nil, err
		}
		x[k] = r.Variables
	}
	gradient := func(k int) []float64 {
		g := slices.Concat(x[k].Steep, x[k].Mild)
		floats.Sub(g, slices.Concat(x[k+1].Steep, x[k+1].Mild))
		floats.Scale(1/a, g)
		return g
	}
	count := float64(len(x[0].Steep))
	return []figure{
		{"variance of the iterate, curvature 1", "0.333", fmt.Sprintf("%.3f", stat.Variance(x[0].Steep, nil))},
		{"its lag-one correlation", "0.500", fmt.Sprintf("%.3f", stat.Correlation(x[0].Steep, x[1].Steep, nil))},
		{"(4) mean squared gradient, A = diag(1, 0.5)", "2.476", fmt.Sprintf("%.3f", floats.Dot(gradient(0), gradient(0))/count)},
		{"(5) mean product of successive gradients", "1.024 (mended: -0.476)", fmt.Sprintf("%.3f", floats.Dot(gradient(0), gradient(1))/count)},
		{"(10) mean distance from a kink of slope 2", "0.625", fmt.Sprintf("%.3f", floats.Norm(x[0].Kinked, 1)/count)},
	}, nil
}

func hs71(w *workshop) ([]figure, error) {
	if err := w.build("bench/papers/hs71.sqg", "rqp(form = paper, rho = 1)"); err != nil {
		return nil, err
	}
	r, err := solve[struct{ X []float64 }](w, 1, "--iterations", "50000")
	return []figure{
		{"point after 50,000 steps", "[1.000 4.743 3.821 1.379]", fmt.Sprintf("%.3f", r.Variables.X)},
		{"price of the product", "0.552", fmt.Sprintf("%.3f", r.Constraints["product"].Price)},
		{"price of the sphere", "-0.161", fmt.Sprintf("%.3f", r.Constraints["sphere"].Price)},
	}, err
}

func monotone(w *workshop) ([]figure, error) {
	var figures []figure
	for algorithm, reuse := range []bool{false, true} {
		if err := w.build(inventoryModel, fmt.Sprintf("monotone(reuse = %v)", reuse)); err != nil {
			return nil, err
		}
		runs, err := solveAll[stocks](w, "--samples", "200000")
		if err != nil {
			return nil, err
		}
		figures = append(figures, figure{fmt.Sprintf("algorithm %d, robust: gap after 200,000 samples", algorithm+1), "0",
			summary(spread(runs, func(r result[stocks]) float64 { return inventoryGap(r.Variables.Stock) }))})
	}
	return figures, nil
}
