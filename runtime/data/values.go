package data

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

// A numberReader reads the value columns of a sheet with one decimal mark.
type numberReader struct {
	*sheet
	decimal   byte
	reason    string // why that is the mark
	dropsGaps bool
}

func (l *Loader) newNumberReader(s *sheet, columns []int) (*numberReader, error) {
	decimal, reason, err := l.findDecimal(s, columns)
	if s.doubt != "" {
		l.notef("%s: %s", s.name, s.doubt)
	}
	return &numberReader{s, decimal, reason, l.format.Missing == DropMissing}, err
}

// findDecimal finds the decimal mark from the first cell that can be read in one way only. Where none can, and the
// mark matters, the delimiter may tell; otherwise the file is ambiguous.
func (l *Loader) findDecimal(s *sheet, columns []int) (decimal byte, reason string, err error) {
	if l.format.Decimal != 0 {
		return l.format.Decimal, "as stated", nil
	}
	doubts := map[byte][2]int{} // the first cell such as 1.234 and the first such as 1,234
	for r, row := range s.rows {
		for _, column := range columns {
			if column >= row.end-row.start {
				continue
			}
			cell := s.cell(r, column)
			mark := strings.IndexAny(cell, ".,")
			if mark < 0 || s.isExact(r, column) {
				continue
			}
			switch point, comma := readings(cell); {
			case point.ok && !comma.ok:
				return '.', "as in " + quote(cell) + " at " + s.place(r, column), nil
			case comma.ok && !point.ok:
				return ',', "as in " + quote(cell) + " at " + s.place(r, column), nil
			case point != comma:
				if _, seen := doubts[cell[mark]]; !seen {
					doubts[cell[mark]] = [2]int{r, column}
				}
			}
		}
	}
	point, points := doubts['.']
	doubt, commas := doubts[',']
	if !commas {
		doubt = point
	}
	assume := func(decimal byte, meaning, other string) (byte, string, error) {
		l.notef("%s: the mark in %s is read as a %s; --decimal %s says otherwise", s.place(doubt[0], doubt[1]), quote(s.cell(doubt[0], doubt[1])), meaning, other)
		return decimal, "", nil
	}
	switch {
	case !commas && (!points || s.delimiter == ',' || s.delimiter == 0 && s.exact == nil):
		return '.', "", nil
	case !commas && s.delimiter != ';':
		return assume('.', "decimal point", "comma")
	case s.delimiter == ',':
		return assume('.', "thousands separator", "comma")
	case s.delimiter == ';' && !points:
		return assume(',', "decimal comma", "point")
	}
	cell := s.cell(doubt[0], doubt[1])
	withPoint, withComma := readings(cell)
	return 0, "", s.errorf(doubt[0], doubt[1], "%s is ambiguous: it is %v with a decimal point and %v with a decimal comma; say which with --decimal point or --decimal comma",
		quote(cell), withPoint.value, withComma.value)
}

func (s *sheet) isExact(r, column int) bool {
	return s.exact != nil && s.exact[s.rows[r].start+column]
}

// read returns a cell's number, with its currency.
func (n *numberReader) read(r, column int) (v float64, currency string, ok bool) {
	cell := n.cell(r, column)
	if cell == "" {
		return 0, "", false
	}
	if n.decimal == '.' || n.isExact(r, column) {
		if v, ok = plainNumber(cell); ok {
			return v, "", true
		}
	}
	if numeral, ok := splitNumeral(cell); ok {
		v, ok = numeral.value(n.decimal)
		return v, numeral.currency, ok
	}
	v, ok = namedNumber(cell)
	return v, "", ok
}

// peek returns a cell's number, or NaN.
func (n *numberReader) peek(r, column int) float64 {
	if v, _, ok := n.read(r, column); ok {
		return v
	}
	return math.NaN()
}

// column reads one column. A blank cell gives NaN if blanks are allowed, and so does any gap if gaps are dropped.
func (n *numberReader) column(column int, blanks bool) ([]float64, error) {
	values := make([]float64, len(n.rows))
	above := ""
	for r := range values {
		v, currency, ok := n.read(r, column)
		switch cell := n.cell(r, column); {
		case ok && currency != "" && above != "" && currency != above:
			return nil, n.errorf(r, column, "%s is in another currency than the %s above it", quote(cell), above)
		case ok:
			values[r], above = v, cmp.Or(currency, above)
		case blanks && cell == "", n.dropsGaps && isGap(cell):
			values[r] = math.NaN()
		default:
			return nil, n.refusal(r, column)
		}
	}
	return values, nil
}

const missingAdvice = "--missing drop leaves out the rows that lack a value"

// refusal says why a cell is no number.
func (n *numberReader) refusal(r, column int) error {
	cell, advice := n.cell(r, column), ""
	if r > 0 && (n.followsGap(r) || len(n.texts(n.rows[r])) == 1 && cell == "") && !n.records {
		advice = fmt.Sprintf("; if the table ends above this row, name it as %s", n.rangeAbove(r))
	}
	switch {
	case cell == "":
		return n.errorf(r, column, "the value is missing; %s%s", missingAdvice, advice)
	case isGap(cell):
		return n.errorf(r, column, "%s is not a finite number; %s", quote(cell), missingAdvice)
	case isUncalculated(cell):
		return n.uncalculatedError(n.rows[r], column)
	case isNumber(cell):
		return n.errorf(r, column, "%s does not fit the decimal mark %q, %s; write all numbers alike, or give the mark with --decimal", quote(cell), n.decimal, n.reason)
	case advice == "" && n.isText(column) && strings.ContainsFunc(cell, isDigit):
		advice = "; write the number alone, as in 1234.5, or say which columns hold what with --column NAME=HEADING"
	case advice == "" && n.isText(column):
		advice = "; --column NAME=HEADING says which columns hold what"
	case advice == "":
		advice = "; write the number alone, as in 1234.5"
	}
	return n.errorf(r, column, "%s is not a finite number%s", quote(cell), advice)
}
