// Package reorder tunes an order-up-to policy by simulating it week by week.
package reorder

//go:generate go tool sqgc reorder.sqg -o solver.go
