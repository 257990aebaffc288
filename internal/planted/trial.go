package planted

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"

	"github.com/sqgc/sqgc/internal/known"
)

// Trial is a solver's answer to a planted problem, beside the truth.
type Trial struct {
	Seed    uint64
	Change  string
	Problem *Problem
	Result  known.Result
	// Gap is the plan's true gap over the tolerance, and Violation that of its worst row.
	Gap, Violation float64
}

// Converged reports the status.
func (t Trial) Converged() bool { return t.Result.Status == "converged" }

// Wrong reports a false claim: a converged plan that is off by ten times the tolerance or infeasible, or a status that
// denies that there is an optimum.
func (t Trial) Wrong() bool {
	if t.Converged() {
		return !(math.Abs(t.Gap) <= 10 && t.Violation <= 1e-6)
	}
	return t.Result.Status != "limit"
}

// Bounded reports whether the true gap is within the stated one, up to the rounding of the data.
func (t Trial) Bounded() bool {
	return t.Result.Gap != nil && (t.Gap-1e-4)*t.Problem.Tolerance*math.Abs(t.Problem.Optimum) <= t.Result.Gap.Value
}

func (t Trial) String() string {
	return fmt.Sprintf("seed %d (%s), %v: %s %q after %.2g s, true gap %.2g tolerances, violation %.1g",
		t.Seed, t.Change, t.Problem, t.Result.Status, t.Result.Message, t.Result.Seconds, t.Gap, t.Violation)
}

// Try solves the changed problem of a seed with a program built from the Sources. It keeps its files in dir.
func Try(ctx context.Context, program *known.Program, dir string, seed uint64, most int, change Change, flags ...string) (Trial, error) {
	t := Trial{Seed: seed, Change: change.Name, Problem: Plant(seed, most), Gap: math.NaN()}
	p, r := t.Problem, rand.New(rand.NewPCG(seed, 2))
	change.apply(p, r)
	var start []byte
	if change.stored {
		other := Plant(seed, most)
		other.stiffen(r)
		result, err := other.solve(ctx, program, dir, seed+1, nil, flags)
		if err != nil {
			return t, err
		}
		if result.Status == "converged" {
			start = result.Text
		}
	}
	var err error
	if t.Result, err = p.solve(ctx, program, dir, seed, start, flags); err == nil && len(t.Result.Variables) == len(p.solution) {
		t.Gap, t.Violation = (p.Value(t.Result.Variables)-p.Optimum)/(p.Tolerance*math.Abs(p.Optimum)), p.Violation(t.Result.Variables)
	}
	return t, err
}

func (p *Problem) solve(ctx context.Context, program *known.Program, dir string, seed uint64, start []byte, more []string) (known.Result, error) {
	text, err := p.marshal()
	if err == nil && p.Start != nil {
		start, err = json.Marshal(map[string]map[string][]float64{"variables": {"x": p.Start}})
	}
	flags := []string{"--threads", "1", "--seed", strconv.FormatUint(seed, 10), "--tol", fmt.Sprint(p.Tolerance)}
	for name, content := range map[string][]byte{"data": text, "start": start} {
		if path := filepath.Join(dir, name+".json"); err == nil && content != nil {
			flags, err = append(flags, "--"+name, path), os.WriteFile(path, content, 0o644)
		}
	}
	if err != nil {
		return known.Result{}, err
	}
	return program.Run(ctx, p.Model(), append(flags, more...)...)
}

// bound is written as text where it is infinite.
type bound float64

func (b bound) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(b), 0) {
		return json.Marshal(map[bool]string{true: "inf", false: "-inf"}[b > 0])
	}
	return json.Marshal(float64(b))
}

func bounds(values []float64) []bound {
	converted := make([]bound, len(values))
	for j, value := range values {
		converted[j] = bound(value)
	}
	return converted
}

func (d *data) marshal() ([]byte, error) {
	return json.Marshal(struct {
		*data
		Low  []bound `json:"low"`
		High []bound `json:"high"`
	}{d, bounds(d.Low), bounds(d.High)})
}
