package load

import (
	"fmt"
	"math"
	"reflect"

	"github.com/sqgc/sqgc/runtime/model"
)

// View returns count elements of a slice, from the first given, with no room to append to.
func View[T any](all []T, first, count int) []T { return all[first : first+count : first+count] }

// ConstraintsBefore counts the rows of the first constraints, as a result has them.
func (l *Loader) ConstraintsBefore(place int) (rows int) {
	for k := range place {
		if c := &l.Constraints[k]; !c.LowerSide {
			rows += c.Count
		}
	}
	return rows
}

// ReportsBefore counts the rows of the first reports.
func (l *Loader) ReportsBefore(place int) int { return l.Reports[place].First - l.Reports[0].First }

// Rows returns views of a slice as rows of the given length.
func Rows[T any](flat []T, length int) [][]T {
	rows := make([][]T, len(flat)/length)
	for i := range rows {
		rows[i] = View(flat, i*length, length)
	}
	return rows
}

// Flatten copies the decisions of a generated plan to x, with NaN for those whose slices are nil.
func Flatten[Plan any](x []float64, layout *model.Layout, plan *Plan) error {
	fields := reflect.ValueOf(plan).Elem()
	for k := range layout.Variables {
		v := &layout.Variables[k]
		if err := flatten(x[v.First:][:v.Count], layout, v, v.Sets, fields.Field(k)); err != nil {
			return err
		}
	}
	return nil
}

func flatten(dst []float64, layout *model.Layout, v *model.Family, sets []int, given reflect.Value) error {
	switch {
	case len(sets) == 0:
		dst[0] = given.Float()
		return nil
	case given.IsNil():
		for i := range dst {
			dst[i] = math.NaN()
		}
		return nil
	}
	size := layout.Sizes[sets[0]]
	if given.Len() != size {
		problem := fmt.Sprintf("has %d entries in the plan, but %s has %d members", given.Len(), layout.Schema.Sets[sets[0]].Name, size)
		return &model.DataError{Name: v.Name, Line: v.Line, Problem: problem}
	}
	stride := len(dst) / size
	for i := range size {
		if err := flatten(dst[i*stride:][:stride], layout, v, sets[1:], given.Index(i)); err != nil {
			return err
		}
	}
	return nil
}
