package cli_test

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/cli"
	"github.com/sqgc/sqgc/runtime/cli/internal/kiosk"
)

// With these items the best order is 100 (1 - cost/price), so 60 and 25, and earns 205.
const items = "item,price,cost\ntea,10,4\n=cake,8,6\n"

func inKiosk(t testing.TB) {
	t.Chdir(t.TempDir())
	write(t, "items.csv", items)
}

func write(t testing.TB, name, content string) {
	if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, name string) string {
	content, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func runWith(ctx context.Context, input, args string) (exit int, out, messages string) {
	var stdout, stderr strings.Builder
	streams := cli.Streams{In: strings.NewReader(input), Out: &stdout, Err: &stderr}
	exit = cli.Run(ctx, strings.Fields(args), streams, kiosk.DefaultParams, kiosk.NewSolver)
	return exit, stdout.String(), stderr.String()
}

type result struct {
	ID            json.RawMessage
	Line          int
	Status, Error string
	Seed          uint64
	Objective     struct{ Value, Low, High float64 }
	Sets          map[string][]string
	Variables     map[string][]float64
	Constraints   map[string]struct{ Value, Slack, Price float64 }
	Reports       map[string][]struct {
		Index []string
		Value float64
	}
	Iterations, Samples int
}

func decode(t *testing.T, text string) (r result) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatal(err, text)
	}
	return r
}

func solveJSON(t *testing.T, wantExit int, args string) result {
	t.Helper()
	exit, out, messages := runWith(t.Context(), "", "--json --data items.csv "+args)
	if exit != wantExit {
		t.Fatalf("%s: exit %d\n%s%s", args, exit, out, messages)
	}
	return decode(t, out)
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestSolve(t *testing.T) {
	inKiosk(t)
	r := solveJSON(t, 0, "")
	if r.Status != "converged" || r.Seed != 1 || r.Sets["item"][1] != "=cake" || r.Reports["sellout"][0].Index[0] != "tea" {
		t.Errorf("%+v", r)
	}
	near(t, "objective", r.Objective.Value, 205, 2)
	near(t, "tea", r.Variables["order"][0], 60, 1)
	near(t, "sellout", r.Reports["sellout"][1].Value, 0.75, 0.02)

	// At a price of 0.25 on the budget, the orders are 100 (1 - 1.25 cost/price), which cost 237.5.
	r = solveJSON(t, 0, "--set=budget=237.5 --seed 7")
	near(t, "price", r.Constraints["spend"].Price, 0.25, 0.025)
	near(t, "cake", r.Variables["order"][1], 6.25, 1)
}

func TestStatuses(t *testing.T) {
	inKiosk(t)
	if r := solveJSON(t, 3, "--tol 0 --iterations 2"); r.Status != "limit" || r.Iterations > 2 {
		t.Errorf("%+v", r)
	}
	write(t, "plan.csv", "kept")
	if r := solveJSON(t, 4, "--set budget=-1 --out plan.csv"); r.Status != "infeasible" || read(t, "plan.csv") != "kept" {
		t.Errorf("%+v", r)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if exit, out, _ := runWith(ctx, "", "--data items.csv"); exit != 3 || !strings.Contains(out, "interrupted") || !strings.Contains(out, "order[tea]") {
		t.Errorf("exit %d\n%s", exit, out)
	}
	if files, _ := os.ReadDir("."); len(files) != 2 {
		t.Errorf("files are left behind: %v", files)
	}
}

func TestErrors(t *testing.T) {
	inKiosk(t)
	write(t, "bad.csv", "cost,item\n6,=cake\n\n-4,tea\n")
	write(t, "typo.csv", "item,prise,cost\ntea,1,2\n")
	for _, c := range []struct {
		args string
		exit int
		want string
	}{
		{"--seeed 1", 2, "did you mean --seed?"},
		{"items.csv", 2, "goes after --data"},
		{"--data --json", 2, "--data needs a value"},
		{"--tol 2", 2, "--tol takes a share"},
		{"--tol NaN", 2, "--tol takes a share"},
		{"--samples 1.5", 2, "whole number"},
		{"--seed -1", 2, "whole number"},
		{"--time-limit soon", 2, "such as"},
		{"--memory 64", 2, "a size with its unit"},
		{"--memory -1MB", 2, "a size with its unit"},
		{"--memory 1.2.3GB", 2, "a size with its unit"},
		{"--set budget", 2, "name=value"},
		{"--encoding klingon", 2, "unknown encoding"},
		{"--batch - --shard 4/3", 2, "k/n"},
		{"--resume a", 2, "needs --batch"},
		{"--missing skip", 2, "--missing takes error or drop"},
		{"--column Close", 2, "name=HEADING"},
		{"--data - --batch -", 2, "only once"},
		{"--json --out -", 2, "only one of"},
		{"--shard 1/3", 2, "needs --batch"},
		{"--batch - --out a.csv", 2, "do not go with --batch"},
		{"--start a --evaluate b", 2, "exclude each other"},
		{"--data items.csv --out ./items.csv", 2, "would be overwritten"},
		{"--out a --trace a", 2, "would be overwritten"},
		{"--evaluate a --report a", 2, "would be overwritten"},
		{"--json", 1, "price is not given"},
		{"", 1, "help: give it with --data FILE or --set price=VALUE"},
		{"--data none.csv", 1, "none.csv"},
		{"--data typo.csv", 1, `did you mean "price"?`},
		{"--data items.csv --set bugdet=1", 1, `did you mean "budget"?`},
		{"--data items.csv --data bad.csv --json", 1, "bad.csv, row 4, column A (cost): cost[tea]"},
		{"--data items.csv --out none/plan.csv", 1, "cannot write none/plan.csv"},
	} {
		if exit, out, messages := runWith(t.Context(), "", c.args); exit != c.exit || out != "" || !strings.Contains(messages, c.want) {
			t.Errorf("%s: exit %d\n%s%s", c.args, exit, out, messages)
		}
	}
}

func TestDefaultFillsTheGapsOfASparseTable(t *testing.T) {
	inKiosk(t)
	write(t, "top.csv", "item,top\n=cake,40\n")
	orders := solveJSON(t, 0, "--data top.csv").Variables["order"]
	near(t, "tea", orders[0], 60, 1)
	near(t, "cake", orders[1], 10, 1)
}

func TestHelp(t *testing.T) {
	exit, out, _ := runWith(t.Context(), "", "--help")
	for _, want := range []string{"Stock a kiosk", "price[item] required what a unit sells for", "budget = 1000", "--time-limit 30s"} {
		if exit != 0 || !strings.Contains(strings.Join(strings.Fields(out), " "), want) {
			t.Errorf("exit %d; no %q in\n%s", exit, want, out)
		}
	}
}

func TestFiles(t *testing.T) {
	inKiosk(t)
	solved := solveJSON(t, 0, "--out plan.csv --trace steps.csv --report page.html")
	if plan := read(t, "plan.csv"); !strings.HasPrefix(plan, "variable,item,value\norder,tea,") || !strings.Contains(plan, "\norder,'=cake,") {
		t.Error(plan)
	}
	if trace := read(t, "steps.csv"); !strings.HasPrefix(trace, "iteration,samples,objective,step,gap,order[tea],order[=cake]\n") || strings.Count(trace, "\n") != solved.Iterations+1 {
		t.Error(solved.Iterations, trace)
	}
	if page := read(t, "page.html"); !strings.Contains(page, "What the objective may come to") || !strings.Contains(page, "lowest 5%") ||
		!regexp.MustCompile(`sellout\[=cake\]<td class="n"><b>7[456]\.?\d*%`).MatchString(page) {
		t.Error("the page lacks the outcomes")
	}

	write(t, "items.csv", "item,price,cost\n=cake,8,6\ntea,10,4\n")
	r := solveJSON(t, 0, "--evaluate plan.csv")
	if r.Status != "evaluated" || r.Variables["order"][1] != solved.Variables["order"][0] {
		t.Errorf("%+v", r)
	}
	near(t, "restarted objective", solveJSON(t, 0, "--start plan.csv --out plan.csv").Objective.Value, 205, 2)

	// Ordering 20 of an item earns 18 price - 20 cost.
	write(t, "given.json", `{"order": {"tea": 20, "=cake": 20}}`)
	near(t, "given objective", solveJSON(t, 0, "--evaluate given.json").Objective.Value, 124, 1)
}
