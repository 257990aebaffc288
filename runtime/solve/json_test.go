package solve_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/examples/inventory"
	"github.com/sqgc/sqgc/runtime/solve"
)

func TestResultsMarshalWithMissingNumbers(t *testing.T) {
	var r inventory.Result
	r.Status, r.Stock = solve.Limit, []float64{1, 2}
	r.Objective, r.Gap = solve.Estimate{Value: 3, Low: math.NaN(), High: math.NaN()}, solve.Gap{Value: math.Inf(1), Kind: solve.Local}
	r.Space = solve.Constraint{Estimate: solve.Estimate{Value: 1e-7, Low: 0, High: 1e21}, Slack: -0.5, Price: math.NaN(), Index: []int32{2}}
	text, err := json.Marshal(r)
	for _, want := range []string{
		`{"Status":"limit",`, `"Objective":{"Value":3,"Low":null,"High":null},"Gap":{"Value":null,"Kind":"local"}`,
		`"Stock":[1,2],"Space":{"Value":1e-7,"Low":0,"High":1e+21,"Slack":-0.5,"Price":null,"Index":[2],"LowerSide":false}}`,
	} {
		if !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %s (%v)", text, want, err)
		}
	}
}

func TestEveryFieldHasItsKey(t *testing.T) {
	for _, value := range []json.Marshaler{solve.Estimate{}, solve.Constraint{}, solve.Gap{}} {
		text, err := value.MarshalJSON()
		for _, field := range reflect.VisibleFields(reflect.TypeOf(value)) {
			if field.IsExported() && !field.Anonymous && !strings.Contains(string(text), `"`+field.Name+`":`) {
				t.Errorf("%T gives %s, without %s (%v)", value, text, field.Name, err)
			}
		}
	}
}

func TestWarningsMarshalAsAList(t *testing.T) {
	for want, warnings := range map[string]solve.Warnings{`"Warnings":[]`: "", `"Warnings":["one","two"]`: "one\ntwo"} {
		var r, back solve.Result
		r.Warnings = warnings
		text, err := json.Marshal(r)
		if err != nil || !strings.Contains(string(text), want) || json.Unmarshal(text, &back) != nil || back != r {
			t.Errorf("%s (%v) comes back as %+v", text, err, back)
		}
	}
}
