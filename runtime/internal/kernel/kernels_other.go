package kernel

func Fill(dst *Block, s float64) { fillGo(dst, s) }

func Copy(dst, a *Block) { copyGo(dst, a) }

func Neg(dst, a *Block) { negGo(dst, a) }

func Add(dst, a, b *Block) { addGo(dst, a, b) }

func Sub(dst, a, b *Block) { subGo(dst, a, b) }

func Mul(dst, a, b *Block) { mulGo(dst, a, b) }

func Div(dst, a, b *Block) { divGo(dst, a, b) }

func ScalarDiv(dst *Block, s float64, a *Block) { scalarDivGo(dst, s, a) }

func Affine(dst, a *Block, s, t float64) { affineGo(dst, a, s, t) }

func AddScaled(dst, a, b *Block, s float64) { addScaledGo(dst, a, b, s) }

func MulAdd(dst, a, b, c *Block) { mulAddGo(dst, a, b, c) }

func Min(dst, a, b *Block) { minGo(dst, a, b) }

func Max(dst, a, b *Block) { maxGo(dst, a, b) }

func MinScalar(dst, a *Block, s float64) { minScalarGo(dst, a, s) }

func MaxScalar(dst, a *Block, s float64) { maxScalarGo(dst, a, s) }

func Abs(dst, a *Block) { absGo(dst, a) }

func Sign(dst, a *Block) { signGo(dst, a) }

func Floor(dst, a *Block) { floorGo(dst, a) }

func Ceil(dst, a *Block) { ceilGo(dst, a) }

func Chain(dst, adjoint, partial *Block) { chainGo(dst, adjoint, partial) }

func Ratio(dst, a, b *Block) { ratioGo(dst, a, b) }

func Less(dst, a, b *Block) { lessGo(dst, a, b) }

func LessEq(dst, a, b *Block) { lessEqGo(dst, a, b) }

func Equal(dst, a, b *Block) { equalGo(dst, a, b) }

func NotEqual(dst, a, b *Block) { notEqualGo(dst, a, b) }

func LessScalar(dst, a *Block, s float64) { lessScalarGo(dst, a, s) }

func LessEqScalar(dst, a *Block, s float64) { lessEqScalarGo(dst, a, s) }

func GreaterScalar(dst, a *Block, s float64) { greaterScalarGo(dst, a, s) }

func GreaterEqScalar(dst, a *Block, s float64) { greaterEqScalarGo(dst, a, s) }

func EqualScalar(dst, a *Block, s float64) { equalScalarGo(dst, a, s) }

func Select(dst, cond, a, b *Block) { selectGo(dst, cond, a, b) }

func Sum(a *Block) float64 { return sumGo(a) }

func Dot(a, b *Block) float64 { return dotGo(a, b) }

func ChainDot(adjoint, partial *Block) float64 { return chainDotGo(adjoint, partial) }

func DotLess(w, a, b *Block) float64 { return dotLessGo(w, a, b) }

func DotLessScalar(w, a *Block, s float64) float64 { return dotLessScalarGo(w, a, s) }

func DotGreaterScalar(w, a *Block, s float64) float64 { return dotGreaterScalarGo(w, a, s) }

func Largest(a *Block) float64 { return largestGo(a) }

func Smallest(a *Block) float64 { return smallestGo(a) }

func Sqrt(dst, a *Block) { sqrtGo(dst, a) }

func Hypot(dst, a, b *Block) { hypotGo(dst, a, b) }

func Exp(dst, a *Block) { expGo(dst, a) }

func Log(dst, a *Block) { logGo(dst, a) }

func Log1p(dst, a *Block) { log1pGo(dst, a) }
