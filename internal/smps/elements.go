package smps

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// randomTerms are the terms that bring the random numbers into the model. Each text is empty or begins with a plus.
type randomTerms struct {
	lower, upper, costs, sides string
	entries, firstCosts        []string
}

// fixed returns the core's number, or 0 where a random one takes its place.
func (p *Problem) fixed(row, column int) float64 {
	if _, random := p.elementAt[[2]int{row, column}]; random {
		return 0
	}
	return p.core(row, column)
}

// role names the part that a random number plays.
func (w *writer) role(e element, families []*family) string {
	prefix := ""
	for _, f := range families {
		if _, own := slices.BinarySearch(f.columns, e.column); own {
			prefix = f.variable + "_"
		}
	}
	switch {
	case e.column == rightSide && e.row == objective:
		return "offset"
	case e.column == rightSide:
		return "side"
	}
	return prefix + cmp.Or(map[int]string{objective: "cost", lowerBound: "lower", upperBound: "upper"}[e.row], "coefficient")
}

// declareElements declares the random numbers, as drawn[e], and where each stands.
func (w *writer) declareElements(families []*family) (terms randomTerms) {
	elements := where(w.elements, func(e element) bool { return e.row < 0 || w.binds(e.row, true) })
	if elements == nil {
		return terms
	}
	var roles []string
	for _, k := range elements {
		if role := w.role(w.elements[k], families); !slices.Contains(roles, role) {
			roles = append(roles, role)
		}
	}
	w.linef("")
	w.set("element", strconv.Itoa(len(elements)), "a random number, where the fixed data has 0")
	if len(roles) > 1 {
		w.linef("set part = [%s]", strings.Join(roles, ", "))
		w.param("plays", "[element] in part", array(elements, func(k int) string { return label(w.role(w.elements[k], families)) }), "")
	}
	w.member("element_row", "later_row", elements, func(e element) string {
		if e.row < 0 {
			return ""
		}
		return w.rowLabel(e.row)
	})
	sum := func(role, match, term string) string {
		conditions := slices.DeleteFunc([]string{match, "plays[e] == " + role}, func(c string) bool { return c == "" || len(roles) == 1 && c != match })
		if !slices.Contains(roles, role) {
			return ""
		}
		return strings.Replace(fmt.Sprintf("sum(e in element where %s, %s)", strings.Join(conditions, " and "), term), " where ,", ",", 1)
	}
	plus := func(term string) string { return strings.TrimSuffix("\n    + "+term, "\n    + ") }
	const inRow, inColumn = "element_row[e] == r", "element_later_column[e] == c"
	for _, f := range families {
		w.member("element_"+f.set(), f.set(), elements, func(e element) string {
			if _, own := slices.BinarySearch(f.columns, e.column); own {
				return w.columnLabel(e.column)
			}
			return ""
		})
		product := fmt.Sprintf("drawn[e] * %s[element_%s[e]]", f.variable, f.set())
		terms.entries = append(terms.entries, sum(f.variable+"_coefficient", inRow, product))
		terms.firstCosts = append(terms.firstCosts, sum(f.variable+"_cost", "", product))
	}
	last := len(families) - 1
	terms.costs, terms.firstCosts[last] = plus(terms.firstCosts[last]), sum("offset", "", "-drawn[e]")
	terms.sides, terms.lower, terms.upper = plus(sum("side", inRow, "drawn[e]")), plus(sum("y_lower", inColumn, "drawn[e]")), plus(sum("y_upper", inColumn, "drawn[e]"))
	empty := func(term string) bool { return term == "" }
	terms.entries, terms.firstCosts = slices.DeleteFunc(terms.entries, empty), slices.DeleteFunc(terms.firstCosts, empty)
	w.declareLaws(elements)
	return terms
}

// member declares a param that gives each element a member of a set, unless none has one. Those with none repeat another's.
func (w *writer) member(name, set string, elements []int, of func(element) string) {
	if k := slices.IndexFunc(elements, func(k int) bool { return of(w.elements[k]) != "" }); k >= 0 {
		w.param(name, "[element] in "+set, array(elements, func(e int) string { return cmp.Or(of(w.elements[e]), of(w.elements[elements[k]])) }), "")
	}
}

// declareLaws declares the draws, and defines drawn from them.
func (w *writer) declareLaws(elements []int) {
	var laws, values []string
	names := [...]string{listed: "listed", normal: "bell", uniform: "even"}
	for l := range law(len(names)) {
		own := slices.DeleteFunc(slices.Clone(elements), func(k int) bool { return w.elements[k].law != l })
		switch {
		case len(own) == 0:
			continue
		case l == listed:
			values = append(values, w.declareBlocks(elements))
		default:
			values = append(values, w.declareContinuous(elements, own, l))
		}
		laws = append(laws, names[l])
	}
	formula := values[len(values)-1]
	for k := len(values) - 2; k >= 0; k-- {
		formula = fmt.Sprintf("if follows[e] == %s then %s\n  else %s", laws[k], values[k], formula)
	}
	if len(laws) > 1 {
		w.linef("set law = [%s]", strings.Join(laws, ", "))
		w.param("follows", "[element] in law", array(elements, func(k int) string { return label(names[w.elements[k].law]) }), "")
	}
	w.linef("let drawn[e in element] = %s", formula)
}

func (w *writer) declareContinuous(elements, own []int, l law) string {
	name, parameters := "normal", [...]string{"mean", "deviation"}
	if l == uniform {
		name, parameters = "uniform", [...]string{"low_end", "high_end"}
	}
	set := name + "_draw"
	w.set(set, strconv.Itoa(len(own)), "")
	for k, parameter := range parameters {
		w.param(parameter, "["+set+"]", array(own, func(e int) string { return numeral(w.elements[e].parameters[k]) }), "")
	}
	w.param("element_"+name, "[element] in "+set, array(elements, func(k int) string {
		at, _ := slices.BinarySearch(own, k)
		return strconv.Itoa(min(at+1, len(own)))
	}), "")
	w.linef("random %[1]s_value[d in %[2]s] ~ %[1]s(%[3]s[d], %[4]s[d])", name, set, parameters[0], parameters[1])
	return fmt.Sprintf("%[1]s_value[element_%[1]s[e]]", name)
}

// declareBlocks pads all blocks to the same number of outcomes, with some that have no chance.
func (w *writer) declareBlocks(elements []int) string {
	most, members := 0, make([][]int, len(w.blocks))
	for k, e := range w.elements {
		if e.law == listed {
			most, members[e.block] = max(most, len(w.blocks[e.block].outcomes)), append(members[e.block], k)
		}
	}
	values, numbers := make([][]float64, len(w.elements)), make([]int, len(w.blocks))
	var chances [][]float64
	for b, own := range members {
		if own != nil {
			chances = append(chances, w.tabulate(&w.blocks[b], own, values))
			numbers[b] = len(chances)
		}
	}
	padded := func(row []float64) string {
		return "\n    " + array(append(row, make([]float64, most-len(row))...), numeral)
	}
	w.set("block", strconv.Itoa(len(chances)), "elements that vary together")
	w.set("outcome", strconv.Itoa(most), "")
	w.param("chance", "[block, outcome]", array(chances, padded), "")
	w.param("value", "[element, outcome]", array(elements, func(k int) string { return padded(values[k]) }), "")
	w.member("element_block", "block", elements, func(e element) string {
		if e.law != listed {
			return ""
		}
		return strconv.Itoa(numbers[e.block])
	})
	w.linef("random happens[b in block] ~ choice(outcome, chance[b, :])")
	return "value[e, happens[element_block[e]]]"
}

// tabulate fills in the values of a block's elements in each outcome, and returns the probabilities. The outcomes are
// sorted by the sum of their values, since quasi-random points gain most on what is monotone.
func (p *Problem) tabulate(b *block, members []int, values [][]float64) []float64 {
	for _, k := range members {
		values[k] = make([]float64, len(b.outcomes))
	}
	order, sums := make([]int, len(b.outcomes)), make([]float64, len(b.outcomes))
	for at, o := range b.outcomes {
		for _, k := range members {
			if o.parent >= 0 {
				values[k][at] = values[k][o.parent]
			} else {
				values[k][at] = p.core(p.elements[k].row, p.elements[k].column)
			}
		}
		for _, c := range o.changes {
			values[c.element][at] = c.value
		}
		for _, k := range members {
			sums[at] += values[k][at]
		}
		order[at] = at
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sums[a], sums[b]) })
	for _, k := range members {
		unsorted := slices.Clone(values[k])
		for to, from := range order {
			values[k][to] = unsorted[from]
		}
	}
	chances := make([]float64, len(order))
	for to, from := range order {
		chances[to] = b.outcomes[from].probability
	}
	return chances
}
