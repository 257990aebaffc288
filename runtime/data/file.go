package data

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// splitSheet takes a sheet's name off a workbook's.
func splitSheet(name string) (path, sheet string) {
	for i := range len(name) {
		if name[i] == '#' && isWorkbook(name[:i]) {
			return name[:i], name[i+1:]
		}
	}
	return name, ""
}

func isWorkbook(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return extension == ".xlsx" || extension == ".xlsm"
}

func readFile(name string) ([]byte, error) {
	path := name
	if !exists(path) {
		path, _ = cutRange(name)
		path, _ = splitSheet(path)
	}
	content, err := readLimited(path)
	if failure := (*fs.PathError)(nil); errors.As(err, &failure) {
		err = failure.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return content, nil
}

var errTooLarge = fmt.Errorf("the file is larger than %d MiB, the limit", maxFileBytes>>20)

func readLimited(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > maxFileBytes {
		return nil, errTooLarge
	}
	content := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	_, err = content.ReadFrom(io.LimitReader(f, maxFileBytes+1))
	return content.Bytes(), err
}

// open tells a file's kind by its content and returns either a document or a book.
func (l *Loader) open(name string, content []byte) (*document, *book, error) {
	name, cells := cutRange(name)
	switch {
	case len(content) > maxFileBytes:
		return nil, nil, fmt.Errorf("%s: %w", name, errTooLarge)
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		b, err := openWorkbook(name, content, cells)
		return nil, b, err
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")):
		return nil, nil, fmt.Errorf("%s: this is an old or password-protected workbook; save it as plain xlsx or as CSV", name)
	case bytes.HasPrefix(content, []byte("\x1f\x8b")):
		return nil, nil, fmt.Errorf("%s: the file is compressed; unpack it, or pipe it to --data -", name)
	}
	text, err := l.decode(name, content)
	if err != nil {
		return nil, nil, err
	}
	start := strings.TrimLeft(text, " \t\r\n")
	extension := strings.ToLower(filepath.Ext(name))
	switch {
	case start == "":
		return nil, nil, fmt.Errorf("%s: the file is empty", name)
	case extension == ".json", extension != ".csv" && extension != ".tsv" && (start[0] == '{' || start[0] == '['):
		d, err := newDocument(name, linesAsArray(text), true)
		return d, nil, err
	}
	s, err := splitText(name, text, func(line string) bool { _, named := l.roleOf(line); return named })
	return nil, &book{name: name, titles: []string{""}, cells: cells, read: func(string) (*sheet, error) { own := *s; return &own, nil }}, err
}

// decode returns a text file as UTF-8, without the marks at its ends.
func (l *Loader) decode(name string, content []byte) (string, error) {
	if err := l.format.Check(); err != nil {
		return "", err
	}
	code, assumed := wideEncoding(content), false
	if code == nil && !utf8.Valid(content) {
		code, assumed = charmap.Windows1252, true
		if l.format.Encoding != "" {
			code, _ = htmlindex.Get(l.format.Encoding)
			assumed = false
		} else if mostlyUTF8(content) {
			code, assumed = unicode.UTF8, false
		}
	}
	if code != nil {
		var err error
		if content, err = code.NewDecoder().Bytes(content); err != nil {
			return "", fmt.Errorf("%s: %w", name, err)
		}
	}
	text := strings.TrimRight(strings.TrimLeft(string(content), "\ufeff"), "\x1a\x00")
	line := func(offset int) int { return strings.Count(text[:offset], "\n") + 1 }
	if strings.Contains(text, "\x00") {
		return "", fmt.Errorf("%s: this is not a JSON, CSV, TSV or xlsx file", name)
	}
	if bad := strings.IndexRune(text, utf8.RuneError); code != nil && bad >= 0 {
		return "", fmt.Errorf("%s, line %d: the text is damaged or in another encoding; save it as UTF-8, or name its code page with --encoding", name, line(bad))
	}
	if first := strings.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }); assumed && first >= 0 {
		l.notef("%s is not UTF-8 and is read as windows-1252, with %.1q in line %d; --encoding names another code page", name, text[first:], line(first))
	}
	return text, nil
}

// mostlyUTF8 tells UTF-8 with a few stray bytes from a code page, whose letters seldom form valid sequences.
func mostlyUTF8(content []byte) bool {
	balance := 0
	for _, r := range string(content) {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	return balance >= 0 || bytes.HasPrefix(content, []byte("\ufeff"))
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by its zero bytes.
func wideEncoding(content []byte) encoding.Encoding {
	var zeros [2]int
	head := content[:min(len(content), 1024)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[1] > len(head)/8+2*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(head)/8+2*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
