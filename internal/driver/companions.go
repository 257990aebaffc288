package driver

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/sqgc/sqgc/codegen"
)

// companionPaths names the Go file and the assembly that go with a solver on amd64.
func companionPaths(solver string) (calls, assembly string) {
	stem := strings.TrimSuffix(solver, filepath.Ext(solver))
	return stem + "_amd64.go", stem + "_amd64.s"
}

// solverFiles returns a solver at a path, and the companions that it has.
func solverFiles(path string, code codegen.Files) []file {
	files := []file{{path: path, content: code.Solver}}
	if code.Assembly != nil {
		calls, assembly := companionPaths(path)
		files = append(files, file{path: calls, content: code.Calls}, file{path: assembly, content: code.Assembly})
	}
	return files
}

// staleCompanions lists the companions on disk that the code has no use for. It fails if it would replace a file that is none.
func staleCompanions(solver string, code codegen.Files) (stale []string, err error) {
	calls, assembly := companionPaths(solver)
	for _, path := range []string{calls, assembly} {
		old, err := os.ReadFile(path)
		switch ours := bytes.HasPrefix(old, []byte(codegen.CompanionHeader)); {
		case err != nil: // nothing to lose; writeFiles reports what cannot be written
		case ours && code.Assembly == nil:
			stale = append(stale, path)
		case !ours && code.Assembly != nil:
			return nil, fmt.Errorf("will not overwrite %s: it is no companion that sqgc wrote; remove it or give -o another name", path)
		}
	}
	return stale, nil
}
