package cli

import (
	"math"
	"testing"
)

func TestMemoryFlagReadsSizes(t *testing.T) {
	for size, want := range map[string]int{"64MB": 64 << 20, "1.5g": 3 << 29, "500 KiB": 500 << 10, "0MB": 1, "99999999999TB": math.MaxInt} {
		var o options
		if err := o.parse([]string{"--memory", size}); err != nil || o.settings.Memory != want {
			t.Errorf("%s gives %d bytes, error %v", size, o.settings.Memory, err)
		}
	}
}
