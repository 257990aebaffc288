package expr

import (
	"math"

	"github.com/sqgc/sqgc/internal/graph"
)

// fold computes an operation on constants. It leaves out the functions whose last bit differs between machines,
// since the generated file must not.
func fold(op graph.Op, args []*Expr) (value float64, ok bool) {
	if len(args) == 0 || len(args) > 2 {
		return 0, false
	}
	first, last := args[0], args[len(args)-1]
	if first.Op != graph.Const || last.Op != graph.Const {
		return 0, false
	}
	x, y := first.Value, last.Value
	switch op {
	case graph.Neg:
		return -x, true
	case graph.Add:
		return x + y, true
	case graph.Sub:
		return x - y, true
	case graph.Mul:
		return x * y, true
	case graph.Div:
		return x / y, true
	case graph.Min:
		return min(x, y), true
	case graph.Max:
		return max(x, y), true
	case graph.Abs:
		return math.Abs(x), true
	case graph.Sqrt:
		return math.Sqrt(x), true
	case graph.Floor:
		return math.Floor(x), true
	case graph.Ceil:
		return math.Ceil(x), true
	case graph.Less:
		return truth(x < y), true
	case graph.LessEq:
		return truth(x <= y), true
	case graph.Equal:
		return truth(x == y), true
	case graph.NotEqual:
		return truth(x != y), true
	case graph.Not:
		return truth(x == 0), true
	}
	return 0, false
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
