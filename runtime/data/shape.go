package data

import (
	"fmt"
	"slices"
	"strings"
)

// This file tells which shape a table has that holds one param: a single value, a list, a long table or a matrix.

func (l *Loader) readParam(s *sheet, param int) error {
	p := l.schema.Params[param]
	header := l.skipTitles(s)
	if named := l.findHeader(s); named >= header && l.namesParam(s, named, param) {
		header = named
	} else if len(p.Sets) == 0 {
		return l.readSingle(s, param)
	}
	if l.lacksHeader(s, header) {
		s.takeNoHeader(header)
	} else if err := l.takeHeader(s, header); err != nil {
		return err
	}
	t, columns := l.sortColumns(s, func(other int) bool { return other == param }), s.columns()
	if int64(len(s.rows))*int64(len(columns)) > maxCells {
		return s.tooManyCells()
	}
	if len(p.Sets) == 2 && p.Member == "" && len(t.valueColumns) > 0 && t.valueColumns[0].column == columns[0] && s.isText(columns[0]) {
		t.unused, t.valueColumns = append([]int{columns[0]}, t.unused...), t.valueColumns[1:] // the param's name in the corner
	}
	var picked []int
	for _, v := range t.valueColumns {
		if t.chosen[v.column] != nil {
			picked = append(picked, v.column)
		}
	}
	if len(p.Sets) < 2 && len(t.valueColumns) > 0 && (picked == nil || len(p.Sets) == 0) || len(p.Sets) > 1 && l.isLong(t, param) {
		return l.readColumns(t)
	}
	if len(p.Sets) > 2 {
		return fmt.Errorf("%s: a matrix holds a param with one or two indexes; for %s, name a column after it and after each of its sets, or say which they are with --column NAME=HEADING",
			s.name, l.signature(param))
	}

	rowSet, columnSet := p.Sets[0], p.Sets[len(p.Sets)-1]
	transposed := rowSet != columnSet && l.isTransposed(t, columns, rowSet, columnSet)
	if transposed {
		rowSet, columnSet = columnSet, rowSet
	}
	labelColumn := -1
	if len(columns) > 1 && (len(p.Sets) == 2 || len(s.rows) > 1 || len(columns) == 2 || picked != nil) {
		labelColumn, columns = l.findRowLabels(t, columns, rowSet, columnSet)
	}
	if picked != nil {
		columns = picked
	}
	if len(p.Sets) == 1 && (len(columns) == 1 || len(s.rows) > 1 || picked != nil) {
		return l.readList(t, param, labelColumn, columns)
	}
	if column := l.secondLabels(t, labelColumn, columns, columnSet); column >= 0 && rowSet != columnSet && len(columns) > 2 && picked == nil {
		return fmt.Errorf("%s: the column seems to have the labels of %s, and several columns have numbers; --column %s=HEADING says which holds the values. "+
			"If another table starts here, name the first, as in %s#A:%s",
			s.placeIn(s.header, column), l.schema.Sets[columnSet].Name, p.Name, s.name, columnLetters(max(column-1, 0)))
	}
	return l.readMatrix(s, param, labelColumn, columns, transposed)
}

// secondLabels returns a column that makes a matrix look like a long table, or -1: one that is named after the set, or
// whose texts come again for each of the rows' labels.
func (l *Loader) secondLabels(t *table, labelColumn int, columns []int, set int) int {
	repeats := labelColumn >= 0 && !t.isDistinct(labelColumn)
	for _, column := range columns {
		named := slices.Contains(t.labelColumns[set], column)
		if named && (repeats || t.isText(column)) || repeats && t.isText(column) && !t.isDistinct(column) && t.isDistinct(labelColumn, column) {
			return column
		}
	}
	return -1
}

func (l *Loader) namesParam(s *sheet, r, param int) bool {
	return slices.ContainsFunc(s.texts(s.rows[r]), func(cell string) bool {
		role, named := l.roleOf(cell)
		return named && role.param == param
	})
}

// lacksHeader reports whether row r already has values: because the user says so, or because it starts with a date as
// the next row does.
func (l *Loader) lacksHeader(s *sheet, r int) bool {
	figures, words := s.figures(s.rows[r])
	column, corner := s.first(s.rows[r])
	switch {
	case figures == 0 || words > 1 || s.records || column == s.left && l.isCorner(corner):
		return false
	case l.format.NoHeader:
		return true
	case r+1 < len(s.rows) && isDate(corner) && isDate(s.cell(r+1, column)):
		l.notef("%s: row %d starts with a date, so the table is read as having no header", s.name, s.rows[r].number)
		return true
	}
	return false
}

// readSingle reads a param with no index from a table that has just one number.
func (l *Loader) readSingle(s *sheet, param int) error {
	part, at, count := *s, 0, 0
	for r, row := range s.rows {
		for column, cell := range s.filled(row) {
			if isFigure(cell) {
				part.rows, at, count = s.rows[r:r+1], column, count+1
			}
		}
	}
	if name := l.schema.Params[param].Name; count != 1 {
		return fmt.Errorf("%s: %s is one value, but the table has %s; name a column after it, or say which with --column %[2]s=HEADING", s.name, name, plural(count, "number"))
	}
	return l.readColumns(&table{sheet: &part, valueColumns: []valueColumn{{param, at}}})
}

// isLong reports whether a table has a column of labels for each index of the param, and one of values. It then gives
// those columns their roles.
func (l *Loader) isLong(t *table, param int) bool {
	sets := l.schema.Params[param].Sets
	trial, own, loader := *t, *t.sheet, l.Clone()
	trial.sheet, trial.labelColumns = &own, map[int][]int{}
	named := 0
	for _, set := range slices.Compact(slices.Sorted(slices.Values(sets))) {
		trial.labelColumns[set], named = slices.Clip(t.labelColumns[set]), named+len(t.labelColumns[set])
	}
	if len(t.valueColumns) > 1 && named < len(sets) || !loader.guessLabels(&trial, sets) {
		return false
	}
	if len(t.valueColumns) == 0 {
		values := slices.DeleteFunc(slices.Clone(trial.unused), func(column int) bool { return t.holdsRemarks(column) || t.holdsKeys(column) })
		// A matrix with one member and a column of remarks looks the same, but has each row's label once.
		if len(values) != 1 || named < len(sets) && slices.ContainsFunc(sets, func(set int) bool { return t.isDistinct(trial.labelColumns[set][0]) }) {
			return false
		}
		trial.valueColumns, trial.unused = []valueColumn{{param, values[0]}}, without(trial.unused, values[0])
	}
	for set, columns := range t.labelColumns {
		if !slices.Contains(sets, set) {
			trial.unused = append(trial.unused, columns...)
		}
	}
	*t, l.notes = trial, loader.notes
	return true
}

// isTransposed reports whether a matrix lies on its side: its labels are headed by the second set's name, or its header
// has the dates that the first set is named for.
func (l *Loader) isTransposed(t *table, columns []int, rowSet, columnSet int) bool {
	if own := t.labelColumns[columnSet]; own != nil && t.labelColumns[rowSet] == nil {
		return own[0] == columns[0] || t.isText(own[0]) && t.isDistinct(own[0]) && !slices.ContainsFunc(columns, t.holdsDates) || t.chosen[own[0]] != nil
	} else if own != nil {
		return own[0] == columns[0] && t.isDistinct(own[0]) && !t.isText(t.labelColumns[rowSet][0])
	}
	if len(columns) < 2 || t.labelColumns[rowSet] != nil || t.headers == nil {
		return false
	}
	rows, across := l.schema.Sets[rowSet].Name, l.schema.Sets[columnSet].Name
	first, last, corner := t.label(0, columns[0]), t.heading(columns[len(columns)-1]), t.heading(columns[0])
	if members, times := l.knownLabels(columnSet), l.knownLabels(rowSet); members.labels != nil && members.findText(first) >= 0 && t.isText(columns[0]) &&
		!slices.ContainsFunc(t.headings, func(heading string) bool { return members.findText(heading) >= 0 }) && (times.labels == nil || times.findText(first) < 0) {
		l.notef("%s: the rows have the labels of %s, so the columns are read as the members of %s", t.name, across, rows)
		return true
	} else if members.labels != nil && members.findText(last) >= 0 {
		return false
	}
	// Four digits may be the code of a product, unless the set is one of years.
	unit := max(timeNamed(rows), timeNamed(across))
	yearly, periods := unit == years || unit == dates || unit == noTime, 0
	for _, column := range columns[1:] {
		if namesPeriod(t.heading(column), yearly) {
			periods++
		}
	}
	timesAcross := periods > 1 && (2*periods >= len(columns) || namesPeriod(last, yearly))
	timesDown := timeNamed(corner) != noTime || t.mostly(columns[0], func(cell string) bool { return namesPeriod(cell, true) }) || slices.ContainsFunc(columns, t.holdsDates)
	switch {
	case timesAcross == timesDown || l.isTimeSet(rowSet) && l.isTimeSet(columnSet):
	case timesAcross && l.isTimeSet(rowSet) && (t.isText(columns[0]) || isNumber(first) && !isNumber(last) && isWord(corner)):
		l.notef("%s: the header has dates, so its columns are read as the members of %s; if the rows are those, head their column %[2]q", t.name, rows)
		return true
	case timesDown && l.isTimeSet(columnSet) && (t.holdsDates(columns[0]) || t.isText(columns[0]) && namesPeriod(first, true)) && !isNumber(last):
		l.notef("%s: the first column has dates, so the rows are read as the members of %s; if they are those of %s, head their column so", t.name, across, rows)
		return true
	case timesAcross && !l.isTimeSet(columnSet):
		l.notef("%s: the header seems to have times, but is read as the labels of %s; if the rows are those, head their column %[2]q", t.name, across)
	}
	return false
}

// findRowLabels returns the column that names a matrix's rows, or -1, and the columns that may hold values.
func (l *Loader) findRowLabels(t *table, columns []int, rowSet, columnSet int) (labels int, rest []int) {
	known := l.knownLabels(columnSet)
	listed := l.schema.Sets[columnSet].Labels != nil || rowSet != columnSet && known.labels != nil
	var keys []int
	leading := true
	for i, column := range columns {
		heading := t.heading(column)
		if i > 0 {
			leading = leading && (len(keys) > 0 && keys[len(keys)-1] == columns[i-1] || t.isText(columns[i-1]))
		}
		if listed && known.findText(heading) >= 0 || t.chosen[column] != nil && t.chosen[column].param >= 0 {
			continue
		}
		// Values seldom come first or last, so only there, or beside other keys, do numbers look like keys by themselves.
		outer := leading || i == len(columns)-1
		switch key := headingKey(heading); {
		case slices.Contains(t.labelColumns[rowSet], column), key == "date", key == "dates":
		case i == 0 && (t.isText(column) || t.headers != nil && isUnnamed(heading)):
		case t.isText(column) && (t.holdsDates(column) || rowSet == columnSet && slices.Contains(t.headings, t.label(0, column))):
		case (outer || mentionsTime(heading)) && t.holdsKeys(column), i == len(keys) && timeNamed(heading) != noTime && t.isText(column):
		case i == 1 && len(keys) == 1 && t.numbersRows(keys[0]) && t.isText(column) && t.isDistinct(column):
		default:
			continue
		}
		keys = append(keys, column)
	}
	rest = without(columns, keys...)
	if len(rest) == 0 {
		keys, rest = keys[:1], without(columns, keys[0])
	}
	if len(keys) == 0 {
		if first := columns[0]; !listed && len(t.rows) > 2 && t.isSerial(first) && (t.countsUp(first) || len(t.rows) > 4 || newCalendar([]string{t.cell(0, first)}, "") != nil) {
			l.notef("%s: the column counts up but is read as values; if it holds labels, say --column %s",
				t.placeIn(t.header, first), shellWord(l.schema.Sets[rowSet].Name+"="+t.heading(first)))
		}
		return -1, rest
	}
	labels = l.bestKey(t, keys, rowSet)
	if heading := t.heading(labels); isNumber(t.cell(0, labels)) && !t.isText(labels) && !l.isCorner(heading) && !namesIndex(heading) {
		l.notef("%s: the numbers are read as dates, and so as the labels of %s; --column NAME=HEADING says otherwise", t.placeIn(t.header, labels), l.schema.Sets[rowSet].Name)
	}
	return labels, rest
}

// bestKey picks the labels among several columns that could be.
func (l *Loader) bestKey(t *table, keys []int, set int) int {
	named := t.labelColumns[set]
	if named != nil && (t.isDistinct(named[0]) || l.format.combinesRepeats()) {
		return named[0]
	}
	if keys = t.joinDateParts(keys); t.dateParts != nil {
		return t.dateParts[0]
	}
	if named != nil {
		return named[0]
	}
	timed := mentionsTime(l.schema.Sets[set].Name)
	rank := func(column int) (score int) {
		for _, sign := range []bool{
			timed && t.holdsDates(column) && l.format.combinesRepeats(), !t.numbersRows(column) || t.holdsDates(column), t.isDistinct(column), timed && t.holdsDates(column),
		} {
			if score *= 2; sign {
				score++
			}
		}
		return score
	}
	if len(keys) == 1 {
		return keys[0]
	}
	return slices.MaxFunc(keys, func(a, b int) int { return rank(a) - rank(b) })
}

// readList reads a param with one index from the only column of values, whatever its heading.
func (l *Loader) readList(t *table, param, labelColumn int, columns []int) error {
	p := l.schema.Params[param]
	if values := slices.DeleteFunc(slices.Clone(columns), t.holdsRemarks); len(values) > 0 && p.Member == "" {
		columns = values
	}
	if len(columns) > 1 {
		var headings []string
		for _, column := range columns {
			headings = append(headings, strings.Join(slices.DeleteFunc(t.titles(column), isGap), "/"))
		}
		return fmt.Errorf("%s: %s needs one column or one row of values, but there are %d columns: %s; say which, as in --column %s",
			t.name, l.signature(param), len(columns), list(headings), shellWord(p.Name+"="+headings[0]))
	}
	column := columns[0]
	if isNumber(t.heading(column)) && t.chosen[column] == nil && (labelColumn < 0 || !l.isCorner(t.heading(labelColumn))) {
		return fmt.Errorf("%s: the first row must be a header, but it holds a number; add a header, or say --header none", t.placeIn(t.header, column))
	}
	t.valueColumns, t.labelColumns, t.unused = []valueColumn{{param, column}}, nil, without(t.columns(), column, labelColumn)
	if labelColumn >= 0 {
		t.labelColumns = map[int][]int{p.Sets[0]: {labelColumn}}
	}
	return l.readColumns(t)
}
