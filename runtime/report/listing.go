package report

import (
	"html/template"
	"strings"
)

// A listing is all rows of a long table, folded away under a summary. Its rows are written here, since the template
// takes seconds over a large model.
type listing struct {
	Summary string
	Header  []string
	Rows    template.HTML
}

func newListing(summary string, header []string, count int, row func(i int) []string) *listing {
	var rows strings.Builder
	rows.Grow(16 * len(header) * count)
	for i := range count {
		rows.WriteString("\n<tr>")
		for _, cell := range row(i) {
			rows.WriteString("<td>")
			rows.WriteString(template.HTMLEscapeString(cell))
		}
	}
	return &listing{summary, header, template.HTML(rows.String())}
}
