package derive

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/internal/graph"
)

// isColumn reports whether an expression reads data in a row that the scenario alone picks, so that the runtime may
// keep the table in the scenarios' order.
func isColumn(e *expr.Expr) bool {
	return e.Op == expr.Gather && e.Args[1].Depends == graph.OnChance && len(e.Args[1].Free) == 0 && !e.Args[1].Is(expr.External)
}

// borrowColumn reads a column of a table. Each pair of a table and a random row is one reader.
func (l *lowerer) borrowColumn(t *target, e *expr.Expr) {
	reader := slices.IndexFunc(l.readers, func(r *expr.Expr) bool { return r.Array == e.Array && r.Args[1] == e.Args[1] })
	if reader < 0 {
		reader, l.readers = len(l.readers), append(l.readers, e)
	}
	table, index := l.storage(e.Array).From(l.integer(e.Args[0])), l.block(e.Args[1])
	l.reserve(t, ir.Id("b").Dot("Column").Call(t.variable.Scratch(), ir.Whole(reader), table, index))
}
