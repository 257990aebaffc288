package twostage_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// shape describes random two-stage programmes.
type shape struct {
	decisions, rows, scenarios int
	// complete gives every row a penalised shortfall; without it some plans leave a scenario infeasible.
	complete, varying bool
	aversion          float64
}

// instance has the data of one programme for its model, and for the model extensive.
type instance struct {
	model               string
	twoStage, extensive map[string]any
}

func table[T any](n int, entry func(i int) T) []T {
	all := make([]T, n)
	for i := range all {
		all[i] = entry(i)
	}
	return all
}

// generate draws a programme. Odd seeds give whole numbers, and so ties and degenerate vertices.
func (s shape) generate(seed uint64) instance {
	r := rand.New(rand.NewPCG(seed, uint64(s.decisions)))
	number := func(low, high float64) float64 {
		x := low + (high-low)*r.Float64()
		if seed%2 == 1 {
			return math.Round(x)
		}
		return x
	}
	sparse := func(low, high float64) float64 { return number(low, high) * float64(r.IntN(5)/3) }
	own := 2 * s.rows // the columns after these are shortfalls and surpluses
	equal := table(s.rows, func(i int) int { return i % 4 / 3 })
	q := table(2*own, func(k int) float64 { return []float64{number(-1, 5), 30}[k/own] })
	ytop := table(2*own, func(k int) float64 {
		switch row := k % s.rows; {
		case k < own:
			return number(1, 3)
		case s.complete || equal[row] == 1:
			return 1e3
		}
		return 0
	})
	w := table(s.rows, func(i int) []float64 {
		row := append(table(own, func(int) float64 { return sparse(-2, 2) }), make([]float64, own)...)
		row[own+i], row[own+s.rows+i] = 1, -1
		return row
	})
	t := table(s.rows, func(i int) []float64 {
		row := table(s.decisions, func(int) float64 { return sparse(-0.6, 2) })
		row[i%s.decisions] = 2
		return row
	})
	vary := func(row []float64) []float64 {
		if !s.varying {
			return row
		}
		return table(len(row), func(k int) float64 { return row[k] * (0.7 + 0.6*r.Float64()) })
	}
	each := func(row []float64) [][]float64 { return table(s.scenarios, func(int) []float64 { return vary(row) }) }
	eachRow := func(rows [][]float64) [][][]float64 {
		return table(s.scenarios, func(int) [][]float64 { return table(s.rows, func(i int) []float64 { return vary(rows[i]) }) })
	}
	count := float64(s.scenarios)
	in := instance{model: "varying", extensive: map[string]any{
		"c": table(s.decisions, func(int) float64 { return number(1, 4) }), "top": table(s.decisions, func(int) float64 { return 20 }),
		"room": number(0.5, 8) * float64(s.decisions), "aversion": s.aversion, "equal": equal,
		"p": table(s.scenarios, func(k int) float64 { return 2 * float64(k+1) / count / (count + 1) }),
		"h": table(s.scenarios, func(int) []float64 { return table(s.rows, func(int) float64 { return number(2, 9) }) }),
		"q": each(q), "ytop": each(ytop), "w": eachRow(w), "t": eachRow(t),
	}}
	if in.twoStage = maps.Clone(in.extensive); !s.varying {
		in.model = "fixed"
		maps.Copy(in.twoStage, map[string]any{"q": q, "ytop": ytop, "w": w, "t": t})
	}
	return in
}

func write(t *testing.T, data map[string]any) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.json")
	text, err := json.Marshal(data)
	if err == nil {
		err = os.WriteFile(path, text, 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// The extensive form goes to the interior-point method, which shares nothing with the simplex method or the cuts.
func TestAgainstTheExtensiveForm(t *testing.T) {
	t.Parallel()
	statuses := map[string]int{}
	shapes := table(32, func(k int) shape {
		return shape{[]int{1, 5, 14}[k%3], []int{2, 4, 7, 4, 10}[k%5], []int{1, 3, 20, 70}[k/2%4], k%7 < 3, k/8%2 == 1, float64(k/16%2) / 2}
	})
	// With this many decisions the solver builds the extensive form itself.
	shapes = append(shapes, shape{700, 12, 3, true, false, 0.5}, shape{700, 12, 3, false, true, 0}, shape{140, 30, 3, false, false, 0})
	for k, s := range shapes {
		in := s.generate(uint64(k))
		got, want := run(t, in.model, "--data", write(t, in.twoStage)), run(t, "extensive", "--data", write(t, in.extensive), "--tol", "1e-8")
		name := fmt.Sprintf("%+v with seed %d", s, k)
		if statuses[want.Status]++; got.Status != want.Status {
			t.Errorf("%s is %s (%s), and its extensive form %s", name, got.Status, got.Message, want.Status)
		}
		if got.Status != "converged" {
			continue
		}
		if s.varying {
			got.Objective.Value = -got.Objective.Value
		}
		excess, rounding := got.Objective.Value-want.Objective.Value, 1e-7*(1+math.Abs(want.Objective.Value))
		if excess < -rounding || excess > got.Gap.Value+rounding || got.Gap.Kind != "bound" {
			t.Errorf("%s gives %v with the gap %+v, and its extensive form %v", name, got.Objective.Value, got.Gap, want.Objective.Value)
		}
	}
	if statuses["converged"] < 16 || statuses["infeasible"] < 2 {
		t.Errorf("the programmes are too alike: %v", statuses)
	}
}
