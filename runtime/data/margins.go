package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// This file keeps rows and columns of totals and averages from becoming members. The name raises the suspicion, and the
// numbers decide.

// A marginKind is what a label says of a row or a column.
type marginKind int

const (
	noMargin      marginKind = iota
	totalMargin              // "Total"
	allMargin                // "All": a total or an average
	averageMargin            // "Mean"
	phraseMargin             // "Drinks total", which may also be a name
	summaryMargin            // "Max", which counts only beside another margin
)

func marginNamed(label string) marginKind {
	// Most labels are codes or dates, which is quicker to see.
	if label == "" || len(label) > 60 || strings.ContainsFunc(label, isDigit) && !strings.Contains(label, " ") ||
		isDigit(rune(label[0])) && isDigit(rune(label[len(label)-1])) {
		return noMargin
	}
	key := strings.Trim(strings.ReplaceAll(fold(label), "-", " "), ":.* ")
	for kind, words := range [...][]string{totalMargin: totalWords, allMargin: allWords, averageMargin: averageWords, summaryMargin: summaryWords} {
		if slices.Contains(words, key) {
			return marginKind(kind)
		}
	}
	if first, _, phrase := strings.Cut(key, " "); phrase {
		for _, word := range []string{first, key[strings.LastIndexByte(key, ' ')+1:]} {
			switch {
			case slices.Contains(averageWords, word):
				return averageMargin
			case slices.Contains(totalWords, word), word == "all":
				return phraseMargin
			}
		}
	}
	return noMargin
}

// marginKind is marginNamed for a label that neither the model nor an earlier source lists.
func (l *Loader) marginKind(label string) marginKind {
	kind := marginNamed(label)
	if kind == noMargin || l.format.Margins == KeepMargins || l.isListed(label) {
		return noMargin
	}
	return kind
}

func (l *Loader) isListed(label string) bool {
	for _, set := range l.schema.Sets {
		if slices.ContainsFunc(set.Labels, func(known string) bool { return fold(known) == fold(label) }) {
			return true
		}
	}
	return slices.ContainsFunc(l.declared, func(d declaration) bool { _, listed := d.index[label]; return listed })
}

// A tally sums up the values that a margin may stand for.
type tally struct {
	sum, least, most float64
	count            int
}

func (t *tally) add(v float64) {
	if math.IsNaN(v) {
		return
	}
	if t.count == 0 {
		t.least, t.most = v, v
	}
	t.sum, t.least, t.most, t.count = t.sum+v, min(t.least, v), max(t.most, v), t.count+1
}

func (t *tally) noise() float64 {
	return 1e-9 * max(math.Abs(t.least), math.Abs(t.most)) * float64(t.count)
}

func (t *tally) isSum(v, rounding float64) bool {
	return math.Abs(v-t.sum) <= t.noise()+min(rounding*float64(t.count+1), 0.005*math.Abs(v))
}

func (t *tally) isMean(v, rounding float64) bool {
	return math.Abs(v-t.sum/float64(t.count)) <= t.noise()+min(rounding, 0.05*math.Abs(v))
}

// roundingOf is half a unit of a cell's last digit.
func roundingOf(cell string) float64 {
	if mark := strings.LastIndexAny(cell, ".,"); mark >= 0 {
		return 0.5 * math.Pow(10, -float64(len(strings.TrimRightFunc(cell[mark+1:], func(r rune) bool { return !isDigit(r) }))))
	}
	return 0.5
}

// A suspect is a label that may be a margin's, with what its values show.
type suspect struct {
	label, place string
	kind         marginKind
	lines        []int // its rows, or its column
	first, last  bool  // no member comes before it, or after it
	// Of the values that could be checked, those that are the sum or the mean of others, and those that could be one.
	checked, exact, plausible int
}

// weigh checks a value, which is rounded as its cell shows, against some sets of other values.
func (m *suspect) weigh(v float64, cell string, others ...tally) {
	rounding := roundingOf(cell)
	checked, exact, plausible := false, false, false
	for _, t := range others {
		if math.IsNaN(v) || t.count == 0 {
			continue
		}
		sum, mean := t.isSum(v, rounding), t.isMean(v, rounding)
		checked, exact = true, exact || sum && m.kind != averageMargin || mean && m.kind != phraseMargin
		plausible = plausible || v >= t.least-rounding && (v <= t.most+rounding || m.kind != averageMargin)
	}
	if checked {
		m.checked++
	}
	if exact {
		m.exact++
	}
	if exact || plausible {
		m.plausible++
	}
}

// judgeMargins returns the lines of the suspects that are margins. It is an error if one is likely to be, but the
// numbers do not prove it.
func (l *Loader) judgeMargins(suspects []*suspect, line string) (dropped []int, err error) {
	proved := func(m *suspect) bool {
		named := m.kind != summaryMargin && (m.kind != averageMargin || m.first || m.last)
		return named && (2*m.exact > m.checked || m.kind == totalMargin && m.exact > 0 || l.format.Margins == DropMargins)
	}
	beside := slices.ContainsFunc(suspects, func(m *suspect) bool { return m.last && proved(m) })
	var names []string
	for _, m := range suspects {
		// ALL is also a ticker.
		likely := m.kind == totalMargin && len(m.lines) == 1 ||
			m.kind <= averageMargin && m.checked > 0 && m.plausible == m.checked && m.label != "ALL" && (m.kind == totalMargin || !strings.Contains(m.label, " "))
		switch {
		case proved(m), (m.kind == summaryMargin || m.kind == averageMargin) && m.last && beside:
			dropped, names = append(dropped, m.lines...), append(names, quote(m.label))
		case m.last && likely:
			return nil, fmt.Errorf("%s: %s seems to start a %s of totals or averages, though its values are not those of the others; "+
				"--margins drop leaves it out, and --margins keep reads it as a member", m.place, quote(m.label), line)
		case m.label != "" && (m.kind == totalMargin || (m.first || m.last) && m.kind != summaryMargin):
			l.notef("%s: %s is read as a member, since its values are not the sum or mean of the others; --margins drop leaves it out", m.place, quote(m.label))
		}
	}
	if names != nil {
		first := suspects[slices.IndexFunc(suspects, func(m *suspect) bool { return m.lines[0] == dropped[0] })]
		l.noteMargins(first.place, line, names)
	}
	return dropped, nil
}

func (l *Loader) noteMargins(place, line string, names []string) {
	l.notef("%s: left out the %ss of totals or averages, %s; --margins keep reads them as members", place, line, list(names))
}

// dropMarginColumns returns the columns of a matrix without those of totals and averages.
func (l *Loader) dropMarginColumns(n *numberReader, columns []int) ([]int, error) {
	var suspects []*suspect
	var members []int
	for _, column := range columns {
		kind := l.marginKind(n.heading(column))
		if kind == noMargin {
			members = append(members, column)
			continue
		}
		suspects = append(suspects, &suspect{label: n.heading(column), place: n.placeIn(n.header, column), kind: kind, lines: []int{column}, first: members == nil})
	}
	if suspects == nil || members == nil {
		return columns, nil
	}
	for r := range min(len(n.rows), 10*sampleRows) {
		var all, group tally // the group is the members since the last suspect
		groups, next := make([]tally, 0, len(suspects)), 0
		for _, column := range columns {
			if next < len(suspects) && suspects[next].lines[0] == column {
				groups, group, next = append(groups, group), tally{}, next+1
			} else {
				all.add(n.peek(r, column))
				group.add(n.peek(r, column))
			}
		}
		for i, m := range suspects {
			m.last = m.lines[0] > members[len(members)-1]
			m.weigh(n.peek(r, m.lines[0]), n.cell(r, m.lines[0]), all, groups[i])
		}
	}
	dropped, err := l.judgeMargins(suspects, "column")
	return without(columns, dropped...), err
}

// dropMarginRows takes the rows of totals and averages off a sheet. The keys are its columns of labels; where a row has
// none, its other text counts.
func (l *Loader) dropMarginRows(n *numberReader, keys, values []int) error {
	suspects, suspected := l.suspectRows(n.sheet, keys, values)
	if suspects == nil || len(suspected) == len(n.rows) {
		return nil
	}
	firstMember, lastMember := -1, 0
	for r := range n.rows {
		if !suspected[r] {
			if lastMember = r; firstMember < 0 {
				firstMember = r
			}
		}
	}
	groups := rowGroups{n, keys, values, suspected, map[string]map[string][]tally{}}
	for _, m := range suspects {
		m.first, m.last = m.lines[0] < firstMember, m.lines[len(m.lines)-1] > lastMember
		for _, r := range m.lines {
			top := r
			for top > 0 && !suspected[top-1] {
				top--
			}
			alike := groups.of(r)
			for i, column := range values {
				var above tally
				for member := top; member < r; member++ {
					above.add(n.peek(member, column))
				}
				m.weigh(n.peek(r, column), n.cell(r, column), above, alike[i])
			}
		}
	}
	dropped, err := l.judgeMargins(suspects, "row")
	if dropped != nil {
		n.dropRows(dropped)
	}
	return err
}

func (l *Loader) suspectRows(s *sheet, keys, values []int) (suspects []*suspect, suspected map[int]bool) {
	suspected, byLabel := map[int]bool{}, map[string]*suspect{}
	add := func(r, column int, kind marginKind) {
		label := s.cell(r, column)
		if byLabel[label] == nil {
			byLabel[label] = &suspect{label: label, place: s.place(r, column), kind: kind}
			suspects = append(suspects, byLabel[label])
		}
		byLabel[label].lines, suspected[r] = append(byLabel[label].lines, r), true
	}
	others := without(s.columns(), values...)
	for r := range s.rows {
		columns, unlabelled := keys, len(keys) == 0 || s.cell(r, keys[0]) == ""
		if atEnd := r == 0 || r >= len(s.rows)-mostHeaderRows; unlabelled && atEnd {
			columns = others
		}
		for _, column := range columns {
			cell := s.cell(r, column)
			if kind := l.marginKind(cell); kind != noMargin && (!unlabelled || cell != s.cell(len(s.rows)/2, column) || len(s.rows) <= 2) {
				add(r, column, kind)
				break
			}
		}
		if r == len(s.rows)-1 && len(keys) > 0 && !suspected[r] && !slices.ContainsFunc(keys, func(key int) bool { return s.cell(r, key) != "" }) {
			add(r, keys[0], phraseMargin)
		}
	}
	return suspects, suspected
}

// rowGroups sums up the rows that share labels with a margin, such as Monday's for "Monday, All".
type rowGroups struct {
	*numberReader
	keys, values []int
	suspected    map[int]bool
	byKeys       map[string]map[string][]tally // by the keys that count, then by their labels
}

func (g rowGroups) of(r int) []tally {
	keys := slices.DeleteFunc(slices.Clone(g.keys), func(key int) bool { return g.cell(r, key) == "" || marginNamed(g.cell(r, key)) != noMargin })
	labels := func(r int) (joined string) {
		for _, key := range keys {
			joined += g.cell(r, key) + "\n"
		}
		return joined
	}
	groups := g.byKeys[fmt.Sprint(keys)]
	if groups == nil {
		groups = map[string][]tally{}
		g.byKeys[fmt.Sprint(keys)] = groups
		for member := range g.rows {
			group := labels(member)
			if groups[group] == nil {
				groups[group] = make([]tally, len(g.values))
			}
			for i := 0; i < len(g.values) && !g.suspected[member]; i++ {
				groups[group][i].add(g.peek(member, g.values[i]))
			}
		}
	}
	return groups[labels(r)]
}
