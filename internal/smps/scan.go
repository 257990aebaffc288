package smps

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// infinite is the size from which a bound or a side stands for none.
const infinite = 1e30

// scanner reads a file line by line. It keeps the first fault.
type scanner struct {
	name string
	rest []byte
	line int
	// heading has the fields of the present section's first line, in upper case, and fields those of the present line.
	heading, fields []string
	err             error
}

func (s *scanner) failf(format string, args ...any) {
	if s.err == nil {
		s.err = &Error{s.name, max(s.line, 1), fmt.Sprintf(format, args...)}
	}
}

// scan calls begin on each heading, which is one of sections, and read on each line of data, up to ENDATA.
func scan(f File, sections []string, begin, read func(*scanner)) *scanner {
	s := &scanner{name: f.Name, rest: f.Content}
	if text, _, err := transform.Bytes(utf.BOMOverride(transform.Nop), f.Content); err == nil {
		s.rest = text
	}
	for s.err == nil {
		if len(s.rest) == 0 {
			s.failf("the file ends without ENDATA, so it may have been cut short")
			break
		}
		text := s.nextLine()
		if s.fields = strings.FieldsFunc(text, isBlank); len(s.fields) == 0 || text[0] == '*' || s.err != nil {
			continue
		}
		word := strings.ToUpper(s.fields[0])
		// In free format a line of data may begin in the first column too, even with the word RHS.
		indented, isData := isBlank(rune(text[0])), len(s.fields) > 2 && isNumber(s.fields[2])
		switch {
		case word == "ENDATA" && len(s.fields) == 1:
			return s
		case slices.Contains(sections, word) && (!indented || s.heading == nil) && (!isData || s.heading == nil):
			s.heading = strings.Fields(strings.ToUpper(text))
			begin(s)
		case s.heading == nil || !indented && len(s.fields) == 1 && s.heading[0] != "OBJSENSE":
			s.failf("%s is not a section of this file, which may have %s", quote(s.fields[0]), strings.Join(sections, ", "))
		default:
			read(s)
		}
	}
	return s
}

func isBlank(r rune) bool { return r == ' ' || r == '\t' || r == '\f' || r == 0x1a }

// nextLine returns a line as UTF-8, taking one that is not for Latin-1.
func (s *scanner) nextLine() string {
	end := bytes.IndexAny(s.rest, "\r\n")
	if end < 0 {
		end = len(s.rest)
	}
	line := s.rest[:end]
	if bytes.HasPrefix(s.rest[end:], []byte("\r\n")) {
		end++
	}
	s.rest, s.line = s.rest[min(end+1, len(s.rest)):], s.line+1
	switch {
	case len(line) > 0 && line[0] == '*':
		return "*"
	case bytes.IndexByte(line, 0) >= 0:
		s.failf("this is not plain text; unpack the file, or save it as UTF-8")
		return ""
	case len(line) > maxLineBytes:
		s.failf("the line is longer than the limit of %d bytes", maxLineBytes)
		return ""
	case utf8.Valid(line):
		return string(line)
	}
	runes := make([]rune, len(line))
	for k, b := range line {
		runes[k] = rune(b)
	}
	return string(runes)
}

func parse(text string) (float64, error) {
	if k := strings.IndexAny(text, "dD"); k >= 0 { // Fortran's exponent
		text = text[:k] + "e" + text[k+1:]
	}
	return strconv.ParseFloat(text, 64)
}

func isNumber(text string) bool {
	_, err := parse(text)
	return err == nil
}

// limit reads a number that may be infinite.
func (s *scanner) limit(text string) float64 {
	value, err := parse(text)
	if err != nil || math.IsNaN(value) {
		s.failf("%s is not a number", quote(text))
		return 0
	}
	if math.Abs(value) >= infinite {
		return math.Inf(int(math.Copysign(1, value)))
	}
	return value
}

func (s *scanner) number(text string) float64 {
	value := s.limit(text)
	if math.IsInf(value, 0) {
		s.failf("%s stands for infinity, which only a bound or the side of an inequality may be", quote(text))
		return 0
	}
	return value
}

// has reports whether the line has one of the counts of fields, and otherwise says what it should hold.
func (s *scanner) has(form string, counts ...int) bool {
	if !slices.Contains(counts, len(s.fields)) {
		s.failf("a line of %s holds %s, but this has %d fields; a name may hold no blank", s.heading[0], form, len(s.fields))
	}
	return s.err == nil
}

// fits reports whether there is room for one more of something.
func (s *scanner) fits(count int, what string) bool {
	if count >= maxMembers {
		s.failf("there are more %s than the limit of %d", what, maxMembers)
	}
	return s.err == nil
}

// label checks a new name, which becomes a label of the data.
func (s *scanner) label(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsGraphic(r) || unicode.IsSpace(r) }) {
		s.failf("the name %s holds an invisible character", quote(name))
	}
	return name
}

func quote(text string) string {
	const longest = 40
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	return strconv.Quote(text)
}
