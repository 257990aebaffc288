package oracle

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sqgc/sqgc/runtime/model"
)

// DecisionName returns a decision as the model writes it: stock[north].
func (o *Oracle) DecisionName(i int) string {
	family := o.familyOf(o.Layout.Variables, i)
	return o.slotName(family, i)
}

// RowName returns a row as the model writes it.
func (o *Oracle) RowName(row int) string {
	slot := int(o.functions[row+1].slot)
	return o.slotName(o.familyOf(o.families(), slot), slot)
}

func (o *Oracle) badDecision(i int, problem string) error {
	family := o.familyOf(o.Layout.Variables, i)
	index := o.positions(family, i)
	return &model.DataError{Name: family.Name, Index: index, Labels: o.labels(family.Sets, index), Line: family.Line, Problem: problem}
}

// families lists what is computed, causes before effects.
func (o *Oracle) families() []model.Family {
	l := o.Layout
	var all []model.Family
	for _, s := range l.Statistics {
		all = append(all, s.Family)
	}
	all = append(all, l.Lets...)
	all = append(all, l.Objective.Family)
	for _, c := range l.Constraints {
		all = append(all, c.Family)
	}
	return all
}

func (*Oracle) familyOf(families []model.Family, slot int) model.Family {
	for _, f := range families {
		if slot >= f.First && slot < f.First+f.Count {
			return f
		}
	}
	return model.Family{}
}

func (o *Oracle) slotName(f model.Family, slot int) string {
	return o.element(f.Name, f.Sets, o.positions(f, slot))
}

func (o *Oracle) positions(f model.Family, slot int) []int {
	index, rest := make([]int, len(f.Sets)), slot-f.First
	for k := len(index) - 1; k >= 0; k-- {
		switch {
		case f.Index != nil:
			index[k] = int(f.Index[(slot-f.First)*len(index)+k])
		case f.Sets[k] >= 0:
			size := o.Layout.Sizes[f.Sets[k]]
			index[k], rest = rest%size+1, rest/size
		}
	}
	return index
}

func (o *Oracle) labels(sets, index []int) []string {
	labels := make([]string, len(index))
	for k, position := range index {
		labels[k] = strconv.Itoa(position)
		if k < len(sets) && sets[k] >= 0 && position >= 1 && position <= len(o.Layout.Labels[sets[k]]) {
			labels[k] = o.Layout.Labels[sets[k]][position-1]
		}
	}
	return labels
}

func (o *Oracle) element(name string, sets, index []int) string {
	if len(index) == 0 {
		return name
	}
	return name + "[" + strings.Join(o.labels(sets, index), ", ") + "]"
}

// familyFault describes the first slot of a family whose value, or else one of whose partials, is no number.
func (o *Oracle) familyFault(f model.Family, partials bool) string {
	if !partials {
		for slot := f.First; slot < f.First+f.Count; slot++ {
			if !finite(o.v[slot]) {
				return describeFault(o.slotName(f, slot), f.Line, o.v[slot])
			}
		}
		return ""
	}
	for _, l := range o.chain.path {
		for e := l.from; e < l.to && int(l.slot) >= f.First && int(l.slot) < f.First+f.Count; e++ {
			if finite(o.chain.entries[e]) {
				continue
			}
			what := "the derivative of " + o.slotName(f, int(l.slot))
			if column := int(o.chain.recorded.Column[e]); column < len(o.Low) {
				what += " in " + o.DecisionName(column)
			}
			return describeFault(what, f.Line, o.chain.entries[e])
		}
	}
	return ""
}

func describeFault(what string, line int, value float64) string {
	state := "infinite"
	if math.IsNaN(value) {
		state = "NaN"
	}
	return fmt.Sprintf("model line %d: %s is %s", line, what, state)
}
