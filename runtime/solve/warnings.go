package solve

import (
	"encoding/json"
	"strings"
)

// Warnings are the reasons to doubt a result, one on each line. They are text, so that results stay comparable.
type Warnings string

// cautions lies one level below a generated Plan, so that a decision named Warnings keeps its selector.
type cautions struct {
	// Warnings is empty unless a figure may be less sure than its interval says.
	Warnings Warnings
}

// List returns the warnings one by one.
func (w Warnings) List() []string {
	return strings.FieldsFunc(string(w), func(c rune) bool { return c == '\n' })
}

// MarshalJSON writes the list.
func (w Warnings) MarshalJSON() ([]byte, error) { return json.Marshal(w.List()) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (w *Warnings) UnmarshalJSON(text []byte) error {
	var list []string
	err := json.Unmarshal(text, &list)
	*w = Warnings(strings.Join(list, "\n"))
	return err
}

// warn adds a warning to the result. It allocates only for texts that the last result with warnings did not have.
func (e *Engine) warn(pieces ...string) {
	text := append(e.warning[:0], e.Result.Warnings...)
	if len(text) > 0 {
		text = append(text, '\n')
	}
	for _, piece := range pieces {
		text = append(text, piece...)
	}
	if e.warning = text; len(text) > len(e.warned) || string(text) != string(e.warned[:len(text)]) {
		e.warned = Warnings(text)
	}
	e.Result.Warnings = e.warned[:len(text)]
}
