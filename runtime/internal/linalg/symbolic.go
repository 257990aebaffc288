package linalg

import "slices"

// Budget bounds the size of a factor and the multiplications that make it.
type Budget struct{ Entries, Work float64 }

// Shape is the pattern of the factor L of a symmetric matrix, in an order that keeps it sparse. It is found from the
// elimination tree (Liu 1990; Davis 2006, chapter 4).
type Shape struct {
	// Order lists the nodes as they are eliminated, and Rank is its inverse. All else counts in that order.
	Order, Rank []int32
	// Cost is what a factorisation takes.
	Cost Budget

	supernodes []supernode
	owner      []int32 // each column's supernode
	below      []int32
	// The first thin columns are those of the tiers.
	tiers []tier
	thin  int32

	ordering                           Ordering
	parent, count, mark, child, sister []int32
	sorted                             []int32
}

// supernode is a run of columns that are stored with the same rows below the run. Its entries are a dense panel, by columns.
type supernode struct {
	first, width int32
	from, rows   int32 // its rows in below
	offset       int32 // of its panel
}

func (s *supernode) height() int { return int(s.width + s.rows) }

func (f *Shape) rowsOf(s *supernode) []int32 { return f.below[s.from : s.from+s.rows] }

// Analyse orders a graph and lays out its factor. It reports whether that is within the budget.
func (f *Shape) Analyse(g *Graph, budget Budget) bool {
	Resize(g.nodes(), &f.Order, &f.Rank, &f.owner, &f.parent, &f.count, &f.mark, &f.child, &f.sister, &f.sorted)
	copy(f.Order, f.ordering.Order(g))
	f.growTree(g)
	if !f.countColumns(g, budget) {
		return false
	}
	f.arrange()
	f.group()
	f.listRows(g)
	return true
}

// growTree finds each column's parent: the first row below its diagonal.
func (f *Shape) growTree(g *Graph) {
	for k, i := range f.Order {
		f.Rank[i] = int32(k)
	}
	ancestor := f.mark
	for k := range int32(len(f.Order)) {
		f.parent[k], ancestor[k] = none, none
		for _, i := range g.of(f.Order[k]) {
			for j := f.Rank[i]; j != none && j < k; {
				next := ancestor[j]
				if ancestor[j] = k; next == none {
					f.parent[j] = k
				}
				j = next
			}
		}
	}
}

// arrange takes another order of the same tree, which changes no fill: the thin columns in tiers, and then the rest.
func (f *Shape) arrange() {
	level := f.mark
	clear(level)
	for j, p := range f.parent {
		if f.count[j] > fewRows {
			level[j] = none
		}
		if p != none && level[p] != none {
			if level[p] = max(level[p], level[j]+1); level[j] == none {
				level[p] = none
			}
		}
	}
	// Nodes that were numbered together are mostly stored together.
	thin := f.sorted[:0]
	for _, j := range f.Rank {
		if level[j] != none {
			thin = append(thin, j)
		}
	}
	f.thin, f.tiers = int32(len(thin)), f.tiers[:0]
	sortByKey(f.sister, thin, f.count, f.child)
	sortByKey(thin, f.sister[:len(thin)], level, f.child)
	for k, j := range thin {
		if k == 0 || level[j] != level[thin[k-1]] || f.count[j] != f.count[thin[k-1]] {
			f.tiers = append(f.tiers, tier{first: int32(k), rows: f.count[j]})
		}
		f.tiers[len(f.tiers)-1].columns++
	}
	f.renumber(f.postorder(thin, level))
}

// sortByKey is a stable counting sort, for keys that are places in the scratch.
func sortByKey(to, from, key, scratch []int32) {
	clear(scratch)
	for _, j := range from {
		scratch[key[j]]++
	}
	start := int32(0)
	for k, count := range scratch {
		scratch[k], start = start, start+count
	}
	for _, j := range from {
		to[scratch[key[j]]] = j
		scratch[key[j]]++
	}
}

// postorder appends the columns that have no level. Each subtree stays together and the tallest child comes last, which
// lets columns form supernodes.
func (f *Shape) postorder(order, level []int32) []int32 {
	tallest := f.owner
	Fill(tallest, none)
	for j, p := range f.parent {
		if p != none && level[j] == none && (tallest[p] == none || f.count[j] >= f.count[tallest[p]]) {
			tallest[p] = int32(j)
		}
	}
	copy(f.child, tallest)
	Fill(f.sister, none)
	for j := int32(len(f.parent)) - 1; j >= 0; j-- {
		if p := f.parent[j]; p != none && level[j] == none && j != tallest[p] {
			f.sister[j], f.child[p] = f.child[p], j
		}
	}
	for root := range int32(len(f.parent)) {
		for j := root; f.parent[root] == none && level[root] == none && j != none; {
			if c := f.child[j]; c != none {
				f.child[j], j = f.sister[c], c
			} else {
				order, j = append(order, j), f.parent[j]
			}
		}
	}
	return order
}

// renumber makes column k of the one that is now columns[k].
func (f *Shape) renumber(columns []int32) {
	for k, j := range columns {
		f.Rank[f.Order[j]] = int32(k)
	}
	for k, j := range columns {
		if f.child[k], f.sister[k] = f.count[j], none; f.parent[j] != none {
			f.sister[k] = f.Rank[f.Order[f.parent[j]]]
		}
	}
	f.count, f.child, f.parent, f.sister = f.child, f.count, f.sister, f.parent
	for i, k := range f.Rank {
		f.Order[k] = int32(i)
	}
}

// countColumns walks up the tree from each row's entries, which meets all the columns that have that row.
func (f *Shape) countColumns(g *Graph, budget Budget) bool {
	clear(f.count)
	entries, work := 0, 0.0
	for k := range int32(len(f.Order)) {
		f.mark[k] = k
		products := 0
		for _, i := range g.of(f.Order[k]) {
			for j := f.Rank[i]; j < k && f.mark[j] != k; j = f.parent[j] {
				f.mark[j] = k
				f.count[j]++
				entries++
				products += int(f.count[j])
			}
		}
		if work += float64(products); float64(entries) > budget.Entries || work > budget.Work {
			return false
		}
	}
	f.Cost = Budget{float64(entries), work}
	return true
}

// entriesPerZero bounds the zeros that a panel may store to grow wider, which kernels repay (Ashcraft and Grimes 1989).
const entriesPerZero = 4

func (f *Shape) group() {
	Resize(len(f.Order), &f.supernodes)
	f.supernodes = f.supernodes[:0]
	zeros := 0
	for j := range int32(len(f.Order)) {
		joins := j > f.thin && f.parent[j-1] == j
		if joins {
			s := &f.supernodes[len(f.supernodes)-1]
			added := int(s.width) * int(f.count[j]+1-s.rows)
			zeros += added
			joins = added == 0 || zeros <= int(s.width+1)*int(s.width/2+1+f.count[j])/entriesPerZero
		}
		if !joins {
			f.supernodes, zeros = append(f.supernodes, supernode{first: j}), 0
		}
		f.owner[j] = int32(len(f.supernodes) - 1)
		s := &f.supernodes[f.owner[j]]
		s.width, s.rows = s.width+1, f.count[j]
	}
	var rows, entries int32
	for k := range f.supernodes {
		s := &f.supernodes[k]
		s.from, s.offset = rows, entries
		rows, entries = rows+s.rows, entries+s.width*(s.width+s.rows)
	}
	Resize(int(rows), &f.below)
}

// size counts the entries of all panels.
func (f *Shape) size() int {
	if len(f.supernodes) == 0 {
		return 0
	}
	last := &f.supernodes[len(f.supernodes)-1]
	return int(last.offset) + int(last.width)*last.height()
}

func (f *Shape) listRows(g *Graph) {
	filled := f.child
	clear(filled)
	Fill(f.mark, none)
	for k := range int32(len(f.Order)) {
		f.mark[f.owner[k]] = k
		for _, i := range g.of(f.Order[k]) {
			for j := f.Rank[i]; j < k && f.mark[f.owner[j]] != k; {
				at := f.owner[j]
				s := &f.supernodes[at]
				f.mark[at], f.below[s.from+filled[at]] = k, k
				filled[at]++
				j = f.parent[s.first+s.width-1]
			}
		}
	}
}

// place returns where the entry in two ranks stands among the panels.
func (f *Shape) place(row, column int32) int32 {
	row, column = max(row, column), min(row, column)
	s := &f.supernodes[f.owner[column]]
	top := s.offset + (column-s.first)*(s.width+s.rows)
	if row < s.first+s.width {
		return top + row - s.first
	}
	rows := f.rowsOf(s)
	// The last rows are often consecutive.
	at := len(rows) - 1 - int(rows[len(rows)-1]-row)
	if at < 0 || rows[at] != row {
		at, _ = slices.BinarySearch(rows, row)
	}
	return top + s.width + int32(at)
}
