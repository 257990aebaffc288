package codegen_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen/internal/trial"
	"github.com/sqgc/sqgc/internal/graph"
)

// edge is a model with the decisions x[1] to x[3], and either its gradient at X or the error that it ends in.
type edge struct {
	text, setup string
	x, gradient []float64
	failure     string
}

const edgeHead = `model edge
set three = [one, two, last]
var x[three]
random unit ~ uniform(1, 1)
`

// kinks are tried as they stand, and again for each scenario, where X stands for x times a draw that is always 1.
func kinks() (edges []edge) {
	origin := []float64{0, 0, 0}
	for _, c := range []edge{
		{text: "sqrt(X[1]^2 + X[2]^2)", x: origin, gradient: origin},
		{text: "hypot(X[1], X[2]) + norm(i in three, X[i]) + abs(X[3])", x: origin, gradient: origin},
		{text: "(X[1]^2 + X[2]^2)^0.3 + X[3]^1.5", x: origin, gradient: origin},
		{text: "sqrt(X[1]) + X[2]^0.5", x: origin, gradient: []float64{5e99, 5e99, 0}},
		{text: "X[1]^X[2] + X[3]^(X[2] - 2)", x: []float64{0, 2, 3}, gradient: []float64{0, math.Log(3), 0}},
		{text: "prod(i in three, X[i])", x: []float64{2, 0, 3}, gradient: []float64{0, 6, 0}},
		{text: "prod(i in three, X[i])", x: []float64{0, 0, 3}, gradient: origin},
		{text: "max(i in three, X[i]) + 2 * min(i in three where i > 1, X[i])", x: []float64{1, 1, 1}, gradient: []float64{1, 2, 0}},
		{text: "max(X[1], X[1]) + min(X[2], X[2])", x: origin, gradient: []float64{1, 1, 0}},
		{text: "if X[1] > 0 then log(X[1]) * X[2] + sqrt(X[1] - 1) / X[3] else X[3]", x: origin, gradient: []float64{0, 0, 1}},
		{text: "if X[1] > 0 then sum(i in three, log(x[2] - 1) * X[i]) else X[3]", x: origin, gradient: []float64{0, 0, 1}},
		{text: "min(1 / (unit - 1), X[1]) + max(log(unit - 1), X[2])", x: origin, gradient: []float64{1, 1, 0}},
		{text: "max(log(X[1]), X[2])", x: origin, gradient: []float64{0, 1, 0}},
		{text: "X[2] + sum(i in three where i > 3, i * log(X[1]))", x: origin, gradient: []float64{0, 1, 0}},
	} {
		plain, random := c, c
		plain.text = "minimize " + strings.ReplaceAll(c.text, "X", "x")
		random.text = "let X[i in three] = x[i] * unit\nminimize E[" + c.text + "]"
		if edges = append(edges, random); !strings.Contains(c.text, "unit") {
			edges = append(edges, plain)
		}
	}
	return edges
}

func faults() []edge {
	const some = "\nminimize E[x[1] * d]"
	// Load does not try the combinations of four choices. Their total is 4 to 12.
	const four = "param gain[three] = [1, 2, 3]\nset four = 4\nrandom d[four] ~ choice(three)\nlet total = d[1] + d[2] + d[3] + d[4]\n"
	return []edge{
		{text: "param a[three] in [0, 2] = 1\nminimize a[1] * x[1]", setup: "p.A = []float64{1, 3, 1}", failure: "a[two] is 3, outside [0, 2] (model line 5)"},
		{text: "param k = 1\nparam a[i in three] = 1 / (i - k + 1)\nminimize a[1] * x[1]", setup: "p.K = 3", failure: "a[two] is +Inf by its formula"},
		{text: "param k = 1\nminimize x[k]", setup: "p.K = 1.5", failure: "objective reads x at 1.5, but three has the positions 1 to 3"},
		{text: "param k = 0\nminimize x[1]\nsubject to c[i in three where i > 1]: x[i - k] <= 1", setup: "p.K = 2", failure: "c[two] reads x at 0"},
		{text: "param k = 1\nminimize E[sum(i in three, if i > k and unit > 0 then x[i - k] else 0)]", setup: "p.K = 2", gradient: []float64{1, 0, 0}},
		{text: "param k = 1\nminimize sum(i in 1..k, x[i])", setup: "p.K = 1e300", failure: "has a range that ends at 1e+300"},
		{text: "param k = 1\nfor t in three { let a[t] = if t > 1 then a[t - k] else x[1] }\nminimize a[3]", setup: "p.K = 0", failure: "a[two] reads a at 2, which is not yet computed"},
		{text: "param w[three] = [0, 0, 1]\nrandom d ~ choice(three, w)\nminimize E[x[d - 1]]", gradient: []float64{0, 1, 0}},
		{text: "param w[three] = [0, 0, 1]\nrandom d ~ choice(three, w)\nlet e = d - 1\nminimize E[x[e]]", setup: "p.W[0] = 1", failure: "reads x at 0"},
		{text: "random d ~ choice(three)\nminimize E[x[1] + (if d > 1 then 0 * x[d - 1] else 0)]", gradient: []float64{1, 0, 0}},
		{text: four + "minimize E[x[min(total, 4)]]", failure: "a scenario reads x at 4, but three has the positions 1 to 3 (model line 9)"},
		{text: four + "minimize E[x[1] * gain[min(total / 2, 2.5)]]", failure: "a scenario reads gain at 2.5"},
		{text: four + "minimize E[x[1] * gain[min(sum(i in four, d[i]), 4)]]", failure: "a scenario reads gain at 4"},
		{text: four + "minimize E[x[1] + (if total <= 6 then 0 * x[total - 3] + gain[total - 3] else 0)]", gradient: []float64{1, 0, 0}},
		{text: four + "minimize E[x[1] + sum(t in three where t < 2, gain[min(total, t + 2)])]", gradient: []float64{1, 0, 0}},
		{text: "param w[three] = 1\nrandom d ~ choice(three, w)" + some, setup: "p.W = []float64{0, 0, 0}", failure: "w[:] cannot be drawn from"},
		{text: "param w[three, three] = 1 / 3\nrandom e[i in three] ~ discrete(w[i, :], w[i, :])\nlet d = e[1]" + some,
			setup: "p.W = [][]float64{nil, {0.5, 0.4, 0}, nil}", failure: "w[two, :] has probabilities that sum to 0.9"},
		{text: "param w[three] = 0\nparam c[three, three] = 1\nrandom e[three] ~ mvnormal(w, c)\nlet d = e[1]" + some,
			setup: "p.C = [][]float64{{1, 2, 0}, {2, 1, 0}, {0, 0, 1}}", failure: "c[:, :] cannot be drawn from: the covariance is not positive semidefinite"},
		{text: "param k = 1\nrandom d ~ normal(0, k)" + some, setup: "p.K = -1", failure: "d has sd = -1"},
		{text: "param k = 1\nrandom d ~ uniform(k, 2)" + some, setup: "p.K = 3", failure: "d has low 3 above high 2"},
		{text: "param k = 1\nrandom d ~ binomial(k, 0.5)" + some, setup: "p.K = 2.5", failure: "d has n = 2.5"},
		{text: "minimize E[sum(i in three, i * hypot(x[i] - unit, x[1] + 3 * unit))]", x: []float64{1, 4, -2}, gradient: []float64{1 + 5*0.8, 2 * 0.6, -3 * 0.6}},
		{text: "minimize E[hypot(x[1] - unit, 2 * unit) + hypot(unit - 1, x[2] + 2 * unit) + hypot(x[3] - unit, unit - x[3])]", gradient: []float64{0, 1, 0}},
		{text: "param k = 0.5\nminimize cvar(k, x[1] * unit)", setup: "p.K = 1", failure: "takes cvar at the level 1"},
		{text: "param k = 0.5\nminimize quantile(k, x[1] * unit)", setup: "p.K = 0", failure: "takes a quantile at the level 0"},
		{text: "set big\nvar y[big, big, big]\nminimize y[1, 1, 1]", setup: `for i := range 2000 { p.Big = append(p.Big, string(rune(i))) }`, failure: "y would bring the model to 8000000003 values"},
		{text: "extern simulate(number, vector[_])\nminimize E[simulate(1, x)]", failure: "simulate is an extern, and Params gives no function"},
		{text: "extern simulate(number, vector[_])\nminimize E[simulate(-unit, x)]", setup: simulator, failure: "simulate (model line 6): the number is negative"},
	}
}

func TestKinksAndFaults(t *testing.T) {
	t.Parallel()
	edges := append(kinks(), faults()...)
	var subjects []subject
	var requests []trial.Request
	for k, e := range edges {
		m := checked(t, edgeHead+e.text)
		subjects = append(subjects, subject{m, &graph.Facts{Constraints: make([]graph.Shape, len(m.Constraints))}, e.setup})
		if e.x == nil {
			e.x = []float64{1, 1, 1}
		}
		requests = append(requests, trial.Request{Model: k, X: e.x, Blocks: 1, Scenarios: 64})
	}
	for k, reply := range run(t, subjects, requests) {
		switch e := edges[k]; {
		case e.failure != "" || reply.Error != "":
			if e.failure == "" || !strings.Contains(reply.Error, e.failure) {
				t.Errorf("%s\nthe error is %q, want %q", e.text, reply.Error, e.failure)
			}
		case math.IsNaN(reply.Values[0]):
			t.Errorf("%s\nthe value is NaN", e.text)
		case !slices.EqualFunc(reply.Gradients[0], e.gradient, func(a, b float64) bool { return near(a, b, 1e-12) }):
			t.Errorf("%s\nthe gradient at %v is %v, want %v", e.text, e.x, reply.Gradients[0], e.gradient)
		}
	}
}
