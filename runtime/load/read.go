package load

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/sqgc/sqgc/runtime/model"
)

type set struct {
	model.Set
	line, field int
	labels      []string
	// source is the param that gave the size, if one did.
	source string
}

type param struct {
	model.Param
	Declaration
	field, member int
	values        []float64
	index         []int // of the element being read, counted from 0
}

// Read begins a load: it finds the sizes of the sets, and copies and checks the params.
// It then empties the slices in the inputs, so that the caller's arrays are not kept alive.
func (l *Loader) Read(inputs model.Inputs) error {
	l.restart()
	given := reflect.ValueOf(inputs).Elem()
	for k := range l.sets {
		if err := l.readSet(k, given); err != nil {
			return err
		}
	}
	for k := range l.params {
		if err := l.readParam(&l.params[k], given); err != nil {
			return err
		}
	}
	for k := range given.NumField() {
		if field := given.Field(k); field.Kind() == reflect.Slice {
			field.SetZero()
		}
	}
	return nil
}

// Values returns the values of the param with that place in the schema, in row-major order, with NaN for those
// that its formula is to give. They belong to the loader.
func (l *Loader) Values(param int) []float64 { return l.params[param].values }

func (l *Loader) readSet(k int, given reflect.Value) error {
	s := &l.sets[k]
	labels := s.Labels
	if s.field >= 0 {
		labels = *given.Field(s.field).Addr().Interface().(*[]string)
	}
	size := len(labels)
	s.source = ""
	switch {
	case s.Size > 0 && labels != nil && size != s.Size:
		return l.Fault(s.Name, s.line, fmt.Sprintf("has %d labels, but the model gives it %d members", size, s.Size))
	case s.Size > 0:
		size = s.Size
	case labels == nil:
		if size, s.source = l.infer(k, given); s.source == "" {
			size, s.source = l.infer(k, l.defaults)
		}
	}
	switch {
	case size == 0 && labels == nil && s.source == "":
		return l.unsized(k)
	case size == 0:
		return l.Fault(s.Name, s.line, "has no members; it needs at least one")
	case l.fixed && size != l.Sizes[k]:
		return l.Fault(s.Name, s.line, fmt.Sprintf("has %d members, but the solver was made for %d; other sizes need a new solver", size, l.Sizes[k]))
	}
	l.Sizes[k] = size
	return l.label(k, labels)
}

// unsized explains a set that nothing gives a size, by the first param that would have.
func (l *Loader) unsized(k int) error {
	s := &l.sets[k]
	for _, p := range l.params {
		if !p.Formula && slices.Contains(p.Sets, k) {
			return l.Fault(p.Name, p.Line, "is not given, and has no default")
		}
	}
	return l.Fault(s.Name, s.line, "is a set that the data must give, by its labels or by a param over it")
}

// infer takes a set's size from the first array over it.
func (l *Loader) infer(set int, from reflect.Value) (size int, source string) {
	for k := range l.params {
		p := &l.params[k]
		array := from.Field(p.field)
		for _, axis := range p.Sets {
			if axis == set && !array.IsNil() {
				return array.Len(), p.Name
			}
			if array.Len() == 0 {
				break
			}
			array = array.Index(0)
		}
	}
	return 0, ""
}

func (l *Loader) label(k int, labels []string) error {
	s := &l.sets[k]
	if l.Labels[k] = nil; labels == nil {
		return nil
	}
	if !slices.Equal(labels, s.labels) {
		if l.seen == nil {
			l.seen = make(map[string]int, len(labels))
		}
		defer clear(l.seen)
		for i, label := range labels {
			if first, repeated := l.seen[label]; repeated {
				return l.Fault(s.Name, s.line, fmt.Sprintf("has the label %q twice, at positions %d and %d", label, first+1, i+1))
			}
			l.seen[label] = i
		}
		s.labels = append(s.labels[:0], labels...)
	}
	l.Labels[k] = s.labels
	return nil
}

func (l *Loader) readParam(p *param, given reflect.Value) error {
	count := 1.0
	for _, set := range p.Sets {
		count *= float64(l.Sizes[set])
	}
	if err := l.reserve(p.Name, p.Line, 8, count); err != nil {
		return err
	}
	p.values = Resize(p.values, int(count))
	return l.readArray(p, 0, p.values, given.Field(p.field), l.defaults.Field(p.field))
}

// readArray copies what is given of a param, from an axis on. The fallback is the same part of its default table.
func (l *Loader) readArray(p *param, axis int, dst []float64, given, fallback reflect.Value) error {
	if axis == len(p.Sets) {
		if dst[0] = number(given); math.IsNaN(dst[0]) && fallback.IsValid() {
			dst[0] = number(fallback)
		}
		return l.checkValue(p, dst[0])
	}
	size := l.Sizes[p.Sets[axis]]
	if given.IsNil() && fallback.IsValid() {
		given = fallback
	}
	switch {
	case given.IsNil() && p.Formula:
		for i := range dst {
			dst[i] = math.NaN()
		}
		return nil
	case given.IsNil():
		return l.faultAt(p, axis, "is not given, and has no default")
	case given.Len() != size:
		return l.misshapen(p, axis, given.Len())
	}
	stride := len(dst) / size
	row, _ := given.Addr().Interface().(*[]float64)
	for i := range size {
		if row != nil && math.Abs((*row)[i]) <= math.MaxFloat64 {
			dst[i] = (*row)[i]
			continue
		}
		var inner reflect.Value
		if fallback.IsValid() && fallback.Len() == size {
			inner = fallback.Index(i)
		}
		p.index[axis] = i
		if err := l.readArray(p, axis+1, dst[i*stride:][:stride], given.Index(i), inner); err != nil {
			return err
		}
	}
	return nil
}

// number returns a float or a position, and NaN for one that is not given.
func number(v reflect.Value) float64 {
	switch {
	case v.Kind() == reflect.Float64:
		return v.Float()
	case v.Int() == 0:
		return math.NaN()
	}
	return float64(v.Int())
}

func (l *Loader) checkValue(p *param, x float64) error {
	axes := len(p.Sets)
	switch {
	case math.IsNaN(x) && !p.Formula:
		return l.faultAt(p, axes, "is not given, and has no default")
	case math.IsInf(x, 0) && !p.Unlimited:
		return l.faultAt(p, axes, fmt.Sprintf("is %v; it must be finite", x))
	case p.member >= 0 && (x < 1 || x > float64(l.Sizes[p.member])):
		return l.faultAt(p, axes, fmt.Sprintf("is %v, but %s has the positions 1 to %d", x, p.Member, l.Sizes[p.member]))
	}
	return nil
}

func (l *Loader) misshapen(p *param, axis, length int) error {
	s := &l.sets[p.Sets[axis]]
	what := "values"
	if axis < len(p.Sets)-1 {
		what = "rows"
	}
	problem := fmt.Sprintf("has %d %s, but %s has %d members", length, what, s.Name, l.Sizes[p.Sets[axis]])
	if s.source != "" {
		problem += ", going by " + s.source
	}
	return l.faultAt(p, axis, problem)
}

// faultAt returns an error about the part of a param that is being read, of which that many axes are fixed.
func (l *Loader) faultAt(p *param, axes int, problem string) error {
	var at []Position
	for axis, set := range p.Sets {
		switch {
		case axis < axes:
			at = append(at, At(set, p.index[axis]+1))
		case axes > 0:
			at = append(at, All())
		}
	}
	return l.Fault(p.Name, p.Line, problem, at...)
}
