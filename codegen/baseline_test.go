package codegen_test

import (
	"testing"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
	"github.com/sqgc/sqgc/internal/graph"
)

// Every solver program holds a baseline, so no model may make that fail.
func TestRandomModelsHaveBaselinesWithNoDraws(t *testing.T) {
	averaged := 0
	seeds := []int{378, 453} // these hold a random let that reads no draw
	for seed := range 100 {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		text := randomModels().Example(seed)
		compiled := driver.Compile(diag.NewSource("random.sqg", []byte(text)), "")
		if compiled.Model == nil {
			continue
		}
		b := compiled.Baseline()
		if _, err := compiled.Go(codegen.Options{Package: "p", Baseline: b}); err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		if b.Model == nil {
			continue
		}
		averaged++
		graph.WalkThrough(func(n *graph.Node) bool {
			if n.Symbol != nil && n.Symbol.Kind == graph.Random {
				t.Fatalf("the baseline still draws %s in\n%s", n.Symbol.Name, text)
			}
			return true
		}, b.Model.Objective.Value)
	}
	if averaged < 40 {
		t.Errorf("only %d models have a baseline", averaged)
	}
}
