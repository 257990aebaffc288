// Package vec computes on blocks of scenarios.
//
// A kernel works lane by lane on whole blocks. Its dst may be any of its inputs,
// blocks need no alignment, and nothing allocates. A condition is a block of 0s
// and 1s. NaN passes through all arithmetic, Min and Max included; a comparison
// with NaN is false, as in Go.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
//
// # Kernel sets
//
// On amd64 the package picks AVX-512, AVX2 or pure Go kernels at start-up, and
// the environment variable SQG_KERNELS (go, avx2 or avx512) forces a set. Other
// processors use pure Go. All sets give the same bits, apart from the payload
// of a NaN: sums are taken in one fixed order, and no multiply is fused with an add.
//
// # How the sets are verified
//
// The tests run each set that the machine has against the Go kernels, and those
// against the math package. They also run the text of both assembly sets through
// an interpreter, so that a machine without AVX-512 checks that set too. Start-up
// compares the AVX-512 kernels with the Go kernels on one block, and falls back
// to AVX2 if any bit differs.
package vec

import "github.com/sqgc/sqgc/runtime/internal/kernel"

// Size is the number of lanes in a block.
const Size = kernel.Size

// Block is a [Size]float64 that holds one value for each scenario.
type Block = kernel.Block

// Kernels names the kernel set in use: "go", "avx2" or "avx512".
func Kernels() string { return kernel.Active() }

// Check returns an error if SQG_KERNELS names a kernel set that is unknown or
// that this machine cannot run. The best available set is then in use.
func Check() error { return kernel.Check() }
