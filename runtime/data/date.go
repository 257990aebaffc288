package data

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A moment is what a date or a time means.
type moment struct {
	clock  int64 // seconds from 1970 on the clock as written
	nanos  int32
	offset int32 // of the clock from UTC, in seconds
	zoned  bool
	months int8 // the length of a month, quarter or year; 0 for a day or a time
}

func (m moment) compare(other moment) int {
	return time.Unix(m.clock-int64(m.offset), int64(m.nanos)).Compare(time.Unix(other.clock-int64(other.offset), int64(other.nanos)))
}

const (
	secondsADay         = 24 * 60 * 60
	firstYear, lastYear = 1600, 2400
)

// day returns the start of a day, if the calendar has it.
func day(year, month, day int) (moment, bool) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return moment{clock: t.Unix()}, year >= firstYear && year <= lastYear && int(t.Month()) == month && t.Day() == day
}

func period(year, month int, months int8) (moment, bool) {
	m, ok := day(year, month, 1)
	m.months = months
	return m, ok
}

// A writtenDate is a date as text, which may leave open whether its day or its month comes first.
type writtenDate struct {
	dayFirst, monthFirst moment
	// fits says which of the two are dates.
	fitsDayFirst, fitsMonthFirst bool
	// loose marks what may be no date at all, such as 1.2.10, or more than its start, such as a span.
	loose bool
}

var clockPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:^|[ t_,]|\b)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap]\.?m\b\.?|uhr)? ?(z\b|utc|gmt|bst|[cemp][sd]t|[cew]es?t)? ?(?:([+-])(\d\d):?(\d\d)?)?`)
})

// zoneHours has the offsets of the zones that clockPattern names, but for those of UTC itself.
func zoneHours(zone string) int {
	return map[string]int{
		"bst": 1, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
		"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8,
	}[zone]
}

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits) // what is left out counts as 0
	return n
}

// cutClock takes the time of day and its zone out of a text in lower case.
func cutClock(text string) (rest string, clock moment, ok bool) {
	if len(text) >= 15 && text[8] == 't' && allDigits(text[:8]) && allDigits(text[9:15]) {
		text = text[:11] + ":" + text[11:13] + ":" + text[13:] // the basic format of ISO 8601
	}
	if !strings.Contains(text, ":") {
		return text, clock, true
	}
	at := clockPattern().FindStringSubmatchIndex(text)
	if at == nil {
		return "", clock, false
	}
	part := func(n int) string { return text[max(at[2*n], 0):max(at[2*n+1], 0)] }
	hour, minute, second := atoi(part(1)), atoi(part(2)), atoi(part(3))
	if half := part(5); half != "" && half != "uhr" {
		if hour %= 12; half[0] == 'p' {
			hour += 12
		}
	}
	clock.clock, clock.nanos = int64(hour*3600+minute*60+second), int32(atoi((part(4) + "000000000")[:9]))
	if clock.zoned = part(6)+part(7) != ""; part(7) != "" {
		clock.offset = int32(atoi(part(7)+"1") * (atoi(part(8))*3600 + atoi(part(9))*60))
	} else if clock.zoned {
		clock.offset = int32(zoneHours(part(6)) * 3600)
	}
	return text[:at[0]] + " " + text[at[1]:], clock, clock.clock <= secondsADay && minute < 60 && second <= 60
}

// parseDate reads a date, a time, a week, a month or a quarter as text. A span stands for its start.
func parseDate(text string) (d writtenDate, ok bool) {
	if len(text) > 80 || !strings.ContainsFunc(text, unicode.IsDigit) || allDigits(text) {
		return d, false
	}
	if len(text) >= len(time.DateOnly) && len(text) <= len(time.DateTime) && text[4] == '-' {
		// This only saves time, on the commonest spellings.
		if t, err := time.Parse(time.DateTime[:len(text)], text); err == nil && t.Year() >= firstYear && t.Year() <= lastYear {
			m := moment{clock: t.Unix()}
			return writtenDate{m, m, true, true, false}, true
		}
	}
	text = strings.ToLower(norm.NFKC.String(text))
	if d, ok = parseMoment(text); ok {
		return d, true
	}
	for _, dash := range []string{" - ", " – ", " to ", "/"} {
		if start, end, found := strings.Cut(text, dash); found {
			if _, ends := parseMoment(end); ends {
				d, ok = parseMoment(start)
				d.loose = true
				return d, ok
			}
		}
	}
	return d, false
}

func parseMoment(text string) (d writtenDate, ok bool) {
	rest, clock, ok := cutClock(text)
	if !ok {
		return d, false
	}
	numbers, word, ok := dateFields(rest)
	switch {
	case !ok, len(numbers) == 0 && (word != "" || rest == text):
		return d, false
	case len(numbers) == 0:
		d = writtenDate{fitsDayFirst: true, fitsMonthFirst: true, loose: true}
	case isDayAndMonth(strings.TrimSpace(strings.TrimLeftFunc(rest, func(r rune) bool { return !isDigit(r) }))) && word == "":
		m, ok := day(firstYear, atoi(numbers[1]), atoi(numbers[0]))
		d = writtenDate{m, m, ok, ok, true}
	case len(numbers) == 1 && len(numbers[0]) == 2 && (rest == word+"-"+numbers[0] || strings.HasSuffix(rest, "'"+numbers[0])):
		d = assembleDate([]string{strconv.Itoa(fullYear(numbers[0]))}, word, false) // as in Jan-31
	default:
		d = assembleDate(numbers, word, rest != text)
	}
	for _, m := range []*moment{&d.dayFirst, &d.monthFirst} {
		m.clock, m.nanos, m.offset, m.zoned = m.clock+clock.clock, clock.nanos, clock.offset, clock.zoned
	}
	return d, d.fitsDayFirst || d.fitsMonthFirst
}

// isDayAndMonth recognises a date without a year by its last point, as in "14.03.".
func isDayAndMonth(text string) bool {
	if len(text) > len("14. 03.") || !strings.HasSuffix(text, ".") {
		return false
	}
	day, month, _ := strings.Cut(text[:len(text)-1], ".")
	month = strings.TrimSpace(month)
	return allDigits(day+month) && atoi(day) >= 1 && atoi(day) <= 31 && atoi(month) >= 1 && atoi(month) <= 12
}

// dateFields returns a date's numbers, and its one word that is no weekday or filler.
func dateFields(text string) (numbers []string, word string, ok bool) {
	if _, plain := plainNumber(strings.Replace(text, ",", ".", 1)); plain {
		return nil, "", false
	}
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimLeft(text, " -/.,_'") {
		end := len(text) - len(strings.TrimLeftFunc(text, isDigit))
		if end > 0 {
			numbers, text = append(numbers, text[:end]), text[end:]
			continue
		}
		end = len(text) - len(strings.TrimLeftFunc(text, unicode.IsLetter))
		switch next := text[:end]; {
		case end == 0:
			return nil, "", false
		case len(numbers) > 0 && slices.Contains(dateFillers, next), isWeekday(next):
		case word != "":
			return nil, "", false
		default:
			word = next
		}
		text = text[end:]
	}
	return numbers, word, len(numbers) <= 3
}

// assembleDate makes a date of its fields. Without a year it lies in the first, a leap year.
func assembleDate(numbers []string, word string, timed bool) (d writtenDate) {
	certain := func(m moment, ok bool) writtenDate { return writtenDate{m, m, ok, ok, d.loose} }
	year, month := 0, monthNamed(word)
	long := slices.IndexFunc(numbers, func(n string) bool { return len(n) == 4 })
	switch last := len(numbers) - 1; {
	case last == 0 && len(numbers[0]) == 8 && timed && word == "":
		return certain(compactDate(numbers[0]))
	case long >= 0:
		year, numbers = atoi(numbers[long]), slices.Delete(numbers, long, long+1)
	case len(numbers[last]) == 2 && (last == 2 || last == 1 && (month > 0 || word == "q")):
		year, numbers, d.loose = fullYear(numbers[last]), numbers[:last], month == 0
	case last == 0 && month > 0:
		d.loose = true
		return certain(day(firstYear, month, atoi(numbers[0])))
	}
	if slices.ContainsFunc(numbers, func(n string) bool { return len(n) > 2 }) {
		return d
	}
	numbers = append(numbers, "", "")
	a, b, count := atoi(numbers[0]), atoi(numbers[1]), len(numbers)-2
	switch {
	case month > 0 && count == 0:
		return certain(period(year, month, 1))
	case month > 0 && count == 1:
		return certain(day(year, month, a))
	case count == 1 && (word == "" || word == "m"):
		return certain(period(year, a, 1))
	case count == 1 && word == "q":
		return certain(period(year, 3*a-2, 3))
	case count == 1 && slices.Contains([]string{"w", "wk", "week", "kw"}, word) && a >= 1 && a <= 53:
		// The fourth of January lies in the first week of ISO 8601.
		m, ok := day(year, 1, 4)
		m.clock += int64(7*(a-1)-(int(time.Unix(m.clock, 0).UTC().Weekday())+6)%7) * secondsADay
		return certain(m, ok)
	case count == 2 && word == "" && long == 0:
		return certain(day(year, a, b))
	case count == 2 && word == "":
		d.dayFirst, d.fitsDayFirst = day(year, b, a)
		d.monthFirst, d.fitsMonthFirst = day(year, a, b)
	}
	return d
}

// fullYear reads two digits as POSIX has it: from 1969 to 2068.
func fullYear(digits string) int { return 1969 + (atoi(digits)+31)%100 }

// compactDate reads 2031, 203101 or 20310102, and the last also with hours, minutes and seconds.
func compactDate(digits string) (moment, bool) {
	if !allDigits(digits) || len(digits) < 4 || len(digits) > 14 || len(digits)%2 != 0 || digits < "18" || digits >= "22" {
		return moment{}, false
	}
	field := func(at int) int { return atoi(digits[min(at, len(digits)):min(at+2, len(digits))]) }
	switch year := atoi(digits[:4]); len(digits) {
	case 4:
		return period(year, 1, 12)
	case 6:
		return period(year, field(4), 1)
	default:
		m, ok := day(year, field(4), field(6))
		m.clock += int64(field(8)*3600 + field(10)*60 + field(12))
		return m, ok && field(8) <= 24 && field(10) < 60 && field(12) < 60
	}
}

// decimalMonth reads a month that looks like a number: 11.2031 or 2031.11.
func decimalMonth(text string) (moment, bool) {
	month, year, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	if len(month) == 4 && len(year) == 2 {
		month, year = year, month
	}
	m, ok := period(atoi(year), atoi(month), 1)
	return m, ok && allDigits(year+month) && len(month) <= 2 && len(year) == 4 && year >= "19" && year < "21"
}

// serialDate reads a spreadsheet's count of days, between the years 1954 and 2119.
func serialDate(text string) (moment, bool) {
	const unixEpoch = 25569
	days, ok := plainNumber(strings.Replace(text, ",", ".", 1))
	return moment{clock: int64((days-unixEpoch)*secondsADay + 0.5)}, ok && days >= 20_000 && days < 80_000
}

// unixTime reads seconds from 1970, or thousandths, millionths or billionths of them, between the years 1973 and 2103.
func unixTime(digits string) (moment, bool) {
	count, err := strconv.ParseInt(digits, 10, 64)
	for unit := int64(1); err == nil && unit <= 1e9; unit *= 1000 {
		if seconds := count / unit; seconds >= 1e8 && seconds < 42e8 {
			return moment{clock: seconds, nanos: int32(count % unit * (1e9 / unit)), zoned: true}, true
		}
	}
	return moment{}, false
}
