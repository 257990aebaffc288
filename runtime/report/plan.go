package report

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"
)

// WritePlan writes the decisions as CSV: a row for each, with its variable, a column of labels for each set, and its value.
func (r *Run) WritePlan(w io.Writer) error {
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
	out := bufio.NewWriter(w)
	record := append(header, "value")
	write := func() { _, _ = out.WriteString(strings.Join(record, ",") + "\n") } // Flush reports errors
	write()
	for v := range r.Layout.Variables {
		f := &r.Layout.Variables[v]
		clear(record)
		for i, value := range r.values(f) {
			record[0], record[len(record)-1] = f.Name, string(appendExact(nil, value))
			for d, label := range r.labels(f, i) {
				record[columns[v][d]] = csvField(guard(label))
			}
			write()
		}
	}
	return out.Flush()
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
