// Package frozen holds solvers and results as the first release wrote them. They stand for users' committed files, so
// nothing regenerates them: if a test here fails, mend the runtime. The models are kept only to be read.
package frozen

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/golden/frozen/rich"
	"github.com/sqgc/sqgc/runtime/cli"
	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/solve"
)

func read(t *testing.T, path string) string {
	t.Helper()
	raw, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(raw), "\r\n", "\n")
}

func TestFilesAreAsReleased(t *testing.T) {
	for line := range strings.Lines(read(t, "SHA256SUMS")) {
		want, path, _ := strings.Cut(strings.TrimSpace(line), "  ")
		if got := fmt.Sprintf("%x", sha256.Sum256([]byte(read(t, path)))); got != want {
			t.Errorf("%s has changed; restore it, and freeze new files beside it if need be", path)
		}
	}
}

func defaults() rich.Params {
	p := rich.DefaultParams()
	p.Jitter = func(rng *rand.Rand, scale float64, shift []float64) (float64, error) {
		return scale*rng.Float64() + shift[0], nil
	}
	return p
}

// optimum adds up the closed forms of the model's parts, with room for 50 teas.
func optimum() float64 {
	const profit = 1000 + 175 + 20
	variances := 0.04 + math.Expm1(0.04)*math.Exp(0.04) + 0.25 + 0.25 + (1 - math.Pi/4) + 1.0/48 + 1.0/6 + 30.0/28 + 0.1875 + 1 + 1.5 + 3
	const risk, reserve, held = 100 * (0.04*0.09 - 0.01*0.01) / 0.11, 7.0 / 3, 10 * 0.01
	return profit - 20*(variances+risk+reserve+held+2-2*math.Log(2)+6-6*math.Log(6))
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", name, got, want, tolerance)
	}
}

func TestRichSolverFindsItsOptimum(t *testing.T) {
	p := defaults()
	if _, err := data.Load(&p, "items.csv"); err != nil {
		t.Fatal(err)
	}
	s, err := rich.NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	r, err := s.Solve(t.Context())
	if err != nil || r.Status != solve.Converged || r.Gap.Kind != solve.Bound {
		t.Fatalf("%+v, %v", r, err)
	}
	near(t, "the objective", r.Objective.Value, optimum(), 1.5)
	means := []float64{1, math.Exp(0.02), 0.5, 1, math.Sqrt(math.Pi) / 2, 0.25, 1, 0, 0.25, 2, 1.5, 3}
	for k, mean := range means {
		near(t, fmt.Sprint("guess ", k+1), r.Guess[k], mean, 0.09)
	}
	near(t, "order[tea]", r.Order[0], 50, 0.2)
	near(t, "order[cake]", r.Order[1], 20, 1.7)
	near(t, "weight[north]", r.Weight[0], 8.0/11, 0.03)
	near(t, "reserve", r.Reserve, 2, 0.05)
	near(t, "refill", r.Refill, 2, 0.02)
	near(t, "point[south]", r.Point[1], math.Log(6), 0.05)
	near(t, "the price of room[north]", r.Room[0].Price, 1, 0.1)
	near(t, "sellout[tea]", r.Sellout[0].Value, 0.5, 0.01)
	near(t, "picked", r.Picked.Value, 3, 0.02)
	near(t, "simulated", r.Simulated.Value, 3, 0.05)
	near(t, "shapes", r.Shapes.Value, 1+4.0/3+(5*math.Log(5)-4)/4+(1-math.Cos(4))/4+1.5+2+12, 0.02)

	p.Space = []float64{40, 100}
	if err := s.Update(p); err != nil {
		t.Fatal(err)
	}
	if r, err = s.Solve(t.Context()); err != nil {
		t.Fatal(err)
	}
	near(t, "the objective with less room", r.Objective.Value, optimum()-15, 1.5)
}

type result struct {
	Status    solve.Status
	Objective solve.Estimate
	Variables map[string]json.RawMessage
}

// run returns the JSON result of the rich solver's command line.
func run(t *testing.T, args ...string) string {
	t.Helper()
	var out, said strings.Builder
	args = append(args, "--data", "items.csv", "--json")
	if exit := cli.Run(t.Context(), args, cli.Streams{Out: &out, Err: &said}, defaults, rich.NewSolver); exit != 0 || said.Len() > 0 {
		t.Fatalf("%v: exit %d\n%s%s", args, exit, &said, &out)
	}
	return out.String()
}

func decode[T any](t *testing.T, text string) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatal(err)
	}
	return v
}

func TestSavedPlansAreRead(t *testing.T) {
	saved := decode[result](t, read(t, "result.json"))
	for _, file := range []string{"result.json", "plan.csv"} {
		r := decode[result](t, run(t, "--evaluate", file))
		near(t, "the objective of "+file, r.Objective.Value, optimum(), 1.5)
		for name, want := range saved.Variables {
			if got := r.Variables[name]; string(got) != string(want) {
				t.Errorf("%s gives %s = %s, want %s", file, name, got, want)
			}
		}
		r = decode[result](t, run(t, "--start", file))
		near(t, "the objective from "+file, r.Objective.Value, optimum(), 1.5)
	}
}

func TestResultsKeepTheirKeys(t *testing.T) {
	var compare func(path string, old, now any)
	compare = func(path string, old, now any) {
		if fmt.Sprintf("%T", old) != fmt.Sprintf("%T", now) {
			t.Errorf("%s was like %v and is now %v", path, old, now)
			return
		}
		switch old := old.(type) {
		case map[string]any:
			for key, value := range old {
				compare(path+"."+key, value, now.(map[string]any)[key])
			}
		case []any:
			compare(path+"[0]", old[0], now.([]any)[0])
		}
	}
	saved := decode[map[string]any](t, read(t, "result.json"))
	delete(saved, "warm") // optional
	compare("result", saved, decode[any](t, run(t, "--start", "result.json")))
}
