package report

import (
	"encoding/base64"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
	"github.com/sqgc/sqgc/runtime/vec"
)

// format is the result's "format". It changes only if a key changes its meaning.
const format = 1

// AppendJSON appends the result as one JSON object, on one line or with a line for each key.
func (r *Run) AppendJSON(dst []byte, oneLine bool) []byte {
	j := &encoder{text: append(dst, '{')}
	top := func(key string) {
		if j.comma(); !oneLine {
			j.raw("\n  ")
		}
		j.quoted(key)
		if j.raw(":"); !oneLine {
			j.raw(" ")
		}
	}
	top("format")
	j.number(format)
	top("model")
	j.quoted(r.Layout.Schema.Name)
	top("method")
	j.quoted(r.Layout.Schema.Method)
	top("status")
	j.quoted(string(r.Status))
	if r.Message != "" {
		top("message")
		j.quoted(r.Message)
	}
	top("warnings")
	warnings := r.Warnings.List()
	j.array(len(warnings), func(i int) { j.quoted(warnings[i]) })
	top("seed")
	j.text = strconv.AppendUint(j.text, r.Seed, 10)
	top("kernels")
	j.quoted(vec.Kernels())
	top("objective")
	j.object(func() { j.estimate(r.Objective) })
	if top("gap"); !r.hasGap() {
		j.raw("null")
	} else {
		j.object(func() {
			j.field("value", r.Gap.Value)
			j.key("kind")
			j.quoted(string(r.Gap.Kind))
		})
	}
	top("sets")
	j.object(func() { r.encodeSets(j) })
	top("variables")
	j.object(func() { r.encodeVariables(j, r.X) })
	top("constraints")
	j.object(func() { r.encodeConstraints(j) })
	top("reports")
	j.object(func() {
		r.eachReport(func(f *model.Family, estimates []solve.Estimate) {
			r.encodeRows(j, f, func(i int) { j.estimate(estimates[i]) })
		})
	})
	if r.Baseline != nil {
		top("baseline")
		j.object(func() { r.encodeBaseline(j) })
	}
	top("iterations")
	j.number(float64(r.Iterations))
	top("samples")
	j.number(float64(r.Samples))
	top("seconds")
	j.number(r.Elapsed.Seconds())
	if r.Memory != nil {
		top("warm")
		j.quoted(base64.StdEncoding.EncodeToString(r.Memory))
	}
	if !oneLine {
		j.raw("\n")
	}
	return append(j.text, '}')
}

func (r *Run) encodeSets(j *encoder) {
	for s, set := range r.Layout.Schema.Sets {
		j.key(set.Name)
		j.array(r.Layout.Sizes[s], func(i int) { j.quoted(r.label(s, i+1)) })
	}
}

func (r *Run) encodeVariables(j *encoder, x []float64) {
	var nested func(values []float64, sets []int)
	nested = func(values []float64, sets []int) {
		if len(sets) == 0 {
			j.number(values[0])
			return
		}
		size := r.Layout.Sizes[sets[0]]
		j.array(size, func(i int) { nested(values[i*(len(values)/size):][:len(values)/size], sets[1:]) })
	}
	for i := range r.Layout.Variables {
		f := &r.Layout.Variables[i]
		j.key(f.Name)
		nested(x[f.First:f.First+f.Count], f.Sets)
	}
}

func (r *Run) encodeConstraints(j *encoder) {
	rest := r.Constraints
	for c := range r.Layout.Constraints {
		family := &r.Layout.Constraints[c]
		r.encodeRows(j, &family.Family, func(i int) {
			if family.Form == model.Statistical || family.Integrated {
				j.estimate(rest[i].Estimate)
			} else {
				j.field("value", rest[i].Value)
			}
			j.field("slack", rest[i].Slack)
			j.field("price", rest[i].Price)
		})
		rest = rest[family.Count:]
	}
}

// encodeRows writes a family as one object, or as an array of objects that each have an index.
func (r *Run) encodeRows(j *encoder, f *model.Family, fields func(i int)) {
	if j.key(f.Name); len(f.Sets) == 0 {
		j.object(func() { fields(0) })
		return
	}
	j.array(f.Count, func(i int) {
		j.object(func() {
			labels := r.labels(f, i)
			j.key("index")
			j.array(len(labels), func(d int) { j.quoted(labels[d]) })
			fields(i)
		})
	})
}

// An encoder appends JSON. Unlike encoding/json it keeps the model's order of keys and writes NaN as null.
type encoder struct{ text []byte }

func (j *encoder) raw(s string) { j.text = append(j.text, s...) }

func (j *encoder) comma() {
	if last := j.text[len(j.text)-1]; last != '{' && last != '[' {
		j.raw(",")
	}
}

func (j *encoder) key(name string) {
	j.comma()
	j.quoted(name)
	j.raw(":")
}

func (j *encoder) field(name string, v float64) {
	j.key(name)
	j.number(v)
}

func (j *encoder) estimate(e solve.Estimate) {
	j.field("value", e.Value)
	j.field("low", e.Low)
	j.field("high", e.High)
}

func (j *encoder) object(fields func()) {
	j.raw("{")
	fields()
	j.raw("}")
}

func (j *encoder) array(count int, item func(i int)) {
	j.raw("[")
	for i := range count {
		j.comma()
		item(i)
	}
	j.raw("]")
}

func (j *encoder) number(v float64) {
	if !linalg.Finite(v) {
		j.raw("null")
		return
	}
	j.text = appendExact(j.text, v)
}

// appendExact writes the shortest number that reads back as v.
func appendExact(dst []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case size == 0:
		return append(dst, '0')
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(dst, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, 64)
}

func (j *encoder) quoted(s string) {
	const hex = "0123456789abcdef"
	j.raw(`"`)
	for _, c := range s {
		switch {
		case c == '"' || c == '\\':
			j.text = append(j.text, '\\', byte(c))
		case c < ' ', c == '\u0085', c == '\u2028', c == '\u2029': // the last three end a line for some readers
			j.text = append(j.text, '\\', 'u', hex[c>>12], hex[c>>8&15], hex[c>>4&15], hex[c&15])
		default:
			j.text = utf8.AppendRune(j.text, c)
		}
	}
	j.raw(`"`)
}
