// Package vec computes on blocks of scenarios.
package vec

import "github.com/sqgc/sqgc/runtime/internal/kernel"

// Size is the number of lanes in a block.
const Size = kernel.Size

// Block is a [Size]float64 that holds one value for each scenario.
type Block = kernel.Block

// Kernels names the kernel set in use: "go", "avx2" or "avx512".
func Kernels() string { return "go" }

// Check reports whether SQG_KERNELS names a kernel set that is unknown or that this machine cannot run.
func Check() error { return nil }
