package data

import (
	"fmt"
	"slices"
	"strings"
	"sync"
)

// label returns the label of row r in a column.
func (s *sheet) label(r, column int) string {
	if len(s.dateParts) > 0 && column == s.dateParts[0] {
		return s.joinedDate(r)
	}
	return asLabel(s.cell(r, column))
}

// labels reads a column of labels.
func (s *sheet) labels(column int) (*axis, error) {
	a := &axis{codes: make([]int32, len(s.rows)), unit: timeNamed(s.heading(column)), keyed: true}
	a.place = func(member int) string { return s.place(firstCode(a, member), column) }
	for r := range s.rows {
		label := s.label(r, column)
		if label == "" {
			return nil, s.errorf(r, column, "the label is blank; fill it in, or name the rows to read, as in %s", s.rangeAbove(r))
		} else if isUncalculated(label) {
			return nil, s.uncalculatedError(s.rows[r], column)
		}
		// A column that starts with distinct labels likely goes on so, and growing a large map is slow.
		if r == 1024 && a.size == r {
			a.index, a.labels = make(map[string]int32, len(s.rows)), slices.Grow(a.labels, len(s.rows)-r)
			for member, label := range a.labels {
				a.index[label] = int32(member)
			}
		}
		a.codes[r], _ = a.intern(label)
	}
	return a, nil
}

// rowLabels is labels for the only column of labels, in which none may come twice unless repeats are combined.
func (l *Loader) rowLabels(s *sheet, column int) (*axis, error) {
	a, err := s.labels(column)
	if err != nil || l.format.combinesRepeats() {
		return a, err
	}
	for r, code := range a.codes {
		if int(code) != r {
			return nil, s.errorf(r, column, "the label %s is a duplicate; it is first in row %d; %s", quote(a.labels[code]), s.rows[code].number, repeatsAdvice)
		}
	}
	return a, nil
}

const repeatsAdvice = "--repeats sum or --repeats mean combines such rows"

// isDistinct reports whether no two rows have the same labels in some columns.
func (s *sheet) isDistinct(column int, others ...int) bool {
	seen := map[string]bool{}
	for r := range s.rows {
		label := s.label(r, column)
		for _, other := range others {
			label += "\n" + s.label(r, other)
		}
		if seen[label] {
			return false
		}
		seen[label] = true
	}
	return true
}

// fillOutline repeats the labels that a pivot table shows only in the first row of their group. The innermost column
// of labels has no groups.
func (l *Loader) fillOutline(s *sheet, keys []int) {
	if len(keys) < 2 || s.records {
		return
	}
	for _, column := range keys[:len(keys)-1] {
		noted := false
		for r := 1; r < len(s.rows) && column >= 0; r++ {
			if s.cell(r, column) != "" || s.cell(r-1, column) == "" || s.cell(r, keys[len(keys)-1]) == "" {
				continue
			}
			if s.cells[s.rows[r].start+column] = s.cell(r-1, column); !noted {
				l.notef("%s: blank labels, from this one on, are read as the label above them", s.place(r, column))
				noted = true
			}
		}
	}
}

// positions returns the axis on which each row is one member. The unused columns may turn out to hold its labels.
func (l *Loader) positions(s *sheet, unused []int) *axis {
	a := &axis{size: len(s.rows), codes: make([]int32, len(s.rows)), place: at(s.name), hints: []hint{}}
	for r := range a.codes {
		a.codes[r] = int32(r)
	}
	stated := l.format.Dates
	for i, column := range s.joinDateParts(unused) {
		timed := s.holdsDates(column) || timeNamed(s.heading(column)) != noTime && (s.isText(column) || s.isSerial(column) || s.namesRowsByTime(column))
		first := s.cell(0, column)
		coded := allDigits(first) && (first != "" && first[0] == '0' && first != "0" || len(first) > 3 && !strings.HasSuffix(first, "00") || s.holdsCodes(column))
		if !timed && (i >= 16 || i > 0 && isNumber(first) && !coded) {
			continue
		}
		a.hints = append(a.hints, hint{s.heading(column), timed, sync.OnceValue(func() *axis {
			labels, _ := s.labels(column) // a column with blanks holds no labels
			if labels != nil {
				labels.keyed = false
			}
			if timed {
				labels.findDates(stated)
			}
			return labels
		})})
	}
	return a
}

// datedLabels is rowLabels for a column such as Week that may have its Year among the others. Labels that repeat are
// joined with it; otherwise they stay as they are, and only match as the whole dates.
func (l *Loader) datedLabels(s *sheet, column int, others []int) (*axis, error) {
	joined := *s
	if s.dateParts != nil || l.format.combinesRepeats() || timeNamed(s.heading(column)) == noTime {
		return l.rowLabels(s, column)
	}
	if joined.joinDateParts(append([]int{column}, others...)); !slices.Contains(joined.dateParts, column) || !joined.isDistinct(joined.dateParts[0]) {
		return l.rowLabels(s, column)
	}
	if !s.isDistinct(column) {
		s.dateParts = joined.dateParts
		return l.rowLabels(s, s.dateParts[0])
	}
	a, err := l.rowLabels(s, column)
	if dates, blank := joined.labels(joined.dateParts[0]); err == nil && blank == nil && column != joined.dateParts[0] {
		a.calendar = newCalendar(dates.labels, l.format.Dates)
	}
	return a, err
}

// joinDateParts looks for columns such as year, month and day, or date and hour. It has the first of them read as the
// whole date, and returns the columns without the others.
func (s *sheet) joinDateParts(columns []int) []int {
	var byUnit [len(timeWords)]int // the column, counted from 1
	for _, column := range slices.Backward(columns) {
		byUnit[timeNamed(s.heading(column))] = column + 1
	}
	var units []timeUnit
	switch has := func(unit timeUnit) bool { return byUnit[unit] > 0 }; {
	case s.dateParts != nil:
	case has(dates) && has(hours) && !s.isDistinct(byUnit[dates]-1):
		units = []timeUnit{dates, hours, minutes}
	case has(dates), !has(years):
	case has(months):
		units = []timeUnit{years, months, days, hours, minutes}
	case has(weeks):
		units = []timeUnit{years, weeks}
	default:
		units = []timeUnit{years, quarters}
	}
	var parts []int
	for _, unit := range units {
		if byUnit[unit] == 0 {
			break
		}
		parts = append(parts, byUnit[unit]-1)
	}
	if len(parts) < 2 {
		return columns
	}
	s.dateParts = parts
	if _, isDate := parseDate(s.joinedDate(0)); !isDate {
		s.dateParts = nil
		return columns
	}
	return without(columns, parts[1:]...)
}

func (s *sheet) joinedDate(r int) string {
	date := asWhole(s.cell(r, s.dateParts[0]))
	for i, column := range s.dateParts[1:] {
		part, unit := asWhole(s.cell(r, column)), timeNamed(s.heading(column))
		switch last := i == len(s.dateParts)-2; {
		case part == "":
		case !allDigits(part):
			date += " " + part
		case unit == hours && last:
			date += fmt.Sprintf(" %02s:00", part)
		default:
			date += fmt.Sprintf([...]string{quarters: "-Q%s", months: "-%02s", weeks: "-W%02s", days: "-%02s", hours: " %02s", minutes: ":%02s"}[unit], part)
		}
	}
	return date
}
