package linalg

import (
	"cmp"
	"slices"
)

// Graph is the pattern of a symmetric matrix off its diagonal. Node i has the neighbours from Start[i] to Start[i+1],
// each once.
type Graph struct{ Start, Neighbour []int32 }

func (g *Graph) nodes() int { return len(g.Start) - 1 }

func (g *Graph) of(i int32) []int32 { return g.Neighbour[g.Start[i]:g.Start[i+1]] }

// Ordering finds orders of elimination that keep a factor sparse, by approximate minimum degree on the quotient graph
// (Amestoy, Davis and Duff 1996). An eliminated node becomes an element: the clique of its neighbours.
type Ordering struct {
	order []int32
	nodes []node
	// pool holds each node's list: for a variable its elements and then its variables, for an element its variables.
	pool []int32
	// first heads the variables of each degree, and bucket those of each hash.
	first, bucket []int32
	least         int32
	stamp         int32
	// hubs has a set for each node, or none at all.
	hubs []hubSet
}

type role uint8

const (
	variable role = iota
	element
	gone // absorbed by an element, or merged with a variable
	hub
)

const none = -1

type node struct {
	role                    role
	start, length, elements int32
	// weight counts the nodes that a variable stands for, which follow it through member.
	weight, member, lastMember int32
	// degree bounds a variable's neighbours from above, and counts an element's.
	// queue is the list that a variable is in: its degree with its hubs.
	degree, queue int32
	// outside counts an element's variables that are not in the newest element.
	outside          int32
	previous, next   int32
	seen, hash, turn int32
}

// Order returns the nodes in the order of elimination. The slice is valid until the next call.
func (o *Ordering) Order(g *Graph) []int32 {
	left := o.begin(g)
	for left > 0 {
		for o.first[o.least] == none {
			o.least++
		}
		left = o.eliminate(o.first[o.least], left)
	}
	hubs := len(o.order)
	for i := range o.nodes {
		if o.nodes[i].role == hub {
			o.order = append(o.order, int32(i))
		}
	}
	slices.SortFunc(o.order[hubs:], func(a, b int32) int { return cmp.Or(len(g.of(a))-len(g.of(b)), int(a-b)) })
	return o.order
}

// begin copies the graph without its hubs, and returns the number of its variables.
func (o *Ordering) begin(g *Graph) (variables int32) {
	n := g.nodes()
	Resize(n, &o.nodes)
	Resize(n+1, &o.first, &o.bucket, &o.order)
	Fill(o.first, none)
	Fill(o.bucket, none)
	o.order, o.least, o.stamp = o.order[:0], 0, 0
	o.findHubs(g)
	size := 0
	for i := range int32(n) {
		if o.nodes[i].role != hub {
			size += len(g.of(i))
		}
	}
	Resize(size+size/4+2*n, &o.pool)
	o.pool = o.pool[:0]
	for i := int32(n) - 1; i >= 0; i-- {
		v := &o.nodes[i]
		if v.role == hub {
			continue
		}
		*v = node{start: int32(len(o.pool)), weight: 1, member: none, lastMember: i}
		for _, j := range g.of(i) {
			if o.nodes[j].role != hub {
				o.pool = append(o.pool, j)
			}
		}
		v.length = int32(len(o.pool)) - v.start
		// Among hubs, a node is best taken after its light neighbours: they would inherit all its hubs.
		if v.degree = min(int32(len(g.of(i))), int32(n)); len(o.hubs) > 0 {
			v.degree = v.length
		}
		o.enqueue(i)
		variables++
	}
	return variables
}

func (o *Ordering) list(v *node) []int32 { return o.pool[v.start : v.start+v.length] }

func (o *Ordering) enqueue(i int32) {
	v := &o.nodes[i]
	if v.queue = v.degree; len(o.hubs) > 0 {
		v.queue = min(v.degree+o.hubs[i].count(), int32(len(o.nodes)))
	}
	if v.previous, v.next = none, o.first[v.queue]; v.next != none {
		o.nodes[v.next].previous = i
	}
	o.first[v.queue], o.least = i, min(o.least, v.queue)
}

func (o *Ordering) dequeue(i int32) {
	v := &o.nodes[i]
	if v.next != none {
		o.nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		o.nodes[v.previous].next = v.next
	} else {
		o.first[v.queue] = v.next
	}
}

// emit appends a variable and those merged with it to the order.
func (o *Ordering) emit(i int32) {
	for ; i != none; i = o.nodes[i].member {
		o.order = append(o.order, i)
	}
}

// eliminate turns a variable into an element, and returns how many variables are left.
func (o *Ordering) eliminate(pivot, left int32) int32 {
	p := &o.nodes[pivot]
	o.dequeue(pivot)
	o.emit(pivot)
	o.gather(pivot, left)
	left -= p.weight
	turn := p.turn
	for _, i := range o.list(p) {
		v := &o.nodes[i]
		for _, k := range o.list(v)[:v.elements] {
			if e := &o.nodes[k]; e.role == element {
				if e.turn != turn {
					e.turn, e.outside = turn, e.degree
				}
				e.outside -= v.weight
			}
		}
	}
	for _, i := range o.list(p) {
		if v := &o.nodes[i]; !o.prune(i, pivot) { // it has no other neighbours, so it can follow at once
			o.emit(i)
			v.role, p.degree, left = gone, p.degree-v.weight, left-v.weight
		}
	}
	for _, i := range o.list(p) {
		if v := &o.nodes[i]; v.role == variable {
			o.mergeTwins(v.hash)
		}
	}
	kept := o.list(p)[:0]
	for _, i := range o.list(p) {
		if v := &o.nodes[i]; v.role == variable {
			v.degree = min(v.degree+p.degree-v.weight, int32(len(o.nodes)))
			o.enqueue(i)
			kept = append(kept, i)
		}
	}
	p.length = int32(len(kept))
	return left
}

// gather gives the pivot the list of all its variables, and absorbs its elements.
func (o *Ordering) gather(pivot, left int32) {
	if len(o.pool)+int(left) > cap(o.pool) {
		o.compact()
	}
	p := &o.nodes[pivot]
	own, start := o.list(p), int32(len(o.pool))
	p.role, p.degree, p.turn = element, 0, int32(len(o.order))
	take := func(variables []int32) {
		for _, i := range variables {
			if v := &o.nodes[i]; v.role == variable && v.turn != p.turn {
				v.turn, p.degree = p.turn, p.degree+v.weight
				o.dequeue(i)
				o.pool = append(o.pool, i)
			}
		}
	}
	for _, k := range own[:p.elements] {
		if e := &o.nodes[k]; e.role == element {
			take(o.list(e))
			e.role = gone
		}
	}
	take(own[p.elements:])
	p.start, p.length = start, int32(len(o.pool))-start
}

// prune drops from a variable's list what the pivot's element covers, adds that element, and bounds the degree
// outside it. It reports whether anything else is left.
func (o *Ordering) prune(i, pivot int32) bool {
	v, turn := &o.nodes[i], o.nodes[pivot].turn
	list := o.list(v)
	kept, degree, hash := list[:0], int32(0), uint32(0)
	for _, k := range list[:v.elements] {
		if e := &o.nodes[k]; e.role == element && e.outside == 0 {
			e.role = gone
		} else if e.role == element {
			kept, degree, hash = append(kept, k), min(degree+e.outside, int32(len(o.nodes))), hash+uint32(k)
		}
	}
	elements := len(kept)
	for _, k := range list[v.elements:] {
		if other := &o.nodes[k]; other.role == variable && other.turn != turn {
			kept, degree, hash = append(kept, k), degree+other.weight, hash+uint32(k)
		}
	}
	if len(o.hubs) > 0 {
		o.hubs[i].add(&o.hubs[pivot])
	}
	if len(kept) == 0 && o.sameHubs(i, pivot) {
		return false
	}
	// The pivot or one of its elements has left the list, so there is room.
	kept = append(kept, pivot)
	kept[elements], kept[len(kept)-1] = pivot, kept[elements]
	v.length, v.elements, v.degree = int32(len(kept)), int32(elements+1), min(v.degree, degree)
	v.hash = int32(hash % uint32(len(o.bucket)))
	v.next, o.bucket[v.hash] = o.bucket[v.hash], i
	return true
}

// mergeTwins empties a bucket, and makes one variable of those in it that have the same lists.
func (o *Ordering) mergeTwins(hash int32) {
	head := o.bucket[hash]
	o.bucket[hash] = none
	for i := head; i != none && o.nodes[i].next != none; i = o.nodes[i].next {
		v := &o.nodes[i]
		if v.role != variable {
			continue
		}
		o.stamp++
		for _, k := range o.list(v) {
			o.nodes[k].seen = o.stamp
		}
		for j := v.next; j != none; j = o.nodes[j].next {
			twin := &o.nodes[j]
			if twin.role == variable && twin.length == v.length && o.sameHubs(i, j) && !slices.ContainsFunc(o.list(twin), o.unseen) {
				o.nodes[v.lastMember].member = j
				v.lastMember, v.weight, twin.role = twin.lastMember, v.weight+twin.weight, gone
			}
		}
	}
}

func (o *Ordering) unseen(k int32) bool { return o.nodes[k].seen != o.stamp }

// compact closes the gaps in the pool. Each live list is marked by its owner, in place of its first entry.
func (o *Ordering) compact() {
	for i := range o.nodes {
		if v := &o.nodes[i]; v.role <= element && v.length > 0 {
			v.start, o.pool[v.start] = o.pool[v.start], int32(-1-i)
		} else {
			v.start = 0
		}
	}
	end := int32(0)
	for at := int32(0); int(at) < len(o.pool); at++ {
		if o.pool[at] < 0 {
			v := &o.nodes[-1-o.pool[at]]
			o.pool[at], v.start = v.start, end
			copy(o.pool[end:], o.pool[at:at+v.length])
			end, at = end+v.length, at+v.length-1
		}
	}
	o.pool = o.pool[:end]
}
