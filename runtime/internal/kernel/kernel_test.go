package kernel

import (
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	for _, c := range []struct {
		request string
		best    instructionSet
		sound   bool
		want    instructionSet
		message string
	}{
		{"", pureGo, true, pureGo, ""},
		{"", avx2, false, avx2, ""},
		{"", avx512, true, avx512, ""},
		{"", avx512, false, avx2, ""},
		{"go", avx512, true, pureGo, ""},
		{"avx2", avx512, true, avx2, ""},
		{"avx512", avx512, true, avx512, ""},
		{"avx512", avx512, false, avx2, "self-test"},
		{"avx512", avx2, true, avx2, "cannot run"},
		{"avx2", pureGo, true, pureGo, "cannot run"},
		{"neon", avx2, true, avx2, `"neon", but must be go, avx2 or avx512`},
		{"neon", avx512, false, avx2, "must be"},
	} {
		got, err := choose(c.request, c.best, func(instructionSet) bool { return c.sound })
		if got != c.want || (err == nil) != (c.message == "") || err != nil && !strings.Contains(err.Error(), c.message) {
			t.Errorf("%+v: got set %d and error %v", c, got, err)
		}
	}
}
