package driver

import (
	"os"
	"strings"
	"testing"
	"time"
)

func TestPrune(t *testing.T) {
	key := func(digit string) string { return strings.Repeat(digit, 32) }
	const year = 365 * 24 * time.Hour
	for name, c := range map[string]struct {
		maxBytes int64
		entry    string
		age      time.Duration
		kept     bool
	}{
		"recent solver":         {100, "solver-" + key("a"), 48 * time.Hour, true},
		"old solver":            {100, "solver-" + key("a") + ".exe", year, false},
		"old runtime":           {100, "runtime-" + key("b"), year, false},
		"over the size":         {15, "solver-" + key("a"), time.Hour, false},
		"over the size, in use": {15, "solver-" + key("a"), time.Minute, true},
		"build under way":       {15, "work-123", time.Hour, true},
		"killed build":          {100, "work-123", 48 * time.Hour, false},
		"the user's file":       {15, "solver-notes.txt", year, true},
	} {
		t.Run(name, func(t *testing.T) {
			store, now, newest := cache(t.TempDir()), time.Now(), "solver-"+key("0")
			mustWrite(t, file{path: store.path(newest), content: make([]byte, 10)}, file{path: store.path(c.entry), content: make([]byte, 10)})
			if err := os.Chtimes(store.path(c.entry), now.Add(-c.age), now.Add(-c.age)); err != nil {
				t.Fatal(err)
			}
			store.prune(now, c.maxBytes)
			if store.use(c.entry) != c.kept || !store.use(newest) {
				t.Errorf("kept %v, want %v; the newest kept %v", store.use(c.entry), c.kept, store.use(newest))
			}
		})
	}
}

func TestContentKeyPartsFiles(t *testing.T) {
	one := contentKey(file{path: "a", content: []byte("xy")}, file{path: "b"})
	other := contentKey(file{path: "a", content: []byte("x")}, file{path: "b", content: []byte("y")})
	if one == other {
		t.Error("text moved from one file to another leaves the key as it was")
	}
}
