package data

import (
	"slices"
	"strings"
)

// This file reads single params that stand above or below a table, as in "Budget: 900".

// A setting is a single param's value, as a sheet of one cell.
type setting struct {
	param, column int
	*sheet
}

// singleNamed returns the param without an index that a text names, perhaps with a unit in brackets, or -1.
func (l *Loader) singleNamed(text string) int {
	if unit := strings.IndexAny(text, "(["); unit > 0 {
		text = text[:unit]
	}
	if role, named := l.roleOf(trim(text)); named && role.param >= 0 && len(l.schema.Params[role.param].Sets) == 0 && l.schema.Params[role.param].Member == "" {
		return role.param
	}
	return -1
}

// settingsIn returns the settings of a row that has nothing else, but for remarks after them.
func (l *Loader) settingsIn(s *sheet, r row) (found []setting) {
	add := func(param, column int, value string) {
		one := &sheet{name: s.name, delimiter: s.delimiter, cells: make([]string, column+1), rows: []row{{r.number, 0, column + 1}}, width: column + 1, doubt: s.doubt}
		if one.cells[column] = value; s.exact != nil {
			one.exact = s.exact[r.start:r.end]
		}
		found = append(found, setting{param, column, one})
	}
	waiting := -1
	for column, cell := range s.filled(r) {
		name, value, _ := strings.Cut(strings.Replace(cell, "=", ":", 1), ":")
		switch param := l.singleNamed(name); {
		case waiting >= 0 && isFigure(cell):
			add(waiting, column, cell)
			waiting = -1
		case waiting >= 0, isFigure(cell), param < 0 && found == nil:
			return nil
		case param >= 0 && isFigure(trim(value)):
			add(param, column, trim(value))
		default:
			waiting = param
		}
	}
	return found
}

// cutSettings takes the settings off a sheet that has a table: those above its header, and those at the end after an empty row.
func (l *Loader) cutSettings(s *sheet) (found []setting) {
	header := slices.IndexFunc(s.rows[:min(len(s.rows), sampleRows)], func(r row) bool {
		return slices.ContainsFunc(s.texts(r), func(cell string) bool { _, named := l.roleOf(cell); return named && l.singleNamed(cell) < 0 })
	})
	if header < 0 {
		return nil
	}
	end := len(s.rows)
	for r := end - 1; r > header+1 && l.settingsIn(s, s.rows[r]) != nil; r-- {
		if s.followsGap(r) {
			end = r
		}
	}
	var cut []int
	for r := range s.rows {
		if r >= header && r < end {
			continue
		}
		if own := l.settingsIn(s, s.rows[r]); own != nil {
			found, cut = append(found, own...), append(cut, r)
		}
	}
	if cut != nil {
		s.dropRows(cut)
	}
	return found
}

func (l *Loader) readAside(settings []setting) error {
	for _, s := range settings {
		if l.noteGiven(s.sheet, s.param) {
			continue
		}
		if err := l.readColumns(&table{sheet: s.sheet, valueColumns: []valueColumn{{s.param, s.column}}}); err != nil {
			return err
		}
		l.notef("%s: %s is read as %s", s.place(0, s.column), s.cell(0, s.column), l.schema.Params[s.param].Name)
	}
	return nil
}

// noteMentions speaks up where a cell near either end of a sheet has a single param's name beside a number, and the source
// has not given that param.
func (l *Loader) noteMentions(s *sheet) {
	for param, p := range l.schema.Params {
		if len(p.Sets) > 0 || l.givenBy(param) != nil {
			continue
		}
		name := " " + strings.Join(runs(p.Name), " ") + " "
	search:
		for r, row := range s.rows {
			if r >= sampleRows/5 && r < len(s.rows)-sampleRows/5 {
				continue
			}
			for column, cell := range s.filled(row) {
				if isDigit(rune(cell[0])) || !strings.Contains(" "+strings.Join(runs(cell), " ")+" ", name) || len(p.Name) < 3 && l.singleNamed(cell) != param {
					continue
				}
				alone := r+1 < len(s.rows) && l.singleNamed(cell) == param && isFigure(s.cell(r+1, column))
				if alone || strings.ContainsFunc(cell+s.cell(r, column+1), isDigit) {
					l.notef("%s: %s is not read as the param %s; --set %[3]s=VALUE gives that", s.placeIn(row, column), quote(cell), p.Name)
					break search
				}
			}
		}
	}
}
