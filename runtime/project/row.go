package project

import "fmt"

// task is the input and output of one Project.
type task struct {
	x, y, weight []float64
	*Set
	multipliers []float64 // may be nil
}

func (t *task) report(row int32, multiplier float64) {
	if t.multipliers != nil {
		t.multipliers[row] = multiplier
	}
}

// loose projects the variables that are in no row.
func (t *task) loose(columns []int32) Status {
	for _, j := range columns {
		v := clamp(t.y[j], t.Low[j], t.High[j])
		if t.x[j] = v; !within(v, t.Low[j], t.High[j]) {
			return failure(t.Low[j], t.High[j])
		}
	}
	return Done
}

// looseColumns lists the variables that are in no row.
func looseColumns(n int, p *Pattern) (loose []int32) {
	used := make([]bool, n)
	for _, j := range p.Column {
		used[j] = true
	}
	for j, inRow := range used {
		if !inRow {
			loose = append(loose, int32(j))
		}
	}
	return loose
}

// gathered holds some of a task's variables side by side.
type gathered struct{ y, weight, low, high []float64 }

func newGathered(n int) gathered {
	return gathered{make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
}

func (g *gathered) gather(columns []int32, y, weight, low, high []float64) {
	n := len(columns)
	g.y, g.weight, g.low, g.high = g.y[:n], g.weight[:n], g.low[:n], g.high[:n]
	for k, j := range columns {
		g.y[k], g.weight[k], g.low[k], g.high[k] = y[j], 1, low[j], high[j]
		if weight != nil {
			g.weight[k] = weight[j]
		}
	}
}

// loneRow is a row that shares no variable with another.
type loneRow struct {
	row        int32
	contiguous bool // its columns count up by one, so it needs no gathering
	multiplier float64
}

// loneRows projects on any number of independent rows with one workspace.
type loneRows struct {
	pattern *Pattern
	rows    []loneRow
	finder  rootFinder
	scratch gathered
}

func newLoneRows(p *Pattern, rows []int32) loneRows {
	l := loneRows{pattern: p, rows: make([]loneRow, len(rows))}
	longest, longestScattered := 0, 0
	for i, row := range rows {
		columns := p.columns(row)
		contiguous := len(columns) > 0
		for k, j := range columns {
			contiguous = contiguous && j == columns[0]+int32(k)
		}
		l.rows[i] = loneRow{row: row, contiguous: contiguous}
		longest = max(longest, len(columns))
		if !contiguous {
			longestScattered = max(longestScattered, len(columns))
		}
	}
	l.finder, l.scratch = newRootFinder(longest), newGathered(longestScattered)
	return l
}

func (l *loneRows) project(t *task) Status {
	p := l.pattern
	l.finder.team = t.Team
	for i := range l.rows {
		r := &l.rows[i]
		columns := p.columns(r.row)
		k := knapsack{a: t.A[p.Start[r.row]:p.Start[r.row+1]], b: t.B[r.row]}
		var x []float64
		if r.contiguous {
			from, to := columns[0], columns[len(columns)-1]+1
			x, k.y, k.low, k.high = t.x[from:to], t.y[from:to], t.Low[from:to], t.High[from:to]
			if t.weight != nil {
				k.weight = t.weight[from:to]
			}
		} else {
			g := &l.scratch
			g.gather(columns, t.y, t.weight, t.Low, t.High)
			x, k.y, k.weight, k.low, k.high = g.y, g.y, g.weight, g.low, g.high
		}
		multiplier, status := l.finder.project(x, k, p.equal(r.row), t.slack(r.row), r.multiplier)
		if status != Done {
			clear(t.multipliers)
			t.report(r.row, multiplier)
			r.multiplier = 0
			return status
		}
		r.multiplier = multiplier
		t.report(r.row, multiplier)
		if !r.contiguous {
			for k, j := range columns {
				t.x[j] = x[k]
			}
		}
	}
	return Done
}

func (l *loneRows) Reset() {
	for i := range l.rows {
		l.rows[i].multiplier = 0
	}
}

type oneRow struct {
	loose []int32
	loneRows
}

// NewRow returns a projector for bounds and one linear row, which takes expected
// linear time. It keeps p, which must not change.
func NewRow(n int, p *Pattern) (Projector, error) {
	if p.rows() != 1 {
		return nil, fmt.Errorf("projection: expected one row, but the pattern has %d", p.rows())
	}
	if err := p.check(n); err != nil {
		return nil, err
	}
	return &oneRow{looseColumns(n, p), newLoneRows(p, []int32{0})}, nil
}

func (o *oneRow) Project(x, y, weight []float64, set *Set, multipliers []float64) Status {
	t := task{x, y, weight, set, multipliers}
	if status := t.loose(o.loose); status != Done {
		clear(multipliers)
		return status
	}
	return o.project(&t)
}
