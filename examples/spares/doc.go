// Package spares stocks whole numbers of spare parts within a budget.
package spares

//go:generate go tool sqgc spares.sqg -o solver.go
