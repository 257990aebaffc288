package examples_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/driver"
)

func TestModelsAreTidyAndSolversCurrent(t *testing.T) {
	models, err := filepath.Glob("*/*.sqg")
	if err != nil || len(models) == 0 {
		t.Fatalf("models %v, error %v", models, err)
	}
	for _, model := range models {
		dir := filepath.Dir(model)
		var said strings.Builder
		current := driver.Generation{Model: model, Output: filepath.Join(dir, "solver.go"), Package: dir, Check: true}
		if err := driver.Generate(current, &said, &said); err != nil || said.Len() > 0 {
			t.Errorf("go generate ./examples/... is due, or the model has faults: %v\n%s", err, &said)
		}
		said.Reset()
		if err := driver.Format(driver.Formatting{Paths: []string{model}, List: true}, nil, &said, &said); err != nil || said.Len() > 0 {
			t.Errorf("sqgc fmt -w is due: %v\n%s", err, &said)
		}
	}
}
