package interior

import "github.com/sqgc/sqgc/runtime/internal/linalg"

// QP is a programme that is given by its numbers: minimise Constant + Cost'z + z'Hz/2, with H as a Programme states it,
// subject to rows Gradients z <= Right or == Right.
type QP struct {
	Programme
	Constant    float64
	Cost, Right []float64
}

// Size allocates the vectors of a convex QP with n variables and the rows that Equal lists.
func (q *QP) Size(n int, equal []bool) {
	q.Functions, q.Quadratic, q.Convex, q.Equal = q, true, true, equal
	linalg.Resize(n, &q.Low, &q.High, &q.Cost, &q.G)
	linalg.Resize(len(equal), &q.Right, &q.C)
}

// Evaluate implements Functions. It also sets G.
func (q *QP) Evaluate(z []float64) bool {
	clear(q.G)
	q.Hessian.AddProduct(z, q.G)
	q.F = q.Constant + linalg.Dot(q.Cost, z) + linalg.Dot(q.G, z)/2
	for k, weight := range q.Weights {
		if weight != 0 {
			along := q.Gradients.Times(len(q.C)+k, z)
			q.F += weight * along * along / 2
			q.Gradients.AddRow(len(q.C)+k, weight*along, q.G)
		}
	}
	linalg.Axpy(1, q.Cost, q.G)
	for i, right := range q.Right {
		q.C[i] = q.Gradients.Times(i, z) - right
	}
	return linalg.Finite(q.F)
}

// Differentiate implements Functions. The Hessian stays as it is while only a feasible point is sought, where it merely
// keeps the steps short.
func (*QP) Differentiate(float64, []float64) bool { return true }
