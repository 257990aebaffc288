package dsl

import (
	"runtime"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/diag"
)

// TestRefusalIsCheap caps the bytes allocated, which bounds the time too.
func TestRefusalIsCheap(t *testing.T) {
	const head, mostBytes = "model m var x ", 200 << 20
	for name, text := range map[string]string{
		"file":     head + strings.Repeat("x+", 5<<20),
		"tokens":   head + "minimize " + strings.Repeat("x+", 3<<20),
		"brackets": head + "minimize " + strings.Repeat("(", 90_000),
		"formulas": head + "minimize x" + strings.Repeat("+x", 50_000),
		"ifs":      head + "minimize " + strings.Repeat("if ", 90_000),
		"garbage":  strings.Repeat("$", 4<<20),
		"set":      head + "set s = 1e18 var y[s] minimize x",
		"values":   head + "set s = 1e5 var y[s, s] minimize x",
		"loops":    head + "set s = 1e7 var y[s, s, s, s] minimize sum(i in 1..1e9, j in 1..1e9, x)",
	} {
		src := diag.NewSource("m.sqg", []byte(text))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		model, diags := Check(src, "")
		runtime.ReadMemStats(&after)
		last := diags[len(diags)-1].Message
		if model != nil || !strings.Contains(last, "limit") && !strings.Contains(last, "stops here") {
			t.Errorf("%s: the last message is %q", name, last)
		}
		if used := after.TotalAlloc - before.TotalAlloc; used > mostBytes {
			t.Errorf("%s: %d MB were allocated", name, used>>20)
		}
	}
}
