package driver

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/codegen"
)

// companionPaths names the Go file and the assembly that go with a solver on amd64.
func companionPaths(solver string) []string {
	stem := strings.TrimSuffix(solver, ".go")
	return []string{stem + "_amd64.go", stem + "_amd64.s"}
}

// takesCompanions reports whether files named after a solver would be built just when it is.
func takesCompanions(solver string) bool {
	return filepath.Ext(solver) == ".go" && !strings.HasSuffix(solver, "_test.go")
}

// solverFiles returns a solver at a path, and the companions that it has.
func solverFiles(path string, code codegen.Files) []file {
	files := []file{{path: path, content: code.Solver}}
	if code.Assembly != nil {
		paths := companionPaths(path)
		files = append(files, file{path: paths[0], content: code.Sampler}, file{path: paths[1], content: code.Assembly})
	}
	return files
}

// oldCompanions lists the companions that sqgc has written beside a solver.
func oldCompanions(solver string) []string {
	return slices.DeleteFunc(companionPaths(solver), func(path string) bool {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || !takesCompanions(solver) {
			return true
		}
		old, err := os.ReadFile(path)
		return err != nil || !bytes.HasPrefix(old, []byte(codegen.CompanionHeader))
	})
}

// guardCompanions refuses to write companions over other files.
func guardCompanions(solver string) error {
	ours := oldCompanions(solver)
	for _, path := range companionPaths(solver) {
		if _, err := os.Lstat(path); err == nil && !slices.Contains(ours, path) {
			return fmt.Errorf("will not overwrite %s: it is no companion that sqgc wrote; remove it or give -o another name", path)
		}
	}
	return nil
}
