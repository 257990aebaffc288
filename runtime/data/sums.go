package data

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// This file finds totals and averages by their values alone, whatever they are called.

const (
	mostChecks = 24  // values of a line that are compared
	mostLines  = 200 // in a longer table only the ends are looked at
	// A line is left out where chance would give such a match less than once in provenOdds, and gets a note from doubtfulOdds.
	provenOdds, doubtfulOdds = 1e4, 7
)

// A grid is the rows or the columns of a table, each a line with one value for each check.
type grid struct {
	*numberReader
	noun          string
	lines, checks int
	at            func(line, check int) (r, column int) // r is -1 where there is no cell
	label, place  func(line int) string
}

// odds tells how unlikely it is that a line is by chance the sum of the others, or with means their mean, in every
// check. It is 0 if the line is not.
func (g grid) odds(line int, others []int, means bool) float64 {
	odds, seen := 1.0, map[float64]bool{}
	for check := range min(g.checks, mostChecks) {
		r, column := g.at(line, check)
		if r < 0 || math.IsNaN(g.peek(r, column)) {
			continue
		}
		v, rounding := g.peek(r, column), roundingOf(g.cell(r, column))
		var t tally
		grain := math.Abs(v) // round numbers agree more easily
		for _, other := range others {
			if r, column := g.at(other, check); r >= 0 {
				value := g.peek(r, column)
				t.add(value)
				grain = commonUnit(grain, value)
			}
		}
		chance, pattern := 0.0, v
		switch miss := math.Abs(v - t.sum); {
		case t.count == 0:
			continue
		case t.isSum(v, rounding):
			// A copy of one other value is no sign of a sum.
			chance = min(math.Abs(v-t.most), math.Abs(v-t.least))*2/max(grain, 2*miss, 1e-9*math.Abs(v)) + 1
		case means && t.isMean(v, rounding):
			pattern = math.Round((v-t.least)*1e6) / 1e6 // values that only shift together are one piece of evidence
			chance = (t.most-t.least)/max(grain, 2*math.Abs(v-t.sum/float64(t.count)), 1e-9*math.Abs(v)) + 1
		default:
			return 0
		}
		if !seen[pattern] && chance > 1 {
			odds *= chance
		}
		seen[pattern] = true
	}
	if len(seen) < 2 {
		return min(odds, doubtfulOdds*float64(len(others)-1)/2, provenOdds/2) // one match never proves it, and one of two others says little
	}
	return odds
}

// commonUnit is the greatest common divisor of two numbers with up to six decimals.
func commonUnit(a, b float64) float64 {
	if !(math.Abs(a) < 1e12 && math.Abs(b) < 1e12) {
		return a
	}
	x, y := int64(math.Round(math.Abs(a)*1e6)), int64(math.Round(math.Abs(b)*1e6))
	for y != 0 {
		x, y = y, x%y
	}
	return float64(x) / 1e6
}

func isTimeOrNumber(label string) bool { return isNumber(label) || namesPeriod(label, true) }

// findSums returns the lines that their values prove to be totals or averages, and notes those that may be.
func (l *Loader) findSums(g grid) (dropped []int) {
	if g.lines < 3 || g.checks == 0 || l.format.Margins == KeepMargins {
		return nil
	}
	var names []string
	members, group := make([]int, 0, g.lines), 0 // the lines kept so far, and the first of them after the last margin
	for line := range g.lines {
		last, nearEnd := line == g.lines-1, line >= g.lines-3
		odds, label := 0.0, ""
		if line == 0 || nearEnd || g.lines <= mostLines {
			label = g.label(line)
		}
		// A word among dates needs little proof, and a date among dates is a member.
		timed := label != "" && isTimeOrNumber(label)
		stands := label != "" && !timed && nearEnd && len(members) > 1 && namesPeriod(g.label(members[0]), true) && namesPeriod(g.label(members[len(members)-1]), true)
		switch {
		case !last && (timed || label == ""), l.isMember(label):
		case line == 0:
			rest := make([]int, g.lines-1)
			for i := range rest {
				rest[i] = i + 1
			}
			odds = g.odds(line, rest, false)
		case len(members) > 1:
			if nearEnd && (!timed || g.lines <= mostLines) {
				odds = g.odds(line, members, !timed && (last || stands))
			}
			if len(members)-group > 1 && g.lines <= mostLines && (group > 0 || !nearEnd) {
				odds = max(odds, g.odds(line, members[group:], false))
			}
		}
		doubtful := odds >= doubtfulOdds && last || odds >= provenOdds/100 && !nearEnd && g.checks > 1
		switch {
		case !timed && (odds >= provenOdds || stands && odds > 1) || doubtful && l.format.Margins == DropMargins:
			dropped, names, group = append(dropped, line), append(names, cmp.Or(quoteIfAny(label), "with no label")), len(members)
			continue
		case doubtful:
			l.notef("%s: the %s is the sum of the others, or their mean, but is read as a member; --margins drop leaves it out", g.place(line), g.noun)
		case stands && last && g.noun == "row" && len(members) > 2 && marginNamed(label) == noMargin && !l.isMember(label):
			l.notef("%s: %s is read as a member, though it is unlike the labels above it; delete the row if it is none", g.place(line), quote(label))
		}
		members = append(members, line)
	}
	if dropped != nil {
		l.noteMargins(g.place(dropped[0]), g.noun, names)
	}
	return dropped
}

func quoteIfAny(label string) string {
	if label == "" {
		return ""
	}
	return quote(label)
}

// isMember reports whether the model or an earlier source has a label.
func (l *Loader) isMember(label string) bool {
	return l.isListed(label) || slices.ContainsFunc(l.entries, func(e *entry) bool {
		return slices.ContainsFunc(e.axes, func(a *axis) bool { _, found := a.index[label]; return found })
	})
}

// dropSumColumns returns the columns of a matrix without those that are the sum or mean of others.
func (l *Loader) dropSumColumns(n *numberReader, columns []int) []int {
	dropped := l.findSums(grid{n, "column", len(columns), len(n.rows),
		func(line, check int) (int, int) { return check, columns[line] },
		func(line int) string { return n.heading(columns[line]) },
		func(line int) string { return n.placeIn(n.header, columns[line]) }})
	for i, line := range dropped {
		dropped[i] = columns[line]
	}
	return without(columns, dropped...)
}

// dropSumRows takes the rows off a sheet that are the sum or mean of others. In a long table a line is all rows with one label.
func (l *Loader) dropSumRows(n *numberReader, keys, values []int) {
	if len(values) == 0 {
		return
	}
	if len(keys) > 1 {
		for _, key := range keys {
			l.dropSumLabels(n, key, without(keys, key), values)
		}
		return
	}
	labels := slices.Concat(keys, without(n.columns(), values...), []int{-1})[0]
	dropped := l.findSums(grid{n, "row", len(n.rows), len(values),
		func(line, check int) (int, int) { return line, values[check] },
		func(line int) string {
			if labels < 0 {
				return ""
			}
			return n.label(line, labels)
		},
		func(line int) string { return n.place(line, max(labels, n.left)) }})
	if dropped != nil {
		n.dropRows(dropped)
	}
}

func (l *Loader) dropSumLabels(n *numberReader, key int, others, values []int) {
	lines, groups := &axis{}, &axis{}
	var first []int
	rows := map[[2]int32]int{}
	for r := range n.rows {
		line, added := lines.intern(n.label(r, key))
		if added {
			first = append(first, r)
		}
		if lines.size > mostLines {
			return
		}
		group := n.cell(r, others[0])
		for _, other := range others[1:] {
			group = strings.Join([]string{group, n.cell(r, other)}, "\n")
		}
		if _, known := groups.index[group]; known || groups.size < mostChecks {
			check, _ := groups.intern(group)
			rows[[2]int32{line, check}] = r + 1
		}
	}
	dropped := l.findSums(grid{n, "row", lines.size, groups.size * len(values),
		func(line, check int) (int, int) {
			return rows[[2]int32{int32(line), int32(check / len(values))}] - 1, values[check%len(values)]
		},
		lines.label, func(line int) string { return n.place(first[line], key) }})
	var gone []int
	for r := 0; r < len(n.rows) && dropped != nil; r++ {
		if slices.Contains(dropped, int(lines.index[n.label(r, key)])) {
			gone = append(gone, r)
		}
	}
	if gone != nil {
		n.dropRows(gone)
	}
}
