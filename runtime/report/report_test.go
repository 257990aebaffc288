package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
	"github.com/sqgc/sqgc/runtime/vec"
)

// sample is a run over two sites with the given labels.
func sample(labels ...string) *Run {
	exactly := func(v float64) solve.Estimate { return solve.Estimate{Value: v, Low: v, High: v} }
	return &Run{
		Result: solve.Result{
			Status: solve.Converged, Objective: solve.Estimate{Value: 98.11871, Low: 98.11502, High: 98.12244},
			Gap: solve.Gap{Value: 0.0021, Kind: solve.Bound}, Iterations: 31, Samples: 20480, Elapsed: 200 * time.Microsecond,
		},
		Layout: &model.Layout{
			Schema: &model.Schema{Name: "depot", Method: "auto", Sets: []model.Set{{Name: "site"}, {Name: "value"}}},
			Labels: [][]string{labels, nil}, Sizes: []int{2, 1}, Decisions: 6,
			Variables: []model.Family{
				{Name: "ship", Count: 4, Sets: []int{0, 0}}, {Name: "fee", First: 4, Count: 1}, {Name: "keep", First: 5, Count: 1, Sets: []int{1}},
			},
			Objective:  model.Function{Family: model.Family{Line: 9}},
			Statistics: []model.Statistic{{Family: model.Family{Count: 1, Line: 9}}},
			Constraints: []model.Constraint{
				{Function: model.Function{Family: model.Family{Name: "room", Count: 1, Line: 10, Sets: []int{0, -1}, Index: []int32{2, 7}}}},
				{Function: model.Function{Family: model.Family{Name: "served", Count: 1, Line: 11}, Form: model.Statistical}, Sense: model.AtLeast},
			},
			Reports: []model.Family{{Name: "late", Count: 1, Line: 12}},
		},
		Seed: math.MaxUint64,
		X:    []float64{0, 41.87654, 1.0 / 3, 1234567.8, -2e-9, 5},
		Low:  []float64{0, 0, 0, 0, math.Inf(-1), 0}, High: []float64{9, 50, 1, math.Inf(1), math.Inf(1), 5},
		Constraints: []solve.Constraint{
			{Estimate: exactly(200), Price: -0.20812},
			{Estimate: solve.Estimate{Value: 0.95, Low: 0.949, High: 0.951}, Slack: 0.05, Price: math.NaN()},
		},
		Reports: []solve.Estimate{exactly(0.25)},
	}
}

func TestJSON(t *testing.T) {
	const want = `{"format": 1, "model": "depot", "method": "auto", "status": "converged", "warnings": [], "seed": 18446744073709551615, "kernels": "KERNELS",
		"objective": {"value": 98.11871, "low": 98.11502, "high": 98.12244}, "gap": {"value": 0.0021, "kind": "bound"},
		"sets": {"site": ["\"a\\\n", "é\u2028"], "value": ["1"]},
		"variables": {"ship": [[0, 41.87654], [0.3333333333333333, 1234567.8]], "fee": -2e-9, "keep": [5]},
		"constraints": {"room": [{"index": ["é\u2028", "7"], "value": 200, "slack": 0, "price": -0.20812}],
			"served": {"value": 0.95, "low": 0.949, "high": 0.951, "slack": 0.05, "price": null}},
		"reports": {"late": {"value": 0.25, "low": 0.25, "high": 0.25}}, "iterations": 31, "samples": 20480, "seconds": 0.0002}`
	decode := func(text string) (v map[string]any) {
		if err := json.Unmarshal([]byte(text), &v); err != nil {
			t.Fatal(err, text)
		}
		return v
	}
	for _, oneLine := range []bool{false, true} {
		got := string(sample("\"a\\\n", "é\u2028").AppendJSON(nil, oneLine))
		if diff := cmp.Diff(decode(strings.Replace(want, "KERNELS", vec.Kernels(), 1)), decode(got)); diff != "" || strings.Contains(got, "\n") == oneLine {
			t.Error(diff, got)
		}
	}
}

func TestText(t *testing.T) {
	const want = `depot: converged (31 iterations, 20,480 samples, 0.2 ms)

objective  98.1187  95% interval 98.1150 to 98.1224
gap         0.0021  at most, to the optimum (0.0021%)

decision                 value
ship[東京, 東京]        0       at lower bound
ship[東京, a b]        41.88
ship[a b, 東京]         0.3333
ship[a b, a b]    1234568
fee                    -2e-09
keep[1]                 5       at upper bound

constraint       value  slack   price
room[a b, 7]  200        0     -0.208  binding
served          0.9500   0.05          95% interval 0.9490 to 0.9510

report  value  95% interval
late     0.25  exact
`
	var got strings.Builder
	if err := sample("東京", "a\x1bb").WriteText(&got); err != nil || got.String() != want {
		t.Errorf("%v\n%s", err, &got)
	}
}

func TestTableAgreesWithTheSolverOnViolations(t *testing.T) {
	for status, want := range map[solve.Status]string{solve.Limit: "violated", solve.Converged: "binding"} {
		r := sample("a", "b")
		r.Status = status
		r.Constraints[1] = solve.Constraint{Estimate: solve.Estimate{Value: 0.894, Low: 0.889, High: 0.899}, Slack: -0.006}
		var got strings.Builder
		if err := r.WriteText(&got); err != nil || !strings.Contains(got.String(), want+", 95% interval") {
			t.Errorf("want %s: %v\n%s", want, err, &got)
		}
	}
}

func long(count int) *Run {
	r := sample("a", "b")
	r.Layout.Sizes[1], r.Layout.Variables = count, []model.Family{{Name: "keep", Count: count, Sets: []int{1}}}
	r.X, r.Low, r.High = make([]float64, count), make([]float64, count), slices.Repeat([]float64{math.Inf(1)}, count)
	for i := range r.X {
		r.X[i] = float64(i) / 7
	}
	return r
}

func TestLongVariablesAreShortened(t *testing.T) {
	var text strings.Builder
	r := long(5000)
	if err := r.WriteText(&text); err != nil || strings.Count(text.String(), "keep[") != 16 || !strings.Contains(text.String(), "... 4,984 more") {
		t.Errorf("%v\n%s", err, &text)
	}
}

func TestPlansReadBackUnderAnotherOrder(t *testing.T) {
	for _, labels := range [][]string{{"=1+1", "007"}, {"@x;=y", "'a"}, {"-5", "a,\"b\"\nc"}, {"+é", "Total"}, {"'=a", "2031-01-02"}} {
		r := sample(labels...)
		var table strings.Builder
		if err := r.WritePlan(&table); err != nil {
			t.Fatal(err)
		}
		if formula := regexp.MustCompile(`,"?[=+@]|,-5`).FindString(table.String()); formula != "" {
			t.Errorf("a cell starts like a formula in\n%s", &table)
		}
		var tabbed, book bytes.Buffer
		if err := errors.Join(r.WriteTabbedPlan(&tabbed), r.WriteWorkbook(&book)); err != nil {
			t.Fatal(err)
		}
		for name, content := range map[string][]byte{
			"plan.csv": []byte(table.String()), "plan.json": r.AppendJSON(nil, false), "plan.tsv": tabbed.Bytes(), "plan.xlsx": book.Bytes(),
		} {
			path := filepath.Join(t.TempDir(), name)
			if err := os.WriteFile(path, content, 0o600); err != nil {
				t.Fatal(err)
			}
			plan, err := data.OpenPlan(path, data.Format{})
			if err != nil {
				t.Fatal(err)
			}
			x, notes, err := plan.Decisions(sample(labels[1], labels[0]).Layout)
			if want := []float64{r.X[3], r.X[2], r.X[1], r.X[0], r.X[4], r.X[5]}; err != nil || notes != nil || !slices.Equal(x, want) {
				t.Errorf("%s with %q gives %v, %q, %v", name, labels, x, notes, err)
			}
		}
	}
}

func TestWorkbook(t *testing.T) {
	var content bytes.Buffer
	if err := sample("a", "=1+1").WriteWorkbook(&content); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(&content)
	if err != nil || !slices.Equal(book.GetSheetList(), Sheets()) {
		t.Fatal(err)
	}
	for sheet, want := range map[string][]string{
		"plan": {"ship", "=1+1", "=1+1", "", "1234567.8"}, "summary": {"objective", "98.11871", "98.11502", "98.12244"},
		"constraints": {"served", "", "slack", "0.95", "0.05", "", "0.949", "0.951"}, "reports": {"late", "", "0.25", "0.25", "0.25"},
	} {
		if rows, err := book.GetRows(sheet); !slices.ContainsFunc(rows, func(row []string) bool { return slices.Equal(row, want) }) {
			t.Errorf("%s has %q, without %q (%v)", sheet, rows, want, err)
		}
	}
	if formula, _ := book.GetCellFormula("plan", "B5"); formula != "" {
		t.Errorf("a label became the formula %s", formula)
	}
	if err := FitsWorkbook(&model.Layout{Decisions: 1 << 20}); err == nil {
		t.Error("a sheet cannot hold 2^20 rows and a header")
	}
}

func BenchmarkJSON(b *testing.B) {
	r := long(1_000_000)
	for b.Loop() {
		r.AppendJSON(nil, false)
	}
}

func TestWarningsAreShownAsText(t *testing.T) {
	r := sample("a", "b")
	r.Warnings = "first <b>\nsecond"
	var text, page bytes.Buffer
	if err := errors.Join(r.WriteText(&text), r.WritePage(&page, &History{}, func(int, int) []float64 { return nil }, nil)); err != nil {
		t.Fatal(err)
	}
	for want, got := range map[string]string{
		"warning: first <b>\nwarning: second\n": text.String(),
		`"warnings":["first <b>","second"]`:     string(r.AppendJSON(nil, true)),
		"<b>warning.</b> first &lt;b&gt;":       page.String(),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in %s", want, got)
		}
	}
}

func TestABindingRowShowsItsSlack(t *testing.T) {
	r := sample("a", "b")
	r.Constraints[1] = solve.Constraint{Estimate: solve.Estimate{Value: 0.961, Low: 0.949, High: 0.973}, Slack: 0.011, Price: 7}
	var got strings.Builder
	if err := r.WriteText(&got); err != nil || !strings.Contains(strings.Join(strings.Fields(got.String()), " "), " 0.011 7 binding") {
		t.Errorf("%v\n%s", err, &got)
	}
	if row := r.limitRow(limit{Constraint: r.Constraints[1], family: &r.Layout.Constraints[1]}); row.State != "binding" || row.Slack == "0" {
		t.Errorf("the report has %+v", row)
	}
}
