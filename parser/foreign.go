package parser

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sqgc/sqgc/internal/diag"
)

// foreignSpellings pairs what other languages and papers write with the tokens
// that are meant. Longer spellings come before their prefixes.
var foreignSpellings = [][2]string{
	{"**", "^"}, {"&&", "and"}, {"||", "or"}, {"&", "and"}, {"=<", "<="}, {"=>", ">="}, {"<>", "!="},
	{"~=", "!="}, {":=", "="}, {"...", ".."}, {".*", "*"}, {"./", "/"}, {".^", "^"}, {"s.t.", "subject to"},
	{"−", "-"}, {"–", "-"}, {"—", "-"}, {"≤", "<="}, {"⩽", "<="}, {"≦", "<="}, {"≥", ">="}, {"⩾", ">="},
	{"≧", ">="}, {"≠", "!="}, {"×", "*"}, {"·", "*"}, {"⋅", "*"}, {"∗", "*"}, {"÷", "/"}, {"∞", "inf"},
	{"∈", "in"}, {"∼", "~"}, {"…", ".."}, {"²", "^ 2"}, {"³", "^ 3"}, {"∧", "and"}, {"∨", "or"},
	{"¬", "not"}, {"𝔼[", "E ["},
}

// foreign reads a habit of another language, if one starts here. It reports
// the habit and goes on as if the right thing were written.
func (s *scanner) foreign() bool {
	start, rest := s.at, s.text[s.at:]
	if c := rest[0]; c != 's' && c < utf8.RuneSelf && unicode.IsLetter(rune(c)) {
		return false
	}
	for _, pair := range foreignSpellings {
		if strings.HasPrefix(rest, pair[0]) {
			s.mend(pair[0], pair[1])
			return true
		}
	}
	for _, quotes := range [][2]string{{"'", "'"}, {"“", "”"}, {"‘", "’"}} {
		afterValue := len(s.tokens) > 0 && s.tokens[len(s.tokens)-1].span.End == start && s.tokens[len(s.tokens)-1].endsValue()
		if strings.HasPrefix(rest, quotes[0]) && !afterValue {
			s.label(quotes[0], quotes[1])
			return true
		}
	}
	switch {
	case rest[0] == '!' && s.peek(1) != '=':
		s.mend("!", "not")
	case rest[0] == ';':
		s.at++
		s.diags.Errorf(s.from(start), "statements do not end with `;`").Helpf("remove it; the next keyword starts the next statement")
	case strings.HasPrefix(rest, "//"):
		s.foreignComment("//")
		s.skipLine()
	case rest[0] == '%' && s.breaks > 0:
		s.foreignComment("%")
		s.skipLine()
	case strings.HasPrefix(rest, "/*"):
		s.foreignComment("/*")
		body, _, _ := strings.Cut(s.text[s.at:], "*/")
		s.at = min(s.at+len(body)+2, len(s.text))
		s.line += strings.Count(body, "\n")
	default:
		return false
	}
	return true
}

func (s *scanner) mend(written, meant string) {
	start := s.at
	s.at += len(written)
	shown := strings.NewReplacer("^ ", "^", " [", "[").Replace(meant)
	s.diags.Errorf(s.from(start), "`%s` is not part of the language", written).Helpf("write `%s`", shown)
	for _, text := range strings.Fields(meant) {
		kind := kindSign
		switch {
		case isDigit(text[0]):
			kind = kindNumber
		case unicode.IsLetter(rune(text[0])):
			kind = kindKeyword
		}
		s.emit(kind, text, start)
	}
}

func (s *scanner) foreignComment(mark string) {
	start := s.at
	s.at += len(mark)
	s.diags.Errorf(s.from(start), "`%s` does not start a comment", mark).Helpf("comments start with `#` and run to the end of the line")
}

// stray reports a character that has no use, which ends just before s.at.
func (s *scanner) stray(r rune, start int) {
	at := s.from(start)
	switch {
	case r == utf8.RuneError && s.at-start == 1:
		s.notUTF8(at)
	case !unicode.IsGraphic(r):
		s.invisible(r, at)
		return
	default:
		s.diags.Errorf(at, "`%c` is not part of the language", r).Helpf("%s", strayHelp(r))
	}
	s.emit(kindInvalid, "", start)
}

func (s *scanner) invisible(r rune, at diag.Span) {
	s.diags.Errorf(at, "the invisible character %U is not part of the language", r).Helpf("delete it, or type this part of the line again")
}

func strayHelp(r rune) string {
	switch r {
	case '%':
		return "write a share as a number, such as 0.05 for 5%, and a remainder as `a - b * floor(a / b)`"
	case '?':
		return "choose between values with `if c then a else b`"
	case '|':
		return "write `abs(x)` for a magnitude, `or` between conditions, and `where` to filter an index"
	case '∑', '∏':
		return "write `sum(i in item, x[i])` or `prod(i in item, x[i])`"
	case '√':
		return "write `sqrt(x)`"
	case '@', '\'':
		return "there are no matrix operations; write `sum(i in item, a[i] * b[i])`"
	case '\\':
		return "remove it; a statement may run over several lines as it is"
	case '.':
		return "names hold only letters, digits and `_`, and functions need no prefix: `exp(x)`"
	}
	return "remove it, or put it in a \"quoted label\" or after `#`"
}
