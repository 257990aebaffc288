package main

import (
	"context"
	"encoding/json"
	"log"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/sqgc/sqgc/examples/inventory"
	"github.com/sqgc/sqgc/runtime/solve"
)

// request holds the params that a caller may change. One that is left out keeps the model's default.
type request struct {
	Room float64   `json:"room"`
	Top  []float64 `json:"top"`
}

type plan struct {
	Status  solve.Status `json:"status"`
	Stock   []float64    `json:"stock"`
	Cost    float64      `json:"cost"`
	Samples int          `json:"samples"`
}

// planner keeps one solver for all requests, so that each solve starts warm. A solver serves one caller at a time;
// a busier service would keep one for each warehouse or each core.
type planner struct {
	mu     sync.Mutex
	solver *inventory.Solver
}

func newPlanner() (*planner, error) {
	solver, err := inventory.NewSolver(inventory.DefaultParams(), solve.Settings{TimeLimit: 5 * time.Second})
	return &planner{solver: solver}, err
}

func (p *planner) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	params := inventory.DefaultParams()
	asked := request{Room: params.Room, Top: params.Top}
	body := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<16))
	body.DisallowUnknownFields()
	if err := body.Decode(&asked); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	params.Room, params.Top = asked.Room, asked.Top
	answer, err := p.solve(r.Context(), params)
	if err != nil {
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	if err := json.NewEncoder(w).Encode(answer); err != nil {
		log.Print(err)
	}
}

func (p *planner) solve(ctx context.Context, params inventory.Params) (plan, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if err := p.solver.Update(params); err != nil {
		return plan{}, err
	}
	r, err := p.solver.Solve(ctx)
	if err != nil {
		return plan{}, err
	}
	// The next Solve overwrites the result, so what leaves the lock is a copy.
	return plan{Status: r.Status, Stock: slices.Clone(r.Stock), Cost: r.Objective.Value, Samples: r.Samples}, nil
}
