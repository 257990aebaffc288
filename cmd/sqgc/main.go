// Sqgc compiles a stochastic optimisation model to a Go solver. See docs/commands.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/sqgc/sqgc/internal/driver"
)

const (
	exitFault = 1
	exitUsage = 2
)

func main() {
	err := dispatch(os.Args[1:])
	_, wrongUsage := errors.AsType[driver.UsageError](err)
	switch {
	case err == nil:
	case errors.Is(err, driver.ErrReported):
		os.Exit(exitFault)
	case wrongUsage:
		fmt.Fprintf(os.Stderr, "sqgc: %v\nhelp: sqgc --help lists the commands, and sqgc COMMAND --help their flags\n", err)
		os.Exit(exitUsage)
	default:
		fmt.Fprintf(os.Stderr, "sqgc: %v\n", err)
		os.Exit(exitFault)
	}
}

func dispatch(args []string) error {
	parser := kong.Must(&commands{}, kong.Name("sqgc"), kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Description("Compile a stochastic optimisation model to a fast Go solver.\n\n"+
			"sqgc model.sqg -o solver.go is short for sqgc generate model.sqg -o solver.go."))
	var names []string
	for _, command := range parser.Model.Children {
		names = append(names, command.Name)
	}
	args, err := normalize(args, names)
	if err != nil {
		return err
	}
	chosen, err := parser.Parse(args)
	if err != nil {
		return driver.UsageError(err.Error())
	}
	return chosen.Run()
}

// interruptible lets a build clear up after Ctrl-C.
func interruptible() (context.Context, context.CancelFunc) {
	return signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
}
