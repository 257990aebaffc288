// Package safetystock sizes safety stocks under a service level for all depots at once.
package safetystock

//go:generate go tool sqgc safetystock.sqg -o solver.go
