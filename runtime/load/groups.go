package load

// Groups lists the members of one set by their keys, which are positions in another.
type Groups struct {
	// ends[k] is where the members with the key k end, and so where those with the next begin.
	ends, members []int
}

// Set sorts the members into that many groups. One whose key is no position up to that is in none.
func (g *Groups) Set(groups int, keys []float64) {
	g.ends, g.members = Resize(g.ends, groups+2), Resize(g.members, len(keys))
	clear(g.ends)
	valid := func(key float64) bool { return key >= 1 && key <= float64(groups) && key == float64(int(key)) }
	for _, key := range keys {
		if valid(key) {
			g.ends[int(key)+1]++
		}
	}
	for k := range groups {
		g.ends[k+1] += g.ends[k]
	}
	for member, key := range keys {
		if valid(key) {
			g.members[g.ends[int(key)]] = member
			g.ends[int(key)]++
		}
	}
}

// Of returns the members of a group in their order. Both count from 0.
func (g *Groups) Of(group int) []int { return g.members[g.ends[group]:g.ends[group+1]] }
