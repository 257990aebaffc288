package parser

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
	"golang.org/x/text/unicode/norm"

	"github.com/sqgc/sqgc/internal/diag"
)

// scanner cuts text into tokens and comments.
type scanner struct {
	text     string
	at, line int
	breaks   int // line ends since the last token or comment
	tokens   []token
	comments []token
	diags    *diag.List
}

// scan returns false when the text is past a limit.
func scan(text string, diags *diag.List) (tokens, comments []token, ok bool) {
	if len(text) > MaxFileBytes {
		diags.Errorf(diag.Span{}, "the file is larger than the limit of %d MiB", MaxFileBytes>>20).Helpf(moveToData)
		return nil, nil, false
	}
	s := scanner{text: text, line: 1, breaks: 1, diags: diags, tokens: make([]token, 0, min(len(text)/3, maxTokens))}
	for s.at < len(text) {
		if len(s.tokens)+len(s.comments) >= maxTokens {
			diags.Errorf(s.from(s.at), "the model is longer than the limit of %d words, numbers and signs", maxTokens).Helpf(moveToData)
			return nil, nil, false
		}
		if tooManyErrors(diags, s.from(s.at)) {
			return nil, nil, false
		}
		s.next()
	}
	return s.tokens, s.comments, true
}

const moveToData = "declare large tables without a value and give them with --data"

func tooManyErrors(diags *diag.List, at diag.Span) bool {
	if len(*diags) < maxErrors {
		return false
	}
	diags.Errorf(at, "reading stops here, after %d errors", maxErrors).Helpf("check that this file is a .sqg model")
	return true
}

func (s *scanner) from(start int) diag.Span { return diag.Span{Start: start, End: s.at} }

func (s *scanner) emit(kind lexer.TokenType, text string, start int) {
	t := token{kind: kind, text: text, span: s.from(start), line: s.line, first: s.breaks > 0, afterBlank: s.breaks > 1}
	s.breaks = 0
	if kind == kindComment {
		s.comments = append(s.comments, t)
	} else {
		s.tokens = append(s.tokens, t)
	}
}

func (s *scanner) peek(ahead int) byte {
	if s.at+ahead < len(s.text) {
		return s.text[s.at+ahead]
	}
	return 0
}

func (s *scanner) skipWhile(belongs func(rune) bool) {
	rest := s.text[s.at:]
	s.at += len(rest) - len(strings.TrimLeftFunc(rest, belongs))
}

func (s *scanner) skipLine() { s.skipWhile(func(r rune) bool { return r != '\n' }) }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func continuesName(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.In(r, unicode.Mn, unicode.Mc)
}

func (s *scanner) next() {
	start := s.at
	r, size := utf8.DecodeRuneInString(s.text[start:])
	switch {
	case r == '\n':
		s.at, s.line, s.breaks = s.at+1, s.line+1, s.breaks+1
	case unicode.IsSpace(r):
		s.at += size
	case strings.ContainsRune("()[]{},", r):
		s.at++
		s.emit(kindSign, s.text[start:s.at], start)
	case isDigit(s.peek(0)), r == '.' && isDigit(s.peek(1)):
		s.number()
	case r == '#':
		s.comment()
	case r == '"':
		s.label(`"`, `"`)
	case s.foreign():
	case r == '_' || unicode.IsLetter(r):
		s.word()
	default:
		s.sign(r, size)
	}
}

func (s *scanner) comment() {
	start := s.at
	s.skipLine()
	text := s.text[start:s.at]
	if !utf8.ValidString(text) {
		s.notUTF8(s.from(start))
	} else if at := strings.IndexByte(text, 0); at >= 0 {
		// Written back as UTF-8, a zero byte would make the file look like UTF-16.
		s.invisible(0, diag.Span{Start: start + at, End: start + at + 1})
	}
	s.emit(kindComment, strings.TrimRightFunc(text, unicode.IsSpace), start)
}

func (s *scanner) notUTF8(at diag.Span) {
	s.diags.Errorf(at, "this text is not UTF-8").Helpf("save the file as UTF-8")
}

func (s *scanner) word() {
	start := s.at
	s.skipWhile(continuesName)
	text := s.text[start:s.at]
	switch {
	case utf8.RuneCountInString(text) > maxNameLength:
		s.diags.Errorf(s.from(start), "this name is longer than the limit of %d characters", maxNameLength).Helpf("shorten it")
		s.emit(kindInvalid, "", start)
	case isReserved(text):
		s.emit(kindKeyword, text, start)
	default:
		s.emit(kindName, norm.NFC.String(text), start)
	}
}

func (s *scanner) digits() {
	for isDigit(s.peek(0)) || s.peek(0) == '_' && isDigit(s.peek(1)) && isDigit(s.peek(-1)) {
		s.at++
	}
}

func (s *scanner) number() {
	start := s.at
	s.digits()
	if s.peek(0) == '.' && s.peek(1) != '.' {
		s.at++
		s.digits()
	}
	if e, next := s.peek(0), s.peek(1); (e == 'e' || e == 'E') && (isDigit(next) || (next == '+' || next == '-') && isDigit(s.peek(2))) {
		s.at += 2
		s.digits()
	}
	text := s.text[start:s.at]
	if _, err := numberValue(text); err != nil {
		s.diags.Errorf(s.from(start), "this number is too large").Helpf("numbers reach about 1e308; write `inf` for no bound")
		text = "1"
	}
	s.emit(kindNumber, text, start)
}

func numberValue(text string) (float64, error) {
	return strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
}

// label reads quoted text. The token keeps plain quotes, so that it equals no keyword or sign.
func (s *scanner) label(opening, closing string) {
	start := s.at
	s.at += len(opening)
	var text strings.Builder
	for !strings.HasPrefix(s.text[s.at:], closing) {
		if s.at == len(s.text) || s.peek(0) == '\n' {
			s.diags.Errorf(s.from(start), "this label has no closing quote").Helpf("end it with `\"` on the same line")
			s.emit(kindInvalid, "", start)
			return
		}
		if s.peek(0) == '\\' && (s.peek(1) == '"' || s.peek(1) == '\\') {
			s.at++
		}
		text.WriteByte(s.peek(0))
		s.at++
	}
	s.at += len(closing)
	switch {
	case !utf8.ValidString(text.String()):
		s.notUTF8(s.from(start))
	case opening != `"`:
		s.diags.Errorf(s.from(start), "labels are written in plain double quotes").Helpf("write %q", text.String())
	}
	s.emit(kindLabel, `"`+norm.NFC.String(text.String())+`"`, start)
}

func (s *scanner) sign(r rune, size int) {
	start := s.at
	switch pair := s.text[start:min(start+2, len(s.text))]; {
	case pair == "<=", pair == ">=", pair == "==", pair == "!=", pair == "..":
		s.at += 2
	case strings.ContainsRune("+-*/^<>=~:", r):
		s.at++
	default:
		s.at += size
		s.stray(r, start)
		return
	}
	s.emit(kindSign, s.text[start:s.at], start)
}
