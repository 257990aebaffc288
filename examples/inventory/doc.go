// Package inventory fills one warehouse with five products before demand is known.
package inventory

//go:generate go tool sqgc inventory.sqg -o solver.go
