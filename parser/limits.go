package parser

// Limits on a model's text. Input past them is refused before it costs time or memory.
const (
	// MaxFileBytes bounds the decoded text.
	MaxFileBytes = 8 << 20

	maxTokens = 1_000_000
	// Tokens of formulas cost a hundred times those of a table of plain numbers.
	maxFormulaTokens = 100_000
	maxNesting       = 250
	maxNameLength    = 200
	maxErrors        = 200
)
