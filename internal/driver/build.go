package driver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sqgc/sqgc/codegen"
)

// scaffoldModule is the module that a solver is built as.
const scaffoldModule = "solver"

// Program is a model to be built into a command.
type Program struct {
	Model   string   // the model's file
	Method  string   // replaces the model's method, unless empty
	Externs []string // Go files that define the model's externs
	Version string   // of sqgc, for the solver's --version
	// Progress, unless nil, is told when a build is going to take long.
	Progress io.Writer
}

func programOptions() codegen.Options { return codegen.Options{Package: "main", Main: true} }

// Build writes the program's binary to output, or without one to the model file's name in the current folder.
func Build(ctx context.Context, p Program, output string, messages io.Writer) error {
	if ext := strings.ToLower(filepath.Ext(output)); ext == ".go" || ext == ".sqg" {
		return UsageError(fmt.Sprintf("-o %s would be a binary; for Go source use: sqgc %s -o FILE.go", output, p.Model))
	}
	if output == "-" {
		return UsageError("a binary does not go to standard output; give -o a file name")
	}
	cached, err := p.binary(ctx, false, messages)
	if err != nil {
		return err
	}
	if output == "" {
		output = strings.TrimSuffix(filepath.Base(p.Model), filepath.Ext(p.Model)) + filepath.Ext(cached)
	}
	if err := guardOutput(output, append([]string{p.Model}, p.Externs...)...); err != nil {
		return err
	}
	content, err := os.ReadFile(cached)
	if err != nil {
		return fileError("read", cached, err)
	}
	return writeFiles(file{path: output, content: content, executable: true})
}

// Run builds the program for this machine and runs it with this process's streams and signals. It returns the solver's
// exit code, or does not return where the system lets the solver take this process's place.
func Run(ctx context.Context, p Program, args []string, messages io.Writer) (int, error) {
	cached, err := p.binary(ctx, true, messages)
	if err != nil {
		return 0, err
	}
	if ctx.Err() != nil {
		return 0, errInterrupted
	}
	// The solver refuses to write over these.
	if err := os.Setenv("SQGC_SOURCES", strings.Join(append([]string{p.Model}, p.Externs...), "\n")); err != nil {
		return 0, err
	}
	code, err := handOver(cached, args)
	if err != nil {
		return 0, fmt.Errorf("%w; if programs cannot run from that folder, set SQGC_CACHE to another", fileError("run", cached, err))
	}
	return code, nil
}

// binary returns the program's place in the cache, and builds it if it is not there.
func (p Program) binary(ctx context.Context, native bool, messages io.Writer) (string, error) {
	c, err := load(p.Model, p.Method, messages)
	if err != nil {
		return "", err
	}
	sources, err := externSources(c, p.Externs, messages)
	if err != nil {
		return "", err
	}
	code, err := c.Files(programOptions(), true)
	if err != nil {
		return "", err
	}
	tool, err := findToolchain(ctx, native)
	if err != nil {
		return "", err
	}
	store, err := openCache()
	if err != nil {
		return "", err
	}
	source, err := carriedSource()
	if err != nil {
		return "", err
	}
	runtimeFiles := source.asModule()
	runtimeEntry := "runtime-" + contentKey(runtimeFiles...)
	goMod, err := scaffoldGoMod(source, "../"+runtimeEntry)
	if err != nil {
		return "", err
	}
	sources = append(append(sources, solverFiles("solver.go", code)...), file{path: "go.mod", content: goMod},
		file{path: "go.sum", content: source.goSum}, file{path: "toolchain.json", content: tool.identity},
		file{path: "version.txt", content: []byte(p.Version)})
	entry := "solver-" + contentKey(sources...) + tool.exeSuffix()
	if store.use(entry) {
		return store.path(entry), nil
	}

	if !store.use(runtimeEntry) && p.Progress != nil {
		tell(p.Progress, "sqgc: building the runtime; this happens once and can take a minute\n")
	}
	// Every build goes over the runtime's files, which also mends an entry that a killed run or a cleaner left partial.
	if err := writeFiles(under(store.path(runtimeEntry), runtimeFiles)...); err != nil {
		return "", err
	}
	if err := buildEntry(ctx, tool, store, sources, entry, p.Version); err != nil {
		if failure, ok := errors.AsType[*goError](err); ok {
			if unfetched := failure.unfetched(); unfetched != nil {
				return "", unfetched
			}
			failure.said = inUsersTerms(failure.said, p.Externs)
		}
		return "", err
	}
	store.prune(time.Now(), maxCacheBytes)
	return store.path(entry), nil
}

// scaffoldGoMod pins what sqgc itself pins, and finds the sqgc module in a folder.
func scaffoldGoMod(source *carried, dir string) ([]byte, error) {
	mod, err := source.pinned(scaffoldModule)
	if err != nil {
		return nil, err
	}
	err = errors.Join(mod.AddRequire(modulePath, "v0.0.0"), mod.AddReplace(modulePath, "", dir, ""))
	return formatGoMod(mod), err
}

func buildEntry(ctx context.Context, tool *toolchain, store cache, sources []file, entry, version string) error {
	work, err := os.MkdirTemp(string(store), "work-")
	if err != nil {
		return fileError("write in", string(store), err)
	}
	defer func() { _ = os.RemoveAll(work) }()
	if err := writeFiles(under(work, sources)...); err != nil {
		return err
	}
	built := filepath.Join(work, entry)
	if err := tool.build(ctx, work, built, version); err != nil {
		return err
	}
	// Windows refuses the rename where another run has just built and started the same solver.
	if err := os.Rename(built, store.path(entry)); err != nil && !store.use(entry) {
		return fileError("write", store.path(entry), err)
	}
	return nil
}
