package solve

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/holdout"
	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Method is a method with its options, from package auto or package method.
type Method = search.Method

// Engine runs a method on a generated model. Generated solvers wrap one. It serves one goroutine at a time.
type Engine struct {
	// Result, X (all decisions), Constraints (all rows, in the layout's order) and Reports (likewise) are filled by
	// Solve and Evaluate. The slices are allocated once, so views of them stay valid.
	Result      Result
	X           []float64
	Constraints []Constraint
	Reports     []Estimate
	// Low and High are the bounds of X.
	Low, High []float64

	model    model.Model
	method   Method
	settings Settings
	arena    *arena.Arena
	closed   bool

	oracle   *oracle.Oracle
	stated   model.Layout
	problem  search.Problem
	searcher search.Searcher
	// These are the searcher, if it is one. Asserting an interface now and then allocates, so it is done once.
	reloader search.Reloader
	resumer  search.Resumer
	monitor  monitor

	// x is where the next search starts, where it is not NaN. It is apart from X, which callers may write to.
	x, multipliers []float64
	warm           bool
	// misfit is the fault of the latest Start, which the next Solve reports.
	misfit string
	// warned is the longest recent text of warnings, and warning the room in which the next is written.
	warned  Warnings
	warning []byte
}

// NewEngine checks the settings and the bounds, and allocates all there is to allocate.
func NewEngine(m model.Model, method Method, settings Settings) (*Engine, error) {
	if err := settings.check(); err != nil {
		return nil, err
	}
	if err := vec.Check(); err != nil {
		return nil, err
	}
	e := &Engine{model: m, method: method, settings: settings, arena: new(arena.Arena)}
	if err := e.build(); err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

// build makes the oracle and the searcher, and the first time what callers see.
func (e *Engine) build() error {
	settings := e.settings
	_, certifies := e.method.(search.Certifier)
	o := oracle.New(e.model, oracle.Options{Threads: settings.Threads, Memory: settings.Memory, Certifier: certifies, Arena: e.arena})
	n := len(o.Low)
	if e.oracle == nil {
		e.X, e.Constraints, e.Reports = make([]float64, n), make([]Constraint, statedRows(o.Layout)), make([]Estimate, len(o.Final().Reports))
	} else if err := o.Resembles(e.oracle); err != nil {
		return err
	}
	e.Low, e.High, e.oracle, e.x, e.multipliers = o.Low, o.High, o, make([]float64, n), make([]float64, len(o.Rows))
	e.monitor.settings, e.monitor.oracle = settings, o
	o.Halt, o.Overdue, o.Tolerance = e.monitor.Halted, e.monitor.overdue, settings.tolerance()
	e.problem = search.Problem{
		Oracle: o, Monitor: &e.monitor, Low: o.Low, High: o.High, Started: make([]bool, n),
		Whole: o.Whole, Rows: o.Rows, Overdue: o.Overdue, Arena: e.arena, Team: o.Team, Tolerance: settings.tolerance(),
	}
	e.describe()
	e.Reset(settings.Seed)
	return e.bind(e.method)
}

func (e *Engine) bind(method Method) (err error) {
	if err := e.checkBounds(); err != nil {
		return err
	}
	certifier, certifies := method.(search.Certifier)
	if e.monitor.setLimits(certifies && e.problem.Tolerance > 0); certifies {
		e.reloader, err = certifier.Certify(&e.problem, e.oracle, &e.monitor)
		e.searcher = e.reloader
		e.resumer, _ = e.searcher.(search.Resumer)
		if toucher, ok := e.searcher.(search.Toucher); ok && err == nil {
			toucher.Touch()
		}
		return err
	}
	if e.problem.Pattern, err = e.oracle.Link(search.MaxLinks); err != nil {
		return err
	}
	e.searcher, err = method.Bind(&e.problem)
	return err
}

// describe passes on what the layout says of the present data.
func (e *Engine) describe() {
	e.restate()
	l, p := e.Layout(), &e.problem
	p.Estimator, p.Smooth, p.Separable = l.Estimator, l.Smooth, l.Separable
	p.Convex = l.Objective.Convex || l.Objective.Form == model.Linear
	row := 0
	for _, c := range l.Constraints {
		for k := range c.Count {
			if c.Index != nil || len(c.Sets) > 0 && e.Constraints[row].Index == nil {
				e.Constraints[row].Index = e.indexOf(c.Family, k)
			}
			row++
		}
	}
}

// Reload takes up a change of the model's data, and refuses one of sizes or patterns. The next Solve starts warm.
// After an error the caller restores the old data and calls Reload again.
func (e *Engine) Reload() error {
	defer e.leave()
	if err := e.enter(); err != nil {
		return err
	}
	if err := e.oracle.Reload(); err != nil {
		return err
	}
	e.describe()
	if err := e.checkBounds(); err != nil {
		return err
	}
	if e.reloader != nil {
		return e.reloader.Reload()
	}
	return nil
}

// Start makes the next Solve begin at x. NaN keeps a decision's own start. That Solve fails if x has the wrong length,
// or a fraction for a whole decision.
func (e *Engine) Start(x []float64) {
	if e.Reset(e.problem.Seed); x != nil && len(x) != len(e.x) {
		e.misfit = fmt.Sprintf("the start has %d decisions and the model %d", len(x), len(e.x))
	}
	for i, value := range x[:min(len(x), len(e.x))] {
		if !math.IsInf(value, 0) {
			e.x[i] = value
		}
	}
	if e.misfit == "" {
		e.misfit = e.fractional("the start", e.x)
	}
}

// Reset makes the next Solve cold, as the first was, with the given seed.
func (e *Engine) Reset(seed uint64) {
	e.problem.Seed, e.oracle.Seed, e.warm, e.misfit = seed, seed, false, ""
	for i := range e.x {
		e.x[i] = math.NaN()
	}
	if e.resumer != nil {
		e.resumer.Resume(nil)
	}
}

// Solve searches. The error is nil for Converged and Limit, the context's for Interrupted, and otherwise an *Error.
func (e *Engine) Solve(ctx context.Context) error {
	defer e.leave()
	if err := e.enter(); err != nil {
		return e.refuse(Failed, err.Error())
	}
	e.begin(ctx)
	o := e.oracle
	given := e.placeStart()
	for i, low := range o.Low {
		if low > o.High[i] {
			return e.fail(Infeasible, e.emptyRange(i))
		}
	}
	if o.Failure != nil || e.misfit != "" {
		return e.fail(Failed, e.misfit)
	}
	outcome := e.searcher.Search(e.x, e.multipliers, e.warm)
	if outcome.Ending == search.Undefined && given && e.monitor.Going() {
		e.Reset(e.problem.Seed) // a plan from other data may lie where this model is undefined
		o.Reset()
		e.placeStart()
		outcome = e.searcher.Search(e.x, e.multipliers, false)
	}
	return e.conclude(outcome)
}

// placeStart completes the start with the model's own, within the bounds. It reports whether any of it was given.
func (e *Engine) placeStart() (given bool) {
	o := e.oracle
	for i, x := range e.x {
		e.problem.Started[i], given = !math.IsNaN(x) || !math.IsNaN(o.Start[i]), given || !math.IsNaN(x)
		if math.IsNaN(x) {
			x = o.Start[i]
		}
		if math.IsNaN(x) {
			x = 0
		}
		e.x[i] = max(min(x, o.High[i]), o.Low[i])
	}
	return given
}

// Evaluate estimates objective, constraints and reports at x. A plan outside its bounds is an error with status Failed.
// If a cancellation or the time limit cuts the estimate short, the status is Interrupted or Limit.
func (e *Engine) Evaluate(ctx context.Context, x []float64) error {
	defer e.leave()
	if err := e.enter(); err != nil {
		return e.refuse(Failed, err.Error())
	}
	o := e.oracle
	if len(x) == len(e.X) {
		copy(e.X, x)
	}
	e.begin(ctx)
	if len(x) != len(e.X) {
		return e.refuse(Failed, fmt.Sprintf("the plan has %d decisions and the model %d", len(x), len(e.X)))
	}
	for i, value := range e.X {
		if !(value >= o.Low[i] && value <= o.High[i]) || math.IsInf(value, 0) {
			return e.refuse(Failed, fmt.Sprintf("the plan has %s = %v, outside its bounds [%v, %v]", e.decisionName(i), value, o.Low[i], o.High[i]))
		}
	}
	if message := e.fractional("the plan", e.X); message != "" {
		return e.refuse(Failed, message)
	}
	// With no search to pay for, the estimate can afford more digits.
	final := holdout.Estimate(o, &e.monitor, e.X, holdout.Request{Blocks: min(128, (1<<14)/o.Facts().Work), Tolerance: e.problem.Tolerance})
	if message := e.unboundedBlock(); message != "" {
		return e.refuse(Unbounded, message)
	}
	if !e.report(e.X, nil) {
		return e.refuse(Failed, e.fault(e.X))
	}
	if e.warnOfInfeasibility(); final.Violated >= 0 {
		e.Result.Message = "the plan violates " + e.violation(e.X, final.Violated)
	}
	if final.Short {
		return e.stop()
	}
	e.end(Evaluated)
	return nil
}

func (e *Engine) begin(ctx context.Context) {
	e.Result = Result{}
	if !e.warm {
		e.oracle.Reset()
	}
	e.oracle.Begin()
	e.monitor.begin(ctx)
}

func (e *Engine) end(status Status) {
	r := &e.Result
	r.Status, r.Iterations, r.Samples = status, e.monitor.iterations, e.oracle.Samples
	r.Elapsed = time.Since(e.monitor.began)
}

// Outcomes returns, for the statistic at that place in the layout, its first slot's value in each of count fresh scenarios at X.
func (e *Engine) Outcomes(statistic, count int) []float64 {
	defer e.leave()
	s := e.oracle.Layout.Statistics[statistic]
	if s.Count == 0 || count <= 0 || e.closed {
		return nil
	}
	return e.oracle.Scenarios(e.X, s.First, count)
}

// Violated reports whether the latest estimate found a constraint, or a recourse block, violated.
func (e *Engine) Violated() bool { return e.oracle.Final().Violated >= 0 }

// Layout describes the model on its data.
func (e *Engine) Layout() *model.Layout { return &e.stated }
