package data

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// openWorkbook lists the visible worksheets, or the one that the name ends in. Each is parsed only when it is read.
func openWorkbook(name string, content []byte, cells cellRange) (b *book, err error) {
	filename, wanted := splitSheet(name)
	defer guardWorkbook(filename, &err)
	if err := checkUnpackedSize(content); err != nil {
		return nil, fmt.Errorf("%s: %w", filename, err)
	}
	// With equal limits excelize writes no temporary files, so the file needs no closing.
	file, err := excelize.OpenReader(bytes.NewReader(content),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxUnzippedBytes})
	if err != nil {
		return nil, fmt.Errorf("%s: cannot be read as an xlsx workbook: %w", filename, err)
	}
	b = &book{name: filename, all: file.GetSheetList(), cells: cells}
	if len(b.all) == 0 {
		return nil, fmt.Errorf("%s: this is not an xlsx workbook; unpack it if it is an archive, or save it as xlsx or CSV", filename)
	}
	b.titles = slices.DeleteFunc(slices.Clone(b.all), func(title string) bool {
		if wanted != "" {
			return !strings.EqualFold(title, wanted)
		}
		visible, _ := file.GetSheetVisible(title)
		return !visible
	})
	if len(b.titles) == 0 {
		return nil, fmt.Errorf("%s: the workbook has no sheet %s%s", filename, quote(wanted), suggest(wanted, b.all))
	}
	b.read = func(title string) (_ *sheet, err error) {
		defer guardWorkbook(filename, &err)
		w := &worksheet{file: file, formats: map[int]cellFormat{}, sheet: &sheet{name: filename, title: title, exact: []bool{}}}
		if len(b.all) > 1 {
			w.name += "#" + title
		}
		if err := w.read(sheetPart(file, title)); err != nil {
			return nil, fmt.Errorf("%s: %w", w.name, err)
		}
		return w.sheet, nil
	}
	return b, nil
}

// guardWorkbook turns a panic into an error, since excelize trusts the indexes in a file.
func guardWorkbook(name string, err *error) {
	if recover() != nil {
		*err = fmt.Errorf("%s: the workbook is damaged", name)
	}
}

// checkUnpackedSize keeps the cost of a workbook in proportion to its file. Unpacking holds each part to its stated size.
func checkUnpackedSize(content []byte) error {
	const alwaysAllowed, mostGrowth = 8 << 20, 100
	archive, _ := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if archive == nil {
		return nil // excelize says what is wrong
	}
	unpacked := 0.0
	for _, part := range archive.File {
		unpacked += float64(part.UncompressedSize64)
	}
	if limit := min(max(alwaysAllowed, mostGrowth*float64(len(content))), maxUnzippedBytes); unpacked > limit {
		return fmt.Errorf("the workbook unpacks to more than %.0f MiB, the limit for a file of its size; save it as CSV", limit/(1<<20))
	}
	return nil
}

// sheetPart returns the XML of a sheet, by way of the workbook's relationships (ECMA-376, part 2), or nil.
func sheetPart(file *excelize.File, title string) []byte {
	part := func(name string) (found []byte) {
		file.Pkg.Range(func(key, content any) bool {
			if stored, _ := key.(string); strings.EqualFold(stored, name) {
				found, _ = content.([]byte)
			}
			return found == nil
		})
		return found
	}
	follow := func(from string, fits func(id, kind string) bool) string {
		var links struct {
			Relationship []struct {
				ID     string `xml:"Id,attr"`
				Type   string `xml:",attr"`
				Target string `xml:",attr"`
			}
		}
		dir, name := path.Split(from)
		_ = newXMLDecoder(part(dir + "_rels/" + name + ".rels")).Decode(&links) // what is damaged leads nowhere
		for _, link := range links.Relationship {
			if target := strings.ReplaceAll(link.Target, `\`, "/"); fits(link.ID, path.Base(link.Type)) {
				if rooted, ok := strings.CutPrefix(target, "/"); ok {
					return rooted
				}
				return path.Join(dir, target)
			}
		}
		return ""
	}
	workbook := cmp.Or(follow("", func(_, kind string) bool { return kind == "officeDocument" }), "xl/workbook.xml")
	for _, listed := range file.WorkBook.Sheets.Sheet {
		if listed.Name == title {
			return part(follow(workbook, func(id, _ string) bool { return id == listed.ID }))
		}
	}
	return nil
}

func newXMLDecoder(text []byte) *xml.Decoder {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // only names and numbers are read
	return decoder
}
