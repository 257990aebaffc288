package vec

import "github.com/sqgc/sqgc/runtime/internal/kernel"

// Fill sets every lane of dst to s.
func Fill(dst *Block, s float64) { kernel.Fill(dst, s) }

// Copy sets dst = a.
func Copy(dst, a *Block) { kernel.Copy(dst, a) }

// Neg sets dst = -a.
func Neg(dst, a *Block) { kernel.Neg(dst, a) }

// Add sets dst = a + b.
func Add(dst, a, b *Block) { kernel.Add(dst, a, b) }

// Sub sets dst = a - b.
func Sub(dst, a, b *Block) { kernel.Sub(dst, a, b) }

// Mul sets dst = a * b.
func Mul(dst, a, b *Block) { kernel.Mul(dst, a, b) }

// Div sets dst = a / b.
func Div(dst, a, b *Block) { kernel.Div(dst, a, b) }

// ScalarDiv sets dst = s / a.
func ScalarDiv(dst *Block, s float64, a *Block) { kernel.ScalarDiv(dst, s, a) }

// Affine sets dst = s*a + t.
func Affine(dst, a *Block, s, t float64) { kernel.Affine(dst, a, s, t) }

// AddScaled sets dst = a + s*b.
func AddScaled(dst, a, b *Block, s float64) { kernel.AddScaled(dst, a, b, s) }

// MulAdd sets dst = a*b + c.
func MulAdd(dst, a, b, c *Block) { kernel.MulAdd(dst, a, b, c) }

// Min sets dst = min(a, b). A zero result is +0.
func Min(dst, a, b *Block) { kernel.Min(dst, a, b) }

// Max sets dst = max(a, b). A zero result is +0.
func Max(dst, a, b *Block) { kernel.Max(dst, a, b) }

// MinScalar sets dst = min(a, s). A zero result is +0.
func MinScalar(dst, a *Block, s float64) { kernel.MinScalar(dst, a, s) }

// MaxScalar sets dst = max(a, s). A zero result is +0.
func MaxScalar(dst, a *Block, s float64) { kernel.MaxScalar(dst, a, s) }

// Abs sets dst = |a|.
func Abs(dst, a *Block) { kernel.Abs(dst, a) }

// Sign sets dst to -1, 0 or 1 by the sign of a, and to NaN where a is NaN.
func Sign(dst, a *Block) { kernel.Sign(dst, a) }

// Floor rounds a down.
func Floor(dst, a *Block) { kernel.Floor(dst, a) }

// Ceil rounds a up.
func Ceil(dst, a *Block) { kernel.Ceil(dst, a) }

// Chain sets dst = adjoint * partial, and 0 wherever adjoint is 0, even if partial is NaN or infinite.
// It keeps a branch that is not taken out of a derivative.
func Chain(dst, adjoint, partial *Block) { kernel.Chain(dst, adjoint, partial) }

// Ratio sets dst = a / b, and 0 wherever b is 0. It gives a valid subgradient at a kink.
func Ratio(dst, a, b *Block) { kernel.Ratio(dst, a, b) }
