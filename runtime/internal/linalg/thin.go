package linalg

// Most columns of a sparse factor are thin: they have a few rows, and so have all that they depend on. Taken one by one
// they cost mostly mispredicted branches and waits for the column before. So they come first, by their level in the
// elimination tree (Anderson and Saad 1989) and then by their rows. A tier of them is one regular loop of independent steps.

// tier is a run of thin columns with the same number of rows. Each is a supernode, and the one at first is the first's.
type tier struct{ first, columns, rows int32 }

// parts returns a tier's panels, each a pivot and its column, and their rows.
func (f *LDL) parts(r tier) (panels []float64, rows []int32) {
	s := &f.supernodes[r.first]
	return f.values[s.offset:][:r.columns*(r.rows+1)], f.below[s.from:][:r.columns*r.rows]
}

// eliminate factorises a tier and applies its updates at the targets. It returns the targets that follow.
func (f *LDL) eliminate(r tier, targets []int32) []int32 {
	panels, _ := f.parts(r)
	values, inverses := f.values, f.inverse[r.first:][:r.columns]
	switch r.rows {
	case 1:
		for j := range inverses {
			p := (*[2]float64)(panels[2*j:])
			inverse, a := 1/p[0], p[1]
			l := a * inverse
			inverses[j], p[1] = inverse, l
			values[targets[j]] -= a * l
		}
	case 2:
		for j := range inverses {
			p, at := (*[3]float64)(panels[3*j:]), (*[3]int32)(targets[3*j:])
			inverse, a, b := 1/p[0], p[1], p[2]
			l, m := a*inverse, b*inverse
			inverses[j], p[1], p[2] = inverse, l, m
			values[at[0]] -= a * l
			values[at[1]] -= a * m
			values[at[2]] -= b * m
		}
	case 3:
		for j := range inverses {
			p, at := (*[4]float64)(panels[4*j:]), (*[6]int32)(targets[6*j:])
			inverse, a, b, c := 1/p[0], p[1], p[2], p[3]
			l, m, n := a*inverse, b*inverse, c*inverse
			inverses[j], p[1], p[2], p[3] = inverse, l, m, n
			values[at[0]] -= a * l
			values[at[1]] -= a * m
			values[at[2]] -= a * n
			values[at[3]] -= b * m
			values[at[4]] -= b * n
			values[at[5]] -= c * n
		}
	default:
		for j, height := 0, int(r.rows)+1; j < len(inverses); j++ {
			pivot, column := panels[j*height], panels[j*height+1:(j+1)*height]
			inverse := 1 / pivot
			inverses[j] = inverse
			for e := range column {
				column[e] *= inverse
			}
			subtractListed(values, column, pivot, targets[j*pairs(r.rows):])
		}
	}
	return targets[int(r.columns)*pairs(r.rows):]
}

// pairs counts the entries that a column of so many rows updates.
func pairs(rows int32) int { return int(rows * (rows + 1) / 2) }

// subtractListed applies the update of one column of L, whose targets are listed by columns.
func subtractListed(values, column []float64, pivot float64, targets []int32) {
	for ; len(column) > 0; column, targets = column[1:], targets[len(column):] {
		scale := column[0] * pivot
		for e, at := range targets[:len(column)] {
			values[at] -= scale * column[e]
		}
	}
}

func (f *LDL) forwardTier(r tier) {
	panels, rows := f.parts(r)
	w, own := f.work, f.work[r.first:][:r.columns]
	switch r.rows {
	case 1:
		for j, i := range rows[:len(own)] {
			w[i] -= own[j] * panels[2*j+1]
		}
	case 2:
		for j, u := range own {
			p, at := (*[3]float64)(panels[3*j:]), (*[2]int32)(rows[2*j:])
			w[at[0]] -= u * p[1]
			w[at[1]] -= u * p[2]
		}
	case 3:
		for j, u := range own {
			p, at := (*[4]float64)(panels[4*j:]), (*[3]int32)(rows[3*j:])
			w[at[0]] -= u * p[1]
			w[at[1]] -= u * p[2]
			w[at[2]] -= u * p[3]
		}
	default:
		count := int(r.rows)
		for j, u := range own {
			column := panels[j*(count+1)+1:][:count]
			for e, i := range rows[j*count:][:count] {
				w[i] -= u * column[e]
			}
		}
	}
}

// backwardTier also writes its part of the solution to x.
func (f *LDL) backwardTier(r tier, x []float64) {
	panels, rows := f.parts(r)
	w, own := f.work, f.work[r.first:][:r.columns]
	order := f.Order[r.first:][:len(own)]
	switch r.rows {
	case 1:
		for j, i := range rows[:len(own)] {
			u := own[j] - panels[2*j+1]*w[i]
			own[j], x[order[j]] = u, u
		}
	case 2:
		for j, u := range own {
			p, at := (*[3]float64)(panels[3*j:]), (*[2]int32)(rows[2*j:])
			u -= p[1]*w[at[0]] + p[2]*w[at[1]]
			own[j], x[order[j]] = u, u
		}
	case 3:
		for j, u := range own {
			p, at := (*[4]float64)(panels[4*j:]), (*[3]int32)(rows[3*j:])
			u -= p[1]*w[at[0]] + p[2]*w[at[1]] + p[3]*w[at[2]]
			own[j], x[order[j]] = u, u
		}
	default:
		count := int(r.rows)
		for j, u := range own {
			column := panels[j*(count+1)+1:][:count]
			for e, i := range rows[j*count:][:count] {
				u -= column[e] * w[i]
			}
			own[j], x[order[j]] = u, u
		}
	}
}
