package smps

import (
	"math"
	"strings"
)

// coreReader reads an MPS file.
type coreReader struct {
	*Problem
	hasObjective, inIntegers bool
	hasCost, hasLow          map[int]bool
}

func (p *Problem) readCore(f File) error {
	r := &coreReader{Problem: p, hasCost: map[int]bool{}, hasLow: map[int]bool{}}
	s := scan(f, []string{"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"}, r.begin, r.read)
	if !r.hasObjective {
		s.failf("the core has no objective, which is a row of type N")
	}
	for _, c := range p.columns {
		if c.low > c.high || math.IsInf(c.low, 1) || math.IsInf(c.high, -1) {
			s.failf("the column %s has the bounds [%v, %v], which hold no number", quote(c.name), c.low, c.high)
		}
	}
	return s.err
}

func (r *coreReader) begin(s *scanner) {
	switch {
	case len(s.fields) == 1:
	case s.heading[0] == "NAME":
		r.name = s.fields[1]
	case s.heading[0] == "OBJSENSE":
		r.sense(s, s.fields[1])
	}
}

func (r *coreReader) read(s *scanner) {
	switch s.heading[0] {
	case "NAME":
		s.failf("expected the section ROWS, but found %s", quote(s.fields[0]))
	case "OBJSENSE":
		r.sense(s, s.fields[0])
	case "ROWS":
		r.row(s)
	case "COLUMNS":
		r.column(s)
	case "BOUNDS":
		r.bound(s)
	default:
		r.sides(s)
	}
}

func (r *coreReader) sense(s *scanner, word string) {
	word = strings.ToUpper(word)
	if r.maximize = strings.HasPrefix(word, "MAX"); !r.maximize && !strings.HasPrefix(word, "MIN") {
		s.failf("the objective's sense is MIN or MAX, not %s", quote(word))
	}
}

func (r *coreReader) row(s *scanner) {
	if !s.has("a type and a name", 2) || !s.fits(len(r.rowNamed), "rows") {
		return
	}
	kind, name := strings.ToUpper(s.fields[0]), s.label(s.fields[1])
	switch _, taken := r.rowNamed[name]; {
	case taken:
		s.failf("the row %s is declared twice", quote(name))
	case kind == "N" && r.hasObjective:
		r.rowNamed[name] = ignored
	case kind == "N":
		r.rowNamed[name], r.hasObjective = objective, true
	case kind == "L" || kind == "G" || kind == "E":
		r.rowNamed[name], r.rows = len(r.rows), append(r.rows, row{name: name, sense: kind[0]})
	default:
		s.failf("a row's type is N, L, G or E, not %s", quote(kind))
	}
}

func (p *Problem) findRow(s *scanner, name string) int {
	i, ok := p.rowNamed[name]
	if !ok {
		s.failf("the core has no row %s", quote(name))
		return ignored
	}
	return i
}

func (p *Problem) findColumn(s *scanner, name string) (int, bool) {
	j, ok := p.columnNamed[name]
	if !ok {
		s.failf("the core has no column %s", quote(name))
	}
	return j, ok
}

func (r *coreReader) column(s *scanner) {
	if !s.has("a column and one or two rows, each with a number", 3, 5) {
		return
	}
	f := s.fields
	if strings.EqualFold(strings.Trim(f[1], "'"), "MARKER") && !isNumber(f[2]) {
		mark := strings.ToUpper(strings.Trim(f[2], "'"))
		if r.inIntegers = mark == "INTORG"; !r.inIntegers && mark != "INTEND" {
			s.failf("a marker is INTORG or INTEND, not %s", quote(mark))
		}
		return
	}
	j, known := r.columnNamed[f[0]]
	if !known && s.fits(len(r.columns), "columns") {
		j, r.columnNamed[f[0]] = len(r.columns), len(r.columns)
		if r.columns = append(r.columns, column{name: s.label(f[0]), high: math.Inf(1)}); r.inIntegers {
			r.columns[j].whole = s.line
		}
	}
	for k := 1; k < len(f) && s.fits(len(r.entries), "coefficients"); k += 2 {
		i, value := r.findRow(s, f[k]), s.number(f[k+1])
		switch _, given := r.entryAt[[2]int{i, j}]; {
		case i == ignored:
		case given || i == objective && r.hasCost[j]:
			if value != r.core(i, j) {
				s.failf("the column %s has two different numbers in the row %s", quote(f[0]), quote(f[k]))
			}
		case i == objective:
			r.columns[j].cost, r.hasCost[j] = value, true
		default:
			r.entryAt[[2]int{i, j}], r.entries = len(r.entries), append(r.entries, entry{i, j, value, s.line})
		}
	}
}

// single reports whether a line belongs to the section's only vector, whose name it may set.
func single(s *scanner, vector *string, name string) bool {
	if *vector == "" {
		*vector = name
	}
	if name != *vector {
		s.failf("%s is a second vector of %s, after %s; keep one", quote(name), s.heading[0], quote(*vector))
	}
	return s.err == nil
}

// sides reads a line of RHS or RANGES.
func (r *coreReader) sides(s *scanner) {
	ranges, vector := s.heading[0] == "RANGES", &r.rhsName
	if ranges {
		vector = &r.rangesName
	}
	f := s.fields
	if !s.has("a name and one or two rows, each with a number", 2, 3, 4, 5) || len(f)%2 == 1 && !single(s, vector, f[0]) {
		return
	}
	for k := len(f) % 2; k < len(f); k += 2 {
		switch i := r.findRow(s, f[k]); {
		case i == objective && !ranges:
			r.constant = s.number(f[k+1])
		case i < 0:
		case ranges:
			r.rows[i].setRange(s.limit(f[k+1]))
		default:
			row := &r.rows[i]
			if row.rhs = s.limit(f[k+1]); row.sense == 'E' || (row.sense == 'L') != (row.rhs > 0) {
				row.rhs = s.number(f[k+1])
			}
		}
	}
}

func (r *row) setRange(width float64) {
	switch {
	case width == 0:
		r.sense = 'E'
	case r.sense == 'L' || r.sense == 'E' && width < 0:
		r.sense, r.span = 'L', -math.Abs(width)
	default:
		r.sense, r.span = 'G', math.Abs(width)
	}
	if math.IsInf(width, 0) {
		r.span = 0
	}
}

func (r *coreReader) bound(s *scanner) {
	if !s.has("a type, a name, a column and perhaps a number", 2, 3, 4) {
		return
	}
	kind, f, value := strings.ToUpper(s.fields[0]), s.fields[1:], 0.0
	if valued := kind != "FR" && kind != "MI" && kind != "PL" && kind != "BV"; valued && len(f) > 1 || len(f) == 3 {
		value, f = s.limit(f[len(f)-1]), f[:len(f)-1]
	} else if valued {
		s.failf("a bound of type %s needs a number", quote(kind))
	}
	j, ok := r.findColumn(s, f[len(f)-1])
	if !ok || len(f) == 2 && !single(s, &r.boundsName, f[0]) {
		return
	}
	c := &r.columns[j]
	switch kind {
	case "LO", "LI":
		c.low, r.hasLow[j] = value, true
	case "UP", "UI":
		if c.high = value; value < 0 && c.low == 0 && !r.hasLow[j] {
			c.low = math.Inf(-1)
			r.notef("%s:%d: %s has a negative upper bound, so it has no lower one unless that is given", s.name, s.line, quote(c.name))
		}
	case "FX":
		c.low, c.high = value, value
	case "FR":
		c.low, c.high = math.Inf(-1), math.Inf(1)
	case "MI":
		c.low = math.Inf(-1)
	case "PL":
		c.high = math.Inf(1)
	case "BV":
		c.low, c.high = 0, 1
	default:
		s.failf("a bound's type is LO, UP, FX, FR, MI, PL, BV, LI or UI, not %s", quote(kind))
	}
	if kind == "BV" || kind == "LI" || kind == "UI" {
		c.whole = s.line
	}
}
