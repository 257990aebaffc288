package solve

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/internal/recourse"
)

// programmeName returns a programme as the model writes it: dispatch[3].
func (e *Engine) programmeName(number int) string {
	_, block, instance := e.oracle.Programme(number)
	return e.slotName(block.Family, instance)
}

// variableName returns a row or a column of a programme, as its block writes it.
func (e *Engine) variableName(number int, variable int32) string {
	p, block, _ := e.oracle.Programme(number)
	place := p.Place(variable)
	if !place.Row {
		return e.slotName(block.Variables[place.Family], place.Offset)
	}
	index := make([]int, len(place.Positions))
	for k, position := range place.Positions {
		index[k] = int(position)
	}
	return e.elementName(block.Constraints[place.Family], index)
}

// blocksName names what the row of feasibility stands for.
func (e *Engine) blocksName() string {
	var names []string
	for _, block := range e.Layout().Recourse.Blocks {
		names = append(names, block.Name)
	}
	return "the rows of " + list(names, len(names))
}

// unboundedBlock returns the message for a block that has no optimum, or "".
func (e *Engine) unboundedBlock() string {
	fault, ok := errors.AsType[*recourse.Unbounded](e.oracle.Failure)
	if !ok {
		return ""
	}
	direction := "rises"
	if e.oracle.Failure = nil; fault.Falls {
		direction = "falls"
	}
	return fmt.Sprintf("in some scenarios the block %s improves without limit as %s %s; bound it or add a row",
		e.programmeName(fault.Programme), e.variableName(fault.Programme, fault.Column), direction)
}

// blamedBlocks explains the part that the blocks have in a proof of infeasibility, if they have any.
func (e *Engine) blamedBlocks() string {
	if row := e.oracle.StatedRows(); row < len(e.multipliers) && e.multipliers[row] > 0 {
		return e.blockConflicts(e.x)
	}
	return ""
}

// blockConflicts names the rows and the draws behind the cuts that were blamed, or behind the worst at x.
func (e *Engine) blockConflicts(x []float64) string {
	const most = 2
	var causes []string
	advice := ""
	for _, c := range e.oracle.Conflicts(x, most) {
		causes = append(causes, e.describeConflict(c))
		if c.Open.Name != "" && advice == "" {
			advice = fmt.Sprintf("%s has no bound, so some scenario must fail: add a penalised shortfall to the block", e.elementName(c.Open.Family, c.Open.Index))
		}
	}
	return join(strings.Join(causes, "; "), advice)
}

func (e *Engine) describeConflict(c oracle.Conflict) string {
	var names, draws []string
	for _, variable := range c.Variables[:min(c.Count, len(c.Variables))] {
		name := e.variableName(c.Programme, variable)
		if p, _, _ := e.oracle.Programme(c.Programme); !p.Place(variable).Row {
			name = "the bounds of " + name
		}
		names = append(names, name)
	}
	text := fmt.Sprintf("in %s, %s cannot hold", e.programmeName(c.Programme), list(names, c.Count))
	for _, d := range c.Draws {
		value := fmt.Sprintf("%.6g", d.Value)
		if d.Member > 0 && d.Value >= 1 {
			value = e.labels([]int{d.Member - 1}, []int{int(d.Value)})[0]
		}
		draws = append(draws, e.elementName(d.Family, d.Index)+" = "+value)
	}
	if draws == nil {
		return text
	}
	return text + " when " + list(draws, c.DrawCount)
}

// violation says which row the estimate found violated at x.
func (e *Engine) violation(x []float64, row int) string {
	if row < e.oracle.StatedRows() {
		return e.rowName(row)
	}
	return join(e.rowName(row)+", so the objective is only a bound", e.blockConflicts(x))
}

// warnOfInfeasibility says what share of scenarios could be infeasible, if some were and not all can be listed.
func (e *Engine) warnOfInfeasibility() {
	met, share, scenarios := e.oracle.Infeasibility()
	if !met || share > 0 || scenarios == 0 || e.oracle.Facts().Outcomes > 0 {
		return
	}
	// Formatting would allocate, so the texts are ready. None failed, so the 95% limit is three over their number.
	const begins, ends = "the recourse is feasible in all scenarios that were tried, but up to ", " of all could still be infeasible"
	texts := [...]string{begins + "0.6%" + ends, begins + "0.15%" + ends, begins + "0.04%" + ends, begins + "0.01%" + ends}
	k := 0
	for k+1 < len(texts) && scenarios >= 512<<(2*k+2) {
		k++
	}
	e.warn(texts[k])
}
