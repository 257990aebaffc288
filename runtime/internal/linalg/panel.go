package linalg

import "github.com/sqgc/sqgc/runtime/internal/kernel"

const (
	side = kernel.Side
	// mostDepth is how many columns a product takes in. Two strips of that depth fit the first cache with room to spare.
	mostDepth = 64
	// strip is the room for side rows of a factor. The spare line keeps the strips out of each other's cache sets.
	strip = side * (mostDepth + 1)
)

// update is a product L D L' that is gathered a column at a time, packed into strips, and then subtracted from the lower
// part of a dense panel (Goto and van de Geijn 2008).
type update struct {
	left, right []float64
	// column is zeros between calls.
	column []float64
	depth  int
	// The product has this many rows and columns, and goes to the places at of a target with columns stride apart.
	rows, columns, stride int
	at                    []int32
	target                []float64
}

func (u *update) reserve(rows int) {
	if rows <= side { // panels so small take no products
		return
	}
	Resize((rows+side-1)/side*strip, &u.left, &u.right)
	Resize(rows, &u.column)
}

func (u *update) aim(target []float64, stride, columns int, at []int32) {
	u.target, u.stride, u.rows, u.columns, u.at = target, stride, len(at), columns, at
}

// add takes in one column of L and its pivot. Entry e belongs to the product's row places[e].
func (u *update) add(values []float64, pivot float64, places []int32) {
	column := u.column[:u.rows]
	for e, place := range places[:len(values)] {
		column[place] = values[e]
	}
	u.addDense(column, pivot)
	clear(column)
}

// addDense is add for entries that are the product's last rows.
func (u *update) addDense(values []float64, pivot float64) {
	if len(values) < u.rows {
		copy(u.column[u.rows-len(values):], values)
		u.addDense(u.column[:u.rows], pivot)
		clear(u.column[:u.rows])
		return
	}
	kernel.Deal(u.left[side*u.depth:], values[:u.rows], 1, strip)
	kernel.Deal(u.right[side*u.depth:], values[:u.columns], pivot, strip)
	if u.depth++; u.depth == mostDepth {
		u.flush()
	}
}

// flush subtracts what was gathered. It also writes above the diagonal, where a panel holds nothing.
func (u *update) flush() {
	length := side * u.depth
	for j := 0; j < u.columns && length > 0; j += side {
		right, columns := u.right[j/side*strip:][:length], u.at[j:min(j+side, u.columns)]
		for i := j; i < u.rows; i += side {
			left, rows := u.left[i/side*strip:][:length], u.at[i:min(i+side, u.rows)]
			if isTileSide(rows) && isTileSide(columns) {
				kernel.SubTile(u.target[int(columns[0])*u.stride+int(rows[0]):][:(side-1)*u.stride+side], left, right, u.stride)
				continue
			}
			var tile kernel.Block
			kernel.SubTile(tile[:], left, right, side)
			u.scatter(&tile, rows, columns)
		}
	}
	u.depth = 0
}

// isTileSide reports whether ascending places are as many as a tile has, and consecutive.
func isTileSide(places []int32) bool {
	return len(places) == side && places[side-1]-places[0] == side-1
}

func (u *update) scatter(tile *kernel.Block, rows, columns []int32) {
	for c, j := range columns {
		target, values := u.target[int(j)*u.stride:], tile[c*side:][:len(rows)]
		for r, i := range rows {
			target[i] += values[r]
		}
	}
}
