// Command papers reruns the examples of the papers behind the classical methods, with solvers that sqgc builds,
// and prints the published figures beside ours. Run it from anywhere in the checkout:
//
//	go run ./bench/papers
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
)

// example is one part of the comparison.
type example struct {
	title string
	run   func(*workshop) ([]figure, error)
}

// figure is one line of it.
type figure struct {
	name, reference, ours string
}

func main() {
	seeds := flag.Int("seeds", 200, "runs of each random experiment")
	flag.Parse()
	if *seeds < 1 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	err := compare(os.Stdout, *seeds,
		example{"Uryasev (1986), example 1: inventory\tpublished", inventory},
		example{"Uryasev (1986), example 2: location\tpublished", location},
		example{"Pflug (1983): stationary moments, a = 0.5\tpublished", moments},
		example{"Ruszczynski (1983), which has no example: HS71\texact", hs71},
		example{"Chepurnoj (1987), which has none: inventory\texact", monotone},
	)
	if err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

func compare(out io.Writer, seeds int, examples ...example) error {
	dir, err := os.MkdirTemp("", "papers")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	w, err := newWorkshop(dir, seeds)
	if err != nil {
		return err
	}
	for _, e := range examples {
		figures, err := e.run(w)
		if err != nil {
			return err
		}
		text := e.title + "\tours\n"
		for _, f := range figures {
			text += fmt.Sprintf("  %s\t%s\t%s\n", f.name, f.reference, f.ours)
		}
		table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
		if _, err := fmt.Fprintln(table, text); err != nil {
			return err
		}
		if err := table.Flush(); err != nil {
			return err
		}
	}
	return nil
}
