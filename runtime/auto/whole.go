package auto

import (
	"github.com/sqgc/sqgc/runtime/internal/sequential"
	"github.com/sqgc/sqgc/runtime/internal/structured"
	"github.com/sqgc/sqgc/runtime/internal/whole"
)

// wholeSearcher solves a model with whole decisions, on top of the searcher of its relaxation.
type wholeSearcher struct {
	*whole.Searcher
	relaxation *searcher
}

// Reload implements search.Reloader.
func (w wholeSearcher) Reload() error {
	if err := w.relaxation.Reload(); err != nil {
		return err
	}
	w.Load()
	return nil
}

// Programme implements whole.Continuous.
func (a *searcher) Programme() *structured.Solver {
	if !a.lifted {
		return nil
	}
	return a.structured
}

// Sampled implements whole.Continuous.
func (a *searcher) Sampled() *sequential.Sampled {
	if a.sequential == nil {
		return nil
	}
	return a.sequential.Sampled
}
