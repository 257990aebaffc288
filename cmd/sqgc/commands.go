package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/term"

	"github.com/sqgc/sqgc/internal/driver"
)

type commands struct {
	Generate generateCommand `cmd:"" help:"Write a model's solver as one Go file."`
	Run      runCommand      `cmd:"" help:"Build a model's solver and run it."`
	Build    buildCommand    `cmd:"" help:"Build a model's solver as a static binary, for GOOS and GOARCH if set."`
	Check    checkCommand    `cmd:"" help:"Report a model's errors and warnings, and what the compiler found in it."`
	Fmt      fmtCommand      `cmd:"" help:"Lay models out in the canonical way."`
	Import   importCommand   `cmd:"" help:"Write a two-stage SMPS problem as a model and its data."`
	Init     initCommand     `cmd:"" help:"Start a Go module with a model, its solver and a test."`
	Version  versionCommand  `cmd:"" help:"Print the version."`
}

type modelArgs struct {
	Model  string `arg:"" help:"The model's .sqg file."`
	Method string `placeholder:"METHOD" help:"Use this method in place of the model's, as in 'sqg(step = pflug)'."`
}

type generateCommand struct {
	modelArgs
	Output  string `short:"o" placeholder:"FILE" help:"The Go file to write. Default: standard output."`
	Package string `placeholder:"NAME" help:"Its package. Default: $GOPACKAGE, else that of the Go files beside it, else the model's name."`
	Prefix  string `placeholder:"NAME" help:"Add this to the declared names, so that several models can share a package."`
	Main    bool   `help:"Add a main function with the flags of a built solver."`
	Runtime string `placeholder:"DIR" help:"Copy the runtime into this folder of your module, and import it from there."`
	Lean    bool   `help:"With --runtime, copy only the packages that the solver and the rest of your module import."`
	Asm     bool   `help:"Also write FILE_amd64.go and FILE_amd64.s, whose fused loops make a sampled model faster."`
	Check   bool   `help:"Write nothing, and fail if the files on disk are stale."`
}

func (c *generateCommand) Run() error {
	return driver.Generate(driver.Generation{
		Model: c.Model, Method: c.Method, Output: c.Output, Package: c.Package, Prefix: c.Prefix,
		Main: c.Main, Runtime: c.Runtime, Lean: c.Lean, Asm: c.Asm, Check: c.Check,
	}, os.Stdout, os.Stderr)
}

type programArgs struct {
	modelArgs
	Extern []string `placeholder:"FILE.go" sep:"none" help:"A Go file that defines the model's externs. Repeatable."`
}

func (a programArgs) program() driver.Program {
	p := driver.Program{Model: a.Model, Method: a.Method, Externs: a.Extern, Version: describeVersion(debug.ReadBuildInfo())}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		p.Progress = os.Stderr
	}
	return p
}

type runCommand struct {
	programArgs
	Flags []string `arg:"" optional:"" help:"Flags for the solver; sqgc run model.sqg --help lists them."`
}

func (c *runCommand) Run() error {
	ctx, stop := interruptible()
	defer stop()
	code, err := driver.Run(ctx, c.program(), c.Flags, os.Stderr)
	if err == nil {
		os.Exit(code)
	}
	return err
}

type buildCommand struct {
	programArgs
	Files  []string `arg:"" optional:"" name:"file.go" help:"The same as --extern."`
	Output string   `short:"o" placeholder:"FILE" help:"The binary to write. Default: the model file's name, without .sqg."`
}

func (c *buildCommand) Run() error {
	p := c.program()
	p.Model = ""
	for _, name := range append([]string{c.Model}, c.Files...) {
		switch {
		case filepath.Ext(name) == ".go":
			p.Externs = append(p.Externs, name)
		case p.Model == "":
			p.Model = name
		default:
			return driver.UsageError(fmt.Sprintf("unexpected argument %s: build takes one model, and Go files for its externs", name))
		}
	}
	if p.Model == "" {
		return driver.UsageError("name the model's .sqg file")
	}
	ctx, stop := interruptible()
	defer stop()
	return driver.Build(ctx, p, c.Output, os.Stderr)
}

type checkCommand struct {
	modelArgs
	JSON bool `help:"Print diagnostics and findings as one JSON object, for editors."`
}

func (c *checkCommand) Run() error {
	if c.JSON {
		return driver.CheckJSON(c.Model, c.Method, os.Stdout)
	}
	return driver.Check(c.Model, c.Method, os.Stdout, os.Stderr)
}

type fmtCommand struct {
	Paths []string `arg:"" optional:"" name:"path" help:"Models, or folders to search for them. Default: standard input."`
	Write bool     `short:"w" help:"Rewrite the files instead of printing them."`
	List  bool     `short:"l" help:"Print only the names of the files whose layout differs."`
}

func (c *fmtCommand) Run() error {
	return driver.Format(driver.Formatting{Paths: c.Paths, Write: c.Write, List: c.List}, os.Stdin, os.Stdout, os.Stderr)
}

type importCommand struct {
	Core   string `arg:"" help:"The core file, such as NAME.cor."`
	Time   string `placeholder:"FILE" help:"The time file. Default: NAME.tim, beside the core."`
	Stoch  string `placeholder:"FILE" help:"The stoch file. Default: NAME.sto, beside the core."`
	Output string `short:"o" placeholder:"FILE" help:"The model to write; its data goes beside it, as .json. Default: NAME.sqg."`
	Relax  bool   `help:"Read whole columns of the second stage as continuous."`
	Force  bool   `help:"Replace the model and the data if they exist."`
}

func (c *importCommand) Run() error { return driver.Import(driver.Importing(*c), os.Stdout, os.Stderr) }

type initCommand struct {
	Dir    string `arg:"" help:"A new or empty folder."`
	Module string `placeholder:"PATH" help:"The module's path. Default: example.com/ and the folder's name."`
}

func (c *initCommand) Run() error { return driver.Init(c.Dir, c.Module, os.Stdout) }

// version is set by the linker in a release.
var version string

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Printf("sqgc %s (%s %s/%s)\n", describeVersion(debug.ReadBuildInfo()), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

// describeVersion names the release, or else the module's version, and the commit unless that has it.
func describeVersion(info *debug.BuildInfo, known bool) string {
	if !known {
		return cmp.Or(version, "devel")
	}
	name, commit, changed := version, "", ""
	if info.Main.Version != "(devel)" && info.Main.Replace == nil {
		name = cmp.Or(name, info.Main.Version)
	}
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			commit = setting.Value[:min(len(setting.Value), 12)]
		case setting.Key == "vcs.modified" && setting.Value == "true":
			changed = "+dirty"
		}
	}
	if name = cmp.Or(name, "devel"); strings.Contains(name, commit) {
		return name
	}
	return name + " " + commit + changed
}
