package team

// Loops are cut into stretches of at least leastStretch elements, which take some microseconds, and at multiples of grain.
const leastStretch, grain = 1024, 64

// Worthwhile is the length from which a loop is shared.
const Worthwhile = 4 * leastStretch

// Sums are what a loop adds up.
type Sums [3]float64

// Loop is work on each element of some vectors.
type Loop interface {
	// Over does the elements from one position to just before another.
	Over(from, to int) Sums
}

// loop is a Loop as a Task.
type loop struct {
	Loop
	n, stretch int
	sums       [MaxItems]struct {
		Sums
		_ [40]byte // a cache line each
	}
}

func (l *loop) Do(_, item int) {
	l.sums[item].Sums = l.Over(item*l.stretch, min((item+1)*l.stretch, l.n))
}

// Sum runs a loop over n elements. Its stretches depend on n alone, and their sums are added in order.
func (t *Team) Sum(l Loop, n int) (total Sums) {
	if n < Worthwhile {
		return l.Over(0, n)
	}
	stretch := max(leastStretch, (n+MaxItems*grain-1)/(MaxItems*grain)*grain)
	items := (n + stretch - 1) / stretch
	if t != nil {
		t.loop.Loop, t.loop.n, t.loop.stretch = l, n, stretch
		t.RunShort(&t.loop, items)
		t.loop.Loop = nil
	}
	for item := range items {
		var sums Sums
		if t != nil {
			sums = t.loop.sums[item].Sums
		} else {
			sums = l.Over(item*stretch, min((item+1)*stretch, n))
		}
		for k, sum := range sums {
			total[k] += sum
		}
	}
	return total
}
