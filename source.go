// Package sqgc carries the source of the runtime, so that the sqgc command builds solvers with nothing but Go beside it.
// Programs that use a solver import the packages under runtime, not this one.
package sqgc

import (
	"embed"
	"io/fs"
)

//go:embed go.mod go.sum runtime
var source embed.FS

// Source returns the module's go.mod, go.sum and runtime folder.
func Source() fs.FS { return source }
