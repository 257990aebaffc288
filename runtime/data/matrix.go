package data

import (
	"fmt"
	"slices"
	"strings"
)

// readMatrix reads a sheet that holds one param: as a table if a column has its name, and otherwise with the labels of
// its last set in the header.
func (l *Loader) readMatrix(s *sheet, param int) error {
	sets := l.schema.Params[param].Sets
	if l.headsColumn(s, param) {
		return l.readTable(s, param)
	}
	if len(sets) != 1 && len(sets) != 2 {
		return fmt.Errorf("%s: a matrix holds a param with one or two indexes; for %s, name a column after it and after each of its sets", s.name, l.signature(param))
	}
	if err := l.takeHeader(s, s.skipTitles()); err != nil {
		return err
	}
	columns := s.columns()
	if len(s.rows)*len(columns) > maxCells {
		return s.tooManyCells()
	}
	rowSet, columnSet := sets[0], sets[len(sets)-1]
	corner, _ := l.roleOf(s.heading(columns[0]))
	transposed := corner.param < 0 && corner.set == columnSet && rowSet != columnSet
	if transposed {
		rowSet, columnSet = columnSet, rowSet
	}
	labelColumn := -1
	if len(columns) > 1 && (len(sets) == 2 || len(s.rows) > 1 || len(columns) == 2) {
		if i := l.findRowLabels(s, columns, rowSet, columnSet); i >= 0 {
			labelColumn = columns[i]
			columns = slices.Delete(columns, i, i+1)
		}
	}
	if len(sets) == 1 && len(columns) == 1 {
		return l.readList(s, param, labelColumn, columns[0])
	}
	if len(sets) == 1 && len(s.rows) > 1 {
		return fmt.Errorf("%s: %s needs one column or one row of values, but there are %d columns; name its column %s",
			s.name, l.signature(param), len(columns), quote(l.schema.Params[param].Name))
	}
	if err := l.refuseTotals(s); err != nil {
		return err
	}
	columns = l.dropStrangers(s, columns, param, columnSet)
	across, err := l.headerLabels(s, columns, columnSet, labelColumn >= 0)
	if err != nil {
		return err
	}
	down := s.positions(nil)
	if labelColumn >= 0 {
		if down, err = s.distinct(labelColumn); err != nil {
			return err
		}
	} else if len(sets) == 2 && rowSet == columnSet && down.size == across.size {
		// The rows of a square matrix follow its columns.
		down.labels, down.index, down.place = across.labels, across.index, across.place
	}
	e, err := l.readCells(s, param, columns, down, across)
	if err != nil {
		return err
	}
	if e.axes = []*axis{down, across}[2-len(sets):]; transposed {
		slices.Reverse(e.axes)
	}
	l.entries = append(l.entries, e)
	return nil
}

// headsColumn reports whether the sheet is a table with a column for the param, and not a matrix that has the param's
// name as its title or in its corner.
func (l *Loader) headsColumn(s *sheet, param int) bool {
	header := l.findHeader(s)
	if header < 0 || header < s.skipTitles() {
		return false
	}
	named, labels := false, 0
	sets := l.schema.Params[param].Sets
	for _, cell := range s.in(s.rows[header]) {
		if role, ok := l.roleOf(cell); ok && slices.Contains(sets, role.set) {
			labels++
		} else if ok && role.param == param {
			named = true
		}
	}
	return named && (len(sets) < 2 || labels >= 2)
}

// skipTitles returns the first row that is too full to be a title.
func (s *sheet) skipTitles() int {
	filled := func(r row) (count, last int) {
		for column, cell := range s.in(r) {
			if cell != "" {
				count, last = count+1, column
			}
		}
		return count, last
	}
	width, right := 0, 0
	sample := s.rows[:min(len(s.rows), sampleRows)]
	for _, r := range sample {
		if count, last := filled(r); count >= width {
			width, right = count, last
		}
	}
	for i, r := range sample {
		// A header lacks at most its corner.
		if count, last := filled(r); count > max(2, width/2) || count >= width-1 && (last >= right || count > 1) {
			return i
		}
	}
	return 0
}

// findRowLabels returns the place among the columns of the one that names a matrix's rows, or -1.
func (l *Loader) findRowLabels(s *sheet, columns []int, rowSet, columnSet int) int {
	isMember := func(column int) bool {
		return slices.ContainsFunc(l.schema.Sets[columnSet].Labels, func(label string) bool { return fold(label) == fold(s.heading(column)) })
	}
	headed := func(names ...string) int {
		return slices.IndexFunc(columns, func(column int) bool {
			return slices.Contains(names, headingKey(s.heading(column))) && !isMember(column)
		})
	}
	if i := headed(headingKey(l.schema.Sets[rowSet].Name)); i >= 0 {
		return i
	}
	if headed("", "unnamed:0") == 0 || !isMember(columns[0]) && s.isText(columns[0]) {
		return 0
	}
	i := headed("date", "dates")
	if i < 0 && l.schema.Sets[columnSet].Labels == nil && s.countsUp(columns[0]) {
		l.notef("%s: the column counts up but is read as values; if it holds labels, name it %s", s.placeIn(s.header, columns[0]), quote(l.schema.Sets[rowSet].Name))
	}
	return i
}

// isText reports whether most of a column is text, dates or codes with leading zeros.
func (s *sheet) isText(column int) bool {
	texts := 0
	for r := range s.rows {
		cell := s.cell(r, column)
		if _, plain := plainNumber(cell); !plain && !isValue(cell) || allDigits(cell) && len(cell) > 1 && cell[0] == '0' {
			texts++
		}
	}
	return 2*texts > len(s.rows)
}

// isValue reports whether a cell is a number or stands in for one.
func isValue(cell string) bool {
	standIns := []string{"", "-", "na", "n/a", "nan", "null", "none", "inf", "true", "false"}
	return isNumber(cell) || slices.Contains(standIns, strings.ToLower(cell)) || slices.Contains([]string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!"}, cell)
}

func (s *sheet) countsUp(column int) bool {
	first, _ := plainNumber(s.cell(0, column))
	for r := range s.rows {
		if v, _ := plainNumber(s.cell(r, column)); v != first+float64(r) {
			return false
		}
	}
	return len(s.rows) > 2
}

// readList reads a param with one index from a single column of values, whatever its heading.
func (l *Loader) readList(s *sheet, param, labelColumn, column int) error {
	if isNumber(s.heading(column)) {
		return fmt.Errorf("%s: the first row must be a header, but it holds a number", s.placeIn(s.header, column))
	}
	t := &table{sheet: s, valueColumns: []valueColumn{{param, column}}}
	if labelColumn >= 0 {
		t.labelColumns = map[int][]int{l.schema.Params[param].Sets[0]: {labelColumn}}
	}
	return l.readColumns(t)
}

// dropStrangers leaves out the extra columns of a header that has all the labels that the model lists. If it lists
// none, the columns left out are those of remarks.
func (l *Loader) dropStrangers(s *sheet, columns []int, param, set int) []int {
	labels := l.schema.Sets[set].Labels
	m := &members{axis: labelled(labels, "")}
	var kept, unused []int
	for _, column := range columns {
		if m.find(s.heading(column)) >= 0 || labels == nil && (l.schema.Params[param].Member != "" || !s.holdsRemarks(column)) {
			kept = append(kept, column)
		} else {
			unused = append(unused, column)
		}
	}
	if len(kept) < max(len(labels), 1) {
		return columns
	}
	l.noteUnused(s, unused, nil)
	return kept
}

// holdsRemarks reports whether a column has words and nothing that could be meant as a value.
func (s *sheet) holdsRemarks(column int) bool {
	words := false
	for r := range s.rows {
		if cell := s.cell(r, column); cell != "" {
			if words = true; isValue(cell) || strings.ContainsFunc(cell, isDigit) {
				return false
			}
		}
	}
	return words && len(s.rows) > 1
}

func (l *Loader) headerLabels(s *sheet, columns []int, set int, rowLabels bool) (*axis, error) {
	a := &axis{place: func(member int) string { return s.placeIn(s.header, columns[member]) }}
	name, listed := l.schema.Sets[set].Name, l.schema.Sets[set].Labels != nil
	numbers := 0
	for i, column := range columns {
		label := s.heading(column)
		if _, added := a.intern(label); label == "" {
			return nil, fmt.Errorf("%s: the label is blank", a.place(i))
		} else if !added {
			return nil, fmt.Errorf("%s: the label %s is a duplicate; the header must hold the labels of %s", a.place(i), quote(label), name)
		}
		if isNumber(label) {
			numbers++
		}
	}
	if last := a.size - 1; last > 0 && l.isTotal(a.labels[last]) {
		return nil, fmt.Errorf("%s: this seems to be a column of totals; delete it, or move it left if it is a member of %s", a.place(last), name)
	}
	corner := s.heading(max(columns[0]-1, 0))
	if numbers < a.size || listed || rowLabels && (corner == "" || slices.Contains(l.names(), strings.ToLower(corner))) {
		return a, nil
	}
	if i := slices.IndexFunc(a.labels, func(label string) bool { return !allDigits(label) }); i >= 0 {
		return nil, fmt.Errorf("%s: the first row must hold the labels of %s, but it seems to hold values; add a header", a.place(i), name)
	}
	l.notef("%s: the numbers in row %d are read as the labels of %s, not as values", s.name, s.header.number, name)
	return a, nil
}

// readCells reads the values column by column, and gives both axes a code for each.
func (l *Loader) readCells(s *sheet, param int, columns []int, down, across *axis) (*entry, error) {
	rows := len(s.rows)
	e := &entry{param: param, source: l.sources, name: s.name, place: func(k int) string { return s.place(k%rows, columns[k/rows]) }}
	numbers := &numberReader{}
	var err error
	if l.schema.Params[param].Member != "" {
		e.members = &axis{place: func(member int) string { return e.place(firstCode(e.members, member)) }}
	} else if numbers, err = l.newNumberReader(s, columns); err != nil {
		return nil, err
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
