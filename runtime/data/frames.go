package data

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
)

// This file turns the layouts in which pandas writes a table as JSON into an array of records.

// A frame is a table whose cells are JSON text.
type frame struct {
	index, columns []string
	cell           func(row, column int) string
}

// entries returns the keys and the values, as text, of an object or an array.
func entries(text string) (keys, values []string) {
	if d := (&document{text: text}); text != "" && (text[0] == '{' || text[0] == '[') {
		_ = d.each(func(key string, _ int) error {
			keys, values = append(keys, key), append(values, d.skip())
			return nil
		})
	}
	return keys, values
}

func words(array string) []string {
	_, values := entries(array)
	for i, value := range values {
		values[i] = (&document{text: value}).word()
	}
	return values
}

// asRecords returns the document as an array of records if it is such a table, and otherwise as it is. The param is -1
// unless it is read for one.
func (l *Loader) asRecords(d *document, param int) *document {
	if d.peek() != '{' {
		return d
	}
	keys, values := entries(d.text[d.at:])
	value := func(key string) string {
		if i := slices.Index(keys, key); i >= 0 && l.param(key) < 0 && l.set(key) < 0 {
			return values[i]
		}
		return ""
	}
	var f *frame
	switch data := value("data"); {
	case strings.HasPrefix(data, "[") && strings.HasPrefix(value("schema"), "{"):
		return &document{name: d.name, text: data}
	case strings.HasPrefix(data, "[") && strings.HasPrefix(value("columns"), "["):
		f = splitFrame(words(value("index")), words(value("columns")), data)
	default:
		f = l.nestedFrame(keys, values, param)
	}
	if f == nil || slices.ContainsFunc(f.columns, func(heading string) bool { return len(heading) > 1000 }) {
		return d
	}
	return &document{name: d.name, text: f.records(l.indexHeading(f, param))}
}

func splitFrame(index, columns []string, data string) *frame {
	_, rows := entries(data)
	cells := make([][]string, len(rows))
	for r, row := range rows {
		if _, cells[r] = entries(row); len(cells[r]) != len(columns) {
			return nil
		}
		if len(index) == r {
			index = append(index, strconv.Itoa(r))
		}
	}
	if len(index) != len(rows) || len(rows) == 0 {
		return nil
	}
	return &frame{index, columns, func(row, column int) string { return cells[row][column] }}
}

// nestedFrame reads an object of objects with the same keys, unless that has a meaning as values by label.
func (l *Loader) nestedFrame(outer, values []string, param int) *frame {
	var inner []string
	cells, texts := make([][]string, len(outer)), make([]int, len(outer))
	for i, value := range values {
		if value[0] != '{' {
			return nil
		}
		var keys []string
		if keys, cells[i] = entries(value); len(keys) == 0 || i > 0 && !slices.Equal(keys, inner) {
			return nil
		}
		for _, cell := range cells[i] {
			if cell[0] == '{' || cell[0] == '[' {
				return nil
			} else if cell[0] == '"' && !isFigure(strings.Trim(cell, `"`)) {
				texts[i]++
			}
		}
		inner = keys
	}
	if inner == nil {
		return nil
	}
	byColumn := &frame{inner, outer, func(row, column int) string { return cells[column][row] }}
	byRow := &frame{outer, inner, func(row, column int) string { return cells[row][column] }}
	named := func(key string) bool { _, named := l.roleOf(key); return named }
	labelled := false // some column is one of labels
	for i, key := range outer {
		role, named := l.roleOf(key)
		refers := param >= 0 && l.schema.Params[param].Member != "" || named && role.param >= 0 && l.schema.Params[role.param].Member != ""
		labelled = labelled || named && role.set >= 0 && (param < 0 || isWhole(inner[0])) || texts[i] == len(inner) && !refers && (!named || role.param < 0)
	}
	switch {
	case labelled && (param >= 0 || slices.ContainsFunc(outer, named)):
		return byColumn
	case param < 0 && !slices.ContainsFunc(outer, named) && slices.ContainsFunc(inner, named):
		return byRow
	case param < 0 && l.choices != nil && slices.ContainsFunc(outer, func(key string) bool { return named(key) && l.param(key) < 0 }):
		return byColumn
	case param < 0:
		return nil
	}
	sets := l.schema.Params[param].Sets
	timed := func(key string) bool {
		return namesPeriod(key, true) || len(key) > 9 && newCalendar([]string{key}, "") != nil
	}
	switch {
	case len(sets) == 1:
		return byColumn
	case len(sets) == 2 && l.isTimeSet(sets[0]) && !l.isTimeSet(sets[1]) && !timed(outer[0]) && !isNumber(outer[0]) && timed(inner[0]):
		l.notef("the inner keys of %s are times, so they are read as the members of %s", l.schema.Params[param].Name, l.schema.Sets[sets[0]].Name)
		return byColumn
	case len(sets) == 2 && inner[0] == "0" && !isNumber(outer[0]) && !timed(outer[0]):
		l.notef("the outer keys of %s, from %s, are read as the members of %s; a table that pandas wrote needs orient=\"records\"",
			l.schema.Params[param].Name, quote(outer[0]), l.schema.Sets[sets[0]].Name)
	}
	return nil
}

// indexHeading names a frame's index after the set that its params run over, where no column is. It is "" for row numbers.
func (l *Loader) indexHeading(f *frame, param int) string {
	if (&axis{labels: f.index}).isOrdinal() && isWhole(f.index[0]) {
		return ""
	}
	var sets []int
	for _, heading := range f.columns {
		if role, named := l.roleOf(heading); named && role.set >= 0 {
			return "index"
		} else if named {
			sets = append(sets, l.schema.Params[role.param].Sets...)
		}
	}
	if sets = slices.Compact(sets); param < 0 && len(sets) == 1 && !isNumber(f.index[0]) {
		return l.schema.Sets[sets[0]].Name
	}
	return "index"
}

func (f *frame) records(indexHeading string) string {
	quoted := func(text string) string { out, _ := json.Marshal(text); return string(out) } // a string always marshals
	keys, records := make([]string, len(f.columns)), make([]string, len(f.index))
	for column, heading := range f.columns {
		keys[column] = quoted(heading) + ":"
	}
	for row, label := range f.index {
		var fields []string
		if indexHeading != "" && !slices.Contains(f.columns, indexHeading) {
			fields = append(fields, quoted(indexHeading)+":"+quoted(label))
		}
		for column, key := range keys {
			fields = append(fields, key+f.cell(row, column))
		}
		records[row] = "{" + strings.Join(fields, ",") + "}"
	}
	return "[" + strings.Join(records, ",") + "]"
}
