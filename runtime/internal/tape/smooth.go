package tape

import "math"

// Mul returns a times b. Two affine functions of one node make a square, whose curvature is plain.
func (t *Tape) Mul(a, b Term) Term {
	switch {
	case a.Node == 0:
		return b.Times(a.Shift)
	case b.Node == 0:
		return a.Times(b.Shift)
	case a.Node > b.Node:
		a, b = b, a
	}
	factor, p, q := a.Scale*b.Scale, a.Shift/a.Scale, b.Shift/b.Scale
	if a.Node != b.Node {
		a, b = Term{a.Node, 1, p}, Term{b.Node, 1, q}
		return t.apply(Node{Op: Product, bend: both, Range: t.Range(a).Times(t.Range(b))}, a, b).Times(factor)
	}
	// (x + p)(x + q) is a square about the nearer root and a linear term, which cancel the least.
	if math.Abs(p) > math.Abs(q) {
		p, q = q, p
	}
	near := Term{a.Node, 1, p}
	return t.Add(t.smooth(Square, 0, near), near.Times(Cancel(q, -p))).Times(factor)
}

// Prod ends a list and multiplies it out, by halves so that the products' gradients stay short.
func (t *Tape) Prod(mark int) Term {
	t.stack = append(t.stack, Term{Shift: 1})
	for count := len(t.stack) - mark; count > 1; count = (count + 1) / 2 {
		for k := 0; k < count; k += 2 {
			product := t.stack[mark+k]
			if k+1 < count {
				product = t.Mul(product, t.stack[mark+k+1])
			}
			t.stack[mark+k/2] = product
		}
	}
	return t.pop(mark)[0]
}

// Div returns a over b. A ratio of affine functions of one node is a constant and a reciprocal.
func (t *Tape) Div(a, b Term) Term {
	reciprocal := t.Pow(b, Term{Shift: -1})
	if a.Node != b.Node || a.Node == 0 {
		return t.Mul(a, reciprocal)
	}
	whole := a.Scale / b.Scale
	return reciprocal.Times(Cancel(a.Shift, -whole*b.Shift)).Plus(whole)
}

// Pow returns a to the power of b.
func (t *Tape) Pow(a, b Term) Term {
	switch {
	case b.Node != 0:
		return t.Exp(t.Mul(b, t.Log(a)))
	case b.Shift == 0:
		return Term{Shift: 1}
	case b.Shift == 1:
		return a
	case b.Shift == 2:
		return t.Mul(a, a)
	}
	return t.smooth(Power, b.Shift, a)
}

// Sqrt returns the square root of a term.
func (t *Tape) Sqrt(a Term) Term { return t.smooth(Power, 0.5, a) }

// Hypot returns the root of the sum of two squares.
func (t *Tape) Hypot(a, b Term) Term { return t.Sqrt(t.Add(t.Mul(a, a), t.Mul(b, b))) }

// Exp, Log, Log1p, Sin, Cos, Tanh, Lgamma, Erf, NormCDF and NormInv apply the function of that name.
func (t *Tape) Exp(a Term) Term     { return t.smooth(Exp, 0, a) }
func (t *Tape) Log(a Term) Term     { return t.smooth(Log, 0, a) }
func (t *Tape) Log1p(a Term) Term   { return t.smooth(Log1p, 0, a) }
func (t *Tape) Sin(a Term) Term     { return t.smooth(Sin, 0, a) }
func (t *Tape) Cos(a Term) Term     { return t.smooth(Cos, 0, a) }
func (t *Tape) Tanh(a Term) Term    { return t.smooth(Tanh, 0, a) }
func (t *Tape) Lgamma(a Term) Term  { return t.smooth(Lgamma, 0, a) }
func (t *Tape) Erf(a Term) Term     { return t.smooth(Erf, 0, a) }
func (t *Tape) NormCDF(a Term) Term { return t.smooth(NormCDF, 0, a) }
func (t *Tape) NormInv(a Term) Term { return t.smooth(NormInv, 0, a) }

func (t *Tape) smooth(op Op, exponent float64, a Term) Term {
	f := Function{op, exponent}
	if a.Node == 0 {
		return Term{Shift: f.Value(a.Shift)}
	}
	shape := f.On(t.Range(a))
	n := Node{Op: op, Exponent: exponent, Range: shape.Value, bend: both}
	if shape.Curvature.Low >= 0 {
		n.bend = up
	} else if shape.Curvature.High <= 0 {
		n.bend = down
	}
	return t.apply(n, a)
}
