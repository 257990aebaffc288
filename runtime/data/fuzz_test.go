package data_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
)

// checkSound loads sources that may be anything. What loads must be whole and of one size for each set.
func checkSound(t *testing.T, sources ...string) {
	checkSoundAs(t, data.Format{}, sources)
	checkSoundAs(t, data.Format{Missing: data.DropMissing, Repeats: data.MeanRepeats, NoHeader: true}, sources)
}

func checkSoundAs(t *testing.T, format data.Format, sources []string) {
	p, origin, err := load(format, sources...)
	if err != nil {
		return
	}
	sizes := []int{len(p.Item), len(p.Price), len(p.Cost), len(p.Discount), len(p.Supplier), len(p.Cov)}
	for _, r := range slices.Concat(p.Sold, p.Cov) {
		sizes = append(sizes, len(r))
	}
	if sizes = slices.DeleteFunc(sizes, func(n int) bool { return n == 0 }); len(slices.Compact(sizes)) > 1 || len(p.Margin) != 3 || len(p.Depth) != 2 {
		t.Fatalf("sizes disagree in %+v", p)
	}
	for _, v := range slices.Concat(p.Margin, p.Depth, row{p.Budget}) {
		if math.IsNaN(v) {
			t.Fatalf("a value is missing in %+v", p)
		}
	}
	if slices.ContainsFunc(p.Supplier, func(position int) bool { return position < 0 || position > 3 }) || p.Dock < 1 || p.Dock > 2 {
		t.Fatalf("a member is out of range in %+v", p)
	}
	_ = origin.Locate(&model.DataError{Name: "price", Index: []int{1}})
}

// short keeps the fuzzer from filling its corpus with long inputs, which are slow and reach nothing new.
func short(text string) string { return text[:min(len(text), 512)] }

func FuzzJSON(f *testing.F) {
	f.Add(`{"item": ["a", "b"], "price": {"b": 1, "a": 2}, "sold": [[1, 2]], "margin[fish]": 3}`, `{"cost": [1, 2], "bay": 2}`, "sold[:,a]=1")
	f.Add(`{"from": ["x", 2], "toll": {"x": {"y": 1}}, "supplier": [1]}`, `{"node": ["x", "2", "y"], "dock": "1"}`, "depth=1,2")
	f.Add(`[{"item": "a", "price": 1}, {"price": null, "item": "b"}]`, `{"sold": [{"day": "2031-01-02", "a": 1}], "cost": [1, null]}`, "price=inf")
	f.Fuzz(func(t *testing.T, first, second, assignment string) {
		checkSound(t, "a.json: "+short(first))
		checkSound(t, "a.json: "+short(first), "b.json: "+short(second), "--set "+short(assignment))
	})
}

func FuzzTable(f *testing.F) {
	params := []string{"", "price=", "served=", "cov=", "supplier=", "budget=", "sold="}
	for choice := range byte(len(params)) {
		f.Add("item;price;cost\r\na;1.234,5;7%\r\n\"b\";(2);3 €", "cost,item\n1,b\n2,a", choice)
		f.Add("title\n,fish,lamb,steak\nmon,1,2,3", "day,item,sold,budget\nmon,a,1,2", choice)
		f.Add("Price,Close,\nTicker,a,b\nDate,,\n2031-01-02,1,\n2031-01-03,2,3\nAll,3,3\n\nNotes\n,a,b\n2030,1,2", "Date,cost\n03/01/2031,1\n2 Jan 31,2", choice)
		f.Add("Year,Month,a,Total,,item,price\n2031,1,1,1,,a,2\n2031,2,NA,2", "name,value\nbudget,5", choice)
		f.Add("sep=|\nnode 1|node 2|toll\nx|y|1", "from\tto\tname\nx\ty\tz", choice)
	}
	f.Fuzz(func(t *testing.T, first, second string, choice byte) {
		table := params[int(choice)%len(params)] + "a.csv: " + short(first)
		checkSound(t, table)
		checkSound(t, "b.csv: "+short(second), table)
	})
}

func FuzzWorkbook(f *testing.F) {
	book := withSheet(f, workbook(f, map[string]string{"A1": "yyyy", "A2": "000"}, []any{"item", "price"}), "")
	f.Add(`<row r="1"><c r="A1" t="s"><v>0</v></c><c t="s"><v>1</v></c></row><row r="3"><c r="A3" s="1"><v>7</v></c><c r="B3"><v>1.5</v></c></row>`)
	f.Add(`<row><c t="inlineStr"><is><t>price</t></is></c></row><row><c t="b" s="2"><v>1</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		content := withSheet(t, book, short(rows))
		checkSound(t, "a.xlsx: "+content)
		checkSound(t, "sold=a.xlsx: "+content)
	})
}

// FuzzNumber checks that every number survives each way of writing it.
func FuzzNumber(f *testing.F) {
	f.Add(-1234567.25)
	f.Add(1.234)
	f.Fuzz(func(t *testing.T, v float64) {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return
		}
		whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'f', -1, 64), ".")
		for _, marks := range [][2]string{{",", "."}, {".", ","}, {"\u00a0", ","}, {"'", "."}} {
			text := whole
			for at := len(text) - 3; at > 0; at -= 3 {
				text = text[:at] + marks[0] + text[at:]
			}
			if text += strings.TrimSuffix(marks[1]+fraction, marks[1]); v < 0 {
				text = "-" + text
			}
			p, _, err := load(data.Format{}, "a.csv: price;cost\n"+text+";0"+marks[1]+"5")
			if err != nil || p.Price[0] != v {
				t.Fatalf("%s gives %v, %v", text, p.Price, err)
			}
		}
	})
}
