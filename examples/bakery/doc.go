// Package bakery plans a morning's baking, with past days as the scenarios.
package bakery

//go:generate go tool sqgc bakery.sqg -o solver.go
