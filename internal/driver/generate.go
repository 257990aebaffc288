package driver

import (
	"bytes"
	"fmt"
	"go/build"
	"go/parser"
	"go/token"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sqgc/sqgc/codegen"
)

// Generation asks for a model's solver as Go source.
type Generation struct {
	Model   string // the model's file
	Method  string // replaces the model's method, unless empty
	Output  string // empty or "-" for standard output
	Package string
	Prefix  string
	Main    bool
	Runtime string // a folder of the user's module for a copy of the runtime, or empty
	Lean    bool   // copy only the packages that are imported
	Asm     bool   // add the companions with fused loops
	Check   bool   // write nothing, and fail if a file on disk is stale
}

// Generate writes the solver, and the copy of the runtime if one is asked for.
func Generate(g Generation, stdout, messages io.Writer) error {
	if g.Output == "-" {
		g.Output = ""
	}
	if err := g.validate(); err != nil {
		return err
	}
	c, err := load(g.Model, g.Method, messages)
	if err != nil {
		return err
	}
	options := codegen.Options{Package: g.packageName(c.Model.Name), Prefix: g.Prefix, Main: g.Main}
	neighbours := declaredBeside(g.Output, options.Package)
	for _, n := range neighbours {
		options.Declared = append(options.Declared, n.names...)
	}
	var home *userModule
	if g.Runtime != "" {
		if home, err = enclosingModule(g.Runtime); err != nil {
			return err
		}
		options.Runtime = home.importPath
	}
	// Companions that are there are kept current, since stale ones would break the build.
	companions := oldCompanions(g.Output)
	code, err := c.Files(options, g.Asm || len(companions) > 0)
	if err != nil {
		return err
	}
	copied := &runtimeCopy{}
	if home != nil {
		var wanted []string
		if g.Lean {
			wanted = append(importsOf(code.Solver), home.importsOutside(g.Runtime, g.Output)...)
		}
		if copied, err = planRuntimeCopy(g.Runtime, home, wanted); err != nil {
			return err
		}
	}
	if g.Output == "" {
		if err := copied.write(messages); err != nil {
			return err
		}
		_, err := stdout.Write(code.Solver)
		return err
	}
	solver := solverFiles(g.Output, code)
	var stale []string
	if code.Assembly == nil {
		stale = companions
	} else if err := guardCompanions(g.Output); err != nil {
		return err
	}
	if g.Check {
		if len(stale) > 0 {
			return fmt.Errorf("%s is stale: %s has no fused loops; run the same command without --check to remove it", stale[0], g.Model)
		}
		return checkCurrent(append(solver, copied.files...), g.Model)
	}
	if err := guardOutput(g.Output, g.Model); err != nil {
		return err
	}
	if err := g.checkClashes(code.Solver, c.Model.Name, neighbours, messages); err != nil {
		return err
	}
	if err := copied.write(messages, solver...); err != nil {
		return err
	}
	for _, path := range stale {
		if err := os.Remove(path); err != nil {
			return fileError("remove", path, err)
		}
		tell(messages, "note: removed %s, which the solver no longer uses\n", path)
	}
	if home == nil && !reachesRuntime(filepath.Dir(g.Output)) {
		tell(messages, "note: %s imports %s, which no Go module here provides; add --runtime DIR to copy it into your module, or start one with sqgc init\n",
			g.Output, runtimePath)
	}
	return nil
}

func (g Generation) validate() error {
	switch {
	case g.Check && g.Output == "":
		return UsageError("--check needs the file to compare with: add -o FILE")
	case g.Asm && !takesCompanions(g.Output):
		return UsageError("--asm writes two files beside the solver: add -o FILE.go, which may not be a test")
	case g.Lean && g.Runtime == "":
		return UsageError("--lean says what to copy of the runtime: add --runtime DIR")
	case g.Package != "" && (!token.IsIdentifier(g.Package) || g.Package == "_"):
		return UsageError(fmt.Sprintf("--package %q is not a Go package name", g.Package))
	case g.Prefix != "" && !token.IsIdentifier(g.Prefix):
		return UsageError(fmt.Sprintf("--prefix %q cannot start a Go name; use one such as Stock", g.Prefix))
	case g.Main && g.Package != "" && g.Package != "main":
		return UsageError(fmt.Sprintf("--main needs package main, but --package is %s", g.Package))
	}
	return nil
}

func (g Generation) packageName(model string) string {
	if g.Main {
		return "main"
	}
	if g.Package != "" {
		return g.Package
	}
	if name := os.Getenv("GOPACKAGE"); token.IsIdentifier(name) {
		return name
	}
	if g.Output != "" {
		if name := packageBeside(g.Output); name != "" {
			return name
		}
	}
	return importableName(model)
}

// importableName returns name, lengthened where Go would not let a package of that name be imported.
func importableName(name string) string {
	if !token.IsIdentifier(name) || name == "main" || name == "init" || name == "_" {
		return name + "model"
	}
	return name
}

// packageBeside returns the package of the other Go files in output's folder, or "" if there are none.
func packageBeside(output string) string {
	dir := filepath.Dir(output)
	entries, _ := os.ReadDir(dir) // a folder that is not there yet has no package
	fromTests := ""
	for _, entry := range entries {
		name := entry.Name()
		if name == filepath.Base(output) || filepath.Ext(name) != ".go" {
			continue
		}
		if built, err := build.Default.MatchFile(dir, name); err != nil || !built {
			continue
		}
		head, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.PackageClauseOnly)
		if err != nil {
			continue
		}
		if !strings.HasSuffix(name, "_test.go") {
			return head.Name.Name
		}
		fromTests = strings.TrimSuffix(head.Name.Name, "_test")
	}
	return fromTests
}

// checkCurrent names the first file that differs from what would be written. Line ends do not count, since git may
// change them.
func checkCurrent(files []file, model string) error {
	unix := func(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }
	for _, f := range files {
		old, err := os.ReadFile(f.path)
		switch {
		case os.IsNotExist(err):
			return fmt.Errorf("%s is missing; run the same command without --check to write it", f.path)
		case err != nil:
			return fileError("read", f.path, err)
		case !bytes.Equal(unix(old), unix(f.content)):
			return fmt.Errorf("%s is stale: it is not what %s gives; run the same command without --check to renew it", f.path, model)
		}
	}
	return nil
}
