package data

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// A document is valid JSON with a cursor. encoding/json checks it; walking it here keeps the order of keys and the
// place of each value, and reads long arrays several times as fast as that package's tokens.
type document struct {
	name, text string
	at         int
	file       bool // places have a line and column
}

func newDocument(name, text string, file bool) (*document, error) {
	d := &document{name: name, text: text, file: file}
	if json.Valid([]byte(text)) {
		d.space()
		return d, nil
	}
	var syntax *json.SyntaxError
	if err := json.Unmarshal([]byte(text), &struct{}{}); !errors.As(err, &syntax) {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	at := max(int(syntax.Offset)-1, 0)
	if rest := text[at:]; strings.HasPrefix(rest, "NaN") || strings.HasPrefix(rest, "Inf") {
		return nil, d.errorf(at, `values must be finite numbers; JSON has no NaN or Infinity, so write null or "inf"`)
	}
	return nil, d.errorf(at, "not valid JSON: %v", syntax)
}

func (d *document) place(offset int) string {
	if !d.file {
		return d.name
	}
	before := d.text[:offset]
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Sprintf("%s, line %d, column %d", d.name, strings.Count(before, "\n")+1, column)
}

func (d *document) errorf(offset int, format string, args ...any) error {
	return fmt.Errorf("%s: %s", d.place(offset), fmt.Sprintf(format, args...))
}

func (d *document) peek() byte { return d.text[d.at] }

func (d *document) space() {
	for d.at < len(d.text) && d.text[d.at] <= ' ' {
		d.at++
	}
}

// skip passes over one value and returns its text.
func (d *document) skip() string {
	start := d.at
	switch d.peek() {
	case '"':
		for d.at++; d.peek() != '"'; d.at++ {
			if d.peek() == '\\' {
				d.at++
			}
		}
		d.at++
	case '[', '{':
		_ = d.each(func(string, int) error { d.skip(); return nil })
	default:
		for d.at < len(d.text) && d.peek() > ' ' && d.peek() != ',' && d.peek() != ']' && d.peek() != '}' {
			d.at++
		}
	}
	return d.text[start:d.at]
}

// word passes over a string or a number and returns what it says.
func (d *document) word() string {
	text := d.skip()
	if text[0] != '"' {
		return text
	}
	if !strings.Contains(text, `\`) {
		return text[1 : len(text)-1]
	}
	var unquoted string
	_ = json.Unmarshal([]byte(text), &unquoted) // the document is valid
	return unquoted
}

// each calls visit with the cursor on every element of an array or object, which visit must pass over. The offset is
// that of the key, where there is one.
func (d *document) each(visit func(key string, offset int) error) error {
	object := d.peek() == '{'
	d.at++
	for d.space(); d.peek() != ']' && d.peek() != '}'; d.space() {
		if d.peek() == ',' {
			d.at++
			d.space()
		}
		key, offset := "", d.at
		if object {
			key = d.word()
			d.space()
			d.at++
			d.space()
		}
		if err := visit(key, offset); err != nil {
			return err
		}
	}
	d.at++
	return nil
}

func (d *document) isNumber() bool { return d.peek() == '-' || d.peek() >= '0' && d.peek() <= '9' }

// describe passes over a value and names it for a message.
func (d *document) describe() string {
	switch text := d.skip(); text[0] {
	case '[':
		return "an array"
	case '{':
		return "an object"
	case '"':
		return "the text " + shorten(text)
	default:
		return shorten(text)
	}
}

// asJSON turns a value typed on a command line, where lists may lack brackets and labels quotes, into JSON.
func asJSON(value string, isList bool) string {
	bracketed := strings.HasPrefix(value, "[") && strings.HasSuffix(value, "]")
	switch number, plain := plainNumber(value); {
	case json.Valid([]byte(value)), strings.HasPrefix(value, "{"), strings.HasPrefix(value, "[["):
		return value
	case bracketed, isList && strings.Contains(value, ","):
		items := strings.Split(strings.Trim(value, "[]"), ",")
		for i, item := range items {
			items[i] = asJSON(trim(item), false)
		}
		return "[" + strings.Join(items, ",") + "]"
	case plain && !allDigits(value):
		return fmt.Sprint(number)
	}
	text, _ := json.Marshal(value) // a string always can be
	return string(text)
}
