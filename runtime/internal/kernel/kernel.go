// Package kernel holds the block kernels behind packages vec and sample.
package kernel

// Size is the number of lanes in a block.
const Size = 64

// Block holds one value for each of Size scenarios.
type Block [Size]float64
