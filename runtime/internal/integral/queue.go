package integral

import "sync"

// fewPanels is the room that a queue has of its own. Nearly all integrands need less.
const fewPanels = 96

// overflow is room for the longest queue, which all integrals share in turn.
var overflow struct {
	sync.Mutex
	panels [mostPanels + fewPanels]panel
}

// queue has the panels that are still to be integrated, in the order of their making.
type queue struct {
	waiting []panel
	// made counts all since the queue was opened.
	made     int
	own      [fewPanels]panel
	borrowed bool
}

func (q *queue) open() { q.waiting, q.made = q.own[:0], 0 }

func (q *queue) close() {
	if q.borrowed {
		q.borrowed = false
		overflow.Unlock()
	}
}

func (q *queue) push(p panel) {
	if q.made++; len(q.waiting) == cap(q.waiting) && !q.borrowed {
		room := q.own[:0]
		if 4*len(q.waiting) > 3*fewPanels {
			overflow.Lock()
			room, q.borrowed = overflow.panels[:0], true
		}
		q.waiting = append(room, q.waiting...)
	}
	q.waiting = append(q.waiting, p)
}

// pop moves the first panels to batch, as many as it holds, and returns them.
func (q *queue) pop(batch []panel) []panel {
	count := copy(batch, q.waiting)
	q.waiting = q.waiting[count:]
	return batch[:count]
}
