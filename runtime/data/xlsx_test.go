package data_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sqgc/sqgc/runtime/data"
)

// workbook has a cover sheet, and the rows in the sheet Data. Formats are by cell.
func workbook(t testing.TB, formats map[string]string, rows ...[]any) string {
	f := excelize.NewFile()
	_, err := f.NewSheet("Data")
	for i, row := range rows {
		cell, _ := excelize.CoordinatesToCellName(1, i+1)
		err = errors.Join(err, f.SetSheetRow("Data", cell, &row))
	}
	for cell, format := range formats {
		style, styleErr := f.NewStyle(&excelize.Style{CustomNumFmt: &format})
		err = errors.Join(err, styleErr, f.SetCellStyle("Data", cell, cell, style))
	}
	content, writeErr := f.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func TestWorkbooks(t *testing.T) {
	date := time.Date(2031, 2, 1, 0, 0, 0, 0, time.UTC)
	table := workbook(t, map[string]string{"A2": "000", "B2": `0.0 "days"`, "C2": "0%"},
		[]any{"item", "price", "cost"}, []any{7, 1.234, 0.075}, []any{"b", "1.234", "2,5 €"})
	dated := workbook(t, map[string]string{"A3": "dd/mm/yy"}, []any{"when", "a"}, []any{date, 1}, []any{47881, 2})
	checkReadings(t, []reading{
		{"stored values", labels{"a.xlsx#data: " + table}, func(p *shop) { p.Item, p.Price, p.Cost = labels{"007", "b"}, row{1.234, 1234}, row{0.075, 2.5} }, nil},
		{"dates", labels{"sold=a.xlsx: " + dated}, func(p *shop) {
			p.Day, p.Item, p.Sold = labels{"2031-02-01", "2031-02-02"}, labels{"a"}, matrix{{1}, {2}}
		}, labels{`"Data" is read`}},
	})
	checkRefusals(t, [][]string{
		{"a.xlsx#Date: " + table, `no sheet "Date"; did you mean "Data"?`},
		{"a.xlsx#Sheet1: " + table, "the sheet is empty"},
		{"a.xlsx: " + table[:len(table)/2], "cannot be read as an xlsx workbook"},
		{"a.xlsx: " + workbook(t, nil, []any{"price"}, []any{date}), `a.xlsx#Data, row 2, column A (price): "2031-02-01" is not a finite number`},
	})
}

func BenchmarkWorkbook(b *testing.B) {
	rows := [][]any{{"item", "price", "cost"}}
	for i := range 10_000 {
		rows = append(rows, []any{i, float64(i) / 7, float64(i) / 3})
	}
	book := "a.xlsx: " + workbook(b, nil, rows...)
	for b.Loop() {
		if _, _, err := load(data.Format{}, book); err != nil {
			b.Fatal(err)
		}
	}
}

// sheets builds a workbook from titles and their rows as CSV. A cell such as "=B2|6" is a formula with a saved result,
// and one such as "^" is merged with the cell above it. A sheet without rows holds a chart.
func sheets(t *testing.T, recalculate bool, titlesAndRows ...string) string {
	f := excelize.NewFile()
	err := f.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: &recalculate})
	for i := 0; i < len(titlesAndRows); i += 2 {
		title, text := titlesAndRows[i], titlesAndRows[i+1]
		if text == "" {
			err = errors.Join(err, f.AddChartSheet(title, &excelize.Chart{Series: []excelize.ChartSeries{{Values: "a!A1:A2"}}}))
			continue
		}
		_, sheetErr := f.NewSheet(title)
		for r, line := range strings.Split(text, "\n") {
			for column, text := range strings.Split(line, ",") {
				cell, _ := excelize.CoordinatesToCellName(column+1, r+1)
				above, _ := excelize.CoordinatesToCellName(column+1, r)
				formula, saved, _ := strings.Cut(text, "|")
				switch {
				case text == "^":
					err = errors.Join(err, f.MergeCell(title, above, cell))
				case strings.HasPrefix(text, "="):
					err = errors.Join(err, f.SetCellDefault(title, cell, saved), f.SetCellFormula(title, cell, formula[1:]))
				case text != "":
					err = errors.Join(err, f.SetCellDefault(title, cell, text))
				}
			}
		}
		err = errors.Join(err, sheetErr)
	}
	err = errors.Join(err, f.DeleteSheet("Sheet1"))
	content, writeErr := f.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	return "b.xlsx: " + content.String()
}

func TestSheetsFormulasAndMergedCells(t *testing.T) {
	const (
		want, units, caps = "item,want\ntea,30\ncake,8", "item,units\ntea,30\ncake,8", "item,cap\ncake,5\ntea,6"
		both              = "Item[tea cake] Want[30 8] Cap[6 5]"
		required          = "--required want"
	)
	book := func(titlesAndRows ...string) string { return sheets(t, false, titlesAndRows...) }
	var far strings.Builder
	far.WriteString(`<row r="1"><c t="inlineStr"><is><t>room</t></is></c></row><row r="2"><c><v>90</v></c></row>`)
	for r := 3; r < 1000; r++ {
		fmt.Fprintf(&far, `<row r="%d"><c r="XFD%[1]d" s="1"/></row>`, r)
	}
	checkExports(t, map[string]export{
		"a chart first":        {book("Chart", "", "a", want), wants},
		"formats far out":      {"b.xlsx: " + withSheet(t, workbook(t, nil), far.String()), "Room90"},
		"merged labels":        {book("a", "day,item,sold\nmon,tea,4\n^,cake,2\ntue,tea,6\n^,cake,4"), week + " | quiet"},
		"merged last":          {book("a", "item,sold,day\ntea,4,mon\ncake,2,^\ntea,6,tue\ncake,4,^"), week + " | quiet"},
		"a merged number":      {book("a", "item,want\ntea,30\ncake,^"), "Item[tea cake] Want[30 30] | merged cells"},
		"a merged corner":      {"sold=" + book("a", "day,Sales\n^,tea,cake\nmon,4,2\ntue,6,4"), week},
		"a range":              {strings.Replace(book("a", want+"\nbun,1", "b", caps), ": ", "#a!A1:B3: ", 1), wants},
		"one sheet a param":    {required, book("Read me", "For spring", "Want", units, "cap", "name,most\ncake,5\ntea,6", "room", "90"), both + " Room90"},
		"columns further on":   {required, book("a", caps, "b", "item,want,cap\ntea,30,1\ncake,8,1"), "Item[cake tea] Want[8 30] Cap[5 6] | gives cap again"},
		"the first is enough":  {required, book("a", want, "last year", caps), wants + ` | "a" is read`},
		"so is a later file":   {required, book("a", "item\ntea\ncake", "last year", caps), "w.csv: " + want, wants},
		"but for a named one":  {required, book("a", want, "cap", caps), both},
		"whose fault is noted": {required, book("a", want, "room", "1,2"), wants + ` | the sheet "room" is not read`},
		"a later file wins":    {required, book("a", want, "cap", caps), "--set cap=1,2", "Item[tea cake] Want[30 8] Cap[1 2]"},
		"none fits":            {book("a", "x\n1", "b", "y\n2"), "error: no column is named after"},
		"the param's sheet":    {"want=" + book("old", "item,units\ntea,1", "want", units), wants},
		"the param's column":   {"want=" + book("Read me", "For spring", "a", caps, "b", want), wants},

		"calculated":    {book("a", "item,want\ntea,=5*6|30\ncake,=0*1|0"), "Item[tea cake] Want[30 0] | quiet"},
		"no result":     {book("a", "item,want\ntea,=5*6\ncake,8"), "error: row 2, column B (want): the cell holds a formula that was never calculated"},
		"not a gap":     {"--missing drop", "want=" + book("a", "item,units\ntea,=5*6\ncake,=2*4"), "error: never calculated"},
		"a placeholder": {sheets(t, true, "a", "item,want\ntea,=5*6|30\ncake,=2*4|0"), "error: row 3, column B (want): the cell holds a formula"},
		"only zeros":    {book("a", "item,want\ntea,=5*6|0"), "Item[tea] Want[0] | every formula has the saved result 0"},
		"not needed":    {sheets(t, true, "a", "item,want,twice\ntea,30,=B2*2|0\ncake,8,=B3*2"), wants},
	})
}
