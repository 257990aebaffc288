package method

import (
	"errors"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/step"
)

// Scaling says how SQG weighs the decisions against each other.
type Scaling uint8

// The scalings.
const (
	NoScaling Scaling = iota
	Saridis
)

type region interface{}

// Projection is one of Box, Row, Separable and Polyhedron.
type Projection func(p *search.Problem) (region, error)

var errDraft = errors.New("the method is not written yet")

func Box(*search.Problem) (region, error)        { return nil, errDraft }
func Row(*search.Problem) (region, error)        { return nil, errDraft }
func Separable(*search.Problem) (region, error)  { return nil, errDraft }
func Polyhedron(*search.Problem) (region, error) { return nil, errDraft }

type SQG struct {
	Step       step.Rule
	Scaling    Scaling
	Projection Projection
	Options
}
type Metric struct{ Options }
type Aggregate struct {
	Projection Projection
	Options
}
type RQP struct{ Options }
type Monotone struct {
	Reuse      bool
	Projection Projection
	Options
}
type PrimalDual struct {
	Projection Projection
	Options
}

func (SQG) Bind(*search.Problem) (search.Searcher, error)        { return nil, errDraft }
func (Metric) Bind(*search.Problem) (search.Searcher, error)     { return nil, errDraft }
func (Aggregate) Bind(*search.Problem) (search.Searcher, error)  { return nil, errDraft }
func (RQP) Bind(*search.Problem) (search.Searcher, error)        { return nil, errDraft }
func (Monotone) Bind(*search.Problem) (search.Searcher, error)   { return nil, errDraft }
func (PrimalDual) Bind(*search.Problem) (search.Searcher, error) { return nil, errDraft }
