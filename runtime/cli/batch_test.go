package cli_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sqgc/sqgc/runtime/cli"
	"github.com/sqgc/sqgc/runtime/cli/internal/kiosk"
)

const batch = "\ufeff" + `{"id": "a", "budget": 237.5}
{"budgt": 1, "id": 2}

{"id": [3], "seed": 7, "price[tea]": 12}
not JSON
{"item": ["x"], "price": [2], "cost": [1]}
{"id": 6, "cost": [1, -1]}
{"item": ["u", "v"], "price": [5, 3], "cost": [1, 2]}
{"id": "a", "budget": 237.5}`

func runBatch(t *testing.T, args string) (exit int, results []result) {
	exit, out, _ := runWith(t.Context(), batch, "--data items.csv --batch - "+args)
	for line := range strings.Lines(out) {
		results = append(results, decode(t, line))
	}
	return exit, results
}

func TestBatch(t *testing.T) {
	inKiosk(t)
	exit, all := runBatch(t, "--threads 1")
	var got []string
	for _, r := range all {
		got = append(got, fmt.Sprint(r.Line, " ", string(r.ID), " ", r.Status, " ", r.Sets["item"]))
	}
	want := []string{`1 "a" converged [tea =cake]`, "2 2 error []", "4 [3] converged [tea =cake]", "5 null error []",
		"6 null converged [x]", "7 6 error []", "8 null converged [u v]", `9 "a" converged [tea =cake]`}
	if diff := cmp.Diff(want, got); exit != 1 || diff != "" {
		t.Fatal(exit, diff)
	}
	if !strings.HasPrefix(all[5].Error, "line 7: cost[=cake]") {
		t.Error(all[5].Error)
	}
	for i, args := range map[int]string{2: "--seed 7 --set price[tea]=12", 7: "--set budget=237.5"} {
		alone := solveJSON(t, 0, args)
		alone.ID, alone.Line = all[i].ID, all[i].Line
		if diff := cmp.Diff(alone, all[i]); diff != "" {
			t.Errorf("a line differs from a solve of its own: %s", diff)
		}
	}
	for _, split := range [][]string{{"--threads 3"}, {"--shard 1/2", "--shard 2/2"}, {"--shard 0/3", "--shard 1/3", "--shard 2/3"}} {
		var joined []result
		for _, args := range split {
			_, part := runBatch(t, args)
			joined = append(joined, part...)
		}
		if len(split) > 1 {
			slices.SortFunc(joined, func(a, b result) int { return a.Line - b.Line })
		}
		if diff := cmp.Diff(all, joined); diff != "" {
			t.Errorf("%s: %s", split, diff)
		}
	}
}

func TestBatchAnswersEachLineAndStopsWhileWaiting(t *testing.T) {
	inKiosk(t)
	in, questions := io.Pipe()
	answers, out := io.Pipe()
	defer func() { _ = questions.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	exit := make(chan int)
	go func() {
		exit <- cli.Run(ctx, []string{"--data", "items.csv", "--batch", "-"}, cli.Streams{In: in, Out: out, Err: io.Discard}, kiosk.DefaultParams, kiosk.NewSolver)
	}()
	lines := bufio.NewScanner(answers)
	for id := range 3 {
		if _, err := fmt.Fprintf(questions, "{\"id\": %d}\n", id); err != nil || !lines.Scan() || string(decode(t, lines.Text()).ID) != fmt.Sprint(id) {
			t.Fatal(err, lines.Text())
		}
	}
	cancel()
	if code := <-exit; code != 3 {
		t.Errorf("exit %d", code)
	}
}

func BenchmarkBatch(b *testing.B) {
	inKiosk(b)
	var lines strings.Builder
	for i := range 10_000 {
		fmt.Fprintf(&lines, "{\"id\": %d, \"budget\": %d, \"price\": [%d, 8]}\n", i, 100+i%400, 9+i%7)
	}
	write(b, "batch.jsonl", lines.String())
	for _, threads := range []string{"1", "2"} {
		b.Run("threads="+threads, func(b *testing.B) {
			b.ReportAllocs()
			args := []string{"--data", "items.csv", "--batch", "batch.jsonl", "--threads", threads}
			for b.Loop() {
				if exit := cli.Run(b.Context(), args, cli.Streams{Out: io.Discard, Err: io.Discard}, kiosk.DefaultParams, kiosk.NewSolver); exit != 0 {
					b.Fatal("exit ", exit)
				}
			}
		})
	}
}
