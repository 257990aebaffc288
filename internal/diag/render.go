package diag

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

const (
	maxRendered = 50  // diagnostics shown in full
	maxExcerpt  = 140 // characters shown of one line
	excerptLead = 60  // of which before the caret, when the line is cut
)

// Render returns the diagnostics as people read them: "file:line:col: message",
// the source line with a caret, any notes, and a "help:" line.
func (l List) Render(src *Source) string {
	var b strings.Builder
	sorted := l.Sorted()
	for i, d := range sorted {
		if i > 0 {
			b.WriteByte('\n')
		}
		if i == maxRendered {
			fmt.Fprintf(&b, "%s: %d more messages are not shown\n", src.Name, len(sorted)-i)
			break
		}
		d.render(&b, d.sourceOr(src))
	}
	return b.String()
}

func (d *Diagnostic) sourceOr(model *Source) *Source {
	if d.Source != nil {
		return d.Source
	}
	return model
}

func (d *Diagnostic) render(b *strings.Builder, src *Source) {
	prefix := ""
	if d.Severity == Warning {
		prefix = "warning: "
	}
	src.writePlace(b, d.Span, prefix+d.Message, "^")
	for _, note := range d.Notes {
		src.writePlace(b, note.Span, "note: "+note.Message, "-")
	}
	if d.Help != "" {
		fmt.Fprintf(b, "help: %s\n", printable(d.Help))
	}
}

// writePlace writes a message and under it the first line of span, underlined.
func (s *Source) writePlace(b *strings.Builder, span Span, message, mark string) {
	span = s.clamp(span)
	line, column := s.Position(span)
	whole := s.lineSpan(line)
	end := min(span.End, whole.End)
	// A line may be megabytes long, so only what could be shown is decoded.
	const reach = (maxExcerpt + 2) * utf8.UTFMax
	before := []rune(printable(s.Content[max(whole.Start, span.Start-reach):span.Start]))
	marked := []rune(printable(s.Content[span.Start:min(end, span.Start+reach)]))
	after := []rune(printable(s.Content[end:min(whole.End, end+reach)]))
	if len(before)+len(marked)+len(after) > maxExcerpt && len(before) > excerptLead {
		before = append([]rune("..."), before[len(before)-excerptLead:]...)
	}
	room := maxExcerpt - len(before)
	if len(marked) > room {
		marked, after = marked[:room], []rune("...")
	} else if room -= len(marked); len(after) > room {
		after = append(after[:room], []rune("...")...)
	}
	excerpt := fmt.Sprintf("%4d | %s%s%s", line, string(before), string(marked), string(after))
	fmt.Fprintf(b, "%s:%d:%d: %s\n%s\n", s.Name, line, column, printable(message), strings.TrimRight(excerpt, " "))
	gutter := strings.Repeat(" ", strings.IndexByte(excerpt, '|'))
	fmt.Fprintf(b, "%s| %s%s\n", gutter, strings.Repeat(" ", cells(before)), strings.Repeat(mark, max(cells(marked), 1)))
}

// printable keeps a file's control characters away from the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// cells returns how many terminal columns text fills.
func cells(text []rune) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
