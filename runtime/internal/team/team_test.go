package team

import (
	"math"
	"runtime"
	"testing"
	"time"
)

// tally counts how often each item was done. Only the team's own ordering keeps the race detector quiet.
type tally struct {
	done    [MaxItems]int
	working [MaxItems]int
}

func (c *tally) Do(member, item int) {
	c.working[member]++
	c.done[item]++
}

func TestEachItemIsDoneOnce(t *testing.T) {
	for _, members := range []int{1, 2, 3, 17, 100} {
		team := New(members)
		for round := range 600 {
			var c tally
			items := round % (MaxItems + 1)
			switch {
			case round == 550:
				team.Close()
			case round%100 == 0:
				time.Sleep(3 * patience)
			}
			team.Run(&c, items)
			for item, count := range c.done {
				if (count == 1) != (item < items) || count > 1 || item >= team.Members() && c.working[item] > 0 {
					t.Fatalf("%d members, %d items: %v by %v", members, items, c.done, c.working)
				}
			}
		}
		team.Close()
	}
}

// meeting is a task that ends only if all its items are under way at once.
type meeting struct{ arrived, leave chan struct{} }

func (m meeting) Do(_, item int) {
	if item > 0 {
		m.arrived <- struct{}{}
		<-m.leave
		return
	}
	for range cap(m.arrived) {
		<-m.arrived
	}
	close(m.leave)
}

func TestAllMembersWorkAtOnceAndEndOnClose(t *testing.T) {
	const members = 24
	before := runtime.NumGoroutine()
	team := New(members)
	for range 3 {
		team.Run(meeting{make(chan struct{}, members-1), make(chan struct{})}, members)
	}
	team.Close()
	for waited := 0; runtime.NumGoroutine() > before; waited++ {
		if time.Sleep(time.Millisecond); waited == 10_000 {
			t.Fatalf("%d goroutines are left of %d", runtime.NumGoroutine()-before, members-1)
		}
	}
}

type harmonic struct{}

func (*harmonic) Over(from, to int) (sums Sums) {
	for i := from; i < to; i++ {
		sums[0], sums[1] = sums[0]+1/float64(i+1), sums[1]+1
	}
	return sums
}

func TestSumsHaveTheSameBitsInAnyTeam(t *testing.T) {
	for _, n := range []int{0, 1000, Worthwhile, 65_537, 1_000_003} {
		alone := New(1).Sum(&harmonic{}, n)
		const euler = 0.5772156649015329
		if x := float64(n); alone[1] != x || n > 0 && math.Abs(alone[0]-math.Log(x)-euler-1/(2*x)) > 1e-7 {
			t.Errorf("%d terms add up to %v", n, alone)
		}
		for _, members := range []int{2, 3, 16} {
			team := New(members)
			if sums := team.Sum(&harmonic{}, n); sums != alone {
				t.Errorf("%d terms add up to %v with %d members, and to %v with one", n, sums, members, alone)
			}
			team.Close()
		}
	}
}

// BenchmarkShortLoop shows what sharing costs, on the shortest loop that is shared.
func BenchmarkShortLoop(b *testing.B) {
	for members, name := range []string{"alone", "two"} {
		b.Run(name, func(b *testing.B) {
			team := New(members + 1)
			defer team.Close()
			for b.ReportAllocs(); b.Loop(); {
				team.Sum(&harmonic{}, Worthwhile)
			}
		})
	}
}
