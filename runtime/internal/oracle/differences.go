package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
)

// probes is the state of gradients by differences on common random numbers. They cover the objective and the rows
// on statistics; other rows keep their exact gradients.
type probes struct {
	x         []float64
	functions []int
	// slopes holds a gradient of each function with each replicate left out, and last with all of them.
	slopes [replicates + 1][]float64
}

func (o *Oracle) byDifferences() bool { return o.Layout.Estimator >= model.Differences }

func (o *Oracle) allocateProbes() {
	if !o.byDifferences() {
		return
	}
	p := &o.probes
	p.x, p.functions = make([]float64, len(o.Low)), []int{0}
	for row, r := range o.Rows {
		if r.Form == model.Statistical {
			p.functions = append(p.functions, row+1)
		}
	}
	for r := range p.slopes {
		p.slopes[r] = make([]float64, len(p.functions)*len(p.x))
	}
}

// stencil returns the two values of a decision to compare, inside its bounds.
func (o *Oracle) stencil(i int, x float64) (below, above float64) {
	size := o.Scale[i] / 10
	if x != 0 { // a scale can be a poor guess
		size = max(math.Abs(x), min(size, 30*math.Abs(x)))
	}
	size = min(size, o.High[i]-o.Low[i])
	if size == 0 {
		size = 1
	}
	// Near a bound the stencil stays centred while it can, since a lopsided one has a larger bias. It is always in
	// proportion to the width, or else doubling that would show no bias.
	room := min(x-o.Low[i], o.High[i]-x)
	h := min(o.job.width, 2) * min(size/4, max(room, size/16))
	return max(x-h, o.Low[i]), min(x+h, o.High[i])
}

// differences is Kiefer and Wolfowitz's estimate: two evaluations for each decision.
func (o *Oracle) differences(x []float64, fixed bool, out *search.Point) {
	p := &o.probes
	p.clear()
	copy(p.x, x)
	for i, at := range x {
		below, above := o.stencil(i, at)
		if above <= below || o.job.halted {
			continue
		}
		for side, value := range [...]float64{below, above} {
			p.x[i] = value
			o.values(p.x, fixed, false)
			weight := float64(2*side-1) / (above - below)
			p.add(o, replicates, i, weight)
			for r := 0; fixed && !o.job.exact && o.job.parts == replicates && r < replicates; r++ {
				o.omit(r, false)
				o.combine()
				p.add(o, r, i, weight)
			}
		}
		if p.x[i] = at; fixed && !o.job.exact {
			o.doubtCounts(i, above-below)
		}
	}
	p.read(o, replicates, out)
}

// doubtCounts gives a probability whose count did not change over a decision's stencil the error of one scenario.
func (o *Oracle) doubtCounts(i int, span float64) {
	p := &o.probes
	for k, f := range p.functions[1:] {
		e := (k+1)*len(p.x) + i
		if math.Abs(p.slopes[replicates][e])*span*float64(o.job.size) > 0.5 || o.Chance(f-1) == 0 {
			continue
		}
		for r := range replicates {
			p.slopes[r][e] += float64(2*(r%2)-1) / (span * float64(o.job.size) * math.Sqrt(replicates-1))
		}
	}
}

// perturb is Spall's estimate: two evaluations along one direction of random signs.
func (o *Oracle) perturb(x []float64, number int, out *search.Point) {
	p := &o.probes
	p.clear()
	key := sample.Key(o.Seed, forDirections, uint64(number))
	ends := func(i int) (from, to float64) {
		if from, to = o.stencil(i, x[i]); sample.Key(key, uint64(i))&1 == 0 {
			return to, from
		}
		return from, to
	}
	for side := range 2 {
		for i := range x {
			if from, to := ends(i); side == 0 {
				p.x[i] = from
			} else {
				p.x[i] = to
			}
		}
		o.values(p.x, false, false)
		for i := range x {
			if from, to := ends(i); from != to {
				p.add(o, replicates, i, float64(2*side-1)/(to-from))
			}
		}
	}
	p.read(o, replicates, out)
}

func (p *probes) clear() {
	for r := range p.slopes {
		clear(p.slopes[r])
	}
}

// add adds the functions' present values, weighted, to their slopes in one decision.
func (p *probes) add(o *Oracle, replicate, i int, weight float64) {
	for k, f := range p.functions {
		fn := o.functions[f]
		p.slopes[replicate][k*len(p.x)+i] += weight * fn.sign * o.v[fn.slot]
	}
}

func (p *probes) read(o *Oracle, replicate int, out *search.Point) {
	n := len(p.x)
	for k, f := range p.functions {
		gradient := out.G
		if f > 0 {
			gradient = out.J[o.Pattern.Start[f-1]:]
		}
		copy(gradient[:n], p.slopes[replicate][k*n:])
	}
}
