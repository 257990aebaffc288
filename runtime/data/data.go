// Package data fills the Params of a generated solver from JSON, CSV, TSV and xlsx files.
//
// Values are matched by label wherever both sides have labels. What is missing, unknown or ambiguous is an error
// that names its place, and whatever is left out or assumed is told in a note.
package data

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/runtime/model"
)

// Load reads files into p, a pointer to a generated Params struct. Each file is written as for Loader.File, and later
// ones win. After an error p is as it was.
func Load(p model.Inputs, files ...string) (*Origin, error) {
	loader := NewLoader(p, Format{})
	for _, file := range files {
		if err := loader.File(file); err != nil {
			return nil, err
		}
	}
	return loader.Fill(p)
}

// A Loader gathers data from several sources. A later source replaces each param that it gives.
type Loader struct {
	schema   *model.Schema
	format   Format
	sources  int // how many were read; source 0 is the Params that NewLoader saw
	entries  []*entry
	declared []declaration
	patches  []patch
	notes    []string
	fault    error // in source 0
	// byName has the places in names, and byKey the same from 1 by headingKey, where that fits one name only.
	byName, byKey map[string]int
	choices       []choice
	// headingsSeen serves the message on a choice that fits no column.
	headingsSeen []string
	spares       []spare
	checksum     uint32
}

// NewLoader starts from the values that p holds, usually the model's defaults.
func NewLoader(p model.Inputs, format Format) *Loader {
	l := &Loader{schema: p.Schema(), format: format}
	l.indexNames()
	l.readParams(p)
	l.findDates(0)
	return l
}

// Clone returns a loader with the same sources, to which others can be added. Clones may be used side by side.
func (l *Loader) Clone() *Loader {
	c := *l
	c.entries, c.declared = slices.Clip(c.entries), slices.Clip(c.declared)
	c.patches, c.notes = slices.Clip(c.patches), slices.Clip(c.notes)
	c.choices, c.headingsSeen, c.spares = slices.Clone(c.choices), slices.Clip(c.headingsSeen), slices.Clip(c.spares)
	return &c
}

// File reads "FILE", a JSON object or a table, or "param=FILE", the values of one param. A workbook's sheet is named
// as in "book.xlsx#Sheet2", and a range of cells as in "table.csv#A4:C9" or "book.xlsx#Sheet2!A4:C9".
func (l *Loader) File(spec string) error {
	param, path := "", spec
	if name, rest, found := strings.Cut(spec, "="); found && !exists(spec) && !strings.ContainsAny(name, `/\.`) {
		param, path = name, rest
		if l.param(param) < 0 {
			return fmt.Errorf("%s: %s", spec, l.unknownName(param))
		}
	}
	content, err := readFile(path)
	if err != nil {
		return err
	}
	return l.Read(param, path, content)
}

// Stream is Read for content that comes from a stream, such as standard input.
func (l *Loader) Stream(param, name string, from io.Reader) error {
	content, err := io.ReadAll(io.LimitReader(from, maxFileBytes+1))
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return l.Read(param, name, content)
}

// Read is File for content that is already in memory. The param may be empty. The name stands in messages, and may
// end in a sheet's name or a range.
func (l *Loader) Read(param, name string, content []byte) error {
	which := l.param(param)
	if param != "" && which < 0 {
		return fmt.Errorf("%s: %s", name, l.unknownName(param))
	}
	defer l.findDates(l.begin())
	l.checksum = crc32.Update(l.checksum, crc32.IEEETable, content)
	doc, book, err := l.open(name, content)
	if doc != nil {
		doc = l.asRecords(doc, which)
	}
	switch {
	case err != nil:
		return err
	case doc != nil && param != "":
		return l.readValue(doc, which)
	case doc != nil && doc.peek() == '[':
		return l.readRecords(doc, -1)
	case doc != nil:
		return l.readObject(doc, nil)
	case param != "":
		return l.readParamFrom(book, which)
	}
	return l.readBook(book)
}

// begin starts a source, and returns its number.
func (l *Loader) begin() int {
	l.sources++
	return l.sources
}

// findDates gives the labels of a source their calendars.
func (l *Loader) findDates(source int) {
	for _, e := range l.entries {
		for d := 0; d < len(e.axes) && e.source == source; d++ {
			e.axes[d].findDates(l.format.Dates)
		}
	}
	for _, d := range l.declared {
		if d.source == source {
			d.findDates(l.format.Dates)
		}
	}
}

// Object reads one JSON object. Keys that name nothing in the model are offered to other, if it is not nil, with
// their JSON text, and are errors unless it returns true. It sees them all even if another key is at fault.
func (l *Loader) Object(name, text string, other func(key, value string) bool) error {
	defer l.findDates(l.begin())
	doc, err := newDocument(name, text, false)
	if err != nil {
		return err
	}
	return l.readObject(doc, other)
}

// Set gives one param or set, as in "room=200" or "cap=[5,7]", or elements of a param, as in "cap[north]=5" or
// "cost[north,:]=0".
func (l *Loader) Set(assignment string) error {
	cut := strings.Index(assignment, "]=") + 1
	if first := strings.IndexAny(assignment, "[="); first >= 0 && assignment[first] == '=' {
		cut = first
	}
	if cut == 0 {
		return fmt.Errorf("%s: expected name=value", assignment)
	}
	key, value := trim(assignment[:cut]), trim(assignment[cut+1:])
	list := l.set(key) >= 0 && !isWhole(value) || l.param(key) >= 0 && len(l.schema.Params[l.param(key)].Sets) > 0
	text := asJSON(value, list)
	if list && value != "" && text[0] != '[' && text[0] != '{' && l.mayHaveOneMember(key) {
		text = "[" + text + "]"
	}
	defer l.findDates(l.begin())
	doc, err := newDocument(shorten(assignment), text, false)
	if err != nil {
		return err
	}
	return l.readKey(doc, key, 0)
}

// mayHaveOneMember reports whether a single value can be all of a set or a param. Elsewhere it is likelier meant for
// every member, which has its own spelling.
func (l *Loader) mayHaveOneMember(name string) bool {
	if l.set(name) >= 0 {
		return true
	}
	sets := l.schema.Params[l.param(name)].Sets
	set := l.schema.Sets[sets[0]]
	return len(sets) == 1 && max(set.Size, len(set.Labels)) <= 1 &&
		!slices.ContainsFunc(l.declared, func(d declaration) bool { return d.set == sets[0] && d.size > 1 }) &&
		!slices.ContainsFunc(l.entries, func(e *entry) bool {
			d := slices.Index(l.schema.Params[e.param].Sets, sets[0])
			return d >= 0 && e.axes[d].size > 1
		})
}

// Fill matches the sources' labels and writes all sets and params to p. After an error p is as it was.
func (l *Loader) Fill(p model.Inputs) (*Origin, error) {
	if l.fault != nil {
		return nil, l.fault
	}
	all := l.Clone()
	if err := cmp.Or(l.format.Check(), all.readSpares()); err != nil {
		return nil, err
	}
	if err := all.checkChoices(); err != nil {
		return nil, err
	}
	r := newResolver(all)
	if err := r.resolve(); err != nil {
		return nil, err
	}
	r.writeParams(p)
	return &Origin{Notes: r.notes, resolver: r}, nil
}

// Checksum returns a CRC-32 of the contents that File and Read have seen.
func (l *Loader) Checksum() uint32 { return l.checksum }

// Notes returns the notes so far. They often explain an error; after Fill succeeds, its Origin has them all.
func (l *Loader) Notes() []string { return slices.Clip(l.notes) }

func (l *Loader) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(l.notes, note) {
		l.notes = append(l.notes, note)
	}
}

func (l *Loader) param(name string) int {
	return slices.IndexFunc(l.schema.Params, func(p model.Param) bool { return p.Name == name })
}

func (l *Loader) set(name string) int {
	return slices.IndexFunc(l.schema.Sets, func(s model.Set) bool { return s.Name == name })
}

// names lists the params, then the sets.
func (l *Loader) names() []string {
	var names []string
	for _, p := range l.schema.Params {
		names = append(names, p.Name)
	}
	for _, s := range l.schema.Sets {
		names = append(names, s.Name)
	}
	return names
}

func (l *Loader) unknownName(name string) string {
	return fmt.Sprintf("the model has nothing named %s to give a value%s", quote(name), suggest(name, l.names()))
}

// signature writes a param with its sets, as in "cost[site, item]".
func (l *Loader) signature(param int) string {
	p := l.schema.Params[param]
	var sets []string
	for _, s := range p.Sets {
		sets = append(sets, l.schema.Sets[s].Name)
	}
	return element(p.Name, sets)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
