package analysis

import "testing"

func TestProducts(t *testing.T) {
	for _, c := range [][2]string{
		// Two lines in one value.
		{"maximize (x - q) * (10 - rate * x)", ""},
		{"maximize (x - q) * (10 - p * x)", "p >= 0"},
		{"let s[i in item] = price[i] - cost[i] * w[i] maximize sum(i in item, (w[i] - q) * s[i])", "cost[i] >= 0"},
		{"for t in item { let s[t] = 9 - cost[t] * w[t] let r[t] = w[t] * s[t] } maximize sum(t in item, r[t])", "cost[t] >= 0"},
		{"maximize (x + 2 * y) * (1 - p * x - 2 * y * p)", "p >= 0"},
		{"maximize sum(i in item, w[i]) * (1 - p * sum(j in item, w[j]))", "p >= 0"},
		{"maximize (x * (1 - q) - p) * (3 - x) / 2", "1 - q >= 0"},
		{"random r ~ normal(9 - p * x, 1) maximize E[(x - q) * r]", "p >= 0"},
		{"random r ~ normal(9 - p * x, 1) maximize (x - q) * E[r]", "p >= 0"},
		{"maximize (x - q) * E[e * (9 - x)]", ""},
		{"maximize E[x * (9 - sold[d, 1] * x)]", "sold[d, 1] >= 0"},
		{"minimize p * x^2 + x * (3 - q * x)", "p - q >= 0"},
		{"minimize (x - 1)^2 - x * x / 2", ""},
		{"minimize sum(i in item, price[i] * w[i]^2) - sum(i in item, (w[i] - 1) * cost[i] * w[i])", "price[i] - cost[i] >= 0"},
		{"maximize pos * (1 - pos^2)", ""},
		{"maximize x * (1 + x)", no},
		{"maximize (x + y) * (1 - x - 2 * y)", no},
		{"maximize w[1] * (1 - w[2])", no},
		{"maximize E[x * (1 - z * x)]", no},
		{"minimize x^2 + x * (3 - 2 * x)", no},
		{"maximize x * (1 - x^2)", no},
		{"let s[i in item] = simulate(1) * x minimize E[s[1] * s[2]]", no},

		// Their quotient.
		{"minimize share / (1 - share)", ""},
		{"minimize sum(i in item, w[i] / (price[i] - w[i]))", "price[i] - cost[i] >= 0; price[i] >= 0"},
		{"let load = share / 2 minimize load / (1 - load)", ""},
		{"let delay = 1 / (2 - share) minimize share * delay", ""},
		{"minimize share * (2 - share)^-1 + share * (1 + 1 / (2 - share))", ""},
		{"maximize (2 * pos + 1) / (3 * pos + 4) + share / (share - 2)", ""},
		{"minimize x / (1 - x)", no},
		{"maximize share / (1 - share)", no},
		{"minimize pos / (1 - share)", no},

		// Relative entropy.
		{"minimize pos * log(pos / share)", ""},
		{"minimize x * log(x / pos) - x + pos", ""},
		{"maximize pos * log(share / pos)", ""},
		{"minimize x * (log(x) - log(y) - 1)", ""},
		{"minimize x * log(x) - x * log(y)", ""},
		{"minimize sum(i in item, w[i] * log(w[i])) - sum(i in item, log(x) * w[i])", ""},
		{"let ratio = pos / (p * sqrt(share)) minimize pos * log(ratio)", ""},
		{"minimize (1 - share) * log((1 - share) / pos) + (1 + x) * log1p(x)", ""},
		{"minimize p * x * log(x) - q * x * log(y)", "q >= 0; p - q >= 0"},
		{"minimize x * log(x / y)", no},
		{"minimize pos * log(pos * share)", no},
		{"minimize x * log(x) - 2 * x * log(y)", no},
		{"minimize pos * log(pos / (1 + x^2))", no},
		{"minimize pos * log(share)", no},
		{"minimize pos * (log(pos) + sqrt(x^2 - 1) - sqrt(x^2 - 1))", no},

		// Products of powers.
		{"maximize pos^0.3 * share^0.7 + x^0.1 * y^0.2 * pos^0.7", ""},
		{"param a = 0.3 param b = 0.6 maximize rate * pos^a * share^b", "a >= 0; b >= 0; a + b <= 1"},
		{"param a in [0, 1] maximize pos^a * share^(1 - a)", ""},
		{"maximize prod(i in item, w[i]^price[i])", "price[i] >= 0; sum(i in item, price[i]) <= 1"},
		{"maximize prod(i in item, w[i])^(1 / count(item))", "sum(i in item, 1 / count(item)) <= 1"},
		{"let made = 2 * pos^0.5 * share maximize (made * min(low, 3)^0.5)^0.5", ""},
		{"maximize log(pos^2 * share^3) + log(prod(i in item, w[i]))", ""},
		{"minimize 1 / (pos^2 * share) + (pos * share)^-3 + 1 / prod(i in item, w[i])", ""},
		{"minimize pos^-2 * share^neg", "neg <= 0"},
		{"minimize pos^3 / share^2 + pos * sqrt(pos) + pos * (1 + 0.15 * (pos / rate)^4)", ""},
		{"maximize pos^0.5 * share^0.6", no},
		{"maximize prod(i in item, w[i])", no},
		{"maximize pos^0.5 / share^0.1", no},
		{"maximize (x * y)^0.5", no},
		{"maximize pos^0.5 * (1 + x^2)^0.2", no},
		{"minimize pos^2 / share^2", no},
		{"minimize max(abs(x) - 1, 0)^3 / max(abs(x) - 1, 0)", no},
	} {
		t.Run(c[0], func(t *testing.T) { proves(t, c[0], c[1]) })
	}
}
