// Package smps reads two-stage problems in the SMPS format (Birge and others 1987; Gassmann and Schweitzer 2001), and
// writes them as a model with its data.
//
// It reads fields that blanks separate, so a name may be of any length but may hold no blank.
package smps

import "fmt"

// The limits refuse what could only exhaust the machine.
const (
	// MaxFileBytes bounds each of the three files.
	MaxFileBytes = 256 << 20
	maxLineBytes = 4096
	// maxMembers bounds the rows, the columns, the coefficients and the random numbers, each on their own.
	maxMembers = 5_000_000
	// maxValues bounds the random numbers times the outcomes of the block that has the most.
	maxValues = 20_000_000
)

// File is one of a problem's three files.
type File struct {
	Name    string
	Content []byte
}

// Error is a fault in a file.
type Error struct {
	File    string
	Line    int
	Problem string
}

func (e *Error) Error() string { return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Problem) }

// Problem is a two-stage linear programme.
type Problem struct {
	// Notes say how what was doubtful in the files was read.
	Notes []string

	name     string
	maximize bool
	constant float64
	rows     []row
	columns  []column
	entries  []entry
	elements []element
	blocks   []block

	// rowNamed has objective for the objective, and ignored for other rows that bind nothing.
	rowNamed, columnNamed map[string]int
	entryAt, elementAt    map[[2]int]int
	// rhsName, rangesName and boundsName are those of the core's vectors.
	rhsName, rangesName, boundsName string
}

// Stand-ins for the number of a row or a column.
const (
	objective = -1 - iota
	ignored
	rightSide
	lowerBound
	upperBound
)

type row struct {
	name  string
	sense byte // L, G or E
	// The row may also not lie more than span beyond its right side, unless that is 0.
	rhs, span float64
	later     bool
}

type column struct {
	name            string
	cost, low, high float64
	later           bool
	// whole is the line that makes the column a whole number, or 0.
	whole int
}

type entry struct {
	row, column int
	value       float64
	line        int
}

// element is a random number of the problem, which takes the place of the core's.
type element struct {
	row, column int
	law         law
	// block is that of a listed element. The others have two parameters: a mean and a deviation, or two ends.
	block      int
	parameters [2]float64
	line       int
}

type law uint8

const (
	listed law = iota
	normal
	uniform
)

// block is elements that vary together, independently of all others.
type block struct {
	name     string
	outcomes []outcome
	line     int
}

// outcome has the values that differ from those of its parent, an earlier outcome, or with -1 from the core's.
type outcome struct {
	probability float64
	parent      int
	changes     []change
}

type change struct {
	element int
	value   float64
}

// Read parses a problem. With relax, whole columns of the second stage are read as continuous; without, they are an error.
func Read(core, time, stoch File, relax bool) (*Problem, error) {
	p := &Problem{rowNamed: map[string]int{}, columnNamed: map[string]int{}, entryAt: map[[2]int]int{}, elementAt: map[[2]int]int{}}
	if err := p.readCore(core); err != nil {
		return nil, err
	}
	if err := p.readTime(time); err != nil {
		return nil, err
	}
	if err := p.checkStages(core.Name, relax); err != nil {
		return nil, err
	}
	if err := p.readStoch(stoch); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Problem) checkStages(core string, relax bool) error {
	for _, e := range p.entries {
		if r, c := p.rows[e.row], p.columns[e.column]; c.later && !r.later && e.value != 0 {
			return &Error{core, e.line, fmt.Sprintf("the first-stage row %s holds the second-stage column %s; check the periods in the time file", quote(r.name), quote(c.name))}
		}
	}
	relaxed := 0
	for j := range p.columns {
		if c := &p.columns[j]; c.later && c.whole != 0 {
			if !relax {
				return &Error{core, c.whole, fmt.Sprintf("the second-stage column %s is a whole number, and recourse is continuous; --relax reads it so", quote(c.name))}
			}
			c.whole, relaxed = 0, relaxed+1
		}
	}
	if relaxed > 0 {
		p.notef("%d whole columns of the second stage are read as continuous", relaxed)
	}
	return nil
}

func (p *Problem) notef(format string, args ...any) {
	const maxNotes = 20
	if len(p.Notes) < maxNotes {
		p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
	}
}

// number returns the core's number at a row and a column, either of which may be a stand-in. It is nil for a
// coefficient that the core lacks.
func (p *Problem) number(row, column int) *float64 {
	switch {
	case row == objective && column == rightSide:
		return &p.constant
	case column == rightSide:
		return &p.rows[row].rhs
	case row == objective:
		return &p.columns[column].cost
	case row == lowerBound:
		return &p.columns[column].low
	case row == upperBound:
		return &p.columns[column].high
	}
	if e, ok := p.entryAt[[2]int{row, column}]; ok {
		return &p.entries[e].value
	}
	return nil
}

func (p *Problem) core(row, column int) float64 {
	if number := p.number(row, column); number != nil {
		return *number
	}
	return 0
}
