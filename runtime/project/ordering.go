package project

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// overlaps lists, for each row of a group, the other rows that share a variable
// with it. It returns nil if forming AWA' would take more than budget
// multiplications, and otherwise what is left of the budget.
func overlaps(p *Pattern, g group, position []int32, budget float64) ([][]int32, float64) {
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
	neighbours := make([][]int32, len(g.rows))
	seen := slices.Repeat([]int{-1}, len(g.rows))
	// With this many overlaps the factor has at least this much work, so stop early.
	pairs, maxPairs := 0.0, 4*math.Sqrt(budget*float64(len(g.rows)))+float64(len(g.rows))
	for i, row := range g.rows {
		seen[i] = i
		for _, j := range p.columns(row) {
			for _, other := range rowsOf[position[j]] {
				if seen[other] != i {
					seen[other] = i
					neighbours[i] = append(neighbours[i], other)
				}
			}
		}
		if pairs += float64(len(neighbours[i])); pairs > maxPairs {
			return nil, 0
		}
	}
	return neighbours, budget
}

type candidate struct{ degree, row int32 }

type byDegree []candidate

func (h byDegree) Len() int      { return len(h) }
func (h byDegree) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h byDegree) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[i].degree, h[j].degree), cmp.Compare(h[i].row, h[j].row)) < 0
}
func (h *byDegree) Push(c any) { *h = append(*h, c.(candidate)) }
func (h *byDegree) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// minimumDegree orders the rows so that the factor stays sparse, or returns nil
// once its work exceeds budget. Hubs, such as a budget that overlaps thousands of
// simplices, go last without being tracked, which keeps the ordering linear.
func minimumDegree(neighbours [][]int32, budget float64) []int32 {
	m := len(neighbours)
	isHub := func(i int32) bool { return float64(len(neighbours[i])) > 16+4*math.Sqrt(float64(m)) }
	var order, hubs []int32
	var queue byDegree
	graph := make([][]int32, m)
	for i := range int32(m) {
		if isHub(i) {
			hubs = append(hubs, i)
			continue
		}
		graph[i] = slices.DeleteFunc(slices.Clone(neighbours[i]), isHub)
		queue = append(queue, candidate{int32(len(graph[i])), i})
	}
	heap.Init(&queue)
	gone, seen, stamp := make([]bool, m), make([]int, m), 0
	for len(queue) > 0 {
		next := heap.Pop(&queue).(candidate)
		clique := graph[next.row]
		if gone[next.row] || int(next.degree) != len(clique) {
			continue
		}
		gone[next.row], graph[next.row] = true, nil
		order = append(order, next.row)
		if len(order)+len(clique)+len(hubs) == m {
			order = append(order, clique...)
			break
		}
		if budget -= float64(len(clique)) * float64(len(clique)) / 2; budget < 0 {
			return nil
		}
		for _, i := range clique {
			stamp++
			seen[i] = stamp
			merged := graph[i][:0]
			for _, other := range graph[i] {
				if other != next.row {
					seen[other] = stamp
					merged = append(merged, other)
				}
			}
			for _, other := range clique {
				if seen[other] != stamp {
					merged = append(merged, other)
				}
			}
			graph[i] = merged
			heap.Push(&queue, candidate{int32(len(merged)), i})
		}
	}
	slices.SortStableFunc(hubs, func(a, b int32) int { return len(neighbours[a]) - len(neighbours[b]) })
	return append(order, hubs...)
}

// fill returns the shape of the factor's columns below the diagonal when the rows
// are taken in order, or nil if factorising would exceed budget.
func fill(neighbours [][]int32, order []int32, budget float64) (start []int, index []int32) {
	m := len(order)
	rank := make([]int32, m)
	for k, i := range order {
		rank[i] = int32(k)
	}
	start = make([]int, 1, m+1)
	children := make([][]int32, m)
	seen := slices.Repeat([]int32{-1}, m)
	for k := range int32(m) {
		include := func(i int32) {
			if i > k && seen[i] != k {
				seen[i] = k
				index = append(index, i)
			}
		}
		for _, i := range neighbours[order[k]] {
			include(rank[i])
		}
		for _, child := range children[k] {
			for _, i := range index[start[child]:start[child+1]] {
				include(i)
			}
		}
		column := index[start[k]:]
		if budget -= float64(len(column)) * float64(len(column)) / 2; budget < 0 {
			return nil, nil
		}
		slices.Sort(column)
		if len(column) > 0 {
			children[column[0]] = append(children[column[0]], k)
		}
		start = append(start, len(index))
	}
	return start, index
}
