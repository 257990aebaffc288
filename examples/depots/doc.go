// Package depots sizes depots before demand is known, and ships once it is.
package depots

//go:generate go tool sqgc depots.sqg -o solver.go
