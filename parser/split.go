package parser

import (
	"slices"
	"strings"
)

// chunk is the tokens of one statement, of a block's head, or of its "}".
type chunk []token

func (c chunk) last() token { return c[len(c)-1] }

// headsBlock reports whether the statement is one that braces follow.
func (c chunk) headsBlock() bool { return c[0].text == "for" || c[0].isRecourse() }

func isWholeKind(word string) bool { return word == "integer" || word == "binary" }

func (t token) isRecourse() bool { return t.text == "recourse" && t.kind == kindKeyword }

// split cuts tokens into statements. It also marks "to", "start", "integer", "binary" and "recourse" as
// keywords where they are, and drops trailing commas. The chunks reuse the memory of tokens.
func split(tokens []token) []chunk {
	var (
		chunks        []chunk
		current       = chunk(tokens[:0])
		depth, blocks int
		hasStart      bool
	)
	for at, t := range tokens {
		if t.kind == kindName && t.text == "recourse" && depth == 0 && current.mayEnd() && namesBlock(tokens[at+1:]) {
			t.kind = kindKeyword
		}
		if len(current) > 0 && t.kind == kindName {
			inVar := current[0].text == "var" && len(current) > 1 && depth == 0 && !hasStart
			if inVar && isWholeKind(t.text) && current.last().endsValue() {
				t.kind = kindKeyword
			}
			if inVar && t.text == "start" || t.text == "to" && len(current) == 1 && current[0].text == "subject" {
				t.kind, hasStart = kindKeyword, true
			}
		}
		endsBlock := t.text == "}" && blocks > 0 && depth == 0
		if len(current) > 0 && (endsBlock || current.endsBefore(t, depth)) {
			chunks, current, depth, hasStart = append(chunks, slices.Clip(current)), current[len(current):], 0, false
		}
		switch n := len(current); {
		case t.text == "}" && n == 0:
			blocks = max(blocks-1, 0)
		case t.text == "{" && n > 0 && current.headsBlock():
			blocks++
		case t.opens():
			depth++
		case t.closes():
			depth = max(depth-1, 0)
			if n > 1 && current[n-1].text == "," && (current[n-2].endsValue() || current[n-2].text == ":") {
				current = current[:n-1]
			}
		}
		current = append(current, t)
	}
	if len(current) > 0 {
		chunks = append(chunks, current)
	}
	return chunks
}

// mayEnd reports whether a statement could be complete as it stands. No name can go on from there.
func (c chunk) mayEnd() bool {
	return len(c) == 0 || c.last().endsValue() || c[0].text == "}" || c.headsBlock() && c.last().text == "{"
}

// namesBlock reports whether what follows the word "recourse" is meant as the head of a block.
func namesBlock(rest []token) bool {
	return len(rest) > 0 && (rest[0].kind == kindName && !rest[0].first || rest[0].text == "{" || len(rest) > 1 && rest[1].text == "{")
}

// endsBefore reports whether t starts the next statement. Line breaks matter
// only in telling one mistake from another: a keyword used as a name from a
// statement cut short, and a misspelt keyword from a missing operator.
func (c chunk) endsBefore(t token, depth int) bool {
	switch last := c.last(); {
	case c[0].text == "}", c.headsBlock() && last.text == "{", t.isRecourse():
		return true
	case t.text == "}":
		return t.first
	case t.kind == kindKeyword && isStatementKeyword(t.text):
		return t.first || depth == 0 && last.endsValue()
	default:
		return t.kind == kindName && t.first && depth == 0 && last.endsValue()
	}
}

// nestsTooDeeply returns the token at which brackets and ifs pass the limit.
func (c chunk) nestsTooDeeply() (token, bool) {
	var outer []int // the depth before each open bracket
	depth := 0
	for _, t := range c {
		switch n := len(outer); {
		case t.opens():
			outer = append(outer, depth)
			depth++
		case t.text == "if":
			depth++
		case t.closes() && n > 0:
			depth, outer = outer[n-1], outer[:n-1]
		case t.text == "," && n > 0:
			depth = outer[n-1] + 1
		}
		if depth > maxNesting {
			return t, true
		}
	}
	return token{}, false
}

// doc returns the comment lines directly above the statement and the comment beside it.
// next is where the following statement starts.
func (c chunk) doc(comments []token, next int) string {
	at, _ := slices.BinarySearchFunc(comments, c[0].span.Start, func(t token, offset int) int { return t.span.Start - offset })
	from := at
	for c[0].first && from > 0 && comments[from-1].first && comments[from-1].line == c[0].line-(at-from)-1 {
		from--
	}
	found := slices.Clone(comments[from:at])
	for _, comment := range comments[at:] {
		if comment.span.Start >= next {
			break
		}
		following, _ := slices.BinarySearchFunc(c, comment.span.Start, func(t token, offset int) int { return t.span.Start - offset })
		before := c[following-1]
		opensValue := before.text == "=" || before.text == "[" && following > 1 && c[following-2].text == "="
		if comment.line == before.line && (following == len(c) || opensValue) {
			found = append(found, comment)
		}
	}
	lines := make([]string, len(found))
	for i, comment := range found {
		lines[i] = strings.TrimSpace(strings.TrimLeft(comment.text, "#"))
	}
	return strings.TrimSpace(strings.Join(lines, "\n"))
}
