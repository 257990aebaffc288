package method

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

var inf = math.Inf(1)

// task is a hand-written problem with its known optimum.
type task struct {
	name             string
	low, high, start []float64
	// scenario draws one scenario, adds its gradient to g and returns its value.
	scenario func(x, g []float64, r *rand.Rand) float64
	rows     []taskRow
	// exact is the true objective, and best its least value.
	exact             func(x []float64) float64
	best              float64
	projection        Projection
	separable, convex bool
}

// taskRow is a dense row. value adds its gradient to j; r is nil unless the row holds a statistic.
type taskRow struct {
	form         model.Form
	equal, unfit bool
	value        func(x, j []float64, r *rand.Rand) float64
}

func linearRow(equal bool, side float64, a ...float64) taskRow {
	return taskRow{form: model.Linear, equal: equal, value: func(x, j []float64, _ *rand.Rand) float64 {
		sum := -side
		for i := range a {
			sum += a[i] * x[i]
			j[i] += a[i]
		}
		return sum
	}}
}

// harness plays the engine's part for a task.
type harness struct {
	task
	t        testing.TB
	problem  *search.Problem
	searcher search.Searcher
	source   *rand.PCG
	random   *rand.Rand

	maxSamples, maxSteps int
	// stopAt interrupts after that many iterations, unknown to the method.
	stopAt         int
	samples, steps int
	watch          func(x []float64, step float64)

	x, multipliers, ignored []float64
}

func newHarness(t testing.TB, k task) *harness {
	n := len(k.start)
	h := &harness{task: k, t: t, source: rand.NewPCG(0, 0), maxSamples: math.MaxInt, maxSteps: math.MaxInt, stopAt: math.MaxInt}
	h.random, h.x, h.ignored, h.multipliers = rand.New(h.source), vector(n), vector(n), vector(len(k.rows))
	if h.low == nil {
		h.low = slices.Repeat([]float64{-inf}, n)
	}
	if h.high == nil {
		h.high = slices.Repeat([]float64{inf}, n)
	}
	h.problem = &search.Problem{
		Oracle: h, Monitor: h, Low: h.low, High: h.high, Started: make([]bool, n),
		Pattern: densePattern(n, k.rows), Separable: k.separable, Convex: k.convex,
	}
	for _, row := range k.rows {
		described := search.Row{Form: row.form, Convex: row.form != model.General && !row.unfit}
		if row.unfit {
			described.Unmet = "rate[s] >= 0"
		}
		h.problem.Rows = append(h.problem.Rows, described)
	}
	return h
}

func densePattern(n int, rows []taskRow) project.Pattern {
	pattern := project.Pattern{Start: []int32{0}}
	for _, row := range rows {
		for i := range n {
			pattern.Column = append(pattern.Column, int32(i))
		}
		pattern.Start = append(pattern.Start, int32(len(pattern.Column)))
		pattern.Equal = append(pattern.Equal, row.equal)
	}
	return pattern
}

func bind(t testing.TB, k task, m search.Method) *harness {
	t.Helper()
	h := newHarness(t, k)
	var err error
	if h.searcher, err = m.Bind(h.problem); err != nil {
		t.Fatal(err)
	}
	return h
}

// solve searches cold from the task's start.
func (h *harness) solve(seed int) search.Outcome {
	h.problem.Seed = uint64(seed)
	copy(h.x, h.start)
	h.samples, h.steps = 0, 0
	return h.searcher.Search(h.x, h.multipliers, false)
}

func (h *harness) resume() search.Outcome {
	h.samples, h.steps = 0, 0
	return h.searcher.Search(h.x, h.multipliers, true)
}

func (h *harness) gap() float64 { return h.exact(h.x) - h.best }

// infeasibility is the largest violation of a row without statistics, as a share of the row's terms.
func (h *harness) infeasibility() float64 {
	h.checkBox(h.x)
	worst := 0.0
	for _, row := range h.rows {
		if row.form == model.Statistical {
			continue
		}
		clear(h.ignored)
		value, size := row.value(h.x, h.ignored, nil), 1e-300
		for i, slope := range h.ignored {
			size += math.Abs(slope * h.x[i])
		}
		if row.equal {
			value = math.Abs(value)
		}
		worst = max(worst, value/size)
	}
	return worst
}

func (h *harness) checkBox(x []float64) {
	for i := range x {
		if !(h.low[i] <= x[i] && x[i] <= h.high[i]) {
			h.t.Fatalf("%s: decision %d is %v, outside its bounds", h.name, i, x[i])
		}
	}
}

func (h *harness) Sample(x []float64, batch search.Batch, derive bool, out *search.Point) {
	h.checkBox(x)
	h.source.Seed(mix(h.problem.Seed), mix(uint64(batch.Number)))
	h.samples += batch.Count
	g, n, count := h.ignored, len(x), float64(batch.Count)
	if derive {
		g = out.G
	}
	out.F = 0
	clear(g)
	clear(out.C)
	clear(out.J)
	for range batch.Count {
		out.F += h.scenario(x, g, h.random) / count
		for k, row := range h.rows {
			if row.form == model.Statistical {
				out.C[k] += row.value(x, out.J[k*n:], h.random) / count
			}
		}
	}
	for i := range g {
		g[i] /= count
	}
	for k := range out.J {
		out.J[k] /= count
	}
	h.Constrain(x, out)
}

func mix(v uint64) uint64 {
	v = (v + 1) * 0x9e3779b97f4a7c15
	return (v ^ v>>31) * 0xbf58476d1ce4e5b9
}

func (h *harness) Constrain(x []float64, out *search.Point) {
	h.checkBox(x)
	for k, row := range h.rows {
		if row.form != model.Statistical {
			j := out.J[k*len(x) : (k+1)*len(x)]
			clear(j)
			out.C[k] = row.value(x, j, nil)
		}
	}
}

func (h *harness) Next(x []float64, _, step float64) bool {
	h.steps++
	if h.watch != nil {
		h.watch(x, step)
	}
	return h.Going()
}

func (h *harness) Going() bool {
	return h.samples < h.maxSamples && h.steps < min(h.maxSteps, h.stopAt)
}

func (h *harness) Budget() (samples, iterations int) { return h.maxSamples, h.maxSteps }

func (h *harness) Samples() int { return h.samples }

// rescaled restates a task with decision i in units of units[i], and the objective and rows times factor.
func rescaled(k task, factor float64, units ...float64) task {
	n := len(k.start)
	unit := func(i int) float64 { return units[i%len(units)] }
	divided := func(v []float64) []float64 {
		v = slices.Clone(v)
		for i := range v {
			v[i] /= unit(i)
		}
		return v
	}
	y, slope := vector(n), vector(n)
	original := func(x []float64) []float64 {
		for i := range y {
			y[i] = x[i] * unit(i)
		}
		return y
	}
	wrap := func(f func(x, g []float64, r *rand.Rand) float64) func(x, g []float64, r *rand.Rand) float64 {
		return func(x, g []float64, r *rand.Rand) float64 {
			clear(slope)
			value := f(original(x), slope, r)
			for i := range slope {
				g[i] += factor * unit(i) * slope[i]
			}
			return factor * value
		}
	}
	out := k
	out.low, out.high, out.start, out.scenario = divided(k.low), divided(k.high), divided(k.start), wrap(k.scenario)
	out.exact = func(x []float64) float64 { return k.exact(original(x)) }
	out.rows = slices.Clone(k.rows)
	for i := range out.rows {
		out.rows[i].value = wrap(k.rows[i].value)
	}
	return out
}

// median runs the seeds 1 to count.
func median(count int, measure func(seed int) float64) float64 {
	values := vector(count)
	for i := range values {
		values[i] = measure(i + 1)
	}
	slices.Sort(values)
	return values[count/2]
}

func distance(a, b []float64) float64 {
	sum := 0.0
	for i := range b {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum)
}
