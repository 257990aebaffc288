package data

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/sqgc/sqgc/runtime/model"
)

const defaultsName = "the defaults"

// readParams takes what p already holds as source 0, so that it follows its labels if a file reorders them.
func (l *Loader) readParams(p model.Inputs) {
	fields := reflect.ValueOf(p).Elem()
	labels := make([][]string, len(l.schema.Sets))
	for s, set := range l.schema.Sets {
		if labels[s] = set.Labels; set.Field == "" {
			continue
		}
		if labels[s] = fields.FieldByName(set.Field).Interface().([]string); len(labels[s]) > 0 {
			d := declaration{set: s, name: defaultsName, axis: labelled(labels[s], defaultsName)}
			if l.declared = append(l.declared, d); d.size < len(labels[s]) {
				l.fault = fmt.Errorf("%s already holds a label twice", set.Field)
			}
		}
	}
	for which, param := range l.schema.Params {
		e := &entry{param: which, name: defaultsName, place: at(defaultsName)}
		for range param.Sets {
			e.axes = append(e.axes, &axis{place: e.place})
		}
		var memberLabels []string
		if param.Member != "" {
			e.members, memberLabels = &axis{place: e.place}, labels[l.set(param.Member)]
			e.positions = len(memberLabels) == 0
		}
		e.readField(fields.FieldByName(param.Field), nil, memberLabels)
		if e.count() > 0 {
			l.entries = append(l.entries, e)
		}
	}
}

func (e *entry) readField(v reflect.Value, path []int32, memberLabels []string) {
	switch {
	case v.Kind() == reflect.Slice:
		a := e.axes[len(path)]
		a.size = max(a.size, v.Len())
		path = append(path, 0)
		for i := range v.Len() {
			path[len(path)-1] = int32(i)
			e.readField(v.Index(i), path, memberLabels)
		}
		return
	case e.members == nil && math.IsNaN(v.Float()), e.members != nil && v.Int() == 0:
		return
	case e.members == nil:
		e.values = append(e.values, v.Float())
	case v.Int() > 0 && v.Int() <= int64(len(memberLabels)):
		member, _ := e.members.intern(memberLabels[v.Int()-1])
		e.members.codes = append(e.members.codes, member)
	default:
		member, _ := e.members.intern(strconv.FormatInt(v.Int(), 10))
		e.members.codes = append(e.members.codes, member)
	}
	for d, member := range path {
		e.axes[d].codes = append(e.axes[d].codes, member)
	}
}

func (r *resolver) writeParams(p model.Inputs) {
	fields := reflect.ValueOf(p).Elem()
	for s, set := range r.schema.Sets {
		if set.Field == "" {
			continue
		}
		m := r.sets[s]
		labels := slices.Clone(m.labels)
		if labels == nil && set.Size == 0 && m.size > 0 && !r.shapesSize(s) {
			labels = m.numbers() // Params has no other way to state a size
		}
		fields.FieldByName(set.Field).Set(reflect.ValueOf(labels))
	}
	for which, param := range r.schema.Params {
		values := r.values[which]
		if values == nil {
			continue
		}
		flat := reflect.ValueOf(values)
		if param.Member != "" {
			positions := make([]int, len(values))
			for i, v := range values {
				if !math.IsNaN(v) {
					positions[i] = int(v)
				}
			}
			flat = reflect.ValueOf(positions)
		}
		field := fields.FieldByName(param.Field)
		field.Set(nest(field.Type(), flat, r.sizes(which)))
	}
	r.values = nil
}

// shapesSize reports whether some array shows the set's size.
func (r *resolver) shapesSize(set int) bool {
	for which, param := range r.schema.Params {
		if r.values[which] != nil && slices.Contains(param.Sets, set) {
			return true
		}
	}
	return false
}

// nest cuts a flat slice in row-major order into slices nested once for each size.
func nest(t reflect.Type, flat reflect.Value, sizes []int) reflect.Value {
	switch len(sizes) {
	case 0:
		return flat.Index(0)
	case 1:
		return flat
	}
	outer, stride := reflect.MakeSlice(t, sizes[0], sizes[0]), flat.Len()/sizes[0]
	for i := range sizes[0] {
		outer.Index(i).Set(nest(t.Elem(), flat.Slice3(i*stride, (i+1)*stride, (i+1)*stride), sizes[1:]))
	}
	return outer
}
