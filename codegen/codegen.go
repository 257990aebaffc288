// Package codegen writes a checked model as one Go file.
package codegen

import (
	"errors"

	"github.com/sqgc/sqgc/internal/graph"
)

// Options shape the generated file.
type Options struct {
	// Package is the name in the package clause.
	Package string
	// Prefix starts every top-level name, so that several models can share a package.
	Prefix string
	// Main adds a main function.
	Main bool
	// Runtime is the import path of the runtime's folder. Empty means github.com/sqgc/sqgc/runtime.
	Runtime string
}

// Generate returns the formatted source of a solver for a model.
func Generate(m *graph.Model, f *graph.Facts, o Options) ([]byte, error) {
	return nil, errors.New("code generation is not written yet")
}
