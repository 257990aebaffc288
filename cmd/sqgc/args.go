package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
)

// normalize rewrites a command line into the one form that the flag parser knows: a command first, and a solver's own
// arguments after "--".
func normalize(args, commands []string) ([]string, error) {
	if len(args) == 0 {
		return nil, driver.UsageError("name a model or a command, as in: sqgc run model.sqg")
	}
	args = slices.Clone(args)
	for i := 0; i < len(args) && args[0] != "run" && args[i] != "--"; i++ {
		// The parser would keep the sign as a part of the name.
		if name, joined := strings.CutPrefix(args[i], "-o="); joined {
			args[i] = "--output=" + name
		}
	}
	switch first := args[0]; {
	case first == "run":
		return splitRun(args[1:]), nil
	case first == "help":
		return append(slices.Clone(args[1:]), "--help"), nil
	case first == "--version":
		return []string{"version"}, nil
	case first == "-h" || first == "--help" || slices.Contains(commands, first):
		return args, nil
	case !strings.HasPrefix(first, "-") && filepath.Base(first) == first && filepath.Ext(first) == "" && !isFile(first):
		if near := diag.Closest(first, commands); near != "" {
			return nil, driver.UsageError(fmt.Sprintf("there is no command or file %q; did you mean %s?", first, near))
		}
		return nil, driver.UsageError(fmt.Sprintf("there is no command or file %q", first))
	}
	return append([]string{"generate"}, args...), nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// splitRun parts the arguments of run, which may come in any order, into those for sqgc and those for the solver.
func splitRun(args []string) []string {
	own := []string{"run"}
	var model, solver []string
	for i := 0; i < len(args); i++ {
		arg := args[i]
		flag := strings.HasPrefix(arg, "-")
		switch name, _, joined := strings.Cut(arg, "="); {
		case arg == "--":
			solver = append(solver, args[i+1:]...)
			i = len(args)
		case name == "--method" || name == "--extern":
			own = append(own, arg)
			if !joined && i+1 < len(args) {
				i++
				own = append(own, args[i])
			}
		case !flag && filepath.Ext(arg) == ".go":
			own = append(own, "--extern="+arg)
		case !flag && model == nil && (len(solver) == 0 || filepath.Ext(arg) == ".sqg"):
			model = []string{arg}
		default:
			solver = append(solver, arg)
		}
	}
	switch {
	case model != nil:
		return slices.Concat(own[:1], model, own[1:], []string{"--"}, solver)
	case slices.Contains(solver, "--help") || slices.Contains(solver, "-h"):
		return []string{"run", "--help"}
	}
	return own
}
