package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/runtime/auto"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
	"github.com/sqgc/sqgc/runtime/vec"
)

// replicates is the number of parts in a search's sample.
const replicates = 8

// pass evaluates a model at its start on one fixed sample, through the oracle, as each iteration of a search does.
type pass struct {
	engine *solve.Engine
	// x is the point, and steps the length of the model's one set.
	x     []float64
	steps int
	run   func() (value float64, gradient []float64)
}

func loaded(name string) (model.Model, error) {
	switch name {
	case "appointments":
		m := sqgAppointmentsNewModel()
		return m, m.Load(DefaultAppointmentsParams())
	case "weber":
		m := sqgWeberNewModel()
		return m, m.Load(DefaultWeberParams())
	case "lostsales":
		m := sqgLostsalesNewModel()
		return m, m.Load(DefaultLostsalesParams())
	case "growth":
		m := sqgGrowthNewModel()
		return m, m.Load(DefaultGrowthParams())
	}
	return nil, fmt.Errorf("there is no model %q", name)
}

func newPass(name string, scenarios int) (*pass, error) {
	if unit := replicates * vec.Size; scenarios <= 0 || scenarios%unit != 0 {
		return nil, fmt.Errorf("%d scenarios are not a multiple of %d", scenarios, unit)
	}
	m, err := loaded(name)
	if err != nil {
		return nil, err
	}
	method := tap(auto.Method{}.Certify)
	engine, err := solve.NewEngine(m, method, solve.Settings{Threads: 1})
	if err != nil {
		return nil, err
	}
	// A solve readies the oracle, and lets its cache grow.
	if err := engine.Solve(context.Background()); err != nil {
		return nil, err
	}
	x := slices.Clone(engine.X)
	m.Bounds(slices.Clone(x), slices.Clone(x), x)
	oracle, point := method.oracle, method.problem.NewPoint()
	sample := zeroSample(oracle.Size)
	sample.Replicates, sample.Blocks = replicates, scenarios/replicates/vec.Size
	return &pass{engine, x, m.Layout().Sizes[0], func() (float64, []float64) {
		oracle.Evaluate(x, sample, true, point)
		return point.F, point.G
	}}, nil
}

// tapped is the default method, but keeps what the engine hands it. Those types are internal to the runtime, so they are inferred.
type tapped[Problem, Oracle, Clock, Searcher any] struct {
	auto.Method
	certify func(Problem, Oracle, Clock) (Searcher, error)
	problem Problem
	oracle  Oracle
}

func tap[P, O, C, S any](certify func(P, O, C) (S, error)) *tapped[P, O, C, S] {
	return &tapped[P, O, C, S]{certify: certify}
}

func (t *tapped[P, O, C, S]) Certify(problem P, oracle O, clock C) (S, error) {
	t.problem, t.oracle = problem, oracle
	return t.certify(problem, oracle, clock)
}

func zeroSample[Sample any](func(Sample) int) (zero Sample) { return zero }
