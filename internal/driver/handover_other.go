//go:build !unix

package driver

import (
	"errors"
	"os"
	"os/exec"
	"os/signal"
)

// handOver runs the solver as a child. The console sends Ctrl-C to both, and only the solver is to act on it.
func handOver(binary string, args []string) (int, error) {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	cmd := exec.Command(binary, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	err := cmd.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode(), nil
	}
	return 0, err
}
