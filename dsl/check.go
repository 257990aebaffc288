// Package dsl checks a model and lowers it to the expression graph.
//
// It settles names, shapes, sets, and what may depend on decisions and on
// chance. The built-in functions, the distributions and the methods are one
// table each. An expression with an error lowers to the zero value, which
// raises no further errors, so one mistake gives one message.
//
// It is a part of the compiler. Other code should not import it, since any release may change it.
package dsl

import (
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// Check parses and checks a model. The model is nil if the list has errors.
// A methodOverride that is not empty, such as "sqg(step = pflug)", replaces the method statement.
func Check(src *diag.Source, methodOverride string) (*graph.Model, diag.List) {
	file, diags := parser.Parse(src)
	if file.Abandoned {
		return nil, diags
	}
	c := newChecker(src, diags)
	c.statements(file.Statements)
	if methodOverride != "" {
		c.overrideMethod(methodOverride)
	}
	if c.diags.HasErrors() {
		return nil, c.diags.Sorted()
	}
	c.warnOfUnused()
	return c.model, c.warnings.Sorted()
}

type checker struct {
	src   *diag.Source
	model *graph.Model
	// diags holds the errors. Warnings are given only for a model without any.
	diags, warnings diag.List

	names
	scope
	// user is the declaration being checked, and goals stands for the objective and the constraints.
	user, goals *entity
	// block is the for block being checked, or nil.
	block *block
	// programme is the recourse block being checked, or nil.
	programme *programme

	// seen holds the first statement with each keyword; "minimize" stands for both senses.
	seen map[string]*parser.Head
	// tableSizes holds the first table over each set that the data sizes.
	tableSizes map[*graph.Set]*parser.List
	elements   float64
	// searchSteps is what is left of maxSearchSteps.
	searchSteps int
}

func newChecker(src *diag.Source, diags diag.List) *checker {
	return &checker{
		src: src, diags: diags, names: newNames(), goals: &entity{},
		model:       &graph.Model{Source: src, Method: graph.Method{Name: "auto"}},
		seen:        map[string]*parser.Head{},
		tableSizes:  map[*graph.Set]*parser.List{},
		searchSteps: maxSearchSteps,
	}
}

func (c *checker) statements(statements []parser.Statement) {
	c.foresee(statements)
	for i, s := range statements {
		head := s.Header()
		if len(c.diags) >= maxErrors {
			c.diags.Errorf(head.Span, "checking stops here, after %d errors", maxErrors).Helpf("mend the errors above and try again")
			return
		}
		c.scope, c.user = scope{trips: 1}, &entity{}
		if c.isFirstOfItsKind(head) && head.Keyword == "model" && i > 0 && statements[0].Header().Keyword != "" {
			c.diags.Errorf(head.Span, "the `model` statement comes first").Helpf("move it to the top of the file")
		}
		c.statement(s)
	}
	c.checkComplete(statements)
}

func (c *checker) statement(s parser.Statement) {
	switch s := s.(type) {
	case *parser.Model:
		c.model.Name, c.model.Doc = s.Name.Text, s.Doc
	case *parser.Set:
		c.set(s)
	case *parser.Param:
		c.param(s)
	case *parser.Var:
		c.decision(s)
	case *parser.Random:
		c.random(s)
	case *parser.Let:
		c.let(s)
	case *parser.For:
		c.forBlock(s)
	case *parser.Recourse:
		c.recourse(s)
	case *parser.Extern:
		c.extern(s)
	case *parser.Objective:
		c.objective(s)
	case *parser.Constraint:
		c.constraint(s)
	case *parser.Report:
		c.report(s)
	case *parser.Method:
		c.model.Method = methodChecker{&c.diags}.method(s.Choice)
	case *parser.Broken:
		c.excuse(s.Names...)
	}
}

// isFirstOfItsKind records a statement, and reports the repeat of one that a model has once.
func (c *checker) isFirstOfItsKind(head *parser.Head) bool {
	kind := head.Keyword
	if kind == "maximize" {
		kind = "minimize"
	}
	first := c.seen[kind]
	switch {
	case first == nil:
		c.seen[kind] = head
		return true
	case kind == "minimize":
		c.diags.Errorf(head.Span, "a model has exactly one objective").Notef(first.Span, "the first is here").
			Helpf("weigh them in one sum, or turn one into a constraint or a `report`")
	case kind == "model", kind == "method":
		c.diags.Errorf(head.Span, "a model has only one `%s` statement", kind).Notef(first.Span, "the first is here").
			Helpf("remove one of them")
	}
	return false
}

// checkComplete reports missing statements, unless a garbled one may have been meant as them.
func (c *checker) checkComplete(statements []parser.Statement) {
	if len(statements) == 0 {
		c.diags.Errorf(diag.Span{}, "the file holds no model").Helpf("a model needs at least `model name`, a `var` and `minimize` or `maximize`")
		return
	}
	if c.seen[""] != nil {
		return
	}
	at := statements[0].Header().Span
	if model := c.seen["model"]; model != nil {
		at = model.Span
	} else {
		c.diags.Errorf(at, "the model has no name").Helpf("start the file with `model name`")
	}
	// A statement with an error may have swallowed the next one.
	if c.hasBroken {
		return
	}
	if c.seen["var"] == nil {
		c.diags.Errorf(at, "the model has nothing to decide").Helpf("declare a decision, such as `var stock in [0, inf]`")
	}
	if c.seen["minimize"] == nil {
		c.diags.Errorf(at, "the model has no objective").Helpf("add `minimize ...` or `maximize ...`")
	}
}
