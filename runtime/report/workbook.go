package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

// The sheets of a workbook. The plan comes first, where a solver looks for it.
const (
	planSheet       = "plan"
	summarySheet    = "summary"
	constraintSheet = "constraints"
	reportSheet     = "reports"
)

// Sheets lists the sheets that WriteWorkbook may write.
func Sheets() []string { return []string{planSheet, summarySheet, constraintSheet, reportSheet} }

// FitsWorkbook returns an error if a model has more rows than a sheet can hold.
func FitsWorkbook(layout *model.Layout) error {
	constraints, reports := 0, 0
	for _, c := range layout.Constraints {
		constraints += c.Count
	}
	for _, f := range layout.Reports {
		reports += f.Count
	}
	if rows := max(layout.Decisions, constraints, reports); rows >= excelize.TotalRows {
		return fmt.Errorf("a sheet holds %d rows below its header, and this one would have %d; write CSV or JSON", excelize.TotalRows-1, rows)
	}
	return nil
}

// A workbook is written row by row, and keeps its first error. It does not use excelize's streams, since they keep
// temporary files that a signal would leave behind.
type workbook struct {
	file  *excelize.File
	sheet string
	rows  int
	err   error
}

func (b *workbook) begin(sheet string, header ...string) {
	if b.sheet == "" {
		b.err = b.file.SetSheetName(b.file.GetSheetName(0), sheet)
	}
	_, err := b.file.NewSheet(sheet)
	bold, styleErr := b.file.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	last, nameErr := excelize.ColumnNumberToName(len(header))
	b.sheet, b.rows = sheet, 0
	b.add(header)
	b.err = cmp.Or(b.err, err, styleErr, nameErr, b.file.SetRowStyle(sheet, 1, 1, bold), b.file.SetColWidth(sheet, "A", last, 20),
		b.file.SetPanes(sheet, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
}

// add writes a row of texts, which a spreadsheet never runs, and then of numbers. What is unknown stays blank.
func (b *workbook) add(texts []string, numbers ...float64) {
	b.rows++
	for column := 0; column < len(texts)+len(numbers) && b.err == nil; column++ {
		cell, err := excelize.CoordinatesToCellName(column+1, b.rows)
		switch {
		case column >= len(texts) && linalg.Finite(numbers[column-len(texts)]):
			// SetCellFloat keeps 15 digits, which can move a decision past its bound.
			b.err = b.file.SetCellDefault(b.sheet, cell, string(appendExact(nil, numbers[column-len(texts)])))
		case column < len(texts) && strings.HasPrefix(texts[column], "'"):
			b.err = b.file.SetCellStr(b.sheet, cell, guard(texts[column]))
		case column < len(texts) && texts[column] != "":
			b.err = b.file.SetCellStr(b.sheet, cell, texts[column])
		}
		b.err = cmp.Or(b.err, err)
	}
}

// WriteWorkbook writes an xlsx file with the table of WritePlan, a summary, the constraints and the reports.
func (r *Run) WriteWorkbook(w io.Writer) error {
	b := &workbook{file: excelize.NewFile()}
	header, rows := r.planRows()
	b.begin(planSheet, append(header, "value")...)
	for texts, value := range rows {
		b.add(texts, value)
	}

	b.begin(summarySheet, "name", "value", "95% low", "95% high")
	b.add([]string{"model", r.Layout.Schema.Name})
	b.add([]string{"status", string(r.Status)})
	if r.Message != "" {
		b.add([]string{"message", r.Message})
	}
	for _, warning := range r.Warnings.List() {
		b.add([]string{"warning", warning})
	}
	b.add([]string{"objective"}, r.Objective.Value, r.Objective.Low, r.Objective.High)
	if r.hasGap() {
		b.add([]string{"gap (" + string(r.Gap.Kind) + ")"}, r.Gap.Value)
	}

	limits, _ := r.limits(math.MaxInt)
	if limits != nil {
		b.begin(constraintSheet, "constraint", "index", "state", "value", "slack", "price", "95% low", "95% high")
	}
	for _, l := range limits {
		b.add([]string{l.family.Name, strings.Join(r.labels(&l.family.Family, l.row), ", "), l.stateName()}, l.Value, l.Slack, l.Price, l.Low, l.High)
	}
	if len(r.Reports) > 0 {
		b.begin(reportSheet, "report", "index", "value", "95% low", "95% high")
	}
	r.eachReport(func(f *model.Family, estimates []solve.Estimate) {
		for i, e := range estimates {
			b.add([]string{f.Name, strings.Join(r.labels(f, i), ", ")}, e.Value, e.Low, e.High)
		}
	})
	if b.err != nil {
		return b.err
	}
	return b.file.Write(w)
}
