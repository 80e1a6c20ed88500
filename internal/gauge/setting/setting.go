// Package setting words the errors of settings that a user got wrong.
package setting

import (
	"fmt"
	"strings"
)

// Error is a fault in one section of the configuration.
type Error struct {
	Section string
	Err     error
}

func (e *Error) Error() string { return fmt.Sprintf("[%s] %v", e.Section, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// InSection says which section an error, if there is one, belongs to.
func InSection(section string, err error) error {
	if err == nil {
		return nil
	}
	if inner, nested := err.(*Error); nested { //nolint:errorlint // only one that is directly within
		return &Error{section + "." + inner.Section, inner.Err}
	}
	return &Error{section, err}
}

// InItem says which item of a list, counted from 0, an error belongs to.
func InItem(list string, i int, err error) error {
	return InSection(fmt.Sprintf("%s.%d", list, i+1), err)
}

// Nearest returns the known word that the fewest edits make of a mistyped one.
func Nearest[Word ~string](typed Word, known []Word) Word {
	var nearest Word
	fewest := -1
	for _, word := range known {
		if edits := editDistance(strings.ToLower(string(typed)), string(word)); fewest < 0 || edits < fewest {
			nearest, fewest = word, edits
		}
	}
	return nearest
}

// editDistance is Levenshtein's.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
