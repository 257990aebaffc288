package integral

import "testing"

func TestQueueKeepsItsOrderAtAnyLength(t *testing.T) {
	var q queue
	for _, children := range []int{1, 2, 1, 5} {
		next, borrowed := 0, false
		allocations := testing.AllocsPerRun(1, func() {
			var room [3]panel
			q.open()
			defer q.close()
			q.push(panel{})
			next = 0
			for batch := q.pop(room[:]); len(batch) > 0; batch = q.pop(room[:]) {
				for _, p := range batch {
					if p.depth != next {
						t.Fatalf("panel %d came in place of %d", p.depth, next)
					}
					for next++; q.made < min(1+next*children, mostPanels); {
						q.push(panel{depth: q.made})
					}
				}
			}
			borrowed = q.borrowed
		})
		if next != mostPanels || borrowed != (children > 1) || allocations > 0 {
			t.Errorf("%d children: %d panels, borrowed %v, %v allocations", children, next, borrowed, allocations)
		}
	}
}
