package cli_test

import (
	"regexp"
	"strings"
	"testing"
)

// timeless takes out what differs between two solves of one line.
func timeless(results string) string {
	return regexp.MustCompile(`"seconds":[^}]*`).ReplaceAllString(results, "")
}

// Wherever a kill cuts the results, resuming gives those of a run that was left alone.
func TestResumeLosesAndRepeatsNoLine(t *testing.T) {
	inKiosk(t)
	for _, args := range []string{"--data items.csv --batch -", "--data items.csv --batch - --shard 2/3"} {
		wantExit, whole, _ := runWith(t.Context(), batch, args)
		cuts := []int{0, 3, len(whole) - 1}
		for at := range len(whole) {
			if whole[at] == '\n' {
				cuts = append(cuts, at+1, min(at+40, len(whole)))
			}
		}
		for _, cut := range cuts {
			write(t, "part.jsonl", whole[:cut]+strings.Repeat("\x00", cut%2))
			exit, out, messages := runWith(t.Context(), batch, args+" --threads 2 --resume part.jsonl")
			got, kept := read(t, "part.jsonl"), whole[:strings.LastIndexByte(whole[:cut], '\n')+1]
			if exit != wantExit || out != "" || timeless(got) != timeless(whole) || !strings.HasPrefix(got, kept) {
				t.Fatalf("%s, cut at %d: exit %d\n%s%s", args, cut, exit, messages, got)
			}
		}
	}
}

func TestResumeRefusesOtherResults(t *testing.T) {
	inKiosk(t)
	write(t, "other.csv", strings.Replace(items, "10", "11", 1))
	_, whole, _ := runWith(t.Context(), batch, "--data items.csv --batch -")
	for _, c := range []struct{ results, input, args, want string }{
		{whole, strings.Replace(batch, "237.5", "240", 1), "--data items.csv", "came from other data or settings"},
		{whole, batch, "--data other.csv", "came from other data or settings"},
		{whole, batch, "--data items.csv --seed 2", "came from other data or settings"},
		{whole, batch, "--data items.csv --shard 2/2", "not next in this batch"},
		{whole + whole, batch, "--data items.csv", "not next in this batch"},
		{"my notes", batch, "--data items.csv", "not a result of a batch"},
		{`{"id": 1}` + "\n", batch, "--data items.csv", "not a result of a batch"},
	} {
		write(t, "part.jsonl", c.results)
		if exit, _, messages := runWith(t.Context(), c.input, c.args+" --batch - --resume part.jsonl"); exit != 1 || !strings.Contains(messages, c.want) || read(t, "part.jsonl") != c.results {
			t.Errorf("%s: exit %d\n%s", c.args, exit, messages)
		}
	}
}
