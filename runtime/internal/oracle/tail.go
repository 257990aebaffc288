package oracle

import (
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// pathwise reports whether a scenario's part in a gradient is its own adjoint times its own derivative, and no more.
func (o *Oracle) pathwise() bool {
	return o.Layout.Estimator == model.Pathwise && o.second == nil && len(o.baselines) == 0
}

// Spare implements model.Shortcuts. Adjoints of tails are never negative.
func (w *worker) Spare(slot int, adjoint *vec.Block) int {
	if w.job.phase != measuring || !w.o.pathwise() || vec.Sum(adjoint) != 0 {
		return 0
	}
	l := w.o.chain.links[slot-len(w.o.Low)]
	return int(l.to - l.from)
}
