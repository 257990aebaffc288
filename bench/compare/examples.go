package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/internal/known"
)

// instance is a solver with its data.
type instance struct {
	// solver is the name of a folder of examples/, or of one of the variants.
	solver string
	// title and kind are for tables.
	title, kind string
	files       []string
}

// The assortment model under other methods.
const stepper, sampler = "stepper", "sampler"

// variants gives each one's method.
func variants() map[string]string {
	return map[string]string{stepper: fmt.Sprintf("sqg(batch = %d)", batchSize), sampler: "auto(integrate = false)"}
}

// examples lists those that are measured, with the data in their folders. Each has a module in peers/models.
func (b *bench) examples() []instance {
	example := func(name, kind string, data ...string) instance {
		in := instance{solver: name, title: name, kind: kind}
		for _, source := range data {
			at := strings.Index(source, "=") + 1
			in.files = append(in.files, source[:at]+filepath.Join(b.root, "examples", name, source[at:]))
		}
		return in
	}
	return []instance{
		example("inventory", "exact"), example("portfolio", "exact"), example("assortment", "exact"),
		example("location", "sampled"), example("appointments", "sampled"), example("reorder", "sampled"),
		example("bakery", "history", "sold=sales.csv"), example("fund", "history", "gain=gains.csv"), example("reservoir", "history", "inflow=inflows.csv"),
		example("safetystock", "chance"), example("farmer", "recourse"), example("depots", "recourse"),
		example("spares", "whole", "parts.csv"), example("warehouses", "whole"),
	}
}

// example returns one by its name. The assortment gets 1,000 products, since its own data has a handful.
func (b *bench) example(name string) (instance, error) {
	if name == "assortment" {
		in, _, err := b.assortment(1000)
		return in, err
	}
	all := b.examples()
	at := slices.IndexFunc(all, func(in instance) bool { return in.solver == name })
	if at < 0 {
		return instance{}, fmt.Errorf("no example that is measured is called %q", name)
	}
	return all[at], nil
}

// assortment makes up so many products. Their optimum is known, so that it needs no peer to judge plans.
func (b *bench) assortment(products int) (instance, judge, error) {
	c := known.Assortment(products)
	arrays, err := json.Marshal(c.Data)
	if err != nil {
		return instance{}, nil, err
	}
	budget := strings.TrimPrefix(c.Flags[1], "budget=")
	path, err := b.write(c.Name+".json", fmt.Appendf(nil, `{"budget":%s,%s`, budget, arrays[1:]))
	trueGap := func(x []float64) (float64, error) {
		const feasible = 1e-7
		if len(x) != products || !(c.Violation(x) <= feasible) {
			return infeasible, nil
		}
		return c.Gap(x) / c.Optimum, nil
	}
	return instance{"assortment", "assortment, " + count(products) + " products", "exact", []string{path}}, trueGap, err
}

// largeFund makes up the gains of assets that share one factor.
func (b *bench) largeFund(days, assets int) (instance, error) {
	r, gain := rand.New(rand.NewPCG(1, 2)), make([][]float64, days)
	for d := range gain {
		market := r.NormFloat64()
		for a := range assets {
			beta := 0.3 + float64(a)/float64(assets)
			gain[d] = append(gain[d], 0.06*beta+0.6*beta*market+r.NormFloat64())
		}
	}
	text, err := json.Marshal(map[string][][]float64{"gain": gain})
	if err != nil {
		return instance{}, err
	}
	path, err := b.write("fund.json", text)
	return instance{"fund", fmt.Sprintf("fund, %d assets over %s days", assets, count(days)), "history", []string{path}}, err
}
