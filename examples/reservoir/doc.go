// Package reservoir plans a year of releases against the inflows of past years.
package reservoir

//go:generate go tool sqgc reservoir.sqg -o solver.go
