package report

import (
	"bufio"
	"io"
	"math"
	"strconv"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

// tracedDecisions is the most decisions that a trace has columns for.
const tracedDecisions = 20

// A Trace writes a search's progress as CSV, a row for each iteration.
type Trace struct {
	out       *bufio.Writer
	decisions int
}

// NewTrace writes the header. The decisions of a small model get columns too.
func NewTrace(w io.Writer, layout *model.Layout) *Trace {
	t := &Trace{out: bufio.NewWriter(w)}
	header := "iteration,samples,objective,step,gap"
	if layout.Decisions <= tracedDecisions {
		t.decisions = layout.Decisions
		r := &Run{Layout: layout}
		for _, f := range layout.Variables {
			for i := range f.Count {
				header += "," + csvField(r.name(&f, i))
			}
		}
	}
	_, _ = t.out.WriteString(header + "\n") // Flush reports errors
	return t
}

// Observe adds a row. It suits solve.Settings.
func (t *Trace) Observe(p solve.Progress) {
	row := strconv.AppendInt(t.out.AvailableBuffer(), int64(p.Iteration), 10)
	row = strconv.AppendInt(append(row, ','), int64(p.Samples), 10)
	for _, values := range [][]float64{{p.Objective, p.Step, p.Gap}, p.X[:t.decisions]} {
		for _, v := range values {
			if row = append(row, ','); linalg.Finite(v) {
				row = appendExact(row, v)
			}
		}
	}
	_, _ = t.out.Write(append(row, '\n'))
}

// Flush writes what is buffered, and returns the first error of any write.
func (t *Trace) Flush() error { return t.out.Flush() }

// A History keeps a search's progress for a chart, in bounded memory. The zero value is ready.
type History struct {
	points []point
	last   point
}

type point struct {
	iteration int
	objective float64
}

// Observe keeps every early iteration, and later ones at steps of 2%: some 1,000 points for a billion iterations.
func (h *History) Observe(p solve.Progress) {
	h.last = point{p.Iteration, p.Objective}
	if n := len(h.points); n == 0 || float64(p.Iteration) >= math.Ceil(1.02*float64(h.points[n-1].iteration)) {
		h.points = append(h.points, h.last)
	}
}

func (h *History) all() []point {
	if h == nil {
		return nil
	}
	if n := len(h.points); n > 0 && h.points[n-1].iteration != h.last.iteration {
		return append(h.points[:n:n], h.last)
	}
	return h.points
}
