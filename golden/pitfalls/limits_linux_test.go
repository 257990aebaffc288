package pitfalls

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen"
)

// capped runs a program in dir with 512 MiB of memory and 10 s of processor time, and returns its exit code and messages.
func capped(t *testing.T, dir string, command ...string) (int, string) {
	child := exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -d 524288 && ulimit -t 10 && exec "$@"`, "sh"}, command...)...)
	child.Dir, child.Env = dir, append(os.Environ(), "GOMAXPROCS=2")
	said, err := child.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	return child.ProcessState.ExitCode(), string(said)
}

// An excess is a file past a limit, and a part of the message that refuses it. Without content it is 2 GiB of zeros.
type excess struct{ file, content, message string }

// checkRefusals gives each file to the command as its last argument.
func checkRefusals(t *testing.T, cases []excess, command ...string) {
	for _, c := range cases {
		t.Run(c.file, func(t *testing.T) {
			dir := t.TempDir()
			if path := write(t, dir, c.file, []byte(c.content)); c.content == "" {
				if err := os.Truncate(path, 2<<30); err != nil {
					t.Fatal(err)
				}
			}
			code, said := capped(t, dir, append(command, c.file)...)
			if code <= 0 || !strings.Contains(said, c.message) || strings.Contains(said, "goroutine") || len(said) > 32<<10 {
				t.Errorf("exit code %d and %d bytes of messages, which should say %q:\n%.600s", code, len(said), c.message, said)
			}
		})
	}
}

func TestModelsUnderCaps(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	sqgc := filepath.Join(dir, "sqgc")
	goTool(t, "build", "-o", sqgc, "../../cmd/sqgc")

	const head = "model m var x "
	text := []excess{
		{"huge.sqg", "", "larger than the limit of 8 M"},
		{"file.sqg", head + strings.Repeat("\n", 8<<20), "larger than the limit of 8 M"},
		{"table.sqg", head + "param p[s] = [" + strings.Repeat("1,", 3<<20), "limit of 1000000 words"},
		{"formulas.sqg", head + "minimize x" + strings.Repeat("+x", 400_000), "limit of 100000 words"},
		{"brackets.sqg", head + "minimize " + strings.Repeat("(", 90_000), "limit of 250 levels"},
		{"powers.sqg", head + "minimize x" + strings.Repeat("^x", 1000), "limit of 250 levels"},
		{"garbage.sqg", strings.Repeat("$", 7<<20), "more messages are not shown"},
	}
	checkRefusals(t, text, sqgc, "fmt")
	checkRefusals(t, append(text,
		excess{"set.sqg", head + "set s = 1e18 var y[s] minimize x", "limit of 10000000"},
		excess{"values.sqg", head + "set s = 1e5 var y[s, s] minimize x", "limit of 200000000 values"},
		excess{"loops.sqg", head + "minimize sum(i in 1..1e9, j in 1..1e9, x)", "limit of 10000000000"},
	), sqgc, "check")

	for name, text := range map[string]string{
		"sets.sqg":  "model m set s = 1e7 param p[s] = 1 var x[s] in [0, p[1]] minimize sum(i in s, p[i] * x[i])",
		"table.sqg": head + "set s = 499000 param p[s] = [" + strings.Repeat("1.5, ", 499_000) + "] minimize sum(i in s, (x - p[i])^2)",
		"sum.sqg":   head + "minimize x" + strings.Repeat("+x", 49_000),
	} {
		write(t, dir, name, []byte(text))
		for _, verb := range []string{"check", "fmt"} {
			if code, said := capped(t, dir, sqgc, verb, name); code != 0 {
				t.Errorf("%s is within the limits, but %s exits with %d:\n%.600s", name, verb, code, said)
			}
		}
	}
}

// bomb returns a small zip file whose one part unpacks to 64 MiB.
func bomb(t *testing.T) string {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	part, err := archive.Create("xl/sharedStrings.xml")
	if err != nil {
		t.Fatal(err)
	}
	_, err = part.Write(bytes.Repeat([]byte("<si/>"), 64<<20/5))
	if err := errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func TestDataUnderCaps(t *testing.T) {
	t.Parallel()
	const model = `model grid set a set b set c set d
		param p[a, a] = 1 var x[b, b] in [0, 1] random z[c, c] ~ normal(0, 1)
		let y[i in d, j in d] = i * j * x[1, 1]
		minimize E[sum(i in b, j in b, x[i, j]^2) + p[1, 1] * x[1, 1] * sum(i in c, j in c, z[i, j]) + y[count(d), 1]]`
	dir := t.TempDir()
	solver := filepath.Join(dir, "grid")
	goTool(t, "build", "-o", solver, write(t, dir, "grid.go", generate(t, model, "", codegen.Options{Package: "main", Main: true})))

	sizes := func(a, b, c, d int) string { return fmt.Sprintf(`{"a": %d, "b": %d, "c": %d, "d": %d}`, a, b, c, d) }
	write(t, dir, "small.json", []byte(sizes(2, 2, 2, 2)))
	if code, said := capped(t, dir, solver, "--data", "small.json", "--samples", "1000"); !strings.Contains(said, "x[2") {
		t.Errorf("small data gives no plan, and the exit code %d:\n%s", code, said)
	}
	checkRefusals(t, []excess{
		{"huge.csv", "", "larger than 1024 MiB"},
		{"set.json", `{"a": 1e15}`, "a size from 1 to 10000000"},
		{"nested.json", `{"p": ` + strings.Repeat("[", 1<<20), "depth"},
		{"param.json", sizes(100_000, 1, 1, 1), "limit"},
		{"decisions.json", sizes(1, 100_000, 1, 1), "limit"},
		{"many_decisions.json", sizes(1, 15_000, 1, 1), "limit"},
		{"draws.json", sizes(1, 1, 100_000, 1), "limit"},
		{"let.json", sizes(1, 1, 1, 100_000), "limit"},
		{"bomb.xlsx", bomb(t), "unpacks to more than"},
	}, solver, "--data")
}
