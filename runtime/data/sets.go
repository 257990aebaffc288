package data

import (
	"cmp"
	"fmt"
	"slices"
)

// A use is an axis of an entry that runs over some set.
type use struct {
	*axis
	entry *entry
	live  bool // no later source replaces the entry
}

func (r *resolver) uses(set int) []use {
	var uses []use
	for _, e := range r.entries {
		for d, s := range r.schema.Params[e.param].Sets {
			if s == set {
				uses = append(uses, use{e.axes[d], e, r.latest[e.param] == e})
			}
		}
	}
	return uses
}

// decideSet settles a set's members. The model decides first, then a source that lists them, then the labels of
// values, then the lengths of arrays.
func (r *resolver) decideSet(s int) error {
	set, uses := r.schema.Sets[s], r.uses(s)
	m := &members{name: set.Name, from: "the model", axis: &axis{size: set.Size, place: at("the model")}}
	if set.Labels != nil {
		m.axis = labelled(set.Labels, m.from)
	}
	r.sets[s] = m
	d := r.declaration(s, uses)
	switch {
	case d != nil && set.Labels != nil:
		if _, err := r.match(m, d.axis); err != nil {
			return err
		}
		return r.checkSize(s, d.axis)
	case set.Labels != nil:
		return nil
	case d != nil && d.labels != nil:
		*m = members{axis: d.axis, name: set.Name, from: d.name}
		return r.checkSize(s, d.axis)
	case d != nil:
		m.axis, m.from = d.axis, d.name
		if err := r.checkSize(s, d.axis); err != nil {
			return err
		}
	}
	if found := r.labelsOfValues(m, uses); found != nil {
		if m.size > 0 && found.size != m.size {
			return fmt.Errorf("%s: %s for %s (%s), but %s gives it %s",
				found.from, plural(found.size, "label"), m.name, list(found.labels), m.from, plural(m.size, "member"))
		}
		*m = *found
		return nil
	}
	positional := false
	for _, u := range uses {
		// Data goes before defaults, which are then the ones at fault if the lengths differ.
		if u.live && u.labels == nil {
			if positional = true; m.size == 0 || m.from == defaultsName {
				m.axis, m.from = u.axis, u.entry.name
			}
		}
	}
	if found := r.labelsOfReferences(m); found != nil && !positional && (m.size == 0 || m.size == found.size && !m.same(found.axis)) {
		*m = *found
	}
	return nil
}

func (r *resolver) checkSize(s int, a *axis) error {
	set := r.schema.Sets[s]
	if fixed := max(set.Size, len(set.Labels)); fixed > 0 && a.size != fixed {
		return fmt.Errorf("%s: %s has %s here, but the model fixes its size at %d", a.place(0), set.Name, plural(a.size, "member"), fixed)
	}
	return nil
}

// declaration returns the last statement of a set, unless later sources replace all the values that came with it by
// values over other members.
func (r *resolver) declaration(s int, uses []use) *declaration {
	var d *declaration
	for i := range r.declared {
		// A size does not undo the labels that it agrees with.
		if next := &r.declared[i]; next.set == s && (d == nil || next.labels != nil || next.size != d.size) {
			d = next
		}
	}
	if d == nil || r.schema.Sets[s].Field == "" {
		return d
	}
	m := &members{axis: d.axis}
	brought, differs := false, false
	for _, u := range uses {
		switch {
		case u.entry.source <= d.source && u.live:
			return d
		case u.entry.source == d.source:
			brought = true
		case u.live && r.required(u.entry.param):
			differs = differs || u.size != d.size || u.labels != nil && d.labels != nil && !m.same(u.axis)
		}
	}
	if brought && differs {
		r.notef("later data replaces the members of %s that %s gave", r.schema.Sets[s].Name, d.name)
		return nil
	}
	return d
}

// labelsOfValues returns the members that the values' own labels imply, or nil. A param that must be whole decides;
// failing one, all labels count. Labels that merely number the members of a set of known size imply nothing.
func (r *resolver) labelsOfValues(sized *members, uses []use) *members {
	var named []use
	numbers := true
	for _, u := range uses {
		if u.live && u.labels != nil {
			named = append(named, u)
			numbers = numbers && sized.size > 0 && sized.known(u.axis) == u.size
		}
	}
	if numbers {
		return nil
	}
	m := &members{name: sized.name, axis: named[0].axis, from: named[0].entry.name}
	if i := slices.IndexFunc(named, func(u use) bool { return r.required(u.entry.param) }); i >= 0 {
		m.axis, m.from = named[i].axis, named[i].entry.name
	} else {
		if references := r.labelsOfReferences(sized); references != nil && sized.size == 0 {
			named = append(named, use{axis: references.axis})
		}
		first := &members{axis: m.axis}
		m.axis = labelled(m.labels, m.from)
		for _, u := range named[1:] {
			for i, member := range first.pair(u.axis).members {
				if member < 0 {
					m.intern(u.labels[i])
				}
			}
		}
		m.findDates(r.format.Dates)
	}
	// The first source with these members sets their order, so that replacing its values moves no others.
	if i := slices.IndexFunc(uses, func(u use) bool { return m.same(u.axis) }); i >= 0 {
		return &members{name: m.name, axis: uses[i].axis, from: uses[i].entry.name}
	}
	return m
}

// labelsOfReferences returns the members that params of the set's labels name, or nil.
func (r *resolver) labelsOfReferences(set *members) *members {
	var labels []string
	from := ""
	for which, e := range r.latest {
		if e != nil && e.members != nil && r.schema.Params[which].Member == set.name {
			labels, from = append(labels, e.members.labels...), cmp.Or(from, e.name)
		}
	}
	if labels == nil {
		return nil
	}
	if !slices.ContainsFunc(labels, func(label string) bool { return !isWhole(label) }) {
		slices.SortFunc(labels, func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
	}
	return &members{name: set.name, axis: labelled(labels, from), from: from}
}
