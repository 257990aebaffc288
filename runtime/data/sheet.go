package data

import (
	"fmt"
	"slices"
	"strings"
	"sync"
)

// A sheet is the rows of a CSV file or a worksheet that are not empty. Cells are trimmed.
type sheet struct {
	name      string
	delimiter byte // 0 for a worksheet or a single column
	cells     []string
	exact     []bool // in a worksheet, whether each cell holds a number and not text
	rows      []row
	width     int
	header    row // once it is taken off the rows
}

type row struct {
	number     int // as a spreadsheet shows it
	start, end int // in cells
}

// endRow closes the row whose cells begin at start.
func (s *sheet) endRow(number, start int) error {
	if !slices.ContainsFunc(s.cells[start:], func(cell string) bool { return cell != "" }) {
		s.cells, s.exact = s.cells[:start], s.exact[:min(start, len(s.exact))]
		return nil
	}
	s.rows, s.width = append(s.rows, row{number, start, len(s.cells)}), max(s.width, len(s.cells)-start)
	if len(s.rows) > maxMembers {
		return fmt.Errorf("%s: the table has more than %d rows, the limit", s.name, maxMembers)
	}
	return nil
}

func (s *sheet) tooManyCells() error {
	return fmt.Errorf("%s: the table has more than %d cells, the limit", s.name, maxCells)
}

func (s *sheet) in(r row) []string { return s.cells[r.start:r.end] }

func (s *sheet) cell(r, column int) string {
	if at := s.rows[r].start + column; at < s.rows[r].end {
		return s.cells[at]
	}
	return ""
}

func (s *sheet) heading(column int) string {
	if cells := s.in(s.header); column < len(cells) {
		return asLabel(cells[column])
	}
	return ""
}

// asLabel makes a cell's spaces plain ones, and takes off what keeps a spreadsheet from reading it as a formula or a number.
func asLabel(cell string) string {
	cell = strings.ReplaceAll(cell, "\u00a0", " ")
	switch {
	case len(cell) > 1 && cell[0] == '\'' && (strings.IndexByte(`=+-@'`, cell[1]) >= 0 || allDigits(cell[1:])):
		return cell[1:]
	case len(cell) > 3 && strings.HasPrefix(cell, `="`) && strings.Count(cell, `"`) == 2 && cell[len(cell)-1] == '"':
		return cell[2 : len(cell)-1]
	}
	return cell
}

func columnLetters(column int) string {
	letters := ""
	for column++; column > 0; column = (column - 1) / 26 {
		letters = string(rune('A'+(column-1)%26)) + letters
	}
	return letters
}

func (s *sheet) placeIn(r row, column int) string {
	place := fmt.Sprintf("%s, row %d, column %s", s.name, r.number, columnLetters(column))
	if heading := s.heading(column); heading != "" {
		place += " (" + shorten(strings.Join(strings.Fields(heading), " ")) + ")"
	}
	return place
}

func (s *sheet) place(r, column int) string { return s.placeIn(s.rows[r], column) }

func (s *sheet) errorf(r, column int, format string, args ...any) error {
	return fmt.Errorf("%s: %s", s.place(r, column), fmt.Sprintf(format, args...))
}

// takeHeader makes row r the header and leaves the rows below it.
func (l *Loader) takeHeader(s *sheet, r int) error {
	if r > 0 {
		l.notef("%s: the header is in row %d; the text above it, from %s, is not read",
			s.name, s.rows[r].number, quote(strings.Trim(strings.Join(s.in(s.rows[0]), " "), " ")))
	}
	s.header, s.rows = s.rows[r], s.rows[r+1:]
	if len(s.rows) == 0 {
		return fmt.Errorf("%s: there are no rows below the header in row %d", s.name, s.header.number)
	}
	for r := 1; s.width == 1 && r < len(s.rows); r++ {
		if above := s.rows[r-1].number; s.rows[r].number > above+1 {
			l.notef("%s: empty rows, the first of them row %d, are skipped and not taken as missing values", s.name, above+1)
			break
		}
	}
	width := len(s.in(s.header))
	for r, row := range s.rows {
		for column := width; s.exact == nil && column < row.end-row.start; column++ {
			if s.cell(r, column) != "" {
				return s.errorf(r, column, "the row has more cells than the header's %d; put a cell that holds %q in quotes", width, s.delimiter)
			}
		}
	}
	return nil
}

// columns lists the columns that have a heading or a value.
func (s *sheet) columns() []int {
	used := make([]bool, s.width)
	mark := func(r row) {
		for column, cell := range s.in(r) {
			used[column] = used[column] || cell != ""
		}
	}
	mark(s.header)
	for _, r := range s.rows {
		mark(r)
	}
	var columns []int
	for column := range used {
		if used[column] {
			columns = append(columns, column)
		}
	}
	return columns
}

// labels reads a column of labels.
func (s *sheet) labels(column int) (*axis, error) {
	a := &axis{codes: make([]int32, len(s.rows))}
	a.place = func(member int) string { return s.place(firstCode(a, member), column) }
	for r := range s.rows {
		label := asLabel(s.cell(r, column))
		if label == "" {
			return nil, s.errorf(r, column, "the label is blank")
		}
		// A column that starts with distinct labels likely goes on so, and growing a large map is slow.
		if r == 1024 && a.size == r {
			a.index, a.labels = make(map[string]int32, len(s.rows)), slices.Grow(a.labels, len(s.rows)-r)
			for member, label := range a.labels {
				a.index[label] = int32(member)
			}
		}
		a.codes[r], _ = a.intern(label)
	}
	return a, nil
}

// distinct is labels for a column in which no label may come twice.
func (s *sheet) distinct(column int) (*axis, error) {
	a, err := s.labels(column)
	if err != nil {
		return nil, err
	}
	return a, s.checkDistinct(a, column)
}

func (s *sheet) checkDistinct(a *axis, column int) error {
	for r, code := range a.codes {
		if int(code) != r {
			return s.errorf(r, column, "the label %s is a duplicate; it is first in row %d", quote(a.labels[code]), s.rows[code].number)
		}
	}
	return nil
}

// positions returns the axis on which each row is one member. The unused columns may turn out to hold its labels.
func (s *sheet) positions(unused []int) *axis {
	a := &axis{size: len(s.rows), codes: make([]int32, len(s.rows)), place: at(s.name), hints: []hint{}}
	for r := range a.codes {
		a.codes[r] = int32(r)
	}
	for i, column := range unused[:min(len(unused), 16)] {
		if i > 0 && isNumber(s.cell(0, column)) {
			continue
		}
		a.hints = append(a.hints, hint{s.heading(column), sync.OnceValue(func() *axis {
			if labels, err := s.distinct(column); err == nil {
				return labels
			}
			return nil
		})})
	}
	return a
}

// refuseTotals keeps a last row of sums from becoming a member of a set.
func (l *Loader) refuseTotals(s *sheet) error {
	last := len(s.rows) - 1
	for column, cell := range s.in(s.rows[last]) {
		if last > 0 && l.isTotal(cell) && s.cell(last-1, column) != cell && !l.isTotal(s.cell(0, column)) {
			return s.errorf(last, column, "%s seems to start a row of totals; delete the row, or move it up if it is a member", quote(cell))
		}
	}
	return nil
}

// isTotal reports whether a label announces sums, and is not one that the model or an earlier source lists.
func (l *Loader) isTotal(label string) bool {
	switch strings.TrimSuffix(fold(label), ":") {
	case "total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totale", "totaal", "итого", "合计", "合計":
	default:
		return false
	}
	for _, set := range l.schema.Sets {
		if slices.ContainsFunc(set.Labels, func(known string) bool { return fold(known) == fold(label) }) {
			return false
		}
	}
	return !slices.ContainsFunc(l.declared, func(d declaration) bool { return slices.Contains(d.labels, label) })
}

// noteUnused gives the one note on the columns that nothing reads.
func (l *Loader) noteUnused(s *sheet, unused []int, valid []string) {
	if len(unused) == 0 {
		return
	}
	names := make([]string, len(unused))
	for i, column := range unused[:min(len(unused), 12)] {
		if names[i] = quote(s.heading(column)); s.heading(column) == "" {
			names[i] = columnLetters(column) + " (no heading)"
		} else if near := closest(s.heading(column), valid); near != "" {
			names[i] += fmt.Sprintf(" (did you mean %s?)", quote(near))
		}
	}
	l.notef("%s: unused %s: %s", s.name, strings.TrimLeft(plural(len(unused), "column"), "0123456789 "), list(names))
}
