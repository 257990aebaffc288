package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// readMatrix reads a table that has the labels of a param's last set in its header, or on its side, those of the first.
// The columns may be the values of a single row for a param with one index.
func (l *Loader) readMatrix(s *sheet, param, labelColumn int, columns []int, transposed bool) error {
	p := l.schema.Params[param]
	rowSet, columnSet := p.Sets[0], p.Sets[len(p.Sets)-1]
	if transposed {
		rowSet, columnSet = columnSet, rowSet
	}
	if err := l.pickLabelRow(s, columns, param, columnSet); err != nil {
		return err
	}
	kept := l.dropStrangers(s, columns, param, columnSet)
	unused := without(columns, kept...)
	var numeric, keys []int
	if p.Member == "" {
		numeric = kept
	}
	if labelColumn >= 0 {
		keys = []int{labelColumn}
	}
	numbers, err := l.newNumberReader(s, numeric)
	if err != nil {
		return err
	}
	if p.Member == "" {
		if kept, err = l.dropMarginColumns(numbers, kept); err != nil {
			return err
		}
		kept = l.dropSumColumns(numbers, kept)
		numeric = kept
	}
	if err := l.dropMarginRows(numbers, keys, numeric); err != nil {
		return err
	}
	l.dropSumRows(numbers, keys, numeric)
	l.noteOddColumns(numbers, numeric, param, columnSet)
	across, err := l.headerLabels(s, kept, columnSet, labelColumn)
	if err != nil {
		return err
	}
	l.noteSpacer(s, kept)
	var down *axis
	if labelColumn >= 0 {
		down, err = l.datedLabels(s, labelColumn, without(s.columns(), slices.Concat(kept, keys)...))
	} else if down = l.positions(s, unused); len(p.Sets) == 2 && rowSet == columnSet && down.size == across.size {
		// The rows of a square matrix follow its columns.
		down.labels, down.index, down.place = across.labels, across.index, across.place
	}
	if err != nil {
		return err
	}
	e, err := l.readCells(numbers, param, kept, down, across)
	if err != nil {
		return err
	}
	if e.axes, e.rows = []*axis{down, across}[2-len(p.Sets):], down; transposed {
		slices.Reverse(e.axes)
	}
	l.entries = append(l.entries, e)
	l.noteUnused(s, without(s.columns(), slices.Concat(without(columns, unused...), keys, s.dateParts)...), nil)
	return nil
}

// noteOddColumns speaks up where a column of whole numbers behaves like a code: it never changes while others do, or it
// comes first and counts up or barely moves, far above all other values.
func (l *Loader) noteOddColumns(n *numberReader, columns []int, param, set int) {
	if len(columns) < 2 || len(n.rows) < 3 || n.headers == nil {
		return
	}
	tallies, varying, largest := make([]tally, len(columns)), 0, 0.0
	for i, column := range columns {
		for r := 0; r < len(n.rows); r += 1 + len(n.rows)/sampleRows {
			tallies[i].add(n.peek(r, column))
		}
		if t := tallies[i]; t.least < t.most {
			if varying++; i > 0 {
				largest = max(largest, t.most, -t.least)
			}
		}
	}
	for i, t := range tallies {
		sign := ""
		switch column := columns[i]; {
		case t.least <= 0 || t.least != math.Trunc(t.least) || i > 0 && t.least < t.most || l.isMember(n.heading(column)):
		case t.least == t.most && 2*varying >= len(columns) && n.isConstant(column):
			sign = "has one number throughout"
		case i == 0 && t.least > 1000 && t.least > 100*largest && largest > 0 && n.wholeNumbers(column) != nil && len(n.rows) > 3:
			sign = "is far above the others"
		case i == 0 && column > n.left && len(n.rows) > 3 && n.cycles(column):
			sign = "counts up"
		}
		if sign != "" {
			l.notef("%s: the column %s, as a code would, but is read as a member of %s; if it is none, delete it, or name each column of values with --column %s=HEADING",
				n.placeIn(n.header, columns[i]), sign, l.schema.Sets[set].Name, l.schema.Params[param].Name)
			return
		}
	}
}

// noteSpacer speaks up where an empty column lies among the values, since it may also part two tables.
func (l *Loader) noteSpacer(s *sheet, values []int) {
	used := s.columns()
	for i, column := range used[1:] {
		if column > used[i]+1 && values[0] <= used[i] && column <= values[len(values)-1] {
			l.notef("%s: column %s is empty, and both its sides are read as one table; %[1]s#A:%[3]s is the left one", s.name, columnLetters(column-1), columnLetters(used[i]))
			return
		}
	}
}

// pickLabelRow takes the labels of a matrix's columns from the row of the header that tells them apart.
func (l *Loader) pickLabelRow(s *sheet, columns []int, param, set int) error {
	if len(s.headers) < 2 {
		return nil
	}
	columns = slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return s.holdsRemarks(column) })
	known, best, bestScore, candidates := l.knownLabels(set), -1, -1, 0
	for i, r := range s.headers {
		labels := &axis{}
		for _, column := range columns {
			if label := asLabel(s.cellIn(r, column)); label != "" {
				labels.intern(label)
			}
		}
		if labels.size == 0 || labels.size < len(columns) {
			continue
		}
		corner := s.cellIn(r, s.left)
		role, named := l.roleOf(labels.labels[0])
		score := 0
		for _, sign := range []bool{
			known.known(labels) > 0, !named || role.param != param, !slices.ContainsFunc(labels.labels, isUnit),
			l.namesCorner(corner), corner != "", r.number >= s.header.number,
		} {
			if score *= 2; sign {
				score++
			}
		}
		if candidates++; score >= bestScore {
			best, bestScore = i, score
		}
	}
	if best < 0 && len(columns) > 0 {
		return fmt.Errorf("%s: no row of the header has a label of %s for each column; --column %s picks the columns under one heading",
			s.placeIn(s.header, columns[0]), l.schema.Sets[set].Name, shellWord(l.schema.Params[param].Name+"="+cmp.Or(s.titles(columns[0])[0], "HEADING")))
	}
	if best >= 0 && (s.headers[best] != s.header || candidates > 1) {
		s.header = s.headers[best]
		l.notef("%s: the labels of %s are read from row %d", s.name, l.schema.Sets[set].Name, s.header.number)
		for _, column := range columns {
			s.headings[column] = asLabel(s.cellIn(s.header, column))
		}
	}
	return nil
}

// knownLabels returns the labels that the model or an earlier source gives a set.
func (l *Loader) knownLabels(set int) *members {
	m := &members{axis: labelled(l.schema.Sets[set].Labels, "")}
	for _, d := range l.declared {
		if d.set == set && d.labels != nil && m.size == 0 {
			m.axis = d.axis
		}
	}
	for _, e := range l.entries {
		if d := slices.Index(l.schema.Params[e.param].Sets, set); d >= 0 && e.axes[d].labels != nil && m.size == 0 {
			m.axis = e.axes[d]
		}
	}
	return m
}

// dropStrangers leaves out the extra columns of a header that has all the labels that the model lists. If it lists
// none, the columns left out are those of remarks.
func (l *Loader) dropStrangers(s *sheet, columns []int, param, set int) []int {
	labels := l.schema.Sets[set].Labels
	m := &members{axis: labelled(labels, "")}
	kept := slices.DeleteFunc(slices.Clone(columns), func(column int) bool {
		return m.find(s.heading(column)) < 0 && (labels != nil || l.schema.Params[param].Member == "" && (s.holdsRemarks(column) || s.namesSource(column) && !l.isMember(s.heading(column))))
	})
	if len(kept) < max(len(labels), 1) {
		return columns
	}
	return kept
}

func (l *Loader) headerLabels(s *sheet, columns []int, set, labelColumn int) (*axis, error) {
	a := &axis{keyed: true, place: func(member int) string { return s.placeIn(s.header, columns[member]) }}
	if s.headers == nil {
		a.size = len(columns)
		return a, nil
	}
	name, listed := l.schema.Sets[set].Name, l.schema.Sets[set].Labels != nil
	numbers := 0
	for i, column := range columns {
		label := s.heading(column)
		if _, added := a.intern(label); label == "" {
			return nil, fmt.Errorf("%s: the label is blank; fill it in, or name the columns to read, as in %s#A:%s", a.place(i), s.name, columnLetters(max(column-1, 0)))
		} else if !added {
			return nil, fmt.Errorf("%s: the label %s is a duplicate; the header must hold the labels of %s, or --header none says that there is none", a.place(i), quote(label), name)
		}
		if isNumber(label) {
			numbers++
		}
		if role, named := l.roleNamed(label); named && role.param >= 0 && !listed {
			l.notef("%s: the column has the name of a param, but is read as a member of %s", a.place(i), name)
		}
	}
	if numbers < a.size || listed || labelColumn >= 0 && (l.isCorner(s.heading(labelColumn)) || len(s.headers) > 1) {
		return a, nil
	}
	if i := slices.IndexFunc(a.labels, func(label string) bool { return !allDigits(label) }); i >= 0 {
		return nil, fmt.Errorf("%s: the first row must hold the labels of %s, but it seems to hold values; add a header, or say --header none", a.place(i), name)
	}
	l.notef("%s: the numbers in row %d are read as the labels of %s, not as values; --header none says otherwise", s.name, s.header.number, name)
	return a, nil
}

// isCorner reports whether the cell above a column of labels shows that its row is a header.
func (l *Loader) isCorner(cell string) bool {
	_, named := l.roleOf(cell)
	return named || isUnnamed(cell) || timeNamed(cell) != noTime
}

// readCells reads the values column by column, and gives both axes a code for each.
func (l *Loader) readCells(numbers *numberReader, param int, columns []int, down, across *axis) (*entry, error) {
	s, rows := numbers.sheet, len(numbers.rows)
	e := &entry{param: param, source: l.sources, name: s.name, place: func(k int) string { return s.place(k%rows, columns[k/rows]) }}
	if l.schema.Params[param].Member != "" {
		e.members = &axis{place: func(member int) string { return e.place(firstCode(e.members, member)) }}
	}
	for i, column := range columns {
		if e.members == nil {
			values, err := numbers.column(column, false)
			if err != nil {
				return nil, err
			}
			e.values = append(e.values, values...)
		} else {
			labels, err := s.labels(column)
			if err != nil {
				return nil, err
			}
			for _, code := range labels.codes {
				member, _ := e.members.intern(labels.labels[code])
				e.members.codes = append(e.members.codes, member)
			}
		}
		for range rows {
			across.codes = append(across.codes, int32(i))
		}
	}
	down.codes = slices.Repeat(down.codes, len(columns))
	return e, nil
}
