package vec

import "github.com/sqgc/sqgc/runtime/internal/kernel"

// Sqrt sets dst to the square root of a.
func Sqrt(dst, a *Block) { kernel.Sqrt(dst, a) }

// Hypot sets dst = sqrt(a*a + b*b) without needless overflow or underflow.
func Hypot(dst, a, b *Block) { kernel.Hypot(dst, a, b) }

// Exp sets dst = e^a, within 2 ulp.
func Exp(dst, a *Block) { kernel.Exp(dst, a) }

// Log sets dst to the natural logarithm of a, within 2 ulp.
func Log(dst, a *Block) { kernel.Log(dst, a) }

// Log1p sets dst = log(1 + a), accurately also for tiny a.
func Log1p(dst, a *Block) { kernel.Log1p(dst, a) }
