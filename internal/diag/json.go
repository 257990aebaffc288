package diag

// maxRecords bounds the work of finding columns in a hostile one-line file.
const maxRecords = 1000

// Place is a message with its range. Lines and columns count from 1, columns
// count characters, and the end is exclusive.
type Place struct {
	File      string `json:"file"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"end_line"`
	EndColumn int    `json:"end_column"`
	Message   string `json:"message"`
}

// Record is a diagnostic in the form that editors read as JSON.
type Record struct {
	Severity string `json:"severity"`
	Place
	Help  string  `json:"help,omitempty"`
	Notes []Place `json:"notes,omitempty"`
}

// Records returns the diagnostics ready for encoding/json, in the order of the
// text. The result is never nil.
func (l List) Records(src *Source) []Record {
	sorted := l.Sorted()
	records := []Record{}
	for _, d := range sorted[:min(len(sorted), maxRecords)] {
		in := d.sourceOr(src)
		record := Record{Severity: d.Severity.String(), Place: in.place(d.Span, d.Message), Help: d.Help}
		for _, note := range d.Notes {
			record.Notes = append(record.Notes, in.place(note.Span, note.Message))
		}
		records = append(records, record)
	}
	return records
}

func (s *Source) place(span Span, message string) Place {
	p := Place{File: s.Name, Message: message}
	p.Line, p.Column = s.Position(span)
	p.EndLine, p.EndColumn = s.Position(Span{span.End, span.End})
	return p
}
