// Package location places a depot among customers whose positions are uncertain.
package location

//go:generate go tool sqgc location.sqg -o solver.go
