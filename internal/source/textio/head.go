package textio

import (
	"regexp"
	"slices"
	"strings"
)

// HasLine matches the head of a file, but first looks for any of some marks in lower case, which is far quicker.
func HasLine(head string, line *regexp.Regexp, marks ...string) bool {
	lower := strings.ToLower(head)
	return slices.ContainsFunc(marks, func(mark string) bool { return strings.Contains(lower, mark) }) &&
		line.MatchString(head)
}
