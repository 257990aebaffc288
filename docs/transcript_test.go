package docs

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

// A reader follows a page, command by command.
type reader struct {
	*testing.T
	dir string
	env []string
}

// TestCommands runs every console block. The tutorial starts in an empty folder, and other pages in the checkout.
func TestCommands(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the manual's commands are for a POSIX shell")
	}
	bin := t.TempDir()
	env := append(os.Environ(), "PATH="+bin+":"+os.Getenv("PATH"), "SQGC_CACHE="+t.TempDir(), "GOWORK=off")
	(&reader{t, root, env}).run("go build -o '" + bin + "' ./cmd/sqgc")

	t.Run("tutorial.md", func(t *testing.T) {
		// These are the settings of sqgc run, so Go compiles the dependencies once for both.
		r := &reader{t, t.TempDir(), append(env, "GOFLAGS=-trimpath", "CGO_ENABLED=0")}
		r.follow("tutorial.md", r.write)
	})
	for _, page := range pages(t) {
		if page != "tutorial.md" {
			t.Run(page, func(t *testing.T) {
				r := &reader{t, root, env}
				r.follow(page, r.compare)
			})
		}
	}
	t.Run("flags", func(t *testing.T) { (&reader{t, root, env}).compareFlags() })
}

func (r *reader) follow(page string, file func(block)) {
	for _, b := range blocks(r.T, page) {
		switch {
		case b.file != "":
			file(b)
		case b.language == "console":
			for _, step := range strings.Split("\n"+b.text, "\n$ ")[1:] {
				command, want, _ := strings.Cut(step, "\n")
				if dir, ok := strings.CutPrefix(command, "cd "); ok {
					r.dir = filepath.Join(r.dir, dir)
				} else if got := r.run(command); !resembles(lines(got), lines(want)) {
					r.Errorf("$ %s\n%s\nbut the page shows\n%s", command, got, want)
				}
			}
		}
	}
}

func (r *reader) write(b block) {
	if err := os.WriteFile(filepath.Join(r.dir, b.file), []byte(b.text), 0o666); err != nil {
		r.Fatal(err)
	}
}

func (r *reader) compare(b block) {
	if read(r.T, filepath.Join(r.dir, b.file)) != b.text {
		r.Errorf("the page's copy of %s is out of date", b.file)
	}
}

func (r *reader) run(command string) string {
	cmd := exec.CommandContext(r.Context(), "sh", "-c", command)
	cmd.Dir, cmd.Env = r.dir, r.env
	said, err := cmd.CombinedOutput()
	if err != nil {
		r.Fatalf("$ %s\n%s%v", command, said, err)
	}
	return string(said)
}

// compareFlags holds the references and the programs' own help to the same flags.
func (r *reader) compareFlags() {
	flag := regexp.MustCompile(`--[a-z][a-z-]*`)
	for page, command := range map[string]string{
		"solver.md":   "sqgc run examples/inventory/inventory.sqg --help",
		"commands.md": "for c in generate run build check fmt import init; do sqgc $c --help; done",
	} {
		text, help := read(r.T, page), r.run(command)
		for _, name := range matches(r.T, page, "(?m)^\\| `(--[a-z-]+)") {
			if !strings.Contains(help, name) {
				r.Errorf("%s lists %s, which --help does not", page, name)
			}
		}
		for _, name := range flag.FindAllString(help, -1) {
			if !strings.Contains(text+read(r.T, "solver.md"), name) {
				r.Errorf("%s lacks %s", page, name)
			}
		}
	}
}

// varying is what changes with the machine or with any tuning of the search: the work done, and the size of the gap.
var varying = regexp.MustCompile(`\(\S+ iterations?, .*\)|(?m)^gap +\S+|\(\S+%\)|(?m)^go: downloading .*`)

func lines(text string) (found [][]string) {
	for line := range strings.Lines(varying.ReplaceAllString(text, "")) {
		if words := strings.Fields(line); len(words) > 0 {
			found = append(found, words)
		}
	}
	return found
}

// resembles lets a line of "..." stand for any lines.
func resembles(got, want [][]string) bool {
	switch {
	case len(want) == 0:
		return len(got) == 0
	case want[0][0] == "...":
		return resembles(got, want[1:]) || len(got) > 0 && resembles(got[1:], want)
	}
	return len(got) > 0 && sameLine(got[0], want[0]) && resembles(got[1:], want[1:])
}

// sameLine lets "..." stand for the rest of a line. Numbers may differ as those of two converged solves do.
func sameLine(got, want []string) bool {
	tolerance := 0.04
	if want[0] == "objective" {
		tolerance = 0.002
	}
	for i, word := range want {
		if word == "..." {
			return true
		}
		if i == len(got) {
			return false
		}
		a, errA := strconv.ParseFloat(got[i], 64)
		b, errB := strconv.ParseFloat(word, 64)
		if got[i] != word && (errA != nil || errB != nil || math.Abs(a-b) > tolerance*math.Abs(b)) {
			return false
		}
	}
	return len(got) == len(want)
}
