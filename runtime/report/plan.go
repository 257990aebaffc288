package report

import (
	"bufio"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
)

// WritePlan writes the decisions as CSV: a row for each, with its variable, a column of labels for each set, and its value.
func (r *Run) WritePlan(w io.Writer) error { return r.writeDelimited(w, ",") }

// WriteTabbedPlan is WritePlan with tabs between the cells.
func (r *Run) WriteTabbedPlan(w io.Writer) error { return r.writeDelimited(w, "\t") }

func (r *Run) writeDelimited(w io.Writer, delimiter string) error {
	out := bufio.NewWriter(w)
	write := func(record []string) { _, _ = out.WriteString(strings.Join(record, delimiter) + "\n") } // Flush reports errors
	header, rows := r.planRows()
	write(append(header, "value"))
	for texts, value := range rows {
		for i, text := range texts {
			texts[i] = csvField(guard(text))
		}
		write(append(texts, string(appendExact(nil, value))))
	}
	return out.Flush()
}

// planRows returns the headings of the plan's table but for that of the values, and each decision's variable and labels
// with its value. The texts are valid until the next row.
func (r *Run) planRows() ([]string, iter.Seq2[[]string, float64]) {
	header := []string{"variable"}
	type index struct{ set, repeat int }
	var indexes []index
	columns := make([][]int, len(r.Layout.Variables))
	for v, f := range r.Layout.Variables {
		repeats := map[int]int{}
		for _, set := range f.Sets {
			repeats[set]++
			own := index{set, repeats[set]}
			if !slices.Contains(indexes, own) {
				name := r.Layout.Schema.Sets[set].Name
				if own.repeat > 1 {
					name += " " + strconv.Itoa(own.repeat)
				}
				indexes, header = append(indexes, own), append(header, name)
			}
			columns[v] = append(columns[v], 1+slices.Index(indexes, own))
		}
	}
	return header, func(yield func([]string, float64) bool) {
		texts := make([]string, len(header), len(header)+1)
		for v := range r.Layout.Variables {
			f := &r.Layout.Variables[v]
			for i, value := range r.values(f) {
				clear(texts)
				texts[0] = f.Name
				for d, label := range r.labels(f, i) {
					texts[columns[v][d]] = label
				}
				if !yield(texts, value) {
					return
				}
			}
		}
	}
}

// guard keeps a spreadsheet from running a label as a formula. Package data takes the apostrophe off again.
func guard(label string) string {
	if rest := strings.TrimLeft(label, " \t\r\n"); rest != "" && strings.IndexByte("=+-@'", rest[0]) >= 0 {
		return "'" + rest
	}
	return label
}

// csvField also quotes what a spreadsheet in another locale would split at, which encoding/csv does not.
func csvField(text string) string {
	if strings.ContainsAny(text, ",;\t\"\r\n") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
