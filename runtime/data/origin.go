package data

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/runtime/model"
)

// Origin knows where each loaded value came from. It holds on to the files' contents.
type Origin struct {
	// Notes tell what was left out or assumed. Show them to whoever made the files.
	Notes    []string
	resolver *resolver
}

// Locate puts the file, row and column before a *model.DataError from NewSolver or Update. Other errors pass unchanged.
func (o *Origin) Locate(err error) error {
	var fault *model.DataError
	if !errors.As(err, &fault) {
		return err
	}
	if place := o.resolver.locate(fault); place != "" {
		return fmt.Errorf("%s: %w", place, err)
	}
	return err
}

func (r *resolver) locate(fault *model.DataError) string {
	param := r.param(fault.Name)
	if param < 0 {
		return ""
	}
	e, sizes := r.latest[param], r.sizes(param)
	flat := -1
	if len(fault.Index) == len(sizes) {
		flat = 0
		for d, position := range fault.Index {
			flat = flat*sizes[d] + position - 1
		}
	}
	for _, p := range slices.Backward(r.patches) {
		if p.param != param || e != nil && e.source > p.source {
			continue
		}
		if offsets, _ := r.patched(p); slices.Contains(offsets, flat) {
			return p.place()
		}
	}
	if e == nil || e.source == 0 {
		return ""
	}
	if k := r.firstAt(e, flat); k >= 0 {
		return e.place(k)
	}
	return e.name
}
