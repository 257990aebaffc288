package queue

import (
	"fmt"
	"math/rand/v2"
)

// Stay simulates a run of customers at one desk, with exponential gaps and service times, and returns their mean time
// there. It keeps no state and takes all chance from rng, so threads can call it at once. It also draws the same
// numbers for the same purposes whatever the speed, which lets the solver compare nearby speeds on equal terms.
func Stay(rng *rand.Rand, arrivals, speed float64) (float64, error) {
	const customers = 50
	if speed <= arrivals {
		return 0, fmt.Errorf("a desk that serves %g an hour never catches up with %g arrivals", speed, arrivals)
	}
	// The first customer's stay is drawn as in a queue that has run for ever, so no warm-up is needed.
	stay := rng.ExpFloat64() / (speed - arrivals)
	total := stay
	for range customers - 1 {
		gap, service := rng.ExpFloat64()/arrivals, rng.ExpFloat64()/speed
		stay = max(stay-gap, 0) + service
		total += stay
	}
	return total / customers, nil
}
