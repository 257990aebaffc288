// Package assortment spends a purchasing budget on the products that a table lists.
package assortment

//go:generate go tool sqgc assortment.sqg -o solver.go
