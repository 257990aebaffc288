package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// scenarioGraph has chains of nodes, each node tied to one of the first few, which all chains share.
func scenarioGraph(shared, chains int) *Graph {
	lists := make([][]int32, shared*(1+chains))
	tie := func(i, j int) { lists[i], lists[j] = append(lists[i], int32(j)), append(lists[j], int32(i)) }
	random := rand.New(rand.NewPCG(1, 2))
	for i := shared; i < len(lists); i++ {
		if i%shared > 0 {
			tie(i, i-1)
		}
		if random.IntN(4) > 0 {
			tie(i, i%shared)
		}
	}
	g := &Graph{Start: []int32{0}}
	for _, list := range lists {
		g.Neighbour = append(g.Neighbour, list...)
		g.Start = append(g.Start, int32(len(g.Neighbour)))
	}
	return g
}

// Dissecting each chain leaves a node about log2(shared) hubs.
func TestCrowdedNodesGoLastAndStillCount(t *testing.T) {
	const shared, chains = 64, 400
	g := scenarioGraph(shared, chains)
	var f Shape
	if !f.Analyse(g, Budget{Entries: 1e9, Work: 1e12}) || len(f.ordering.hubs) == 0 {
		t.Fatal("the shared nodes were not taken for hubs")
	}
	order := slices.Clone(f.ordering.Order(g))
	if last := slices.Max(order[len(order)-shared:]); last >= shared {
		t.Errorf("node %d is among the last", last)
	}
	if slices.Sort(order); len(slices.Compact(order)) != g.nodes() {
		t.Error("the order is no permutation")
	}
	if each := f.Cost.Entries / float64(g.nodes()); each > 10 {
		t.Errorf("the factor has %.1f entries for each node", each)
	}
}
