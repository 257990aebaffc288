package formula

import "github.com/sqgc/sqgc/runtime/internal/integral"

// Integral is a statistic of one random variable, computed exactly. A Family makes one.
type Integral = integral.Integral

// Family is a family of distributions in standard form.
type Family = integral.Family

// Program builds the term of an Integral, of which each part is a Value.
type (
	Program = integral.Program
	Value   = integral.Value
)

// The families.
const (
	Normal      = integral.Normal
	LogNormal   = integral.LogNormal
	Truncated   = integral.Truncated
	Uniform     = integral.Uniform
	Triangular  = integral.Triangular
	Gamma       = integral.Gamma
	Beta        = integral.Beta
	Student     = integral.Student
	Weibull     = integral.Weibull
	Gumbel      = integral.Gumbel
	Pareto      = integral.Pareto
	Poisson     = integral.Poisson
	Binomial    = integral.Binomial
	NegBinomial = integral.NegBinomial
)
