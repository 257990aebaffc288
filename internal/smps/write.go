package smps

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// writer builds a model and its data side by side. A set has at least one member, so what a problem lacks is left out of both.
type writer struct {
	*Problem
	model strings.Builder
	data  bytes.Buffer
}

// family is a set of the model's vars, with the columns that it stands for.
type family struct {
	variable, prefix, comment string
	columns                   []int
	integer                   bool
}

func (f *family) set() string { return f.prefix + "column" }

// Write returns the problem as the text of a model and as its data in JSON. The model's length does not depend on the
// problem's size.
func (p *Problem) Write() (model, data []byte) {
	w := &writer{Problem: p}
	first, later := w.families()
	w.linef("# A two-stage linear programme, imported from SMPS files. All its numbers are in the data.")
	w.linef("model %s", w.modelName())
	for _, f := range first {
		w.declareColumns(f)
	}
	w.declareColumns(later)
	if len(p.rows) > 0 {
		w.linef("\nset relation = [at_most, at_least, equal]")
	}
	firstRows, laterRows := w.declareRows("", false), w.declareRows("later_", true)
	var firstSums, laterSums []string
	for _, f := range first {
		firstSums = append(firstSums, w.declareEntries(f.prefix+"entry", "", f, false)...)
		laterSums = append(laterSums, w.declareEntries(f.prefix+"link", "later_", f, true)...)
	}
	laterSums = append(laterSums, w.declareEntries("later_entry", "later_", later, true)...)
	random := w.declareElements(append(slices.Clone(first), later))

	w.linef("")
	var costs []string
	for _, f := range first {
		w.linef("var %s[c in %s] in [%slower[c], %[3]supper[c]]%s", f.variable, f.set(), f.prefix, map[bool]string{true: " integer"}[f.integer])
		costs = append(costs, fmt.Sprintf("sum(c in %s, %scost[c] * %s[c])", f.set(), f.prefix, f.variable))
	}
	w.writeBlock(later, laterRows, append(laterSums, random.entries...), random)
	if constant := p.fixed(objective, rightSide); constant != 0 {
		w.linef("")
		w.param("constant", "", strconv.FormatFloat(-constant, 'g', -1, 64), "")
		costs = append(costs, "constant")
	}
	w.linef("\n%s %s + E[%s]", w.sense(), strings.Join(costs, " + "), strings.Join(append([]string{"second_stage"}, random.firstCosts...), "\n  + "))
	w.writeRows("", "", firstRows, firstSums, "")
	return []byte(w.model.String()), append(w.data.Bytes(), "\n}\n"...)
}

func (w *writer) linef(format string, args ...any) { fmt.Fprintf(&w.model, format+"\n", args...) }

func (w *writer) sense() string {
	if w.maximize {
		return "maximize"
	}
	return "minimize"
}

// modelName is the core's, made a name that the language cannot have reserved.
func (w *writer) modelName() string {
	name := strings.Trim(regexp.MustCompile(`[^a-z0-9]+`).ReplaceAllString(strings.ToLower(w.name), "_"), "_")
	return strings.TrimSuffix("smps_"+name[:min(len(name), 40)], "_")
}

func (w *writer) put(key, value string) {
	separator := ","
	if w.data.Len() == 0 {
		separator = "{"
	}
	fmt.Fprintf(&w.data, "%s\n  %q: %s", separator, key, value)
}

func commented(comment string) string {
	if comment == "" {
		return ""
	}
	return "   # " + comment
}

func (w *writer) set(name, members, comment string) {
	w.linef("set %s%s", name, commented(comment))
	w.put(name, members)
}

// param declares one, with rest after its name, and gives it its values.
func (w *writer) param(name, rest, values, comment string) {
	w.linef("param %s%s%s", name, rest, commented(comment))
	w.put(name, values)
}

func array[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for k, item := range items {
		texts[k] = text(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func numeral(x float64) string {
	if math.IsInf(x, 0) {
		return `"` + strings.TrimPrefix(strings.ToLower(fmt.Sprint(x)), "+") + `"`
	}
	return strconv.FormatFloat(x+0, 'g', -1, 64)
}

func label(name string) string {
	text, _ := json.Marshal(name) // a string always can be
	return string(text)
}

// where lists the places of the items that pass a test.
func where[T any](items []T, passes func(T) bool) (places []int) {
	for k, item := range items {
		if passes(item) {
			places = append(places, k)
		}
	}
	return places
}

func (w *writer) families() (first []*family, later *family) {
	for _, f := range []*family{{variable: "x", comment: "of the first stage"}, {variable: "n", prefix: "whole_", comment: "of the first stage, in whole numbers", integer: true}} {
		if f.columns = where(w.columns, func(c column) bool { return !c.later && (c.whole != 0) == f.integer }); f.columns != nil {
			first = append(first, f)
		}
	}
	return first, &family{variable: "y", prefix: "later_", comment: "of the second stage", columns: where(w.columns, func(c column) bool { return c.later })}
}

func (w *writer) columnLabel(j int) string { return label(w.columns[j].name) }
func (w *writer) rowLabel(i int) string    { return label(w.rows[i].name) }

func (w *writer) declareColumns(f *family) {
	w.linef("")
	w.set(f.set(), array(f.columns, w.columnLabel), f.comment)
	for k, name := range []string{"cost", "lower", "upper"} {
		row := [...]int{objective, lowerBound, upperBound}[k]
		w.param(f.prefix+name, "["+f.set()+"]", array(f.columns, func(j int) string { return numeral(w.fixed(row, j)) }), "")
	}
}

// binds reports whether a row is one of a stage, and can be violated.
func (w *writer) binds(i int, later bool) bool {
	return w.rows[i].later == later && !math.IsInf(w.fixed(i, rightSide), 0)
}

func (w *writer) declareRows(prefix string, later bool) (rows []int) {
	for i := range w.rows {
		if w.binds(i, later) {
			rows = append(rows, i)
		}
	}
	if rows == nil {
		return nil
	}
	over := "[" + prefix + "row]"
	relation := map[byte]string{'L': `"at_most"`, 'G': `"at_least"`, 'E': `"equal"`}
	w.linef("")
	w.set(prefix+"row", array(rows, w.rowLabel), "")
	w.param(prefix+"sense", over+" in relation", array(rows, func(i int) string { return relation[w.rows[i].sense] }), "")
	w.param(prefix+"rhs", over, array(rows, func(i int) string { return numeral(w.fixed(i, rightSide)) }), "")
	if w.ranged(rows) {
		w.param(prefix+"span", over, array(rows, func(i int) string { return numeral(w.rows[i].span) }), "from the right side to a second limit, or 0")
	}
	return rows
}

func (w *writer) ranged(rows []int) bool {
	return slices.ContainsFunc(rows, func(i int) bool { return w.rows[i].span != 0 })
}

// declareEntries lists the fixed coefficients of a family in the rows of a stage, and returns their sum in a row r, if there are any.
func (w *writer) declareEntries(name, rowPrefix string, f *family, later bool) []string {
	entries := where(w.entries, func(e entry) bool {
		_, own := slices.BinarySearch(f.columns, e.column)
		return own && w.binds(e.row, later) && w.fixed(e.row, e.column) != 0
	})
	if entries == nil {
		return nil
	}
	over := "[" + name + "]"
	w.linef("")
	w.set(name, strconv.Itoa(len(entries)), fmt.Sprintf("a coefficient of %s in a %srow", f.variable, strings.ReplaceAll(rowPrefix, "_", " ")))
	w.param(name+"_row", over+" in "+rowPrefix+"row", array(entries, func(e int) string { return w.rowLabel(w.entries[e].row) }), "")
	w.param(name+"_column", over+" in "+f.set(), array(entries, func(e int) string { return w.columnLabel(w.entries[e].column) }), "")
	w.param(name+"_value", over, array(entries, func(e int) string { return numeral(w.entries[e].value) }), "")
	return []string{fmt.Sprintf("sum(e in %[1]s where %[1]s_row[e] == r, %[1]s_value[e] * %[2]s[%[1]s_column[e]])", name, f.variable)}
}

func (w *writer) writeBlock(later *family, rows []int, sums []string, random randomTerms) {
	w.linef("\nrecourse second_stage {")
	w.linef("  var y[c in later_column] in [later_lower[c]%s, later_upper[c]%s]", random.lower, random.upper)
	w.linef("  %s sum(c in %s, later_cost[c] * y[c])%s", w.sense(), later.set(), random.costs)
	w.writeRows("  ", "later_", rows, sums, random.sides)
	w.linef("}")
}

func (w *writer) writeRows(indent, prefix string, rows []int, sums []string, randomSide string) {
	if rows == nil {
		return
	}
	if sums == nil {
		sums = []string{"0"}
	}
	left, right := prefix+"left[r]", prefix+"rhs[r]"
	w.linef("%slet %sleft[r in %srow] = %s", indent, prefix, prefix, strings.Join(sums, "\n"+indent+"  + "))
	if randomSide != "" {
		w.linef("%slet %sright[r in %srow] = %s%s", indent, prefix, prefix, right, randomSide)
		right = prefix + "right[r]"
	}
	for k, name := range []string{"ceiling", "floor", "balance"} {
		if slices.ContainsFunc(rows, func(i int) bool { return w.rows[i].sense == "LGE"[k] }) {
			w.linef("%ssubject to %s%s[r in %[2]srow where %[2]ssense[r] == %[4]s]: %s %s %s",
				indent, prefix, name, [...]string{"at_most", "at_least", "equal"}[k], left, [...]string{"<=", ">=", "=="}[k], right)
		}
	}
	if w.ranged(rows) {
		w.linef("%ssubject to %srange[r in %[2]srow where %[2]sspan[r] != 0]: (%s - %s) / %[2]sspan[r] <= 1", indent, prefix, left, right)
	}
}
