package load

import (
	"cmp"
	"fmt"

	"github.com/sqgc/sqgc/runtime/model"
)

// Range covers all the values that the variable of a range takes.
type Range struct{ Low, Count int }

// Reset empties the range.
func (r *Range) Reset() { *r = Range{} }

// Cover widens the range to hold the numbers from one to another.
func (r *Range) Cover(from, to int) {
	if from > to {
		return
	}
	if r.Count > 0 {
		from, to = min(from, r.Low), max(to, r.Low+r.Count-1)
	}
	*r = Range{from, to - from + 1}
}

// restart forgets what the last load found.
func (l *Loader) restart() {
	l.Slots, l.Streams, l.Smooth, l.bytes, l.err = 0, 0, l.smooth, 0, nil
	l.Sources, l.ShownStreams = l.Sources[:0], 0
	restart := func(f *model.Function) {
		f.Convex, f.Unmet, f.Index = f.Convex || f.Unmet != "", "", f.Index[:0]
	}
	restart(&l.Objective)
	l.restartRecourse()
	for k := range l.Constraints {
		restart(&l.Constraints[k].Function)
		l.Constraints[k].Stated = 0
	}
	for k := range l.Reports {
		l.Reports[k].Index = l.Reports[k].Index[:0]
	}
}

// List adds a row to a family that does not have all combinations of its sets. Such a family starts with an empty,
// non-nil Index.
func (l *Loader) List(f *model.Family, positions ...int) error {
	if len(f.Index) >= mostElements {
		return l.Fault(f.Name, f.Line, fmt.Sprintf("has more than %d rows", mostElements/len(positions)))
	}
	for _, position := range positions {
		f.Index = append(f.Index, int32(position))
	}
	return nil
}

// Place gives a family the next slots, and returns the first. A family that is not listed row by row needs the
// ranges that stand in place of sets.
func (l *Loader) Place(f *model.Family, ranges ...Range) int {
	count := 1.0
	if f.Index != nil && len(ranges) == 0 {
		count = float64(len(f.Index) / len(f.Sets))
	} else {
		for axis := range f.Sets {
			count *= float64(l.axis(f, axis, ranges).Count)
		}
	}
	f.First, f.Count = l.take(f, count)
	if len(ranges) > 0 {
		f.Index = Resize(f.Index, f.Count*len(f.Sets))
		for row := range f.Count {
			rest := row
			for axis := len(f.Sets) - 1; axis >= 0; axis-- {
				r := l.axis(f, axis, ranges)
				f.Index[row*len(f.Sets)+axis], rest = int32(r.Low+rest%r.Count), rest/r.Count
			}
		}
	}
	return f.First
}

func (l *Loader) axis(f *model.Family, axis int, ranges []Range) Range {
	if set := f.Sets[axis]; set >= 0 {
		return Range{1, l.Sizes[set]}
	}
	for _, set := range f.Sets[:axis] {
		if set < 0 {
			ranges = ranges[1:]
		}
	}
	return ranges[0]
}

// PlaceLeft gives the left sides of a constraint that has been placed the next slots, and returns the first.
func (l *Loader) PlaceLeft(c *model.Constraint) int {
	c.Left, _ = l.take(&c.Family, float64(c.Count))
	return c.Left
}

// PlaceStated gives a posed constraint the next of its three runs of slots, and returns the first.
func (l *Loader) PlaceStated(c *model.Constraint) int {
	first, _ := l.take(&c.Family, float64(c.Count))
	c.Stated = cmp.Or(c.Stated, first)
	return first
}

func (l *Loader) take(f *model.Family, count float64) (first, taken int) {
	if total := float64(l.Slots) + count; total > mostSlots {
		l.refuse(f.Name, f.Line, fmt.Sprintf("would bring the model to %.0f values that depend on decisions; the limit is %d", total, mostSlots))
		return 0, 0
	}
	l.Slots += int(count)
	return l.Slots - int(count), int(count)
}

// PlaceStreams gives the next streams to that many draws of the given sizes, and returns the first.
func (l *Loader) PlaceStreams(name string, line, draws int, sizes ...int) int {
	first := l.Streams
	if total := float64(first) + float64(draws)*product(sizes); total > mostStreams {
		l.refuse(name, line, fmt.Sprintf("would bring a scenario to %.0f random numbers; the limit is %d", total, mostStreams))
	} else if int(total) > first {
		l.Streams, l.Sources = int(total), append(l.Sources, first)
	}
	return first
}

// PlaceShownStreams is PlaceStreams for the draws that only shown statistics make. They come after all others.
func (l *Loader) PlaceShownStreams(name string, line, draws int, sizes ...int) int {
	streams, sources := l.Streams, l.Sources
	l.Streams += l.ShownStreams
	first := l.PlaceStreams(name, line, draws, sizes...)
	l.Streams, l.ShownStreams, l.Sources = streams, l.Streams-streams, l.Sources[:len(sources)]
	return first
}

func (l *Loader) refuse(name string, line int, problem string) {
	if l.err == nil {
		l.err = l.Fault(name, line, problem)
	}
}

// Unproved records that the data fails a condition of a function's convexity.
func Unproved(f *model.Function, condition string) {
	if f.Convex {
		f.Convex, f.Unmet = false, condition
	}
}

// Finish ends a load, and reports what could not be placed.
func (l *Loader) Finish() error {
	l.Decisions = 0
	for k := range l.Variables {
		l.Decisions += l.Variables[k].Count
	}
	l.fixed = l.fixed || l.err == nil
	return l.err
}
