package smps

import (
	"math"
	"slices"
	"strings"
)

// roundedSum is how far from 1 the probabilities of a block may add up, which are then scaled.
const roundedSum = 1e-3

type stochReader struct {
	*Problem
	blockNamed map[string]int
	scenarios  map[string]int
	// law and mode are those of the section, and current is the block whose last outcome is being listed, or -1.
	law     law
	mode    string
	current int
	// otherRHS is the name that the file gives the right side, if that is none of the usual ones.
	otherRHS string
	// most counts the outcomes of the block that has the most.
	most int
}

func (p *Problem) readStoch(f File) error {
	r := &stochReader{Problem: p, blockNamed: map[string]int{}, scenarios: map[string]int{}}
	s := scan(f, []string{"STOCH", "NAME", "INDEP", "BLOCKS", "SCENARIOS"}, r.begin, r.read)
	for k := 0; k < len(p.blocks) && s.err == nil; k++ {
		s.line = p.blocks[k].line
		r.normalise(s, &p.blocks[k])
	}
	return s.err
}

func (r *stochReader) begin(s *scanner) {
	r.law, r.mode, r.current = listed, "REPLACE", -1
	for _, word := range s.heading[1:] {
		switch section := s.heading[0]; {
		case section == "STOCH" || section == "NAME" || word == "DISCRETE":
		case word == "REPLACE" || word == "ADD" || word == "MULTIPLY":
			r.mode = word
		case word == "NORMAL" && section == "INDEP":
			r.law = normal
		case word == "UNIFORM" && section == "INDEP":
			r.law = uniform
		default:
			s.failf("sqgc does not read %s %s; it reads DISCRETE, and in INDEP also NORMAL and UNIFORM", section, quote(word))
		}
	}
}

func (r *stochReader) read(s *scanner) {
	// A column may be named BL or SC, but then a row follows it.
	word, opens := strings.ToUpper(s.fields[0]), true
	if _, isColumn := r.columnNamed[s.fields[0]]; isColumn && len(s.fields) > 2 && isNumber(s.fields[2]) {
		_, isRow := r.rowNamed[s.fields[1]]
		opens = !isRow
	}
	switch section := s.heading[0]; {
	case section == "INDEP":
		r.independent(s)
	case section == "BLOCKS" && word == "BL" && opens:
		if s.has("BL, the block, its period and a probability", 3, 4) {
			r.addOutcome(s, "the block "+quote(s.fields[1]), 0, s.fields[len(s.fields)-1])
		}
	case section == "SCENARIOS" && word == "SC" && opens:
		r.scenario(s)
	case section == "STOCH" || section == "NAME":
		s.failf("expected the section INDEP, BLOCKS or SCENARIOS, but found %s", quote(s.fields[0]))
	case r.current < 0:
		s.failf("these values belong to no outcome; a line of BL or SC comes first")
	default:
		r.values(s)
	}
}

// addOutcome begins an outcome of the named block, which it makes the current one.
func (r *stochReader) addOutcome(s *scanner, name string, parent int, probability string) {
	k, known := r.blockNamed[name]
	if !known {
		k, r.blockNamed[name], r.blocks = len(r.blocks), len(r.blocks), append(r.blocks, block{name: name, line: s.line})
	}
	b, p := &r.blocks[k], s.number(probability)
	if p < 0 || p > 1+roundedSum {
		s.failf("the probability %v is not between 0 and 1", p)
	}
	b.outcomes, r.current = append(b.outcomes, outcome{probability: p, parent: min(parent, len(b.outcomes)-1)}), k
	r.most = max(r.most, len(b.outcomes))
	r.checkSize(s)
}

func (r *stochReader) checkSize(s *scanner) {
	if count := max(len(r.elements), len(r.blocks)); s.fits(max(count, r.most), "random numbers or outcomes") && count > 0 && r.most > maxValues/count {
		s.failf("%d random numbers with up to %d outcomes pass the limit of %d values", count, r.most, maxValues)
	}
}

func (r *stochReader) scenario(s *scanner) {
	if !s.has("SC, the scenario, its parent, a probability and a period", 4, 5) {
		return
	}
	name, parentName := s.fields[1], s.fields[2]
	parent, known := r.scenarios[parentName]
	if _, taken := r.scenarios[name]; taken {
		s.failf("the scenario %s is declared twice", quote(name))
	}
	if !known && !strings.EqualFold(strings.Trim(parentName, `'"`), "ROOT") {
		s.failf("the parent %s is neither ROOT nor an earlier scenario", quote(parentName))
	}
	if !known {
		parent = -1
	}
	r.scenarios[name] = len(r.scenarios)
	r.addOutcome(s, "the scenarios", parent, s.fields[3])
}

// target splits a line into the numbers that it names and the fields after the first name. A bound begins with its type.
func (r *stochReader) target(s *scanner) (place func(name string) (rows []int, column int), rest []string) {
	f := s.fields
	bounds := map[string][]int{"LO": {lowerBound}, "UP": {upperBound}, "FX": {lowerBound, upperBound}}[strings.ToUpper(f[0])]
	if _, isColumn := r.columnNamed[f[0]]; bounds != nil && !isColumn && len(f) > 3 {
		return func(name string) ([]int, int) {
			j, _ := r.findColumn(s, name)
			return bounds, j
		}, f[2:]
	}
	return func(name string) ([]int, int) { return []int{r.findRow(s, name)}, r.columnOrSide(s, f[0]) }, f[1:]
}

func (r *stochReader) columnOrSide(s *scanner, name string) int {
	if j, ok := r.columnNamed[name]; ok {
		return j
	}
	switch upper := strings.ToUpper(name); {
	case name == r.rhsName || name == r.otherRHS:
	case name == r.rangesName || name == r.boundsName:
		s.failf("%s names the core's ranges or bounds; a range cannot be random, and a bound begins with LO, UP or FX", quote(name))
	case strings.HasPrefix(upper, "RHS") || upper == "RIGHT":
	case r.otherRHS == "":
		r.otherRHS = name
		r.notef("%s:%d: the core has no column %s, so it is read as the right side", s.name, s.line, quote(name))
	default:
		s.failf("the core has no column %s", quote(name))
	}
	return rightSide
}

// element returns the number of a random number of the current block or law, or -1 if it has no effect.
func (r *stochReader) element(s *scanner, row, column int) int {
	k, known := r.elementAt[[2]int{row, column}]
	switch {
	case s.err != nil || row == ignored:
		return -1
	case known && (r.law != listed || r.elements[k].law != listed || r.elements[k].block != r.current):
		s.failf("this number is already random, by line %d", r.elements[k].line)
	case row >= 0 && !r.rows[row].later:
		s.failf("the row %s is of the first stage, which cannot be random", quote(r.rows[row].name))
	case (row == lowerBound || row == upperBound) && !r.columns[column].later:
		s.failf("the column %s is of the first stage, so its bounds cannot be random", quote(r.columns[column].name))
	case !known:
		k, r.elementAt[[2]int{row, column}] = len(r.elements), len(r.elements)
		r.elements = append(r.elements, element{row: row, column: column, law: r.law, block: r.current, line: s.line})
		r.checkSize(s)
	}
	if s.err != nil {
		return -1
	}
	return k
}

// applied returns what a value of the file makes of the core's.
func (r *stochReader) applied(s *scanner, k int, value float64) float64 {
	switch core := r.core(r.elements[k].row, r.elements[k].column); r.mode {
	case "ADD":
		value += core
	case "MULTIPLY":
		value *= core
	}
	if !(math.Abs(value) < infinite) {
		s.failf("this makes a random number infinite")
	}
	return value
}

func (r *stochReader) change(s *scanner, rows []int, column int, text string) {
	for _, row := range rows {
		if k := r.element(s, row, column); k >= 0 {
			outcomes := r.blocks[r.current].outcomes
			last := &outcomes[len(outcomes)-1]
			last.changes = append(last.changes, change{k, r.applied(s, k, s.number(text))})
		}
	}
}

func (r *stochReader) values(s *scanner) {
	place, rest := r.target(s)
	if len(rest) != 2 && len(rest) != 4 {
		s.has("a column and one or two rows, each with a number")
	}
	for ; len(rest) > 0 && s.err == nil; rest = rest[2:] {
		rows, column := place(rest[0])
		r.change(s, rows, column, rest[1])
	}
}

func (r *stochReader) independent(s *scanner) {
	place, rest := r.target(s)
	if len(rest) != 3 && len(rest) != 4 {
		s.has("a column, a row, a number, perhaps a period, and a second number")
		return
	}
	rows, column := place(rest[0])
	if s.err != nil {
		return
	}
	if r.law == listed {
		name := "the right side"
		if column >= 0 {
			name = quote(r.columns[column].name)
		}
		if name += " in " + quote(rest[0]); len(rest) < len(s.fields)-1 {
			name = "the bound " + strings.ToUpper(s.fields[0]) + " of " + quote(rest[0])
		}
		r.addOutcome(s, name, -1, rest[len(rest)-1])
		r.change(s, rows, column, rest[1])
		return
	}
	if len(rows) > 1 {
		s.failf("a bound of type FX can only be DISCRETE")
	}
	if k := r.element(s, rows[0], column); k >= 0 {
		r.setParameters(s, k, s.number(rest[1]), s.number(rest[len(rest)-1]))
	}
}

func (r *stochReader) setParameters(s *scanner, k int, first, second float64) {
	switch e := &r.elements[k]; {
	case e.law == normal && second < 0:
		s.failf("the variance %v is negative", second)
	case e.law == normal:
		if e.parameters = [2]float64{r.applied(s, k, first), math.Sqrt(second)}; r.mode == "MULTIPLY" {
			e.parameters[1] *= math.Abs(r.core(e.row, e.column))
		}
	case first > second:
		s.failf("the ends %v and %v are out of order", first, second)
	default:
		e.parameters = [2]float64{r.applied(s, k, first), r.applied(s, k, second)}
		slices.Sort(e.parameters[:])
	}
}

// normalise checks a block whole, and scales its probabilities to add up to 1.
func (r *stochReader) normalise(s *scanner, b *block) {
	sum := 0.0
	for _, o := range b.outcomes {
		sum += o.probability
	}
	if math.Abs(sum-1) > roundedSum {
		s.failf("the probabilities of %s add up to %.6g, not to 1", b.name, sum)
	} else if math.Abs(sum-1) > 1e-9 {
		r.notef("%s:%d: the probabilities of %s add up to %.8g, and are scaled to 1", s.name, s.line, b.name, sum)
	}
	// An outcome that leaves a number as the core has it must leave a finite one.
	open := map[int]bool{}
	for k := range b.outcomes {
		o := &b.outcomes[k]
		o.probability /= sum
		for _, c := range o.changes {
			if e := r.elements[c.element]; math.IsInf(r.core(e.row, e.column), 0) {
				open[c.element] = true
			}
		}
	}
	for _, o := range b.outcomes {
		given := map[int]bool{}
		for _, c := range o.changes {
			if open[c.element] {
				given[c.element] = true
			}
		}
		if o.parent < 0 && len(given) < len(open) {
			s.failf("a bound or a side of %s is random, but infinite in some outcomes", b.name)
		}
	}
}
