package driver

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
)

var errInterrupted = errors.New("interrupted")

// toolchain is the go command, set up so that only the user's choice of target, proxy and caches reaches it.
type toolchain struct {
	env []string
	// identity holds every setting that changes the binary built from given sources.
	identity []byte
	goos     string
}

// findToolchain asks go for its version and target. With native set, the target is this machine whatever GOOS says.
func findToolchain(ctx context.Context, native bool) (*toolchain, error) {
	// GOFLAGS is not empty, since an empty value would let the one from go env -w through.
	t := &toolchain{env: []string{"GOFLAGS=-mod=readonly", "GOWORK=off", "GO111MODULE=on", "CGO_ENABLED=0"}}
	if native {
		t.env = append(t.env, "GOOS="+runtime.GOOS, "GOARCH="+runtime.GOARCH)
	}
	probe := t.command(ctx, "", "env", "-json", "GOVERSION", "GOTOOLCHAIN", "GOOS", "GOARCH", "GOEXPERIMENT", "GOFIPS140",
		"GOAMD64", "GOARM64", "GOARM", "GO386", "GOMIPS", "GOMIPS64", "GOPPC64", "GORISCV64", "GOWASM")
	probe.Env = append(probe.Env, "GO111MODULE=off") // or a surrounding module could choose another toolchain
	var err error
	if t.identity, err = output(ctx, probe); err != nil {
		return nil, err
	}
	var settings struct{ GOOS string }
	if err := json.Unmarshal(t.identity, &settings); err != nil {
		return nil, fmt.Errorf("cannot read the answer of go env: %w", err)
	}
	t.goos = settings.GOOS
	return t, nil
}

func (t *toolchain) exeSuffix() string {
	if t.goos == "windows" {
		return ".exe"
	}
	return ""
}

// build compiles the main package in dir. With -trimpath the folder does not count, so Go's build cache serves all
// solvers and the same sources give the same bytes.
func (t *toolchain) build(ctx context.Context, dir, binary, version string) error {
	link := fmt.Sprintf("-ldflags=-s -w -X '%s/cli.compiler=%s'", runtimePath, version)
	_, err := output(ctx, t.command(ctx, dir, "build", "-trimpath", "-buildvcs=false", link, "-o", binary, "."))
	return err
}

func (t *toolchain) command(ctx context.Context, dir string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), t.env...)
	if runtime.GOOS != "windows" {
		cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // lets go remove its own files
	}
	return cmd
}

// goError is a failure of the go command, in its own words.
type goError struct{ verb, said string }

func (e *goError) Error() string { return "go " + e.verb + " failed:\n" + e.said }

// unfetched returns one message in the place of go's many, if it failed for want of the modules, and otherwise nil.
func (e *goError) unfetched() error {
	causes := regexp.MustCompile(`(?m)(module lookup disabled|Get "https?://|reading (?:https?|file)://|GOPROXY list).*$`)
	cause := causes.FindString(e.said)
	if cause == "" {
		return nil
	}
	return fmt.Errorf("the first build needs the Go modules that the runtime uses, and go could not fetch them: %s\n"+
		"help: set GOPROXY to a module proxy that this machine reaches, or copy a filled GOMODCACHE here; "+
		"or run sqgc build on another machine, whose solver needs neither Go nor a network", cause)
}

func output(ctx context.Context, cmd *exec.Cmd) ([]byte, error) {
	var said bytes.Buffer
	cmd.Stderr = &said
	out, err := cmd.Output()
	switch {
	case err == nil:
		return out, nil
	case ctx.Err() != nil:
		return nil, errInterrupted
	case errors.Is(err, exec.ErrNotFound):
		return nil, errors.New("building a solver needs Go, but there is no go command on the PATH; see https://go.dev/dl")
	case said.Len() == 0:
		return nil, fmt.Errorf("cannot run go: %w", err)
	}
	return nil, &goError{cmd.Args[1], strings.TrimSpace(said.String())}
}
