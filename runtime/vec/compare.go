package vec

import "github.com/sqgc/sqgc/runtime/internal/kernel"

// Less sets dst to 1 where a < b and to 0 elsewhere.
func Less(dst, a, b *Block) { kernel.Less(dst, a, b) }

// LessEq sets dst to 1 where a <= b and to 0 elsewhere.
func LessEq(dst, a, b *Block) { kernel.LessEq(dst, a, b) }

// Equal sets dst to 1 where a == b and to 0 elsewhere.
func Equal(dst, a, b *Block) { kernel.Equal(dst, a, b) }

// NotEqual sets dst to 1 where a != b and to 0 elsewhere.
func NotEqual(dst, a, b *Block) { kernel.NotEqual(dst, a, b) }

// LessScalar sets dst to 1 where a < s and to 0 elsewhere.
func LessScalar(dst, a *Block, s float64) { kernel.LessScalar(dst, a, s) }

// LessEqScalar sets dst to 1 where a <= s and to 0 elsewhere.
func LessEqScalar(dst, a *Block, s float64) { kernel.LessEqScalar(dst, a, s) }

// GreaterScalar sets dst to 1 where a > s and to 0 elsewhere.
func GreaterScalar(dst, a *Block, s float64) { kernel.GreaterScalar(dst, a, s) }

// GreaterEqScalar sets dst to 1 where a >= s and to 0 elsewhere.
func GreaterEqScalar(dst, a *Block, s float64) { kernel.GreaterEqScalar(dst, a, s) }

// EqualScalar sets dst to 1 where a == s and to 0 elsewhere.
func EqualScalar(dst, a *Block, s float64) { kernel.EqualScalar(dst, a, s) }

// Select sets dst to b where cond is 0 and to a elsewhere. The value not taken may be NaN.
func Select(dst, cond, a, b *Block) { kernel.Select(dst, cond, a, b) }
