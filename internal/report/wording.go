package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/freshet-hydro/freshet/internal/analysis/backtest"
	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

// absent stands in a table for a number that does not exist.
const absent = "–"

// wording is the functions that templates write numbers and words with.
var wording = template.FuncMap{
	"flow":    optional(threeFigures),
	"short":   optional(short),
	"whole":   optional(func(v float64) string { return chart.Grouped(v, 0) }),
	"fixed2":  optional(func(v float64) string { return chart.Grouped(v, 2) }),
	"fixed3":  optional(func(v float64) string { return chart.Grouped(v, 3) }),
	"signed":  optional(signedPercent),
	"pvalue":  optional(pValue),
	"percent": optional(func(share float64) string { return short(100 * share) }),
	"period":  optional(func(aep float64) string { return short(1 / aep) }),
	"risk":    func(aep gauge.AEP, years int) string { return risk(aep.Risk(years)) },
	"date":    longDate,
	"dayOfYear": func(day float64) string {
		return (gauge.NewDay(2001, 1, 1) + gauge.Day(math.Round(day)) - 1).Time().Format("2 January")
	},
	"source":   sourceName,
	"doubt":    heterogeneityLabel,
	"lower":    strings.ToLower,
	"equation": equation,
	"law":      lawTitle,
	"rule":     strings.NewReplacer("uswrc", "USWRC", "cunnane", "Cunnane").Replace,
	"years":    optional(roughYears),
	"series": func(series method.Series) string {
		return map[method.Series]string{method.AMS: "Annual maxima", method.PDS: "Peaks over threshold"}[series]
	},
	"gain":      optional(func(share float64) string { return signedPercent(100 * share) }),
	"sentence":  sentence,
	"words":     words,
	"title":     methodTitle,
	"statistic": statistic,
	"capital":   capital,
	"lines":     lines,
	"count":     gauge.Count,
	"colour":    func(name method.Name) template.CSS { return template.CSS(chart.MethodColour(string(name)).String()) },
}

// optional lets a template pass any kind of number, or a pointer to one.
func optional(write func(float64) string) func(any) (string, error) {
	return func(number any) (string, error) {
		switch value := reflect.Indirect(reflect.ValueOf(number)); {
		case !value.IsValid():
			return absent, nil
		case value.CanFloat():
			return write(value.Float()), nil
		case value.CanInt():
			return write(float64(value.Int())), nil
		}
		return "", fmt.Errorf("%v is not a number", number)
	}
}

// Flow writes a flow as every page does.
func Flow(value float64) string { return threeFigures(value) }

// threeFigures writes 12,300 or 4.50.
func threeFigures(value float64) string {
	if size := math.Abs(value); size > 1e12 || size < 1e-6 && size > 0 { // too long for any column
		return strings.ReplaceAll(strconv.FormatFloat(value, 'e', 2, 64), "-", "−")
	}
	text := gauge.ThreeFigures(value)
	_, decimals, _ := strings.Cut(text, ".")
	rounded, _ := strconv.ParseFloat(text, 64)
	return chart.Grouped(rounded, len(decimals))
}

// short is threeFigures without trailing zeros: 0.5, 2, 100.
func short(value float64) string {
	text := threeFigures(value)
	if strings.Contains(text, ".") && !strings.Contains(text, "e") {
		return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// roughYears writes a return period to two figures, which is all it is known to.
func roughYears(period float64) string { return short(twoFigures(period)) }

func signedPercent(percent float64) string {
	if percent > 0.5 {
		return "+" + chart.Grouped(percent, 0) + "%"
	}
	return chart.Grouped(percent, 0) + "%"
}

func pValue(p float64) string {
	switch {
	case p < 0.001:
		return "<0.001"
	case p < 0.1:
		return chart.Grouped(p, 3)
	}
	return chart.Grouped(p, 2)
}

// risk never rounds a chance to certainty, or to nothing.
func risk(chance float64) string {
	switch {
	case chance > 0.99:
		return ">99"
	case chance < 0.01:
		return "<1"
	}
	return chart.Grouped(100*chance, 0)
}

// longDate writes the known parts of an ISO date or time: 12 Apr 1950, Mar 1911, 1902.
func longDate(iso string) string {
	day, _, _ := strings.Cut(iso, "T")
	date, err := gauge.ParsePartialDate(day)
	switch {
	case iso == "":
		return absent
	case err != nil || date.Month == 0:
		return iso
	}
	first := time.Date(date.Year, date.Month, max(date.Day, 1), 0, 0, 0, 0, time.UTC)
	if date.Day == 0 {
		return first.Format("Jan 2006")
	}
	return first.Format("2 Jan 2006")
}

// sentence gives a remark its capital and its full stop. A first word that is
// a code or a name, such as b17c or peaks.csv, keeps its case.
func sentence(remark string) string {
	if remark = withoutPaths(strings.TrimSpace(remark)); remark == "" {
		return ""
	}
	if word, _, _ := strings.Cut(remark, " "); !strings.ContainsAny(strings.TrimSuffix(word, "."), "0123456789./_") &&
		strings.Count(word, "-") < 2 {
		remark = capital(remark)
	}
	if !strings.ContainsAny(remark[len(remark)-1:], ".?!") {
		remark += "."
	}
	return remark
}

// sourceName keeps a request whole, and of a file's path only its name: a
// client has no use for the layout of the operator's disk.
func sourceName(location string) string {
	parts := strings.FieldsFunc(location, func(r rune) bool { return r == '/' || r == '\\' })
	if strings.Contains(location, "://") || len(parts) <= 2 && !diskPath.MatchString(location) {
		return location
	}
	return parts[len(parts)-1]
}

// diskPath matches the folders of a path from the top of a disk. One below the first may have a space in its name.
var diskPath = regexp.MustCompile(
	`(^|[\s"“(])(?:/|[A-Za-z]:\\|\\\\)[^\s/\\]+[/\\](?:[^\s/\\:;"]+(?: [^\s/\\:;".]+){0,2}[/\\])*`)

func withoutPaths(text string) string { return diskPath.ReplaceAllString(text, "$1") }

func words(name any) string { return strings.ReplaceAll(fmt.Sprint(name), "_", " ") }

// methodTitle names a method in words, if it is one of the registry.
func methodTitle(name method.Name) string {
	if known, err := method.Find(name); err == nil {
		return known.Title()
	}
	return cmp.Or(map[method.Name]string{
		backtest.Rival: "Bulletin 17C with a regional skew", backtest.Expected: "Network model, expected probability",
		backtest.UngaugedModel: "Network model, as if ungauged",
	}[name], string(name))
}

// statistic writes a parameter or a statistic of a fit with its name. Small
// numbers are shapes and logarithms, which need a fourth figure to give the
// estimates back, and likelihoods are compared by their differences.
func statistic(f store.ReportFigure) string {
	value := threeFigures(f.Value)
	switch size := math.Abs(f.Value); {
	case f.Name == atsite.CheckAkaike || f.Name == atsite.CheckLogLikelihood:
		value = chart.Grouped(f.Value, 1)
	case f.Value == math.Trunc(f.Value):
		value = short(f.Value)
	case size >= 1 && size < 10:
		value = chart.Grouped(f.Value, 3)
	}
	return f.Title() + "\u00a0=\u00a0" + value
}

func capital(text string) string {
	if text == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

func lines(text string) []string { return store.Lines(text).Split() }

var powers = strings.NewReplacer("2", "²", "3", "³")

func unitSymbol(unit gauge.Unit) string { return powers.Replace(string(unit)) }

// quantity is one variable on one basis. No table or plot holds two.
type quantity struct {
	Variable gauge.Variable
	Basis    gauge.Basis
	Unit     string
}

func newQuantity(record gauge.Record, units gauge.System) quantity {
	return quantity{record.Variable, record.Basis, unitSymbol(units.Unit(record.Variable))}
}

// Name is the quantity in words.
func (q quantity) Name() string {
	switch {
	case q.Variable == gauge.Precipitation:
		return "daily rainfall"
	case q.Basis == gauge.Instantaneous:
		return "peak discharge"
	}
	return "daily mean discharge"
}

// Title is the quantity as a heading.
func (q quantity) Title() string {
	if q.Basis == gauge.Instantaneous {
		return "Instantaneous " + q.Name()
	}
	return capital(q.Name())
}

// Event is what one extreme of the quantity is called.
func (q quantity) Event() string {
	if q.Variable == gauge.Precipitation {
		return "rainfall"
	}
	return "flood"
}

func (q quantity) axis() string {
	return fmt.Sprintf("%s (%s)", capital(q.Name()), q.Unit)
}

// order puts instantaneous peaks first, since structures are sized by them.
func (q quantity) order() int {
	switch q.Basis {
	case gauge.Instantaneous:
		return 0
	case gauge.DailyMean:
		return 1
	}
	return 2
}
