package kernel

// Side is the number of rows and of columns in a tile.
const Side = 8

// subTileGo subtracts x times the transpose of y from the tile z, whose columns are stride apart. Both factors have
// Side rows and are stored by columns.
func subTileGo(z, x, y []float64, stride int) {
	y = y[:len(x)]
	for j := 0; j < Side; j += 2 {
		for i := 0; i < Side; i += 4 {
			var p0, p1, p2, p3, q0, q1, q2, q3 float64
			for k := 0; k <= len(x)-Side; k += Side {
				a, w := (*[4]float64)(x[k+i:]), (*[2]float64)(y[k+j:])
				p0, p1, p2, p3 = step(w[0], a[0], p0), step(w[0], a[1], p1), step(w[0], a[2], p2), step(w[0], a[3], p3)
				q0, q1, q2, q3 = step(w[1], a[0], q0), step(w[1], a[1], q1), step(w[1], a[2], q2), step(w[1], a[3], q3)
			}
			p, q := (*[4]float64)(z[j*stride+i:]), (*[4]float64)(z[(j+1)*stride+i:])
			*p = [4]float64{p[0] - p0, p[1] - p1, p[2] - p2, p[3] - p3}
			*q = [4]float64{q[0] - q0, q[1] - q1, q[2] - q2, q[3] - q3}
		}
	}
}

// dealGo writes s times x, filled up with zeros, in runs of Side numbers that begin stride apart.
func dealGo(z, x []float64, s float64, stride int) {
	for at := 0; len(x) > 0; at += stride {
		var run [Side]float64
		x = x[copy(run[:], x):]
		for i, value := range run {
			z[at+i] = s * value
		}
	}
}

// In these, each row of the matrix begins stride after the last and is as long as x. The table has the rows' weights.

func rowInnersGo(z, x, matrix []float64, stride int) {
	for i := range z {
		z[i] = innerGo(x, matrix[i*stride:])
	}
}

func addRowMultiplesGo(x, matrix, table []float64, stride int) {
	for i, weight := range table {
		combinationGo(x, matrix[i*stride:][:len(x)], x, weight)
	}
}

func addOuterGo(x, matrix, table []float64, stride int) {
	for i, weight := range table {
		combinationGo(matrix[i*stride:], x, matrix[i*stride:], weight)
	}
}
