package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/sqgc/sqgc/internal/known"
)

func (b *bench) compiler() error {
	models, err := filepath.Glob(filepath.Join(b.root, "examples", "*", "*.sqg"))
	if err != nil {
		return err
	}
	var generations []float64
	for _, model := range models {
		var walls []float64
		for k := range b.repeats {
			// A new package each time, or the file would be found up to date and not written.
			output := filepath.Join(b.dir, fmt.Sprintf("%s-%d", filepath.Base(model), k), "solver.go")
			if err := os.MkdirAll(filepath.Dir(output), 0o755); err != nil {
				return err
			}
			_, wall, err := timed(exec.Command(b.sqgc, model, "--package", "example", "-o", output))
			if err != nil {
				return err
			}
			walls = append(walls, wall)
		}
		generations = append(generations, median(walls))
	}
	overhead, err := b.cachedRun()
	if err != nil {
		return err
	}
	b.publish("compiler", fmt.Sprintf("Generating an example's solver takes %s to %s. A cached `sqgc run inventory.sqg` takes %s beyond its solve.",
		duration(slices.Min(generations)), duration(slices.Max(generations)), duration(overhead)))
	return nil
}

// cachedRun returns the seconds that sqgc run takes beyond the solve, once a first run has filled the cache.
func (b *bench) cachedRun() (float64, error) {
	var overheads []float64
	for range 1 + b.seeds {
		command := exec.Command(b.sqgc, "run", filepath.Join(b.root, "examples", "inventory", "inventory.sqg"), "--json")
		command.Env = append(os.Environ(), "SQGC_CACHE="+filepath.Join(b.dir, "cache"))
		output, wall, err := timed(command)
		if err != nil {
			return 0, err
		}
		var r known.Result
		if err := json.Unmarshal(output, &r); err != nil {
			return 0, err
		}
		overheads = append(overheads, wall-r.Seconds)
	}
	return median(overheads[1:]), nil
}
