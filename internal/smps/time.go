package smps

import "slices"

// readTime marks the second stage. A period is given by its first column and row, or else each of those is listed.
func (p *Problem) readTime(f File) error {
	var periods []string
	s := scan(f, []string{"TIME", "NAME", "PERIODS", "ROWS", "COLUMNS"}, func(*scanner) {}, func(s *scanner) {
		name := s.fields[len(s.fields)-1]
		if s.heading[0] == "ROWS" || s.heading[0] == "COLUMNS" {
			p.assign(s, slices.Index(periods, name))
			return
		}
		switch periods = append(periods, name); {
		case !s.has("a period's first column, its first row and its name", 1, 2, 3):
		case len(periods) > 2:
			s.failf("this is a third period, and sqgc solves problems of two stages")
		case len(s.fields) > 1:
			p.beginPeriod(s, len(periods) == 2)
		}
	})
	later := func(c column) bool { return c.later }
	switch {
	case len(periods) < 2:
		s.failf("the file must list two periods, and lists %d", len(periods))
	case !slices.ContainsFunc(p.columns, later):
		s.failf("the second stage has no column")
	case !slices.ContainsFunc(p.columns, func(c column) bool { return !later(c) }):
		s.failf("the first stage has no column")
	}
	return s.err
}

func (p *Problem) beginPeriod(s *scanner, second bool) {
	j, _ := p.findColumn(s, s.fields[0])
	i := p.findRow(s, s.fields[1])
	switch {
	case s.err != nil:
	case !second && j > 0:
		s.failf("the first period begins at the column %s, but the core begins at %s", quote(s.fields[0]), quote(p.columns[0].name))
	case second && i < 0:
		s.failf("the second period must begin at a constraint, and %s is a row of type N", quote(s.fields[1]))
	case second:
		for ; j < len(p.columns); j++ {
			p.columns[j].later = true
		}
		for ; i < len(p.rows); i++ {
			p.rows[i].later = true
		}
	}
}

func (p *Problem) assign(s *scanner, period int) {
	switch {
	case !s.has("a name and its period", 2):
	case period < 0:
		s.failf("the file lists no period %s", quote(s.fields[1]))
	case s.heading[0] == "ROWS":
		if i := p.findRow(s, s.fields[0]); i >= 0 {
			p.rows[i].later = period == 1
		}
	default:
		if j, ok := p.findColumn(s, s.fields[0]); ok {
			p.columns[j].later = period == 1
		}
	}
}
