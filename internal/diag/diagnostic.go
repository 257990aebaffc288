package diag

import (
	"fmt"
	"slices"
)

// Severity says whether a diagnostic stops compilation.
type Severity int

// The severities.
const (
	Error Severity = iota
	Warning
)

// String returns "error" or "warning".
func (s Severity) String() string {
	if s == Warning {
		return "warning"
	}
	return "error"
}

// Note points at a second place that explains a diagnostic.
type Note struct {
	Span    Span
	Message string
}

// Diagnostic is one error or warning.
type Diagnostic struct {
	Severity Severity
	Span     Span
	Message  string
	// Help says what would be valid.
	Help  string
	Notes []Note
	// Source is set when Span lies in another text than the model's, such as
	// the value of --method.
	Source *Source
}

// Helpf sets the way out and returns d.
func (d *Diagnostic) Helpf(format string, args ...any) *Diagnostic {
	d.Help = fmt.Sprintf(format, args...)
	return d
}

// Notef adds a note and returns d.
func (d *Diagnostic) Notef(span Span, format string, args ...any) *Diagnostic {
	d.Notes = append(d.Notes, Note{span, fmt.Sprintf(format, args...)})
	return d
}

// List gathers the diagnostics of one run. The zero value is ready for use.
type List []*Diagnostic

// Errorf adds an error and returns it, so that help and notes can be chained.
func (l *List) Errorf(span Span, format string, args ...any) *Diagnostic {
	return l.add(Error, span, fmt.Sprintf(format, args...))
}

// Warnf adds a warning and returns it, so that help and notes can be chained.
func (l *List) Warnf(span Span, format string, args ...any) *Diagnostic {
	return l.add(Warning, span, fmt.Sprintf(format, args...))
}

func (l *List) add(severity Severity, span Span, message string) *Diagnostic {
	d := &Diagnostic{Severity: severity, Span: span, Message: message}
	*l = append(*l, d)
	return d
}

// HasErrors reports whether the list holds more than warnings.
func (l List) HasErrors() bool {
	return slices.ContainsFunc(l, func(d *Diagnostic) bool { return d.Severity == Error })
}

// Sorted returns the diagnostics in the order of the text, without repeats.
// Those of another source come last.
func (l List) Sorted() List {
	rank := func(d *Diagnostic) int {
		if d.Source != nil {
			return 1<<30 + d.Span.Start
		}
		return d.Span.Start
	}
	sorted := slices.Clone(l)
	slices.SortStableFunc(sorted, func(a, b *Diagnostic) int { return rank(a) - rank(b) })
	return slices.CompactFunc(sorted, func(a, b *Diagnostic) bool {
		return a.Span == b.Span && a.Message == b.Message
	})
}
