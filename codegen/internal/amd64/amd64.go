// Package amd64 compiles fused loops to Go assembly, for AVX2 and for AVX-512. The code gives the bits of the kernels
// that it replaces, apart from the payload of a NaN: no multiply is fused with an add, and sums are taken in the order of package vec.
//
// A loop is expanded into instructions on variables, which then get registers and are printed. avo, which writes the
// runtime's kernels, is not used here: it cannot say beforehand whether a loop fits the registers.
package amd64

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

// Set is an instruction set.
type Set struct {
	// Name is the set's name in package vec.
	Name string
	// Lanes is the number of float64 values in a register.
	Lanes     int
	registers int
	prefix    string
}

// Sets lists the instruction sets.
func Sets() []Set { return []Set{{"avx2", 4, 16, "Y"}, {"avx512", 8, 32, "Z"}} }

// blockLanes is the size of a block.
const blockLanes = 64

// vectors counts those of a block.
func (s Set) vectors() int { return blockLanes / s.Lanes }

// BackEnd is the ir.BackEnd of this package.
type BackEnd struct{}

// Computes leaves out the functions whose kernels cost far more than their calls.
func (BackEnd) Computes(op ir.Op) bool {
	return op.Folds() || slices.Contains([]ir.Op{
		ir.Copy, ir.Add, ir.Sub, ir.Mul, ir.Div, ir.MulAdd, ir.Neg, ir.Min, ir.Max, ir.Abs, ir.Sign, ir.Floor, ir.Ceil, ir.Sqrt, ir.Hypot,
		ir.Chain, ir.Ratio, ir.Less, ir.LessEq, ir.Equal, ir.NotEqual, ir.Select,
	}, op)
}

// Fits reports whether the smaller set has the registers for a loop.
func (BackEnd) Fits(loop *ir.Loop) bool {
	p := expand(loop)
	return len(p.pointers)+min(loop.Record, 1) <= len(pointerRegisters()) && p.plan(Sets()[0]).ways > 0
}

// File is a file of assembly.
type File struct {
	text      strings.Builder
	constants []uint64
}

// Add compiles a loop that fits. Its parameters are named by [Parameter], and its results by [Result]. The int variable
// lanes chooses the set.
func (f *File) Add(name, lanes string, loop *ir.Loop) {
	(&printer{File: f, program: expand(loop)}).function(name, lanes)
}

// Parameter names a function's parameter.
func Parameter(k int) string { return fmt.Sprint("p", k) }

// Result names a function's result.
func Result(k int) string { return fmt.Sprint("r", k) }

// String returns the file's text.
func (f *File) String() string {
	var data strings.Builder
	for k, bits := range f.constants {
		fmt.Fprintf(&data, "DATA constants<>+%d(SB)/8, $%#016x // %v\n", 8*k, bits, math.Float64frombits(bits))
	}
	if len(f.constants) > 0 {
		fmt.Fprintf(&data, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", 8*len(f.constants))
	}
	return "#include \"textflag.h\"\n\n" + data.String() + f.text.String()
}

// constant returns the place of a constant.
func (f *File) constant(bits uint64) string {
	if !slices.Contains(f.constants, bits) {
		f.constants = append(f.constants, bits)
	}
	return fmt.Sprintf("constants<>+%d(SB)", 8*slices.Index(f.constants, bits))
}
