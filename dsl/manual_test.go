package dsl

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/parser"
)

// manual returns the language reference and the complete models in it.
func manual(t testing.TB) (text string, models []string) {
	raw, err := os.ReadFile("../docs/language.md")
	if err != nil {
		t.Fatal(err)
	}
	text = strings.ReplaceAll(string(raw), "\r\n", "\n")
	for _, block := range regexp.MustCompile("```sqg\n((?:#.*\n)*model [^`]*)```").FindAllStringSubmatch(text, -1) {
		models = append(models, block[1])
	}
	if len(models) == 0 {
		t.Fatal("the reference holds no model")
	}
	return text, models
}

func TestManualModelsAreCleanAndFormatted(t *testing.T) {
	_, models := manual(t)
	for _, model := range models {
		src := diag.NewSource("language.md", []byte(model))
		if _, diags := Check(src, ""); len(diags) > 0 {
			t.Error(diags.Render(src))
		}
		if formatted, _ := parser.Format(src); string(formatted) != model {
			t.Errorf("not formatted:\n%s", model)
		}
	}
}

func TestManualNamesEveryTableEntry(t *testing.T) {
	text, _ := manual(t)
	names := slices.Concat(functionNames(), namesIn(distributions))
	for words := methods(); len(words) > 0; words = words[1:] {
		names = append(names, words[0].name)
		for _, o := range words[0].options {
			names, words = append(names, o.name), append(words, o.words...)
		}
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if !regexp.MustCompile("(`|= |\\| )" + name + "(`|\\(|\\[| =| \\\\)").MatchString(text) {
			t.Errorf("docs/language.md does not mention %s", name)
		}
	}
}
