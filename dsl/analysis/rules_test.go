package analysis

import (
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/eval"
	"github.com/sqgc/sqgc/internal/graph"
)

func texts(conditions []graph.Condition) string {
	var list []string
	for _, c := range conditions {
		list = append(list, c.Text)
	}
	return strings.Join(list, "; ")
}

const no = "not proved"

// proves checks the conditions on which an objective is proved, or that it is not.
func proves(t *testing.T, statements, want string) {
	t.Helper()
	shape := factsOf(t, statements).Objective
	got := texts(shape.Convex)
	if !shape.Proved {
		got = no
	}
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestConvexity(t *testing.T) {
	for _, c := range [][2]string{
		{"minimize x * x + abs(y - 1) + exp(x) + x^4", ""},
		{"minimize hypot(x, y) + norm(i in item, w[i] - 1) + sqrt(x^2 + 2 * y * y + 1)", ""},
		{"minimize sqrt(variance(x * z + y)) + variance(x * e) + sqrt(E[(x - z)^2])", ""},
		{"minimize cvar(0.9, max(z - x, 0))", ""},
		{"minimize log(sum(i in item, exp(w[i]))) + log1p(exp(-x)) + log(E[exp(x * z)])", ""},
		{"minimize pos * log(pos) + rate / pos + pos^3 + pos^-0.5 + 2^x + x^2 / pos", ""},
		{"minimize max(x, 0)^2 + min(y, 0)^2 + 1 / sqrt(pos) + 1 / (1 - share)", ""},
		{"minimize E[e * x^2 + (1 - u) * abs(y) + (1 - coin) * exp(x)]", ""},
		{"minimize E[if z > 0 then x^2 else abs(x)]", ""},
		{"maximize sqrt(x) + log(1 - y^2) + sqrt(pos * share) + pos / (pos + 2) + tanh(pos) + pos^0.3", ""},
		{"random r ~ normal(x, pos) minimize E[(r - 1)^2]", ""},
		{"random r ~ uniform(x, x + pos) minimize E[abs(r)]", ""},
		{"random r ~ lognormal(x, 1) random g ~ gamma(2, pos^2) minimize E[r + g]", ""},
		{"random r ~ uniform(x^2, 2 * x^2) random g ~ exponential(1 - y^2) minimize E[r - g]", ""},
		{"random r[item] ~ mvnormal(w, cov) minimize E[sum(i in item, r[i]^2)]", ""},
		{"for t in item { let s[t] = max((if t == 1 then x else s[t - 1]) - need[t], 0) } minimize E[s[3]]", ""},

		{"minimize p * x^2", "p >= 0"},
		{"maximize neg * x^2", "neg <= 0"},
		{"minimize x^2 * p / q", "p / q >= 0"},
		{"minimize pos^power", "power >= 1"},
		{"minimize pos^neg", "neg <= 0"},
		{"minimize x^p", "p >= 2; p <= 2"},
		{"minimize low^3", "p >= 0"},
		{"minimize sum(i in item, 1 / (price[i] - w[i]))", "price[i] - cost[i] >= 0"},
		{"let load = sum(i in item, w[i]) minimize 1 / (rate - load)", "rate - sum(i in item, cost[i]) >= 0"},
		{"maximize E[sum(i in item, (price[i] - cost[i]) * min(w[i], need[i]))]", "price[i] - cost[i] >= 0"},
		{"minimize E[sum(i in item, sold[d, i] * w[i]^2)]", "sold[d, i] >= 0"},
		{"maximize E[p * min(x, z) + q * max(x - z, 0) - x]", "p - q >= 0"},
		{"let s = min(x, z) maximize E[p * s] + E[q * (x - s)]", "p - q >= 0"},
		{"maximize E[sum(i in item, price[i] * min(w[i], need[i])) + sum(j in item, cost[j] * max(w[j] - need[j], 0))]", "price[i] - cost[i] >= 0"},
		{"minimize sum(i in item, j in item, cov[i, j] * w[i] * w[j])", "cov is positive semidefinite"},
		{"minimize sqrt(sum(i in item, cost[i] * w[i] * sum(j in item, cov[i, j] * cost[j] * w[j])))", "cov is positive semidefinite"},

		{"minimize x^3", no},
		{"minimize 1 / x", no},
		{"minimize x * y", no},
		{"minimize -rate * x^2", no},
		{"minimize E[z * x^2]", no},
		{"minimize (x^2 - 1)^2", no},
		{"minimize sqrt(x^2 - 1)", no},
		{"minimize variance(max(x, z))", no},
		{"maximize cvar(0.9, x * z)", no},
		{"minimize sum(i in item, j in item, cov[i, j] * cost[i] * w[i] * w[j])", no},
		{"minimize sum(i in item, j in item where i < j, cov[i, j] * w[i] * w[j])", no},
		{"random r ~ normal(0, pos^2) minimize E[r]", no},
		{"random r ~ exponential(x^2 - 1) minimize E[r]", no},
		{"random r ~ uniform(1, x^2) minimize E[r]", no},
		{"let s[i in item] = max(x, simulate(1)) minimize E[s[1] - s[2]]", no},
		{"for t in item { let s[t] = if t == 1 then x^2 else -s[t - 1] } minimize s[3]", no},
		{"for t in item { let a[t] = if t == 1 then x else b[t - 1]  let b[t] = a[t] - y^2 } minimize a[3]", no},
	} {
		t.Run(c[0], func(t *testing.T) { proves(t, c[0], c[1]) })
	}
}

func TestConditionsFollowTheData(t *testing.T) {
	const head = "model m set item set day param c[item] param h[day] var x random z ~ normal(0, 1) random d ~ choice(day) "
	for _, test := range []struct {
		text      string
		good, bad []float64
	}{
		{"minimize sum(i in item where i > 1, c[i - 1] * x^2)", []float64{1, 1, -1}, []float64{1, -1, 1}},
		{"minimize sum(i in item, if i == 1 then 0 else c[i - 1] * x^2)", []float64{1, 0, -1}, []float64{-1, 1, 1}},
		{"minimize sum(i in item, s in i + 1..count(item), c[s] * x^2)", []float64{-1, 1, 1}, []float64{1, 1, -1}},
		{"minimize E[sum(i in item, if z > 0 and i > 1 then c[i - 1] * x^2 else 0)]", []float64{1, 1, -1}, []float64{-1, 1, 1}},
		{"minimize E[sum(i in item, if d < i then c[i - 1] * x^2 else 0)]", []float64{1, 1, -1}, []float64{1, -1, 1}},
		{"minimize E[sum(i in item, (c[i] - h[d]) * x^2)]", []float64{2, 2, 3}, []float64{2, 1.5, 3}},
		{"minimize sum(i in item, log(c[i]) * x^2)", []float64{1, 2, 3}, []float64{1, -1, 3}},
		{"for t in item { let s[t] = if t == 1 then x else c[t] * abs(x) + s[t - 1] } minimize s[3]", []float64{-1, 1, 1}, []float64{1, -1, 1}},
	} {
		m := check(t, head+test.text)
		facts, _ := Analyze(m)
		for want, c := range map[bool][]float64{true: test.good, false: test.bad} {
			e, err := eval.New(m, eval.Data{
				Sizes: map[string]int{"item": 3, "day": 2}, Params: map[string][]float64{"c": c, "h": {1, 2}},
			})
			if err != nil {
				t.Fatal(err)
			}
			if got := facts.Objective.Proved && met(t, e, facts.Objective.Convex); got != want {
				t.Errorf("%s: convex is %v for c = %v", test.text, got, c)
			}
		}
	}
}

func TestFormsAndProjections(t *testing.T) {
	for _, c := range []struct {
		text       string
		form       graph.Form
		projection graph.Projection
	}{
		{"2 * x <= p + x", graph.Bound, graph.OnRow},
		{"x + y == 1", graph.Linear, graph.OnRow},
		{"x + y <= 1 subject to more: x >= y", graph.Linear, graph.OnPolyhedron},
		{"x + y <= 1 subject to more: E[x * z] >= y", graph.Linear, graph.OnRow},
		{"sum(i in item, cost[i] * w[i]^2) + exp(x) <= 1", graph.Separable, graph.OnSeparable},
		{"sqrt(x) + log(y) >= 1", graph.Separable, graph.OnSeparable},
		{"x^2 + y^2 == 1", graph.Separable, graph.NoProjection},
		{"x^2 + y^2 >= 1", graph.Separable, graph.NoProjection},
		{"x^2 + y^2 <= 1 subject to more: x >= y", graph.Separable, graph.NoProjection},
		{"(x + y)^2 <= 1", graph.General, graph.NoProjection},
		{"w[1] * w[2] <= 1", graph.General, graph.NoProjection},
		{"x >= E[z]", graph.Statistical, graph.OnBox},
	} {
		facts := factsOf(t, "minimize x subject to c: "+c.text)
		if form := facts.Constraints[0].Form; form != c.form || facts.Projection != c.projection {
			t.Errorf("%s: form %d and projection %d, want %d and %d", c.text, form, facts.Projection, c.form, c.projection)
		}
	}
	if facts := factsOf(t, "minimize x subject to c[i in item]: w[i] <= 1"); facts.Projection != graph.OnPolyhedron {
		t.Errorf("an indexed row has projection %d", facts.Projection)
	}
}

func TestSmooth(t *testing.T) {
	for text, want := range map[string]bool{
		"minimize x^2 + sqrt(pos) + sqrt(x^2 + 1) + hypot(x, 1) + abs(share + 1)":                                   true,
		"minimize E[max(p * (x - z), q * (z - x)) + abs(x - e) + min(x * u, e)]":                                    true,
		"minimize E[max(sum(i in item, need[i]) - x, 0) + max(need[1] + need[2], x)]":                               true,
		"minimize E[hypot(x - z, y) + sqrt((x - z)^2 + (y - e)^2) + max(i in item, need[i] - w[i])]":                true,
		"minimize E[abs(min(z, e) - x) + abs(exp(z) * e - x) + abs(z + coin - x)]":                                  true,
		"minimize cvar(0.9, x - z) + sqrt(variance(x * e + z))":                                                     true,
		"minimize cvar(0.9, sum(i in item, w[i] * need[i])) subject to c: sum(i in item, w[i]) == 1":                true,
		"for t in item { let s[t] = (if t == 1 then 0 else max(s[t - 1], 0)) + x - need[t] } minimize E[abs(s[3])]": true,

		"minimize abs(x)":                                                  false,
		"minimize sqrt(x^2 + y^2)":                                         false,
		"minimize x subject to c: max(x, y) <= 1":                          false,
		"minimize E[abs(x * z)]":                                           false,
		"minimize E[abs(x + z - z)]":                                       false,
		"minimize E[max(x + z, y + z)]":                                    false,
		"minimize E[abs(x - coin)]":                                        false,
		"minimize E[abs(x - coin * z)]":                                    false,
		"minimize E[abs(x - max(z, 0))]":                                   false,
		"minimize E[abs(x - sold[d, 1])]":                                  false,
		"minimize E[max(i in item, z - w[i])]":                             false,
		"minimize E[sum(i in item, abs(x + need[i] - need[1]))]":           false,
		"minimize E[sum(i in item, abs(x - sum(s in 1..i - 1, need[s])))]": false,
		"minimize cvar(0.9, x * sold[d, 1])":                               false,
		"minimize cvar(0.9, sum(i in item, w[i] * need[i]))":               false,
		"random r ~ normal(0, pos) minimize E[abs(r - x)]":                 false,
		"for t in item { let s[t] = need[t] - (if t == 1 then 0 else s[t - 1] + need[t]) } minimize E[abs(s[3] - x)]": false,
	} {
		if got := factsOf(t, text).Smooth; got != want {
			t.Errorf("%s: smooth is %v", text, got)
		}
	}
	if got := texts(factsOf(t, "minimize E[abs(x - p * need[1])]").Spread); got != "cost[i] > 0; p > 0" {
		t.Errorf("smoothness rests on %q", got)
	}
}

func TestEstimator(t *testing.T) {
	const buyers = "random n ~ poisson(pos) "
	for want, models := range map[graph.Estimator][]string{
		graph.Pathwise: {
			"minimize E[max(x, z) + (if z > p then x else y) + floor(e) * x + simulate(z) * x]",
			"random r ~ gamma(pos, 1) minimize E[r]",
			"minimize x^2 report r = prob(x > 1) + floor(x)",
			"minimize E[x * e] / E[y * u] + pos / abs(pos)",
			"minimize x^2 method auto(gradient = score)",
		},
		graph.Score: {
			buyers + "minimize E[x * min(n, 3)]",
			buyers + "minimize E[if n > 3 then x else floor(n / 2)] + variance(n)",
			buyers + "minimize x subject to c: prob(n == 0) <= 0.1",
			"random b ~ binomial(5, share) minimize E[b]",
			"random b ~ discrete([1, 2], [share, 1 - share]) minimize E[b]",
		},
		graph.Smoothing: {
			"minimize E[if x < z then x else 0]",
			"let gain = if x < z and not y >= e then x else 1 minimize E[2 * y * gain / p] / E[e]",
			"minimize x subject to c: prob(max(i in item, need[i] - w[i]) <= 0) >= 0.9",
			"minimize E[sum(i in item, if i > 1 then (if w[i] < need[i] then 1 else 0) else 0)]",
			"random r ~ normal(x, 1) minimize prob(r > 0)",
			buyers + "minimize E[n + (if x < z then 1 else 0)]",
			"for t in item { let s[t] = (if t == 1 then 0 else s[t - 1]) + (if x < need[t] then 1 else 0) } minimize E[s[3]]",
		},
		graph.Differences: {
			"minimize if x > 0 then 5 + x else 0",
			"minimize E[ceil(x + z)]",
			"minimize E[simulate(x)]",
			"minimize E[(x - z) / abs(x - z)]",
			"minimize prob(max(z - x, 0) > 0)",
			"minimize prob(x > coin)",
			"minimize prob(x == z)",
			"minimize prob(floor(x) > z)",
			"minimize E[if x < z then sqrt(z - x) else 0]",
			"minimize E[if x < z and log(z - x) < y then 1 else 0]",
			"minimize E[sum(i in item, if i > 1 and x < z then cost[i - 1] else 0)]",
			"minimize E[if x < z then (if y < e then 1 else 0) else 0]",
			"minimize E[(if x < z then 1 else 0) * (if y < e then 1 else 0)]",
			"minimize E[exp(if x < z then 1 else 0)]",
			"minimize variance(if x < z then 1 else 0)",
			"minimize if E[x * e] > 1 then 1 else 0",
			"random r ~ normal(if x < z then 1 else 0, 1) minimize E[r]",
			"random k ~ discrete([x, 1], [0.5, 0.5]) minimize E[k]",
			buyers + "minimize E[if n > x then 1 else 0]",
			buyers + "random b ~ binomial(n, 0.5) minimize E[b]",
			"for t in item { let s[t] = if (if t == 1 then x else s[t - 1]) < need[t] then 1 else 0 } minimize E[s[3]]",
			"for t in item { let a[t] = if t == 1 then 0 else simulate(b[t - 1])  let b[t] = x } minimize E[a[3]]",
			"minimize x^2 method auto(gradient = differences)",
		},
		graph.SPSA: {"minimize E[simulate(x)] method auto(gradient = spsa)"},
	} {
		for _, text := range models {
			t.Run(text, func(t *testing.T) {
				if got := factsOf(t, text).Estimator; got != want {
					t.Errorf("got estimator %d, want %d", got, want)
				}
			})
		}
	}
}

func TestSeparableAndAdditive(t *testing.T) {
	for text, want := range map[string][2]bool{
		"let c[i in item] = abs(w[i] - need[i]) minimize E[sum(i in item, c[i] * w[i])]": {true, true},
		"minimize E[sum(i in item, min(w[i], sold[d, i]))]":                              {true, true},
		"minimize E[abs(x + y - z) + abs(x - e)]":                                        {false, true},
		"minimize E[abs(x - z - e)]":                                                     {true, false},
		"minimize E[x * z] * E[y * e]":                                                   {false, true},
		"minimize variance(x * z)":                                                       {true, true},
		"minimize E[x * simulate(1)]":                                                    {true, false},
		"minimize x^2 report r = E[z * e]":                                               {true, false},
		"random k ~ choice(item) minimize variance(w[k])":                                {false, true},
		"random j ~ normal(0, 1) minimize quantile(0.9, x * z + j)":                      {true, false},
		"random r ~ normal(z, 1) minimize E[x * r]":                                      {true, false},
		"random r[item] ~ mvnormal(price, cov) minimize E[x * r[1]]":                     {true, false},
		"random n ~ poisson(pos) minimize E[n + z]":                                      {true, false},
		"let c[i in item] = if i > 1 then w[i - 1] else 0 minimize c[2] * w[2]":          {false, true},
	} {
		facts := factsOf(t, text)
		if got := [2]bool{facts.Separable, facts.Additive}; got != want {
			t.Errorf("%s: separable and additive are %v", text, got)
		}
	}
}
