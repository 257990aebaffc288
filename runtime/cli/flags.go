package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/report"
	"github.com/sqgc/sqgc/runtime/solve"
)

type options struct {
	files, columns, assignments []string
	format                      data.Format
	settings                    solve.Settings
	start, evaluate             string
	json, version, baseline     bool
	out, trace, report          string
	batch, resume               string
	shard, shards               int
	// given has the flags that bear on the result, as they were typed.
	given []report.Input
}

// An option is one flag. One with no placeholder takes no value.
type option struct {
	name, placeholder, help string
	set                     func(value string) error
}

func (o *options) flags() []option {
	return []option{
		{"data", "FILE", "JSON, or a table (CSV, TSV, xlsx); param=FILE reads a matrix; - is standard input; later files win", func(v string) error {
			o.files = append(o.files, v)
			return nil
		}},
		{"set", "name=value", "one param, or with name[label]=value one element; wins over files", pairs(&o.assignments, "name=value")},
		{"column", "name=HEADING", "the column with this heading holds that param or set", pairs(&o.columns, "name=HEADING")},
		{"missing", "error|drop", "what to do with rows that lack a value", text(&o.format.Missing)},
		{"repeats", "error|sum|mean", "what to do with rows that repeat their labels", text(&o.format.Repeats)},
		{"margins", "drop|keep", "what to do with rows and columns named like totals (default: their values decide)", text(&o.format.Margins)},
		{"dates", "dmy|mdy", "settles 03/04/2031 where no date in the file does", text(&o.format.Dates)},
		{"header", "none", "a first row of numbers holds values, in the tables of param=FILE", func(v string) error {
			if o.format.NoHeader = true; v != "none" {
				return errors.New("none")
			}
			return nil
		}},
		{"decimal", "point|comma", "the decimal mark of tables that leave it open", func(v string) error {
			if o.format.Decimal = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}[v]; o.format.Decimal == 0 {
				return errors.New("point or comma")
			}
			return nil
		}},
		{"encoding", "NAME", "the code page of files that are not Unicode (default windows-1252)", text(&o.format.Encoding)},
		{"tol", "1e-4", "stop when the gap is at most this share of the objective; 0 runs to a limit", o.setTolerance},
		{"samples", "N", "limit on the scenarios that the search evaluates", count(&o.settings.Samples, 1)},
		{"iterations", "N", "limit on the search's iterations", count(&o.settings.Iterations, 1)},
		{"time-limit", "30s", "limit on the search's time", o.setTimeLimit},
		{"seed", "1", "picks the scenarios; the same seed gives the same result", func(v string) (err error) {
			if o.settings.Seed, err = strconv.ParseUint(v, 10, 64); err != nil {
				return errors.New("a whole number from 0")
			}
			return nil
		}},
		{"threads", "N", "the most threads to use (default: all cores)", count(&o.settings.Threads, 0)},
		{"memory", "64MB", "the most memory for keeping scenarios, which saves time (default 33MB; 273MB with recourse)", o.setMemory},
		{"start", "FILE", "begin from an earlier result or plan", text(&o.start)},
		{"evaluate", "FILE", "estimate a given plan without solving", text(&o.evaluate)},
		{"baseline", "", "also plan with every draw at its mean, and show what that plan loses", toggle(&o.baseline)},
		{"json", "", "print the result as JSON", toggle(&o.json)},
		{"out", "plan.csv", "write the decisions as .csv, .tsv, .xlsx or .json; - prints their CSV and nothing else", text(&o.out)},
		{"trace", "steps.csv", "write the progress of each iteration", text(&o.trace)},
		{"report", "report.html", "write one self-contained page with charts", text(&o.report)},
		{"batch", "FILE", "solve each JSON line of a file (- is standard input), and print a line for each", text(&o.batch)},
		{"shard", "k/n", "solve only part k of n of the batch", o.setShard},
		{"resume", "FILE", "keep the batch's results in this file, and go on after those that it has", text(&o.resume)},
		{"version", "", "print what built this solver", toggle(&o.version)},
	}
}

func text[Word ~string](field *Word) func(string) error {
	return func(v string) error {
		*field = Word(v)
		return nil
	}
}

func toggle(field *bool) func(string) error {
	return func(v string) (err error) {
		if *field, err = strconv.ParseBool(v); err != nil {
			return errors.New("no value")
		}
		return nil
	}
}

func pairs(field *[]string, form string) func(string) error {
	return func(v string) error {
		if *field = append(*field, v); strings.Index(v, "=") < 1 {
			return errors.New(form)
		}
		return nil
	}
}

func count(field *int, least int) func(string) error {
	return func(v string) error {
		n, err := strconv.ParseFloat(v, 64)
		if err != nil || n != math.Trunc(n) || n < float64(least) || n > 1<<62 {
			return fmt.Errorf("a whole number from %d", least)
		}
		if *field = math.MaxInt; n < math.MaxInt { // an int may have 32 bits
			*field = int(n)
		}
		return nil
	}
}

func (o *options) setTolerance(v string) error {
	share, err := strconv.ParseFloat(v, 64)
	if err != nil || !(share >= 0 && share < 1) {
		return errors.New("a share from 0 to below 1, such as 1e-4")
	}
	if o.settings.Tolerance = share; share == 0 {
		o.settings.Tolerance = solve.NoTolerance
	}
	return nil
}

func (o *options) setTimeLimit(v string) (err error) {
	if _, err := strconv.ParseFloat(v, 64); err == nil {
		v += "s"
	}
	if o.settings.TimeLimit, err = time.ParseDuration(v); err != nil || o.settings.TimeLimit <= 0 {
		return errors.New("a time such as 500ms, 30s or 5m")
	}
	return nil
}

func (o *options) setMemory(v string) error {
	unit := strings.TrimLeft(v, "0123456789.")
	amount, err := strconv.ParseFloat(strings.TrimSuffix(v, unit), 64)
	power := slices.IndexFunc([]string{"K", "M", "G", "T"}, func(prefix string) bool {
		return slices.Contains([]string{prefix, prefix + "B", prefix + "IB"}, strings.ToUpper(strings.TrimSpace(unit)))
	})
	if err != nil || power < 0 {
		return errors.New("a size with its unit, such as 500KB, 64MB or 2GB")
	}
	o.settings.Memory = math.MaxInt
	if bytes := math.Ldexp(amount, 10*(power+1)); bytes < math.MaxInt {
		o.settings.Memory = max(int(bytes), 1) // zero would ask for the default
	}
	return nil
}

func (o *options) setShard(v string) error {
	k, n, _ := strings.Cut(v, "/")
	if count(&o.shard, 0)(k) != nil || count(&o.shards, 1)(n) != nil || o.shard > o.shards {
		return errors.New("k/n, with k from 1 to n or from 0 to n-1")
	}
	return nil
}

// parse reads the arguments. It returns flag.ErrHelp if they ask for help.
func (o *options) parse(args []string) error {
	o.settings.Seed = 1
	flags := o.flags()
	for ; len(args) > 0; args = args[1:] {
		name, value, joined := strings.Cut(args[0], "=")
		if !strings.HasPrefix(name, "-") {
			return fmt.Errorf("unexpected argument %q; a data file goes after --data, and a value after --set", args[0])
		}
		if name = strings.TrimLeft(name, "-"); name == "help" || name == "h" {
			return flag.ErrHelp
		}
		i := slices.IndexFunc(flags, func(f option) bool { return f.name == name })
		switch {
		case i < 0:
			return unknownFlag(name, flags)
		case joined:
		case flags[i].placeholder == "":
			value = "true"
		case len(args) > 1 && !strings.HasPrefix(args[1], "--"):
			value, args = args[1], args[1:]
		}
		if value == "" {
			return fmt.Errorf("--%s needs a value, as in --%[1]s %s", name, flags[i].placeholder)
		}
		if err := flags[i].set(value); err != nil {
			return fmt.Errorf("--%s takes %w, not %q", name, err, value)
		}
		if !slices.Contains([]string{"json", "out", "trace", "report", "threads", "baseline"}, name) {
			o.given = append(o.given, report.Input{Flag: name, Value: value})
		}
	}
	return o.check()
}

func unknownFlag(name string, flags []option) error {
	for _, f := range flags {
		if levenshtein.ComputeDistance(name, f.name) <= len(f.name)/3 || len(name) > 2 && (strings.HasPrefix(name, f.name) || strings.HasPrefix(f.name, name)) {
			return fmt.Errorf("unknown flag --%s; did you mean --%s?", name, f.name)
		}
	}
	return fmt.Errorf("unknown flag --%s", name)
}

func (o *options) check() error {
	readers, writers := 0, 0
	for _, file := range append([]string{o.batch}, o.files...) {
		if _, piped := pipedParam(file); piped {
			readers++
		}
	}
	for _, printed := range []bool{o.json, o.out == standardStream, o.trace == standardStream, o.report == standardStream} {
		if printed {
			writers++
		}
	}
	switch {
	case o.start != "" && o.evaluate != "":
		return errors.New("--start and --evaluate exclude each other")
	case o.shards > 0 && o.batch == "":
		return errors.New("--shard needs --batch")
	case o.resume != "" && (o.batch == "" || o.resume == standardStream):
		return errors.New("--resume needs --batch, and the name of a file")
	case o.batch != "" && o.out+o.trace+o.report != "":
		return errors.New("--out, --trace and --report describe one solve, so they do not go with --batch")
	case readers > 1:
		return errors.New("standard input can be read only once, by --data or by --batch")
	case writers > 1:
		return errors.New("only one of --json, --out, --trace and --report can go to standard output")
	}
	return cmp.Or(o.checkOverwrites(), o.format.Check())
}
