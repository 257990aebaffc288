package cli

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"
)

// interruptible makes the first Ctrl-C or SIGTERM end the context. A second one, or a hang-up, ends the process once
// it has cleared up.
func interruptible(ctx context.Context, clearUp func()) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	signals, done := make(chan os.Signal, 2), make(chan struct{})
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		for first := true; ; first = false {
			select {
			case <-done:
				return
			case got := <-signals:
				if first && slices.Contains([]os.Signal{os.Interrupt, syscall.SIGTERM}, got) {
					cancel()
					continue
				}
				clearUp()
				signal.Stop(signals)
				die(got)
			}
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(done)
		cancel()
	}
}

// die ends the process by a signal where the system can, so that a shell knows to stop its script.
func die(by os.Signal) {
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(by) == nil {
		time.Sleep(100 * time.Millisecond)
	}
	number, _ := by.(syscall.Signal)
	os.Exit(128 + int(number))
}
