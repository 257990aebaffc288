package project

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// overlaps lists, for each row of a group, the other rows that share a variable
// with it. It returns nil if forming AWA' would take more than budget
// multiplications, and otherwise what is left of the budget.
func overlaps(p *Pattern, g group, position []int32, budget float64) (*linalg.Graph, float64) {
	rowsOf := make([][]int32, len(g.columns))
	for i, row := range g.rows {
		for _, j := range p.columns(row) {
			rowsOf[position[j]] = append(rowsOf[position[j]], int32(i))
			budget -= float64(len(rowsOf[position[j]]))
		}
	}
	if budget < 0 {
		return nil, 0
	}
	graph := &linalg.Graph{Start: []int32{0}}
	seen := slices.Repeat([]int{-1}, len(g.rows))
	// With this many overlaps the factor has at least this much work, so stop early.
	maxPairs := 4*math.Sqrt(budget*float64(len(g.rows))) + float64(len(g.rows))
	for i, row := range g.rows {
		seen[i] = i
		for _, j := range p.columns(row) {
			for _, other := range rowsOf[position[j]] {
				if seen[other] != i {
					seen[other] = i
					graph.Neighbour = append(graph.Neighbour, other)
				}
			}
		}
		if graph.Start = append(graph.Start, int32(len(graph.Neighbour))); float64(len(graph.Neighbour)) > maxPairs {
			return nil, 0
		}
	}
	return graph, budget
}
