package analysis

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strings"
	"unicode"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// Explanation is what the compiler found out about a model, for people and for editors.
type Explanation struct {
	Model string `json:"model"`
	Sets  []Set  `json:"sets"`
	// Decisions and Draws count the decisions and a scenario's random values. Where the data decides, they are
	// formulas such as "2 * count(item) + 1".
	Decisions string `json:"decisions"`
	Draws     string `json:"draws"`
	// Whole counts the decisions that are whole numbers, if any are.
	Whole string `json:"whole,omitempty"`

	Objective   Function   `json:"objective"`
	Constraints []Function `json:"constraints"`
	// Convex says that the objective and all constraints are proved convex, given their conditions.
	Convex bool `json:"convex"`
	// Smooth says that the objective and the constraints have no kink; Kink is the first one otherwise.
	Smooth bool  `json:"smooth"`
	Kink   *Term `json:"kink,omitempty"`

	// Statistics says which are integrated exactly. It is empty where none is.
	Statistics []Treatment `json:"statistics,omitempty"`

	Estimator Choice `json:"estimator"`
	Method    Choice `json:"method"`
}

// Set is a set and its size, which is 0 where the data decides it.
type Set struct {
	Name string `json:"name"`
	Size int    `json:"size"`
}

// Function describes the objective or a constraint.
type Function struct {
	// Name is a constraint's name, or "minimize" or "maximize".
	Name string `json:"name"`
	// Side is "lower" or "upper" for each side of a constraint that has two.
	Side string `json:"side,omitempty"`
	// Kind is "bound", "linear", "separable", "general" or "statistical".
	Kind string `json:"kind"`
	// Rows counts a constraint's rows.
	Rows string `json:"rows,omitempty"`
	// Convex says that it is proved convex in the direction it is optimised or bounded, on data that meets
	// Conditions. Broken is the term at which the proof failed otherwise.
	Convex     bool     `json:"convex"`
	Conditions []string `json:"conditions,omitempty"`
	Broken     *Term    `json:"broken,omitempty"`
	// Unlikely is the first condition that the model's defaults fail, or positive values where it has none.
	Unlikely *Term `json:"unlikely,omitempty"`
}

// Choice is something that was chosen, and why.
type Choice struct {
	Name string `json:"name"`
	Why  string `json:"why"`
	// Cause is the term that decided it, if one did.
	Cause *Term `json:"cause,omitempty"`
}

// Term is a piece of the model's text, with a message about it.
type Term struct {
	diag.Place
	Excerpt string `json:"excerpt"`
}

// Explain describes a model and the facts that Analyze returned for it.
func Explain(m *graph.Model, facts *graph.Facts) Explanation {
	// Curvature is explained on the model as it is written, and kinks and jumps on what is computed.
	a := newAnalyzer(m)
	computed := a
	if in := facts.Integration; in != nil {
		m, a, computed = in.Judged, newAnalyzer(in.Judged), newAnalyzer(in.Model)
		a.equals = in.Equal
	}
	e := Explanation{
		Model: m.Name, Sets: []Set{}, Constraints: []Function{}, Smooth: facts.Smooth,
		Decisions: entries(m, graph.Var), Draws: entries(m, graph.Random), Whole: wholeEntries(m),
		Objective: a.describe("minimize", a.objective(), facts.Objective),
		Estimator: computed.explainEstimator(facts), Method: explainMethod(m, facts),
	}
	if m.Objective.Maximize {
		e.Objective.Name = "maximize"
	}
	for _, set := range m.Sets {
		e.Sets = append(e.Sets, Set{set.Name, set.Size})
	}
	e.Convex = e.Objective.Convex
	for k, c := range m.Constraints {
		f := a.describe(c.Name, constraint(c), facts.Constraints[k])
		if f.Rows = rows(c.Domain); c.LowerSide {
			f.Side, e.Constraints[k-1].Side = "lower", "upper"
		}
		e.Constraints, e.Convex = append(e.Constraints, f), e.Convex && f.Convex
	}
	if !facts.Smooth {
		p := computed.smoothness()
		e.Kink = a.term(p.broken.Span, p.why)
	}
	if facts.Integration != nil {
		e.Statistics = a.treatments(facts.Integration)
	}
	return e
}

func (a *analyzer) describe(name string, f function, shape graph.Shape) Function {
	kinds := [...]string{"bound", "linear", "separable", "general", "statistical"}
	d := Function{Name: name, Kind: kinds[shape.Form], Convex: shape.Proved}
	listed := map[string]bool{}
	for _, condition := range shape.Convex {
		if !listed[condition.Text] {
			listed[condition.Text] = true
			d.Conditions = append(d.Conditions, condition.Text)
		}
	}
	if p := a.convexity(f); !shape.Proved {
		d.Broken = a.term(cmp.Or(p.broken.Span, f.value.Span), p.why)
	} else if c := firstUnlikely(p, map[*proof]bool{}); c != nil {
		_, text := comparison(c.value, c.sign)
		d.Unlikely = a.term(cmp.Or(c.value.Span, f.value.Span), text+" fails for the defaults, or for positive values where there are none")
	}
	return d
}

func firstUnlikely(p *proof, seen map[*proof]bool) *claim {
	if p == nil || p.doubt != unlikely || seen[p] {
		return nil
	}
	seen[p] = true
	for _, part := range p.parts {
		if c := firstUnlikely(part, seen); c != nil {
			return c
		}
	}
	return p.claim
}

// longestExcerpt is the most characters of a term that are quoted.
const longestExcerpt = 72

func (a *analyzer) term(span diag.Span, message string) *Term {
	var list diag.List
	list.Warnf(span, "%s", message)
	excerpt := []rune(strings.Join(strings.Fields(a.model.Source.Text(span)), " "))
	excerpt = slices.DeleteFunc(excerpt, unicode.IsControl)
	if len(excerpt) > longestExcerpt {
		excerpt = append(excerpt[:longestExcerpt], []rune("...")...)
	}
	return &Term{list.Records(a.model.Source)[0].Place, string(excerpt)}
}

func (a *analyzer) explainEstimator(facts *graph.Facts) Choice {
	names := [...]string{"pathwise", "score", "smoothing", "differences", "spsa"}
	needed, jump := a.neededEstimator()
	c := Choice{Name: names[facts.Estimator], Why: estimatorText(facts.Estimator)}
	switch {
	case facts.Estimator != needed:
		c.Why += ", as the gradient option asks"
	case needed == graph.Pathwise:
		c.Why += ", since no decision can make a scenario's value jump"
	default:
		c.Why += ", since a scenario's value can jump"
		message := jump.what
		if jump.why != "" {
			message += ", and " + jump.why
		}
		c.Cause = a.term(jump.span, message)
	}
	return c
}

func explainMethod(m *graph.Model, facts *graph.Facts) Choice {
	c := Choice{Name: m.Method.String(), Why: "as asked"}
	if m.Method.Name == "auto" {
		c.Why = "the default, which handles any model and needs no tuning"
	}
	if slices.ContainsFunc(m.Symbols, isWholeDecision) {
		c.Why += explainWhole(facts)
	}
	if !reachOf(m.Method.Name).general {
		c.Why += "; each step is projected on " + [...]string{
			graph.OnBox:        "the bounds",
			graph.OnRow:        "the bounds and one linear row",
			graph.OnSeparable:  "the bounds and one separable convex row",
			graph.OnPolyhedron: "the bounds and the linear rows",
			graph.NoProjection: "nothing that is exact",
		}[facts.Projection]
	}
	return c
}

// entries counts the values of all symbols of a kind.
func entries(m *graph.Model, kind graph.Kind) string {
	var total size
	for _, s := range m.Symbols {
		if s.Kind == kind {
			total.add(s.Indexes)
		}
	}
	return total.String()
}

func rows(d graph.Domain) string {
	if slices.ContainsFunc(d.Indexes, func(index *graph.Index) bool { return index.Set == nil }) {
		return "one for each " + d.String()
	}
	var total size
	total.add(d.Indexes)
	if d.Where != nil {
		return "at most " + total.String()
	}
	return total.String()
}

// size is a sum of multiples of products of the sizes that the data decides, keyed by the product's text.
type size map[string]*big.Int

func (s *size) add(indexes []*graph.Index) {
	multiple := big.NewInt(1)
	var open []string
	for _, index := range indexes {
		if index.Set.Size > 0 {
			multiple.Mul(multiple, big.NewInt(int64(index.Set.Size)))
		} else {
			open = append(open, "count("+index.Set.Name+")")
		}
	}
	slices.Sort(open)
	key := strings.Join(open, " * ")
	if *s == nil {
		*s = size{}
	}
	if before, ok := (*s)[key]; ok {
		multiple.Add(multiple, before)
	}
	(*s)[key] = multiple
}

func (s size) String() string {
	var parts []string
	for _, key := range slices.Backward(slices.Sorted(maps.Keys(s))) {
		if key == "" {
			parts = append(parts, s[key].String())
		} else {
			parts = append(parts, strings.TrimPrefix(s[key].String()+" * "+key, "1 * "))
		}
	}
	return cmp.Or(strings.Join(parts, " + "), "0")
}
