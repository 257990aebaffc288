package method

import (
	"fmt"
	"math"
)

// averager forms an answer from a series of vectors. Means are kept as means, not sums, so that a decision which
// rests on a bound comes out exactly on it.
type averager interface {
	reset()
	add(x []float64, rho float64)
	// mean needs at least one vector.
	mean(dst []float64)
}

// maxKept is the most numbers that Last may keep: 2 GB.
const maxKept = 1 << 28

func newAverager(kind Average, n int) (averager, error) {
	switch {
	case kind == Half:
		return newTailMean(n), nil
	case kind == Cesaro:
		return &weightedMean{value: vector(n)}, nil
	case int(kind) > maxKept/max(n, 1):
		return nil, fmt.Errorf("average = last(%d) would keep more than %d numbers; half needs no such memory", kind, maxKept)
	}
	return &lastMean{n: n, size: int(kind), ring: vector(n * int(kind))}, nil
}

// weightedMean weighs each vector by its step size.
type weightedMean struct {
	value []float64
	total float64
}

func (a *weightedMean) reset() {
	a.total = 0
	clear(a.value)
}

func (a *weightedMean) add(x []float64, weight float64) {
	a.total += weight
	blend(a.value, a.value, x, weight/a.total)
}

func (a *weightedMean) mean(dst []float64) { copy(dst, a.value) }

// lastMean keeps the last size vectors.
type lastMean struct {
	n, size, count int
	ring           []float64
}

func (a *lastMean) reset() { a.count = 0 }

func (a *lastMean) add(x []float64, _ float64) {
	copy(a.ring[a.count%a.size*a.n:], x)
	a.count++
}

func (a *lastMean) mean(dst []float64) {
	clear(dst)
	for k := range min(a.count, a.size) {
		blend(dst, dst, a.ring[k*a.n:], 1/float64(k+1))
	}
}

// tailBlocks blocks, each ending 2^(1/4) times as far into the series as the one before, always span its later half.
const tailBlocks = 6

// tailMean is the mean of the later half of a series whose length is not known in advance. It keeps the means of a
// few blocks of growing length, and starts from the block edge nearest the middle, which is off by at most 5% of
// the series, or half an element.
type tailMean struct {
	blocks [tailBlocks]weightedMean
	// newest counts the blocks begun before the present one, which ends after end vectors.
	newest, count, end int
}

func newTailMean(n int) *tailMean {
	a := &tailMean{}
	for k := range a.blocks {
		a.blocks[k].value = vector(n)
	}
	return a
}

func (a *tailMean) reset() { a.newest, a.count, a.end = -1, 0, 0 }

func (a *tailMean) add(x []float64, _ float64) {
	const growth = 1.189207115
	if a.count == a.end {
		a.newest++
		a.end = max(a.end+1, int(math.Round(growth*float64(a.end))))
		a.blocks[a.newest%tailBlocks].reset()
	}
	a.count++
	a.blocks[a.newest%tailBlocks].add(x, 1)
}

func (a *tailMean) mean(dst []float64) {
	clear(dst)
	taken := 0.0
	for k := a.newest; k >= 0 && k > a.newest-tailBlocks; k-- {
		block := &a.blocks[k%tailBlocks]
		if taken > 0 && 2*taken+block.total > float64(a.count) {
			break
		}
		taken += block.total
		blend(dst, dst, block.value, block.total/taken)
	}
}
