package data

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
)

// A calendar is the ways in which all labels of an axis can be read as dates.
type calendar struct {
	readings []dateReading
	stated   DateOrder
	coded    bool   // the labels are numbers, such as 203011, and so need not be dates
	loose    bool   // some label is a loose writtenDate
	marks    string // what parts the fields of the first label
	trend    trend
}

type dateReading struct {
	order   DateOrder // empty where none matters
	moments []moment  // by member
}

type trend int

const (
	unordered trend = iota
	forwards
	backwards
)

// newCalendar returns nil unless all labels are dates.
func newCalendar(labels []string, stated DateOrder) *calendar {
	if len(labels) == 0 {
		return nil
	}
	c := &calendar{stated: stated, marks: strings.Join(strings.FieldsFunc(labels[0], unicode.IsDigit), "")}
	if _, written := parseDate(labels[0]); written {
		c.readWritten(labels)
	} else {
		c.readCoded(labels)
	}
	if c.readings == nil {
		return nil
	}
	for _, r := range c.readings {
		if slices.IsSortedFunc(r.moments, moment.compare) {
			c.trend = forwards
		} else if c.trend != forwards && slices.IsSortedFunc(r.moments, func(a, b moment) int { return b.compare(a) }) {
			c.trend = backwards
		}
	}
	return c
}

func (c *calendar) readWritten(labels []string) {
	dmy, mdy := dateReading{order: DayFirst}, dateReading{order: MonthFirst}
	fitsDMY, fitsMDY := true, true
	for _, label := range labels {
		d, _ := parseDate(label)
		if fitsDMY, fitsMDY = fitsDMY && d.fitsDayFirst, fitsMDY && d.fitsMonthFirst; !fitsDMY && !fitsMDY {
			return
		}
		dmy.moments, mdy.moments, c.loose = append(dmy.moments, d.dayFirst), append(mdy.moments, d.monthFirst), c.loose || d.loose
	}
	switch {
	case fitsDMY && fitsMDY && slices.Equal(dmy.moments, mdy.moments):
		c.readings = []dateReading{{moments: dmy.moments}}
	case !fitsMDY, fitsDMY && c.stated == DayFirst:
		c.readings = []dateReading{dmy}
	case !fitsDMY, c.stated == MonthFirst:
		c.readings = []dateReading{mdy}
	default:
		c.readings = []dateReading{dmy, mdy}
	}
}

func (c *calendar) readCoded(labels []string) {
	c.coded, c.loose = true, true
	for _, decode := range []func(string) (moment, bool){compactDate, decimalMonth, serialDate, unixTime} {
		var r dateReading
		for _, label := range labels {
			m, ok := decode(asWhole(label))
			if !ok {
				break
			}
			r.moments = append(r.moments, m)
		}
		if len(r.moments) == len(labels) {
			c.readings = append(c.readings, r)
		}
	}
}

// open reports whether the labels leave the order of day and month open.
func (c *calendar) open() bool { return !c.coded && len(c.readings) > 1 }

// opposes reports whether the same text means one date here and another there.
func (c *calendar) opposes(other *calendar) bool {
	a, b := c.readings[0].order, other.readings[0].order
	return !c.open() && !other.open() && a != "" && b != "" && a != b
}

// findDates gives an axis its calendar. Where its values name one moment in several spellings, those become one member.
func (a *axis) findDates(stated DateOrder) {
	if a == nil || a.calendar != nil {
		return
	}
	a.calendar = newCalendar(a.labels, stated)
	c := a.calendar
	if c == nil || c.loose || c.open() || a.codes == nil {
		return
	}
	moments := c.readings[0].moments
	first, merged := make(map[moment]int32, a.size), make([]int32, a.size)
	var kept []string
	for i, m := range moments {
		m.clock, m.offset = m.clock-int64(m.offset), 0
		member, seen := first[m]
		if !seen {
			member, kept = int32(len(kept)), append(kept, a.labels[i])
			first[m] = member
		}
		merged[i] = member
	}
	if len(kept) == a.size {
		return
	}
	for k, code := range a.codes {
		a.codes[k] = merged[code]
	}
	a.labels, a.size, a.index, a.calendar = kept, len(kept), labelled(kept, "").index, newCalendar(kept, stated)
}

// A pairing has a set's member, or -1, for each label of an axis.
type pairing struct {
	members []int32
	found   int
	// assumed says how the dates were read, where that is a guess; torn, that another reading pairs them as well.
	assumed string
	torn    bool
}

// pair matches another axis's dates to these, in the reading under which most of them match.
func (c *calendar) pair(other *calendar) pairing {
	best := pairing{found: -1}
	for _, own := range c.readings {
		for _, theirs := range other.readings {
			// Two files that spell their dates alike also mean them alike.
			if c.open() && other.open() && c.marks == other.marks && own.order != theirs.order {
				continue
			}
			p := pairMoments(own.moments, theirs.moments)
			switch {
			case other.open() && (!c.open() || own.order != theirs.order):
				p.assumed = fmt.Sprintf("its dates are read as %s, since that fits best; --dates says otherwise", theirs.order)
			case c.open() && !other.open():
				p.assumed = fmt.Sprintf("the dates that it is matched with are read as %s, since that fits best; --dates says otherwise", own.order)
			}
			if p.found > best.found {
				best = p
			} else if p.found == best.found && !slices.Equal(p.members, best.members) {
				best.torn = true
			}
		}
	}
	return best
}

// pairMoments compares instants where both sides have time zones, and otherwise clocks. A month, quarter or year
// matches its first or its last day.
func pairMoments(own, theirs []moment) pairing {
	p := pairing{members: make([]int32, len(theirs))}
	zoned, span := own[0].zoned && theirs[0].zoned, max(own[0].months, theirs[0].months)
	key := func(m moment) [2]int64 {
		if zoned {
			m.clock -= int64(m.offset)
		} else if m.zoned && m.clock%secondsADay != 0 {
			p.assumed = "only one side has time zones, so the times are matched as the clock shows them"
		}
		if next := time.Unix(m.clock+secondsADay, 0).UTC(); m.months < span && next.Day() == 1 && int(next.Month()-1)%int(span) == 0 {
			m.clock, p.assumed = next.AddDate(0, -int(span), 0).Unix(), "the last day of a month, quarter or year is matched with that period"
		}
		return [2]int64{m.clock, int64(m.nanos)}
	}
	index := make(map[[2]int64]int32, len(own))
	for i, m := range own {
		if _, shared := index[key(m)]; shared {
			i = -1
		}
		index[key(m)] = int32(i)
	}
	// Months are not quarters, though some begin together.
	alike := own[0].months == theirs[0].months || min(own[0].months, theirs[0].months) == 0
	for i, m := range theirs {
		member, found := index[key(m)]
		if p.members[i] = -1; found && member >= 0 && alike {
			p.members[i] = member
			p.found++
		}
	}
	return p
}
