package data

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqgc/sqgc/runtime/model"
)

// A Plan is a file of decisions: a solver's JSON result or CSV plan, a JSON object keyed by variables, or a table
// whose columns are named after variables and sets.
type Plan struct {
	name    string
	content []byte
	format  Format
	memory  []byte
}

// OpenPlan reads a plan's file.
func OpenPlan(path string, format Format) (*Plan, error) {
	content, err := readFile(path)
	if err != nil {
		return nil, err
	}
	// Only a JSON result has a memory, and a plan is whole without one. Faults in the file are reported on matching.
	var result struct{ Warm []byte }
	_ = json.Unmarshal(content, &result)
	return &Plan{path, content, format, result.Warm}, nil
}

// Checksum returns a CRC-32 of the file.
func (p *Plan) Checksum() uint32 { return crc32.ChecksumIEEE(p.content) }

// Sheets lists the sheets of a plan that is a workbook, hidden ones too.
func (p *Plan) Sheets() []string {
	if b, err := openWorkbook(p.name, p.content, cellRange{}); err == nil {
		return b.all
	}
	return nil
}

// Memory returns what the solve behind a JSON result learned, for Engine.Resume; or nil.
func (p *Plan) Memory() []byte { return p.memory }

// Decisions matches the plan to a model by label, for Engine.Evaluate. It must give every decision and no other.
func (p *Plan) Decisions(layout *model.Layout) (x []float64, notes []string, err error) {
	return p.match(layout, false)
}

// Start is Decisions for Engine.Start. It drops labels that the model's data lacks, and gives NaN for the decisions
// that the plan lacks.
func (p *Plan) Start(layout *model.Layout) (x []float64, notes []string, err error) {
	return p.match(layout, true)
}

// match reads the plan as the data of a model whose params are the variables.
func (p *Plan) match(layout *model.Layout, lenient bool) ([]float64, []string, error) {
	// The rules for gaps and repeats are for data.
	l := &Loader{schema: &model.Schema{}, format: Format{Encoding: p.format.Encoding, Decimal: p.format.Decimal, Dates: p.format.Dates}, sources: 1}
	for s, set := range layout.Schema.Sets {
		l.schema.Sets = append(l.schema.Sets, model.Set{Name: set.Name, Size: layout.Sizes[s], Labels: layout.Labels[s]})
	}
	for _, v := range layout.Variables {
		l.schema.Params = append(l.schema.Params, model.Param{Name: v.Name, Sets: v.Sets})
	}
	l.indexNames()
	if err := l.readPlan(p.name, p.content); err != nil {
		return nil, nil, err
	}
	l.findDates(l.sources)
	r := newResolver(l)
	r.lenient = lenient
	for s, set := range l.schema.Sets {
		r.sets[s] = &members{name: set.Name, from: "the data", axis: &axis{size: set.Size, place: at("the data")}}
		if set.Labels != nil {
			r.sets[s].axis = labelled(set.Labels, "the data")
		}
		if layout.Schema.Sets[s].Labels == nil {
			r.sets[s].findDates(l.format.Dates)
		}
	}
	r.labelArrays()
	if err := r.placeAll(); err != nil {
		return nil, nil, err
	}
	x := slices.Repeat([]float64{math.NaN()}, layout.Decisions)
	for i, v := range layout.Variables {
		if copy(x[v.First:], r.values[i]); r.values[i] != nil {
			continue
		}
		if !lenient {
			return nil, nil, fmt.Errorf("%s: the plan has no values for %s", p.name, v.Name)
		}
		r.notef("%s gives no value for %s, so the model's default applies there", p.name, v.Name)
	}
	if !slices.ContainsFunc(x, func(v float64) bool { return !math.IsNaN(v) }) {
		return nil, nil, fmt.Errorf("%s: the plan has none of the model's decisions; check its names and labels", p.name)
	}
	return x, r.notes, nil
}

// labelArrays gives a result's arrays the labels of its sets. Where only one side has labels, positions count.
func (r *resolver) labelArrays() {
	for _, d := range r.declared {
		for _, u := range r.uses(d.set) {
			if u.labels == nil && u.size == d.size {
				u.labels, u.index, u.place, u.calendar = d.labels, d.index, d.place, d.calendar
			}
		}
	}
	r.declared = nil
	for s, m := range r.sets {
		for _, u := range r.uses(s) {
			numbered := &members{axis: &axis{size: m.size}}
			if u.labels != nil && u.size == m.size && m.known(u.axis) == 0 && (m.labels == nil || slices.Equal(u.labels, numbered.numbers())) {
				r.notef("%s: only one of the plan and the data has labels for %s, so they are matched by position", u.entry.name, m.name)
				u.labels, u.calendar = nil, nil
			}
		}
	}
}

func (l *Loader) readPlan(name string, content []byte) error {
	d, b, err := l.open(name, content)
	switch {
	case err != nil:
		return err
	case d != nil && d.peek() == '[':
		return l.readRecords(d, -1)
	case d != nil:
		return l.readResult(d)
	}
	s, _, err := b.firstSheet()
	if err != nil {
		return err
	}
	for r, row := range s.rows[:min(len(s.rows), sampleRows)] {
		is := func(word string) func(string) bool {
			return func(cell string) bool { return strings.EqualFold(cell, word) }
		}
		cells := s.in(row)
		variable, value := slices.IndexFunc(cells, is("variable")), -1
		for column, cell := range cells {
			if is("value")(cell) {
				value = column // the last, since a set may have that name too
			}
		}
		if variable >= 0 && value >= 0 {
			s.header, s.headers, s.headings, s.rows = row, s.rows[r:r+1], cells, s.rows[r+1:]
			if len(s.rows) == 0 {
				return fmt.Errorf("%s: there are no rows below the header in row %d", s.name, row.number)
			}
			return l.readPlanRows(s, variable, value)
		}
	}
	if err := l.readBook(b); err != nil {
		return err
	}
	return l.readSpares()
}

// readResult reads the sets and variables of a result, or an object that holds nothing else.
func (l *Loader) readResult(d *document) error {
	start, parts := d.at, map[string]int{}
	if d.peek() == '{' {
		_ = d.each(func(key string, _ int) error {
			parts[key] = d.at
			d.skip()
			return nil
		})
	}
	_, stamped := parts["status"]
	variables, found := parts["variables"]
	if !found || d.text[variables] != '{' || l.param("variables") >= 0 && !stamped {
		d.at = start
		return l.readObject(d, nil)
	}
	if d.at, found = parts["format"]; found {
		if format := d.skip(); format != "1" {
			return d.errorf(parts["format"], "the result has format %s, and this solver reads format 1", shorten(format))
		}
	}
	if d.at, found = parts["sets"]; found && d.peek() == '{' {
		err := d.each(func(key string, _ int) error {
			if set := l.set(key); set >= 0 && slices.ContainsFunc(l.schema.Params, func(p model.Param) bool { return slices.Contains(p.Sets, set) }) {
				return l.readSet(d, set)
			}
			d.skip()
			return nil
		})
		if err != nil {
			return err
		}
	}
	d.at = variables
	return l.readObject(d, nil)
}

// readPlanRows reads the CSV plan that a solver writes, each variable's rows as a table of their own.
func (l *Loader) readPlanRows(s *sheet, variable, value int) error {
	numbers, err := l.newNumberReader(s, []int{value})
	if err != nil {
		return err
	}
	rows := make([][]row, len(l.schema.Params))
	for r, row := range s.rows {
		param := l.param(s.cell(r, variable))
		if param < 0 {
			return s.errorf(r, variable, "%s is not a variable of the model%s", quote(s.cell(r, variable)), suggest(s.cell(r, variable), l.names()[:len(rows)]))
		}
		rows[param] = append(rows[param], row)
	}
	for param, own := range rows {
		if own == nil {
			continue
		}
		part := *s
		part.rows, numbers.sheet = own, &part
		e := &entry{param: param, source: l.sources, name: s.name, place: func(r int) string { return part.place(r, value) }}
		if e.values, err = numbers.column(value, false); err != nil {
			return err
		}
		repeats := map[int]int{}
		for _, set := range l.schema.Params[param].Sets {
			heading := l.schema.Sets[set].Name
			if repeats[set]++; repeats[set] > 1 {
				heading += " " + strconv.Itoa(repeats[set])
			}
			headings := slices.Clone(s.in(s.header))
			headings[variable], headings[value] = "", ""
			column := slices.Index(headings, heading)
			if column < 0 {
				column = slices.IndexFunc(headings, func(h string) bool { return fold(h) == fold(heading) })
			}
			if column < 0 {
				return fmt.Errorf("%s: %s needs a column named %s", s.name, l.signature(param), quote(heading))
			}
			a, err := part.labels(column)
			if err != nil {
				return err
			}
			e.axes = append(e.axes, a)
		}
		l.entries = append(l.entries, e)
	}
	return nil
}
