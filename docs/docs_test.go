// Package docs tests the manual: its links, its models, and the commands that it shows.
package docs

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
	"github.com/sqgc/sqgc/parser"
)

const root = ".."

// A block is fenced text. A file's name may follow its language.
type block struct{ language, file, text string }

var fence = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```$")

func read(t *testing.T, path string) string {
	t.Helper()
	raw, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(raw), "\r\n", "\n")
}

func pages(t *testing.T) []string {
	found, err := filepath.Glob("*.md")
	if err != nil || len(found) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	return append(found, root+"/README.md", root+"/examples/README.md")
}

func blocks(t *testing.T, page string) []block {
	var found []block
	for _, m := range fence.FindAllStringSubmatch(read(t, page), -1) {
		found = append(found, block{m[1], m[2], m[3]})
	}
	return found
}

// matches returns the first group of each match outside the page's fenced blocks.
func matches(t *testing.T, page, pattern string) []string {
	var found []string
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(fence.ReplaceAllString(read(t, page), ""), -1) {
		found = append(found, m[1])
	}
	return found
}

func anchors(t *testing.T, page string) []string {
	headings, dropped := matches(t, page, `(?m)^#+ (.*)$`), regexp.MustCompile(`[^\pL\pN _-]`)
	for i, heading := range headings {
		headings[i] = strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
	}
	return headings
}

func TestLinksResolve(t *testing.T) {
	for _, page := range pages(t) {
		for _, link := range matches(t, page, `\]\(([^):\s]+)\)`) {
			target, anchor, _ := strings.Cut(link, "#")
			if target == "" {
				target = filepath.Base(page)
			}
			target = filepath.Join(filepath.Dir(page), target)
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s: %v", page, link, err)
			} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s links to %s, which is no heading", page, link)
			}
		}
	}
}

func TestReadmeListsEveryPage(t *testing.T) {
	readme := read(t, root+"/README.md")
	for _, page := range pages(t) {
		if filepath.Dir(page) == "." && !strings.Contains(readme, "](docs/"+page+") |") {
			t.Errorf("the README's table lacks %s", page)
		}
	}
}

func TestArchitectureNamesRealPaths(t *testing.T) {
	for _, path := range matches(t, "architecture.md", "`(\\w+/[\\w/.]+)`") {
		if _, err := os.Stat(filepath.Join(root, path)); err != nil {
			t.Error(err)
		}
	}
}

func TestModelsCompileAndAreFormatted(t *testing.T) {
	whole := regexp.MustCompile(`^(#.*\n)*model `)
	for _, page := range pages(t) {
		for _, b := range blocks(t, page) {
			if b.language != "sqg" || !whole.MatchString(b.text) {
				continue
			}
			source := diag.NewSource(page, []byte(b.text))
			if found := driver.Compile(source, "").Diagnostics; len(found) > 0 {
				t.Error(found.Render(source))
			}
			if formatted, _ := parser.Format(source); string(formatted) != b.text {
				t.Errorf("%s: sqgc fmt would write\n%s", page, formatted)
			}
		}
	}
}
