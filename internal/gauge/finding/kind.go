package finding

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Kind is an entry of the catalogue: a code, and one way of wording it.
//
// A wording has a blank for each value, written {name} or {name:style}. The style
// is a verb of fmt, such as %.2f; or 3 or 4, for so many significant figures; or
// a noun after #, which is counted: {n:#year} gives "1 year" or "3 years".
type Kind struct {
	Code  Code
	Level Level
	// meaning says when the finding is made, and what to do about it.
	meaning string
	wording string
	// blanks are the matches of blank in the wording.
	blanks [][]string
}

var blank = regexp.MustCompile(`\{(\w+):?([^}]*)\}`)

// catalogue has every kind.
var catalogue []Kind

func caution(code Code, wording, meaning string) Kind {
	return Kind{Code: code, Level: Caution, meaning: meaning}.worded(wording)
}

func note(code Code, wording, meaning string) Kind {
	return Kind{Code: code, Level: Note, meaning: meaning}.worded(wording)
}

// worded gives a code another wording.
func (k Kind) worded(wording string) Kind {
	k.wording, k.blanks = wording, blank.FindAllStringSubmatch(wording, -1)
	catalogue = append(catalogue, k)
	return k
}

// With makes a finding from one value for each blank, in their order.
func (k Kind) With(values ...any) Finding {
	f, rest := Finding{Code: k.Code, Level: k.Level}, k.wording
	var message strings.Builder
	for i, b := range k.blanks {
		var before string
		before, rest, _ = strings.Cut(rest, b[0])
		text, number := write(values[i], b[2])
		message.WriteString(before + text)
		if !math.IsNaN(number) && !math.IsInf(number, 0) {
			if f.Numbers == nil {
				f.Numbers = map[string]float64{}
			}
			f.Numbers[b[1]] = number
		}
	}
	f.Message = strings.TrimSpace(message.String() + rest)
	return f
}

// write fills a blank. The number is NaN for a value that is text.
func write(value any, style string) (text string, number float64) {
	switch v := reflect.ValueOf(value); {
	case v.CanInt():
		value, number = v.Int(), float64(v.Int())
	case v.CanFloat():
		value, number = v.Float(), v.Float()
	default:
		number = math.NaN()
	}
	switch {
	case style == "":
		return fmt.Sprint(value), number
	case style == "3":
		return gauge.ThreeFigures(number), number
	case style == "4":
		return fourFigures(number), number
	case style[0] == '#':
		return gauge.Count(int(number), style[1:]), number
	case math.IsNaN(number):
		return fmt.Sprintf(style, value), number
	}
	return fmt.Sprintf(style, number), number
}

// fourFigures has an exponent only if the number is extreme.
func fourFigures(x float64) string {
	text := strconv.FormatFloat(min(x, math.MaxFloat64/2), 'g', 4, 64)
	if rounded, _ := strconv.ParseFloat(text, 64); math.Abs(rounded) >= 1e4 && math.Abs(rounded) < 1e12 {
		return strconv.FormatFloat(rounded, 'f', 0, 64)
	}
	return text
}
