package frozen

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
)

const module = "github.com/sqgc/sqgc"

// lines reads a list, without its comments and blank lines.
func lines(t *testing.T, path string) (list []string) {
	t.Helper()
	for line := range strings.Lines(read(t, path)) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			list = append(list, line)
		}
	}
	return list
}

// exports compiles packages, and returns an importer of them and of all that they import.
func exports(t *testing.T, patterns ...string) types.Importer {
	t.Helper()
	var said strings.Builder
	list := exec.CommandContext(t.Context(), "go", append([]string{"list", "-deps", "-export", "-f", "{{.ImportPath}}\t{{.Export}}\t{{.Dir}}"}, patterns...)...)
	list.Stderr = &said
	out, err := list.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &said)
	}
	files := map[string]string{}
	for line := range strings.Lines(string(out)) {
		columns := strings.Split(strings.TrimSpace(line), "\t")
		files[columns[0]] = columns[1]
		// go test reuses a result until a folder that the test itself has read changes.
		if _, err := os.ReadDir(columns[2]); err != nil {
			t.Fatal(err)
		}
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
}

func compiled(t *testing.T, paths ...string) (packages []*types.Package) {
	t.Helper()
	from := exports(t, paths...)
	for _, path := range paths {
		pkg, err := from.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, pkg)
	}
	return packages
}
