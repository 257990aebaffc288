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

// A choice is a heading that the user has given a role.
type choice struct {
	role
	name, heading string
	found         bool
}

// Column says that the column with this heading holds that param or set, in the tables that are read after it. In a
// header of several rows the heading may be in any of them. It is an error of Fill if no table has it.
func (l *Loader) Column(name, heading string) error {
	role, named := l.roleNamed(name)
	switch {
	case !named:
		return fmt.Errorf("--column %s=%s: %s", name, heading, l.unknownName(name))
	case headingKey(heading) == "":
		return fmt.Errorf("--column %s=%s: the heading is blank", name, heading)
	}
	role.order = cmp.Or(role.order, len(l.choices)+1)
	l.choices = append(l.choices, choice{role: role, name: name, heading: heading})
	return nil
}

func (l *Loader) checkChoices() error {
	for _, c := range l.choices {
		if !c.found {
			return fmt.Errorf("--column %s=%s: no table has a column with that heading%s", c.name, c.heading, suggest(c.heading, l.headingsSeen))
		}
	}
	return nil
}

// roleOf returns the role that the user or the model's names give a heading.
func (l *Loader) roleOf(heading string) (role, bool) {
	for _, c := range l.choices {
		if headingKey(c.heading) == headingKey(heading) {
			return c.role, true
		}
	}
	return l.roleNamed(heading)
}

// roleNamed matches a heading exactly, or else in any spelling that fits one name only.
func (l *Loader) roleNamed(heading string) (role, bool) {
	if heading == "" || isDigit(rune(heading[0])) {
		return role{}, false
	}
	found, exact := l.byName[heading]
	if !exact {
		found = l.byKey[headingKey(heading)] - 1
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
		if len(heading) == len(stem)+1 && l.indexesTwice(s) && headingKey(strings.TrimSuffix(stem, ".")) == headingKey(set.Name) {
			return role{param: -1, set: s, order: int(heading[len(stem)] - '0')}, true
		}
	}
	return role{}, false
}

// indexNames prepares roleNamed.
func (l *Loader) indexNames() {
	l.byName, l.byKey = map[string]int{}, map[string]int{}
	for i, name := range l.names() {
		key, place := headingKey(name), i+1
		if _, shared := l.byKey[key]; shared || key == "" {
			place = 0
		}
		l.byName[name], l.byKey[key] = i, place
	}
}

func headingKey(heading string) string {
	return strings.ReplaceAll(strings.ReplaceAll(fold(strings.TrimRight(strings.TrimLeft(heading, "#"), ":")), " ", ""), "-", "")
}

func (l *Loader) indexesTwice(set int) bool {
	for _, p := range l.schema.Params {
		if first := slices.Index(p.Sets, set); first >= 0 && slices.Contains(p.Sets[first+1:], set) {
			return true
		}
	}
	return false
}

// chosenColumns returns the choice of each column that the user has named. Headings of several rows may be joined by
// a slash, as in "Close/OIL".
func (l *Loader) chosenColumns(s *sheet, columns []int) map[int]*choice {
	chosen := map[int]*choice{}
	for i := 0; i < len(columns) && l.choices != nil; i++ {
		titles := s.titles(columns[i])
		if len(l.headingsSeen) < 1000 && s.heading(columns[i]) != "" && !slices.Contains(l.headingsSeen, s.heading(columns[i])) {
			l.headingsSeen = append(l.headingsSeen, s.heading(columns[i]))
		}
		has := func(heading string) bool {
			return slices.ContainsFunc(titles, func(title string) bool { return headingKey(title) == headingKey(heading) })
		}
		for k := range l.choices {
			c := &l.choices[k]
			if has(c.heading) || len(titles) > 1 && !slices.ContainsFunc(strings.Split(c.heading, "/"), func(part string) bool { return !has(part) }) {
				c.found, chosen[columns[i]] = true, c
			}
		}
	}
	return chosen
}

// A table is a sheet whose columns are sorted by role.
type table struct {
	*sheet
	labelColumns map[int][]int // by set
	valueColumns []valueColumn
	unused       []int
	chosen       map[int]*choice
}

type valueColumn struct{ param, column int }

// sortColumns gives the columns of a sheet their roles. The columns of params that are not wanted are unused, and so
// is one that has a name which the user has given to another.
func (l *Loader) sortColumns(s *sheet, wanted func(param int) bool) *table {
	columns := s.columns()
	t := &table{sheet: s, labelColumns: map[int][]int{}, chosen: l.chosenColumns(s, columns)}
	taken, orders := map[role]bool{}, map[int]int{}
	for _, c := range t.chosen {
		taken[role{param: c.param, set: c.set}] = c.set < 0 || !l.indexesTwice(c.set)
	}
	for _, column := range columns {
		role, named := l.roleNamed(s.heading(column))
		for i := 0; s.heading(column) == "" && !named && i < len(s.headers); i++ {
			role, named = l.roleNamed(asLabel(s.cellIn(s.headers[i], column)))
		}
		if named = named && !taken[role]; t.chosen[column] != nil {
			role, named = t.chosen[column].role, true
		}
		switch {
		case !named, role.param >= 0 && !wanted(role.param):
			t.unused = append(t.unused, column)
		case role.param >= 0:
			t.valueColumns = append(t.valueColumns, valueColumn{role.param, column})
		default:
			t.labelColumns[role.set], orders[column] = append(t.labelColumns[role.set], column), role.order
		}
	}
	for _, columns := range t.labelColumns {
		slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(orders[a], orders[b]) })
	}
	return t
}

// checkRoles refuses two columns for one param or set.
func (l *Loader) checkRoles(t *table) error {
	duplicate := func(name string, column int) error {
		advice := "rename one, or name the columns to read, as in " + t.name + "#A:" + columnLetters(column-1)
		if len(t.headers) > 1 {
			advice = "--column " + shellWord(name+"="+strings.Join(slices.DeleteFunc(t.titles(column), isGap), "/")) + " picks this one"
		}
		return fmt.Errorf("%s: the heading is a duplicate; %s", t.placeIn(t.header, column), advice)
	}
	for i, v := range t.valueColumns {
		if slices.ContainsFunc(t.valueColumns[:i], func(other valueColumn) bool { return other.param == v.param }) {
			return duplicate(l.schema.Params[v.param].Name, v.column)
		}
	}
	for s, set := range l.schema.Sets {
		if columns := t.labelColumns[s]; len(columns) > 1 && !l.indexesTwice(s) {
			return duplicate(set.Name, columns[1])
		}
	}
	return nil
}
