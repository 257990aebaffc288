package formula

import "github.com/sqgc/sqgc/runtime/internal/normal"

// NormCDF returns the standard normal distribution function at x.
func NormCDF(x float64) float64 { return normal.CDF(x) }

// NormInv returns the standard normal quantile of p, or NaN if p is no probability.
func NormInv(p float64) float64 { return normal.Quantile(p) }
