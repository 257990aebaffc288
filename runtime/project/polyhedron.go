package project

import (
	"fmt"
	"math"
	"slices"
)

const (
	// smallGroup is the number of variables up to which the dense QP is always used.
	smallGroup = 24
	// maxDenseVariables and maxDenseEntries bound a group for the dense QP.
	maxDenseVariables = 2000
	maxDenseEntries   = 20_000_000
	// maxDualWork bounds the multiplications in one factorisation of a group's dual.
	maxDualWork = 4_000_000_000
)

// group is a set of rows, with their variables, that shares no variable with the rest.
type group struct {
	rows, columns []int32
}

// split finds the groups, and each variable's position within its own.
func split(n int, p *Pattern) (groups []group, position []int32) {
	parent := make([]int32, p.rows())
	find := func(i int32) int32 {
		for parent[i] != i {
			parent[i], i = parent[parent[i]], parent[i]
		}
		return i
	}
	owner := slices.Repeat([]int32{-1}, n)
	for i := range int32(len(parent)) {
		parent[i] = i
		for _, j := range p.columns(i) {
			if owner[j] < 0 {
				owner[j] = i
			} else {
				a, b := find(i), find(owner[j])
				parent[max(a, b)] = min(a, b)
			}
		}
	}
	index := make([]int32, len(parent))
	for i := range int32(len(parent)) {
		if root := find(i); root == i {
			index[i] = int32(len(groups))
			groups = append(groups, group{})
		} else {
			index[i] = index[root]
		}
		groups[index[i]].rows = append(groups[index[i]].rows, i)
	}
	position = make([]int32, n)
	for j, row := range owner {
		if row >= 0 {
			g := &groups[index[row]]
			position[j] = int32(len(g.columns))
			g.columns = append(g.columns, int32(j))
		}
	}
	return groups, position
}

type polyhedron struct {
	loose []int32
	lone  loneRows
	dense denseGroups
	duals []*dual
}

// NewPolyhedron returns a projector for bounds and any linear rows. It keeps p,
// which must not change.
//
// Rows that share no variables are projected group by group. A group of one row
// takes linear time, a small or dense group goes to the dense QP, and any other is
// solved in the dual with a sparse factorisation that has one line for each row.
// A group that is too large for both is refused with an error that states the limits.
func NewPolyhedron(n int, p *Pattern) (Projector, error) {
	if p.rows() == 0 {
		return NewBox(n, p)
	}
	if err := p.check(n); err != nil {
		return nil, err
	}
	h := &polyhedron{loose: looseColumns(n, p)}
	groups, position := split(n, p)
	var lone []int32
	var dense []group
	for _, g := range groups {
		variables, rows := len(g.columns), len(g.rows)
		if rows == 1 {
			lone = append(lone, g.rows[0])
			continue
		}
		fitsDense := variables <= maxDenseVariables && int64(variables)*int64(rows) <= maxDenseEntries
		budget := float64(maxDualWork)
		if fitsDense {
			budget = 2 * float64(variables) * float64(variables+rows)
		}
		var d *dual
		if variables > smallGroup || !fitsDense {
			d = newDual(p, g, position, budget)
		}
		switch {
		case d != nil:
			h.duals = append(h.duals, d)
		case fitsDense:
			dense = append(dense, g)
		default:
			return nil, fmt.Errorf("projection: %d linear constraints tie %d variables together too densely: "+
				"the limit for one connected group is %d variables and %d variables times constraints, "+
				"or any size that is sparse enough to factorise in %.0e multiplications (at most %.0f constraints that all overlap)",
				rows, variables, maxDenseVariables, maxDenseEntries, float64(maxDualWork), math.Cbrt(6*maxDualWork))
		}
	}
	h.lone, h.dense = newLoneRows(p, lone), newDenseGroups(p, dense, position)
	return h, nil
}

func (h *polyhedron) Project(x, y, weight []float64, set *Set, multipliers []float64) Status {
	t := task{x, y, weight, set, multipliers}
	status := t.loose(h.loose)
	if status != Done {
		clear(multipliers)
		return status
	}
	if status = h.lone.project(&t); status == Done {
		status = h.dense.project(&t)
	}
	for _, d := range h.duals {
		if status == Done {
			status = d.project(&t)
		}
	}
	return status
}

func (h *polyhedron) Reset() {
	h.lone.Reset()
	h.dense.reset()
	for _, d := range h.duals {
		d.reset()
	}
}
