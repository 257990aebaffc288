package auto

import (
	"math"
	"slices"
)

// A memory is what a search learned besides its point: the sample's size, the estimator's narrowing, the point's
// signature if the metric was confirmed there, the multipliers and the metric.
const memoryHead = 3

// signature tells whether a start is the remembered point, with its decisions in the same order.
func (a *searcher) signature() float64 {
	sum := 0.0
	for i, x := range a.x {
		sum += x * a.jitter(0, i)
	}
	return sum
}

// Memory implements search.Resumer.
func (a *searcher) Memory() []float64 {
	signature := 0.0
	if a.trustsMetric() {
		signature = a.signature()
	}
	return slices.Concat([]float64{float64(a.sample.Blocks), a.narrowing, signature}, a.multipliers, a.metric.entries())
}

// Resume implements search.Resumer.
func (a *searcher) Resume(memory []float64) {
	a.memory = nil
	if len(memory) != memoryHead+len(a.Rows)+len(a.metric.entries()) || !finite(dot(memory, memory)) {
		return
	}
	if blocks, narrowing := memory[0], memory[1]; blocks < 1 || blocks > maxBlocks || narrowing <= 0 || narrowing > 1 {
		return
	}
	entries, stride := memory[memoryHead+len(a.Rows):], 1
	if a.dense != nil {
		stride = a.dense.n + 1
	}
	for k := 0; k < len(entries); k += stride {
		if entries[k] < 1e-200 {
			return
		}
	}
	a.memory = memory
}

// recallSample begins on the remembered sample, as far as the limits allow.
func (a *searcher) recallSample() {
	a.sample.Replicates, a.expected, a.narrowing = replicates, 0, a.memory[1]
	a.sample.Blocks = max(a.sample.Blocks, 1<<math.Ilogb(a.memory[0]))
	if outcomes := a.oracle.Outcomes(); outcomes > 0 && outcomes <= 4*a.oracle.Size(a.sample) {
		a.sample.Exact = true
	}
}

// recallMetric replaces the first multipliers and metric by the remembered ones.
func (a *searcher) recallMetric(signature float64) {
	copy(a.multipliers, a.memory[memoryHead:])
	copy(a.metric.entries(), a.memory[memoryHead+len(a.Rows):])
	a.reprice()
	if a.dense != nil {
		a.dense.lessons, a.dense.softest = 1, 1
		a.verified = signature != 0 && signature == a.memory[2]
	}
	if a.separable != nil {
		a.addRows(a.separable.price, a.here.J, a.multipliers, 1)
	}
}

func (d *dense) entries() []float64     { return d.h }
func (m *separable) entries() []float64 { return m.h }
func (m *limited) entries() []float64   { return m.h }
