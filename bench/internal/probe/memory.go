package probe

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/sqgc/sqgc/runtime/cli"
	"github.com/sqgc/sqgc/runtime/solve"
)

// weigh counts resident memory beside the heap's, since a solver also maps memory of its own.
func weigh[P any, S cli.Solver[P]](p P, newSolver func(P, solve.Settings) (S, error), job Job) (heap, resident float64, err error) {
	debug.FreeOSMemory() // or the solver would reuse what reading the data left
	start, _ := statusBytes("RssAnon")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	s, err := newSolver(p, solve.Settings{Seed: uint64(job.Seed), Threads: job.Threads})
	if err != nil {
		return 0, 0, err
	}
	defer s.Close()
	runtime.ReadMemStats(&after)
	err = s.Engine().Solve(context.Background())
	end, _ := statusBytes("RssAnon")
	return float64(after.TotalAlloc - before.TotalAlloc), end - start, err
}

// peakBytes is the most resident memory on Linux, and elsewhere what Go took from the system. The parent cannot use
// rusage for this, since there a child inherits its parent's peak.
func peakBytes() float64 {
	if peak, ok := statusBytes("VmHWM"); ok {
		return peak
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.Sys)
}

// statusBytes reads one of the sizes that Linux gives for this process.
func statusBytes(name string) (bytes float64, ok bool) {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), name+":")
	var kibibytes float64
	_, err := fmt.Sscan(rest, &kibibytes)
	return 1024 * kibibytes, err == nil
}
