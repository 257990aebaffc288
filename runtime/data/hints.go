package data

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// This file keeps the rows of tables that have no column of labels from being paired wrongly.

// borrowLabels returns the labels that an axis without any stands for: those in a column of its table that is not
// named after the set, or else those in force when its source was read. It returns the axis itself if there are none.
func (r *resolver) borrowLabels(s int, e *entry, a *axis) (*axis, error) {
	m := r.sets[s]
	if m.labels == nil {
		return a, r.compareHints(s, e, a)
	}
	for _, h := range a.hints {
		if h.namesMembers(m) {
			r.notef("%s: column %s is taken as the labels of %s", e.name, quote(h.header), m.name)
			return h.axis(), nil
		}
	}
	if h := a.timeHint(); h != nil && m.isDated() && h.axis().calendar != nil {
		if h.distinct() == nil {
			return nil, fmt.Errorf("%s: column %s has a date twice; --column %s takes it as the labels of %s, and %s",
				e.name, quote(h.header), shellWord(m.name+"="+h.header), m.name, repeatsAdvice)
		}
		return h.axis(), nil
	}
	if h := a.timeHint(); h != nil && h.distinct() != nil && (m.isDated() && h.axis().isStamped() || mentionsTime(m.name) && h.axis().calendar.whole() && m.isStamped()) {
		return nil, incomparable(e, h, m)
	}
	for _, h := range a.hints {
		if err := h.checkPositions(e, m); err != nil {
			return nil, err
		}
	}
	for _, d := range slices.Backward(r.declared) {
		if d.set == s && d.source <= e.source && d.labels != nil && d.size == a.size && (e.source == d.source || m.same(d.axis)) {
			return d.axis, nil
		}
	}
	for _, u := range r.uses(s) {
		if r.schema.Sets[s].Labels == nil && u.entry.source <= e.source && u.size == a.size && m.same(u.axis) {
			return u.axis, nil
		}
	}
	if h := a.keyHint(); h != nil && a.size == m.size && m.size > 1 {
		r.notePositions(e, h, m)
	} else if r.schema.Sets[s].Labels == nil && a.size == m.size && m.size > 1 && (e.source == 0 || a.hints != nil) {
		r.notef("values from %s have no labels, so they follow the order of %s in %s: %s", e.name, m.name, m.from, list(m.labels))
	}
	return a, nil
}

// isStamped reports whether labels have numbers that do more than count the rows.
func (a *axis) isStamped() bool { return strings.ContainsFunc(a.labels[0], isDigit) && !a.isOrdinal() }

func incomparable(e *entry, h *hint, m *members) error {
	return fmt.Errorf("%s: the times in column %s, from %s, are not those of %s, from %s; write both alike, or delete the column to pair the rows by position",
		e.name, quote(h.header), quote(h.axis().labels[0]), m.from, quote(m.labels[0]))
}

// keyHint returns the first unused column that tells the rows apart by more than their numbers, or nil.
func (a *axis) keyHint() *hint {
	for i, h := range a.hints {
		if column := h.distinct(); column != nil && !column.isOrdinal() && (isWord(column.labels[0]) || allDigits(column.labels[0]) && (h.timed || len(column.labels[0]) > 2)) {
			return &a.hints[i]
		}
	}
	return nil
}

// checkPositions refuses to pair rows by position where a column has a member's label in the row of another.
func (h hint) checkPositions(e *entry, m *members) error {
	column := h.distinct()
	if column == nil || column.size != m.size || h.timed {
		return nil
	}
	p := m.pair(column)
	for row, member := range p.members {
		if label := column.labels[row]; member >= 0 && int(member) != row && (isWord(label) || len(label) > 3 && allDigits(label)) && p.found < column.size {
			return fmt.Errorf("%s: the column seems to hold the labels of %s, since %s has %s too, but %s is not there; correct the labels, or delete the column to pair the rows by position",
				column.place(row), m.name, m.from, quote(label), quote(column.labels[slices.Index(p.members, -1)]))
		}
	}
	return nil
}

func (r *resolver) notePositions(e *entry, h *hint, m *members) {
	r.notef("%s: column %s does not match the labels in %s, so the rows follow the order of %s there, and %s is taken as %s; --column %s matches by label",
		e.name, quote(h.header), m.from, m.name, quote(h.axis().labels[0]), quote(m.labels[0]), shellWord(m.name+"="+cmp.Or(h.header, "HEADING")))
}

// compareHints refuses to pair the rows of two tables by position when both seem to list the same labels in
// different orders.
func (r *resolver) compareHints(s int, e *entry, a *axis) error {
	m := r.sets[s]
	if m.axis == a {
		return nil
	}
	for _, h := range a.hints {
		column := h.distinct()
		if column != nil && m.hints == nil && m.same(column) && !slices.Equal(column.labels, m.numbers()) {
			return fmt.Errorf("%s: column %s seems to number the members of %s in another order; if so, say --column %s",
				e.name, quote(h.header), m.name, shellWord(m.name+"="+h.header))
		}
		for _, other := range m.hints {
			first := &members{axis: other.distinct(), name: m.name, from: m.from}
			if first.axis != nil && h.namesMembers(first) && (!first.same(column) || !slices.IsSorted(first.pair(column).members)) {
				return fmt.Errorf("%s: column %s and column %s of %s seem to hold labels, in different orders; to match rows by label, name both %q, or say --column %[5]s=HEADING",
					e.name, quote(h.header), quote(other.header), m.from, m.name)
			}
		}
	}
	own, theirs := a.keyHint(), m.keyHint()
	if own == nil || theirs == nil || a.size != m.size || own.timed && theirs.timed || sharesLabels(a, m.axis) {
		return nil
	}
	first := &members{axis: theirs.axis(), name: m.name, from: m.from}
	if err := own.checkPositions(e, first); err != nil || first.same(own.axis()) {
		return err
	}
	r.notePositions(e, own, first)
	return nil
}

// hintsAtMembers reports whether an unused column has the set's own labels.
func (r *resolver) hintsAtMembers(m *members, a *axis) bool {
	return m.labels != nil && slices.ContainsFunc(a.hints, func(h hint) bool { return h.namesMembers(m) })
}

func (h hint) namesMembers(m *members) bool {
	column := h.distinct()
	return column != nil && 2*m.known(column) > column.size
}

// timeHint returns the first unused column that has dates, or nil.
func (a *axis) timeHint() *hint {
	for i, h := range a.hints {
		if h.timed && h.axis() != nil {
			return &a.hints[i]
		}
	}
	return nil
}

// pairByDate maps the rows of a table without labels through the dates of the first such table over the set. It
// returns nil where there are no two columns of dates, or they are the same.
func (r *resolver) pairByDate(s int, e *entry, a *axis) ([]int32, error) {
	m, own := r.sets[s], a.timeHint()
	if own == nil || m.isDated() {
		return nil, nil
	}
	uses := r.uses(s)
	first := uses[slices.IndexFunc(uses, func(u use) bool { return u.live && u.labels == nil && u.timeHint() != nil })]
	theirs := first.timeHint()
	dates, known := own.axis(), theirs.axis()
	times := &members{axis: known, name: m.name, from: fmt.Sprintf("column %s of %s", quote(theirs.header), first.entry.name), pairedByDate: true}
	switch {
	case first.axis == a, slices.Equal(dates.labels, known.labels) && slices.Equal(dates.codes, known.codes):
		return nil, nil
	case !mentionsTime(m.name) && sharesLabels(a, first.axis):
		return nil, nil // the dates are facts about the members, such as when each was launched
	case dates.calendar != nil && known.calendar != nil, headingKey(own.header) == headingKey(theirs.header), 2*times.known(dates) > dates.size:
	case (dates.calendar != nil || known.calendar != nil) && dates.isStamped() && known.isStamped() && own.distinct() != nil && theirs.distinct() != nil:
		return nil, incomparable(e, own, times)
	default:
		r.notef("%s: rows are paired in order with those of %s, since its column %s cannot be compared with %s there",
			e.name, first.entry.name, quote(own.header), quote(theirs.header))
		return nil, nil
	}
	base, err := r.mapAxis(s, first.entry, first.axis)
	if err != nil {
		return nil, err
	}
	m.pairedByDate = true
	matched, err := r.match(times, dates)
	if err != nil {
		return nil, err
	}
	mapping, distinct := make([]int32, a.size), own.distinct() != nil && theirs.distinct() != nil
	for row, code := range dates.codes {
		switch member := matched[code]; {
		case !distinct && (a.size != first.size || member != known.codes[row]):
			return nil, fmt.Errorf("%s: the dates repeat, and differ row by row from those of %s; --column %s=HEADING takes them as labels, and %s",
				dates.place(int(code)), first.entry.name, m.name, repeatsAdvice)
		case !distinct:
			mapping[row] = base[row]
		case member < 0:
			mapping[row] = -1
		default:
			mapping[row] = base[member]
		}
	}
	r.notef("%s: rows are matched with those of %s by the dates in column %s", e.name, first.entry.name, quote(own.header))
	return mapping, nil
}

// sharesLabels reports whether two tables have the same column of names.
func sharesLabels(a, b *axis) bool {
	names := func(h hint) bool { return !h.timed && h.distinct() != nil && !isNumber(h.axis().labels[0]) }
	return slices.ContainsFunc(a.hints, func(own hint) bool {
		return names(own) && slices.ContainsFunc(b.hints, func(other hint) bool { return names(other) && slices.Equal(own.axis().labels, other.axis().labels) })
	})
}

// noteOrder warns where a set's dates do not run forwards, which matters to a model that looks back.
func (r *resolver) noteOrder(m *members) {
	dates, named := m.axis, m.isDated()
	if h := m.timeHint(); m.labels == nil && h != nil {
		dates, named = h.axis(), mentionsTime(m.name)
	} else if !named {
		return
	}
	const rule = "rows are never sorted, so a model that looks back in time needs the oldest first"
	switch c := dates.calendar; {
	case c == nil:
	case c.trend == backwards:
		r.notef("%s: the dates of %s run backwards, from %s to %s; %s", m.from, m.name, dates.labels[0], dates.labels[dates.size-1], rule)
	case c.trend == unordered && named:
		r.notef("%s: the dates of %s are not in order; %s", m.from, m.name, rule)
	}
}
