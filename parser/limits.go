package parser

// Limits on a model's text. Input past them is refused before it costs time or memory.
const (
	// MaxFileBytes bounds the decoded text.
	MaxFileBytes = 8 << 20

	maxTokens     = 1_000_000
	maxNesting    = 250
	maxNameLength = 200
	maxErrors     = 200
)
