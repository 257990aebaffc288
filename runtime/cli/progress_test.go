package cli

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sqgc/sqgc/runtime/solve"
)

func TestProgressCleansUp(t *testing.T) {
	var screen strings.Builder
	if startProgress(&screen) != nil {
		t.Error("progress is shown on what is not a terminal")
	}
	at := solve.Progress{Iteration: 7, Samples: 128, Objective: 1.5, Gap: math.NaN()}
	p := &progress{out: &screen, columns: 80, began: time.Now(), timer: time.NewTimer(time.Hour)}
	p.observe(at)
	if p.clear(); screen.Len() > 0 {
		t.Errorf("a short run shows %q", &screen)
	}
	p.draw()
	p.stop()
	p.draw()
	lines := strings.Split(screen.String(), "\r")
	if len(lines) != 4 || !strings.HasSuffix(lines[1], "iteration 7  samples 128  objective 1.5") || lines[2] != strings.Repeat(" ", len(lines[1])) {
		t.Errorf("%q", lines)
	}
}
