package data

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// plainNumber reads a finite number as programs write it.
func plainNumber(s string) (float64, bool) {
	for i := range len(s) {
		if c := s[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

// A numeral is a number as people write it, apart from what its points and commas mean.
type numeral struct {
	digits   string // with points, commas and group marks
	exponent int
	negative bool
	whole    bool // a dash stands for the cents, so every mark parts thousands
	currency string
}

const currencyCodes = "USD EUR GBP CHF JPY CNY INR CAD AUD NZD SEK NOK DKK PLN CZK HUF BRL MXN ZAR R$ US$ A$ C$ kr. kr Kr. Kr zł Kč Fr. Fr SFr. Rs. Rs Ft lei руб. руб 円 元"

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

// splitNumeral takes signs, currency, percent and exponent off a cell.
func splitNumeral(cell string) (n numeral, ok bool) {
	cell = width.Fold.String(cell)
	first, last := strings.IndexFunc(cell, isDigit), strings.LastIndexFunc(cell, isDigit)+1
	if first < 0 {
		return n, false
	}
	if first > 0 && (cell[first-1] == '.' || cell[first-1] == ',') && (first == 1 || !unicode.IsLetter(rune(cell[first-2]))) {
		first--
	}
	n.digits = cell[first:last]
	if e := strings.IndexAny(n.digits, "eE"); e >= 0 {
		exponent, err := strconv.ParseInt(strings.Replace(n.digits[e+1:], "−", "-", 1), 10, 16)
		if err != nil {
			return n, false
		}
		n.digits, n.exponent = n.digits[:e], int(exponent)
	}
	if first == 0 && last == len(cell) {
		return n, true
	}
	if isDayAndMonth(cell) {
		return n, false
	}
	before, after := strings.TrimPrefix(cell[:first], "'"), cell[last:]
	if after != "" && strings.Contains(".,:/", after[:1]) {
		rest := strings.TrimLeft(after[1:], " ")
		// In 400.-, 400,– and 400:- the dash is no sign.
		if bare := strings.TrimLeft(rest, "-−–—="); bare != rest {
			n.whole, after = true, bare
		}
	}
	after = strings.TrimPrefix(after, ".")
	signs := 0
	if strings.Contains(before, "(") && strings.Contains(after, ")") {
		before, after = strings.Replace(before, "(", "", 1), strings.Replace(after, ")", "", 1)
		n.negative, signs = true, 1
	}
	unit := strings.Map(func(r rune) rune {
		switch {
		case r == '-' || r == '−' || r == '–':
			n.negative, signs = true, signs+1
		case r == '+':
			signs++
		case !unicode.IsSpace(r) && !unicode.Is(unicode.Cf, r):
			return r
		}
		return -1
	}, before+after)
	switch symbols := []rune(unit); {
	case unit == "":
	case unit == "%":
		n.exponent -= 2
	case len(symbols) == 1 && unicode.Is(unicode.Sc, symbols[0]) && unit != "¢", slices.Contains(strings.Fields(currencyCodes), unit):
		n.currency = unit
	default:
		return n, false
	}
	// Fr. -.50 and -,50 € may be half a franc or euro, or a debt.
	if n.currency != "" && strings.TrimRight(before, "-–") != before && (n.digits[0] == ',' || n.digits[0] == '.' && strings.Contains(n.currency, "F")) {
		return n, false
	}
	// A plus behind a number, as in "65+", is no sign.
	return n, signs <= 1 && !strings.Contains(after, "+")
}

// value reads the numeral with the given decimal mark. Other marks must part the whole digits into thousands.
func (n numeral) value(decimal byte) (float64, bool) {
	whole, fraction, _ := strings.Cut(n.digits, string(decimal))
	if n.whole {
		whole, fraction = n.digits, ""
	}
	if !allDigits(whole) {
		var ok bool
		if whole, ok = ungroup(whole); !ok {
			return 0, false
		}
	}
	if !allDigits(fraction) {
		return 0, false
	}
	text := whole + "." + fraction
	if n.exponent != 0 {
		text += "e" + strconv.Itoa(n.exponent)
	}
	v, err := strconv.ParseFloat(text, 64)
	if n.negative {
		v = -v
	}
	return v, err == nil
}

// ungroup takes the marks out of 1,234,567 or, as written in India, 12,34,567.
func ungroup(whole string) (string, bool) {
	mark := []rune(strings.TrimLeftFunc(whole, isDigit))[0]
	if !strings.ContainsRune(".,'’ \u00a0\u202f\u2009", mark) {
		return "", false
	}
	groups := strings.Split(whole, string(mark))
	last := len(groups) - 1
	ok := len(groups[0]) >= 1 && len(groups[0]) <= 3 && groups[0][0] != '0' && len(groups[last]) == 3
	for _, group := range groups[1:last] {
		ok = ok && len(group) == len(groups[1]) && (len(group) == 3 || len(group) == 2 && mark == ',')
	}
	digits := strings.Join(groups, "")
	return digits, ok && allDigits(digits)
}

// readings returns a cell's value with a decimal point and with a decimal comma.
func readings(cell string) (point, comma reading) {
	n, ok := splitNumeral(cell)
	if ok {
		point.value, point.ok = n.value('.')
		comma.value, comma.ok = n.value(',')
	}
	return point, comma
}

type reading struct {
	value float64
	ok    bool
}

// namedNumber reads the words that stand for numbers.
func namedNumber(cell string) (float64, bool) {
	if len(cell) > len("−infinity") {
		return 0, false
	}
	switch strings.Replace(strings.TrimPrefix(strings.ToLower(cell), "+"), "−", "-", 1) {
	case "true":
		return 1, true
	case "false":
		return 0, true
	case "inf", "infinity", "∞":
		return math.Inf(1), true
	case "-inf", "-infinity", "-∞":
		return math.Inf(-1), true
	}
	return 0, false
}

// asWhole takes off what a program that keeps only floats adds to a whole number, as in 2031.0 or 2.031E+03.
func asWhole(cell string) string {
	if !strings.ContainsAny(cell, ".,") {
		return cell
	}
	if v, plain := plainNumber(strings.Replace(cell, ",", ".", 1)); plain && v == math.Trunc(v) && math.Abs(v) < 1e19 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return cell
}

func isNumber(cell string) bool {
	if _, plain := plainNumber(cell); plain {
		return true
	}
	point, comma := readings(cell)
	return point.ok || comma.ok
}
