package solve

import (
	"strconv"
	"strings"

	"github.com/sqgc/sqgc/runtime/model"
)

func familyOf(families []model.Family, slot int) model.Family {
	for _, f := range families {
		if slot >= f.First && slot < f.First+f.Count {
			return f
		}
	}
	return model.Family{}
}

// decisionName returns a decision as the model writes it: stock[north].
func (e *Engine) decisionName(i int) string { return e.slotName(familyOf(e.Layout().Variables, i), i) }

// rowName returns a row as the model writes it.
func (e *Engine) rowName(row int) string {
	for _, c := range e.oracle.Layout.Constraints {
		if row < c.Count {
			return e.slotName(c.Family, c.First+row)
		}
		row -= c.Count
	}
	return e.blocksName()
}

func (e *Engine) slotName(f model.Family, slot int) string {
	return e.elementName(f, e.positions(f, slot))
}

func (e *Engine) elementName(f model.Family, index []int) string {
	if len(index) == 0 {
		return f.Name
	}
	return f.Name + "[" + strings.Join(e.labels(f.Sets, index), ", ") + "]"
}

// positions returns those of a slot in its family, counted from 1.
func (e *Engine) positions(f model.Family, slot int) []int {
	index := make([]int, len(f.Sets))
	for k, position := range e.indexOf(f, slot-f.First) {
		index[k] = int(position)
	}
	return index
}

// indexOf returns the positions of a family's k-th slot. It allocates unless the family lists them.
func (e *Engine) indexOf(f model.Family, k int) []int32 {
	if f.Index != nil {
		return f.Index[k*len(f.Sets) : (k+1)*len(f.Sets)]
	}
	index, sizes := make([]int32, len(f.Sets)), e.Layout().Sizes
	for d := len(f.Sets) - 1; d >= 0 && f.Sets[d] >= 0; d-- {
		index[d], k = int32(k%sizes[f.Sets[d]]+1), k/sizes[f.Sets[d]]
	}
	return index
}

func (e *Engine) labels(sets, index []int) []string {
	labels, named := make([]string, len(index)), e.Layout().Labels
	for k, position := range index {
		labels[k] = strconv.Itoa(position)
		if k < len(sets) && sets[k] >= 0 && position >= 1 && position <= len(named[sets[k]]) {
			labels[k] = named[sets[k]][position-1]
		}
	}
	return labels
}
