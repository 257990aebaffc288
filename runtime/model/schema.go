package model

import (
	"fmt"
	"strings"
)

// Inputs is a pointer to a generated Params struct.
//
// A set that the model gives no labels is a []string field: its labels, or nil to take the size from the model or the
// arrays. A param is a float64, or an int position from 1 for a member of a set, in slices nested once for each index.
// NaN, position 0 and a nil slice mean "not given": the model's formula then applies, or it is an error. A default that
// is one value for all, or a formula, is left not given by DefaultParams.
type Inputs interface {
	Schema() *Schema
}

// Schema describes a model's inputs, whatever the data.
type Schema struct {
	Name, Doc string
	Method    string // as the result names it
	Sets      []Set
	Params    []Param
}

// Set describes a set. Size is 0 where the data decides it.
type Set struct {
	Name, Doc string
	Field     string // of Params; empty where the model lists the Labels
	Size      int
	Labels    []string
}

// Param describes a param.
type Param struct {
	Name, Doc string
	Field     string // of Params
	Sets      []int  // places in Schema.Sets
	Member    string // the set whose positions it holds, if any
	Default   string // the model's text for it, shortened; empty where the data must give it
}

// DataError is a fault in the data, found when a solver is made or updated.
type DataError struct {
	Name    string   // the param, set or other declaration at fault
	Index   []int    // its positions, counted from 1, where one element is at fault
	Labels  []string // the same as labels
	Line    int      // of the declaration in the model's text
	Problem string   // "is -1, outside [0, inf]"
}

func (e *DataError) Error() string {
	name := e.Name
	if len(e.Labels) > 0 {
		name += "[" + strings.Join(e.Labels, ", ") + "]"
	}
	return fmt.Sprintf("%s %s (model line %d)", name, e.Problem, e.Line)
}
