package data

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// This file matches labels that show only a part of a date, or one that cannot be read alone, such as 14.03, 310314 or
// week 12. The full dates on the other side are written in each likely layout, and the one that fits most is taken.

// A layout is one way to write a date as numbers. One with a single short number needs a heading or a word that names its unit.
type layout struct {
	name  string
	unit  timeUnit
	order DateOrder
	write func(time.Time) string
}

func layouts() []layout {
	as := func(name, format string, unit timeUnit, order DateOrder) layout {
		return layout{name, unit, order, func(t time.Time) string { return t.Format(format) }}
	}
	week := func(name, format string, unit timeUnit, century int) layout {
		return layout{name, unit, "", func(t time.Time) string { year, week := t.ISOWeek(); return fmt.Sprintf(format, year%century, week) }}
	}
	return []layout{
		as("day and month", "2 1", noTime, DayFirst), as("month and day", "1 2", noTime, MonthFirst),
		as("year, month and day", "060102", noTime, ""), as("year, month and day", "06 1 2", noTime, ""), as("year, month and day", "2006 1 2", noTime, ""),
		as("day, month and year", "020106", noTime, DayFirst), as("day, month and year", "02012006", noTime, DayFirst), as("day, month and year", "2 1 2006", noTime, DayFirst),
		as("month, day and year", "010206", noTime, MonthFirst), as("month, day and year", "01022006", noTime, MonthFirst), as("month, day and year", "1 2 2006", noTime, MonthFirst),
		as("year and month", "0601", noTime, ""), as("year and month", "2006 1", noTime, ""), as("month and year", "1 06", noTime, ""), as("month and year", "012006", noTime, ""),
		as("day and month", "0201", dates, DayFirst), as("month and day", "0102", dates, MonthFirst),
		week("year and week", "%d%02d", noTime, 10000), week("year and week", "%d%02d", weeks, 100), week("year and week", "%d %d", weeks, 10000),
		week("year and week", "%d %d", weeks, 100), week("week and year", "%[2]d %[1]d", weeks, 10000), week("weeks of the year", "%[2]d", weeks, 1),
		as("years", "2006", years, ""), as("years", "06", years, ""), as("months", "1", months, ""), as("days of the month", "2", days, ""), as("hours", "15", hours, ""),
		{"quarters", quarters, "", func(t time.Time) string { return strconv.Itoa(int(t.Month()+2) / 3) }},
		as("weekdays", "Monday", noTime, ""),
	}
}

// dateNumbers returns a label's numbers without leading zeros, with a month's name as its number, and the unit that a
// word of it names. A weekday alone is returned in English.
func dateNumbers(label string) (numbers string, unit timeUnit) {
	var fields []string
	weekday := ""
	for _, run := range runs(label) {
		switch month := monthNamed(run); {
		case allDigits(run):
			fields = append(fields, run)
		case month > 0:
			fields, unit = append(fields, strconv.Itoa(month)), months
		case isWeekday(run):
			weekday = weekdayNamed(run).String()
		default:
			unit = max(unit, unitMarked(run))
		}
	}
	if fields == nil {
		return weekday, noTime
	}
	return strings.Join(fields, " "), unit
}

// runs cuts a label into its words in lower case and its numbers without leading zeros.
func runs(label string) (found []string) {
	for text := fold(label); text != ""; {
		text = strings.TrimLeftFunc(text, func(r rune) bool { return !isDigit(r) && !unicode.IsLetter(r) })
		rest := strings.TrimLeftFunc(text, unicode.IsLetter)
		if rest == text {
			rest = strings.TrimLeftFunc(text, isDigit)
		}
		if run := text[:len(text)-len(rest)]; run != "" {
			found = append(found, strings.TrimLeft(run[:len(run)-1], "0")+run[len(run)-1:])
		}
		text = rest
	}
	return found
}

// pairParts matches the labels of an axis to these dates. The unit is that of the set's name.
func (c *calendar) pairParts(a *axis, unit timeUnit) pairing {
	best, keys := pairing{}, make([]string, a.size)
	for i, label := range a.labels {
		keys[i], _ = dateNumbers(label)
		if i == 0 && (keys[0] == "" || strings.Count(keys[0], " ") > 2) {
			return best
		}
	}
	if _, marked := dateNumbers(a.labels[0]); marked != noTime {
		unit = marked
	} else if a.unit != noTime || !a.keyed {
		unit = a.unit
	}
	for _, l := range layouts() {
		if l.unit != noTime && l.unit != unit || c.stated != "" && l.order != "" && l.order != c.stated && !strings.ContainsFunc(a.labels[0], unicode.IsLetter) {
			continue
		}
		for _, reading := range c.readings {
			p := l.pair(reading.moments, keys)
			if p.found > best.found {
				best = p
				best.assumed = fmt.Sprintf("labels such as %s are read as %s, and so matched with the dates", quote(a.labels[0]), l.name)
			} else if p.found > 0 && p.found == best.found && !slices.Equal(p.members, best.members) {
				best.torn = true
			}
		}
	}
	// Rows that are merely numbered from 1 may meet some days or weeks by chance.
	if best.found < a.size && a.isOrdinal() {
		return pairing{}
	}
	return best
}

func (l layout) pair(moments []moment, keys []string) pairing {
	key := func(m moment) string { numbers, _ := dateNumbers(l.write(time.Unix(m.clock, 0).UTC())); return numbers }
	if strings.Count(key(moments[0]), " ") != strings.Count(keys[0], " ") {
		return pairing{}
	}
	own := make([]string, len(moments))
	for i, m := range moments {
		own[i] = key(m)
	}
	return pairKeys(own, keys)
}

// pairKeys pairs the keys that each side has just once.
func pairKeys(own, theirs []string) pairing {
	places := func(keys []string) map[string]int32 {
		index := make(map[string]int32, len(keys))
		for i, key := range keys {
			if _, shared := index[key]; shared || key == "" {
				i = -1
			}
			index[key] = int32(i)
		}
		return index
	}
	p, ours, others := pairing{members: slices.Repeat([]int32{-1}, len(theirs))}, places(own), places(theirs)
	for i, key := range theirs {
		if member, found := ours[key]; found && member >= 0 && others[key] >= 0 {
			p.members[i] = member
			p.found++
		}
	}
	return p
}

// inverted is the pairing as the other side, which has so many labels, sees it.
func (p pairing) inverted(size int) pairing {
	members := slices.Repeat([]int32{-1}, size)
	for i, member := range p.members {
		if member >= 0 {
			members[member] = int32(i)
		}
	}
	p.members = members
	return p
}

// isOrdinal reports whether the labels count their rows from 0 or 1, as in "day 1", "day 2".
func (a *axis) isOrdinal() bool {
	first := 0
	for i, label := range a.labels {
		digits := strings.TrimFunc(label, func(r rune) bool { return !isDigit(r) })
		if i == 0 {
			first = atoi(digits)
		}
		if digits == "" || !allDigits(digits) || first > 1 || atoi(digits) != first+i {
			return false
		}
	}
	return true
}

// whole reports whether the dates say all that a match needs: they are no mere numbers, and have their years.
func (c *calendar) whole() bool { return c != nil && !c.coded && c.hasYears() }

func (c *calendar) hasYears() bool {
	clock := c.readings[0].moments[0].clock
	return time.Unix(clock, 0).UTC().Year() != firstYear && (!c.loose || clock < 0 || clock > secondsADay)
}

// namesPeriod reports whether a label shows by itself that it is a time: a date, a month, a weekday, or a number with
// a word for its unit, as in "FY21" and "week 3". With years, one that has a year counts too, as in "2021/22" and "X2021".
func namesPeriod(label string, years bool) bool {
	words := runs(label)
	numbers, unit := dateNumbers(label)
	switch {
	case isDate(label), len(label) >= 6 && len(words) == 1 && !isNoCompactDate(label):
		return true
	case numbers == "" || len(words) > 4:
		return false
	case len(words) == 1 && !allDigits(words[0]), len(words) > 1 && unit != noTime && strings.ContainsFunc(label, isDigit):
		return true
	}
	isYear := func(word string) bool { return len(word) == 4 && allDigits(word) && word >= "1900" && word <= "2100" }
	return (years || strings.Contains(numbers, " ")) && slices.ContainsFunc(words, isYear) ||
		years && len(words) == 2 && len(label) == 5 && allDigits(words[0]) && atoi(words[1]) == atoi(words[0])+1
}
