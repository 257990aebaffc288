package data

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// members is a set as finally decided. Its size is 0 where nothing gives one.
type members struct {
	*axis
	name string // of the set
	from string // the source that decided it
	// folded finds labels that are spelled another way; -1 marks a key that several share.
	folded   map[string]int32
	numerals bool // some label is a whole number
	// pairedByDate says that tables without labels were matched by their columns of dates.
	pairedByDate bool
}

// isDated reports whether the members are dates. Numbers such as 2031 are so only in a set that is named for a time.
func (m *members) isDated() bool {
	return m.calendar != nil && (!m.calendar.coded || mentionsTime(m.name))
}

// find returns a label's member, or -1.
func (m *members) find(label string) int32 {
	member := m.findText(label)
	if member >= 0 || m.calendar == nil {
		return member
	}
	if date := newCalendar([]string{label}, m.calendar.stated); date != nil {
		if p := m.calendar.pair(date); !p.torn {
			return p.members[0]
		}
	}
	return -1
}

// pair finds the member of each label of an axis: by its text, and where that leaves a doubt, by the date that it means.
func (m *members) pair(a *axis) pairing {
	p := pairing{members: make([]int32, len(a.labels))}
	for i, label := range a.labels {
		if p.members[i] = m.findText(label); p.members[i] >= 0 {
			p.found++
		}
	}
	dated := m.calendar != nil && a.calendar != nil
	if p.found == a.size && (!dated || !m.calendar.opposes(a.calendar)) || m.labels == nil || a.labels == nil {
		return p
	}
	if dated {
		if p = m.calendar.pair(a.calendar); p.found > 0 || m.calendar.whole() && a.calendar.whole() {
			return p
		}
	}
	other := pairing{}
	switch unit := timeNamed(m.name); {
	case p.found == 0 && m.isDated() && m.calendar.hasYears() && !a.calendar.whole():
		other = m.calendar.pairParts(a, unit)
	case p.found == 0 && a.calendar.whole():
		other = a.calendar.pairParts(m.axis, unit).inverted(a.size)
	}
	if other.found == 0 && !a.keyed {
		other = m.pairCodes(a)
	}
	if other.found > p.found {
		return other
	}
	return p
}

// pairCodes matches labels whatever their leading zeros and the marks between their parts, which spreadsheets lose.
func (m *members) pairCodes(a *axis) pairing {
	keys := func(labels []string) []string {
		keys := make([]string, len(labels))
		for i, label := range labels {
			keys[i] = strings.Join(runs(strings.TrimSuffix(label, ".0")), " ")
		}
		return keys
	}
	// Short numbers are as likely those of the rows.
	if a.isOrdinal() && isWhole(a.labels[0]) {
		return pairing{}
	}
	p := pairKeys(keys(m.labels), keys(a.labels))
	for i, member := range p.members {
		if member >= 0 && m.labels[member] != a.labels[i] {
			p.assumed = fmt.Sprintf("labels are matched without their leading zeros and punctuation, as %s with %s", quote(a.labels[i]), quote(m.labels[member]))
			break
		}
	}
	return p
}

// findText is find for labels as text. Members with no labels go by their numbers.
func (m *members) findText(label string) int32 {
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
func (m *members) known(a *axis) int { return m.pair(a).found }

// same reports whether a has labels, and just those of the members, in any order.
func (m *members) same(a *axis) bool {
	return a == m.axis || a.labels != nil && a.size == m.size && m.known(a) == a.size
}

func (m *members) unknown(place, label string) error {
	if m.labels == nil {
		return fmt.Errorf("%s: %s is not a member of %s, whose members are numbered 1 to %d by %s; to use labels, list them in the data",
			place, quote(label), m.name, m.size, m.from)
	}
	if m.isDated() && newCalendar([]string{label}, "") != nil {
		return fmt.Errorf("%s: %s is not a member of %s, as given by %s, whose dates go from %s to %s; --missing drop keeps the dates that all files have, "+
			"and --dates says whether the day or the month comes first", place, quote(label), m.name, m.from, m.labels[0], m.labels[m.size-1])
	}
	if i := slices.IndexFunc(m.labels, func(own string) bool { return slices.Equal(runs(own), runs(label)) }); i >= 0 && allDigits(label) {
		return fmt.Errorf("%s: %s is not a member of %s, as given by %s; did you mean %s? Labels are text, so write the leading zeros alike in both",
			place, quote(label), m.name, m.from, quote(m.labels[i]))
	}
	if m.isDated() && strings.ContainsFunc(label, isDigit) {
		return fmt.Errorf("%s: %s is not a member of %s, as given by %s, whose dates go from %s to %s; write both alike, or if the dates differ, --missing drop keeps those that all files have",
			place, quote(label), m.name, m.from, m.labels[0], m.labels[m.size-1])
	}
	return fmt.Errorf("%s: %s is not a member of %s, as given by %s%s", place, quote(label), m.name, m.from, suggest(label, m.labels))
}
