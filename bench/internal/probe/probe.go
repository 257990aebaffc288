// Package probe is the part of the benchmark that runs inside a generated solver's process, where it can time calls
// as a service would make them.
package probe

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"reflect"
	"slices"
	"time"

	"github.com/sqgc/sqgc/runtime/cli"
	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Task is what a job asks for.
type Task string

const (
	// Describe reports the params and the kernel set.
	Describe Task = "describe"
	// Load times the reading of the data files.
	Load Task = "load"
	// Create times a new solver for each solve, and its solve.
	Create Task = "create"
	// Weigh measures the memory of a new solver.
	Weigh Task = "weigh"
	// Cold times solves from nothing, by one solver.
	Cold Task = "cold"
	// Warm times cold solves, and re-solves after a change of data.
	Warm Task = "warm"
	// Command runs the solver's own command line.
	Command Task = "command"
)

// Job comes as JSON in the process's last argument.
type Job struct {
	Task Task
	// Args are the flags of a Command. The other tasks use the fields below.
	Args  []string
	Files []string
	// Seed is the first of Seeds seeds. Each is used once, so that no cached draws carry over.
	Seed, Seeds      int
	Threads, Samples int
	Tolerance        float64
	// Change names the param that is 1% higher before a warm solve.
	Change string
	// WarmUp is how long Create runs before it counts, so that the heap is in use as a service's is.
	WarmUp time.Duration
}

// Run is one timed solve.
type Run struct {
	Seconds             float64
	Status              solve.Status
	Objective           float64
	Iterations, Samples int
	X                   []float64
	// CreateSeconds is the part of Seconds that making the solver took.
	CreateSeconds float64
}

// Reply ends the process's standard output, as one line of JSON.
type Reply struct {
	Kernels     string
	Params      map[string][]float64
	LoadSeconds float64
	Cold, Warm  []Run
	PeakBytes   float64
	// HeapBytes is what making a solver allocates. ResidentBytes is the memory that it and its first solve touch, on Linux.
	HeapBytes, ResidentBytes float64
}

// Serve does the process's job with a generated solver.
func Serve[P any, I cli.Inputs[P], S cli.Solver[P]](defaults func() P, newSolver func(P, solve.Settings) (S, error)) {
	var job Job
	if err := json.Unmarshal([]byte(os.Args[len(os.Args)-1]), &job); err != nil {
		log.Fatal(err)
	}
	reply, err := do[P, I](job, defaults, newSolver)
	if err != nil {
		log.Fatal(err)
	}
	reply.Kernels, reply.PeakBytes = vec.Kernels(), peakBytes()
	if err := json.NewEncoder(os.Stdout).Encode(reply); err != nil {
		log.Fatal(err)
	}
}

func do[P any, I cli.Inputs[P], S cli.Solver[P]](job Job, defaults func() P, newSolver func(P, solve.Settings) (S, error)) (reply Reply, err error) {
	if job.Task == Command {
		const exitLimit = 3
		streams := cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}
		if exit := cli.Run[P, I](context.Background(), job.Args, streams, defaults, newSolver); exit != 0 && exit != exitLimit {
			return reply, fmt.Errorf("the solver's exit code was %d", exit)
		}
		return reply, nil
	}
	p, began := defaults(), time.Now()
	if _, err := data.Load(I(&p), job.Files...); err != nil {
		return reply, err
	}
	reply.LoadSeconds = time.Since(began).Seconds()
	switch job.Task {
	case Load:
		return reply, nil
	case Describe:
		reply.Params = flatten(I(&p))
		return reply, nil
	case Create:
		reply.Cold, err = solveNew(p, newSolver, job)
		return reply, err
	case Weigh:
		reply.HeapBytes, reply.ResidentBytes, err = weigh(p, newSolver, job)
		return reply, err
	}
	s, err := newSolver(p, solve.Settings{Threads: job.Threads, Samples: job.Samples, Tolerance: job.Tolerance})
	if err != nil {
		return reply, err
	}
	defer s.Close()
	if reply.Cold, err = solveCold(s.Engine(), job); err != nil || job.Task == Cold {
		return reply, err
	}
	before := defaults()
	if _, err := data.Load(I(&before), job.Files...); err != nil {
		return reply, err
	}
	eachNumber(fields(I(&before))[job.Change], func(v reflect.Value) { v.SetFloat(1.01 * v.Float()) })
	reply.Warm, err = solveWarm(s, before, p, job)
	return reply, err
}

func solveNew[P any, S cli.Solver[P]](p P, newSolver func(P, solve.Settings) (S, error), job Job) ([]Run, error) {
	once := func(seed int) (Run, error) {
		began := time.Now()
		s, err := newSolver(p, solve.Settings{Seed: uint64(seed), Threads: job.Threads})
		if err != nil {
			return Run{}, err
		}
		defer s.Close()
		created := time.Since(began)
		err = s.Engine().Solve(context.Background())
		r := finish(s.Engine(), began)
		r.CreateSeconds = created.Seconds()
		return r, err
	}
	for began := time.Now(); time.Since(began) < job.WarmUp; {
		if _, err := once(0); err != nil {
			return nil, err
		}
	}
	runs := make([]Run, job.Seeds)
	for k := range runs {
		var err error
		if runs[k], err = once(job.Seed + k); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

func solveCold(e *solve.Engine, job Job) ([]Run, error) {
	var runs []Run
	for k := range job.Seeds {
		began := time.Now()
		e.Reset(uint64(job.Seed + k))
		if err := e.Solve(context.Background()); err != nil {
			return nil, err
		}
		runs = append(runs, finish(e, began))
	}
	return runs, nil
}

// solveWarm moves from the changed data to the given data and not the other way, since only there is the optimum known.
func solveWarm[P any](s cli.Solver[P], before, after P, job Job) ([]Run, error) {
	var runs []Run
	e := s.Engine()
	for k := range job.Seeds {
		if err := s.Update(before); err != nil {
			return nil, err
		}
		e.Reset(uint64(job.Seed + job.Seeds + k))
		if err := e.Solve(context.Background()); err != nil {
			return nil, err
		}
		began := time.Now()
		if err := s.Update(after); err != nil {
			return nil, err
		}
		if err := e.Solve(context.Background()); err != nil {
			return nil, err
		}
		runs = append(runs, finish(e, began))
	}
	return runs, nil
}

func finish(e *solve.Engine, began time.Time) Run {
	seconds, r := time.Since(began).Seconds(), e.Result
	return Run{Seconds: seconds, Status: r.Status, Objective: r.Objective.Value, Iterations: r.Iterations, Samples: r.Samples, X: slices.Clone(e.X)}
}

// fields returns the fields of generated Params by the params' names.
func fields(p model.Inputs) map[string]reflect.Value {
	found := map[string]reflect.Value{}
	for _, param := range p.Schema().Params {
		found[param.Name] = reflect.ValueOf(p).Elem().FieldByName(param.Field)
	}
	return found
}

// flatten gives the largest float for an infinity, which JSON cannot hold.
func flatten(p model.Inputs) map[string][]float64 {
	params := map[string][]float64{}
	for name, field := range fields(p) {
		eachNumber(field, func(v reflect.Value) {
			params[name] = append(params[name], max(-math.MaxFloat64, min(v.Float(), math.MaxFloat64)))
		})
	}
	return params
}

func eachNumber(v reflect.Value, visit func(reflect.Value)) {
	if v.Kind() != reflect.Slice {
		visit(v)
		return
	}
	for i := range v.Len() {
		eachNumber(v.Index(i), visit)
	}
}
