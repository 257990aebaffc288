package data_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
)

func TestLabelsAcrossSources(t *testing.T) {
	const ab = "a.csv: item,price\na,1\nb,2"
	checkReadings(t, []reading{
		{"another order", labels{ab, "b.csv: cost,item\n4,B\n3,a"},
			func(p *shop) { p.Item, p.Price, p.Cost = labels{"a", "b"}, row{1, 2}, row{3, 4} }, nil},
		{"replacing a param moves no array", labels{ab, `b.json: {"cost": [3, 4]}`, "c.csv: item,price\nb,6\na,5"},
			func(p *shop) { p.Item, p.Price, p.Cost = labels{"a", "b"}, row{5, 6}, row{3, 4} }, nil},
		{"arrays follow their own file's set", labels{`a.json: {"item": ["a", "b"], "price": [1, 2]}`, `b.json: {"item": ["b", "a"], "cost": [4, 3]}`},
			func(p *shop) { p.Item, p.Price, p.Cost = labels{"b", "a"}, row{2, 1}, row{4, 3} }, nil},
		{"arrays follow the set before them", labels{`a.json: {"item": ["a", "b"]}`, `b.json: {"price": [1, 2]}`, `c.json: {"item": ["b", "a"]}`},
			func(p *shop) { p.Item, p.Price = labels{"b", "a"}, row{2, 1} }, nil},
		{"a later file replaces all", labels{`a.json: {"item": ["x"], "price": [9]}`, ab},
			func(p *shop) { p.Item, p.Price = labels{"a", "b"}, row{1, 2} }, labels{"replaces the members of item"}},
		{"a sparse table first", labels{"d.csv: item,discount\nb,0.1", ab},
			func(p *shop) { p.Item, p.Price, p.Discount = labels{"a", "b"}, row{1, 2}, row{nan(), 0.1} }, labels{"no value for discount[a]"}},
		{"a sized set takes labels", labels{"a.csv: bay,depth\nwest,1\neast,2"},
			func(p *shop) { p.Bay, p.Depth = labels{"west", "east"}, row{1, 2} }, nil},
		{"defaults under new labels", labels{"a.csv: bay\n2\n1"},
			func(p *shop) { p.Bay = labels{"2", "1"} }, labels{"the defaults have no labels, so they follow the order of bay in a.csv: 2, 1"}},
		{"a sized set's numbers", labels{"a.csv: bay,depth\n2,20\n1,10"}, func(p *shop) { p.Depth = row{10, 20} }, nil},
		{"a set known from references", labels{"a.csv: from,to\nx,y\nz,x"},
			func(p *shop) { p.Node, p.From, p.To = labels{"x", "z", "y"}, []int{1, 2}, []int{3, 1} }, nil},
		{"numbers known from references", labels{"a.csv: from,to\n10,2\n2,1"},
			func(p *shop) { p.Node, p.From, p.To = labels{"1", "2", "10"}, []int{3, 2}, []int{2, 1} }, nil},
		{"a sparse table and references", labels{"a.csv: node 1,node 2,toll\nx,y,5", "b.csv: from,to\nz,y"},
			func(p *shop) {
				p.Node, p.From, p.To = labels{"x", "y", "z"}, []int{3}, []int{2}
				p.Toll = matrix{{nan(), 5, nan()}, {nan(), nan(), nan()}, {nan(), nan(), nan()}}
			}, labels{"no value for toll[x, x] and 7 more"}},
		{"labels under another heading", labels{"a.csv: name,margin\nfish,3\nsteak,1\nlamb,2"},
			func(p *shop) { p.Margin = row{1, 2, 3} }, labels{`unused column: "name"`, `"name" is taken as the labels of dish`}},
	})
	checkRefusals(t, [][]string{
		{ab, "b.csv: item,cost\na,1\nc,2", `b.csv, row 3, column A (item): "c" is not a member of item, as given by a.csv`},
		{ab, "b.csv: item,cost\na,1", `b.csv: no value for cost[b] ("b" comes from a.csv, row 3, column A (item))`},
		{ab, "b.csv: item,discount\nc,1", `"c" is not a member`},
		{ab, "b.csv: item,cost\na,1\nA,2\nb,3", "b.csv, row 3, column B (cost): cost[a] is a duplicate"},
		{`a.json: {"item": ["a", "b"]}`, "b.csv: item,price\nx,1\ny,2", `"x" is not a member`},
		{"a.csv: bay,depth\na,1\nb,2\nc,3", "3 labels for bay (a, b, c), but the model gives it 2 members"},
		{"a.csv: sku,price\na,1\nb,2", "b.csv: sku,cost\nb,1\na,2", "seem to hold labels, in different orders"},
		{"a.csv: no,depth\n2,1\n1,2", "seems to number the members of bay"},
		{"--set dock=west", `"west" is not a member of bay`},
	})
}

func TestOrderOfRowsAndFilesDoesNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := rapid.SliceOfNDistinct(rapid.StringMatching(`[a-f0-9]{1,3}`), 1, 6, rapid.ID).Draw(t, "items")
		value := func(item string) float64 { return float64(slices.Index(items, item)) }
		table, object, long := "a.csv: item,price", []string{}, []string{}
		for _, item := range rapid.Permutation(items).Draw(t, "table") {
			table += fmt.Sprintf("\n%s,%v", item, value(item))
		}
		for _, item := range rapid.Permutation(items).Draw(t, "object") {
			object = append(object, fmt.Sprintf("%q: %v", item, 2*value(item)))
			for _, other := range items {
				long = append(long, fmt.Sprintf("%s\t%v\t%s", other, 10*value(item)+value(other), item))
			}
		}
		sources := labels{table, `b.json: {"cost": {` + strings.Join(object, ",") + "}}",
			"c.tsv: item2\tcov\titem1\n" + strings.Join(rapid.Permutation(long).Draw(t, "long"), "\n")}
		p, _, err := load(data.Format{}, rapid.Permutation(sources).Draw(t, "sources")...)
		if err != nil || len(p.Item) != len(items) {
			t.Fatal(p.Item, err)
		}
		for i, item := range p.Item {
			for j, other := range p.Item {
				if p.Price[i] != value(item) || p.Cost[i] != 2*value(item) || p.Cov[i][j] != 10*value(item)+value(other) {
					t.Fatalf("%s, %s are misplaced in %+v", item, other, p)
				}
			}
		}
	})
}

func TestLoadKeepsEarlierValuesWithTheirLabels(t *testing.T) {
	path := filepath.Join(t.TempDir(), "year=2031.json")
	if err := os.WriteFile(path, []byte(`{"item": ["b", "a"], "node": ["y", "x"]}`), 0o600); err != nil {
		t.Fatal(err)
	}
	p := shop{Item: labels{"a", "b"}, Price: row{1, 2}, Node: labels{"x", "y"}, From: []int{1}}
	if _, err := data.Load(&p, path); err != nil || !slices.Equal(p.Price, row{2, 1}) || p.From[0] != 2 {
		t.Errorf("price %v, from %v, error %v", p.Price, p.From, err)
	}
	if _, err := data.Load(&p, path+"x"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if _, err := data.Load(&p, "prices="+path); err == nil || !strings.Contains(err.Error(), `did you mean "price"`) {
		t.Errorf("an unknown param gives %v", err)
	}
}

func TestLocate(t *testing.T) {
	_, origin, err := load(data.Format{}, "served=m.csv: fish,lamb,steak\n1,2,3\n\n4,5,6", "a.json: {\n \"price\": [1, 2]}", "--set price[1]=3")
	if err != nil {
		t.Fatal(err)
	}
	for want, fault := range map[string]*model.DataError{
		"m.csv, row 4, column C (steak): served": {Name: "served", Index: []int{2, 1}},
		"m.csv: served":                          {Name: "served"},
		"a.json, line 2, column 15: price":       {Name: "price", Index: []int{2}},
		"price[1]=3: price":                      {Name: "price", Index: []int{1}},
		"margin":                                 {Name: "margin", Index: []int{1}},
	} {
		if err := origin.Locate(fault); !strings.HasPrefix(err.Error(), want) || !errors.Is(err, fault) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
