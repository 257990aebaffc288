package data

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

func (l *Loader) readObject(d *document, other func(key, value string) bool) error {
	if d.peek() != '{' {
		return d.errorf(d.at, "expected an object keyed by the names of params and sets, not %s", d.describe())
	}
	seen := map[string]bool{}
	var first error
	_ = d.each(func(key string, offset int) error {
		start := d.at
		if seen[key] {
			first = cmp.Or(first, d.errorf(offset, "the key %s is a duplicate", quote(key)))
		}
		seen[key] = true
		if other != nil && l.param(key) < 0 && l.set(key) < 0 && other(key, d.skip()) {
			return nil
		}
		if d.at = start; first == nil {
			first = l.readKey(d, key, offset)
		}
		if first != nil {
			d.at = start
			d.skip()
		}
		return nil
	})
	return first
}

// readKey reads the value at the cursor as a set, a param or elements of a param.
func (l *Loader) readKey(d *document, key string, offset int) error {
	if set := l.set(key); set >= 0 {
		return l.readSet(d, set)
	}
	name, index, indexed := strings.Cut(key, "[")
	param := l.param(name)
	if param < 0 {
		return d.errorf(offset, "%s", l.unknownName(name))
	}
	if !indexed {
		return l.readValue(d, param)
	}
	index, closed := strings.CutSuffix(index, "]")
	p := patch{param: param, source: l.sources, labels: []string{index}, place: func() string { return d.place(offset) }}
	sets := l.schema.Params[param].Sets
	if len(sets) > 1 {
		p.labels = strings.Split(index, ",")
	}
	if !closed || len(p.labels) != len(sets) {
		return d.errorf(offset, "%s does not fit %s", quote(key), l.signature(param))
	}
	for i, label := range p.labels {
		p.labels[i] = strings.Trim(trim(label), `"`)
	}
	var err error
	if what := func() string { return key }; l.schema.Params[param].Member != "" {
		p.member, err = d.label(what)
	} else {
		p.value, err = d.number(what)
	}
	if err == nil {
		l.patches = append(l.patches, p)
	}
	return err
}

func (d *document) number(what func() string) (float64, error) {
	start := d.at
	if d.peek() == '"' {
		if v, _ := namedNumber(d.word()); math.IsInf(v, 0) {
			return v, nil
		}
		d.at = start
	}
	if !d.isNumber() {
		return 0, d.errorf(start, "%s must be a finite number, not %s", what(), d.describe())
	}
	v, err := strconv.ParseFloat(d.skip(), 64)
	if err != nil {
		return 0, d.errorf(start, "%s is too large to be a finite number", what())
	}
	return v, nil
}

func (d *document) label(what func() string) (string, error) {
	start := d.at
	if d.peek() != '"' && !d.isNumber() {
		return "", d.errorf(start, "%s must be a label, not %s", what(), d.describe())
	}
	label := trim(d.word())
	if label == "" {
		return "", d.errorf(start, "%s is a blank label", what())
	}
	return label, nil
}

func (l *Loader) readSet(d *document, set int) error {
	name, start := l.schema.Sets[set].Name, d.at
	offsets := []int{}
	a := &axis{place: func(member int) string { return d.place(offsets[min(member, len(offsets)-1)]) }}
	if d.peek() == '[' {
		err := d.each(func(_ string, offset int) error {
			label, err := d.label(func() string { return "a member of " + name })
			if err != nil {
				return err
			}
			if _, added := a.intern(label); !added {
				return d.errorf(offset, "the label %s is a duplicate in %s", quote(label), name)
			}
			if offsets = append(offsets, offset); a.size > maxMembers {
				return d.errorf(start, "%s has more than %d members, the limit", name, maxMembers)
			}
			return nil
		})
		if err != nil {
			return err
		}
	} else if size, _ := plainNumber(d.skip()); size >= 1 && size <= maxMembers && size == float64(int(size)) {
		a.size, offsets = int(size), append(offsets, start)
	}
	if a.size == 0 {
		return d.errorf(start, "the set %s must be a list of one or more labels, or a size from 1 to %d", name, maxMembers)
	}
	l.declared = append(l.declared, declaration{set: set, source: l.sources, name: d.name, axis: a})
	return nil
}

// A valueReader gathers one param from nested arrays and objects.
type valueReader struct {
	*Loader
	doc     *document
	entry   *entry
	path    []int32
	offsets []int32 // of each value
}

func (l *Loader) readValue(d *document, param int) error {
	if l.holdsRecords(d, param) {
		return l.readRecords(d, param)
	}
	v := &valueReader{Loader: l, doc: d, entry: &entry{param: param, source: l.sources, name: d.name}}
	e := v.entry
	e.place = func(k int) string { return d.place(int(v.offsets[k])) }
	newAxis := func() *axis {
		a := &axis{}
		a.place = func(member int) string { return e.place(firstCode(a, member)) }
		return a
	}
	for range l.schema.Params[param].Sets {
		e.axes = append(e.axes, newAxis())
	}
	if l.schema.Params[param].Member != "" {
		e.members = newAxis()
	}
	if err := v.read(); err != nil {
		return err
	}
	l.entries = append(l.entries, e)
	return nil
}

// firstCode returns the first value that has the member.
func firstCode(a *axis, member int) int {
	for k, code := range a.codes {
		if int(code) == member {
			return k
		}
	}
	return 0
}

// here names the part of the param at the cursor.
func (v *valueReader) here() string {
	var labels []string
	for d, member := range v.path {
		labels = append(labels, shorten(v.entry.axes[d].label(int(member))))
	}
	return element(v.schema.Params[v.entry.param].Name, labels)
}

func (v *valueReader) read() error {
	d, depth := v.doc, len(v.path)
	if depth == len(v.entry.axes) {
		return v.readElement()
	}
	a, start, object := v.entry.axes[depth], d.at, d.peek() == '{'
	set := v.schema.Sets[v.schema.Params[v.entry.param].Sets[depth]].Name
	switch {
	case !object && d.peek() != '[':
		return d.errorf(start, "%s must be an array or an object with an entry for each member of %s, not %s; the name %s[%s] gives one value to all",
			v.here(), set, d.describe(), v.schema.Params[v.entry.param].Name, strings.Repeat(",:", len(v.entry.axes))[1:])
	case a.size > 0 && object != (a.labels != nil):
		return d.errorf(start, "%s mixes arrays and objects along %s", v.signature(v.entry.param), set)
	}
	if !object && len(v.entry.axes) == 1 {
		v.reserve()
	}
	count := 0
	v.path = append(v.path, 0)
	err := d.each(func(key string, offset int) error {
		v.path[depth] = int32(count)
		if count++; count > maxMembers {
			return d.errorf(start, "%s has more than %d members, the limit", set, maxMembers)
		}
		if key = trim(key); object && key == "" {
			return d.errorf(offset, "a label of %s is blank", set)
		} else if object {
			v.path[depth], _ = a.intern(key)
		}
		return v.read()
	})
	v.path = v.path[:depth]
	switch {
	case err != nil:
		return err
	case count == 0:
		return d.errorf(start, "%s is empty; it needs an entry for each member of %s", v.here(), set)
	case !object && a.size > 0 && count != a.size:
		return d.errorf(start, "%s has %s, but the first such array has %d", v.here(), plural(count, "value"), a.size)
	case !object:
		a.size = count
	}
	return nil
}

// reserve makes room for the flat array at the cursor.
func (v *valueReader) reserve() {
	array, _, _ := strings.Cut(v.doc.text[v.doc.at:], "]")
	count, e := min(strings.Count(array, ",")+1, maxMembers), v.entry
	v.offsets, e.axes[0].codes, e.values = make([]int32, 0, count), make([]int32, 0, count), make([]float64, 0, count)
}

func (v *valueReader) readElement() error {
	e := v.entry
	if len(v.offsets) == maxCells {
		return v.doc.errorf(v.doc.at, "%s has more than %d elements, the limit", v.signature(e.param), maxCells)
	}
	v.offsets = append(v.offsets, int32(v.doc.at))
	for d, member := range v.path {
		e.axes[d].codes = append(e.axes[d].codes, member)
	}
	if e.members == nil && v.doc.peek() == 'n' && v.format.Missing == DropMissing && len(v.path) > 0 {
		v.doc.skip()
		e.values = append(e.values, math.NaN())
		return nil
	}
	if e.members == nil {
		null := v.doc.peek() == 'n'
		value, err := v.doc.number(v.here)
		if null && len(v.path) > 0 {
			err = fmt.Errorf("%w; %s", err, missingAdvice)
		}
		e.values = append(e.values, value)
		return err
	}
	label, err := v.doc.label(v.here)
	member, _ := e.members.intern(label)
	e.members.codes = append(e.members.codes, member)
	return err
}
