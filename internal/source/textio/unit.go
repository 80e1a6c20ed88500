package textio

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// unitSpellings are keys, as Key gives them.
var unitSpellings = map[gauge.Unit][]string{
	gauge.CubicFeetPerSecond: {"cfs", "ft3s", "ft3sec", "ft3s1", "ft3ps",
		"cusec", "cusecs", "cufts", "cubicfeetpersecond", "cubicfeetsecond"},
	gauge.CubicMetresPerSecond: {"cms", "m3s", "m3sec", "m3s1", "m3ps", "cumec", "cumecs",
		"cubicmetrespersecond", "cubicmeterspersecond", "cubicmetrepersecond", "cubicmeterpersecond", "m3seg", "mcs",
		"м3с"},
	gauge.LitresPerSecond:  {"ls", "ls1", "lps", "lsec", "litrespersecond", "literspersecond"},
	gauge.Inches:           {"in", "inch", "inches", "inday"},
	gauge.Millimetres:      {"mm", "mmday", "mmd", "millimetres", "millimeters"},
	gauge.Feet:             {"ft", "feet"},
	gauge.Metres:           {"m", "metres", "meters"},
	gauge.SquareMiles:      {"mi2", "sqmi", "sqmiles", "squaremiles", "miles2"},
	gauge.SquareKilometres: {"km2", "sqkm", "kmsq", "squarekilometres", "squarekilometers"},
}

// otherUnits end a heading as units do, but are none of gauge's.
var otherUnits = []string{"ha", "hectares", "ac", "acre", "acres", "m2", "kcfs", "mgd", "gpm", "mld", "cm"}

// ParseUnit reads a unit in any usual spelling, such as m³/s, cumecs or ft^3/s.
func ParseUnit(text string) (gauge.Unit, bool) {
	key := Key(text)
	for unit, spellings := range unitSpellings {
		if slices.Contains(spellings, key) {
			return unit, true
		}
	}
	return "", false
}

// Words returns the runs of letters and digits of a name, in lower case.
func Words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(plain(name)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}

// Key reduces a name to its letters and digits, so that "Site No." and
// "site_no" compare equal, as do "Débit" and "debit".
func Key(name string) string { return unaccented(strings.Join(Words(name), "")) }

var struckLetters = strings.NewReplacer("ł", "l", "ø", "o", "ı", "i", "ß", "ss")

func unaccented(word string) string {
	if !strings.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return word
	}
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(struckLetters.Replace(word)))
}

// Column is a column's heading.
type Column struct {
	// Name is the heading as written.
	Name string
	// Key is the key of the whole heading, and Stem that of the heading
	// without its unit or remark in brackets.
	Key, Stem string
	// Unit is what the heading or a row of units says, if that is understood.
	Unit gauge.Unit
	// Remark is what stood where a unit would, if that is not understood.
	Remark string
}

// StatedUnit is what stood in the place of a unit, understood or not.
func (c Column) StatedUnit() string { return string(c.Unit) + c.Remark }

// NewColumn reads a heading such as "Flow (m3/s)" or "peak_cfs".
func NewColumn(name string) Column {
	column := Column{Name: strings.Clone(name), Key: Key(name)}
	if open := strings.LastIndexAny(name, "(["); open >= 0 {
		column.Stem = Key(name[:open])
		column.setUnit(column.Name[open:])
		return column
	}
	words := Words(name)
	for i := max(len(words)-4, 0); i < len(words); i++ {
		if unit, ok := ParseUnit(strings.Join(words[i:], "")); ok {
			if i > 1 && words[i-1] == "in" { // "flow in cfs"
				i--
			}
			column.Stem, column.Unit = unaccented(strings.Join(words[:i], "")), unit
			return column
		}
	}
	if last := len(words) - 1; last > 0 && slices.Contains(otherUnits, words[last]) {
		column.Stem, column.Remark = unaccented(strings.Join(words[:last], "")), strings.Clone(words[last])
		return column
	}
	column.Stem = column.Key
	return column
}

func (c *Column) setUnit(text string) {
	if unit, ok := ParseUnit(strings.TrimPrefix(strings.Trim(text, "()[] "), "in ")); ok {
		c.Unit = unit
	} else if Key(text) != "" {
		c.Remark = strings.Clone(strings.Trim(text, "()[] "))
	}
}
