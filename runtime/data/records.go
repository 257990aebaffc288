package data

import (
	"encoding/json"
	"slices"
	"strings"
)

// linesAsArray turns JSON objects, one a line, into an array of them, and keeps the lines as they are. Other text
// passes unchanged.
func linesAsArray(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	if first := strings.TrimSpace(lines[0]); len(lines) < 2 || !strings.HasPrefix(first, "{") || !json.Valid([]byte(first)) {
		return text
	}
	for i, line := range lines[:len(lines)-1] {
		if strings.TrimSpace(line) != "" {
			lines[i] += ","
		}
	}
	return "[" + strings.Join(lines, "\n") + "]"
}

// holdsRecords tells an array of records at the cursor from the nested values of a param, whose objects are keyed by
// labels and hold only numbers.
func (l *Loader) holdsRecords(d *document, param int) bool {
	ahead, p := *d, l.schema.Params[param]
	if ahead.peek() != '[' {
		return false
	}
	ahead.at++
	if ahead.space(); ahead.peek() != '{' || len(p.Sets) < 2 {
		return ahead.peek() == '{'
	}
	records := false
	_ = ahead.each(func(key string, _ int) error {
		role, named := l.roleOf(key)
		records = records || named && slices.Contains(p.Sets, role.set) || timeNamed(key) == dates
		if ahead.peek() != '"' {
			ahead.skip()
		} else if _, number := namedNumber(ahead.word()); !number && p.Member == "" {
			records = true
		}
		return nil
	})
	return records
}

// readRecords reads the array of objects at the cursor as a table whose headings are their keys: for one param, or
// with -1 for all that it names.
func (l *Loader) readRecords(d *document, param int) error {
	s, keys, start := &sheet{name: d.name, records: true, exact: []bool{}, rows: []row{{}}}, &axis{}, d.at
	count := 0
	err := d.each(func(_ string, offset int) error {
		if count++; d.peek() != '{' {
			return d.errorf(offset, "expected an object keyed by the names of params and sets, or an array of records, not an array that holds %s", d.describe())
		}
		first := len(s.cells)
		err := d.each(func(key string, offset int) error {
			column, _ := keys.intern(key)
			// Records that share no keys would fill a large table from a small file.
			at := first + int(column)
			if at >= min(maxCells, 16*len(d.text)) {
				return d.errorf(offset, "the records have too many different keys to be one table")
			}
			for len(s.cells) <= at {
				s.cells, s.exact = append(s.cells, ""), append(s.exact, false)
			}
			switch c := d.peek(); {
			case s.cells[at] != "":
				return d.errorf(offset, "the key %s is a duplicate", quote(key))
			case c == '[' || c == '{':
				s.cells[at] = d.describe()
			case c == 'n':
				d.skip()
			default:
				s.exact[at] = d.isNumber()
				s.cells[at] = trim(d.word())
			}
			return nil
		})
		if err != nil {
			return err
		}
		if s.rows = append(s.rows, row{count, first, len(s.cells)}); count > maxMembers {
			return d.errorf(start, "the array has more than %d records, the limit", maxMembers)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(keys.labels, func(key string) bool { return key != "" }) {
		return d.errorf(start, "the array has no records")
	}
	s.rows[0], s.width = row{0, len(s.cells), len(s.cells) + keys.size}, keys.size
	s.cells, s.exact = append(s.cells, keys.labels...), append(s.exact, make([]bool, keys.size)...)
	if param >= 0 {
		return l.readParam(s, param)
	}
	return l.readTable(s)
}
