package data_test

import "testing"

func TestJSON(t *testing.T) {
	checkReadings(t, []reading{
		{"arrays", labels{`a.json: {"price": [1, 2.5e0], "sold": [[1, 2], [3, 4], [5, 6]], "budget": -7}`},
			func(p *shop) { p.Price, p.Sold, p.Budget = row{1, 2.5}, matrix{{1, 2}, {3, 4}, {5, 6}}, -7 }, nil},
		{"set after its values", labels{`a.json: {"price": {"b": 2, "\u00e4": 1}, "cost": [3, 4], "item": ["ä", "b"]}`},
			func(p *shop) { p.Item, p.Price, p.Cost = labels{"ä", "b"}, row{1, 2}, row{3, 4} }, nil},
		{"inner keys in any order", labels{`a.json: {"served": [{"fish": 3, "lamb": 2, "steak": 1}, {"steak": 4, "Fish": 6, "lamb": 5}]}`},
			func(p *shop) { p.Served = matrix{{1, 2, 3}, {4, 5, 6}} }, nil},
		{"size alone", labels{`a.json: {"node": 2}`}, func(p *shop) { p.Node = labels{"1", "2"} }, nil},
		{"listed labels restated in another order", labels{`a.json: {"dish": ["fish", "lamb", "steak"], "served": [[3, 2, 1]]}`},
			func(p *shop) { p.Served = matrix{{1, 2, 3}} }, nil},
		{"members by label and position", labels{`a.json: {"supplier": ["fish", 1], "dock": 1}`},
			func(p *shop) { p.Supplier, p.Dock = []int{3, 1}, 1 }, nil},
		{"labels that look like positions win", labels{`a.json: {"node": [3, 1, 2], "from": [1, 3]}`},
			func(p *shop) { p.Node, p.From = labels{"3", "1", "2"}, []int{2, 1} }, nil},
		{"byte-order mark", labels{"a.json: \ufeff{\"budget\": 1}\r\n"}, func(p *shop) { p.Budget = 1 }, nil},
		{"one param's file", labels{`price=a.json: [1, 2]`}, func(p *shop) { p.Price = row{1, 2} }, nil},
		{"assignments", labels{"--set budget=.5", "--set item=a,007", "--set price=1,2", "--set cost=[3, 4]", "--set supplier=[fish, lamb]"},
			func(p *shop) {
				p.Budget, p.Item, p.Price, p.Cost, p.Supplier = 0.5, labels{"a", "007"}, row{1, 2}, row{3, 4}, []int{3, 2}
			}, nil},
		{"elements", labels{`a.json: {"margin[lamb]": 1, "sold": [[1, 2], [3, 4]]}`, "--set sold[:,2]=0", "--set discount[1]=0.1"},
			func(p *shop) { p.Margin[1], p.Sold, p.Discount = 1, matrix{{1, 0}, {3, 0}}, row{0.1, nan()} }, nil},
		{"a whole param replaces earlier elements", labels{"--set margin[lamb]=1", "--set margin=4,5,6"},
			func(p *shop) { p.Margin = row{4, 5, 6} }, nil},
	})
}

func TestJSONRefusals(t *testing.T) {
	checkRefusals(t, [][]string{
		{`a.json: {"budgt": 1}`, `a.json, line 1, column 2: the model has nothing named "budgt" to give a value; did you mean "budget"?`},
		{"--set prise=1", `did you mean "price"?`},
		{"--set budget=1,5", `budget=1,5: budget must be a finite number`},
		{"--set budget=NaN", `budget must be a finite number`},
		{"--set margin[lamp]=1", `did you mean "lamb"?`},
		{"--set sold[a]=1", `does not fit sold[day, item]`},
		{"--set price[:]=1", `nothing gives the members of item`},
		{"a.json: {\n\"price\": [1,\n null]}", "line 3, column 2: price[2] must be a finite number, not null"},
		{`a.json: {"price": [1, NaN]}`, "column 15: values must be finite"},
		{`a.json: {"price": [1e999]}`, "price[1] is too large"},
		{`a.json: {"price": ["1"]}`, `not the text "1"`},
		{`a.json: {"price": [1,]}`, "not valid JSON"},
		{`a.json: [1]`, "expected an object"},
		{`a.json: {"price": 1}`, "price must be an array or an object"},
		{`a.json: {"price": []}`, "price is empty"},
		{`a.json: {"budget": [1]}`, "not an array"},
		{`a.json: {"budget": 1, "budget": 2}`, `"budget" is a duplicate`},
		{`a.json: {"price": {"a": 1, "a": 2}}`, "price[a] is a duplicate"},
		{`a.json: {"sold": [[1, 2], [3]]}`, "sold[2] has 1 value, but the first such array has 2"},
		{`a.json: {"sold": [[1], {"a": 3}]}`, "mixes arrays and objects"},
		{`a.json: {"price": [1, 2], "cost": [1]}`, "cost[item] has 1 value along item, but a.json gives that set 2 members"},
		{`a.json: {"depth": [1, 2, 3]}`, "the model gives that set 2 members"},
		{`a.json: {"bay": 3}`, "the model fixes its size at 2"},
		{`a.json: {"item": ["a", "a"]}`, `"a" is a duplicate in item`},
		{`a.json: {"item": [" "]}`, "blank label"},
		{`a.json: {"item": 2.5}`, "or a size from 1"},
		{`a.json: {"margin": {"steak": 1}}`, "no value for margin[lamb] and 1 more"},
		{`a.json: {"supplier": [4]}`, `"4" is not a member of dish`},
	})
}
