// Package analysis proves what it can about a checked model: convexity, the form of each constraint, kinks and
// jumps. It picks the gradient estimator and the projection, and refuses a method that does not fit.
//
// Every claim is sound: where a rule does not apply, the model is not proved, not smooth, and differentiated by
// differences.
//
// It is a part of the compiler. Other code should not import it, since any release may change it.
package analysis

import (
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// Analyze returns the facts about a model that the checker accepted. The facts are complete even where the
// diagnostics hold errors.
func Analyze(m *graph.Model) (*graph.Facts, diag.List) {
	var list diag.List
	facts := newAnalyzer(m).facts(&list)
	return facts, list
}

func (a *analyzer) facts(list *diag.List) *graph.Facts {
	m := a.model
	facts := &graph.Facts{Objective: a.shape(a.objective())}
	for _, c := range m.Constraints {
		facts.Constraints = append(facts.Constraints, a.shape(constraint(c)))
	}
	facts.Feasibility = a.feasibility()
	facts.Projection = projection(m, facts)
	if smooth := a.smoothness(); !smooth.failed() {
		facts.Smooth, facts.Spread = true, a.conditions(smooth)
	}
	facts.Separable = a.decisions.of(m.Objective.Value).level <= severalTerms
	facts.Tame = a.tame()
	facts.Additive = a.additive() && m.Programmes() == nil

	a.holdingWhole().checkConstraintJumps(list)
	if facts.Estimator = a.estimator(list); facts.Estimator == graph.Smoothing {
		facts.Steps = a.smoothedSteps()
	}
	checkMethod(m, facts, list)
	checkWholeMethod(m, list)
	return facts
}

// analyzer holds what is known of each node and symbol, so that nothing is worked out twice.
type analyzer struct {
	model *graph.Model
	*interner

	declared, likely *attribute[interval]
	nonlinear        *attribute[bool]
	mingled          *attribute[bool]
	decisions, draws *attribute[terms]
	influences       *attribute[influence]
	spreads          *attribute[spread]
	jumps            *attribute[jumps]
	gaps             *attribute[gap]
	tabular, calls   *attribute[bool]
	curved, stateful *attribute[bool]

	signs      *prover[sign]
	curvatures *prover[curvature]
	regularity *prover[regularity]

	// equals has values that some statistics are known to equal.
	equals   map[*graph.Node]*graph.Node
	formulas map[*graph.Symbol]*graph.Node
	bounds   map[boundKey]*graph.Node
	blocks   map[*graph.Index]*graph.Block
	timely   map[*graph.Block]uint64
	earlier  map[*graph.Node]bool
	bits     map[*graph.Symbol]uint64
	funded   map[*graph.Symbol]bool
	merging  bool
	// wholeHeld says that whole decisions do not slide.
	wholeHeld bool

	expanded       int // the nodes that expansions have visited or copied
	sharedLoops    map[*graph.Set]*graph.Domain
	states         map[*graph.Symbol]bool
	unrolledStates map[*graph.Symbol]*graph.Node
	families       []*family
	hinges         map[*graph.Symbol]*member // of the lets that unrolling makes
}

func newAnalyzer(m *graph.Model) *analyzer {
	a := &analyzer{
		model: m, interner: newInterner(),
		formulas: map[*graph.Symbol]*graph.Node{}, bounds: map[boundKey]*graph.Node{},
		blocks: blocksByIndex(m), timely: map[*graph.Block]uint64{}, earlier: earlierReads(m), bits: drawBits(m),
		sharedLoops: map[*graph.Set]*graph.Domain{}, unrolledStates: map[*graph.Symbol]*graph.Node{}, hinges: map[*graph.Symbol]*member{},
	}
	a.states = statesOf(a.earlier)
	a.declared, a.likely = newIntervals(false), newIntervals(true)
	a.nonlinear = newAttribute(a.nonlinearNode, a.nonlinearSymbol, func(old, next bool) bool { return old || next })
	a.mingled = newAttribute(a.mingledNode, a.mingledSymbol, func(old, next bool) bool { return old || next })
	a.decisions, a.draws = a.newTerms(graph.OnDecision), a.newTerms(graph.OnChance)
	a.influences = newAttribute(a.influenceOfNode, a.influenceOfSymbol, influence.and)
	a.spreads = newAttribute(a.spreadOfNode, a.spreadOfSymbol, spread.or)
	a.jumps = newAttribute(a.jumpsOfNode, a.jumpsOfSymbol, jumps.and)
	a.gaps = newAttribute(a.gapOfNode, nil, nil)
	a.tabular, a.calls = newAttribute(a.isTabular, nil, nil), newAttribute(a.hasCall, nil, nil)
	a.curved, a.stateful = a.newSearch(a.isCurved), a.newSearch(a.isBentState)
	a.signs = newProver(a.signOfNode, a.signOfSymbol)
	a.curvatures = newProver(a.curvatureOfNode, a.curvatureOfSymbol)
	a.regularity = newProver(a.regularityOfNode, a.regularityOfSymbol)
	a.funded = a.fundedVars()
	return a
}

// function is the objective, or a constraint's left side minus its right.
type function struct {
	value  *graph.Node
	domain *graph.Domain
	needs  curvature
}

func (a *analyzer) objective() function {
	f := function{a.model.Objective.Value, &graph.Domain{}, convex}
	if a.model.Objective.Maximize {
		f.needs = concave
	}
	return f
}

func constraint(c *graph.Constraint) function {
	difference := graph.New(graph.Node{Op: graph.Sub, Args: []*graph.Node{c.Left, c.Right}, Span: c.Span})
	needs := [...]curvature{graph.AtMost: convex, graph.AtLeast: concave, graph.Exactly: affine}
	return function{difference, &c.Domain, needs[c.Sense]}
}

// functions returns the objective, then the constraints.
func (a *analyzer) functions() []function {
	list := []function{a.objective()}
	for _, c := range a.model.Constraints {
		list = append(list, constraint(c))
	}
	return list
}

func (a *analyzer) convexity(f function) *proof {
	return over(f.domain, a.orTelescoped(a.curvatures.prove(f.value, f.needs), f.value, f.needs))
}

func (a *analyzer) shape(f function) graph.Shape {
	shape := graph.Shape{Form: a.form(f.value), Combinatorial: a.isCombinatorial(f.value)}
	if p := a.convexity(f); !p.failed() {
		shape.Proved, shape.Convex = true, a.conditions(p)
	}
	return shape
}

func (a *analyzer) form(n *graph.Node) graph.Form {
	if n.Depends.Has(graph.OnStatistic) {
		return graph.Statistical
	}
	switch level := a.decisions.of(n).level; {
	case a.isAffine(n) && level == oneTerm:
		return graph.Bound
	case a.isAffine(n):
		return graph.Linear
	case level <= severalTerms:
		return graph.Separable
	}
	return graph.General
}

func projection(m *graph.Model, facts *graph.Facts) graph.Projection {
	var rows []int
	linear := true
	for k, shape := range facts.Constraints {
		if shape.Form != graph.Statistical {
			rows = append(rows, k)
			linear = linear && shape.Form <= graph.Linear
		}
	}
	single := len(rows) == 1 && len(m.Constraints[rows[0]].Domain.Indexes) == 0
	switch {
	case len(rows) == 0:
		return graph.OnBox
	case linear && single:
		return graph.OnRow
	case linear:
		return graph.OnPolyhedron
	case single && facts.Constraints[rows[0]].Form == graph.Separable && facts.Constraints[rows[0]].Proved:
		return graph.OnSeparable
	}
	return graph.NoProjection
}
