package report

import (
	"encoding/json"
	"io"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

// even gives values from 48.1 to 148.1, so that a twentieth lies below 53.1, and one above 143.1 that averages 145.6.
func even(_, count int) (values []float64) {
	for i := range count {
		values = append(values, 48.1+100*float64(i)/float64(count))
	}
	return values
}

func identity(_ int, value float64) float64 { return value }

// checkPage returns the page, which must have the wanted texts and nothing that is broken or active.
func checkPage(t *testing.T, r *Run, history *History, outcomes Outcomes, wanted ...string) string {
	t.Helper()
	var out strings.Builder
	if err := r.WritePage(&out, history, outcomes, []string{r.Layout.Schema.Doc}); err != nil {
		t.Fatal(err)
	}
	page := out.String()
	if bad := regexp.MustCompile(`<script|NaN|\b[iI]nf\b|ZgotmplZ|https?:|src=|href=|model line`).FindString(page); bad != "" {
		t.Errorf("the page has %q", bad)
	}
	for _, want := range wanted {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	return page
}

func TestPage(t *testing.T) {
	const attack = `<script>alert(1)</script>`
	r, history := sample(attack, "b"), &History{}
	r.Layout.Schema.Doc, r.Layout.Objective.Doc, r.Response = attack, "weekly cost.\nIt includes rent.", identity
	r.Inputs = []Input{{"data", "items.csv"}, {"set", "room=" + attack}, {"missing", "drop"}}
	for i := 1; i <= 1_000_000; i++ {
		history.Observe(solve.Progress{Iteration: i, Objective: 98 + 1/float64(i)})
	}
	if points := history.all(); len(points) > 700 || points[len(points)-1].iteration != 1_000_000 {
		t.Errorf("the history has %d points", len(points))
	}
	page := checkPage(t, r, history, even,
		"<small>weekly cost</small><b>98.119</b><small>on average; lower is better; estimated to within 0.0037", "<b>53.09 to 143.1</b>",
		"One in twenty is 143.1 or more, and those average 145.6", "raising the limit improves the objective by 0.208", "1,234,568",
		"items.csv", "room=&lt;script&gt;", "--missing drop", "Gap, as a share of the objective", ">0.001%<", ">10%<")
	if strings.Count(page, "<svg") != 2 || strings.Contains(page, "or less") {
		t.Error("want two charts, and only the bad tail")
	}
}

func TestRangeIsTheObjectivesOnlyWhereItFollowsFromTheMean(t *testing.T) {
	for want, response := range map[string]func(int, float64) float64{
		"Range of outcomes</small><b>714 to 894":      func(_ int, v float64) float64 { return 1000 - 2*v },
		"uncertain part</small><b>53.09 to 143.1</b>": func(_ int, v float64) float64 { return math.Sqrt(v) },
		"uncertain part</small><b>53.09":              func(int, float64) float64 { return math.NaN() },
	} {
		r := sample("a", "b")
		r.Response = response
		checkPage(t, r, nil, even, want)
	}
}

func TestProbabilitiesArePercentages(t *testing.T) {
	r := sample("a", "b")
	r.Layout.Reports[0].Probability, r.Layout.Constraints[1].Probability = true, true
	r.Constraints[1].Slack, r.Constraints[1].Price = 0, 300
	checkPage(t, r, nil, even, "<b>25%</b>", "95.00%<small>94.90% to 95.10%", "≥ 95%", "worsens the objective by 3 per percentage point")
}

func TestExactProbabilitiesAreRounded(t *testing.T) {
	for p, want := range map[float64]string{0.8005874: "<b>80.1%</b>", 0.9999712: "<b>99.9971%</b>", 0.00012345: "<b>0.0123%</b>", 1: "<b>100%</b>"} {
		r := sample("a", "b")
		r.Layout.Reports[0].Probability, r.Reports[0] = true, solve.Estimate{Value: p, Low: p, High: p}
		checkPage(t, r, nil, even, want)
	}
}

func TestOutcomesThatMostlyAgree(t *testing.T) {
	for certain, want := range map[int]string{80: "80% come out at 850", 98: "98% come out at 850"} {
		r := sample("a", "b")
		r.Response = identity
		page := checkPage(t, r, nil, func(_, count int) (values []float64) {
			for i := range count {
				values = append(values, 850-100*float64(max(i%100+1-certain, 0)))
			}
			return values
		}, want)
		if strings.Contains(page, "850 to 850") || strings.Contains(page, "850 and 850") {
			t.Error("a range has equal ends")
		}
	}
}

func TestAllRowsCanBeSeen(t *testing.T) {
	r := long(5000)
	r.Layout.Constraints = r.Layout.Constraints[:1]
	r.Layout.Constraints[0].Family = model.Family{Name: "room", Count: 5000, Sets: []int{1}}
	r.Layout.Reports = []model.Family{{Name: "late", Count: 5000, Sets: []int{1}}}
	r.Constraints, r.Reports = make([]solve.Constraint, 5000), make([]solve.Estimate, 5000)
	r.Layout.Labels[1] = r.Layout.Labels[1][:0:0]
	for i := range 5000 {
		r.Layout.Labels[1] = append(r.Layout.Labels[1], "<"+significant(float64(i), 4))
	}
	page := checkPage(t, r, nil, even, "The 30 largest of 5,000 decisions", "<tr><td>&lt;7<td>1<td>0<td>none<td>\n", "<td>room[&lt;4999]<td>", "<td>late[&lt;4999]<td>")
	if rows := strings.Count(page, "<tr>"); rows < 15_000 || rows > 15_100 {
		t.Errorf("%d rows", rows)
	}
}

func TestEstimatesCutShort(t *testing.T) {
	nan := math.NaN()
	for _, e := range []solve.Estimate{{Value: nan, Low: nan, High: nan}, {Value: 3, Low: nan, High: nan}} {
		for _, count := range []int{0, 3} {
			r := sample("a", "b")
			r.Status, r.Objective, r.Gap.Value, r.Reports[0], r.Response = solve.Interrupted, e, nan, e, identity
			r.Constraints[1] = solve.Constraint{Estimate: e, Slack: e.Value, Price: nan}
			page := checkPage(t, r, nil, func(int, int) []float64 { return even(0, count) }, "the estimate was cut short", "41.88")
			var text strings.Builder
			err := r.WriteText(&text)
			if all := text.String() + page; err != nil || regexp.MustCompile(`NaN|exact\n|no sampling error|Range of|gap  `).MatchString(all) ||
				strings.Count(text.String(), "cut short") != 2 || strings.Contains(all, "none is violated") == math.IsNaN(e.Value) {
				t.Errorf("%v\n%s", err, &text)
			}
			if result := r.AppendJSON(nil, true); !json.Valid(result) || !strings.Contains(string(result), `"high":null},"gap":null`) || r.WriteWorkbook(io.Discard) != nil {
				t.Errorf("%s", result)
			}
		}
	}
}

func TestEstimatedGapAndInfiniteLimit(t *testing.T) {
	r := sample("a", "b")
	r.Gap.Kind, r.Constraints[0].Slack, r.Constraints[0].Price = "estimate", math.Inf(1), 0
	checkPage(t, r, nil, even, "<b>about 0.0021%</b>", `<td class="n">none<td`, "<b>0 of 2</b>")
	var text strings.Builder
	if err := r.WriteText(&text); err != nil || !regexp.MustCompile(`(?s)about, to the optimum.*200 +inf +0\n`).MatchString(text.String()) {
		t.Errorf("%v\n%s", err, &text)
	}
}

// A solve that took a second a scenario leaves no time for more, and one that was quick gets them.
func TestPageKeepsToItsPatience(t *testing.T) {
	for pace, want := range map[time.Duration]bool{time.Second: false, time.Nanosecond: true} {
		r, drew := sample("a", "b"), false
		r.Patience, r.Elapsed = time.Minute, pace*time.Duration(r.Samples)
		page := checkPage(t, r, nil, func(_, count int) []float64 { drew = true; return even(0, count) })
		if drew != want || strings.Contains(page, "20,000 fresh scenarios") != want {
			t.Errorf("at %v a scenario, drawing is %v", pace, drew)
		}
	}
}

func BenchmarkPage(b *testing.B) {
	r := long(100_000)
	for b.Loop() {
		if err := r.WritePage(io.Discard, nil, even, nil); err != nil {
			b.Fatal(err)
		}
	}
}
