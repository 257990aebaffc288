package data

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// trim drops the spaces around a text, also those that cannot be seen.
func trim(s string) string {
	if s == "" || s[0] > ' ' && s[0] < utf8.RuneSelf && s[len(s)-1] > ' ' && s[len(s)-1] < utf8.RuneSelf {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// fold gives the spellings of one name the same key, whatever their case, Unicode form and word breaks.
func fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r == '_' || r >= utf8.RuneSelf }) {
		return strings.ToLower(s)
	}
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(s)), func(r rune) bool { return r == '_' || unicode.IsSpace(r) })
	return strings.Join(words, " ")
}

// isWhole reports whether s is a whole number as a program would print it, so not "007".
func isWhole(s string) bool {
	return s != "" && len(s) < 16 && (s[0] != '0' || s == "0") && allDigits(s)
}

func allDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return true
}

func shorten(s string) string {
	const most = 60
	if utf8.RuneCountInString(s) <= most {
		return s
	}
	return fmt.Sprintf("%.*s...", most, s)
}

func quote(s string) string { return strconv.Quote(shorten(s)) }

// shellWord quotes an argument where a shell would not take it as it is.
func shellWord(word string) string {
	if !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) && !isDigit(r) && !strings.ContainsRune("_-./=#:", r) }) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func element(name string, labels []string) string {
	if len(labels) == 0 {
		return name
	}
	return name + "[" + strings.Join(labels, ", ") + "]"
}

// list joins the first few of many words.
func list(words []string) string {
	const most = 12
	if len(words) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(words[:most], ", "), len(words)-most)
	}
	return strings.Join(words, ", ")
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// closest returns the candidate that word most likely misspells, or "".
func closest(word string, candidates []string) string {
	word = fold(shorten(word))
	best, least := "", min(len(word)/3+1, 3)+1
	for _, candidate := range candidates[:min(len(candidates), 10_000)] {
		key := fold(shorten(candidate))
		distance := levenshtein.ComputeDistance(word, key)
		if strings.HasPrefix(word, key+" ") {
			distance = 1 // a unit follows the name
		}
		if distance < least && distance < len(word) {
			best, least = candidate, distance
		}
	}
	return best
}

// suggest ends a message about an unknown word with what would be valid.
func suggest(word string, candidates []string) string {
	if near := closest(word, candidates); near != "" {
		return fmt.Sprintf("; did you mean %s?", quote(near))
	}
	if len(candidates) == 0 {
		return ""
	}
	return "; it has " + list(candidates)
}
