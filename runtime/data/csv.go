package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// sampleRows is how many rows are looked at to find a file's delimiter and header.
const sampleRows = 100

// splitText cuts delimited text into a sheet. encoding/csv will not do: it either refuses an inch mark in a label or
// lets an unclosed quote swallow rows, and it knows neither lone carriage returns nor spaces after a quote.
// A heading that is a name in the model is never split at its spaces.
func splitText(name, text string, isName func(heading string) bool) (*sheet, error) {
	if line := strings.TrimPrefix(text, `"`); len(line) > 5 && strings.EqualFold(line[:4], "sep=") && line[4] != '"' && line[4] < 0x80 {
		if end := strings.IndexAny(line, "\r\n"); end >= 5 {
			return split(name, line[end:], line[4], math.MaxInt)
		}
	}
	delimiter := detectDelimiter(text)
	if delimiter == 0 && isSpaced(text, isName) {
		delimiter = ' '
	}
	return split(name, text, delimiter, math.MaxInt)
}

// isSpaced recognises columns that spaces part, as R and NumPy write them: rows of one length that end in a number.
func isSpaced(text string, isName func(heading string) bool) bool {
	s, _ := split("", text[:min(len(text), 1<<20)], ' ', sampleRows)
	if len(s.rows) < 2 || isName(strings.Join(s.in(s.rows[0]), " ")) {
		return false
	}
	width := len(s.texts(s.rows[1]))
	for _, r := range s.rows[1:] {
		cells := s.texts(r)
		if whole := strings.Join(cells, " "); len(cells) != width || !isFigure(cells[width-1]) && !isGap(cells[width-1]) || isNumber(whole) ||
			isDate(whole) && slices.ContainsFunc(cells, isWord) {
			return false
		}
	}
	headings := len(s.texts(s.rows[0]))
	return headings > 1 && (headings == width || headings == width-1)
}

func (s *sheet) in(r row) []string { return s.cells[r.start:r.end] }

// detectDelimiter picks the delimiter that gives most rows one width. The comma loses ties, since it also stands in
// numbers.
func detectDelimiter(text string) byte {
	text = text[:min(len(text), 1<<20)]
	best, bestScore := byte(0), 0
	for _, delimiter := range []byte("\t;|,") {
		s, _ := split("", text, delimiter, sampleRows)
		if delimiter == ',' && s.isOneColumn() {
			continue
		}
		rowsOfWidth, score := map[int]int{}, 0
		for _, r := range s.rows {
			if width := r.end - r.start; width > 1 {
				rowsOfWidth[width]++
				score = max(score, rowsOfWidth[width])
			}
		}
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// isOneColumn recognises a single heading above numbers with decimal commas.
func (s *sheet) isOneColumn() bool {
	for i, r := range s.rows {
		if cells := s.in(r); len(cells) > 1 && (i == 0 || len(cells) > 2 || !isNumber(strings.Join(cells, ","))) {
			return false
		}
	}
	return true
}

// split reads at most limit rows. With an error it returns the rows before it.
func split(name, text string, delimiter byte, limit int) (*sheet, error) {
	s := &sheet{name: name, delimiter: delimiter}
	if limit == math.MaxInt {
		lines := min(max(strings.Count(text, "\n"), strings.Count(text, "\r"))+1, len(text)/4+1, maxMembers)
		s.rows = make([]row, 0, lines)
		s.cells = make([]string, 0, min(lines+strings.Count(text, string(delimiter)), len(text)/2+1, maxCells))
	}
	for at, number := 0, 1; at < len(text) && len(s.rows) < limit; number++ {
		start := len(s.cells)
		for more := true; more; at++ {
			cell, end, closed := scanCell(text, at, delimiter)
			if !closed {
				return s, fmt.Errorf("%s: a quote opens this cell, but none closes it", s.placeIn(row{number: number}, len(s.cells)-start))
			}
			if len(s.cells) == maxCells {
				return s, s.tooManyCells()
			}
			s.cells, at = append(s.cells, trim(cell)), end
			more = at < len(text) && text[at] == delimiter
		}
		// Some programs on Windows end lines in CR CR LF.
		if at < len(text) && text[at-1] == '\r' {
			if text[at] == '\n' {
				at++
			} else if strings.HasPrefix(text[at:], "\r\n") {
				at += 2
			}
		}
		if err := s.endRow(number, start); err != nil {
			return s, err
		}
	}
	if len(s.rows) == 0 {
		return s, fmt.Errorf("%s: the file is empty", name)
	}
	return s, nil
}

// scanCell reads the cell that starts at the offset, and returns the offset of the delimiter or line end after it.
func scanCell(text string, at int, delimiter byte) (cell string, end int, closed bool) {
	for at < len(text) && text[at] == ' ' {
		at++
	}
	cellEnd := func(i int) int {
		for i < len(text) && text[i] != delimiter && text[i] != '\n' && text[i] != '\r' {
			i++
		}
		return i
	}
	if at == len(text) || text[at] != '"' {
		end = cellEnd(at)
		return text[at:end], end, true
	}
	for i := at + 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i++; i < len(text) && text[i] == '"' {
			continue
		}
		cell, end = strings.ReplaceAll(text[at+1:i-1], `""`, `"`), cellEnd(i)
		if trim(text[i:end]) == "" {
			return cell, end, true
		}
		// Text follows the quote, as in "Best" brand. Across cells or lines, that is a quote left open.
		return text[at:end], end, cellEnd(at) == end
	}
	return "", at, false
}
