package frozen

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The overlay stands for a later runtime that has given up the present contract.
func TestSolversDoNotCompileAgainstAnIncompatibleRuntime(t *testing.T) {
	contract, err := filepath.Abs("../../runtime/model/model.go")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	later, overlay := filepath.Join(dir, "model.go"), filepath.Join(dir, "overlay.json")
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {contract: later}})
	if err != nil {
		t.Fatal(err)
	}
	for path, text := range map[string]string{later: strings.ReplaceAll(read(t, contract), "Version1", "Version2"), overlay: string(replacements)} {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	// One solver is frozen, and the other is what the compiler writes today.
	said, err := exec.CommandContext(t.Context(), "go", "build", "-overlay", overlay, "./rich", "../../examples/inventory").CombinedOutput()
	if err == nil || strings.Count(string(said), "undefined: model.Version1") != 2 {
		t.Errorf("go build: %v\n%s", err, said)
	}
}
