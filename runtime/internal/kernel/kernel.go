// Package kernel holds the block kernels behind packages vec and sample, which
// document what they compute.
//
// Each kernel has three forms that give the same bits: AVX2 and AVX-512
// assembly, written by the module in gen, and a Go twin. A twin wraps each
// product that feeds a sum in a float64 conversion, which forbids the compiler
// to fuse the two.
package kernel

//go:generate go run -C gen . -dir ..

import (
	"fmt"
	"os"
	"slices"
)

// Size is the number of lanes in a block.
const Size = 64

// Block holds one value for each of Size scenarios.
type Block [Size]float64

// instructionSet is a form of the kernels. The assembly knows these numbers.
type instructionSet uint8

const (
	pureGo instructionSet = iota
	avx2
	avx512
)

func setNames() []string { return []string{"go", "avx2", "avx512"} }

// active is the set in use. It never changes after start-up.
var active, errRequest = choose(os.Getenv("SQG_KERNELS"), supported(), agrees)

// Active names the set in use.
func Active() string { return setNames()[active] }

// Check reports why the set named by SQG_KERNELS is not the one in use.
func Check() error { return errRequest }

// choose returns the requested set, or else the best that works. The AVX-512
// kernels must first show that they agree with their twins.
func choose(request string, best instructionSet, agrees func(instructionSet) bool) (instructionSet, error) {
	names := setNames()
	wanted := slices.Index(names, request)
	if wanted == int(pureGo) || wanted == int(avx2) && best >= avx2 {
		return instructionSet(wanted), nil
	}
	faulty := best == avx512 && !agrees(avx512)
	if faulty {
		best = avx2
	}
	switch {
	case request == "" || wanted == int(best):
		return best, nil
	case wanted < 0:
		return best, fmt.Errorf("SQG_KERNELS is %q, but must be go, avx2 or avx512", request)
	case faulty:
		return best, fmt.Errorf("SQG_KERNELS is %s, but those kernels fail their self-test on this machine; use %s", request, names[best])
	}
	return best, fmt.Errorf("SQG_KERNELS is %s, but this machine cannot run those kernels; the best it has is %s", request, names[best])
}
