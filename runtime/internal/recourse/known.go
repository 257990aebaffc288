package recourse

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// A part keeps up to maxKnown bases of a programme, and all parts together knownBytes.
	maxKnown, knownBytes = 64, 16 << 20
	// largestKnown bounds a basis's rows times the data. Beyond it few scenarios share a basis.
	largestKnown = 2048
	// price is how many scenarios a basis must cover to repay its making.
	price = 4
	// rounding is the share of a sum's terms by which it may miss a limit.
	rounding = 1e-11
)

// knownBases are bases that were optimal for other scenarios. Where only bounds and sides vary, each stays dual feasible,
// so it is optimal wherever its values fit their bounds. Those are affine in the data, which kernels test on all lanes at once.
type knownBases struct {
	// There are count of them, and room for so many. Each has its share of integers and numbers.
	count, room int
	integers    []int32
	numbers     []float64
	// A basis has at most mostForms forms with mostEntries entries, and slopes in so many moving data.
	mostForms, mostEntries, moving int
	// forms counts those that each has, and used is when it last fitted.
	forms [maxKnown]int32
	used  [maxKnown]int
	// credit falls with each basis made and rises with each scenario covered. Bases are made while there is some.
	credit, clock int
}

// knownBasis is a view of one of them.
type knownBasis struct {
	// The first row of forms is the objective, and each other must not be negative.
	forms     linalg.Matrix
	constants []float64
	// slopes are the objective's in the moving data.
	slopes []float64
}

func (b *knownBases) allocate(from *arena.Arena, p *Programme, bytes int) {
	rows := p.lp.Rows.Rows()
	// A variable that is basic has two limits. Any other has one, where its bounds could cross.
	b.mostForms, b.mostEntries, b.moving, b.room = 1+2*rows+len(p.data), (2*rows+3)*len(p.data), len(p.moving), 0
	if p.fixedDuals && rows*len(p.data) <= largestKnown {
		b.room = min(maxKnown, bytes/(12*(b.mostEntries+b.mostForms)+256))
	}
	integers, numbers := b.shares()
	b.integers, b.numbers = arena.Lengthen(from, b.integers, b.room*integers), arena.Lengthen(from, b.numbers, b.room*numbers)
}

func (b *knownBases) shares() (integers, numbers int) {
	return b.mostForms + 1 + b.mostEntries, b.moving + b.mostForms + b.mostEntries
}

// view points a basis at the memory of the one with a number.
func (b *knownBases) view(basis *knownBasis, k int) {
	integers, numbers := b.shares()
	is, xs, forms := b.integers[k*integers:], b.numbers[k*numbers:], int(b.forms[k])
	basis.slopes, basis.constants = xs[:b.moving], xs[b.moving:][:forms]
	basis.forms.Start, basis.forms.Column, basis.forms.Value = is[:forms+1], is[b.mostForms+1:integers], xs[b.moving+b.mostForms:numbers]
}

func (b *knownBases) forget() { b.count, b.credit, b.clock = 0, price*b.room/2, 0 }

// usable reports whether the bases may serve the present block. One lane's infinite bound would spoil the others' tolerance.
func (b *knownBases) usable(in *Instance) bool {
	for _, k := range in.w.varying {
		if in.w.ranges[k].size >= huge {
			return false
		}
	}
	return b.room > 0 && b.credit > -vec.Size && bits.OnesCount64(in.w.live) > 2*price
}

// cover solves the open lanes that some basis fits, and returns the others. Only the basis whose objective is the
// largest can fit, since each is a lower bound.
func (b *knownBases) cover(in *Instance, open uint64, value *vec.Block) uint64 {
	w, terms := in.w, 0.0
	best, shortfall := &w.scratch[1], &w.scratch[2]
	vec.Fill(best, -huge/2)
	var basis knownBasis
	for k := range b.count {
		b.view(&basis, k)
		if size := basis.form(w, 0, &w.bounds[k]); size < huge*rounding {
			terms = max(terms, size)
		}
		vec.Max(best, best, &w.bounds[k])
	}
	b.clock++
	b.credit -= b.count / (2 * price) // the cost of trying
	for k := 0; k < b.count && open != 0; k++ {
		vec.Sub(shortfall, best, &w.bounds[k])
		if lanes := open &^ exceeding(shortfall, rounding*terms); lanes != 0 {
			open &^= b.apply(in, k, lanes, value)
		}
	}
	return open
}

func (k *knownBasis) form(w *Worker, row int, dst *vec.Block) (terms float64) {
	data, weights := k.forms.Row(row)
	return w.affine(dst, k.constants[row], data, weights)
}

// apply solves those of the lanes that a basis fits, and returns them. Its objective must be among the worker's bounds.
func (b *knownBases) apply(in *Instance, k int, lanes uint64, value *vec.Block) uint64 {
	w, basis := in.w, knownBasis{}
	b.view(&basis, k)
	lanes &= exceeding(&w.bounds[k], -huge*rounding)
	for row := 1; row < len(basis.constants) && lanes != 0; row++ {
		terms := basis.form(w, row, &w.scratch[0])
		lanes &= exceeding(&w.scratch[0], -rounding*terms-0x1p-1000)
	}
	for rest := lanes; rest != 0; rest &= rest - 1 {
		lane := bits.TrailingZeros64(rest)
		value[lane] = w.bounds[k][lane]
		for at, slope := range basis.slopes {
			in.slopes[at][lane] = slope
		}
	}
	if lanes != 0 {
		b.used[k], b.credit = b.clock, min(b.credit+bits.OnesCount64(lanes), 4*price*maxKnown)
	}
	return lanes
}

// learn keeps the solver's basis, in place of the one longest unused if need be, and returns the open lanes that it does not fit.
func (b *knownBases) learn(in *Instance, open uint64, value *vec.Block) uint64 {
	if b.credit < price {
		b.credit--
		return open
	}
	k := b.count
	if b.credit -= price; k < b.room {
		b.count++
	} else {
		k = 0
		for other := range b.count {
			if b.used[other] < b.used[k] {
				k = other
			}
		}
	}
	var basis knownBasis
	b.forms[k] = 0
	b.view(&basis, k)
	basis.describe(in)
	b.forms[k], b.used[k] = int32(len(basis.constants)), b.clock
	basis.form(in.w, 0, &in.w.bounds[k])
	return open &^ b.apply(in, k, open, value)
}

// describe writes the solver's basis as forms in the data.
func (k *knownBasis) describe(in *Instance) {
	s, total := &in.solver, len(in.lp.Low)
	k.forms.Reset()
	k.constants = k.constants[:0]
	// sum has the weights of the data, and last the constant.
	sum := in.w.spare[:len(in.data)+1]
	clear(sum)
	// addBound reports false for a bound that is fixed and infinite.
	addBound := func(j int, state simplex.State, weight float64) bool {
		datum, bound := in.boundData[j][0], in.lp.Low[j]
		if state == simplex.AtHigh {
			datum, bound = in.boundData[j][1], in.lp.High[j]
		}
		switch {
		case state >= simplex.Free:
		case datum >= 0:
			sum[datum] += weight
		case linalg.Finite(bound):
			sum[len(in.data)] += weight * bound
		default:
			return false
		}
		return true
	}

	if sum[len(in.data)] = in.constant; in.offsetDatum >= 0 {
		sum[in.offsetDatum] = 1
	}
	for j := range total {
		addBound(j, s.State(j), s.Reduced(j))
	}
	for at, datum := range in.moving {
		k.slopes[at] = sum[datum]
	}
	k.keep(sum, true)
	for j := range total {
		if s.State(j) != simplex.Basic {
			if in.boundData[j][0] != in.boundData[j][1] {
				k.keep(sum, addBound(j, simplex.AtHigh, 1) && addBound(j, simplex.AtLow, -1))
			}
			continue
		}
		row := s.Tableau(j)
		for side, sign := range [...]float64{simplex.AtLow: 1, simplex.AtHigh: -1} {
			limited := addBound(j, simplex.State(side), -sign)
			for e := 0; limited && e < len(row); e++ {
				addBound(int(row[e].Variable), s.State(int(row[e].Variable)), sign*row[e].Value)
			}
			k.keep(sum, limited)
		}
	}
}

// keep makes a form of a sum if it is wanted, and clears the sum. A limit that no datum affects holds already.
func (k *knownBasis) keep(sum []float64, wanted bool) {
	before := len(k.forms.Column)
	for datum, weight := range sum[:len(sum)-1] {
		if wanted && math.Abs(weight) > 0 {
			k.forms.Add(int32(datum), weight)
		}
	}
	if len(k.forms.Column) > before || len(k.constants) == 0 {
		k.forms.EndRow()
		k.constants = append(k.constants, sum[len(sum)-1])
	}
	clear(sum)
}
