package data

import (
	"fmt"
	"strconv"
)

// members is a set as finally decided. Its size is 0 where nothing gives one.
type members struct {
	*axis
	name string // of the set
	from string // the source that decided it
	// folded finds labels that are spelled another way; -1 marks a key that several share.
	folded   map[string]int32
	numerals bool // some label is a whole number
}

// find returns a label's member, or -1. Members with no labels go by their numbers.
func (m *members) find(label string) int32 {
	if m.labels == nil {
		return m.position(label)
	}
	if member, found := m.index[label]; found {
		return member
	}
	if m.folded == nil {
		m.folded = make(map[string]int32, m.size)
		for i, label := range m.labels {
			key, member := fold(label), int32(i)
			if _, shared := m.folded[key]; shared {
				member = -1
			}
			m.folded[key], m.numerals = member, m.numerals || isWhole(label)
		}
	}
	if member, found := m.folded[fold(label)]; found {
		return member
	}
	return -1
}

// refer is find for a reference to one member, which may also be a position unless labels look like positions.
func (m *members) refer(label string) int32 {
	member := m.find(label)
	if member < 0 && !m.numerals {
		return m.position(label)
	}
	return member
}

func (m *members) position(label string) int32 {
	if n, err := strconv.Atoi(label); err == nil && isWhole(label) && n >= 1 && n <= m.size {
		return int32(n - 1)
	}
	return -1
}

func (m *members) numbers() []string {
	labels := make([]string, m.size)
	for i := range labels {
		labels[i] = m.label(i)
	}
	return labels
}

// known counts the labels of a that are members.
func (m *members) known(a *axis) int {
	count := 0
	for _, label := range a.labels {
		if m.find(label) >= 0 {
			count++
		}
	}
	return count
}

// same reports whether a has labels, and just those of the members, in any order.
func (m *members) same(a *axis) bool {
	return a == m.axis || a.labels != nil && a.size == m.size && m.known(a) == a.size
}

func (m *members) unknown(place, label string) error {
	if m.labels == nil {
		return fmt.Errorf("%s: %s is not a member of %s, whose members are numbered 1 to %d by %s; to use labels, list them in the data",
			place, quote(label), m.name, m.size, m.from)
	}
	return fmt.Errorf("%s: %s is not a member of %s, as given by %s%s", place, quote(label), m.name, m.from, suggest(label, m.labels))
}
