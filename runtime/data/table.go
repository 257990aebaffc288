package data

import (
	"fmt"
	"slices"
	"strings"
)

// readTable reads the params that head a column. It leaves out those that the source has given already.
func (l *Loader) readTable(s *sheet) error {
	header := l.findHeader(s)
	if header < 0 {
		return l.namelessError(s, s.rows[l.skipTitles(s)])
	}
	if err := l.takeHeader(s, header); err != nil {
		return err
	}
	t := l.sortColumns(s, func(param int) bool { return l.givenBy(param) == nil })
	if len(t.valueColumns)+len(t.labelColumns) == 0 {
		return l.namelessError(s, s.header)
	}
	t.unused = slices.DeleteFunc(t.unused, func(column int) bool {
		role, named := l.roleOf(s.heading(column))
		return named && role.param >= 0 && l.noteGiven(s, role.param)
	})
	return l.readColumns(t)
}

func (l *Loader) namelessError(s *sheet, header row) error {
	return fmt.Errorf("%s: no column is named after a param or set; row %d has %s, and the model has %s. "+
		"--column NAME=HEADING says what a column holds; to read a matrix, write param=%[1]s",
		s.name, header.number, quote(strings.Join(s.texts(header), ", ")), list(l.names()))
}

// indexColumns returns the label column of each index of a param; that is -1 where the rows themselves are the members.
func (l *Loader) indexColumns(t *table, v valueColumn) ([]int, error) {
	sets := l.schema.Params[v.param].Sets
	// Rows can repeat only if they have labels.
	if len(sets) > 1 || l.format.combinesRepeats() {
		l.guessLabels(t, sets)
	}
	var columns []int
	for d, set := range sets {
		switch own, earlier := t.labelColumns[set], occurrences(sets[:d], set); {
		case earlier < len(own):
			columns = append(columns, own[earlier])
		case len(sets) == 1:
			columns = append(columns, -1)
		default:
			return nil, fmt.Errorf("%s: %s needs a column of labels for each index, and one named %q is missing. "+
				"--column %[3]s=HEADING names it; to read a matrix, write %s=%s",
				t.placeIn(t.header, v.column), l.signature(v.param), l.schema.Sets[set].Name, l.schema.Params[v.param].Name, t.name)
		}
	}
	return columns, nil
}

func occurrences(sets []int, set int) (count int) {
	for _, other := range sets {
		if other == set {
			count++
		}
	}
	return count
}

// guessLabels finds the label columns that a param's sets lack among the unused ones, where there is no choice: the only
// column of dates for a set of times, and then the only column of text for the only set left. It reports whether all
// sets have their columns.
func (l *Loader) guessLabels(t *table, sets []int) bool {
	lacking := func() (found []int) {
		for d, set := range sets {
			if occurrences(sets[:d], set) >= len(t.labelColumns[set]) {
				found = append(found, set)
			}
		}
		return found
	}
	if lacking() == nil {
		return true
	}
	var timed, texts []int
	t.unused = t.joinDateParts(t.unused)
	for _, column := range t.unused {
		if t.holdsDates(column) || timeNamed(t.heading(column)) != noTime && (t.isText(column) || t.holdsTimes(column)) {
			timed = append(timed, column)
		} else if t.isText(column) || t.holdsCodes(column) && !t.isDistinct(column) {
			texts = append(texts, column)
		}
	}
	take := func(sets, columns []int) {
		if len(sets) == 1 && len(columns) == 1 {
			name := l.schema.Sets[sets[0]].Name
			l.notef("%s: column %s is taken as the labels of %s; --column %[3]s=HEADING names another", t.name, quote(t.heading(columns[0])), name)
			t.labelColumns[sets[0]], t.unused = append(t.labelColumns[sets[0]], columns[0]), without(t.unused, columns[0])
		}
	}
	isTime := func(set int) bool { return mentionsTime(l.schema.Sets[set].Name) }
	if slices.ContainsFunc(sets, isTime) {
		take(slices.DeleteFunc(lacking(), func(set int) bool { return !isTime(set) }), timed)
	} else {
		texts = append(texts, timed...)
	}
	if !slices.ContainsFunc(lacking(), isTime) {
		take(lacking(), texts)
	}
	return lacking() == nil
}

func (l *Loader) readColumns(t *table) error {
	if err := l.checkRoles(t); err != nil {
		return err
	}
	indexes := make([][]int, len(t.valueColumns))
	var keys, numeric []int // the label columns that tell rows apart, and the columns of numbers
	for i, v := range t.valueColumns {
		var err error
		if indexes[i], err = l.indexColumns(t, v); err != nil {
			return err
		}
		if keys = append(keys, indexes[i]...); l.schema.Params[v.param].Member == "" {
			numeric = append(numeric, v.column)
		}
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	numbers, err := l.newNumberReader(t.sheet, numeric)
	if err != nil {
		return err
	}
	if err := l.dropMarginRows(numbers, without(keys, -1), numeric); err != nil {
		return err
	}
	l.fillOutline(t.sheet, keys)
	if len(keys) > 0 {
		l.dropSumRows(numbers, without(keys, -1), numeric)
	}
	if err := l.readIdleLabels(t, keys); err != nil {
		return err
	}
	axes, err := l.axes(t, keys)
	if err != nil {
		return err
	}
	var entries []*entry
	for i, v := range t.valueColumns {
		e := &entry{param: v.param, source: l.sources, name: t.name, place: func(r int) string { return t.place(r, v.column) }}
		e.restated = len(indexes[i]) < max(len(keys), 1) && !slices.Contains(indexes[i], -1)
		for _, column := range indexes[i] {
			e.axes = append(e.axes, axes[column])
		}
		if l.schema.Params[v.param].Member != "" {
			e.members, err = t.labels(v.column)
		} else {
			e.values, err = numbers.column(v.column, e.restated)
		}
		if err != nil {
			return err
		}
		entries = append(entries, e)
	}
	l.entries = append(l.entries, entries...)
	l.noteUnused(t.sheet, without(t.unused, t.dateParts...), l.names())
	return nil
}

// axes reads the label columns. If there is just one, it has each label once.
func (l *Loader) axes(t *table, columns []int) (map[int]*axis, error) {
	axes := map[int]*axis{}
	for _, column := range columns {
		var err error
		switch {
		case column < 0:
			axes[column] = l.positions(t.sheet, t.unused)
		case len(columns) == 1:
			axes[column], err = l.datedLabels(t.sheet, column, t.unused)
		default:
			axes[column], err = t.labels(column)
		}
		if err != nil {
			return nil, err
		}
	}
	return axes, nil
}

// readIdleLabels deals with label columns that index no value. In a table with no indexed values they list their sets.
func (l *Loader) readIdleLabels(t *table, keys []int) error {
	for set := range l.schema.Sets {
		for _, column := range t.labelColumns[set] {
			if slices.Contains(keys, column) {
				continue
			}
			if len(keys) > 0 {
				t.unused = append(t.unused, column)
				continue
			}
			if len(t.valueColumns) == 0 && len(t.unused) > 0 {
				l.notef("%s gives only the labels of %s; to read its other columns as a matrix, write param=%[1]s", t.name, l.schema.Sets[set].Name)
			}
			a, err := l.rowLabels(t.sheet, column)
			if err != nil {
				return err
			}
			l.declared = append(l.declared, declaration{set: set, source: l.sources, name: t.name, axis: a})
		}
	}
	return nil
}

// settings returns the rows of a table whose first column names single params and whose second has their values, or
// nil if the sheet is no such table.
func (l *Loader) settings(s *sheet) (rows []int) {
	for r, row := range s.rows[:min(len(s.rows), sampleRows)] {
		column, name := s.first(row)
		role, named := l.roleOf(name)
		switch {
		case named && role.param >= 0 && len(l.schema.Params[role.param].Sets) == 0 && !isWord(s.cell(r, column+1)) && s.cell(r, column+1) != "":
			rows = append(rows, r)
		case slices.ContainsFunc(s.texts(row), func(cell string) bool { _, named := l.roleOf(cell); return named }):
			return nil
		}
	}
	return rows
}

func (l *Loader) readSettings(s *sheet, rows []int) error {
	column, _ := s.first(s.rows[rows[0]])
	part := *s
	if part.rows = nil; rows[0] > 0 && !isFigure(s.cell(0, column+1)) {
		part.header = s.rows[0]
	}
	var params []int
	var unused []string
	for r, row := range s.rows {
		name := s.cell(r, column)
		if role, named := l.roleOf(name); named && slices.Contains(rows, r) {
			part.rows, params = append(part.rows, row), append(params, role.param)
		} else if row != part.header {
			unused = append(unused, quote(name))
		}
	}
	numbers, err := l.newNumberReader(&part, []int{column + 1})
	if err != nil {
		return err
	}
	values, err := numbers.column(column+1, false)
	for r := 0; err == nil && r < len(params); r++ {
		if slices.Contains(params[:r], params[r]) {
			return part.errorf(r, column, "%s is a duplicate", l.schema.Params[params[r]].Name)
		}
		if !l.noteGiven(s, params[r]) {
			l.entries = append(l.entries, &entry{param: params[r], source: l.sources, name: s.name, values: values[r : r+1], place: at(part.place(r, column+1))})
		}
	}
	if unused != nil {
		l.notef("%s: unused rows: %s", s.name, list(unused))
	}
	return err
}
