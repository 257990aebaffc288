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

// A session follows a page as a reader would.
type session struct {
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
	(&session{t, root, env}).run("go build -o '" + bin + "' ./cmd/sqgc")

	t.Run("tutorial.md", func(t *testing.T) {
		// These are the settings of sqgc run, so Go compiles the dependencies once for both.
		s := &session{t, t.TempDir(), append(env, "GOFLAGS=-trimpath", "CGO_ENABLED=0")}
		s.follow("tutorial.md", s.write)
	})
	for _, page := range pages(t) {
		if page != "tutorial.md" {
			t.Run(page, func(t *testing.T) {
				s := &session{t, root, env}
				s.follow(page, s.compare)
			})
		}
	}
	t.Run("flags", func(t *testing.T) { (&session{t, root, env}).compareFlags() })
}

func (s *session) follow(page string, file func(block)) {
	for _, b := range blocks(s.T, page) {
		switch {
		case b.file != "":
			file(b)
		case b.language == "console":
			for _, step := range strings.Split("\n"+b.text, "\n$ ")[1:] {
				command, want, _ := strings.Cut(step, "\n")
				if dir, ok := strings.CutPrefix(command, "cd "); ok {
					s.dir = filepath.Join(s.dir, dir)
				} else if got := s.run(command); !resembles(lines(got), lines(want)) {
					s.Errorf("$ %s\n%s\nbut the page shows\n%s", command, got, want)
				}
			}
		}
	}
}

func (s *session) write(b block) {
	if err := os.WriteFile(filepath.Join(s.dir, b.file), []byte(b.text), 0o666); err != nil {
		s.Fatal(err)
	}
}

func (s *session) compare(b block) {
	if read(s.T, filepath.Join(s.dir, b.file)) != b.text {
		s.Errorf("the page's copy of %s is out of date", b.file)
	}
}

func (s *session) run(command string) string {
	cmd := exec.CommandContext(s.Context(), "sh", "-c", command)
	cmd.Dir, cmd.Env = s.dir, s.env
	said, err := cmd.CombinedOutput()
	if err != nil {
		s.Fatalf("$ %s\n%s%v", command, said, err)
	}
	return string(said)
}

// compareFlags holds the references and the programs' own help to the same flags.
func (s *session) compareFlags() {
	flag := regexp.MustCompile(`--[a-z][a-z-]*`)
	for page, command := range map[string]string{
		"solver.md":   "sqgc run examples/inventory/inventory.sqg --help",
		"commands.md": "for c in generate run build check fmt init; do sqgc $c --help; done",
	} {
		text, help := read(s.T, page), s.run(command)
		for _, name := range matches(s.T, page, "(?m)^\\| `(--[a-z-]+)") {
			if !strings.Contains(help, name) {
				s.Errorf("%s lists %s, which --help does not", page, name)
			}
		}
		for _, name := range flag.FindAllString(help, -1) {
			if !strings.Contains(text+read(s.T, "solver.md"), name) {
				s.Errorf("%s lacks %s", page, name)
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
