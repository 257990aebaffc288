package data_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
)

// decide reads a plan for order[item] and fee, and prints the decisions or the error.
func decide(t *testing.T, items []string, content string, start bool) string {
	return decideAt(t, filepath.Join(t.TempDir(), "plan"), items, content, start)
}

func decideAt(t *testing.T, path string, items []string, content string, start bool) string {
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	plan, err := data.OpenPlan(path, data.Format{})
	if err != nil {
		t.Fatal(err)
	}
	match := plan.Decisions
	if start {
		match = plan.Start
	}
	x, _, err := match(&model.Layout{
		Schema: &model.Schema{Sets: []model.Set{{Name: "item"}}}, Labels: [][]string{items}, Sizes: []int{2}, Decisions: 3,
		Variables: []model.Family{{Name: "order", Count: 2, Sets: []int{0}}, {Name: "fee", First: 2, Count: 1}},
	})
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(x)
}

var plans = []struct {
	items                    []string
	content, evaluate, start string
}{
	{labels{"a", "b"}, `{"status": "limit", "variables": {"order": [2, 1], "fee": 3}, "sets": {"item": ["b", "a"]}}`, "[1 2 3]", "[1 2 3]"},
	{labels{"a", "b"}, `{"variables": {"order": [1, 2], "fee": 3}}`, "[1 2 3]", "[1 2 3]"},
	{labels{"a", "b"}, `{"order": {"b": 2, "a": 1}, "fee": 3}`, "[1 2 3]", "[1 2 3]"},
	{labels{"a", "b"}, "Value;Item;Variable\r\n2,5;b;order\r\n3;;fee\r\n1;a;order", "[1 2.5 3]", "[1 2.5 3]"},
	{labels{"a", "b"}, "item,order,fee\nb,2,3\na,1,", "[1 2 3]", "[1 2 3]"},
	{labels{"a", "b"}, `{"sets": {"item": ["1", "2"]}, "variables": {"order": [1, 2], "fee": 3}}`, "[1 2 3]", "[1 2 3]"},
	{nil, `{"sets": {"item": ["2", "1"]}, "variables": {"order": [2, 1], "fee": 3}}`, "[1 2 3]", "[1 2 3]"},
	{labels{"a", "b"}, `{"sets": {"item": ["b", "c", "d"]}, "variables": {"order": [2, 8, 9], "fee": 3}}`, `"c" is not a member of item`, "[NaN 2 3]"},
	{labels{"a", "b"}, `{"order": [1, 2]}`, "no values for fee", "[1 2 NaN]"},
	{labels{"a", "b"}, `{"order": {"x": 1, "y": 2}}`, `"x" is not a member`, "none of the model's decisions"},
	{labels{"a", "b"}, `{"order": [1, 2, 3], "fee": 3}`, "has 3 values along item", "has 3 values along item"},
	{labels{"a", "b"}, "variable,item,value\nordre,a,1", `did you mean "order"`, `row 2, column A`},
	{labels{"a", "b"}, `{"format": 2, "variables": {}}`, "has format 2", "has format 2"},
}

func TestPlans(t *testing.T) {
	for _, c := range plans {
		for start, want := range map[bool]string{false: c.evaluate, true: c.start} {
			if got := decide(t, c.items, c.content, start); !strings.Contains(got, want) {
				t.Errorf("%s, start %v:\n got %s\nwant %s", c.content, start, got, want)
			}
		}
	}
}

func FuzzPlan(f *testing.F) {
	for _, c := range plans {
		f.Add(c.content)
	}
	path, items := filepath.Join(f.TempDir(), "plan"), labels{"a", "b"}
	f.Fuzz(func(t *testing.T, content string) {
		whole, partial := decideAt(t, path, items, short(content), false), decideAt(t, path, items, short(content), true)
		if strings.HasPrefix(whole, "[") && (whole != partial || strings.Contains(whole, "NaN")) {
			t.Errorf("evaluating reads %s and starting %s", whole, partial)
		}
	})
}
