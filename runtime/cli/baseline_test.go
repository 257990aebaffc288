package cli_test

import (
	"strings"
	"testing"
)

func TestASolverWithNoBaselineSaysHowToGetOne(t *testing.T) {
	inKiosk(t)
	exit, out, _ := runWith(t.Context(), "", "--data items.csv --baseline")
	if exit != 0 || !strings.Contains(out, "no plan on averages") || !strings.Contains(out, "generate it with --main") {
		t.Errorf("exit %d with\n%s", exit, out)
	}
}
