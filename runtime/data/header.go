package data

import (
	"fmt"
	"slices"
	"strings"
)

// mostHeaderRows bounds the rows that are looked at above and below a header's first.
const mostHeaderRows = 6

// figures counts the cells of a row that are meant as values, and those that are words.
func (s *sheet) figures(r row) (figures, words int) {
	for _, cell := range s.filled(r) {
		if isFigure(cell) {
			figures++
		} else if !isGap(cell) {
			words++
		}
	}
	return figures, words
}

// findHeader returns the early row that names most params and sets, or -1. A title may be such a name too, so of two
// equal rows the wider wins.
func (l *Loader) findHeader(s *sheet) int {
	best, bestNames, bestFilled, values := -1, 0, 0, false
	for r, row := range s.rows[:min(len(s.rows), sampleRows)] {
		names, filled, numbers := 0, 0, 0
		for _, cell := range s.filled(row) {
			if filled++; isNumber(cell) {
				numbers++
			} else if _, named := l.roleOf(cell); named {
				names++
			}
		}
		if best >= 0 && numbers > 0 && numbers+1 >= filled && filled >= bestFilled && bestFilled > 1 || values && s.followsGap(r) {
			break // the values have begun
		}
		values = values || bestNames > 1 && numbers > 0
		if names > bestNames || names > 0 && names == bestNames && filled > bestFilled && numbers == 0 {
			best, bestNames, bestFilled, values = r, names, filled, false
		}
		if s.records {
			break
		}
	}
	return best
}

// skipTitles returns the first row that is too full to be a title.
func (l *Loader) skipTitles(s *sheet) int {
	extent := func(r row) (count, last int) {
		for column := range s.filled(r) {
			count, last = count+1, column
		}
		return count, last
	}
	width, right := 0, 0
	sample := s.rows[:min(len(s.rows), sampleRows)]
	for _, r := range sample {
		if count, last := extent(r); count >= width {
			width, right = count, last
		}
	}
	header := -1
	for i, r := range sample {
		count, last := extent(r)
		figures, _ := s.figures(r)
		// A header lacks at most its corner.
		full := count > max(2, width/2) || count >= width-1 && (last >= right || count > 1)
		switch {
		case s.records, header < 0 && (full || figures == 0 && l.headsRows(s, i, last)):
			if header = i; figures > 0 || s.records {
				return i
			}
		case header >= 0 && figures > 0:
			return header
		case header >= 0 && full && s.followsGap(i) && i+1 < len(sample) && l.opensTable(s, i):
			header = i // what came before were the details of an export
		}
	}
	return max(header, 0)
}

// headsRows recognises the header of a table that is narrower than one below it: two rows of values end where it does.
func (l *Loader) headsRows(s *sheet, r, last int) bool {
	corner := s.cell(r, s.left)
	if r+2 >= len(s.rows) || last == s.left || corner != "" && !l.namesLabels(corner) {
		return false
	}
	for _, below := range []int{r + 1, r + 2} {
		if s.followsGap(below) || !isFigure(s.cell(below, last)) || s.cell(below, last+1) != "" {
			return false
		}
	}
	return true
}

// opensTable reports whether row r has words over all values of the next row, or all but a first column of keys.
func (l *Loader) opensTable(s *sheet, r int) bool {
	over := 0
	for column, cell := range s.filled(s.rows[r+1]) {
		if isFigure(cell) && isWord(s.cell(r, column)) {
			over++
		} else if isFigure(cell) && column > s.left {
			return false
		}
	}
	return over > 0
}

// namesLabels reports whether a cell is the heading of a column of labels.
func (l *Loader) namesLabels(cell string) bool {
	role, named := l.roleOf(cell)
	return named && role.set >= 0 || timeNamed(cell) != noTime
}

// namesCorner reports whether a cell is likely to be the first of a header's row.
func (l *Loader) namesCorner(cell string) bool {
	return l.namesLabels(cell) || slices.Contains(cornerWords, headingKey(cell))
}

// takeHeader makes row r and the rows that go with it the header, and leaves the rows below them.
func (l *Loader) takeHeader(s *sheet, r int) error {
	if r > 0 {
		l.notef("%s: the header is in row %d; the text above it, from %s, is not read", s.name, s.rows[r].number, quote(strings.Join(s.texts(s.rows[0]), " ")))
	}
	first, last := r, l.lastHeaderRow(s, r)
	for first > 0 && r-first < mostHeaderRows && !s.followsGap(first) && s.groupsColumns(s.rows[first-1]) {
		first--
	}
	s.header, s.headers, s.rows = s.rows[r], s.rows[first:last+1], s.rows[last+1:]
	if len(s.rows) == 0 {
		return fmt.Errorf("%s: there are no rows below the header in row %d", s.name, s.header.number)
	}
	s.headings = make([]string, s.width)
	for column, cell := range s.filled(s.header) {
		if s.headings[column] = asLabel(cell); isUncalculated(cell) {
			s.headings[column] = ""
			return s.uncalculatedError(s.header, column)
		}
	}
	if last > r {
		l.notef("%s: rows %d to %d are read as the header", s.name, s.header.number, s.headers[len(s.headers)-1].number)
		s.nameLabelColumns()
	}
	for r := 1; s.width == 1 && r < len(s.rows); r++ {
		if s.followsGap(r) {
			l.notef("%s: empty rows, the first of them row %d, are skipped and not taken as missing values", s.name, s.rows[r-1].number+1)
			break
		}
	}
	return l.checkWidth(s)
}

// takeNoHeader leaves all rows from r on as values.
func (s *sheet) takeNoHeader(r int) {
	s.rows = s.rows[r:]
	s.header = row{number: s.rows[0].number}
}

// groupsColumns reports whether a row above a header may name groups of its columns.
func (s *sheet) groupsColumns(r row) bool {
	figures, words := s.figures(r)
	column, _ := s.first(r)
	return figures == 0 && (words > 1 || column > s.left)
}

// lastHeaderRow returns the last row of the header that starts in row r.
func (l *Loader) lastHeaderRow(s *sheet, r int) int {
	if s.records {
		return r
	}
	numeric, last := s.numericColumns(r+1), r
	for next := r + 1; next <= r+mostHeaderRows && next+1 < len(s.rows) && len(numeric) > 0; next++ {
		corner := s.cell(next, s.left)
		switch {
		case isDate(corner):
			return last
		case next == last+1 && l.continuesHeader(s, next, numeric):
			last = next
		case l.namesLabels(corner) && (len(s.texts(s.rows[next])) == 1 && isDate(s.cell(next+1, s.left)) || next == r+1 && s.cell(r, s.left) == ""):
			last = next // this shows that the rows down to here are headings, even where those are numbers
		}
	}
	return last
}

// numericColumns lists the columns that mostly hold values, in the first rows from r on that have any.
func (s *sheet) numericColumns(r int) (columns []int) {
	const enough = 20
	balance, rows := make([]int, s.width), 0
	for _, row := range s.rows[min(r, len(s.rows)):min(r+sampleRows, len(s.rows))] {
		if figures, _ := s.figures(row); figures == 0 {
			continue
		}
		for column, cell := range s.filled(row) {
			if isFigure(cell) {
				balance[column]++
			} else if !isGap(cell) {
				balance[column]--
			}
		}
		if rows++; rows == enough {
			break
		}
	}
	for column := range balance {
		if balance[column] > 0 {
			columns = append(columns, column)
		}
	}
	return columns
}

// continuesHeader tells a further row of headings or units from a first row whose values are missing or misspelled.
func (l *Loader) continuesHeader(s *sheet, r int, numeric []int) bool {
	var words []string
	for _, column := range numeric {
		switch cell := s.cell(r, column); {
		case isGap(cell):
		case isFigure(cell), isDigit(rune(cell[0])) && !isDate(cell):
			return false
		default:
			words = append(words, cell)
		}
	}
	corner := s.cell(r, s.left)
	dated := isDate(s.cell(r+1, s.left)) || isDate(s.cell(min(r+mostHeaderRows, len(s.rows)-1), s.left)) // the corner is no date
	named := l.namesCorner(corner)
	if len(words) == 0 {
		// A row of dashes with no label says that the columns have no units.
		_, labels := s.figures(s.rows[r])
		return named || dated && !isGap(corner) || labels == 0 && isGap(corner) && numeric[0] > s.left
	}
	return named || dated || isGap(corner) || len(slices.Compact(slices.Clone(words))) > 1 && len(words) == len(numeric) ||
		!slices.ContainsFunc(words, func(word string) bool { return !isUnit(word) })
}

// nameLabelColumns takes the headings of the first columns from the header's last row, if that names only them, as
// pandas has it, or if they have no other.
func (s *sheet) nameLabelColumns() {
	last, numeric := s.headers[len(s.headers)-1], s.numericColumns(0)
	alone := !slices.ContainsFunc(numeric, func(column int) bool { return column > s.left && !isGap(s.cellIn(last, column)) })
	for column, cell := range s.filled(last) {
		if !isGap(cell) && (alone || s.headings[column] == "" && (column == s.left || !slices.Contains(numeric, column))) {
			s.headings[column] = asLabel(cell)
		}
	}
}

// titles returns a column's headings in all rows of the header. A group's name reaches over the blank cells after it.
func (s *sheet) titles(column int) []string {
	if len(s.headers) <= 1 {
		return []string{s.heading(column)}
	}
	titles := make([]string, len(s.headers))
	below := false
	for i, r := range slices.Backward(s.headers) {
		from := column
		for below && from > s.left && s.cellIn(r, from) == "" {
			from--
		}
		titles[i] = asLabel(s.cellIn(r, from))
		if below = below || titles[i] != ""; from == s.left && column > from && s.isText(from) {
			titles[i] = ""
		}
	}
	return titles
}

// checkWidth refuses rows that are longer than the header, unless they all start with a name, as R writes them.
func (l *Loader) checkWidth(s *sheet) error {
	width := 0
	for _, r := range s.headers {
		width = max(width, r.end-r.start)
	}
	for r, row := range s.rows {
		for column := width; s.exact == nil && column < min(row.end-row.start, s.width); column++ {
			switch {
			case s.cell(r, column) == "":
			case l.hasRowNames(s, width):
				l.notef("%s: the header is one cell short, so the first column is read as the names of the rows", s.name)
				s.headings = append([]string{""}, s.headings...)
				return nil
			default:
				return s.errorf(r, column, "the row has more cells than the header's %d; put a cell that holds %q in quotes, or give every column a heading", width, s.delimiter)
			}
		}
	}
	return nil
}

func (l *Loader) hasRowNames(s *sheet, width int) bool {
	if s.left > 0 || len(s.headers) > 1 || slices.ContainsFunc(s.rows, func(r row) bool { return r.end-r.start != width+1 }) {
		return false
	}
	if s.countsUp(0) && s.cell(0, 0) == "1" && width > 1 {
		return true
	}
	// The extra cell may also come from a decimal comma in every row.
	unsplit := slices.ContainsFunc(s.rows, func(r row) bool {
		for column := 1; column < width; column++ {
			if fraction := s.cellIn(r, column+1); allDigits(fraction) && !strings.Contains(s.cellIn(r, column), ".") && isNumber(s.cellIn(r, column)) {
				return false
			}
		}
		return true
	})
	return (s.isText(0) || s.wholeNumbers(0) != nil && (s.delimiter != ',' || width > 1)) && s.isDistinct(0) && !l.namesLabels(s.heading(0)) && (unsplit || s.delimiter != ',')
}
