package model

import "github.com/sqgc/sqgc/runtime/vec"

// These methods hide those of [Scenarios], and are short enough to be inlined: a cached draw then costs no call.

// Uniform is that of [Scenarios].
func (b *Block) Uniform(dst *vec.Block, stream int) *vec.Block {
	if stream < len(b.Cached) {
		return &b.Cached[stream]
	}
	return b.Scenarios.Uniform(dst, stream)
}

// Normal is that of [Scenarios].
func (b *Block) Normal(dst *vec.Block, stream int) *vec.Block {
	if stream < len(b.Cached) {
		return &b.Cached[stream]
	}
	return b.Scenarios.Normal(dst, stream)
}

// Exponential is that of [Scenarios].
func (b *Block) Exponential(dst *vec.Block, stream int) *vec.Block {
	if stream < len(b.Cached) {
		return &b.Cached[stream]
	}
	return b.Scenarios.Exponential(dst, stream)
}

// Recall is that of [Scenarios].
func (b *Block) Recall(stream int) *vec.Block {
	if stream < len(b.Cached) {
		return &b.Cached[stream]
	}
	return b.Scenarios.Recall(stream)
}
