// Package diag holds a model's text and the messages that point into it.
package diag

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// Span is a range of byte offsets into a Source's decoded text; End is exclusive.
type Span struct{ Start, End int }

// To returns the span from the start of s to the end of last.
func (s Span) To(last Span) Span { return Span{s.Start, last.End} }

// Source is the decoded text of one file.
type Source struct {
	// Name is the file name that messages show.
	Name string
	// Content is UTF-8 with "\n" line ends and no byte-order mark. Invalid
	// bytes are kept, so that the parser can point at them.
	Content string

	lineStarts []int
}

// NewSource decodes a file saved as UTF-8 or UTF-16, with or without a
// byte-order mark, and with any kind of line end.
func NewSource(name string, raw []byte) *Source {
	text := strings.TrimPrefix(string(decodeUTF16(raw)), "\ufeff")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	starts := make([]int, 1, strings.Count(text, "\n")+1)
	for i := range len(text) {
		if text[i] == '\n' {
			starts = append(starts, i+1)
		}
	}
	return &Source{Name: name, Content: text, lineStarts: starts}
}

// decodeUTF16 returns raw unchanged unless it is UTF-16. A model starts with an
// ASCII character, so without a byte-order mark its zero byte shows the order.
func decodeUTF16(raw []byte) []byte {
	var order unicode.Endianness
	switch {
	case len(raw) < 2:
		return raw
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe}), raw[0] != 0 && raw[1] == 0:
		order = unicode.LittleEndian
	case bytes.HasPrefix(raw, []byte{0xfe, 0xff}), raw[0] == 0 && raw[1] != 0:
		order = unicode.BigEndian
	default:
		return raw
	}
	text, err := unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(raw)
	if err != nil {
		return raw
	}
	return text
}

// Text returns the text that span covers.
func (s *Source) Text(span Span) string {
	span = s.clamp(span)
	return s.Content[span.Start:span.End]
}

// Position returns where span starts. Both count from 1; columns count characters.
func (s *Source) Position(span Span) (line, column int) {
	start := s.clamp(span).Start
	line = s.Line(start)
	return line, utf8.RuneCountInString(s.Content[s.lineStarts[line-1]:start]) + 1
}

// Line returns the line, counted from 1, that holds the byte at offset.
func (s *Source) Line(offset int) int {
	line, _ := slices.BinarySearch(s.lineStarts, max(offset, 0)+1)
	return line
}

// lineSpan returns the span of a line without its line end.
func (s *Source) lineSpan(line int) Span {
	if line < len(s.lineStarts) {
		return Span{s.lineStarts[line-1], s.lineStarts[line] - 1}
	}
	return Span{s.lineStarts[line-1], len(s.Content)}
}

func (s *Source) clamp(span Span) Span {
	start := min(max(span.Start, 0), len(s.Content))
	return Span{start, min(max(span.End, start), len(s.Content))}
}

// Excerpt returns the text of span on one line and shortened, to quote in a message.
func (s *Source) Excerpt(span Span) string {
	const longest = 60
	text := s.Text(span)
	runes := []rune(strings.Join(strings.Fields(text[:min(len(text), 16*longest)]), " "))
	if len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return string(runes)
}
