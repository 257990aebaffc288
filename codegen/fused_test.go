package codegen_test

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/codegen/internal/trial"
	"github.com/sqgc/sqgc/internal/graph"
)

// long has more steps than one sweep has records.
const long = `model long
set t = 600
set item = 5
set day = 7
param cost[k in t] = 1 + sin(k)
param return[d in day, i in item] = sin(d * i)
var x[item] start 1
random d[t] ~ gamma(2, 1)
random z[t] ~ normal(1, 2)
random e[item] ~ exponential(1)
random past ~ choice(day)
`

// sweeps has the ends of models whose loops take each way through a sweep.
func sweeps() map[string]string {
	return map[string]string{
		"a carried state": `for k in t { let w[k] = max((if k == 1 then 0 else w[k - 1]) + d[k] - x[1] * cost[k], 0) }
			minimize E[sum(k in t where k < count(t), w[k]) + 5 * w[count(t)]]`,
		"conditions within the loop": `for k in t { let w[k] = min((if k <= 3 then x[2] else if k == 300 then 0 else w[k - 3]) + z[k], x[1]) }
			minimize cvar(0.8, sum(k in t where k != 77, abs(w[k]) * cost[k]))`,
		"two lags and two states": `for k in t {
				let a[k] = (if k > 2 then 0.5 * a[k - 1] - 0.2 * a[k - 2] else x[1]) + z[k] * x[2]
				let c[k] = hypot(a[k], if k == 1 then x[3] else c[k - 1] / 2)
			}
			minimize variance(sum(k in t, c[k] - floor(a[k])))`,
		"a loop within a step": `for k in t { let s[k, i in item] = max((if k == 1 then 2 else s[k - 1, i]) + x[i] - e[i] - d[k], 0) }
			minimize E[sum(k in t, i in item, cost[k] * s[k, i] + (if s[k, i] < 1 then x[i]^2 else 0))]`,
		"two sums and strides": `minimize E[sum(k in 2..count(t) - 1, hypot(x[1] - z[k + 1], x[2] * d[count(t) - k]))]`,
		"columns":              `minimize cvar(0.6, -sum(i in item, x[i] * return[past, i] - sqrt(1 + (x[i] * e[i])^2)))`,
		"every operation": `minimize E[max(k in t, (if z[k] <= x[1] and not d[k] == x[2] then ceil(z[k] * x[3]) else x[4] / z[k]) + min(x[5] * d[k], -z[k]))
			+ prod(i in item, if x[i] != e[i] or e[i] > 1 then x[i] + e[i] else 1)]`,
	}
}

// The harness demands the same bits of the fused loops as of the kernels, which the plain evaluator vouches for.
func TestSweepsKeepTheBits(t *testing.T) {
	t.Parallel()
	var subjects []subject
	var requests []trial.Request
	for name, text := range sweeps() {
		s := check(t, long+strings.ReplaceAll(strings.ReplaceAll(text, "{ ", "{\n"), " }", "\n}"))
		s.facts.Estimator = graph.Pathwise
		files, err := codegen.GenerateFused(s.model, s.facts, codegen.Options{Package: "p"})
		if err != nil || !bytes.Contains(files.Assembly, []byte("TEXT ·sqgSweep")) {
			t.Errorf("%s has no sweep: %v", name, err)
		}
		requests = append(requests, trial.Request{Model: len(subjects), X: []float64{2.1, 0.4, -1, 3, 1.5}, Blocks: 2, Scenarios: 128, Cached: true})
		subjects = append(subjects, s)
	}
	for k, reply := range run(t, subjects, requests) {
		if reply.Error != "" || math.IsNaN(reply.Values[0]) {
			t.Errorf("got %+v of\n%s", reply, subjects[k].model.Source.Content)
		}
	}
}

func TestCompanionsLeaveTheSolverAsItIs(t *testing.T) {
	s := check(t, long+sweeps()["columns"])
	options := codegen.Options{Package: "p", Main: true}
	alone, err := codegen.Generate(s.model, s.facts, options)
	if err != nil {
		t.Fatal(err)
	}
	files, err := codegen.GenerateFused(s.model, s.facts, options)
	if err != nil {
		t.Fatal(err)
	}
	if added, ok := bytes.CutPrefix(files.Solver, alone); !ok || bytes.Count(added, []byte("\n")) != 3 {
		t.Errorf("the solver gains more than its seal:\n%s", added)
	}
}
