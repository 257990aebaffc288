package parser

import (
	"slices"
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
)

// What a statement lacks, when it is not one particular sign or keyword.
const (
	wantEnd     = ""
	wantName    = "a name"
	wantValue   = "a value"
	wantSetting = "a word or a number"
)

// expectation says what the grammar wanted where it stopped. participle gives
// that only as the rest of the rule in EBNF, of which the first word decides.
func expectation(err error) string {
	if err == nil {
		return wantEnd
	}
	_, rule, _ := strings.Cut(err.Error(), " (expected ")
	first, _, _ := strings.Cut(strings.TrimSuffix(rule, ")"), " ")
	switch first {
	case "ExprRule", "OperandRule", "PrimaryRule", "ItemRule":
		return wantValue
	case "SettingRule", "OptionRule", "<number>":
		return wantSetting
	case "RoundRule":
		return "`(`"
	}
	if literal, ok := strings.CutPrefix(first, `"`); ok {
		return "`" + strings.TrimSuffix(literal, `"`) + "`"
	}
	return wantName
}

// example shows the form of the statement that keyword starts.
func example(keyword string) string {
	return map[string]string{
		"model":    "`model inventory`",
		"set":      "`set item = 5`, `set site = [north, south]` or `set day`",
		"param":    "`param price[item] in [0, inf] = [3, 4, 5]`",
		"var":      "`var stock[item] in [0, inf] start 10`",
		"random":   "`random demand[i in item] ~ normal(mean[i], sd[i])`",
		"let":      "`let cost[i in item] = price[i] * stock[i]`",
		"for":      "`for t in week { let total[t] = ... }`",
		"recourse": "`recourse running { var ship in [0, inf] minimize 3 * ship subject to serve: ship >= demand }`",
		"extern":   "`extern wait(servers, rate[_])`",
		"minimize": "`minimize E[cost]`",
		"maximize": "`maximize E[profit]`",
		"subject":  "`subject to space: used <= room`",
		"report":   "`report sellout = prob(demand > stock)`",
		"method":   "`method sqg(step = pflug, batch = 64)`",
	}[keyword]
}

func (p *parser) isMisused(word string) bool { return slices.Contains(p.misused, word) }

// explain reports that statement c stops making sense at its token number at.
func (p *parser) explain(c chunk, at int, want string) {
	previous := c[at-1]
	found := token{span: diag.Span{Start: previous.span.End, End: previous.span.End}}
	if at < len(c) {
		found = c[at]
	}
	if p.isMisused(found.text) || p.explainWord(c, at, found, want) || p.explainBracket(c, at, found, want) {
		return
	}
	var d *diag.Diagnostic
	switch {
	case at == len(c):
		d = p.diags.Errorf(found.span, "expected %s after `%s`", want, p.src.Excerpt(previous.span))
	case want == wantEnd:
		d = p.diags.Errorf(found.span, "`%s` does not belong in this statement", p.src.Excerpt(found.span))
	default:
		d = p.diags.Errorf(found.span, "expected %s, but found `%s`", want, p.src.Excerpt(found.span))
	}
	if d.Help = habit(c, at, found, want); d.Help == "" {
		d.Helpf("write it like %s", example(c[0].text))
	}
}

// explainWord reports reserved words out of place, and names that are missing or surplus.
func (p *parser) explainWord(c chunk, at int, found token, want string) bool {
	keyword := c[0].text
	inExpression := want != wantEnd || slices.ContainsFunc(c[:at], func(t token) bool {
		return slices.Contains([]string{"=", ":", "~", "start", "minimize", "maximize"}, t.text)
	})
	isLabel := keyword == "set" && want != wantName && at > 2 && (c[at-1].text == "[" || c[at-1].text == ",")
	switch {
	case found.text == "for" && c[at-1].endsValue():
		p.diags.Errorf(found.span, "the index comes first in a sum").Helpf("write `sum(i in item, x[i])`")
	case found.kind == kindKeyword && isLabel:
		p.diags.Errorf(found.span, "`%s` is a reserved word", found.text).Helpf("as a label it needs quotes: \"%s\"", found.text)
	case keyword == "subject" && at > 1 && !slices.ContainsFunc(c, func(t token) bool { return t.text == ":" }) && lacksName(c, at):
		p.diags.Errorf(c[0].span.To(c[1].span), "this constraint has no name").Helpf("write `subject to name: ...`; the result lists it under that name")
	case found.kind == kindKeyword && isReserved(found.text) && (want == wantName || want == wantValue && isStatementKeyword(found.text)):
		p.diags.Errorf(found.span, "`%s` is a reserved word and cannot be a name", found.text).Helpf("choose another name, such as `%s_`", found.text)
		p.misused = append(p.misused, found.text)
	case keyword == "var" && namesWholeKind(found.text) && want == wantEnd:
		return false
	case inExpression && keyword != "method" && found.startsValue() && c[at-1].endsValue() && (want == wantEnd || want == "`)`" || want == "`]`") && (c[at-1].text != "]" || found.text != "["):
		p.missingOperator(c[at-1], found, want)
	default:
		return false
	}
	return true
}

// lacksName tells "subject to x <= 1" from "subject to cap x <= 1", which lacks only its colon.
func lacksName(c chunk, at int) bool {
	return at < len(c) && (at == 2 || c[at].kind != kindName && c[at].kind != kindNumber && c[at].text != "E")
}

func (p *parser) missingOperator(left, right token, want string) {
	a, b := p.src.Excerpt(left.span), p.src.Excerpt(right.span)
	d := p.diags.Errorf(right.span, "something is missing between `%s` and `%s`", a, b)
	if want == wantEnd {
		d.Helpf("to multiply, write `*`")
	} else {
		d.Helpf("to multiply, write `*`; to list values, write `,`")
	}
}

func (p *parser) explainBracket(c chunk, at int, found token, want string) bool {
	var open []token
	for _, t := range c[:at] {
		if t.opens() {
			open = append(open, t)
		} else if t.closes() {
			open = open[:len(open)-1]
		}
	}
	wantsCloser := want == "`)`" || want == "`]`"
	switch {
	case found.closes() && len(open) == 0:
		p.diags.Errorf(found.span, "this `%s` closes nothing", found.text).Helpf("remove it, or add the bracket that opens it")
	case wantsCloser && at == len(c):
		opener := open[len(open)-1]
		p.diags.Errorf(opener.span, "this `%s` is never closed", opener.text).
			Notef(found.span, "the statement ends here").Helpf("add %s", want)
	case wantsCloser && found.closes():
		opener := open[len(open)-1]
		p.diags.Errorf(found.span, "expected %s, but found `%s`", want, found.text).
			Notef(opener.span, "this `%s` is still open", opener.text).Helpf("close it with %s first", want)
	default:
		return false
	}
	return true
}

func namesWholeKind(word string) bool {
	return slices.Contains([]string{"integer", "int", "binary", "bin", "bool", "boolean", "whole"}, strings.ToLower(word))
}

// habit returns the help for a mistake that users bring from other languages, or "".
func habit(c chunk, at int, found token, want string) string {
	keyword, declares := c[0].text, c[0].text == "var" || c[0].text == "param"
	switch {
	case declares && precedenceOf(found.text) == precedenceComparison && found.text != "=" && want == wantEnd:
		return "give limits as an interval: `in [0, inf]`"
	case keyword == "var" && found.text == "=":
		return "the solver chooses a decision; write `start` for a first guess, or `let` for a formula"
	case keyword == "var" && namesWholeKind(found.text), keyword == "var" && isWholeKind(c[at-1].text) && found.text == "in":
		return "write `var n in [0, 20] integer start 5`, or `var open binary`"
	case declares && found.text == "," && want == wantEnd && at == 2:
		return "declare each name in a statement of its own"
	case found.text == "-" && at == 2 && want != wantValue:
		return "names hold only letters, digits and `_`"
	case found.text == "{" && !c.headsBlock():
		return "lists and indexes are written in square brackets, and a sum as `sum(i in item, x[i])`"
	case found.text == "(" && at == 2 && keyword != "extern", found.text == "(" && at == 3 && keyword == "subject":
		return "indexes are written in square brackets: `x[i in item]`"
	case found.text == "[" && c[at-1].text == "]":
		return "all indexes go in one pair of brackets, and the rows of a table are separated by `,`"
	case found.text == ":" && (keyword == "minimize" || keyword == "maximize") && at <= 2:
		return "the objective has no name and no `:`; write it like " + example(keyword)
	case found.text == ":" && (want == "`)`" || want == "`]`"):
		return "a range is written `1..n`, a filter `where`, and a sum `sum(i in item, x[i])`"
	case want == "`then`", want == "`else`":
		return "write `if c then a else b`; both branches are needed"
	case found.text == "if" && c[at-1].endsValue():
		return "the condition comes first: `if c then a else b`; an index is filtered with `where`"
	case found.text == "where":
		return "`where` stands with the index that it filters: `[i in item where i > 1]`"
	case found.text == "~" && keyword != "random":
		return "declare a random value with `random`"
	case keyword == "var" && found.kind == kindNumber:
		return "a first guess follows the word `start`"
	case keyword == "param" && found.startsValue() && found.kind != kindName:
		return "a default follows `=`"
	}
	return ""
}

// withKeyword mends a statement that starts with a foreign or misspelt keyword.
// It reports false if nothing near a keyword starts it.
func (p *parser) withKeyword(c chunk) (chunk, bool) {
	first := c[0]
	if first.kind == kindInvalid || first.kind == kindKeyword && isStatementKeyword(first.text) || first.isRecourse() {
		return c, first.kind != kindInvalid
	}
	d := p.diags.Errorf(first.span, "a statement cannot start with `%s`", p.src.Excerpt(first.span))
	has := func(text string) bool { return slices.ContainsFunc(c, func(t token) bool { return t.text == text }) }
	meant := intendedKeyword(first.text)
	switch {
	case first.kind == kindName && meant != "" && len(c) > 1 && !slices.Contains([]string{"=", "[", "~", ":"}, c[1].text):
		mended := chunk{{kind: kindKeyword, text: meant, span: first.span}}
		d.Helpf("write `%s`", meant)
		if meant == "subject" && c[1].text != "to" {
			mended = append(mended, token{kind: kindKeyword, text: "to", span: first.span})
			d.Helpf("write `subject to`")
		}
		return append(mended, c[1:]...), true
	case first.kind == kindName && has("{"):
		d.Helpf("a block starts with `recourse name {` or with `for t in week {`")
	case has("~"):
		d.Helpf("a random value starts with `random`: %s", example("random"))
	case has("<=") || has(">=") || has("=="):
		d.Helpf("every constraint starts with its own `subject to`: %s", example("subject"))
	case has("="):
		d.Helpf("start a formula with `let`, or an input with `param`")
	default:
		d.Helpf("join it to the line above with an operator, or start it with one of: %s", strings.Join(statementKeywords(), ", "))
	}
	return c, false
}

func intendedKeyword(word string) string {
	switch word = strings.ToLower(word); word {
	case "min", "max":
		return word + "imize"
	case "parameter", "parameters", "const", "data", "input":
		return "param"
	case "variable", "variables", "decision", "dvar":
		return "var"
	case "constraint", "st", "subj":
		return "subject"
	case "rand", "uncertain":
		return "random"
	case "problem":
		return "model"
	}
	if isStatementKeyword(word) {
		return word
	}
	return diag.Closest(word, statementKeywords())
}
