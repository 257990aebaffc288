package parser

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/internal/diag"
)

const untidy = `

#About.
  model   shop set item=[ a,"b c", ]


param cost [item]=[ .5,-2. ] # each
param capacity[item] = [1,2]# total
param cov[item,item]=[[1,0],
   [0,1]]
var x[i in item]in[-inf,capacity[ i ]]start-1
random d ~ discrete( cov[ a , : ],cost )
for t in item{let y[t]=if not(t>1)then - x[t] ^ - 2 else sum(s in 1 .. t-1,y[s])
	# Last.

}
minimize E [ max(y[1],
y[2]) ]   # tail
+ 1
subject   to c : x[1]<=1
method sqg(step=pflug(t=2),rho=1e-3)
# End.   `

const tidy = `#About.
model shop
set item = [a, "b c"]

param cost[item]     = [0.5, -2.0]   # each
param capacity[item] = [1, 2]        # total
param cov[item, item] = [
  [1, 0],
  [0, 1],
]
var x[i in item] in [-inf, capacity[i]] start -1
random d ~ discrete(cov[a, :], cost)
for t in item {
  let y[t] = if not (t > 1) then -x[t]^-2 else sum(s in 1..t - 1, y[s])
  # Last.
}
minimize E[max(y[1],
  y[2])]   # tail
  + 1
subject to c: x[1] <= 1
method sqg(step = pflug(t = 2), rho = 1e-3)
# End.
`

func TestFormat(t *testing.T) {
	got, _ := Format(source(untidy))
	if diff := cmp.Diff(tidy, string(got)); diff != "" {
		t.Error(diff)
	}
}

func TestFormatWrapsLongTables(t *testing.T) {
	row := "[" + strings.Repeat("1.25, ", 50) + "]"
	got, _ := Format(source("param p[a, b] = [" + row + ", " + row + "]"))
	lines := strings.Split(string(got), "\n")
	if len(lines) != 13 || slices.ContainsFunc(lines, func(line string) bool { return len(line) > lineWidth }) {
		t.Errorf("want two rows of three lines, none too long:\n%s", got)
	}
}

func TestFormatRefusesErrors(t *testing.T) {
	if got, diags := Format(source("var x in [0, 1")); got != nil || !diags.HasErrors() {
		t.Errorf("got %q", got)
	}
}

func comments(src *diag.Source) (texts []string) {
	_, found, _ := scan(src.Content, new(diag.List))
	for _, comment := range found {
		texts = append(texts, comment.text)
	}
	return texts
}

// checkFormat holds the formatter to its promises on a text that parses.
func checkFormat(fail func(string, ...any), src *diag.Source) {
	once, _ := Format(src)
	formatted := diag.NewSource("m.sqg", once)
	before, _ := Parse(src)
	after, diags := Parse(formatted)
	if len(diags) > 0 || meaning(before) != meaning(after) {
		fail("the meaning changed:\n%s\n%s\n%s\n%s", once, diags.Render(formatted), meaning(before), meaning(after))
	}
	if !slices.Equal(comments(src), comments(formatted)) {
		fail("the comments changed:\n%s", once)
	}
	if twice, _ := Format(formatted); string(twice) != string(once) {
		fail("formatting again changed it:\n%s", cmp.Diff(string(once), string(twice)))
	}
}

// expand replaces each word that has rules by one of them at random. The first rule of each ends the recursion.
func expand(t *rapid.T, form string, depth int) (words []string) {
	rules := map[string][]string{
		"STATEMENT": {
			"model m", "set s = [ a , \"b#\" COMMA ]", "param NAME [ s ] = TABLE", "param p [ i in s ] in [ EXPR , EXPR ] = EXPR",
			"var x in [ 0 , inf ] start EXPR", "var x [ s ] start TABLE", "random d ~ f ( p [ : , 1 COMMA ] , EXPR )",
			"for t in s { let y [ t ] = EXPR let z = TABLE }", "for t in s { }", "extern f ( u , v [ _ ] )", "minimize EXPR",
			"subject to c [ i in s where EXPR ] : EXPR <= EXPR", "report r = EXPR", "method sqg ( a = - 1 , b = last ( 2 ) COMMA )",
		},
		"EXPR": {
			"NUMBER", "NAME", "EXPR SIGN EXPR", "- EXPR", "not EXPR", "( EXPR )", "E [ EXPR ]", "x [ EXPR COMMA ]",
			"if EXPR then EXPR else EXPR", "sum ( i in EXPR .. EXPR where EXPR , EXPR COMMA )",
		},
		"TABLE":  {"[ ]", "[ ROW COMMA ]", "[ TABLE , TABLE COMMA ]"},
		"ROW":    {"NUMBER", "EXPR", "ROW , - NUMBER , ROW , 1.23456789012345678901234567890"},
		"NAME":   {"x", "größe", "to", "a_rather_long_name_that_fills_the_line"},
		"NUMBER": {"1", ".5", "2.", "3.e2", "1_000", "inf"},
		"SIGN":   {"+", "-", "*", "/", "^", "<", "==", "and", "or"},
		"COMMA":  {"", ","},
	}
	for _, word := range strings.Fields(form) {
		switch choices := rules[word]; {
		case choices == nil:
			words = append(words, word)
		case depth == 0:
			words = append(words, expand(t, choices[0], 0)...)
		default:
			words = append(words, expand(t, rapid.SampledFrom(choices).Draw(t, word), depth-1)...)
		}
	}
	return words
}

func TestFormatKeepsMeaningAndComments(t *testing.T) {
	gaps := []string{" ", "  ", "\t", "\n", "\n\n\n", " # beside\n", "\n# above\n", "\n\n  #apart\n\n"}
	rapid.Check(t, func(t *rapid.T) {
		var text strings.Builder
		rarity := rapid.SampledFrom([]int{0, 20, 200}).Draw(t, "rarity")
		for _, word := range expand(t, strings.Repeat("STATEMENT ", 6), 6) {
			gap := " "
			if rapid.IntRange(0, rarity).Draw(t, "plain") == rarity {
				gap = rapid.SampledFrom(gaps).Draw(t, "gap")
			}
			text.WriteString(word + gap)
		}
		src := source(text.String())
		if _, diags := Parse(src); len(diags) > 0 {
			t.Fatal(diags.Render(src))
		}
		checkFormat(t.Fatalf, src)
	})
}

func FuzzFormat(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, raw []byte) {
		src := diag.NewSource("m.sqg", raw[:min(len(raw), longestFuzzed)])
		if _, diags := Format(src); len(diags) == 0 {
			checkFormat(t.Fatalf, src)
		}
	})
}
