package data

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// maxWorksheetCells is far below maxCells, because a few bytes of XML can put a cell far out.
const maxWorksheetCells = 5_000_000

// uncalculated begins the cell of a formula that has no result. No text holds this byte.
const uncalculated = "\x00"

func isUncalculated(cell string) bool { return strings.HasPrefix(cell, uncalculated) }

func (s *sheet) uncalculatedError(r row, column int) error {
	return fmt.Errorf("%s: the cell holds a formula that was never calculated; open the workbook in a spreadsheet, recalculate and save it, or save the values as CSV",
		s.placeIn(r, column))
}

// A worksheet is read in two passes. The first finds what excelize gives only by filling in all gaps of a sheet, which
// one formatted cell far out makes too costly: the cells' kinds, styles and formulas. The second streams the values.
type worksheet struct {
	*sheet
	file    *excelize.File
	formats map[int]cellFormat // by style
	facts   map[cellPlace]cellFacts
	merged  []cellRange
	// Of the formulas, the zeros have a saved result of 0.
	formulas, zeros int
}

type cellPlace struct{ row, column int32 }

type cellFacts struct {
	style                  int32
	kind                   string
	formula, saved, filled bool
}

// A cellFormat is what a number format says about the meaning of a cell.
type cellFormat struct {
	date   bool
	padded int // the width of a code with leading zeros
}

// read takes numbers as stored, not as shown. A sheet that holds a chart has no rows.
func (w *worksheet) read(text []byte) error {
	last, err := w.survey(text)
	if err != nil || last == 0 {
		return err
	}
	rows, err := w.file.Rows(w.title)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for number := 1; number <= last && rows.Next(); number++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		start := len(w.cells)
		for column, raw := range cells {
			cell, exact, err := w.interpret(trim(raw), w.facts[cellPlace{int32(number), int32(column)}])
			if err != nil {
				return err
			}
			w.cells, w.exact = append(w.cells, cell), append(w.exact, exact)
		}
		if err := w.endRow(number, start); err != nil {
			return err
		}
	}
	if w.formulas > 0 && w.zeros == w.formulas && !w.isStale() {
		w.doubt = "every formula has the saved result 0; if they were never calculated, recalculate and save the workbook"
	}
	w.fillMerged()
	return rows.Error()
}

// survey returns the number of the last row that holds anything. The stream of rows stops quietly at damage, so this
// pass also checks the XML.
func (w *worksheet) survey(text []byte) (last int, err error) {
	if text == nil {
		return 0, errors.New("the sheet is missing from the workbook")
	}
	w.facts = map[cellPlace]cellFacts{}
	decoder := newXMLDecoder(text)
	var at cellPlace
	var facts cellFacts
	inside, spanned, width := "", 0, 0
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return last, nil
		} else if err != nil {
			return 0, fmt.Errorf("the sheet is damaged: %w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch inside = token.Name.Local; inside {
			case "row":
				number, _ := strconv.ParseInt(attribute(token, "r"), 10, 32)
				at, spanned, width = cellPlace{cmp.Or(int32(number), at.row+1), -1}, spanned+width, 0
			case "c":
				style, _ := strconv.ParseInt(attribute(token, "s"), 10, 32)
				column, _, _ := excelize.CellNameToCoordinates(attribute(token, "r"))
				at.column, facts = max(int32(column)-1, at.column+1), cellFacts{style: int32(style), kind: attribute(token, "t")}
			case "f":
				facts.formula = true
				w.formulas++
			case "v", "t":
				facts.saved = facts.kind == "str" // such a result may be empty
			case "mergeCell":
				_, cells := cutRange("#" + attribute(token, "ref"))
				w.merged = append(w.merged, cells)
			}
		case xml.CharData:
			if value := strings.TrimSpace(string(token)); (inside == "v" || inside == "t") && value != "" {
				if facts.saved, facts.filled = true, true; facts.formula && isZero(value) {
					w.zeros++
				}
			}
		case xml.EndElement:
			if inside = ""; token.Name.Local == "c" && (facts.filled || facts.formula) {
				w.facts[at], last, width = facts, max(last, int(at.row)), max(width, int(at.column)+1)
			}
		}
		if spanned+width+last > maxWorksheetCells {
			return 0, fmt.Errorf("the sheet spans more than %d cells, the limit for workbooks; save it as CSV", maxWorksheetCells)
		}
	}
}

func attribute(tag xml.StartElement, name string) string {
	for _, a := range tag.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func isZero(value string) bool {
	v, plain := plainNumber(value)
	return plain && v == 0
}

// isStale reports whether a saved result of 0 may only hold a formula's place. Libraries that cannot calculate write
// such zeros, and ask for a calculation on opening, or say nothing of calculating.
func (w *worksheet) isStale() bool {
	calc := w.file.WorkBook.CalcPr
	if calc == nil {
		return w.zeros == w.formulas
	}
	return calc.FullCalcOnLoad != nil && *calc.FullCalcOnLoad || calc.CalcCompleted != nil && !*calc.CalcCompleted
}

// fillMerged repeats a cell that is merged downwards in each of its rows. One that is merged across stays in its first
// column, since it is a title or names a group.
func (w *worksheet) fillMerged() {
	budget := len(w.cells) // merged cells cannot overlap, except in a damaged file
	for _, cells := range w.merged {
		top, found := slices.BinarySearchFunc(w.rows, cells.top, func(r row, number int) int { return r.number - number })
		if !found || w.cell(top, cells.left) == "" {
			continue
		}
		from := w.rows[top].start + cells.left
		for r := top + 1; r < len(w.rows) && w.rows[r].number <= cells.bottom && budget > 0; r++ {
			row := &w.rows[r]
			if length := row.end - row.start; length <= cells.left {
				// The row is too short where it lies, so it moves to the end.
				padding := cells.left + 1 - length
				w.cells = append(append(w.cells, w.cells[row.start:row.end]...), make([]string, padding)...)
				w.exact = append(append(w.exact, w.exact[row.start:row.end]...), make([]bool, padding)...)
				row.start, row.end, budget = len(w.cells)-cells.left-1, len(w.cells), budget-padding+1
			}
			w.cells[row.start+cells.left], w.exact[row.start+cells.left], budget = w.cells[from], w.exact[from], budget-1
			if w.exact[from] {
				w.doubt = cmp.Or(w.doubt, fmt.Sprintf("a number in merged cells, as in %s%d, counts in each of their rows", columnLetters(cells.left), cells.top))
			}
		}
	}
}

// interpret writes dates as dates and codes with their zeros, and tells whether the cell is a plain number.
func (w *worksheet) interpret(raw string, facts cellFacts) (cell string, exact bool, err error) {
	value, plain := plainNumber(raw)
	if facts.formula && (!facts.saved || plain && value == 0 && w.isStale()) {
		return uncalculated, false, nil
	}
	if !plain || facts.kind != "" && facts.kind != "n" {
		return raw, false, nil
	}
	format, known := w.formats[int(facts.style)]
	if !known {
		format = w.formatOf(int(facts.style))
		w.formats[int(facts.style)] = format
	}
	if format.date {
		return w.date(value)
	}
	if whole := strings.TrimSuffix(raw, ".0"); allDigits(whole) {
		raw = strings.Repeat("0", max(format.padded-len(whole), 0)) + whole
	}
	return raw, true, nil
}

func (w *worksheet) date(serial float64) (cell string, exact bool, err error) {
	from1904 := w.file.WorkBook.WorkbookPr != nil && w.file.WorkBook.WorkbookPr.Date1904
	t, err := excelize.ExcelDateToTime(serial, from1904)
	layout := time.DateTime
	if t = t.Round(time.Second); serial < 1 {
		layout = time.TimeOnly
	} else if t.Equal(t.Truncate(24 * time.Hour)) {
		layout = time.DateOnly
	}
	return t.Format(layout), false, err
}

func (w *worksheet) formatOf(id int) cellFormat {
	style, err := w.file.GetStyle(id)
	if err != nil {
		return cellFormat{} // a workbook need not have styles
	}
	if style.CustomNumFmt == nil {
		n := style.NumFmt // of the built-in formats of ECMA-376, 18.8.30
		return cellFormat{date: n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 45 && n <= 47 || n >= 50 && n <= 58}
	}
	literals := regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|general`)
	code := literals.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), "")
	if strings.Trim(cmp.Or(code, "-"), "0") == "" {
		return cellFormat{padded: len(code)}
	}
	return cellFormat{date: strings.ContainsAny(code, "ymdhs") && !strings.Contains(code, "#") && !strings.HasPrefix(code, "0")}
}
