package codegen_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen"
)

func TestImportsGiveWayToThePackagesNames(t *testing.T) {
	t.Parallel()
	s := check(t, `model clash
set item = 2
param shape[item] = 2
var x[item] in [0, 9]
random d[i in item] ~ gamma(shape[i], 1)
minimize E[sum(i in item, max(d[i] - x[i], 0))] + max(x[1], 1) + min(x[2], 2)`)
	declared := strings.Fields("auto cli context errors fmt formula load math max method min model rand sample solve step vec")
	source, err := codegen.Generate(s.model, s.facts, codegen.Options{Package: "main", Main: true, Declared: declared})
	if err != nil {
		t.Fatal(err)
	}
	dir, overlay := t.TempDir(), map[string]string{}
	write := func(name string, content []byte) string {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	overlay["testdata/clash/solver.go"] = write("solver.go", source)
	overlay["testdata/clash/own.go"] = write("own.go", []byte("package main\nvar "+strings.Join(declared, ", ")+" int\n"))
	replace, err := json.Marshal(map[string]map[string]string{"Replace": overlay})
	if err != nil {
		t.Fatal(err)
	}
	build := exec.CommandContext(t.Context(), "go", "build", "-o", filepath.Join(dir, "clash"), "-overlay", write("overlay.json", replace), "./testdata/clash")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
