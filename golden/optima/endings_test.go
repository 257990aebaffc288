package optima_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func endingFiles() []string {
	paths, _ := filepath.Glob("testdata/*.sqg") // the pattern is valid
	return paths
}

// TestBadEndings runs each model in testdata, whose first line gives its status and then parts of its message.
func TestBadEndings(t *testing.T) {
	for _, path := range endingFiles() {
		t.Run(modelName(path), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			first, _, _ := strings.Cut(strings.TrimPrefix(string(text), "# "), "\n")
			want := strings.Split(first, " | ")
			r, err := program.Run(t.Context(), modelName(path), "--samples", "5000000")
			if err != nil {
				t.Fatal(err)
			}
			if r.Status != want[0] {
				t.Errorf("the status is %s (%s), not %s", r.Status, r.Message, want[0])
			}
			for _, part := range want[1:] {
				if !strings.Contains(r.Message, part) {
					t.Errorf("the message %q lacks %q", r.Message, part)
				}
			}
			if want[0] != "limit" && r.Samples > 2_000_000 {
				t.Errorf("it took %d samples to say so", r.Samples)
			}
		})
	}
}
