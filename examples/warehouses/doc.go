// Package warehouses chooses which warehouses to open, with deliveries planned once the orders are known.
package warehouses

//go:generate go tool sqgc warehouses.sqg -o solver.go
