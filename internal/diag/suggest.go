package diag

import (
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Closest returns the candidate that word most likely misspells, or "" if none
// is near. Of equally near candidates the first wins.
func Closest(word string, candidates []string) string {
	length := utf8.RuneCountInString(word)
	allowed := min((length+1)/3, 3)
	if length < 3 {
		allowed = 0
	}
	folded := strings.ToLower(word)
	best, bestDistance := "", allowed+1
	for _, candidate := range candidates {
		if apart := utf8.RuneCountInString(candidate) - length; candidate == word || max(apart, -apart) > allowed {
			continue
		}
		if d := distance(folded, strings.ToLower(candidate)); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// distance is the edit distance, but two swapped neighbours count as one slip.
func distance(a, b string) int {
	i := 0
	for i < len(a) && i < len(b) && a[i] == b[i] {
		i++
	}
	if len(a) == len(b) && i+1 < len(a) && a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] {
		return 1
	}
	return levenshtein.ComputeDistance(a, b)
}
