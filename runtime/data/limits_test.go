package data_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/data"
)

// withSheet replaces the rows of a workbook's sheet Data by raw XML.
func withSheet(t testing.TB, book, rows string) string {
	in, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	if err != nil {
		t.Fatal(err)
	}
	var content bytes.Buffer
	out := zip.NewWriter(&content)
	for _, part := range in.File {
		if strings.HasPrefix(part.Name, "xl/theme/") || strings.HasPrefix(part.Name, "docProps/") {
			continue // they are most of the time that a small workbook takes to open
		}
		if part.Name != "xl/worksheets/sheet2.xml" {
			err = out.Copy(part)
		} else if w, createErr := out.CreateHeader(&zip.FileHeader{Name: part.Name}); createErr == nil {
			_, err = io.WriteString(w, "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := out.Close(); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func TestSmallFilesCannotAskForMuchMemory(t *testing.T) {
	var diagonal, farCells strings.Builder
	for i := 1; i <= 10_000; i++ {
		fmt.Fprintf(&diagonal, "\nd%d,i%[1]d,1", i)
		fmt.Fprintf(&farCells, `<row r="%d"><c r="XFD%[1]d"><v>1</v></c></row>`, i)
	}
	book := workbook(t, nil)
	cases := [][]string{
		{`a.json: {"item": 1e15}`, "a size from 1 to 10000000"},
		{`a.json: {"item": 9000000, "cov[:,:]": 1}`, "more than 50000000 elements"},
		{`a.json: {"price": ` + strings.Repeat("[", 100_000), "exceeded max depth"},
		{"a.csv: day,item,sold" + diagonal.String(), "more than 50000000 elements"},
		{"a.xlsx: " + withSheet(t, book, farCells.String()), "the limit for workbooks"},
		{"a.xlsx: " + withSheet(t, book, strings.ReplaceAll(farCells.String(), ` r="`, "\nr = \"")), "the limit for workbooks"},
		{"a.xlsx: " + withSheet(t, book, `<row r="2000000000"><c><v>1</v></c></row>`), "a.xlsx"},
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	checkRefusals(t, cases)
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; spent > 64<<20 {
		t.Errorf("refusing took %d MiB", spent>>20)
	}
}

func TestHugeFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.csv")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, 1<<30+1); err != nil {
		t.Skipf("this file system cannot hold a sparse file of 1 GiB: %v", err)
	}
	if _, err := data.Load(&shop{}, path); err == nil || !strings.Contains(err.Error(), "larger than 1024 MiB") {
		t.Errorf("got %v", err)
	}
}

func benchmarkRows(b *testing.B, file func(rows int) (name string, content []byte)) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			name, content := file(rows)
			path := filepath.Join(b.TempDir(), name)
			if err := os.WriteFile(path, content, 0o600); err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			b.SetBytes(int64(len(content)))
			for b.Loop() {
				p := defaults()
				if _, err := data.Load(&p, path); err != nil || len(p.Price) != rows {
					b.Fatal(len(p.Price), err)
				}
			}
		})
	}
}

func BenchmarkCSV(b *testing.B) {
	benchmarkRows(b, func(rows int) (string, []byte) {
		content := []byte("item,price,cost,discount\n")
		for i := range rows {
			content = fmt.Appendf(content, "sku-%07d,%.2f,%.3f,%d\n", i, float64(i%9973)/7, float64(i%997)/3, i%2)
		}
		return "a.csv", content
	})
}

func BenchmarkJSON(b *testing.B) {
	benchmarkRows(b, func(rows int) (string, []byte) {
		array := []byte("[0")
		for i := 1; i < rows; i++ {
			array = fmt.Appendf(array, ", %.2f", float64(i%9973)/7)
		}
		return "a.json", fmt.Appendf(nil, `{"price": %s], "cost": %[1]s], "discount": %[1]s]}`, array)
	})
}
