// Package load helps generated solvers to read and check their data, and to lay out their slots.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
package load

import (
	"fmt"
	"reflect"
	"strconv"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
)

// Loader holds one model's data, and the layout that follows from it.
// It allocates nothing when it reads data of the same sizes again.
type Loader struct {
	model.Layout

	sets     []set
	params   []param
	defaults reflect.Value
	smooth   bool
	// fixed says that a load has finished, after which the sizes may not change.
	fixed bool

	bytes   float64
	err     error
	seen    map[string]int
	buffer  []float64
	factors map[int]*sample.Factor
}

// Declaration is what a loader needs to know of a set or a param beyond the schema.
type Declaration struct {
	Line int
	// Formula says that the model works out the values that are not given.
	Formula bool
	// Unlimited admits infinite values.
	Unlimited bool
}

// New returns a loader for a layout that has its names and shapes but no slots. The defaults have the model's tables.
func New(layout model.Layout, defaults model.Inputs, sets, params []Declaration) *Loader {
	schema := defaults.Schema()
	l := &Loader{Layout: layout, defaults: reflect.ValueOf(defaults).Elem(), smooth: layout.Smooth}
	l.Schema, l.Labels, l.Sizes = schema, make([][]string, len(sets)), make([]int, len(sets))
	field := func(name string) int {
		if f, ok := l.defaults.Type().FieldByName(name); ok {
			return f.Index[0]
		}
		return -1
	}
	for k, s := range schema.Sets {
		l.sets = append(l.sets, set{Set: s, line: sets[k].Line, field: field(s.Field)})
	}
	for k, p := range schema.Params {
		made := param{Param: p, Declaration: params[k], field: field(p.Field), member: -1, index: make([]int, len(p.Sets))}
		for j, s := range schema.Sets {
			if s.Name == p.Member {
				made.member = j
			}
		}
		l.params = append(l.params, made)
	}
	return l
}

// Position is a member of a set, for an error to name.
type Position struct{ set, position int }

// whole is the set of the Position that stands for all members.
const whole = -2

// At returns a position, counted from 1, in the set with that place in the schema, or with -1 in a range.
func At(set, position int) Position { return Position{set, position} }

// All stands for a whole row.
func All() Position { return Position{set: whole} }

// Fault returns a *model.DataError about a declaration, or about one of its elements.
func (l *Loader) Fault(name string, line int, problem string, at ...Position) error {
	err := &model.DataError{Name: name, Line: line, Problem: problem}
	single := true
	for _, p := range at {
		label := strconv.Itoa(p.position)
		switch {
		case p.set == whole:
			label, single = ":", false
		case p.set >= 0 && p.position >= 1 && p.position <= len(l.Labels[p.set]):
			label = l.Labels[p.set][p.position-1]
		}
		err.Index, err.Labels = append(err.Index, p.position), append(err.Labels, label)
	}
	if !single {
		err.Index = nil
	}
	return err
}

// The limits are far above real use, and refuse what could only exhaust the machine.
const (
	mostElements = 1 << 28 // of one array
	mostSlots    = 1 << 25 // a search keeps dozens of numbers for each decision and row
	mostStreams  = 1 << 30
	mostBytes    = 16 << 30
)

func product(sizes []int) float64 {
	count := 1.0
	for _, size := range sizes {
		count *= float64(size)
	}
	return count
}

// Reserve accounts for an array of the given sizes, and refuses one that is too large to allocate.
func (l *Loader) Reserve(name string, line, elementBytes int, sizes ...int) error {
	return l.reserve(name, line, elementBytes, product(sizes))
}

func (l *Loader) reserve(name string, line, elementBytes int, count float64) error {
	if count > mostElements {
		return l.Fault(name, line, fmt.Sprintf("would have %.0f values; the limit is %d", count, mostElements))
	}
	if l.bytes += count * float64(elementBytes); l.bytes > mostBytes {
		return l.Fault(name, line, fmt.Sprintf("would bring the model's tables to %.0f GiB; the limit is %d GiB", l.bytes/(1<<30), mostBytes>>30))
	}
	return nil
}

// Resize returns a slice of n elements, which is the given one if that has them.
func Resize[T any](s []T, n int) []T {
	if len(s) == n {
		return s
	}
	return make([]T, n)
}

// Buffer returns n numbers of scratch space, valid until the next call.
func (l *Loader) Buffer(n int) []float64 {
	if cap(l.buffer) < n {
		l.buffer = make([]float64, n)
	}
	return l.buffer[:n]
}
