package linalg

import "github.com/sqgc/sqgc/runtime/internal/kernel"

const (
	side = kernel.Side
	// depthTiles is how many tiles deep a product is. Two strips of that depth fit the first cache with room to spare.
	depthTiles = 8
)

// update is a product L D L' that is gathered a column at a time, packed into tiles, and then subtracted from the lower
// part of a dense panel (Goto and van de Geijn 2008).
type update struct {
	left, right []kernel.Block
	depth       int
	// The product has this many rows and columns, and goes to the places at of a target with columns stride apart.
	rows, columns, stride int
	at                    []int32
	target                []float64
}

func (u *update) reserve(rows int) { Resize((rows+side-1)/side*depthTiles, &u.left, &u.right) }

func (u *update) aim(target []float64, stride, columns int, at []int32) {
	u.target, u.stride, u.rows, u.columns, u.at = target, stride, len(at), columns, at
}

// add takes in one column of L and its pivot. Entry e belongs to the product's row place[rows[e]].
func (u *update) add(values []float64, pivot float64, rows, place []int32) {
	tile, column := u.depth/side, u.depth%side*side
	for e, value := range values[:len(rows)] {
		i := uint(place[rows[e]])
		block, lane := int(i/side)*depthTiles+tile, (uint(column)+i%side)%kernel.Size
		if u.left[block][lane] = value; int(i) < u.columns {
			u.right[block][lane] = value * pivot
		}
	}
	u.advance()
}

// addDense is add for entries that are the product's last rows.
func (u *update) addDense(values []float64, pivot float64) {
	tile, column := u.depth/side, u.depth%side*side
	for i := u.rows - len(values); len(values) > 0; {
		block := i/side*depthTiles + tile
		lanes := u.left[block][column+i%side : column+side]
		count := min(len(lanes), len(values))
		if count == side {
			*(*[side]float64)(lanes) = [side]float64(values)
		} else {
			copy(lanes, values)
		}
		if i < u.columns {
			scaled := u.right[block][column+i%side:][:count]
			for k, value := range values[:count] {
				scaled[k] = value * pivot
			}
		}
		values, i = values[count:], i+count
	}
	u.advance()
}

func (u *update) advance() {
	if u.depth++; u.depth == side*depthTiles {
		u.flush()
	}
}

// flush subtracts what was gathered. It also writes above the diagonal, where a panel holds nothing.
func (u *update) flush() {
	if u.depth == 0 {
		return
	}
	tiles := (u.depth + side - 1) / side
	var product kernel.Block
	for j := 0; j < u.columns; j += side {
		right := u.right[j/side*depthTiles:][:tiles]
		for i := j; i < u.rows; i += side {
			kernel.Tile(&product, u.left[i/side*depthTiles:][:tiles], right)
			u.subtract(&product, u.at[i:min(i+side, u.rows)], u.at[j:min(j+side, u.columns)])
		}
		clear(right)
		clear(u.left[j/side*depthTiles:][:tiles])
	}
	for strip := (u.columns + side - 1) / side; strip*side < u.rows; strip++ {
		clear(u.left[strip*depthTiles:][:tiles])
	}
	u.depth = 0
}

func (u *update) subtract(product *kernel.Block, rows, columns []int32) {
	together := len(rows) == side && rows[side-1]-rows[0] == side-1
	for c, j := range columns {
		target, p := u.target[int(j)*u.stride:], (*[side]float64)(product[c*side:])
		if !together {
			for r, i := range rows {
				target[i] -= p[r]
			}
			continue
		}
		t := (*[side]float64)(target[rows[0]:])
		t[0], t[1], t[2], t[3] = t[0]-p[0], t[1]-p[1], t[2]-p[2], t[3]-p[3]
		t[4], t[5], t[6], t[7] = t[4]-p[4], t[5]-p[5], t[6]-p[6], t[7]-p[7]
	}
}
