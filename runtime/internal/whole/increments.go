package whole

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/branch"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// fewRows is the most rows of a separable model that its increments serve.
	fewRows = 12
	// maxRounds bounds the programmes of one solve, and firstNodes is the tree of the first. Each is twice the last.
	maxRounds, firstNodes = 24, 300
	// roughNodes is the tree that looks for a plan while the brackets are wide.
	roughNodes = 8
	// Steps up and down stand for one plan in many ways, so a small model that needs a large tree is better off with tangents.
	smallModel, smallNodes = 50, 4 * firstNodes
)

// increments solves a separable model of whole decisions as a knapsack problem, whose items are the steps of each decision
// up and down from the plan (Fox 1966). Their costs are known within brackets. The hopeful end of each gives a lower bound,
// and the middle a plan.
type increments struct {
	*Searcher
	slopes
	// steps has the programme's columns.
	steps   []step
	columns []int32
	trial   []float64
	// duals price the rows, and slack is how far the plan lies above the bound that they give.
	duals []float64
	slack float64
	// points is the number across each step in the next refinement.
	points int
}

// step is a run of units of one decision, away from the base.
type step struct {
	decision, segment int32
	sign              float64
}

func (c *increments) fits() bool {
	for _, row := range c.Rows {
		if row.Form > model.Separable {
			return false
		}
	}
	return c.Separable && !c.mixed && len(c.Rows) <= fewRows && !c.model.Facts().Recourse
}

func (c *increments) load() {
	n, l := len(c.Low), &c.lp
	c.allocate(c.Searcher)
	linalg.Resize(n, &c.trial)
	linalg.Resize(len(c.Rows), &c.duals)
	// A programme with all columns leaves room for any.
	columns := n * segments
	linalg.Resize(columns, &c.steps)
	linalg.Resize(columns, &c.columns)
	linalg.Resize(columns, &l.Cost, &l.Low, &l.High)
	l.Rows.Reset()
	for range c.Rows {
		for j := range int32(columns) {
			l.Rows.Add(j, 0)
		}
		c.endRow(0, 0)
	}
	l.Size, l.Separator = l.Size[:0], nil
	l.Load(&c.tree, c.columns, c.halt)
}

// outlook says which end of a bracket a programme takes.
type outlook uint8

const (
	// hopeful gives a relaxation. cautious takes the middle for the objective, and for rows the end that is sure to hold.
	hopeful outlook = iota
	cautious
)

// rate is what a unit of a step adds to a function.
func (c *increments) rate(function int, s step, view outlook) float64 {
	b := c.bracket(function, int(s.decision), int(s.segment))
	least, most := b.low, b.high
	if s.sign < 0 {
		least, most = -b.high, -b.low
	}
	switch {
	case view == hopeful:
		return least
	case function == 0:
		return (least + most) / 2
	}
	return most
}

// reduced is a step's rate in the Lagrangian.
func (c *increments) reduced(s step, view outlook) float64 {
	rate := c.rate(0, s, view)
	for row, dual := range c.duals {
		if dual != 0 {
			rate += dual * c.rate(1+row, s, view)
		}
	}
	return rate
}

// pose loads the programme of the steps from the base. Beyond the first step that the prices do not favour, a hopeful one
// takes all the rest as one.
func (c *increments) pose(view outlook, goal branch.Goal) {
	l := &c.lp
	c.steps, c.columns, l.Cost, l.Low, l.High = c.steps[:0], c.columns[:0], l.Cost[:0], l.Low[:0], l.High[:0]
	for i := range int32(len(c.base)) {
		for _, sign := range [...]float64{1, -1} {
			c.poseSteps(i, sign, view)
		}
	}
	if len(c.steps) == 0 {
		return
	}
	l.Rows.Reset()
	for row, r := range c.Rows {
		for j, s := range c.steps {
			if rate := c.rate(1+row, s, view); rate != 0 {
				l.Rows.Add(int32(j), rate)
			}
		}
		if c.endRow(-c.atBase[1+row], -c.atBase[1+row]); !r.Equal {
			l.Low[len(l.Low)-1] = math.Inf(-1)
			l.High[len(l.High)-1] += c.allowed[row]
		}
	}
	l.Constant, l.Size, l.Separator = c.atBase[0], l.Size[:0], nil
	l.Load(&c.tree, c.columns, c.halt)
	c.tree.Begin(l, l.Low[:len(c.steps)], l.High[:len(c.steps)], goal)
	if c.value == c.atBase[0] {
		c.tree.Offer(l.Low[:len(c.steps)], c.value)
	}
}

func (c *increments) poseSteps(i int32, sign float64, view outlook) {
	l, last := &c.lp, false
	for k := c.firstSegment(int(i), sign); k >= 0 && k < segments; k += int(sign) {
		from, to := c.ends(int(i), k)
		if from == to {
			continue
		}
		s, units := step{i, int32(k), sign}, to-from
		reduced := c.reduced(s, view)
		if last = last || reduced > c.slack; last && view == hopeful {
			units = max(sign*(c.high[i]-from), sign*(c.low[i]-to))
		} else if view == cautious && (reduced > c.slack || k == 0 || k == segments-1) {
			return
		}
		c.steps, c.columns = append(c.steps, s), append(c.columns, int32(len(c.steps)))
		l.Cost, l.Low, l.High = append(l.Cost, c.rate(0, s, view)), append(l.Low, 0), append(l.High, units)
		if last {
			return
		}
		last = reduced > 0
	}
}

// search solves a programme, and considers its plan. It returns the tree's bound.
func (c *increments) search(view outlook, goal branch.Goal) (lower float64, _ branch.Status) {
	if c.pose(view, goal); len(c.steps) == 0 {
		return c.value, branch.Solved
	}
	status := c.tree.Solve(c.Searcher)
	if lower = c.tree.Lower(); c.tree.Upper < c.value {
		copy(c.trial, c.base)
		for j, s := range c.steps {
			c.trial[s.decision] += s.sign * c.tree.Best[j]
		}
		if c.round(c.trial); c.sample.Affordable() {
			c.consider(c.trial)
		}
	}
	return lower, status
}

func (c *increments) solve(relative float64, _ int) (float64, saa.Ending) {
	if c.nodes == 0 {
		copy(c.duals, c.prices)
		if copy(c.trial, c.centre); !c.given() {
			copy(c.plan, c.centre)
			c.round(c.plan)
		}
	} else {
		copy(c.trial, c.plan)
	}
	c.revalue()
	lower, nodes := c.bound, firstNodes
	c.points = firstPoints
	if !c.measure(c.trial) {
		return lower, c.failure()
	}
	for range maxRounds {
		size := math.Abs(min(c.value, c.atBase[0]))
		goal := branch.Goal{Absolute: max(relative*size/2, 1e-12*size), Nodes: nodes, Enough: math.Inf(-1)}
		root, end := c.price(goal)
		if lower = max(lower, root); end != saa.Settled {
			return lower, end
		}
		// A long search pays only once the brackets are tight.
		if c.listBelow(0); len(c.steps) > 0 {
			goal.Nodes = roughNodes
		}
		for _, view := range [...]outlook{cautious, hopeful} {
			if c.slack = c.value - root; c.value-lower <= 2*goal.Absolute || view == hopeful && c.listRough() > 0 {
				break
			}
			bound, status := c.search(view, goal)
			if !c.rebase() || status == branch.Unbounded {
				return lower, c.failure()
			} else if view == hopeful {
				lower, nodes = max(lower, bound), 2*nodes
			}
		}
		switch {
		case math.IsInf(lower, 1):
			return lower, saa.Infeasible
		case c.value-lower <= 2*goal.Absolute:
			return lower, saa.Settled
		case !c.report(c.plan, c.value, lower):
			return lower, saa.Halted
		case nodes > smallNodes && len(c.base) <= smallModel:
			return lower, saa.Stalled
		}
		if c.slack = c.value - root; !c.narrow() {
			return lower, c.failure()
		}
	}
	return lower, saa.Stalled
}

// listRough lists and counts the unit steps with wide brackets that may pay at the prices. They loosen the bound. If there
// are none, it lists those that a plan within the slack may take.
func (c *increments) listRough() int {
	if c.listBelow(0); len(c.steps) == 0 {
		c.listBelow(c.slack)
	}
	return len(c.steps)
}

func (c *increments) listBelow(most float64) {
	c.steps = c.steps[:0]
	for i := range int32(len(c.base)) {
		for _, sign := range [...]float64{1, -1} {
			for k := c.firstSegment(int(i), sign); k > 0 && k < segments-1; k += int(sign) {
				s := step{i, int32(k), sign}
				if from, to := c.ends(int(i), k); from < to && c.reduced(s, hopeful) > most {
					break
				} else if to-from == 1 && c.isRoughAt(int(i), k) {
					c.steps = append(c.steps, s)
				}
			}
		}
	}
}

// narrow tightens the rough brackets. Where they are few, each step is evaluated alone, which is exact.
func (c *increments) narrow() bool {
	if c.listRough() > 3*c.points && c.points <= mostPoints {
		c.points *= 4
		return c.refine(c.points / 4)
	}
	for _, s := range c.steps {
		if !c.measureStep(int(s.decision), int(s.segment)) {
			return false
		}
	}
	return true
}

// price solves the hopeful programme's relaxation, for its bound and its duals.
func (c *increments) price(goal branch.Goal) (lower float64, _ saa.Ending) {
	c.slack = math.Inf(1)
	if c.pose(hopeful, goal); len(c.steps) == 0 {
		return c.value, saa.Settled
	}
	c.tree.Upper = math.Inf(1)
	b := c.lp.Relax(&c.tree)
	if b.Status != branch.Solved && b.Status != branch.Pruned {
		return b.Lower, c.failure()
	}
	for row := range c.duals {
		if b.Status == branch.Solved {
			c.duals[row] = -c.lp.Dual(row)
		}
	}
	c.slack = c.value - b.Lower
	return b.Lower, saa.Settled
}

func (c *increments) failure() saa.Ending {
	if !c.sample.Affordable() {
		return saa.Halted
	}
	return saa.Stalled
}

// rebase makes the plan the base, and measures the slopes again if it has left the knots.
func (c *increments) rebase() bool {
	if math.IsInf(c.value, 1) || c.moveBase(c.plan) {
		return true
	}
	return c.measure(c.plan)
}

// gap adds what each step may gain if its rate is wrong by its noise, and what the rows' noise costs at their prices.
func (c *increments) gap(onSample, _ float64) float64 {
	if root, end := c.price(c.goal(0, 1)); end != saa.Settled || !c.rebase() {
		return math.Inf(1)
	} else if c.slack = max(c.value-root, 0); !c.evaluate(c.plan, true) {
		return math.Inf(1)
	}
	var errors [search.Replicates]float64
	c.measureNoise(&errors)
	expected, worst, rows := 0.0, 0.0, 0.0
	for row, dual := range c.duals {
		rows += linalg.Square(dual * c.rowNoise[row])
	}
	for _, sign := range [...]float64{1, -1} {
		noise, ok := c.noise(sign, c.duals)
		if !ok {
			return math.Inf(1)
		}
		for i, se := range noise {
			// Steps further out are longer, but no nearer to paying.
			for k := c.firstSegment(i, sign); se > 0 && k > 0 && k < segments-1; k += int(sign) {
				from, to := c.ends(i, k)
				if from == to {
					continue
				}
				margin := max(c.reduced(step{int32(i), int32(k), sign}, cautious)-c.slack/(to-from), 0) / se
				if margin > 5 {
					break
				}
				expected += (to - from) * se * (math.Exp(-margin*margin/2)/math.Sqrt(2*math.Pi) - margin*math.Erfc(margin/math.Sqrt2)/2)
				worst = max(worst, (to-from)*se*(standardErrors-margin))
			}
		}
	}
	return onSample + 2*expected + worst + standardErrors*math.Sqrt(rows)
}
