// Package running holds statistics that are updated one value at a time.
package running

// Moments gathers the mean and variance of a series by Welford's recursion. The zero value is an empty series.
type Moments struct {
	Count, Mean float64
	squares     float64
}

// Add takes in a value.
func (m *Moments) Add(value float64) {
	m.Count++
	change := value - m.Mean
	m.Mean += change / m.Count
	m.squares += change * (value - m.Mean)
}

// MeanVariance is the squared standard error of the mean. It needs at least one value.
func (m *Moments) MeanVariance() float64 {
	return m.squares / (max(m.Count-1, 1) * m.Count)
}
