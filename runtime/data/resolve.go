package data

import (
	"fmt"
	"math"
	"slices"
)

// A resolver lays a loader's sources out over the sets. It adds notes to its loader, and changes nothing that the
// loader's clones share.
type resolver struct {
	*Loader
	latest   []*entry // by param; nil where none gives it
	sets     []*members
	mappings map[mappingKey][]int32
	values   [][]float64 // by param, in row-major order; NaN is not given
	// lenient lets elements be missing and drops those with unknown labels.
	lenient bool
}

type mappingKey struct {
	set  int
	axis *axis
}

func newResolver(l *Loader) *resolver {
	r := &resolver{
		Loader:   l,
		latest:   make([]*entry, len(l.schema.Params)),
		sets:     make([]*members, len(l.schema.Sets)),
		mappings: map[mappingKey][]int32{},
		values:   make([][]float64, len(l.schema.Params)),
	}
	for _, e := range l.entries {
		r.latest[e.param] = e
	}
	return r
}

func (r *resolver) resolve() error {
	for s := range r.sets {
		if err := r.decideSet(s); err != nil {
			return err
		}
		r.noteOrder(r.sets[s])
	}
	return r.placeAll()
}

func (r *resolver) placeAll() error {
	entries := slices.DeleteFunc(slices.Clone(r.latest), func(e *entry) bool { return e == nil })
	drops := r.format.Missing == DropMissing
	for _, e := range entries {
		err := r.place(e)
		if err == nil && !drops {
			err = r.checkWhole(e)
		}
		if err != nil {
			return err
		}
	}
	for _, p := range r.patches {
		if e := r.latest[p.param]; e != nil && e.source > p.source {
			continue
		}
		if err := r.patch(p); err != nil {
			return err
		}
	}
	if drops {
		return r.dropGaps(entries)
	}
	return nil
}

// required reports whether a source that gives the param must give all of it: the model has no rule for the rest.
func (r *resolver) required(param int) bool {
	return r.schema.Params[param].Default == "" ||
		slices.ContainsFunc(r.entries, func(e *entry) bool { return e.param == param && e.source == 0 })
}

func (r *resolver) sizes(param int) []int {
	var sizes []int
	for _, s := range r.schema.Params[param].Sets {
		sizes = append(sizes, r.sets[s].size)
	}
	return sizes
}

// allocate makes room for a param, with no element given.
func (r *resolver) allocate(param int, place string) error {
	total := 1
	for _, s := range r.schema.Params[param].Sets {
		if r.sets[s].size == 0 {
			return fmt.Errorf("%s: nothing gives the members of %s", place, r.sets[s].name)
		}
		if total *= r.sets[s].size; total > maxCells {
			return fmt.Errorf("%s: %s would have more than %d elements, the limit", place, r.signature(param), maxCells)
		}
	}
	r.values[param] = slices.Repeat([]float64{math.NaN()}, total)
	return nil
}

// match returns the set's member for each label of an axis.
func (r *resolver) match(m *members, a *axis) ([]int32, error) {
	if a == m.axis || a.labels == nil {
		mapping := make([]int32, a.size)
		for i := range mapping {
			mapping[i] = int32(i)
		}
		return mapping, nil
	}
	p := m.pair(a)
	joins := r.format.Missing == DropMissing && (m.isDated() || m.pairedByDate) && p.found > 0
	switch unknown := slices.Index(p.members, -1); {
	case unknown >= 0 && !r.lenient && !joins:
		return nil, m.unknown(a.place(unknown), a.labels[unknown])
	case p.torn:
		return nil, fmt.Errorf("%s: the dates, from %s, match those of %s whether the day or the month comes first; say which with --dates dmy or --dates mdy",
			a.place(0), quote(a.labels[0]), m.from)
	case p.assumed != "" && p.found > 0:
		r.notef("%s: %s", a.place(0), p.assumed)
	}
	return p.members, nil
}

// mapAxes returns, for each axis of an entry, the set's member for each of its own.
func (r *resolver) mapAxes(e *entry) ([][]int32, error) {
	mappings := make([][]int32, len(e.axes))
	for d, s := range r.schema.Params[e.param].Sets {
		var err error
		if mappings[d], err = r.mapAxis(s, e, e.axes[d]); err != nil {
			return nil, err
		}
	}
	return mappings, nil
}

func (r *resolver) mapAxis(s int, e *entry, a *axis) (mapping []int32, err error) {
	m, key := r.sets[s], mappingKey{s, a}
	if mapping = r.mappings[key]; mapping != nil {
		return mapping, nil
	}
	if a.labels == nil && !r.hintsAtMembers(m, a) {
		mapping, err = r.pairByDate(s, e, a)
	}
	if a.labels == nil && mapping == nil && err == nil {
		a, err = r.borrowLabels(s, e, a)
	}
	switch {
	case err != nil, mapping != nil:
	case a.labels == nil && a.size != m.size:
		err = fmt.Errorf("%s: %s has %s along %s, but %s gives that set %s",
			a.place(0), r.signature(e.param), plural(a.size, "value"), m.name, m.from, plural(m.size, "member"))
	default:
		mapping, err = r.match(m, a)
	}
	r.mappings[key] = mapping
	return mapping, err
}

// offset returns where an entry's k-th value lies in row-major order, or -1 if a label of it is unknown.
func offset(e *entry, k int, mappings [][]int32, sizes []int) int {
	flat := 0
	for d, a := range e.axes {
		member := mappings[d][a.codes[k]]
		if member < 0 {
			return -1
		}
		flat = flat*sizes[d] + int(member)
	}
	return flat
}

// firstAt returns the first value of an entry at that offset that is not blank, or else a blank one, or -1.
func (r *resolver) firstAt(e *entry, flat int) int {
	mappings, err := r.mapAxes(e)
	sizes, found := r.sizes(e.param), -1
	for k := 0; err == nil && k < e.count(); k++ {
		if offset(e, k, mappings, sizes) == flat {
			if found = k; e.members != nil || !math.IsNaN(e.values[k]) {
				break
			}
		}
	}
	return found
}

// elementAt names the element of a param at an offset.
func (r *resolver) elementAt(param, flat int) string {
	p := r.schema.Params[param]
	labels := make([]string, len(p.Sets))
	for d, s := range slices.Backward(p.Sets) {
		m := r.sets[s]
		labels[d], flat = shorten(m.label(flat%m.size)), flat/m.size
	}
	return element(p.Name, labels)
}

func (r *resolver) place(e *entry) error {
	mappings, err := r.mapAxes(e)
	if err != nil {
		return err
	}
	given, err := r.numbers(e)
	if err != nil {
		return err
	}
	if err := r.allocate(e.param, e.name); err != nil {
		return err
	}
	values, sizes := r.values[e.param], r.sizes(e.param)
	dropped, blank := 0, 0
	var counts []int32 // of the values that each mean has
	combines := e.members == nil && (r.format.Repeats == MeanRepeats || r.format.Repeats == SumRepeats && !e.restated)
	if combines && r.format.Repeats == MeanRepeats {
		counts = make([]int32, len(values))
	}
	for k, v := range given {
		switch flat := offset(e, k, mappings, sizes); {
		case flat < 0:
			dropped++
		case math.IsNaN(v):
			blank++
		case math.IsNaN(values[flat]):
			values[flat] = v
		case counts != nil:
			if counts[flat]++; v != values[flat] {
				values[flat] += (v - values[flat]) / float64(counts[flat]+1)
			}
		case combines:
			values[flat] += v
		case !e.restated:
			return fmt.Errorf("%s: %s is a duplicate; it is first given at %s; %s", e.place(k), r.elementAt(e.param, flat), e.place(r.firstAt(e, flat)), repeatsAdvice)
		case values[flat] != v:
			return fmt.Errorf("%s: %s differs from its value at %s; --repeats mean takes their average", e.place(k), r.elementAt(e.param, flat), e.place(r.firstAt(e, flat)))
		}
	}
	if dropped > 0 {
		r.notef("%s: left out %s of %s whose labels are not in the data", e.name, plural(dropped, "value"), r.schema.Params[e.param].Name)
	}
	if blank > 0 && combines && !e.restated {
		r.notef("%s: left out %s of %s that are missing", e.name, plural(blank, "value"), r.schema.Params[e.param].Name)
	}
	return nil
}

// numbers returns an entry's values, with labels turned into positions from 1.
func (r *resolver) numbers(e *entry) ([]float64, error) {
	if e.members == nil {
		return e.values, nil
	}
	m := r.sets[r.set(r.schema.Params[e.param].Member)]
	positions := make([]float64, e.members.size)
	for i, label := range e.members.labels {
		member := m.refer(label)
		if e.positions {
			member = m.position(label)
		}
		if member < 0 {
			return nil, m.unknown(e.members.place(i), label)
		}
		positions[i] = float64(member + 1)
	}
	values := make([]float64, e.count())
	for k, code := range e.members.codes {
		values[k] = positions[code]
	}
	return values, nil
}

// checkWhole judges an entry that leaves elements out.
func (r *resolver) checkWhole(e *entry) error {
	param := r.schema.Params[e.param]
	flat, count := slices.IndexFunc(r.values[e.param], math.IsNaN), 0
	if flat < 0 || e.source == 0 {
		return nil
	}
	for _, v := range r.values[e.param] {
		if math.IsNaN(v) {
			count++
		}
	}
	first := r.elementAt(e.param, flat)
	if k := r.firstAt(e, flat); k >= 0 && !r.lenient && r.format.Missing != DropMissing {
		return fmt.Errorf("%s: the value of %s is missing; %s", e.place(k), first, missingAdvice)
	} else if k >= 0 && !r.lenient && r.required(e.param) {
		return fmt.Errorf("%s: the value of %s is missing, and no member can be left out of a set whose size the model fixes", e.place(k), first)
	}
	if count > 1 {
		first += fmt.Sprintf(" and %d more", count-1)
	}
	if r.lenient || !r.required(e.param) {
		r.notef("%s gives no value for %s, so the model's default applies there", e.name, first)
		return nil
	}
	advice := ""
	for d, s := range slices.Backward(param.Sets) {
		m := r.sets[s]
		if member := flat % m.size; m.from != e.name && m.from != "the model" && e.axes[d].size < m.size {
			advice = fmt.Sprintf(" (%s comes from %s)", quote(m.label(member)), m.place(member))
			if h := m.timeHint(); h != nil && m.pairedByDate && h.distinct() != nil {
				advice = fmt.Sprintf(" (%s, from %s)", quote(h.axis().labels[member]), h.axis().place(member))
			}
		}
		flat /= m.size
	}
	way := fmt.Sprintf("a source gives all of a param, or one element by a name such as %s", r.elementAt(e.param, 0))
	if param.Default == "" {
		way += fmt.Sprintf("; a default in the model, as in `param %s = 0`, fills the gaps", r.signature(e.param))
	}
	if r.format.Missing != DropMissing && r.droppedAxis(e, slices.IndexFunc(r.values[e.param], math.IsNaN)) >= 0 {
		way += ", and --missing drop leaves out the members that have one"
	}
	return fmt.Errorf("%s: no value for %s%s; %s", e.name, first, advice, way)
}

func (r *resolver) patch(p patch) error {
	param := r.schema.Params[p.param]
	if r.values[p.param] == nil {
		if err := r.allocate(p.param, p.place()); err != nil {
			return err
		}
	}
	if param.Member != "" {
		m := r.sets[r.set(param.Member)]
		if p.value = float64(m.refer(p.member) + 1); p.value == 0 {
			return m.unknown(p.place(), p.member)
		}
	}
	offsets, err := r.patched(p)
	for _, flat := range offsets {
		r.values[p.param][flat] = p.value
	}
	return err
}

// patched returns the offsets of the elements that a patch changes.
func (r *resolver) patched(p patch) ([]int, error) {
	offsets := []int{0}
	for d, s := range r.schema.Params[p.param].Sets {
		m := r.sets[s]
		from, to := 0, m.size
		if p.labels[d] != ":" {
			if from = int(m.refer(p.labels[d])); from < 0 {
				return nil, m.unknown(p.place(), p.labels[d])
			}
			to = from + 1
		}
		var next []int
		for _, flat := range offsets {
			for member := from; member < to; member++ {
				next = append(next, flat*m.size+member)
			}
		}
		offsets = next
	}
	return offsets, nil
}
