package main

import (
	"strings"
	"testing"
)

func TestNormalize(t *testing.T) {
	for line, want := range map[string]string{
		"m.sqg -o s.go":                          "generate m.sqg -o s.go",
		"-o s.go m.sqg":                          "generate -o s.go m.sqg",
		"build m.sqg -o=a=b":                     "build m.sqg --output=a=b",
		"-o=s.go m.sqg":                          "generate --output=s.go m.sqg",
		"check m.sqg":                            "check m.sqg",
		"help fmt":                               "fmt --help",
		"run m.sqg --json --seed 2":              "run m.sqg -- --json --seed 2",
		"run --seed 2 m.sqg":                     "run m.sqg -- --seed 2",
		"run model.txt --data d.json":            "run model.txt -- --data d.json",
		"run --method rqp m.sqg --set a=1":       "run m.sqg --method rqp -- --set a=1",
		"run m.sqg --json --method=sqg(batch=2)": "run m.sqg --method=sqg(batch=2) -- --json",
		"run a.go m.sqg --extern b.go --batch -": "run m.sqg --extern=a.go --extern b.go -- --batch -",
		"run m.sqg -- --out plan.go":             "run m.sqg -- --out plan.go",
		"run m.sqg --help":                       "run m.sqg -- --help",
		"run --help":                             "run --help",
	} {
		got, err := normalize(strings.Fields(line), []string{"run", "build", "check", "fmt"})
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("sqgc %s became %q, %v; want %q", line, got, err, want)
		}
	}
}
