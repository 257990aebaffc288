// Package kiosk is the solver that the tests of package cli run.
package kiosk

//go:generate go run github.com/sqgc/sqgc/cmd/sqgc kiosk.sqg -o solver.go
