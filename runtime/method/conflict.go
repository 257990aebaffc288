package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/running"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

func (d *primalDual) forgetCuts() {
	d.offset, d.excess = running.Moments{}, running.Moments{}
	clear(d.cut)
}

// impossible looks for proof that the rows with multipliers cannot be met. A weighted sum of convex rows lies above
// the mean of its tangents; if that mean is clearly positive all over the region, no point is feasible.
// For other rows this shows that none is near. It ends the search if so.
func (d *primalDual) impossible() bool {
	const window, reach = 512, 1e3
	total := 0.0
	for _, dual := range d.duals {
		total += math.Abs(d.evidence(dual))
	}
	if total == 0 {
		return false
	}
	slope, excess, offset := d.pilot.scratch, 0.0, 0.0
	clear(slope)
	for _, dual := range d.duals {
		share := d.evidence(dual) / total
		excess += share * d.point.C[dual.row]
		offset += share * (d.point.C[dual.row] + d.rowChange(dual.row, d.point.J, d.x, d.anchor))
		for k, end := d.entries(dual.row); k < end; k++ {
			slope[d.Pattern.Column[k]] += share * d.point.J[k]
		}
	}
	d.excess.Add(excess)
	d.offset.Add(offset)
	blend(d.cut, d.cut, slope, 1/d.offset.Count)
	if d.offset.Count < window {
		return false
	}
	defer d.forgetCuts()
	if !(d.excess.Mean > 8*math.Sqrt(d.excess.MeanVariance())) {
		return false
	}
	// A step long enough to remove the excess many times over ends, by the projection, near the tangent's minimum.
	size := reach * d.excess.Mean / d.squaredNorm(d.cut)
	if !linalg.Finite(size) {
		size = 1
	}
	if !d.aim(d.region, d.x, size, d.cut, d.target) {
		return true
	}
	least := d.offset.Mean
	for i, g := range d.cut {
		least += g * (d.target[i] - d.anchor[i])
	}
	if least < d.excess.Mean/2 {
		return false
	}
	for _, dual := range d.duals {
		d.prices[dual.row] = d.evidence(dual) / total
	}
	d.outcome = search.Outcome{Ending: search.Infeasible}
	return true
}

// evidence is a row's weight in the proof: its force, or if it has never had a gradient, its violation.
func (d *primalDual) evidence(row dual) float64 {
	if row.norm == 0 {
		return d.admissible(row.row, row.value)
	}
	return d.force[row.row]
}
