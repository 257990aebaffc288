// Package recourse solves the linear programmes of a model's recourse blocks, for a block of scenarios at a time.
// Generated code states and feeds them through package model's aliases.
//
// A scenario is solved by the cheapest means that is exact: from memory, by a basis that served other scenarios
// (bunching; Wets 1983), or by the dual simplex from its own last basis or from that of its block's mean. Its duals
// are kept as cuts, which can stand in for it (de Oliveira and Sagastizábal 2014).
//
// All that is learned belongs to a scenario or to a part of the sample, never to a thread, so no result depends on
// which thread solved what.
package recourse

import (
	"errors"
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
)

// Number is a number of a programme: a fixed one, or one that is put in for each block of scenarios.
type Number struct {
	value         float64
	varies, moves bool
}

// Fixed returns a number that the data decides.
func Fixed(value float64) Number { return Number{value: value} }

// Varying returns a number that draws may change, and with moves the decisions too.
func Varying(moves bool) Number { return Number{varies: true, moves: moves} }

// role is what a varying number is in its programme.
type role uint8

const (
	// The first three bound a variable: a column, or a row's activity.
	lowBound role = iota
	highBound
	bothBounds
	offset
	cost
	coefficient
)

// datum is a number of the programme that varies: base plus its inputs.
type datum struct {
	role     role
	moves    bool
	variable int32
	// row and entry place a coefficient.
	row, entry int32
	base       float64
	// slope is its place among those that move.
	slope int32
}

// input is one of the numbers that generated code puts in, in their order. Factor times it goes to its datum.
type input struct {
	datum        int32
	first, moves bool
	factor       float64
}

// Programme is the structure of one linear programme, with its fixed numbers. It is stated in this order: columns, their
// bounds, the objective, the rows, End. Stating one no larger than before allocates nothing.
type Programme struct {
	lp simplex.Programme
	// sign is -1 where the objective is maximised. lp and constant have it turned.
	sign, constant float64
	// families has the first column of each var, and then their end.
	families []int32
	// Row i is one of the constraint rowFamily[i], at the positions from rowStart[i].
	rowFamily, rowStart, positions []int32

	data   []datum
	inputs []input
	// boundData has the data that are each variable's two bounds, and offsetDatum the objective's constant, or -1.
	boundData   [][2]int32
	offsetDatum int32
	// moving lists the data that decisions move.
	moving []int32
	// fixedMatrix says that no coefficient varies, and fixedDuals that no cost does either. convex says that decisions
	// move neither.
	fixedMatrix, fixedDuals, convex bool
	// zeros counts the terms that were left out. Other data may need room for them.
	zeros int

	line
	err error
}

// line is the objective or the row being stated.
type line struct {
	open    bool
	sense   role // offset for the objective
	side    float64
	sideAt  int32
	touched []int32
	sum     []float64
	// datumAt has, for each column, unseen, fixedTerm or the datum of its term.
	datumAt []int32
}

const unseen, fixedTerm = -2, -1

// Begin empties the programme.
func (p *Programme) Begin(maximize bool) {
	p.lp.Rows.Reset()
	p.lp.Cost, p.lp.Low, p.lp.High = p.lp.Cost[:0], p.lp.Low[:0], p.lp.High[:0]
	p.families, p.rowFamily, p.rowStart, p.positions = append(p.families[:0], 0), p.rowFamily[:0], p.rowStart[:0], p.positions[:0]
	p.data, p.inputs, p.moving, p.sum, p.datumAt = p.data[:0], p.inputs[:0], p.moving[:0], p.sum[:0], p.datumAt[:0]
	if p.sign, p.constant, p.zeros, p.open, p.err = 1, 0, 0, false, nil; maximize {
		p.sign = -1
	}
}

// Columns adds a var of so many columns, with no bounds. Vars are numbered in this order.
func (p *Programme) Columns(count int) {
	for range count {
		p.lp.Cost, p.lp.Low, p.lp.High = append(p.lp.Cost, 0), append(p.lp.Low, math.Inf(-1)), append(p.lp.High, math.Inf(1))
		p.sum, p.datumAt = append(p.sum, 0), append(p.datumAt, unseen)
	}
	p.families = append(p.families, int32(len(p.lp.Cost)))
}

// Low and High bound the column at an offset in a var.
func (p *Programme) Low(variable, at int, x Number)  { p.bound(lowBound, p.lp.Low, variable, at, x) }
func (p *Programme) High(variable, at int, x Number) { p.bound(highBound, p.lp.High, variable, at, x) }

func (p *Programme) bound(r role, bounds []float64, variable, at int, x Number) {
	j := p.families[variable] + int32(at)
	if bounds[j] = x.value; x.varies {
		p.feed(p.addDatum(r, j), 1, x)
	}
}

func (p *Programme) addDatum(r role, variable int32) int32 {
	p.data = append(p.data, datum{role: r, variable: variable, slope: -1})
	return int32(len(p.data) - 1)
}

func (p *Programme) feed(d int32, factor float64, x Number) {
	p.inputs = append(p.inputs, input{datum: d, first: p.data[d].slope < 0, moves: x.moves, factor: factor})
	p.data[d].slope, p.data[d].moves = 0, p.data[d].moves || x.moves
}

// Objective begins the objective.
func (p *Programme) Objective() { p.begin(offset) }

// AtMost, AtLeast and Exactly begin a row of the numbered constraint: its terms and constants are that to zero.
func (p *Programme) AtMost(constraint int, positions ...int)  { p.row(highBound, constraint, positions) }
func (p *Programme) AtLeast(constraint int, positions ...int) { p.row(lowBound, constraint, positions) }
func (p *Programme) Exactly(constraint int, positions ...int) {
	p.row(bothBounds, constraint, positions)
}

func (p *Programme) row(sense role, constraint int, positions []int) {
	p.begin(sense)
	p.rowFamily, p.rowStart = append(p.rowFamily, int32(constraint)), append(p.rowStart, int32(len(p.positions)))
	for _, position := range positions {
		p.positions = append(p.positions, int32(position))
	}
}

func (p *Programme) begin(sense role) {
	p.closeLine()
	p.open, p.sense, p.side, p.sideAt = true, sense, 0, unseen
}

// Term adds x times the column at an offset in a var.
func (p *Programme) Term(variable, at int, x Number) {
	j, r, factor := p.families[variable]+int32(at), coefficient, 1.0
	if p.sense == offset {
		r, factor = cost, p.sign
	}
	if p.datumAt[j] == unseen {
		p.datumAt[j], p.touched = fixedTerm, append(p.touched, j)
	}
	if p.sum[j] += factor * x.value; !x.varies {
		return
	}
	if p.datumAt[j] == fixedTerm {
		p.datumAt[j] = p.addDatum(r, j)
	}
	p.feed(p.datumAt[j], factor, x)
}

// Constant adds x.
func (p *Programme) Constant(x Number) {
	factor := -1.0
	if p.sense == offset {
		factor = p.sign
	}
	if p.side += factor * x.value; !x.varies {
		return
	}
	if p.sideAt == unseen {
		p.sideAt = p.addDatum(p.sense, int32(len(p.lp.Low)))
	}
	p.feed(p.sideAt, factor, x)
}

func (p *Programme) closeLine() {
	if !p.open {
		return
	}
	rows := &p.lp.Rows
	slices.Sort(p.touched)
	for _, j := range p.touched {
		value, d := p.sum[j], p.datumAt[j]
		if p.sum[j], p.datumAt[j] = 0, unseen; !linalg.Finite(value) {
			p.err = errors.New("has a cost or a coefficient that is NaN or infinite")
		}
		if d >= 0 {
			p.data[d].base, p.data[d].row, p.data[d].entry = value, int32(rows.Rows()), int32(len(rows.Column))
		}
		switch {
		case p.sense == offset:
			p.lp.Cost[j] = value
		case value != 0 || d >= 0:
			rows.Add(j, value)
		default:
			p.zeros++
		}
	}
	if p.touched, p.open = p.touched[:0], false; p.sideAt >= 0 {
		p.data[p.sideAt].base, p.side = p.side, 0
	}
	if p.sense == offset {
		p.constant = p.side
		return
	}
	low, high := p.sense.bounds(p.side, math.Inf(-1), math.Inf(1))
	p.lp.Low, p.lp.High = append(p.lp.Low, low), append(p.lp.High, high)
	rows.EndRow()
}

// bounds returns a variable's bounds after a value has taken the place of one or both.
func (r role) bounds(value, low, high float64) (float64, float64) {
	if r != highBound {
		low = value
	}
	if r != lowBound {
		high = value
	}
	return low, high
}

// End completes the programme, and reports a number that it cannot use.
func (p *Programme) End() error {
	p.closeLine()
	p.rowStart = append(p.rowStart, int32(len(p.positions)))
	rows := &p.lp.Rows
	rows.Column, rows.Value = slices.Grow(rows.Column, p.spareRoom()), slices.Grow(rows.Value, p.spareRoom())
	p.fixedMatrix, p.fixedDuals, p.convex = true, true, true
	linalg.Resize(len(p.lp.Low), &p.boundData)
	linalg.Fill(p.boundData, [2]int32{-1, -1})
	p.offsetDatum = -1
	for k := range p.data {
		d := &p.data[k]
		switch d.role {
		case lowBound, highBound:
			p.boundData[d.variable][d.role] = int32(k)
		case bothBounds:
			p.boundData[d.variable] = [2]int32{int32(k), int32(k)}
		case offset:
			p.offsetDatum = int32(k)
		}
		if d.slope = -1; d.moves {
			d.slope, p.moving = int32(len(p.moving)), append(p.moving, int32(k))
		}
		p.fixedMatrix, p.fixedDuals, p.convex = p.fixedMatrix && d.role != coefficient, p.fixedDuals && d.role < cost, p.convex && (d.role < cost || !d.moves)
	}
	for j, low := range p.lp.Low {
		if !(low < math.Inf(1) && p.lp.High[j] > math.Inf(-1)) || !linalg.Finite(p.constant) {
			return errors.New("has a bound, a side or a constant that is NaN, or infinite where that allows no number")
		}
	}
	return p.err
}

func (p *Programme) spareRoom() int { return min(p.zeros, 1<<16) }

// Bytes is the rough memory that one thread needs for the programme, with reported blocks for its columns or without.
func (p *Programme) Bytes(reported bool) float64 {
	blocks := len(p.data)
	if reported {
		blocks += len(p.lp.Cost)
	}
	return 512 * float64(8+blocks+2*len(p.lp.Low)+len(p.lp.Rows.Column))
}

// Data counts the numbers of the programme that vary.
func (p *Programme) Data() int { return len(p.data) }

// work is the rough cost of solving one scenario, in draws.
func (p *Programme) work() int { return 16 * (len(p.lp.Rows.Column) + len(p.lp.Low)) }

// Place names a variable: the number of its var or constraint, and its offset in the var or its positions as a row.
type Place struct {
	Row       bool
	Family    int
	Offset    int
	Positions []int32
}

// Place names a variable.
func (p *Programme) Place(variable int32) Place {
	if i := int(variable) - len(p.lp.Cost); i >= 0 {
		return Place{Row: true, Family: int(p.rowFamily[i]), Positions: p.positions[p.rowStart[i]:p.rowStart[i+1]]}
	}
	after, _ := slices.BinarySearch(p.families, variable+1)
	return Place{Family: after - 1, Offset: int(variable - p.families[after-1])}
}
