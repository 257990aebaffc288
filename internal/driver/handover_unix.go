//go:build unix

package driver

import (
	"os"
	"syscall"
)

// handOver replaces this process with the solver, which so gets its streams and signals and gives its exit code.
func handOver(binary string, args []string) (int, error) {
	return 0, syscall.Exec(binary, append([]string{binary}, args...), os.Environ())
}
