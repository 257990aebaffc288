package branch

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
)

const (
	none = -1
	// MaxNodes bounds the nodes that are kept, at 48 bytes each. The last quarter is for a search that goes depth first.
	MaxNodes = 1 << 17
)

// node is its parent's box with one bound moved.
type node struct {
	parent, variable, depth int32
	// users counts its children, and itself until it is solved.
	users int32
	up    bool
	// limit is the new bound, and distance how far that lies from the parent's solution.
	limit, distance float64
	lower           float64
}

// nodes is the memory of a tree. Open nodes wait in a heap by their bounds, or on a stack once memory is short.
type nodes struct {
	list        []node
	free        []int32
	heap, stack []int32
	room        int
}

func (s *nodes) allocate(from *arena.Arena) {
	if s.room == 0 {
		s.room = MaxNodes
	}
	if cap(s.list) < s.room {
		s.list = arena.Make[node](from, s.room)
		s.free, s.heap, s.stack = arena.Make[int32](from, s.room), arena.Make[int32](from, s.room), arena.Make[int32](from, s.room)
	}
	s.clear()
}

func (s *nodes) clear() {
	s.list, s.free, s.heap, s.stack = s.list[:0], s.free[:0], s.heap[:0], s.stack[:0]
}

func (s *nodes) used() int     { return len(s.list) - len(s.free) }
func (s *nodes) hasRoom() bool { return s.used()+2 <= s.room }
func (s *nodes) crowded() bool { return 4*s.used() > 3*s.room || len(s.stack) > 0 }

func (s *nodes) root() int32 { return s.add(node{parent: none, lower: math.Inf(-1)}) }

func (s *nodes) add(n node) int32 {
	if n.users = 1; n.parent != none {
		parent := &s.list[n.parent]
		parent.users++
		n.depth, n.lower = parent.depth+1, max(n.lower, parent.lower)
	}
	if last := len(s.free) - 1; last >= 0 {
		k := s.free[last]
		s.free, s.list[k] = s.free[:last], n
		return k
	}
	s.list = append(s.list, n)
	return int32(len(s.list) - 1)
}

// release frees a node that is done with, and the ancestors that only it kept.
func (s *nodes) release(k int32) {
	for ; k != none; k = s.list[k].parent {
		if s.list[k].users--; s.list[k].users > 0 {
			return
		}
		s.free = append(s.free, k)
	}
}

// before orders nodes by their bounds, and equal ones with the deeper first.
func (s *nodes) before(a, b int32) bool {
	first, second := &s.list[a], &s.list[b]
	return first.lower < second.lower || first.lower == second.lower && first.depth > second.depth
}

func (s *nodes) push(k int32) {
	if s.crowded() {
		s.stack = append(s.stack, k)
		return
	}
	s.heap = append(s.heap, k)
	for at := len(s.heap) - 1; at > 0 && s.before(s.heap[at], s.heap[(at-1)/2]); at = (at - 1) / 2 {
		s.heap[at], s.heap[(at-1)/2] = s.heap[(at-1)/2], s.heap[at]
	}
}

func (s *nodes) pop() (k int32) {
	if last := len(s.stack) - 1; last >= 0 {
		k, s.stack = s.stack[last], s.stack[:last]
		return k
	}
	last := len(s.heap) - 1
	if last < 0 {
		return none
	}
	k, s.heap[0], s.heap = s.heap[0], s.heap[last], s.heap[:last]
	for at, child := 0, 1; child < last; at, child = child, 2*child+1 {
		if child+1 < last && s.before(s.heap[child+1], s.heap[child]) {
			child++
		}
		if !s.before(s.heap[child], s.heap[at]) {
			break
		}
		s.heap[at], s.heap[child] = s.heap[child], s.heap[at]
	}
	return k
}

// least is the least bound of an open node.
func (s *nodes) least() float64 {
	least := math.Inf(1)
	if len(s.heap) > 0 {
		least = s.list[s.heap[0]].lower
	}
	for _, k := range s.stack {
		least = min(least, s.list[k].lower)
	}
	return least
}
