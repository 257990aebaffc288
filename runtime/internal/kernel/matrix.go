package kernel

// Side is the number of rows and of columns in a tile, which fills one block column by column.
const Side = 8

// tileGo sets dst to the sum of a[b] times the transpose of c[b], over at least one pair of tiles.
func tileGo(dst *Block, a, c []Block) {
	c = c[:len(a)]
	for j := 0; j < Side; j += 2 {
		for i := 0; i < Side; i += 4 {
			var p0, p1, p2, p3, q0, q1, q2, q3 float64
			for b := range a {
				left, right := &a[b], &c[b]
				for k := 0; k < Size; k += Side {
					x, w := (*[4]float64)(left[k+i:]), (*[2]float64)(right[k+j:])
					p0, p1, p2, p3 = step(w[0], x[0], p0), step(w[0], x[1], p1), step(w[0], x[2], p2), step(w[0], x[3], p3)
					q0, q1, q2, q3 = step(w[1], x[0], q0), step(w[1], x[1], q1), step(w[1], x[2], q2), step(w[1], x[3], q3)
				}
			}
			*(*[4]float64)(dst[Side*j+i:]) = [4]float64{p0, p1, p2, p3}
			*(*[4]float64)(dst[Side*j+Side+i:]) = [4]float64{q0, q1, q2, q3}
		}
	}
}
