package load

import (
	"fmt"
	"math"

	"github.com/sqgc/sqgc/runtime/sample"
)

// Weights sets a table of outcomes, which it makes if there is none yet.
func Weights(table **sample.Table, weights []float64) error {
	if *table == nil {
		*table = sample.NewTable(len(weights))
	}
	if err := (*table).Set(weights); err != nil {
		return fmt.Errorf("cannot be drawn from: %w", err)
	}
	return nil
}

// Probabilities is like Weights, but they must sum to 1.
func Probabilities(table **sample.Table, probabilities []float64) error {
	if err := Weights(table, probabilities); err != nil {
		return err
	}
	sum := 0.0
	for _, p := range probabilities {
		sum += p
	}
	if math.Abs(sum-1) > 1e-6 {
		return fmt.Errorf("has probabilities that sum to %.10g, not to 1", sum)
	}
	return nil
}

// Covariance sets the factor of an n by n covariance, which it makes if there is none yet.
func Covariance(factor **sample.Factor, n int, cov []float64) error {
	if *factor == nil {
		*factor = sample.NewFactor(n)
	}
	if err := (*factor).Set(cov); err != nil {
		return fmt.Errorf("cannot be drawn from: %w", err)
	}
	return nil
}

// Semidefinite reports whether the quadratic form of an n by n table is never negative.
func (l *Loader) Semidefinite(n int, table []float64) bool {
	if l.factors == nil {
		l.factors = map[int]*sample.Factor{}
	}
	if l.factors[n] == nil {
		l.factors[n] = sample.NewFactor(n)
	}
	symmetric, dominant := l.Buffer(n*n), true
	for i := range n {
		sum := 0.0
		for j := range n {
			symmetric[i*n+j] = (table[i*n+j] + table[j*n+i]) / 2
			sum += math.Abs(symmetric[i*n+j])
		}
		dominant = dominant && sum <= 2*table[i*n+i]
	}
	return dominant || l.factors[n].Set(symmetric) == nil
}
