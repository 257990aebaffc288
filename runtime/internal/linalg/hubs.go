package linalg

import (
	"math"
	"math/bits"
)

// Hubs are nodes with very many neighbours, such as the decisions that all scenarios share. To keep a node's list up to
// date takes the square of its degree, so hubs have none, and go last.

const (
	// A node is crowded if it has more neighbours than leastCrowd, and than aboveMean times the mean.
	leastCrowd, aboveMean = 96, 12
	hubWords              = 3
)

// hubSet has a bit for each hub among a node's neighbours.
type hubSet [hubWords]uint64

func (s *hubSet) add(other *hubSet) {
	for k, word := range other {
		s[k] |= word
	}
}

func (s *hubSet) count() (count int32) {
	for _, word := range s {
		count += int32(bits.OnesCount64(word))
	}
	return count
}

// findHubs marks the hubs. Those whose degree is beyond the root of the graph's size are then ignored. If there are
// crowded nodes besides, and few in all, they are hubs too, and each node has the set of its hubs, so that they count
// towards degrees as if they had lists.
func (o *Ordering) findHubs(g *Graph) {
	n := g.nodes()
	most, crowd := int(16+5*math.Sqrt(float64(n))), max(leastCrowd, aboveMean*len(g.Neighbour)/max(n, 1))
	beyond, crowded := 0, 0
	for i := range int32(n) {
		if degree := len(g.of(i)); degree > most {
			beyond++
		} else if degree > crowd {
			crowded++
		}
	}
	hubs := crowded + beyond
	if o.hubs = o.hubs[:0]; crowded > 0 && hubs <= 64*hubWords && 8*hubs*hubs <= len(g.Neighbour) {
		most = crowd
		Resize(n, &o.hubs)
	}
	bit := 0
	for i := range int32(n) {
		if len(g.of(i)) <= most {
			continue
		}
		if o.nodes[i].role = hub; len(o.hubs) > 0 {
			for _, j := range g.of(i) {
				o.hubs[j][bit/64] |= 1 << (bit % 64)
			}
			bit++
		}
	}
}

// sameHubs reports whether two nodes have the same hubs, as far as those are followed.
func (o *Ordering) sameHubs(i, j int32) bool { return len(o.hubs) == 0 || o.hubs[i] == o.hubs[j] }
