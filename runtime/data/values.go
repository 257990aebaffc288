package data

import (
	"math"
	"strings"
)

// A numberReader reads the value columns of a sheet with one decimal mark.
type numberReader struct {
	*sheet
	decimal byte
	reason  string // why that is the mark
}

// newNumberReader finds the decimal mark from the first cell that can be read in one way only. Where none can, and the
// mark matters, the delimiter may tell; otherwise the file is ambiguous.
func (l *Loader) newNumberReader(s *sheet, columns []int) (*numberReader, error) {
	if l.format.Decimal != 0 {
		return &numberReader{s, l.format.Decimal, "as stated"}, nil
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
				return &numberReader{s, '.', "as in " + quote(cell) + " at " + s.place(r, column)}, nil
			case comma.ok && !point.ok:
				return &numberReader{s, ',', "as in " + quote(cell) + " at " + s.place(r, column)}, nil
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
	assume := func(decimal byte, meaning, other string) (*numberReader, error) {
		l.notef("%s: the mark in %s is read as a %s; --decimal %s says otherwise", s.place(doubt[0], doubt[1]), quote(s.cell(doubt[0], doubt[1])), meaning, other)
		return &numberReader{sheet: s, decimal: decimal}, nil
	}
	switch {
	case !commas && (!points || s.delimiter == ',' || s.delimiter == 0 && s.exact == nil):
		return &numberReader{sheet: s, decimal: '.'}, nil
	case !commas && s.delimiter != ';':
		return assume('.', "decimal point", "comma")
	case s.delimiter == ',':
		return assume('.', "thousands separator", "comma")
	case s.delimiter == ';' && !points:
		return assume(',', "decimal comma", "point")
	}
	cell := s.cell(doubt[0], doubt[1])
	withPoint, withComma := readings(cell)
	return nil, s.errorf(doubt[0], doubt[1], "%s is ambiguous: it is %v with a decimal point and %v with a decimal comma; say which with --decimal point or --decimal comma",
		quote(cell), withPoint.value, withComma.value)
}

func (s *sheet) isExact(r, column int) bool {
	return s.exact != nil && s.exact[s.rows[r].start+column]
}

// column reads one column. A blank cell gives NaN if blanks are allowed.
func (n *numberReader) column(column int, blanks bool) ([]float64, error) {
	values := make([]float64, len(n.rows))
	currency := ""
	for r := range values {
		cell := n.cell(r, column)
		if cell == "" {
			if values[r] = math.NaN(); blanks {
				continue
			}
			return nil, n.errorf(r, column, "the value is missing")
		}
		var ok bool
		if n.decimal == '.' || n.isExact(r, column) {
			if values[r], ok = plainNumber(cell); ok {
				continue
			}
		}
		numeral, ok := splitNumeral(cell)
		if ok {
			values[r], ok = numeral.value(n.decimal)
		}
		switch {
		case ok && numeral.currency != "" && currency != "" && numeral.currency != currency:
			return nil, n.errorf(r, column, "%s is in another currency than the %s above it", quote(cell), currency)
		case ok && numeral.currency != "":
			currency = numeral.currency
		case ok:
		case strings.EqualFold(cell, "true"):
			values[r] = 1
		case strings.EqualFold(cell, "false"):
			values[r] = 0
		case isNumber(cell):
			return nil, n.errorf(r, column, "%s does not fit the decimal mark %q, %s", quote(cell), n.decimal, n.reason)
		default:
			return nil, n.errorf(r, column, "%s is not a finite number", quote(cell))
		}
	}
	return values, nil
}
