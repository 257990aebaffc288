package linalg

import "github.com/sqgc/sqgc/runtime/internal/kernel"

// The functions of this file take a dense matrix as a slice in which each row begins stride after the last.

// within returns a matrix of so many rows and columns, and panics if it has too few elements.
func within(matrix []float64, rows, columns, stride int) []float64 {
	return matrix[: (rows-1)*stride+columns : len(matrix)]
}

// RowDots sets each element of z to the product of its row with x.
func RowDots(z, matrix []float64, stride int, x []float64) {
	if len(z) > 0 {
		kernel.RowInners(z, x, within(matrix, len(z), len(x), stride), stride)
	}
}

// AddRowMultiples adds to z each row times its weight, in turn.
func AddRowMultiples(z, weights, matrix []float64, stride int) {
	if !mostlyZeros(weights) {
		kernel.AddRowMultiples(z, within(matrix, len(weights), len(z), stride), weights, stride)
		return
	}
	for i, weight := range weights {
		if weight != 0 {
			Axpy(weight, matrix[i*stride:][:len(z)], z)
		}
	}
}

// AddOuter adds to each row its weight times x.
func AddOuter(matrix []float64, stride int, weights, x []float64) {
	if !mostlyZeros(weights) {
		kernel.AddOuter(x, within(matrix, len(weights), len(x), stride), weights, stride)
		return
	}
	for i, weight := range weights {
		if weight != 0 {
			Axpy(weight, x, matrix[i*stride:])
		}
	}
}

// mostlyZeros judges by a few elements, and holds of an empty vector.
func mostlyZeros(v []float64) bool {
	return len(v) == 0 || Exceeds(v[len(v)/4], 0)+Exceeds(v[len(v)/2], 0)+Exceeds(v[len(v)-1], 0) < 2
}
