package data

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

// Format settles what a file may leave open. The zero value detects what it can, and refuses the rest.
type Format struct {
	// Encoding names the code page of files that are not Unicode, such as "windows-1251".
	Encoding string
	// Decimal is the decimal mark of tables: '.' or ','.
	Decimal byte
	// Dates settles 03/04/2031 where no date in the column does.
	Dates DateOrder
	// Missing is what happens to rows that lack a value.
	Missing MissingRule
	// Repeats is what happens to rows that repeat their labels.
	Repeats RepeatRule
	// Margins is what happens to rows and columns that are named like totals or averages.
	Margins MarginRule
	// NoHeader says that a first row of numbers holds values, in a table that is read for one param.
	NoHeader bool
}

// DateOrder says whether the day or the month comes first in a date.
type DateOrder string

// The orders of a date.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// MissingRule says what happens to rows that lack a value.
type MissingRule string

// The rules for missing values. Without one they are refused.
const (
	RefuseMissing MissingRule = "error"
	// DropMissing takes the members whose rows lack a value out of their set, in all sources alike.
	DropMissing MissingRule = "drop"
)

// RepeatRule says what happens to rows that repeat their labels.
type RepeatRule string

// The rules for repeated labels. Without one they are refused.
const (
	RefuseRepeats RepeatRule = "error"
	SumRepeats    RepeatRule = "sum"
	MeanRepeats   RepeatRule = "mean"
)

// MarginRule says what happens to rows and columns that are named like totals or averages.
type MarginRule string

// The rules for margins. Without one, their values decide.
const (
	DropMargins MarginRule = "drop"
	KeepMargins MarginRule = "keep"
)

// Check reports whether each field has a value that is known.
func (f Format) Check() error {
	if f.Decimal != 0 && f.Decimal != '.' && f.Decimal != ',' {
		return fmt.Errorf("the decimal mark is %q; it must be a point or a comma", f.Decimal)
	}
	if f.Encoding != "" {
		if _, err := htmlindex.Get(f.Encoding); err != nil {
			return fmt.Errorf("unknown encoding %s; use a name such as windows-1250, macintosh or shift_jis", quote(f.Encoding))
		}
	}
	return cmp.Or(
		checkWord("dates", f.Dates, DayFirst, MonthFirst),
		checkWord("missing", f.Missing, RefuseMissing, DropMissing),
		checkWord("repeats", f.Repeats, RefuseRepeats, SumRepeats, MeanRepeats),
		checkWord("margins", f.Margins, DropMargins, KeepMargins),
	)
}

func checkWord[Word ~string](flag string, word Word, valid ...Word) error {
	if word == "" || slices.Contains(valid, word) {
		return nil
	}
	return fmt.Errorf("--%s takes %s, not %q", flag, strings.ReplaceAll(strings.Trim(fmt.Sprint(valid), "[]"), " ", " or "), word)
}

func (f Format) combinesRepeats() bool { return f.Repeats == SumRepeats || f.Repeats == MeanRepeats }
