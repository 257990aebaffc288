package data

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
)

// A book is the sheets of a workbook, or the one sheet of a text file.
type book struct {
	name   string
	titles []string // of the sheets that may be read
	all    []string
	cells  cellRange // that the user has named
	read   func(title string) (*sheet, error)

	mu sync.Mutex // the clones of a loader share a book
}

// sheet returns a sheet that the caller may change, or nil if it is empty.
func (b *book) sheet(i int) (*sheet, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s, err := b.read(b.titles[i])
	if err == nil && b.cells != (cellRange{}) {
		s = s.crop(b.cells)
	}
	if err != nil || len(s.rows) == 0 {
		return nil, err
	}
	return s, nil
}

// firstSheet returns the first sheet that is not empty, and its place.
func (b *book) firstSheet() (*sheet, int, error) {
	for i := range b.titles {
		if s, err := b.sheet(i); s != nil || err != nil {
			return s, i, err
		}
	}
	if b.cells != (cellRange{}) {
		return nil, 0, fmt.Errorf("%s: the range is empty", b.name)
	}
	return nil, 0, fmt.Errorf("%s: the sheet is empty", b.name)
}

func (l *Loader) tablesOf(b *book, s *sheet, param int) ([]*sheet, error) {
	if b.cells != (cellRange{}) {
		return []*sheet{s}, nil
	}
	return l.tables(s, param)
}

func (l *Loader) noteSheets(b *book, read ...string) {
	for i := range read {
		read[i] = quote(read[i])
	}
	switch {
	case len(read) == len(b.titles):
	case len(read) == 1:
		l.notef("%s has the sheets %s; %s is read, and %[1]s#NAME reads another", b.name, list(b.titles), read[0])
	default:
		l.notef("%s has the sheets %s; %s are read, and %[1]s#NAME reads another", b.name, list(b.titles), list(read))
	}
}

func (l *Loader) noteUnread(s *sheet) {
	column, text := s.first(s.rows[0])
	l.notef("%s, row %d, column %s: another table or a note starts with %s, and is not read; %s names it",
		s.name, s.rows[0].number, columnLetters(column), quote(text), s.wholeRange())
}

// paramTitled returns the param that a sheet or a table is named after, or -1.
func (l *Loader) paramTitled(title string) int {
	if role, named := l.roleNamed(title); named {
		return role.param
	}
	return -1
}

// paramsHeaded lists the params that a table has columns or rows for.
func (l *Loader) paramsHeaded(s *sheet) (params []int) {
	var names []string
	if rows := l.settings(s); rows != nil {
		for _, r := range rows {
			names = append(names, s.texts(s.rows[r])[0])
		}
	} else if header := l.findHeader(s); header >= 0 {
		names = s.texts(s.rows[header])
	}
	for _, name := range names {
		if role, named := l.roleOf(name); named && role.param >= 0 {
			params = append(params, role.param)
		}
	}
	return params
}

// valueRows counts the rows of a table that have a value, up to two.
func (s *sheet) valueRows() (count int) {
	for r := 0; r < min(len(s.rows), sampleRows) && count < 2; r++ {
		if figures, _ := s.figures(s.rows[r]); figures > 0 {
			count++
		}
	}
	return count
}

// readParamFrom reads one param: from the sheet that is named after it, or else from the first, unless that has no
// values or only those of other params, and a later one fits better.
func (l *Loader) readParamFrom(b *book, param int) error {
	var best *sheet
	var beside []*sheet
	bestFit, title := -1, ""
	order := make([]int, len(b.titles))
	for i := range order {
		order[i] = i
	}
	if named := slices.IndexFunc(b.titles, func(title string) bool { return l.paramTitled(title) == param }); named > 0 {
		order = append([]int{named}, slices.Delete(order, named, named+1)...)
	}
	for _, i := range order {
		s, err := b.sheet(i)
		var tables []*sheet
		if s != nil {
			tables, err = l.tablesOf(b, s, param)
		}
		if err != nil && best == nil {
			return err
		}
		if len(tables) == 1 && len(b.titles) == 1 {
			return l.readParam(tables[0], param)
		}
		for _, t := range tables {
			if fit := l.fit(t, param); fit > bestFit {
				best, beside, bestFit, title = t, tables, fit, b.titles[i]
			}
		}
		if bestFit >= fitsBarely {
			break
		}
	}
	if best == nil {
		_, _, err := b.firstSheet()
		return err
	}
	l.noteSheets(b, title)
	for _, t := range beside {
		if t != best {
			l.noteUnread(t)
		}
	}
	return l.readParam(best, param)
}

// How well a table suits a param.
const (
	fitsNot = iota
	fitsAnother
	fitsBarely // a single row may be the details of an export
	fitsWell
	fitsByName
)

func (l *Loader) fit(t *sheet, param int) int {
	headed, titled, rows := l.paramsHeaded(t), l.paramTitled(t.title), t.valueRows()
	switch {
	case slices.Contains(headed, param), titled == param && rows > 0:
		return fitsByName
	case l.schema.Params[param].Member != "" && len(t.rows) > 1:
		return fitsWell
	case rows == 0:
		return fitsNot
	case headed != nil || titled >= 0:
		return fitsAnother
	case rows == 1 && l.findHeader(t) < 0:
		return fitsBarely
	}
	return fitsWell
}

// givenBy returns the entry in which the present source gives a param, or nil.
func (l *Loader) givenBy(param int) *entry {
	for _, e := range l.entries {
		if e.param == param && e.source == l.sources {
			return e
		}
	}
	return nil
}

// noteGiven reports whether an earlier table of the source has given a param, with a note if so.
func (l *Loader) noteGiven(s *sheet, param int) bool {
	e := l.givenBy(param)
	if e != nil {
		l.notef("%s gives %s again, and is not read for it; the values are those from %s", s.name, l.schema.Params[param].Name, e.place(0))
	}
	return e != nil
}

// readSheet reads the tables of a sheet that give something new, and reports whether there was one. Only the first
// table of a file may merely list a set.
func (l *Loader) readSheet(b *book, s *sheet, first bool) (read bool, err error) {
	whole := *s
	aside := l.cutSettings(s)
	tables, err := l.tablesOf(b, s, -1)
	var unread []*sheet
	for i := 0; i < len(tables) && err == nil; i++ {
		t := tables[i]
		headed, titled := l.paramsHeaded(t), l.paramTitled(t.title)
		news := slices.ContainsFunc(headed, func(param int) bool { return l.givenBy(param) == nil })
		switch rows := l.settings(t); {
		case news && rows != nil:
			err = l.readSettings(t, rows)
		case news && (titled < 0 || slices.Contains(headed, titled) || l.findHeader(t) >= l.skipTitles(t)):
			err = l.readTable(t)
		case titled >= 0 && (t.valueRows() > 0 || l.schema.Params[titled].Member != "") && !l.noteGiven(t, titled):
			err = l.readParam(t, titled)
		case first && !read && headed == nil && l.findHeader(t) >= 0:
			err = l.readTable(t)
		default:
			for _, param := range headed {
				l.noteGiven(t, param)
			}
			unread = append(unread, t)
			continue
		}
		read = true
	}
	for i := 0; i < len(unread) && read; i++ {
		l.noteUnread(unread[i])
	}
	if read && err == nil {
		if err = l.readAside(aside); err == nil {
			l.noteMentions(&whole)
		}
	}
	return read, err
}

// readBook reads the first sheet, and keeps the others for Fill, when it is known what is still lacking.
func (l *Loader) readBook(b *book) error {
	s, first, err := b.firstSheet()
	if err != nil {
		return err
	}
	whole := *s
	read, err := l.readSheet(b, s, true)
	if err != nil {
		l.noteSheets(b, b.titles[first])
		return err
	}
	var titles []string
	if read {
		titles = []string{b.titles[first]}
	}
	// A workbook that starts with a cover, or with the sheet of one param, is meant to be read on.
	if !read || l.paramTitled(b.titles[first]) >= 0 || first+1 == len(b.titles) {
		if titles, err = l.readLaterSheets(b, first+1, titles, true); titles == nil && err == nil {
			return l.namelessError(&whole, whole.rows[l.skipTitles(&whole)])
		}
		return err
	}
	l.findDates(l.sources)
	before := l.Clone()
	later := func(all bool) func() (*Loader, error) {
		return sync.OnceValues(func() (*Loader, error) {
			after := before.Clone()
			_, err := after.readLaterSheets(b, first+1, slices.Clone(titles), all)
			after.findDates(after.sources)
			return after, err
		})
	}
	l.spares = append(l.spares, spare{before, later(false), later(true)})
	return nil
}

// readLaterSheets reads all sheets from one on that give something new, or only those that are named after a param.
// Those are then not needed, so a fault in one is only a note. It adds the sheets read to the titles.
func (l *Loader) readLaterSheets(b *book, from int, titles []string, all bool) ([]string, error) {
	for i := from; i < len(b.titles); i++ {
		named := l.paramTitled(b.titles[i]) >= 0
		if !all && !named {
			continue
		}
		trial, read := l.Clone(), false
		s, err := b.sheet(i)
		if s != nil {
			read, err = trial.readSheet(b, s, false)
		}
		switch {
		case err != nil && all && (named || s != nil && l.paramsHeaded(s) != nil):
			*l = *trial
			return nil, err
		case err != nil:
			l.notef("the sheet %s is not read: %v", quote(b.titles[i]), err)
		default:
			if *l = *trial; read {
				titles = append(titles, b.titles[i])
			}
		}
	}
	if titles != nil {
		l.noteSheets(b, slices.Clone(titles)...)
	}
	return titles, nil
}

// A spare is the later sheets of a workbook. Each function returns the loader as it would be after reading them.
type spare struct {
	before     *Loader
	named, all func() (*Loader, error)
}

// readSpares adds what the later sheets of workbooks give: all of it while a param has no value, and otherwise the
// sheets that are named after params.
func (l *Loader) readSpares() error {
	for _, s := range l.spares {
		read := s.named
		if l.lacksParam() {
			read = s.all
		}
		after, err := read()
		if err != nil {
			return err
		}
		l.entries, l.declared = slices.Concat(l.entries, after.entries[len(s.before.entries):]), slices.Concat(l.declared, after.declared[len(s.before.declared):])
		l.notes = slices.Concat(l.notes, after.notes[len(s.before.notes):])
		for i, c := range after.choices {
			l.choices[i].found = l.choices[i].found || c.found
		}
		slices.SortStableFunc(l.entries, func(a, b *entry) int { return cmp.Compare(a.source, b.source) })
		slices.SortStableFunc(l.declared, func(a, b declaration) int { return cmp.Compare(a.source, b.source) })
	}
	return nil
}

func (l *Loader) lacksParam() bool {
	for param, p := range l.schema.Params {
		if p.Default == "" && !slices.ContainsFunc(l.entries, func(e *entry) bool { return e.param == param }) &&
			!slices.ContainsFunc(l.patches, func(p patch) bool { return p.param == param }) {
			return true
		}
	}
	return false
}
