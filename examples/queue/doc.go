// Package queue chooses the speed of a service desk that Go code simulates.
package queue

//go:generate go tool sqgc queue.sqg -o solver.go
