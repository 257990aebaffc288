package data

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// This file finds the tables of a sheet that holds several, one below or beside another.

// mostTables bounds the work on a sheet of many tables. The rest stays in one piece.
const mostTables = 32

var rangePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)[#!]([A-Z]{1,3})(\d{0,8}):([A-Z]{1,3})(\d{0,8})$`)
})

// A cellRange is a part of a sheet, with both ends included. The zero value is none.
type cellRange struct{ top, bottom, left, right int }

// cutRange takes a range, as in "a.csv#A4:C9", "a.csv#E:F" or "book.xlsx#Sales!A4:C9", off a name.
func cutRange(name string) (rest string, cells cellRange) {
	if !strings.Contains(name, "#") {
		return name, cells
	}
	m := rangePattern().FindStringSubmatch(name)
	if m == nil {
		return name, cells
	}
	index := func(letters string) (n int) {
		for _, letter := range strings.ToUpper(letters) {
			n = 26*n + int(letter-'A') + 1
		}
		return n - 1
	}
	cells = cellRange{max(atoi(m[2]), 1), atoi(m[4]), index(m[1]), index(m[3])}
	if m[4] == "" {
		cells.bottom = math.MaxInt
	}
	return strings.TrimSuffix(name, m[0]), cells
}

// crop returns the part of the sheet in a range.
func (s *sheet) crop(cells cellRange) *sheet {
	part := *s
	part.rows, part.left, part.width = nil, max(s.left, cells.left), min(s.width, cells.right+1)
	for _, r := range s.rows {
		if _, first := part.first(r); first != "" && r.number >= cells.top && r.number <= cells.bottom {
			part.rows = append(part.rows, r)
		}
	}
	return &part
}

// rangeOf writes the name that reads some rows of the sheet alone.
func (s *sheet) rangeOf(top, bottom int) string {
	mark, right := "#", s.left
	if _, title := splitSheet(s.name); title != "" {
		mark = "!"
	}
	for _, r := range slices.Concat(s.headers, s.rows[:min(len(s.rows), sampleRows)]) {
		for column := range s.filled(r) {
			if r.number <= bottom {
				right = max(right, column)
			}
		}
	}
	return shellWord(fmt.Sprintf("%s%s%s%d:%s%d", s.name, mark, columnLetters(s.left), top, columnLetters(right), bottom))
}

func (s *sheet) wholeRange() string { return s.rangeOf(s.rows[0].number, s.rows[len(s.rows)-1].number) }

// rangeAbove is the range of the header and the rows above row r.
func (s *sheet) rangeAbove(r int) string {
	return s.rangeOf(s.header.number, s.rows[max(r-1, 0)].number)
}

// tables cuts a sheet into its tables and the notes below them, in reading order. The param is -1 unless the sheet is
// read for one.
func (l *Loader) tables(s *sheet, param int) ([]*sheet, error) {
	if s.records {
		return []*sheet{s}, nil
	}
	var tables []*sheet
	for waiting := []*sheet{s}; len(waiting) > 0; {
		if len(tables)+len(waiting) >= mostTables {
			return append(tables, waiting...), nil
		}
		s, waiting = waiting[0], waiting[1:]
		header := l.skipTitles(s)
		if param < 0 {
			if named := l.findHeader(s); named >= 0 {
				header = named
			}
		}
		if gap := l.findColumnGap(s, header, param); gap >= 0 {
			left, right := s.crop(cellRange{0, math.MaxInt, 0, gap}), s.crop(cellRange{0, math.MaxInt, gap + 1, s.width})
			right.title, waiting = "", append([]*sheet{left, right}, waiting...)
			continue
		}
		end, err := l.findEnd(s, header)
		if err != nil {
			return nil, err
		}
		if end < len(s.rows) {
			below := *s
			below.rows, below.title, s.rows = s.rows[end:], "", s.rows[:end]
			waiting = append([]*sheet{&below}, waiting...)
		}
		if s.title == "" && header > 0 {
			s.title = strings.Join(s.texts(s.rows[header-1]), " ")
		}
		s.trimLeft(header)
		tables = append(tables, s)
	}
	return tables, nil
}

// trimLeft passes over the columns that are empty from the header down, so that the first is the table's corner.
func (s *sheet) trimLeft(header int) {
	left := s.width - 1
	for _, r := range s.rows[header:] {
		if column, _ := s.first(r); column == s.left {
			return
		} else if column < left {
			left = column
		}
	}
	// A title may lie in those columns alone.
	if !slices.ContainsFunc(s.rows[:header], func(r row) bool { column, _ := s.first(r); return column < left }) {
		s.left = left
	}
}

// findColumnGap returns the last empty column before a second table, or -1. A table may have empty columns of its own,
// so the second must start with labels of its own.
func (l *Loader) findColumnGap(s *sheet, header, param int) int {
	if s.width-s.left < 4 {
		return -1
	}
	body := *s
	body.rows, body.headings = s.rows[header+1:min(len(s.rows), header+1+sampleRows)], make([]string, s.width)
	for column, cell := range s.filled(s.rows[header]) {
		body.headings[column] = asLabel(cell)
	}
	used, numeric := body.columns(), body.numericColumns(0)
	for i, gaps := 1, 0; i < len(used) && len(numeric) > 0 && gaps < mostTables; i++ {
		column, heading := used[i], body.heading(used[i])
		if column == used[i-1]+1 || numeric[0] > column {
			continue
		}
		if gaps++; param >= 0 && numeric[0] < column && strings.Join(body.headings[column:], "") == "" && len(s.texts(s.rows[header])) > 1 {
			return column - 1 // what lies there starts further down
		}
		if numeric[len(numeric)-1] <= column {
			continue
		}
		right := body.crop(cellRange{0, math.MaxInt, column, column})
		repeated := heading != "" && slices.Contains(body.headings[:column], heading)
		if len(right.rows) == 0 || !repeated && !right.isText(column) && !right.holdsKeys(column) {
			continue
		}
		left := body.crop(cellRange{0, math.MaxInt, 0, column - 1})
		shared := slices.ContainsFunc(left.rows, func(r row) bool { return left.cellIn(r, used[0]) == right.cell(len(right.rows)-1, column) })
		ragged := len(right.rows) != len(left.rows) && len(right.rows) == len(body.crop(cellRange{0, math.MaxInt, column, s.width}).rows)
		if repeated || shared || ragged || l.startsOwnTable(&body, column, used[:i], param) {
			return column - 1
		}
	}
	return -1
}

// startsOwnTable reports whether a column of labels after a gap does not go with the columns before it. It does go with
// them where a param needs it as a further index.
func (l *Loader) startsOwnTable(body *sheet, column int, before []int, param int) bool {
	role, named := l.roleOf(body.heading(column))
	if param < 0 && (!named || role.set < 0) {
		return false
	}
	return !slices.ContainsFunc(body.columns(), func(other int) bool {
		value, named := l.roleOf(body.heading(other))
		if !named || value.param < 0 {
			return false
		}
		sets := l.schema.Params[value.param].Sets
		if slices.Contains(before, other) {
			return len(sets) > 1 && slices.Contains(sets, role.set)
		}
		return value.param == param && !slices.Contains(sets, role.set) || len(sets) > 1
	})
}

// findEnd returns the row after a table's last. Empty rows do not end a table; a header or a footnote does.
func (l *Loader) findEnd(s *sheet, header int) (int, error) {
	block := *s
	for r := header + 1; r < min(len(s.rows), header+sampleRows); r++ {
		if figures, _ := s.figures(s.rows[r]); figures > 0 && r+1 < len(s.rows) && s.followsGap(r+1) {
			block.rows = s.rows[:r+1]
			break
		}
	}
	numeric := block.numericColumns(header + 1)
	holdsValues := func(r int) bool {
		for column, cell := range s.filled(s.rows[r]) {
			// Amid a table, a first digit is enough, and quicker to see.
			if _, found := slices.BinarySearch(numeric, column); found && (isDigit(rune(cell[0])) && !s.followsGap(r) && r < len(s.rows)-1 || isFigure(cell)) {
				return true
			}
		}
		return false
	}
	first := header + 1
	for first < len(s.rows) && len(numeric) > 0 && !holdsValues(first) {
		first++
	}
	var repeats []int
	end := len(s.rows)
	for r := first + 1; r < end; r++ {
		if holdsValues(r) {
			continue
		}
		next := r
		for next < len(s.rows) && !holdsValues(next) {
			next++
		}
		if next == r+1 && slices.Equal(s.texts(s.rows[r]), s.texts(s.rows[header])) {
			if repeats = append(repeats, r); s.followsGap(r) {
				return 0, fmt.Errorf("%s, row %d: the header comes again, so a second table seems to start; delete the row to read both as one, or name one, as in %s",
					s.name, s.rows[r].number, s.rangeOf(s.rows[header].number, s.rows[r-1].number))
			}
		} else if cut := l.findBreak(s, first, r, next, numeric); cut >= 0 {
			end = cut
		}
		r = next
	}
	if repeats != nil {
		l.notef("%s: the header comes again in row %d, and is skipped there", s.name, s.rows[repeats[0]].number)
		s.dropRows(repeats)
	}
	return end - len(repeats), nil
}

func (s *sheet) dropRows(dropped []int) {
	rows := slices.Clone(s.rows)
	for _, r := range dropped {
		rows[r] = row{}
	}
	s.rows = slices.DeleteFunc(rows, func(r row) bool { return r == row{} })
}

// findBreak looks at the rows from one to before another, which have no values. It returns the first that belongs to a
// second table or to the footnotes, or -1 if all may be rows whose values are missing or misspelled.
func (l *Loader) findBreak(s *sheet, first, from, to int, numeric []int) int {
	start := -1 // the first row that is set apart
	for r := from; r < min(to, from+sampleRows); r++ {
		column, text := s.first(s.rows[r])
		strange := len(numeric) > 0 && (isRemark(text) || s.isUnlikeLabels(first, r, from))
		if start < 0 && (strange || s.followsGap(r)) {
			start = r
		}
		if to == len(s.rows) && start >= 0 && (strange || len(numeric) > 0 && s.followsGap(r) && s.rows[r].end-s.rows[r].start == 1 && s.delimiter != 0) {
			return start
		}
		cells := s.texts(s.rows[r])
		if r+1 == len(s.rows) || len(cells) < 2 && column == s.left {
			continue
		}
		_, words := s.figures(s.rows[r])
		naming := !slices.ContainsFunc(cells, func(cell string) bool { _, named := l.roleOf(cell); return !named })
		heads := len(numeric) > 0 && l.opensTable(s, r)
		isNarrower := len(cells) == len(s.texts(s.rows[r+1])) && len(cells) < len(s.texts(s.rows[first]))
		switch {
		case start >= 0 && (naming || heads && (start < r || strange || column > s.left || words > 2 && cells[1] != cells[2] || isNarrower)):
			return start
		case heads && start >= 0 && l.namesCorner(text):
			return start
		case heads && l.namesLabels(text):
			return r
		}
	}
	return -1
}

// isRemark recognises a line of comment, credit or explanation.
func isRemark(text string) bool {
	lower := strings.ToLower(text)
	return slices.ContainsFunc([]string{"# ", "* ", "//", "©", "```", "source:", "sources:", "note:", "notes:", "copyright ", "end of "},
		func(start string) bool { return strings.HasPrefix(lower, start) })
}

// isUnlikeLabels reports whether row r starts with other text than the labels in the rows from first to before end:
// words below dates or numbers, or a sentence below short names.
func (s *sheet) isUnlikeLabels(first, r, end int) bool {
	column, text := s.first(s.rows[r])
	longest, plain := 0, false
	for above := max(first, end-sampleRows); above < end; above++ {
		label := s.cell(above, column)
		longest, plain = max(longest, len(strings.Fields(label))), plain || isWord(label) && !isDate(label) && marginNamed(label) == noMargin
	}
	alone := len(s.texts(s.rows[r])) == 1 || s.followsGap(r)
	if !plain && longest > 0 {
		return alone && isWord(text) && !isDate(text) && !isDigit(rune(text[0])) && (s.followsGap(r) || strings.Contains(text, " ") && s.width > 1)
	}
	return alone && (len(strings.Fields(text)) > longest+2 || s.followsGap(r) && strings.Contains(text+" ", ": "))
}
