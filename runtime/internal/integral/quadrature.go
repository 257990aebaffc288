package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// Quadrature is adaptive, by the 21-point Kronrod extension of the 10-point Gauss rule (Piessens and others 1983).
// Each piece is covered from its densest point outwards, by panels that grow until the rest cannot matter. So a piece
// far out in a tail has the same relative accuracy as any other.

const (
	nodes = 21
	// firstPanel is its width in widths of the bulk, and growth that of each over the one before.
	firstPanel, growth = 2.4, 1.35
	// accuracy bounds the Gauss rule's error on a panel, as a share of the whole. The Kronrod rule's is far smaller.
	accuracy = 1e-10
	// negligible is the share of the whole at which a tail is left.
	negligible = 1e-16
	// deepest bounds the halvings of a panel, and mostPanels all panels. A share of rough may stay unresolved then.
	deepest, mostPanels, rough = 48, 2048, 1e-8
	// finest is the narrowest panel for the sake of a slope. Nearer to the end of a root, rounding makes it infinite.
	finest = 1e-10
	// unseen is the probability of a tail that is left out where the term is undefined in it, as log(demand) is for a
	// normal demand. A sample would not have reached it either. At the cut, the term may be a share of modest.
	unseen, modest = 1e-6, 1e-3
)

// kronrod has the nodes from the end to the middle of [-1, 1], each with its weight in the Kronrod and the Gauss rule.
var kronrod = [...]struct{ x, fine, coarse float64 }{
	{0.9956571630258081, 0.011694638867371874, 0},
	{0.9739065285171717, 0.032558162307964725, 0.06667134430868814},
	{0.9301574913557082, 0.054755896574351995, 0},
	{0.8650633666889845, 0.07503967481091996, 0.1494513491505806},
	{0.7808177265864169, 0.0931254545836976, 0},
	{0.6794095682990244, 0.10938715880229764, 0.21908636251598204},
	{0.5627571346686047, 0.12349197626206584, 0},
	{0.4333953941292472, 0.13470921731147334, 0.26926671930999635},
	{0.2943928627014602, 0.14277593857706009, 0},
	{0.14887433898163122, 0.14773910490133849, 0.29552422471475287},
	{0, 0.1494455540029169, 0},
}

// panel runs from its end nearer the bulk to the farther, in the coordinate of quadrature.
type panel struct {
	near, far float64
	truths    uint64
	depth     int
	// leads says that the piece goes on to limit. open says that it is the floats or a cut that end it there.
	limit       float64
	leads, open bool
}

type quadrature struct {
	// left has the pieces that need quadrature.
	left   []piece
	panels queue
	// sums and sizes have each output's integral and that of its magnitude, and fine the integrals on one panel.
	sums, sizes, fine []float64
	// width is that of the bulk, and reach the range to cover.
	width float64
	reach [2]float64
	// fault has, for each tail, where it must be cut to be clear of a pole or of NaN. It is NaN while there is no need.
	fault [2]float64
	// beyond is the largest term at an open end.
	beyond float64
}

func (q *quadrature) allocate(outputs int) {
	q.left = make([]piece, 0, 64)
	q.sums, q.sizes, q.fine = make([]float64, outputs), make([]float64, outputs), make([]float64, outputs)
}

// integrateRest adds the pieces that are left to the totals.
func (m *mean) integrateRest(order int) {
	m.width, m.reach[0], m.reach[1] = m.law.continuous.extent(m.law.shape)
	limit := rough
	if m.cover(order); m.cut() {
		limit = modest
		m.cover(order)
	}
	switch {
	case !math.IsNaN(m.fault[0]) || !math.IsNaN(m.fault[1]):
		m.sums[0] = math.NaN()
	case math.Abs(m.beyond) > limit*m.sizes[0]:
		m.sums[0] = math.Copysign(math.Inf(1), m.beyond)
	}
	for k, sum := range m.sums {
		m.totals[k] += sum
	}
}

// cut shortens the reach to keep clear of the faults, and reports whether there are any and all are in unseen tails.
func (m *mean) cut() (worthwhile bool) {
	l := &m.law
	for side, y := range m.fault {
		if math.IsNaN(y) {
			continue
		}
		tails := [...]float64{unseen, 1 - unseen}
		edge := l.continuous.coordinate(l.shape, l.quantile(tails[side], tails[1-side], false))
		if (y > edge) == (side == 0) {
			return false
		}
		m.reach[side], worthwhile = y, true
	}
	return worthwhile
}

// cover integrates all the pieces within the reach.
func (m *mean) cover(order int) {
	clear(m.sums)
	for k, total := range m.totals {
		m.sizes[k] = math.Abs(total)
	}
	m.panels.open()
	defer m.panels.close()
	m.fault, m.beyond = [2]float64{math.NaN(), math.NaN()}, 0
	for _, p := range m.left {
		low, high := m.law.continuous.coordinate(m.law.shape, p.low), m.law.continuous.coordinate(m.law.shape, p.high)
		start := min(max(0, low), high)
		if start < m.reach[0] || start > m.reach[1] {
			continue
		}
		m.extend(panel{far: start, limit: max(low, m.reach[0]), truths: p.truths, open: low < m.reach[0]}, firstPanel*m.width)
		m.extend(panel{far: start, limit: min(high, m.reach[1]), truths: p.truths, open: high > m.reach[1]}, firstPanel*m.width)
	}
	var room [vec.Size / nodes]panel
	for batch := m.panels.pop(room[:]); len(batch) > 0; batch = m.panels.pop(room[:]) {
		for k, p := range batch {
			middle, half := (p.near+p.far)/2, (p.far-p.near)/2
			for i, node := range kronrod {
				m.y[k*nodes+i], m.y[k*nodes+nodes-1-i] = middle-half*node.x, middle+half*node.x
			}
			for i := range nodes {
				m.truths[k*nodes+i] = p.truths
			}
		}
		m.law.continuous.place(m.law.shape, &m.registers[draw], &m.w, &m.y)
		m.compute(m.ends[order], len(batch)*nodes)
		for k, p := range batch {
			m.judge(p, k*nodes, order)
		}
	}
}

// extend adds enough panels beyond one to fill a block, the first of the given width.
func (m *mean) extend(p panel, width float64) {
	for k := 0; k < vec.Size/nodes && p.far != p.limit; k++ {
		p.near, p.far, p.depth = p.far, p.limit, 0
		if width < math.Abs(p.limit-p.near) {
			p.far = p.near + math.Copysign(width, p.limit-p.near)
		}
		p.leads = k == vec.Size/nodes-1 || p.far == p.limit
		m.panels.push(p)
		width *= growth
	}
}

// judge takes a panel whose nodes begin at a lane, or halves it, and goes on beyond it if need be.
func (m *mean) judge(p panel, lane, order int) {
	half, w := math.Abs(p.far-p.near)/2, m.w[lane:][:nodes]
	resolved, spent, valueError := true, true, 0.0
	for k, v := range m.outputs[:m.counts[order]] {
		f := m.registers[v][lane:][:nodes]
		fine, coarse, size := 0.0, 0.0, 0.0
		for i, node := range kronrod {
			both := times(w[i], f[i])
			if node.x > 0 {
				both += times(w[nodes-1-i], f[nodes-1-i])
			}
			fine, coarse, size = fine+node.fine*both, coarse+node.coarse*both, size+node.fine*math.Abs(both)
		}
		m.fine[k], size = half*fine, m.sizes[k]+half*size
		if k == 0 {
			valueError = half * math.Abs(fine-coarse) / size
		}
		// Second derivatives only shape steps, so they get the panels that the others need.
		if k < m.counts[1] {
			resolved = resolved && (!(half*math.Abs(fine-coarse) > accuracy*size) || k > 0 && half < finest*(m.width+math.Abs(p.near)))
			spent = spent && !(math.Abs(times(w[nodes-1], f[nodes-1]))*2*half > negligible*size)
		}
	}
	undefined := math.IsNaN(m.fine[0] - m.fine[0])
	room := m.panels.made+2*vec.Size/nodes < mostPanels
	if (undefined || !resolved) && p.depth < deepest && room && !m.wholly(lane) {
		inner := p
		inner.far, inner.leads, inner.depth = (p.near+p.far)/2, false, p.depth+1
		p.near, p.depth = inner.far, inner.depth
		m.panels.push(inner)
		m.panels.push(p)
		return
	}
	if undefined || valueError > rough {
		m.noteFault(p, !math.IsNaN(m.fine[0]))
		return
	}
	for k, fine := range m.fine[:m.counts[order]] {
		m.sums[k], m.sizes[k] = m.sums[k]+fine, m.sizes[k]+math.Abs(fine)
	}
	switch last := times(w[nodes-1], m.registers[m.outputs[0]][lane+nodes-1]) * m.width; {
	case !p.leads, spent && m.sizes[0] > 0 && w[nodes-1]*m.width < negligible:
	case p.far != p.limit && room:
		m.extend(p, max(2*half*growth, math.Abs(p.far)/2))
	case (p.open || p.far != p.limit) && math.Abs(last) > math.Abs(m.beyond):
		m.beyond = last
	}
}

// wholly reports whether the term is undefined on all of a panel, so that halving it would find nothing.
func (m *mean) wholly(lane int) bool {
	for i, f := range m.registers[m.outputs[0]][lane:][:nodes] {
		if x := times(m.w[lane+i], f); !math.IsNaN(x - x) {
			return false
		}
	}
	return true
}

// noteFault keeps the fault nearest the bulk. A pole is given a berth, since the term grows long before it.
func (m *mean) noteFault(p panel, pole bool) {
	y, side := p.near, 0
	if pole {
		y -= math.Copysign(m.width/8, p.far-p.near)
	}
	if p.far > p.near {
		side = 1
	}
	if !(math.Abs(m.fault[side]) < math.Abs(y)) {
		m.fault[side] = y
	}
}
