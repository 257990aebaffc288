package data

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A role is what a heading names: a param, or else a set.
type role struct {
	param, set int
	order      int // among several columns of one set, as in "site 1" and "site 2"
}

// roleOf matches a heading exactly, or else in any spelling that fits one name only.
func (l *Loader) roleOf(heading string) (role, bool) {
	names := l.names()
	found := slices.Index(names, heading)
	if key := headingKey(heading); found < 0 && key != "" {
		for i, name := range names {
			if headingKey(name) == key {
				if found >= 0 {
					return role{}, false
				}
				found = i
			}
		}
	}
	params := len(l.schema.Params)
	switch {
	case found >= params:
		return role{param: -1, set: found - params}, true
	case found >= 0:
		return role{param: found, set: -1}, true
	}
	stem := strings.TrimRight(heading, "123456789")
	for s, set := range l.schema.Sets {
		if len(heading) == len(stem)+1 && headingKey(strings.TrimSuffix(stem, ".")) == headingKey(set.Name) && l.indexesTwice(s) {
			return role{param: -1, set: s, order: int(heading[len(stem)] - '0')}, true
		}
	}
	return role{}, false
}

func headingKey(heading string) string {
	return strings.ReplaceAll(strings.ReplaceAll(fold(strings.TrimLeft(heading, "#")), " ", ""), "-", "")
}

func (l *Loader) indexesTwice(set int) bool {
	for _, p := range l.schema.Params {
		if first := slices.Index(p.Sets, set); first >= 0 && slices.Contains(p.Sets[first+1:], set) {
			return true
		}
	}
	return false
}

// findHeader returns the early row that names most params and sets, or -1. A title may be such a name too, so of two
// equal rows the wider wins.
func (l *Loader) findHeader(s *sheet) int {
	best, bestNames, bestFilled := -1, 0, 0
	for r, row := range s.rows[:min(len(s.rows), sampleRows)] {
		names, filled, numbers := 0, 0, 0
		for _, cell := range s.in(row) {
			if cell == "" {
				continue
			}
			if filled++; isNumber(cell) {
				numbers++
			} else if _, named := l.roleOf(cell); named {
				names++
			}
		}
		if best >= 0 && numbers > 0 && numbers+1 >= filled && filled >= bestFilled && bestFilled > 1 {
			break // the values have begun
		}
		if names > bestNames || names > 0 && names == bestNames && filled > bestFilled && numbers == 0 {
			best, bestNames, bestFilled = r, names, filled
		}
	}
	return best
}

// A table is a sheet whose columns are sorted by role.
type table struct {
	*sheet
	labelColumns map[int][]int // by set
	valueColumns []valueColumn
	unused       []int
}

type valueColumn struct{ param, column int }

// readTable reads all params that head a column, or only the given one if it is not -1.
func (l *Loader) readTable(s *sheet, only int) error {
	header := l.findHeader(s)
	if header < 0 {
		return fmt.Errorf("%s: no column is named after a param or set; row %d has %s, and the model has %s. To read a matrix, write param=%s",
			s.name, s.rows[0].number, quote(strings.Join(s.in(s.rows[0]), ", ")), list(l.names()), s.name)
	}
	if err := l.takeHeader(s, header); err != nil {
		return err
	}
	t := &table{sheet: s, labelColumns: map[int][]int{}}
	orders := map[int]int{}
	for _, column := range s.columns() {
		switch role, named := l.roleOf(s.heading(column)); {
		case !named, role.param >= 0 && only >= 0 && role.param != only:
			t.unused = append(t.unused, column)
		case role.param >= 0 && slices.ContainsFunc(t.valueColumns, func(v valueColumn) bool { return v.param == role.param }),
			role.set >= 0 && t.labelColumns[role.set] != nil && !l.indexesTwice(role.set):
			return fmt.Errorf("%s: the heading is a duplicate", s.placeIn(s.header, column))
		case role.param >= 0:
			t.valueColumns = append(t.valueColumns, valueColumn{role.param, column})
		default:
			t.labelColumns[role.set], orders[column] = append(t.labelColumns[role.set], column), role.order
		}
	}
	for _, columns := range t.labelColumns {
		slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(orders[a], orders[b]) })
	}
	return l.readColumns(t)
}

// indexColumns returns the label column of each index of a param; that is -1 where the rows themselves are the members.
func (l *Loader) indexColumns(t *table, v valueColumn) ([]int, error) {
	sets := l.schema.Params[v.param].Sets
	var columns []int
	for d, set := range sets {
		earlier := 0
		for _, other := range sets[:d] {
			if other == set {
				earlier++
			}
		}
		switch own := t.labelColumns[set]; {
		case earlier < len(own):
			columns = append(columns, own[earlier])
		case len(sets) == 1:
			columns = append(columns, -1)
		default:
			return nil, fmt.Errorf("%s: %s needs a column of labels for each index, and one named %s is missing. To read a matrix, write %s=%s",
				t.placeIn(t.header, v.column), l.signature(v.param), quote(l.schema.Sets[set].Name), l.schema.Params[v.param].Name, t.name)
		}
	}
	return columns, nil
}

func (l *Loader) readColumns(t *table) error {
	if err := l.refuseTotals(t.sheet); err != nil {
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
	if err := l.readIdleLabels(t, keys); err != nil {
		return err
	}
	axes, err := t.axes(keys)
	if err != nil {
		return err
	}
	numbers, err := l.newNumberReader(t.sheet, numeric)
	if err != nil {
		return err
	}
	var entries []*entry
	for i, v := range t.valueColumns {
		e := &entry{param: v.param, source: l.sources, name: t.name, place: func(r int) string { return t.place(r, v.column) }}
		e.repeats = len(indexes[i]) < max(len(keys), 1) && !slices.Contains(indexes[i], -1)
		for _, column := range indexes[i] {
			e.axes = append(e.axes, axes[column])
		}
		if l.schema.Params[v.param].Member != "" {
			e.members, err = t.labels(v.column)
		} else {
			e.values, err = numbers.column(v.column, e.repeats)
		}
		if err != nil {
			return err
		}
		entries = append(entries, e)
	}
	l.entries = append(l.entries, entries...)
	slices.Sort(t.unused)
	l.noteUnused(t.sheet, t.unused, l.names())
	return nil
}

// axes reads the label columns. If there is just one, it has each label once.
func (t *table) axes(columns []int) (map[int]*axis, error) {
	axes := map[int]*axis{}
	for _, column := range columns {
		var err error
		switch {
		case column < 0:
			axes[column] = t.positions(t.unused)
		case len(columns) == 1:
			axes[column], err = t.distinct(column)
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
			a, err := t.distinct(column)
			if err != nil {
				return err
			}
			l.declared = append(l.declared, declaration{set: set, source: l.sources, name: t.name, axis: a})
		}
	}
	return nil
}
