package driver

import (
	"encoding/json"
	"io"

	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/internal/diag"
)

// Check writes a model's errors and warnings to messages and, if it has no errors, what the compiler found to stdout.
func Check(path, method string, stdout, messages io.Writer) error {
	c, err := load(path, method, messages)
	if err != nil {
		return err
	}
	_, err = io.WriteString(stdout, analysis.Explain(c.Model, c.Facts).Text())
	return err
}

// CheckJSON is Check with all its output as one JSON object.
func CheckJSON(path, method string, stdout io.Writer) error {
	raw, err := readInput(path)
	if err != nil {
		return err
	}
	c := Compile(diag.NewSource(path, raw), method)
	findings := struct {
		Diagnostics []diag.Record         `json:"diagnostics"`
		Model       *analysis.Explanation `json:"model"`
	}{Diagnostics: c.Diagnostics.Records(c.Source)}
	if c.Model != nil {
		findings.Model = new(analysis.Explain(c.Model, c.Facts))
	}
	out := json.NewEncoder(stdout)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	if err := out.Encode(findings); err != nil {
		return err
	}
	if c.Model == nil {
		return ErrReported
	}
	return nil
}
