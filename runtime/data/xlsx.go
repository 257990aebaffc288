package data

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// maxWorksheetCells is far below maxCells because excelize holds some 300 bytes for each cell.
const maxWorksheetCells = 5_000_000

// readWorkbook reads one worksheet. Numbers are taken as stored, not as shown.
func (l *Loader) readWorkbook(name string, content []byte) (s *sheet, err error) {
	path, wanted := splitSheet(name)
	defer func() {
		// excelize trusts the indexes in a file.
		if recover() != nil {
			s, err = nil, fmt.Errorf("%s: the workbook is damaged", path)
		}
	}()
	if err := checkUnpackedSize(content); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// With equal limits excelize writes no temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(content),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxUnzippedBytes})
	if err != nil {
		return nil, fmt.Errorf("%s: cannot be read as an xlsx workbook: %w", path, err)
	}
	defer func() { _ = book.Close() }()
	if err := checkExtent(book); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	all := book.GetSheetList()
	if len(all) == 0 {
		return nil, fmt.Errorf("%s: this is not an xlsx workbook; save it as xlsx or CSV", path)
	}
	titles := slices.DeleteFunc(slices.Clone(all), func(title string) bool {
		if wanted != "" {
			return !strings.EqualFold(title, wanted)
		}
		visible, _ := book.GetSheetVisible(title)
		return !visible
	})
	if len(titles) == 0 {
		return nil, fmt.Errorf("%s: the workbook has no sheet %s%s", path, quote(wanted), suggest(wanted, all))
	}
	for _, title := range titles {
		w := &worksheet{book: book, title: title, formats: map[int]cellFormat{}, sheet: &sheet{name: path, exact: []bool{}}}
		if len(all) > 1 {
			w.name += "#" + title
		}
		if err := w.read(); err != nil {
			return nil, fmt.Errorf("%s: %w", w.name, err)
		}
		if len(w.rows) == 0 {
			continue
		}
		if len(titles) > 1 {
			l.notef("%s has the sheets %s; %s is read, and %[1]s#NAME reads another", path, list(titles), quote(title))
		}
		return w.sheet, nil
	}
	return nil, fmt.Errorf("%s: the sheet is empty", name)
}

// checkUnpackedSize keeps the cost of a workbook in proportion to its file. Unpacking holds each part to its stated size.
func checkUnpackedSize(content []byte) error {
	const alwaysAllowed, mostGrowth = 8 << 20, 100
	archive, _ := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if archive == nil {
		return nil // excelize says what is wrong
	}
	unpacked := 0.0
	for _, part := range archive.File {
		unpacked += float64(part.UncompressedSize64)
	}
	if limit := min(max(alwaysAllowed, mostGrowth*float64(len(content))), maxUnzippedBytes); unpacked > limit {
		return fmt.Errorf("the workbook unpacks to more than %.0f MiB, the limit for a file of its size; save it as CSV", limit/(1<<20))
	}
	return nil
}

// checkExtent refuses a workbook whose cells lie so far out that excelize, which fills the gaps, would exhaust memory.
func checkExtent(book *excelize.File) error {
	fits := true
	book.Pkg.Range(func(_, part any) bool {
		if text, _ := part.([]byte); bytes.Contains(text, []byte("sheetData")) {
			fits = extent(text) <= maxWorksheetCells
		}
		return fits
	})
	if !fits {
		return fmt.Errorf("a sheet spans more than %d cells, the limit for workbooks; save it as CSV", maxWorksheetCells)
	}
	return nil
}

// extent counts a worksheet's rows and cells with the gaps before them. It stops once they pass the limit.
func extent(text []byte) int {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	cells, rows, width := 0, 0, 0
	for cells+rows+width <= maxWorksheetCells {
		token, err := decoder.RawToken()
		if err != nil {
			break
		}
		tag, _ := token.(xml.StartElement)
		reference := ""
		for _, attribute := range tag.Attr {
			if attribute.Name.Local == "r" {
				reference = attribute.Value
			}
		}
		switch tag.Name.Local {
		case "row":
			number, _ := strconv.ParseInt(strings.TrimSpace(reference), 10, 32)
			cells, rows, width = cells+width, max(rows+1, int(number)), 0
		case "c":
			column, number, _ := excelize.CellNameToCoordinates(reference)
			rows, width = max(rows, number), max(width+1, column)
		}
	}
	return cells + rows + width
}

type worksheet struct {
	*sheet
	book    *excelize.File
	title   string
	formats map[int]cellFormat // by style
}

// A cellFormat is what a number format says about the meaning of a cell.
type cellFormat struct {
	date   bool
	padded int // the width of a code with leading zeros
}

func (w *worksheet) read() error {
	rows, err := w.book.Rows(w.title)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	// The stream of rows stops quietly at damage, so the whole sheet is parsed first.
	if _, err := w.book.GetCellType(w.title, "A1"); err != nil {
		return err
	}
	for number := 1; rows.Next(); number++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		start := len(w.cells)
		for column, raw := range cells {
			cell, exact, err := w.interpret(trim(raw), column, number)
			if err != nil {
				return err
			}
			w.cells, w.exact = append(w.cells, cell), append(w.exact, exact)
		}
		if err := w.endRow(number, start); err != nil {
			return err
		}
	}
	return rows.Error()
}

// interpret writes dates as dates and codes with their zeros, and tells whether the cell is a plain number.
func (w *worksheet) interpret(raw string, column, number int) (cell string, exact bool, err error) {
	value, plain := plainNumber(raw)
	if !plain {
		return raw, false, nil
	}
	reference := fmt.Sprint(columnLetters(column), number)
	kind, err := w.book.GetCellType(w.title, reference)
	if err != nil || kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber {
		return raw, false, err
	}
	style, err := w.book.GetCellStyle(w.title, reference)
	if err != nil {
		return "", false, err
	}
	format, known := w.formats[style]
	if !known {
		format = w.formatOf(style)
		w.formats[style] = format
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
	from1904 := w.book.WorkBook.WorkbookPr != nil && w.book.WorkBook.WorkbookPr.Date1904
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
	style, err := w.book.GetStyle(id)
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
