package driver

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func mustWrite(t *testing.T, files ...file) {
	t.Helper()
	if err := writeFiles(files...); err != nil {
		t.Fatal(err)
	}
}

func TestFailedWriteChangesNoFile(t *testing.T) {
	dir := t.TempDir()
	old := file{path: filepath.Join(dir, "first"), content: []byte("old")}
	mustWrite(t, old)
	err := writeFiles(file{path: old.path, content: []byte("new")}, file{path: filepath.Join(old.path, "below a file")})
	entries, _ := os.ReadDir(dir)
	if err == nil || !old.current() || len(entries) != 1 {
		t.Errorf("error %v, old content kept %v, files %v", err, old.current(), entries)
	}
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links and permissions")
	}
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := os.WriteFile(target, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink("target", link); err != nil {
		t.Fatal(err)
	}
	mustWrite(t, file{path: link, content: []byte("new")})
	info, err := os.Stat(target)
	if err != nil || info.Mode().Perm() != 0o600 || !(file{path: target, content: []byte("new")}).current() {
		t.Errorf("the link's target is %v, %v", info, err)
	}
	if err := guardOutput(link, target); err == nil {
		t.Error("an output that links to an input was allowed")
	}
}

func TestCheckIgnoresLineEnds(t *testing.T) {
	path := filepath.Join(t.TempDir(), "solver.go")
	mustWrite(t, file{path: path, content: []byte("a\r\nb\r\n")})
	if err := checkCurrent([]file{{path: path, content: []byte("a\nb\n")}}, "m.sqg"); err != nil {
		t.Error(err)
	}
}
