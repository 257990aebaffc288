package lift

// LinearRow reports whether a row is its gradient times the variables, plus the constant.
func (p *Programme) LinearRow(row int) (constant float64, linear bool) {
	return p.rows[row].constant, p.rows[row].entries == none
}
