package parser

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"
)

const commentGap = 3

// line is one line of formatted text.
type line struct {
	indent     int
	afterBlank bool
	code       []byte
	width      int // of indent and code, before alignment
	comment    string
	// Neighbours of one family align their "=", which follows code[:equals].
	family string
	equals int
}

func (l *line) write(p piece) {
	if p.spaced && len(l.code) > 0 {
		l.code, l.width = append(l.code, ' '), l.width+1
	}
	l.code, l.width = append(l.code, p.text...), l.width+utf8.RuneCountInString(p.text)
}

// align pads each run of related neighbours so that the offsets given by at fall in one column.
func align(lines []*line, related func(a, b *line) bool, at func(*line) int) {
	column := func(l *line) int { return l.indent + utf8.RuneCount(l.code[:at(l)]) }
	for start, end := 0, 1; start < len(lines); start, end = end, end+1 {
		widest := column(lines[start])
		for ; end < len(lines) && !lines[end].afterBlank && related(lines[end-1], lines[end]); end++ {
			widest = max(widest, column(lines[end]))
		}
		if widest > lineWidth {
			continue
		}
		for _, l := range lines[start:end] {
			l.code = slices.Insert(l.code, at(l), bytes.Repeat([]byte{' '}, widest-column(l))...)
		}
	}
}

func render(lines []*line) []byte {
	hasBoth := func(l *line) bool { return len(l.code) > 0 && l.comment != "" }
	align(lines, func(a, b *line) bool { return a.family != "" && a.family == b.family }, func(l *line) int {
		if l.family == "" {
			return 0
		}
		return l.equals
	})
	align(lines, func(a, b *line) bool { return hasBoth(a) && hasBoth(b) }, func(l *line) int { return len(l.code) })
	out := []byte{}
	for _, l := range lines {
		if l.afterBlank {
			out = append(out, '\n')
		}
		out = append(append(out, strings.Repeat(" ", l.indent)...), l.code...)
		if hasBoth(l) {
			out = append(out, strings.Repeat(" ", commentGap)...)
		}
		out = append(append(out, l.comment...), '\n')
	}
	return out
}
