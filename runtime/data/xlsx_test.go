package data_test

import (
	"errors"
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
