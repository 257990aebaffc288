package graph

import (
	"math"
	"strconv"
	"strings"
)

// How tightly the parts of an expression bind, from the loosest.
const (
	bindsIf = iota
	bindsOr
	bindsAnd
	bindsNot
	bindsCompare
	bindsAdd
	bindsMul
	bindsNeg
	bindsPow
	bindsAtom
)

// String returns the operator or function as the language writes it.
func (op Op) String() string {
	return [...]string{
		Const: "number", Position: "index", Count: "count", Ref: "name", Whole: ":",
		Neg: "-", Add: "+", Sub: "-", Mul: "*", Div: "/", Pow: "^", Min: "min", Max: "max", Hypot: "hypot",
		Abs: "abs", Sqrt: "sqrt", Exp: "exp", Log: "log", Log1p: "log1p", Sin: "sin", Cos: "cos", Tanh: "tanh",
		Lgamma: "lgamma", Erf: "erf", NormCDF: "normcdf", NormInv: "norminv", Floor: "floor", Ceil: "ceil",
		Less: "<", LessEq: "<=", Equal: "==", NotEqual: "!=", And: "and", Or: "or", Not: "not", If: "if",
		Sum: "sum", Prod: "prod", Least: "min", Greatest: "max", Norm: "norm",
		Mean: "E", Variance: "variance", CVaR: "cvar", Quantile: "quantile", Prob: "prob", Call: "extern",
		Integrated: "integral", Variate: "y", Argument: "argument", Nonnegative: "nonnegative",
		Sign: "sign", Digamma: "digamma", Ratio: "ratio", Chain: "chain",
	}[op]
}

// String writes the expression in the model's language. Shared nodes are written out each time.
func (n *Node) String() string {
	var p printer
	p.node(n, bindsIf)
	return p.String()
}

// String returns the index's name, or its set's where it has none.
func (i *Index) String() string {
	if i.Name == "" && i.Set != nil {
		return i.Set.Name
	}
	return i.Name
}

// String writes the loops as in "i in item, s in 1..t where s != i".
func (d *Domain) String() string {
	var p printer
	p.domain(d)
	return p.String()
}

// String writes the method as in "sqg(step = uryasev(a = 2))".
func (m Method) String() string {
	number := strconv.FormatFloat(m.Number, 'g', -1, 64)
	switch {
	case m.Name == "":
		return number
	case len(m.Options) == 0 && m.Number != 0:
		return m.Name + "(" + number + ")"
	case len(m.Options) == 0:
		return m.Name
	}
	options := make([]string, len(m.Options))
	for k, option := range m.Options {
		options[k] = option.Name + " = " + option.Value.String()
	}
	return m.Name + "(" + strings.Join(options, ", ") + ")"
}

func binding(n *Node) int {
	switch n.Op {
	case If:
		return bindsIf
	case Or:
		return bindsOr
	case And:
		return bindsAnd
	case Not:
		return bindsNot
	case Less, LessEq, Equal, NotEqual:
		return bindsCompare
	case Add, Sub:
		return bindsAdd
	case Mul, Div:
		return bindsMul
	case Neg:
		return bindsNeg
	case Pow:
		return bindsPow
	case Const:
		if math.Signbit(n.Value) {
			return bindsNeg
		}
	}
	return bindsAtom
}

type printer struct{ strings.Builder }

func (p *printer) text(parts ...string) {
	for _, part := range parts {
		p.WriteString(part)
	}
}

func (p *printer) node(n *Node, least int) {
	binds := binding(n)
	if binds < least {
		p.text("(")
		defer p.text(")")
	}
	switch n.Op {
	case Const:
		p.text(strings.Replace(strings.Replace(strconv.FormatFloat(n.Value, 'g', -1, 64), "+Inf", "inf", 1), "Inf", "inf", 1))
	case Position:
		p.text(n.Index.String())
	case Count:
		p.text("count(", n.Set.Name, ")")
	case Whole:
		p.text(":")
	case Ref:
		p.text(n.Symbol.Name)
		if len(n.Args) > 0 {
			p.list("[", "]", n.Args...)
		}
	case Call:
		p.list(n.Symbol.Name+"(", ")", n.Args...)
	case Neg:
		p.text("-")
		p.node(n.Args[0], bindsPow)
	case Not:
		p.text("not ")
		p.node(n.Args[0], bindsNot)
	case Pow:
		p.node(n.Args[0], bindsAtom)
		p.text("^")
		p.node(n.Args[1], bindsNeg)
	case Add, Sub, Mul, Div, Less, LessEq, Equal, NotEqual, And, Or:
		p.node(n.Args[0], binds)
		p.text(" ", n.Op.String(), " ")
		p.node(n.Args[1], binds+1)
	case If:
		for k, word := range []string{"if ", " then ", " else "} {
			p.text(word)
			p.node(n.Args[k], bindsIf)
		}
	case Sum, Prod, Least, Greatest, Norm:
		p.text(n.Op.String(), "(")
		p.domain(n.Domain)
		p.list(", ", ")", n.Args...)
	case Integrated:
		p.list(string(n.Integral.Law)+"."+n.Integral.Kind.String()+"(", ")", n.Args...)
	case Mean:
		p.list("E[", "]", n.Args...)
	case CVaR, Quantile:
		p.list(n.Op.String()+"(", ")", n.Args[1], n.Args[0])
	default:
		p.list(n.Op.String()+"(", ")", n.Args...)
	}
}

func (p *printer) list(opening, closing string, nodes ...*Node) {
	p.text(opening)
	for k, n := range nodes {
		if k > 0 {
			p.text(", ")
		}
		p.node(n, bindsIf)
	}
	p.text(closing)
}

func (p *printer) domain(d *Domain) {
	for k, index := range d.Indexes {
		if k > 0 {
			p.text(", ")
		}
		if index.Name != "" {
			p.text(index.Name, " in ")
		}
		if index.Set != nil {
			p.text(index.Set.Name)
			continue
		}
		p.node(index.From, bindsAdd)
		p.text("..")
		p.node(index.To, bindsAdd)
	}
	if d.Where != nil {
		p.text(" where ")
		p.node(d.Where, bindsIf)
	}
}
