package main

import (
	"math"
	"math/bits"
)

// judge rates a new dimension against all earlier ones in time that does not
// depend on their number.
//
// The scrambled-net variance of a product of linear functions is the mean, over
// the unscrambled points, of a product of one covariance per dimension. So the
// earlier dimensions can be summed beforehand, point by point.
type judge struct {
	count   int
	pairs   [points]float64    // sum over all dimensions, the first ones weighted more
	recent  [points]float64    // sum over the latest, since neighbours in a model often interact
	orders  [3][points]float64 // see add
	weight  [points]float64    // all of these together
	scratch [points]uint16
	// covariance[x] belongs to two scrambled points whose digits differ by x.
	covariance [points]float64
}

func newJudge() *judge {
	j := new(judge)
	j.covariance[0] = 1
	for x := 1; x < points; x++ {
		j.covariance[x] = 1 - math.Ldexp(1.75, -2*bits.TrailingZeros(uint(x)))
	}
	return j
}

// add takes m as the next dimension.
func (j *judge) add(m *matrix) {
	j.cost(m) // leaves m's points in scratch
	early := 1 / (1 + float64(j.count)/8)
	for i, x := range &j.scratch {
		c := j.covariance[x]
		j.pairs[i] += (1 + 3*early) * c
		j.recent[i] = 0.9*j.recent[i] + c
		// Sums over the sets of one, two and three dimensions stand for higher
		// interactions, which matter among the first few.
		share := 0.2 * early * early * c
		j.orders[2][i] += share * j.orders[1][i]
		j.orders[1][i] += share * j.orders[0][i]
		j.orders[0][i] += share
		j.weight[i] = j.pairs[i] + j.recent[i] + j.orders[1][i] + j.orders[2][i]
	}
	j.count++
}

// cost returns the product of the variances at the sample sizes that are judged.
func (j *judge) cost(m *matrix) float64 {
	cost, total := 1.0, j.weight[0]
	for k := range most {
		half, column := 1<<k, uint16(m[k])
		lower, upper, weight := j.scratch[:half], j.scratch[half:][:half], j.weight[half:][:half]
		for i, x := range lower {
			x ^= column
			upper[i] = x
			total += weight[i] * j.covariance[x%points]
		}
		if k+1 >= fewest {
			cost *= total
		}
	}
	return cost
}
