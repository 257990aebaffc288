package data

import (
	"iter"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file tells what a column holds.

// isFigure reports whether a cell is meant as a value.
func isFigure(cell string) bool {
	if isNumber(cell) {
		return true
	}
	_, named := namedNumber(cell)
	return named || isUncalculated(cell)
}

// isWord reports whether a cell is neither a value nor a gap.
func isWord(cell string) bool { return !isFigure(cell) && !isGap(cell) }

func isDate(cell string) bool {
	_, ok := parseDate(cell)
	return ok
}

// sample yields the cells of a column in rows that are spread over the sheet.
func (s *sheet) sample(column int) iter.Seq[string] {
	return func(yield func(string) bool) {
		for r := 0; r < len(s.rows) && yield(s.cell(r, column)); r += 1 + len(s.rows)/(2*sampleRows) {
		}
	}
}

func (s *sheet) mostly(column int, is func(cell string) bool) bool {
	balance := 0
	for cell := range s.sample(column) {
		if balance--; is(cell) {
			balance += 2
		}
	}
	return balance > 0
}

// isText reports whether most of a column is text, dates or codes with leading zeros.
func (s *sheet) isText(column int) bool {
	return s.mostly(column, func(cell string) bool { return isWord(cell) || allDigits(cell) && len(cell) > 1 && cell[0] == '0' })
}

// holdsRemarks reports whether a column is empty, or has words and nothing that could be meant as a value. A text such
// as "5 kg" could.
func (s *sheet) holdsRemarks(column int) bool {
	words, gaps := false, false
	for r := range s.rows {
		cell := s.cell(r, column)
		first, _ := utf8.DecodeRuneInString(cell)
		switch {
		case isGap(cell):
			gaps = gaps || cell != ""
		case isFigure(cell), !unicode.IsLetter(first) && strings.ContainsFunc(cell, isDigit) && !isDate(cell) && !namesIndex(s.heading(column)):
			return false
		default:
			words = true
		}
	}
	return len(s.rows) > 1 && (words || !gaps)
}

// wholeNumbers returns a column's numbers if all are whole and not negative, apart from the label of a margin.
func (s *sheet) wholeNumbers(column int) []float64 {
	var numbers []float64
	for r := range s.rows {
		cell := s.cell(r, column)
		if v, plain := plainNumber(asWhole(cell)); plain && v >= 0 && v == math.Trunc(v) {
			numbers = append(numbers, v)
		} else if !s.mayNameMargin(r, column) {
			return nil
		}
	}
	return numbers
}

// mayNameMargin reports whether a cell among numbers has the name of a margin, or is a word that ends the first column.
func (s *sheet) mayNameMargin(r, column int) bool {
	cell := s.cell(r, column)
	return marginNamed(cell) != noMargin || column == s.left && r > 1 && r >= len(s.rows)-2 && isWord(cell) && !strings.ContainsFunc(cell, isDigit)
}

func (s *sheet) isConstant(column int) bool {
	return !slices.ContainsFunc(s.rows, func(r row) bool { return s.cellIn(r, column) != s.cell(0, column) })
}

// namesSource reports whether a column has one whole number throughout, under a heading such as "Store" or "Branch no".
func (s *sheet) namesSource(column int) bool {
	heading := s.heading(column)
	named := slices.Contains(placeWords, headingKey(heading)) || strings.Contains(fold(heading), " ") && namesIndex(heading)
	return named && len(s.rows) > 2 && allDigits(s.cell(0, column)) && s.isConstant(column)
}

// cycles reports whether a column counts up by one, and at most starts again, as the numbers of weekdays do.
func (s *sheet) cycles(column int) bool {
	numbers := s.wholeNumbers(column)
	for i := 1; i < len(numbers); i++ {
		if numbers[i] != numbers[i-1]+1 && (numbers[i] > 1 || numbers[i-1] < 4) {
			return false
		}
	}
	return numbers != nil
}

// namesRowsByTime reports whether a column of numbers in any order is what its heading, such as "Date" or "Week", says.
// A plural is likelier a duration, and a short heading in capitals a ticker.
func (s *sheet) namesRowsByTime(column int) bool {
	heading := s.heading(column)
	unit, key := timeNamed(heading), headingKey(heading)
	if unit == noTime || strings.HasSuffix(key, "s") || s.headsLikeMember(column) {
		return false
	}
	return unit == dates && len(key) > 3 || unit < dates && s.wholeNumbers(column) != nil && s.isDistinct(column)
}

// steps returns the distances between neighbours, or nil unless the numbers only rise or only fall.
func steps(numbers []float64) []float64 {
	var steps []float64
	for i := 1; i < len(numbers); i++ {
		step := (numbers[i] - numbers[i-1]) * math.Copysign(1, numbers[1]-numbers[0])
		if steps = append(steps, step); step <= 0 {
			return nil
		}
	}
	return steps
}

// isSerial reports whether a column has whole numbers that only rise or only fall.
func (s *sheet) isSerial(column int) bool { return steps(s.wholeNumbers(column)) != nil }

func (s *sheet) countsUp(column int) bool {
	numbers := s.wholeNumbers(column)
	return len(numbers) > 1 && steps(numbers) != nil && numbers[len(numbers)-1]-numbers[0] == float64(len(numbers)-1)
}

// numbersRows reports whether a column is an index as pandas and R write one, which filtering and sorting leave with
// holes and in any order.
func (s *sheet) numbersRows(column int) bool {
	heading := s.heading(column)
	if s.headers == nil || !namesIndex(heading) || s.wholeNumbers(column) == nil || heading == "" && strings.Join(s.titles(column), "") != "" {
		return false
	}
	// These headings are as likely a member's, or left blank by mistake.
	if len(heading) == 1 && heading != "#" || heading == "" && column > s.columns()[0] || s.headsLikeMember(column) {
		return s.countsUp(column) && s.wholeNumbers(column)[0] <= 1
	}
	return s.isDistinct(column)
}

// holdsCodes reports whether a column has whole numbers under a heading such as "sku" or "store id".
func (s *sheet) holdsCodes(column int) bool {
	return len(s.heading(column)) > 1 && namesIndex(s.heading(column)) && !s.headsLikeMember(column) && s.wholeNumbers(column) != nil
}

// headsLikeMember reports whether a heading such as NO or MO is one of a row of such codes.
func (s *sheet) headsLikeMember(column int) bool {
	alike := func(other int) bool {
		return other >= s.left && len(s.heading(other)) == 2 && s.heading(other) == strings.ToUpper(s.heading(other))
	}
	return alike(column) && alike(len(s.headings)-1) && (alike(column-1) || alike(column+1))
}

// holdsDates reports whether a column has dates, as text or as numbers. Numbers need a heading that says so, or the
// steps of a calendar.
func (s *sheet) holdsDates(column int) bool {
	if len(s.dateParts) > 0 && column == s.dateParts[0] {
		return true
	}
	if !isNumber(s.cell(0, column)) {
		return s.mostly(column, isDate)
	}
	if newCalendar([]string{s.cell(0, column)}, "") == nil {
		return false
	}
	var labels []string
	for r := range min(len(s.rows), 4*sampleRows) {
		if !s.mayNameMargin(r, column) {
			labels = append(labels, s.cell(r, column))
		}
	}
	c := newCalendar(labels, "")
	if c == nil || mentionsTime(s.heading(column)) {
		return c != nil
	}
	// Few numbers of eight digits or more happen to be dates, and the values of one param are of one magnitude.
	digits, neighbour := len(asWhole(labels[0])), s.cell(0, column+1)
	if neighbour == "" && column > 0 {
		neighbour = s.cell(0, column-1)
	}
	whole, _, _ := strings.Cut(neighbour, ".")
	switch {
	case len(labels) < 2:
		return false
	case !slices.ContainsFunc(labels, isNoCompactDate) && (digits >= 8 || digits == 6 && len(labels) > 3):
		return true
	case c.trend == unordered:
		return false
	case c.readings[0].moments[0].months == 1 && !allDigits(asWhole(labels[0])):
		// A rate such as 1.2031 is a month only among its neighbours.
		moments := c.readings[0].moments
		span := moments[len(moments)-1].clock - moments[0].clock
		return span != 0 && max(span, -span) <= int64(len(moments)-1)*92*secondsADay && (len(moments) > 2 || max(span, -span) <= 31*secondsADay) && s.isDistinct(column)
	}
	return digits >= 9 && len(whole) <= digits-4 && !strings.HasSuffix(asWhole(labels[0]), "000000") && isNumber(neighbour) ||
		slices.ContainsFunc(c.readings, dateReading.ticks)
}

func isNoCompactDate(label string) bool {
	_, ok := compactDate(asWhole(label))
	return !ok
}

// ticks reports whether most steps are those of a time series: a minute, some minutes or hours, a day, a weekend, a
// week, a month, a quarter or a year. Four digits could be anything, so years must also follow each other.
func (r dateReading) ticks() bool {
	regular, steps := 0, 0
	for i := 1; i < len(r.moments); i++ {
		step := max(r.moments[i].clock-r.moments[i-1].clock, r.moments[i-1].clock-r.moments[i].clock)
		if step == 0 {
			continue // the rows of a long table
		}
		days := (step + 3600) / secondsADay
		switch steps++; {
		case step <= secondsADay && secondsADay%step == 0 && (step >= 60 || r.moments[0].zoned):
		case (step+3600)%secondsADay > 7200:
			continue
		case days <= 4, days == 7, days == 14, days >= 28 && days <= 33, days >= 89 && days <= 92, days == 365, days == 366:
		default:
			continue
		}
		regular++
	}
	return 3*regular > 2*steps || steps > 0 && r.moments[0].months == 1
}

// holdsKeys reports whether a column of numbers tells rows apart, and so has no values.
func (s *sheet) holdsKeys(column int) bool {
	return s.holdsDates(column) || s.numbersRows(column) || column == s.left && s.namesRowsByTime(column) || timeNamed(s.heading(column)) != noTime && s.holdsTimes(column) && !s.headsLikeMember(column)
}

// holdsTimes reports whether a column's numbers can be what its heading names. Under "hours" or "days", a duration is
// likelier than a time, unless they count up.
func (s *sheet) holdsTimes(column int) bool {
	numbers, key := s.wholeNumbers(column), headingKey(s.heading(column))
	if numbers == nil {
		// Times may have fractions, as 2031.25 does. A heading in capitals may be a ticker.
		for cell := range s.sample(column) {
			v, _ := plainNumber(cell)
			numbers = append(numbers, v)
		}
		return column == s.left && !strings.HasSuffix(key, "s") && steps(numbers) != nil && s.heading(column) != strings.ToUpper(s.heading(column))
	}
	if s.countsUp(column) {
		return true
	}
	limit := [...]float64{years: 2400, quarters: 4, months: 12, weeks: 53, days: 31, dates: math.Inf(1), hours: 24, minutes: 59}[timeNamed(key)]
	// Parts of a date rise, and start again.
	falls := 0
	for i := 1; i < len(numbers); i++ {
		if numbers[i] < numbers[i-1] {
			falls++
		}
	}
	return !strings.HasSuffix(key, "s") && (s.isSerial(column) || slices.Max(numbers) <= limit && 3*falls <= len(numbers))
}
