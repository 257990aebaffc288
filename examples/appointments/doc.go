// Package appointments books a clinic's day when the length of each visit is uncertain.
package appointments

//go:generate go tool sqgc appointments.sqg -o solver.go
