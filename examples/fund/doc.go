// Package fund picks the holdings with the least tail loss over past trading days.
package fund

//go:generate go tool sqgc fund.sqg -o solver.go
