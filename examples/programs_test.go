package examples_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/driver"
)

// TestPrograms runs the examples that use a built solver. Slurm and Kubernetes are stood in for by what they give a
// task; scripts/check-slurm runs the real Slurm.
func TestPrograms(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the examples are for a POSIX shell")
	}
	t.Setenv("SQGC_CACHE", t.TempDir())
	solver := filepath.Join(t.TempDir(), "inventory")
	if err := driver.Build(t.Context(), driver.Program{Model: "inventory/inventory.sqg"}, solver, os.Stderr); err != nil {
		t.Fatal(err)
	}
	t.Run("python", func(t *testing.T) {
		if _, err := exec.LookPath("python3"); err != nil {
			t.Skip("needs python3")
		}
		// The optimal costs are 98.1 and 95.0.
		const want = "{'room': 200}: converged, cost 98\n{'rooms': 210}: line 2: the model has nothing named \"rooms\" to give a value; did you mean \"room\"?\n" +
			"{'room': 220}: converged, cost 95\n"
		if said, err := exec.CommandContext(t.Context(), "python3", "python/solver.py", solver).CombinedOutput(); err != nil || string(said) != want {
			t.Errorf("%v\n%s", err, said)
		}
	})
	t.Run("slurm", func(t *testing.T) {
		script, _ := filepath.Abs("slurm/stores.sbatch")
		checkTasks(t, func(index string) *exec.Cmd {
			task := exec.CommandContext(t.Context(), "sh", script, solver, "stores.jsonl")
			task.Env = []string{"SLURM_ARRAY_TASK_ID=" + index, "SLURM_ARRAY_TASK_COUNT=8", "SLURM_CPUS_PER_TASK=1"}
			return task
		})
	})
	t.Run("kubernetes", func(t *testing.T) {
		job, err := os.ReadFile("kubernetes/job.yaml")
		found := regexp.MustCompile(`(?s)completions: 8\r?\n.* args: (\[.*?\])`).FindSubmatch(job)
		if found == nil {
			t.Fatalf("the job has no 8 completions, or no args (%v)", err)
		}
		checkTasks(t, func(index string) *exec.Cmd {
			var args []string
			if err := json.Unmarshal([]byte(strings.ReplaceAll(string(found[1]), "$(INDEX)", index)), &args); err != nil {
				t.Fatal(err)
			}
			return exec.CommandContext(t.Context(), solver, args...)
		})
	})
}

// checkTasks runs eight tasks, one of them twice. Together they must solve each line once.
func checkTasks(t *testing.T, task func(index string) *exec.Cmd) {
	dir := t.TempDir()
	var batch strings.Builder
	var want, got []int
	for id := range 20 {
		fmt.Fprintf(&batch, "{\"id\": %d, \"room\": %d}\n", id, 180+id)
		want = append(want, id)
	}
	if err := os.WriteFile(filepath.Join(dir, "stores.jsonl"), []byte(batch.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, index := range strings.Split("012345673", "") {
		cmd := task(index)
		cmd.Dir = dir
		if said, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("task %s: %v\n%s", index, err, said)
		}
	}
	parts, _ := filepath.Glob(filepath.Join(dir, "part-*.jsonl"))
	for _, part := range parts {
		results, _ := os.ReadFile(part)
		for line := range strings.Lines(string(results)) {
			var result struct{ ID int }
			if err := json.Unmarshal([]byte(line), &result); err != nil {
				t.Fatal(err)
			}
			got = append(got, result.ID)
		}
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("solved %v", got)
	}
}
