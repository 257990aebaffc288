// Package portfolio finds the portfolio with the least tail loss (CVaR) at a required gain.
package portfolio

//go:generate go tool sqgc portfolio.sqg -o solver.go
