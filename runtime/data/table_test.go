package data_test

import (
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/sqgc/sqgc/runtime/data"
)

func encode(t *testing.T, code encoding.Encoding, text string) string {
	encoded, err := code.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const clean = "item,price,cost\ncafé,1234.5,0.07\n007,2,-3\n"
	var readings []reading
	add := func(name, content string, notes ...string) {
		readings = append(readings, reading{name, labels{"a.csv: " + content}, func(p *shop) {
			p.Item, p.Price, p.Cost = labels{"café", "007"}, row{1234.5, 2}, row{0.07, -3}
		}, notes})
	}
	add("clean", clean)
	add("byte-order mark", "\ufeff"+clean)
	add("UTF-16", encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(clean, ",", "\t")))
	add("UTF-16 with no mark", encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean))
	add("code page", encode(t, charmap.Windows1252, clean), `read as windows-1252, with "é" in line 2`)
	add("CRLF", strings.ReplaceAll(clean, "\n", "\r\n")+"\x1a")
	add("CR", strings.ReplaceAll(clean, "\n", "\r"))
	add("semicolons", "item;price;cost\ncafé;1.234,5;0,07\n007;2;-3")
	add("stated delimiter", "sep=|\nitem|price|cost\ncafé|1 234,5|7 %\n007|2|3-")
	add("formats", "item,price,cost\ncafé,\"$1,234.50\",7%\n=\"007\",$2,(3.00)")
	add("more formats", "item\tprice\tcost\ncafé\tCHF 1'234.5\t7E-2\n'007\t+2.\t−3")
	add("spaces and case", " COST , \"Item\" ,Price\u00a0\n0.07 , café, 1234.5\n-3,007 ,2")
	add("empty rows and columns", "\n,,,,\n,item,price,cost,\n\n,café,1234.5,0.07,\n,,,,\n,007,2,-3\n\n")
	add("titles", "Price\nExported, by hand\n\n"+clean, "the header is in row 4")
	add("unused columns", "item,price,cost,discont,remark\ncafé,1234.5,0.07,1,\"a\nb, \"\"c\"\"\"\n007,2,-3,1,5\" pipe",
		`unused columns: "discont" (did you mean "discount"? --column discount=discont reads it so), "remark"`)
	checkReadings(t, readings)
}

func TestTableShapes(t *testing.T) {
	checkReadings(t, []reading{
		{"no labels", labels{"a.csv: price,budget\n1,7\n2,"}, func(p *shop) { p.Price, p.Budget = row{1, 2}, 7 }, nil},
		{"one column with decimal commas", labels{"a.csv: price\n1,5\n2"}, func(p *shop) { p.Price = row{1.5, 2} }, nil},
		{"long", labels{"a.csv: item,day,sold,price\na,mon,1,5\nb,tue,4,6\nb,mon,2,\na,tue,3,5"}, func(p *shop) {
			p.Item, p.Day, p.Sold, p.Price = labels{"a", "b"}, labels{"mon", "tue"}, matrix{{1, 2}, {3, 4}}, row{5, 6}
		}, nil},
		{"members", labels{"a.csv: item,supplier\nprice,Fish\ncost,steak"}, func(p *shop) { p.Item, p.Supplier = labels{"price", "cost"}, []int{3, 1} }, nil},
		{"thousands in quotes", labels{"a.csv: price,cost\n\"1,234\",1"}, func(p *shop) { p.Price, p.Cost = row{1234}, row{1} }, labels{"thousands separator"}},
		{"matrix", labels{"served=a.csv: fish,steak,rain,lamb\n3,1,no,2"}, func(p *shop) { p.Served = matrix{{1, 2, 3}} }, labels{`unused column: "rain"`}},
		{"matrix with dates and a title", labels{"sold=a.csv: Sold\n\nWhen;a;b\n01.02.2031;1,5;2\n02.02.2031;3;4"}, func(p *shop) {
			p.Day, p.Item, p.Sold = labels{"01.02.2031", "02.02.2031"}, labels{"a", "b"}, matrix{{1.5, 2}, {3, 4}}
		}, labels{"the header is in row 3"}},
		{"matrix with its labels last, and remarks", labels{"sold=a.csv: a\u00a0b,remark,day\n１,fine,20\n2,,10"}, func(p *shop) {
			p.Day, p.Item, p.Sold = labels{"20", "10"}, labels{"a b"}, matrix{{1}, {2}}
		}, labels{`unused column: "remark"`}},
		{"gaps in one column", labels{"a.csv: price\n1\n\n2"}, func(p *shop) { p.Price = row{1, 2} }, labels{"row 3, are skipped"}},
		{"matrix with an empty corner", labels{"sold=a.csv: ,7\n20,1\n10,2"}, func(p *shop) {
			p.Day, p.Item, p.Sold = labels{"20", "10"}, labels{"7"}, matrix{{1}, {2}}
		}, nil},
		{"matrix on its side", labels{"served=a.csv: dish,mon\nfish,3\nlamb,2\nsteak,1"}, func(p *shop) { p.Day, p.Served = labels{"mon"}, matrix{{1, 2, 3}} }, nil},
		{"square matrix", labels{`a.json: {"item": ["a", "b"]}`, "cov=a.csv: b,a\n4,3\n2,1"}, func(p *shop) { p.Item, p.Cov = labels{"a", "b"}, matrix{{1, 2}, {3, 4}} }, nil},
		{"list", labels{"margin=a.csv: name,euros\nfish,3\nlamb,2\nsteak,1"}, func(p *shop) { p.Margin = row{1, 2, 3} }, nil},
		{"one row", labels{"margin=a.csv: fish,lamb,steak\n3,2,1"}, func(p *shop) { p.Margin = row{1, 2, 3} }, nil},
		{"one param of a table", labels{"cost=a.csv: price,cost\n1,2"}, func(p *shop) { p.Cost = row{2} }, labels{`unused column: "price"`}},
	})
}

func TestTableRefusals(t *testing.T) {
	checkRefusals(t, [][]string{
		{"a.csv: ", "a.csv: the file is empty"},
		{"a.csv: item,price", "no rows below the header"},
		{"a.csv: x,y\n1,2", "no column is named after a param or set"},
		{"a.csv: \x89PNG\x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f", "not a JSON, CSV, TSV or xlsx file"},
		{"a.csv: item,price\nécü,1\nb\xe9,2", "line 3: the text is damaged"},
		{"sold=a.csv: a,b\nn/a,1\nn/a,2", `"n/a" is not a finite number`},
		{"a.xls: \xd0\xcf\x11\xe0", "old or password-protected"},
		{"a.csv: item,price\na,1\n\nb,", "a.csv, row 4, column B (price): the value is missing"},
		{"a.csv: item,price\na,1\nb", "row 3, column B (price): the value is missing"},
		{"a.csv: item,price\na,1\nb,2,5\nc,3", "row 3, column C: the row has more cells than the header"},
		{"a.csv: item,price\n,1", "row 2, column A (item): the label is blank"},
		{"a.csv: item,price\na,1\na,1", `row 3, column A (item): the label "a" is a duplicate; it is first in row 2`},
		{"a.csv: price,Price\n1,2", "row 1, column B (Price): the heading is a duplicate"},
		{"a.csv: dish,margin\nstake,1", `row 2, column A (dish): "stake" is not a member of dish`},
		{"a.csv: item,price\na,1\nb,2\nTotal,4", "row of totals"},
		{"a.csv: item,price\n\"a,1\nb,2", "row 2, column A: a quote opens this cell"},
		{"a.csv: item,price\n\"a,1\n\"b\",2", "row 2, column A: a quote opens this cell"},
		{"a.csv: item;price\na;1.234", `row 2, column B (price): "1.234" is ambiguous`},
		{"a.csv: item\tprice\na\t1,234", `"1,234" is ambiguous`},
		{"a.csv: item;price\na;1,5\nb;2.5", `row 3, column B (price): "2.5" does not fit the decimal mark ','`},
		{"a.csv: item,price\na,$1\nb,€2", "another currency"},
		{"a.csv: price,budget\n1,7\n2,8", "row 3, column B (budget): budget differs from its value at a.csv, row 2"},
		{"a.csv: item,sold\na,1", `one named "day" is missing`},
		{"a.csv: item,day,sold\na,mon,1\na,mon,1", "row 3, column C (sold): sold[mon, a] is a duplicate"},
		{"a.csv: item,day,sold\na,mon,1\nb,tue,1", "no value for sold[mon, b] and 1 more"},
		{"a.csv: item,day,sold,price\na,mon,1,\na,tue,1,", "row 3, column D (price): the value of price[a] is missing"},
		{"served=a.csv: fish,lamp,steak\n1,2,3", `row 1, column B (lamp): "lamp" is not a member of dish`},
		{"served=a.csv: fish,steak\n1,2", "no value for served[1, lamb]"},
		{"served=a.csv: fish,lamb,steak\nn/a,2,3", `row 2, column A (fish): "n/a" is not a finite number`},
		{"sold=a.csv: a,b,a\n1,2,3", `column C (a): the label "a" is a duplicate`},
		{"sold=a.csv: a,,c\n1,2,3", "row 1, column B: the label is blank"},
		{"sold=a.csv: a,b,Total\n1,2,4", "column of totals"},
		{"sold=a.csv: 1.5,2\n3,4", "seems to hold values"},
		{"price=a.csv: 1.5\n3", "must be a header"},
	})
	for _, cell := range strings.Fields("NaN - #N/A 1e999 0x10 1_000 1.2.3 12,34.5 5kg 10k 1/2 2031-01-02 65+ --1 <5 12:30 0,123.5") {
		checkRefusals(t, [][]string{{"a.csv: item;price\na;" + cell, "row 2, column B (price): " + strconv.Quote(cell) + " is not a finite number"}})
	}
}

func TestFormatSettlesAmbiguity(t *testing.T) {
	file := "a.csv: " + encode(t, charmap.Windows1251, "item;price\nчай;1.234")
	for mark, want := range map[byte]float64{'.': 1.234, ',': 1234} {
		p, origin, err := load(data.Format{Encoding: "cp1251", Decimal: mark}, file)
		if err != nil || p.Item[0] != "чай" || p.Price[0] != want || origin.Notes != nil {
			t.Errorf("with %q: %v, %v, %v", mark, p.Item, p.Price, err)
		}
	}
}
