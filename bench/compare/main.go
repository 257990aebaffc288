// Compare measures sqgc beside its peers, and prints Markdown tables. Run it inside the module on an idle machine.
//
//	go run ./bench/compare [flags] [section ...]
//
// The peers need Debian's python3-scipy, coinor-clp and gcc. With -write it renews the figures in docs/performance.md,
// which gives their method, and in the README.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"
)

// tolerance is sqgc's default, and the true gap that every peer must reach.
const tolerance = 1e-4

type options struct {
	seeds, repeats         int
	small, verbose, renews bool
	python                 string
	limit                  time.Duration
	only, smps             []string
}

type section struct {
	name, title string
	measure     func(*bench) error
}

func sections() []section {
	return []section{
		{"models", "The examples, beside SciPy and HiGHS", (*bench).models},
		{"loops", "Value and gradient, beside fused C", (*bench).loops},
		{"throughput", "Fresh scenarios, beside plain Go", (*bench).throughput},
		{"recourse", "Larger two-stage problems, beside HiGHS and Clp", (*bench).recourse},
		{"warm", "Warm solves", (*bench).warm},
		{"threads", "Two threads", (*bench).threads},
		{"scale", "Growth with the number of products", (*bench).scale},
		{"csv", "Reading a CSV file", (*bench).csv},
		{"batch", "A batch of small instances", (*bench).batch},
		{"compiler", "The compiler", (*bench).compiler},
	}
}

func main() {
	log.SetFlags(0)
	var o options
	flag.IntVar(&o.seeds, "seeds", 21, "seeds behind the median of a short run")
	flag.IntVar(&o.repeats, "repeats", 3, "repeats behind the median of a long run")
	flag.BoolVar(&o.small, "small", false, "shrink the long runs a hundredfold, to check the benchmark itself")
	flag.StringVar(&o.python, "python", "/usr/bin/python3", "the peers' `interpreter`")
	flag.BoolVar(&o.verbose, "v", false, "show every recipe's time, not only the fastest")
	flag.BoolVar(&o.renews, "write", false, "renew the measured figures in docs/performance.md and README.md")
	flag.DurationVar(&o.limit, "limit", 5*time.Second, "time after which a peer gives up on a solve")
	flag.Func("only", "measure only these `models`, with commas between, in the sections models, loops, warm and threads", func(names string) error {
		o.only = strings.Split(names, ",")
		return nil
	})
	flag.Func("smps", "add the two-stage problem with this core `file` to the section recourse; repeatable", func(path string) error {
		o.smps = append(o.smps, path)
		return nil
	})
	flag.Usage = usage
	flag.Parse()
	chosen := sections()
	if flag.NArg() > 0 {
		chosen = nil
	}
	for _, name := range flag.Args() {
		k := slices.IndexFunc(sections(), func(s section) bool { return s.name == name })
		if k < 0 {
			log.Printf("%q is not a section; flags come before sections", name)
			usage()
			os.Exit(2)
		}
		chosen = append(chosen, sections()[k])
	}
	if o.seeds < 1 || o.repeats < 1 || o.limit <= 0 {
		log.Print("-seeds, -repeats and -limit must be positive")
		os.Exit(2)
	}
	if o.renews && (o.small || o.only != nil) {
		log.Print("-write takes neither -small nor -only, whose figures are not the manual's")
		os.Exit(2)
	}
	if err := run(o, chosen); err != nil {
		log.Fatal(err)
	}
}

func usage() {
	log.Print("usage: go run ./bench/compare [flags] [section ...]\n\nSections (all by default):")
	for _, s := range sections() {
		log.Printf("  %-11s %s", s.name, s.title)
	}
	log.Print("\nFlags:")
	flag.PrintDefaults()
}

// run goes on after a section fails, since the others may have been minutes in coming.
func run(o options, chosen []section) error {
	dir, err := os.MkdirTemp("", "sqgc-compare-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	b, err := newBench(o, dir)
	if err != nil {
		return err
	}
	defer b.close()
	b.publish("machine", fmt.Sprintf("Measured on %s, with %s kernels.", hardware(), b.kernels))
	var failed []string
	for _, s := range chosen {
		fmt.Printf("\n## %s\n", s.title)
		if err := s.measure(b); err != nil {
			log.Printf("%s: %v", s.name, err)
			failed = append(failed, s.name)
		}
	}
	if o.renews {
		if err := b.renewPages(); err != nil {
			return err
		}
	}
	if len(failed) > 0 {
		return fmt.Errorf("not measured: %s", strings.Join(failed, ", "))
	}
	return nil
}
