package main

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"
)

// The ways of drawing, as peers/sampling.py names them.
const (
	independent = "independent"
	sobol       = "Sobol"
	sharedSobol = "one Sobol coordinate"
)

// formulaModule has the recipes that draw nothing.
const formulaModule = "formula"

// recipe is one way to solve a model in Python: a function in a module of peers/, any method that it takes, and how it draws.
type recipe struct {
	title, module, function, method, points string
	// sizedBy, if set, solves the same sample problems faster, and so finds the sample size.
	sizedBy *recipe
	// apart keeps a recipe out of the search for the fastest.
	apart bool
}

// on returns the recipe with a way of drawing.
func (r recipe) on(points string) recipe {
	r.points, r.title = points, r.title+", "+points
	return r
}

func smallRecipes(model string) []recipe {
	var recipes []recipe
	for _, points := range []string{independent, sobol} {
		slsqp := recipe{title: "SLSQP", module: "smooth", function: model}.on(points)
		recipes = append(recipes, slsqp)
		if model == "weber" {
			recipes = append(recipes, recipe{title: "L-BFGS-B", module: "smooth", function: model, method: "L-BFGS-B"}.on(points))
			continue
		}
		for _, lp := range []recipe{{title: "HiGHS simplex", method: "highs-ds"}, {title: "HiGHS interior point", method: "highs-ipm"}} {
			lp.module, lp.function, lp.sizedBy, lp.apart = "highs", model, &slsqp, points == independent
			recipes = append(recipes, lp.on(points))
		}
	}
	if model != "weber" {
		recipes = append(recipes, recipe{title: "SLSQP, given the formula", module: formulaModule, function: model})
	}
	return recipes
}

// race is sqgc against the peers on one instance.
type race struct {
	own  summary
	rows []row
	// lead is sqgc's gain on the fastest peer that reached the gap, or 0 if none did. apart is the fastest of those kept apart.
	// onFormula is its gain on the peer that was given the formula, which counts for neither.
	lead, onFormula float64
	apart           finding
}

const raceHeader = "Model | Program | Scenarios | Seeds | Time | True gap | Time over sqgc's"

func (b *bench) race(p *peers, in instance, recipes []recipe) (race, error) {
	own, err := b.cold(in)
	if err != nil {
		return race{}, err
	}
	first, err := b.fresh(in, b.seeds, 1)
	if err != nil {
		return race{}, err
	}
	r := race{own: own, rows: []row{
		{in.title, "**sqgc**", "its own choice", strconv.Itoa(own.runs), "**" + duration(own.seconds) + "**", own.gaps(), ""},
		{"", "sqgc, first solve of a process", "its own choice", strconv.Itoa(first.runs), duration(first.seconds), first.gaps(), times(first.seconds / own.seconds)},
	}}
	for _, recipe := range recipes {
		f, err := p.find(in, recipe)
		if err != nil {
			return r, fmt.Errorf("%s on %s: %w", recipe.title, in.title, err)
		}
		if f.Missing != "" {
			r.rows = append(r.rows, row{"", recipe.title, "", "", "skipped: `sudo apt install python3-" + f.Missing + "`", "", ""})
			continue
		}
		gain, gap := f.Seconds/own.seconds, gapText(f.Gap)
		if f.Unfinished {
			gap = "not reached"
		}
		size := count(f.Size)
		if recipe.module == formulaModule {
			size = "none"
		}
		r.rows = append(r.rows, row{"", recipe.title, size, strconv.Itoa(f.Seeds), f.over() + duration(f.Seconds), gap, f.over() + times(gain)})
		switch {
		case recipe.module == formulaModule:
			r.onFormula = gain
		case recipe.apart && (r.apart.Seconds == 0 || f.Seconds < r.apart.Seconds):
			r.apart = f
		case !recipe.apart && !f.Unfinished && (r.lead == 0 || gain < r.lead):
			r.lead = gain
		}
	}
	return r, nil
}

func explainRace(p *peers) {
	paragraph("One thread each, and medians over seeds. True gaps are shares of the exact optimum, with sqgc's worst in brackets.",
		"sqgc runs cold with default settings and a new seed each time, and its time includes its gap and its final estimate.",
		"A peer is given, with hindsight, the smallest power of two of scenarios whose median true gap is at most 1e-4. Its time",
		"covers drawing and solving, with no imports and no estimate of its error. "+p.versions())
}

func (b *bench) gapOfSmallModels() error {
	p, err := b.newPeers()
	if err != nil {
		return err
	}
	var rows []row
	var leads []float64
	sound := true
	for _, model := range []string{"inventory", "weber", "cvar3"} {
		in, err := b.instance(model, 0)
		if err != nil {
			return err
		}
		r, err := b.race(p, in, smallRecipes(model))
		if err != nil {
			return err
		}
		rows, leads, sound = append(rows, r.rows...), append(leads, r.lead), sound && r.own.sound()
		if r.onFormula > 0 && r.lead > 0 {
			b.speedTarget("Against the fastest SciPy recipe on samples: "+model, 30, r.lead, r.own.sound())
			b.speedTarget("Against SciPy given the formula: "+model, 5, r.onFormula, r.own.sound())
		}
		if lp := r.apart; lp.Seconds > 0 {
			gain := lp.Seconds / r.own.seconds
			met := yesNo(r.own.sound() && gain >= 1000)
			if lp.Unfinished && gain < 1000 {
				met = "unknown"
			}
			b.targets = append(b.targets, row{"Against HiGHS on independent samples: " + model, times(1000), lp.over() + times(gain), met})
		}
	}
	explainRace(p)
	paragraph("HiGHS solves the same sample problems as SLSQP, so it takes that sample size, on as many seeds as time allows.",
		"On a few seeds its gap may fall either side of 1e-4.")
	printTable(raceHeader, rows)
	if least := slices.Min(leads); least > 0 {
		b.speedTarget("Against the fastest SciPy recipe, geometric mean", 10, stat.GeometricMean(leads, nil), sound)
		b.speedTarget("Against the fastest SciPy recipe, least gain", 3, least, sound)
	}
	return nil
}

func (b *bench) gapOfAssortment() error {
	p, err := b.newPeers()
	if err != nil {
		return err
	}
	in, err := b.instance("assortment", 1000)
	if err != nil {
		return err
	}
	projected := recipe{title: "NumPy, accelerated projected gradient", module: "budget", function: "projected"}
	r, err := b.race(p, in, []recipe{
		projected.on(independent), projected.on(sobol), projected.on(sharedSobol),
		recipe{title: "PyTorch, Adam", module: "adam", function: "assortment"}.on(independent),
		recipe{title: "NumPy, newsvendor quantiles", module: "budget", function: "quantiles", apart: true}.on(sharedSobol),
	})
	if err != nil {
		return err
	}
	explainRace(p)
	paragraph("Profit is a sum over products, so they can share one Sobol coordinate, which saves scrambling a thousand.",
		"The last row is no general method: it knows that, at a price on the budget, each order is a quantile of its demand.")
	printTable(raceHeader, r.rows)
	if r.lead > 0 {
		b.speedTarget("Against the best general method in NumPy and PyTorch: "+in.title, 10, r.lead, r.own.sound())
	}
	return nil
}
