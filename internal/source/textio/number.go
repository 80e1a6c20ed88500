package textio

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// DecimalMark is the sign that parts a number's whole from its fraction.
type DecimalMark string

// The decimal marks.
const (
	Point DecimalMark = "point"
	Comma DecimalMark = "comma"
)

// UnmarshalText accepts a mark or its name.
func (m *DecimalMark) UnmarshalText(text []byte) error {
	switch strings.ToLower(string(text)) {
	case "point", "dot", ".":
		*m = Point
	case "comma", ",":
		*m = Comma
	default:
		return fmt.Errorf("%q is neither point nor comma", text)
	}
	return nil
}

var (
	pointNumber = regexp.MustCompile(
		`^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$`)
	commaNumber = regexp.MustCompile(`^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d+)?|,\d+)(?:[eE][+-]?\d+)?$`)
	fromPoint   = strings.NewReplacer(",", "", " ", "", "'", "")
	fromComma   = strings.NewReplacer(".", "", " ", "", "'", "", ",", ".")
	typeset     = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u2019", "'")
)

// plain turns full-width digits, typeset signs and no-break spaces into ASCII.
func plain(text string) string {
	for i := range len(text) {
		if text[i] >= 0x80 {
			return typeset.Replace(norm.NFKC.String(text))
		}
	}
	return text
}

// ParseNumber reads a finite number with the given decimal mark, with or
// without thousands separators.
func ParseNumber(text string, mark DecimalMark) (float64, bool) {
	if value, ok := simpleNumber(text); ok && mark != Comma {
		return value, true
	}
	if len(text) > 1 && text[0] == '-' && mark != Comma {
		if value, ok := simpleNumber(text[1:]); ok {
			return 0 - value, true // never a negative zero
		}
	}
	pattern, replacer := pointNumber, fromPoint
	if mark == Comma {
		pattern, replacer = commaNumber, fromComma
	}
	// A raised digit is a power or a footnote, which plain would make a digit like any other.
	raised := strings.ContainsFunc(text, func(r rune) bool { return r >= 0x80 && unicode.Is(unicode.No, r) })
	if text = plain(strings.TrimSpace(text)); raised || !pattern.MatchString(text) {
		return 0, false
	}
	value, err := strconv.ParseFloat(replacer.Replace(text), 64)
	return value, err == nil
}

// simpleNumber reads up to 15 digits with at most one point. Both the digits
// and the power of ten are then exact, so their quotient is correctly rounded.
func simpleNumber(text string) (float64, bool) {
	if text == "" || len(text) > 15 || text == "." {
		return 0, false
	}
	digits, decimals := int64(0), -1
	for i := range len(text) {
		switch c := text[i]; {
		case isDigit(c):
			digits = digits*10 + int64(c-'0')
		case c == '.' && decimals < 0:
			decimals = len(text) - 1 - i
		default:
			return 0, false
		}
	}
	if decimals > 0 {
		return float64(digits) / math.Pow10(decimals), true
	}
	return float64(digits), true
}

// markOf returns the only mark with which a text is a number. It returns ""
// for a text that needs no mark or is no number, and sets doubtful for one
// like 1,234 that is a different number with each.
func markOf(text string) (mark DecimalMark, doubtful bool) {
	text = strings.TrimPrefix(text, "-")
	if _, ok := simpleNumber(text); ok {
		switch point := strings.IndexByte(text, '.'); {
		case point < 0:
			return "", false
		case point == 0 || point > 3 || len(text)-point != 4 || text[0] == '0':
			return Point, false
		}
		return "", true
	}
	withPoint, isPoint := ParseNumber(text, Point)
	withComma, isComma := ParseNumber(text, Comma)
	switch {
	case isPoint && isComma:
		return "", withPoint != withComma
	case isPoint:
		return Point, false
	case isComma:
		return Comma, false
	}
	return "", false
}

// IsNumber reports whether a text is a number in any spelling.
func IsNumber(text string) bool {
	if _, ok := ParseNumber(text, Point); ok {
		return true
	}
	_, ok := ParseNumber(text, Comma)
	return ok
}

// IsDigits reports whether a text is one or more digits and nothing else.
func IsDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return text != ""
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

var missingWords = []string{
	"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none",
	"nil", "missing", "nodata", "no data", "--", "---", "--:--", "--:--:--", "\u2013", "\u2014",
}

// IsMissing reports whether a cell is one of the usual ways to say "no value".
func IsMissing(text string) bool {
	if len(text) <= 1 {
		return text == "" || text == "-" || text == "." || text == "?"
	}
	return !isDigit(text[0]) && isOneOf(text, missingWords)
}

// isOneOf ignores case, and allocates nothing.
func isOneOf(text string, words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return len(word) == len(text) && strings.EqualFold(word, text)
	})
}

// IsMissingNumber reports whether a number is one of the runs of nines, from
// -999 down, that agencies write for "no value".
func IsMissingNumber(value float64) bool {
	return value <= -999 && strings.Trim(strconv.FormatFloat(value, 'f', -1, 64), "-.9") == ""
}
