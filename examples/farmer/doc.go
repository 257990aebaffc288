// Package farmer plants before the weather is known, and trades after the harvest.
package farmer

//go:generate go tool sqgc farmer.sqg -o solver.go
