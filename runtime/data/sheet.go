package data

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// A sheet is the rows of a CSV file or a worksheet that are not empty, or a part of them. Cells are trimmed.
type sheet struct {
	name      string
	title     string // of a worksheet, or the line above a table
	delimiter byte   // 0 for a worksheet or a single column
	cells     []string
	exact     []bool // in a worksheet or records, whether each cell holds a number and not text
	rows      []row
	// The sheet sees the columns from left to before width.
	left, width int
	// records marks a JSON array, whose first row has the keys.
	records bool
	// doubt is what a reader should know about the file's numbers.
	doubt string

	// The rest is set once the header is taken off the rows.
	header   row   // the row that has the headings
	headers  []row // all rows of the header
	headings []string
	// dateParts has the columns, such as year and month, that are read together as the labels of the first.
	dateParts []int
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

// filled yields the columns and the cells of a row that are not blank.
func (s *sheet) filled(r row) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for column := s.left; column < min(s.width, r.end-r.start); column++ {
			if cell := s.cells[r.start+column]; cell != "" && !yield(column, cell) {
				return
			}
		}
	}
}

// texts lists the cells of a row that are not blank.
func (s *sheet) texts(r row) (texts []string) {
	for _, cell := range s.filled(r) {
		texts = append(texts, cell)
	}
	return texts
}

// first returns the first cell of a row that is not blank.
func (s *sheet) first(r row) (column int, cell string) {
	for column, cell := range s.filled(r) {
		return column, cell
	}
	return s.left, ""
}

func (s *sheet) cellIn(r row, column int) string {
	if at := r.start + column; at < r.end {
		return s.cells[at]
	}
	return ""
}

func (s *sheet) cell(r, column int) string { return s.cellIn(s.rows[r], column) }

// followsGap reports whether an empty row lies above row r.
func (s *sheet) followsGap(r int) bool { return r > 0 && s.rows[r].number > s.rows[r-1].number+1 }

func (s *sheet) heading(column int) string {
	if column < len(s.headings) {
		return s.headings[column]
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
	heading := shorten(strings.Join(strings.Fields(s.heading(column)), " "))
	switch {
	case s.records && r == s.header:
		return fmt.Sprintf("%s, key %q", s.name, heading)
	case s.records:
		return fmt.Sprintf("%s, record %d, key %q", s.name, r.number, heading)
	case heading != "":
		heading = " (" + heading + ")"
	}
	return fmt.Sprintf("%s, row %d, column %s%s", s.name, r.number, columnLetters(column), heading)
}

func (s *sheet) place(r, column int) string { return s.placeIn(s.rows[r], column) }

func (s *sheet) errorf(r, column int, format string, args ...any) error {
	return fmt.Errorf("%s: %s", s.place(r, column), fmt.Sprintf(format, args...))
}

// columns lists the columns that have a heading or a value.
func (s *sheet) columns() []int {
	var columns []int
	for column := s.left; column < s.width; column++ {
		if s.heading(column) != "" {
			columns = append(columns, column)
		}
	}
	if len(columns) == s.width-s.left {
		return columns
	}
	used := make([]bool, s.width)
	for _, r := range s.rows {
		for column := range s.filled(r) {
			used[column] = true
		}
	}
	columns = columns[:0]
	for column := s.left; column < s.width; column++ {
		if used[column] || s.heading(column) != "" {
			columns = append(columns, column)
		}
	}
	return columns
}

// without returns the columns but for some.
func without(columns []int, dropped ...int) []int {
	gone := make(map[int]bool, len(dropped))
	for _, column := range dropped {
		gone[column] = true
	}
	return slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return gone[column] })
}

// noteUnused gives the one note on the columns that nothing reads.
func (l *Loader) noteUnused(s *sheet, unused []int, valid []string) {
	if len(unused) == 0 {
		return
	}
	slices.Sort(unused)
	names := make([]string, len(unused))
	for i, column := range unused[:min(len(unused), 12)] {
		if names[i] = quote(s.heading(column)); s.heading(column) == "" {
			names[i] = columnLetters(column) + " (no heading)"
		} else if !slices.ContainsFunc(s.rows, func(r row) bool { return s.cellIn(r, column) != "" }) {
			names[i] += " (empty)"
		} else if near := closest(s.heading(column), valid); near != "" {
			names[i] += fmt.Sprintf(" (did you mean %s? --column %s reads it so)", quote(near), shellWord(near+"="+s.heading(column)))
		}
	}
	l.notef("%s: unused %s: %s", s.name, strings.TrimLeft(plural(len(unused), "column"), "0123456789 "), list(names))
}
