package data

import "strconv"

// Limits on input. Each is far above real use and is checked before memory is spent.
const (
	maxFileBytes     = 1 << 30
	maxUnzippedBytes = 256 << 20
	maxCells         = 50_000_000 // of one table, and elements of one param
	maxMembers       = 10_000_000
)

// An axis is one index of the values in one source: the labels it uses, or only a size.
type axis struct {
	size   int
	labels []string // nil where members are known only by position
	index  map[string]int32
	// codes has each value's member, counted from 0.
	codes []int32
	// place tells where a member is first named.
	place func(member int) string
	// hints are a table's unused columns, which may hold the labels that the axis lacks.
	hints []hint
	// calendar is nil unless the labels are dates.
	calendar *calendar
	// unit is the part of a date that the labels' heading names. keyed says that their column is known to hold labels.
	unit  timeUnit
	keyed bool
}

type hint struct {
	header string
	timed  bool         // the column has dates, or its heading says so
	axis   func() *axis // nil if a cell is blank
}

// distinct returns the column's labels if none comes twice, or nil.
func (h hint) distinct() *axis {
	if a := h.axis(); a != nil && a.size == len(a.codes) {
		return a
	}
	return nil
}

// intern returns a label's member, adding it if it is new.
func (a *axis) intern(label string) (member int32, added bool) {
	if member, found := a.index[label]; found {
		return member, false
	}
	if a.index == nil {
		a.index = map[string]int32{}
	}
	member = int32(a.size)
	a.index[label], a.labels = member, append(a.labels, label)
	a.size++
	return member, true
}

// label names a member, by its position if need be.
func (a *axis) label(member int) string {
	if a.labels == nil {
		return strconv.Itoa(member + 1)
	}
	return a.labels[member]
}

func labelled(labels []string, place string) *axis {
	a := &axis{index: make(map[string]int32, len(labels)), place: at(place)}
	for _, label := range labels {
		a.intern(label)
	}
	return a
}

func at(place string) func(int) string { return func(int) string { return place } }

// An entry is what one source gives for one param: a list of values, each with a member on every axis.
type entry struct {
	param, source int
	name          string // of the source
	axes          []*axis
	values        []float64 // NaN for a blank that another row may fill, or that is to be dropped
	// members stands in for values where the param holds labels of a set.
	members *axis
	// positions says that the labels of members are only positions, whatever labels the set comes to have.
	positions bool
	place     func(value int) string
	// restated says that an element may be given again with the same value, as in a table with further label columns.
	restated bool
	// rows is the axis that runs down a matrix; nil for other entries.
	rows *axis
}

func (e *entry) count() int {
	if e.members != nil {
		return len(e.members.codes)
	}
	return len(e.values)
}

// A declaration is a source's own statement of a set's labels or size.
type declaration struct {
	set, source int
	name        string
	*axis
}

// A patch changes elements of a param. The label ":" stands for all members.
type patch struct {
	param, source int
	labels        []string
	value         float64
	member        string
	place         func() string
}
