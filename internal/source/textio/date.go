package textio

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// DateOrder says which comes first in a date like 01/02/2024.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	// YearFirst is in doubt only where the year has two digits.
	YearFirst DateOrder = "ymd"
)

// UnmarshalText accepts dmy, mdy and ymd.
func (o *DateOrder) UnmarshalText(text []byte) error {
	order := DateOrder(strings.ToLower(string(text)))
	if !slices.Contains(dateOrders[:], order) {
		return fmt.Errorf("%q is none of dmy, mdy and ymd", text)
	}
	*o = order
	return nil
}

// Stamp is a date, perhaps only partly known, perhaps with a time of day.
type Stamp struct {
	Date gauge.PartialDate
	// Clock is the time since midnight, as written.
	Clock time.Duration
	// Offset is how far the clock is ahead of UTC, or zero if that is not said.
	Offset   time.Duration
	HasClock bool
}

// Day returns the date, which must be whole.
func (s Stamp) Day() (gauge.Day, error) {
	day, known := s.Date.Known()
	if !known {
		return 0, fmt.Errorf("the date %s has no day, which a daily value needs", s.Date)
	}
	return day, nil
}

var errOrderUnknown = errors.New("the order of day and month is unknown; give --date-order dmy or --date-order mdy")

// ParseStamp reads a date in any common spelling. It needs the order only for
// dates like 01/02/2024.
func ParseStamp(text string, order DateOrder) (Stamp, error) { return parseStamp(text, order, 0) }

// parseStamp also reads two-digit years, if it is given the latest that they can mean.
func parseStamp(text string, order DateOrder, latest int) (Stamp, error) {
	if date, ok := isoDate(text); ok {
		return Stamp{Date: date}, validate(date)
	}
	date, stamp, err := cutClock(plain(text))
	if err != nil {
		return stamp, err
	}
	if stamp.Date, err = parseDate(date, order, latest); err != nil {
		return stamp, err
	}
	return stamp, validate(stamp.Date)
}

func isoDate(text string) (gauge.PartialDate, bool) {
	if len(text) != 10 || text[4] != '-' || text[7] != '-' || !IsDigits(text[:4]) || !IsDigits(text[5:7]) ||
		!IsDigits(text[8:]) {
		return gauge.PartialDate{}, false
	}
	return gauge.PartialDate{Year: whole(text[:4]), Month: time.Month(whole(text[5:7])), Day: whole(text[8:])}, true
}

// whole reads a few digits.
func whole(digits string) (n int) {
	for i := range len(digits) {
		n = n*10 + int(digits[i]-'0')
	}
	return n
}

// validate spares most dates the calendar arithmetic.
func validate(date gauge.PartialDate) error {
	if date.Year >= 1 && date.Month >= time.January && date.Month <= time.December && date.Day <= 28 {
		return nil
	}
	return date.Validate()
}

var clockPattern = regexp.MustCompile(
	`(?i)^(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? *([ap]m)? *([a-z]{1,4})? *(?:([+-])(\d\d):?(\d\d)?)?$`)

// cutClock takes the time of day off the end of a text.
func cutClock(text string) (date string, stamp Stamp, err error) {
	toHour, _, hasClock := strings.Cut(text, ":")
	if !hasClock {
		return text, stamp, nil
	}
	start := strings.LastIndexAny(toHour, "Tt ") + 1
	if start > 0 && IsMissing(text[start:]) {
		return text[:start-1], stamp, nil
	}
	parts := clockPattern.FindStringSubmatch(text[start:])
	if parts == nil || start == 0 {
		return "", stamp, fmt.Errorf("%s is not a date and time", Quote(text))
	}
	hour, minute, second := whole(parts[1]), whole(parts[2]), whole(parts[3])
	if half := strings.ToLower(parts[4]); half != "" && hour <= 12 {
		if hour %= 12; half == "pm" {
			hour += 12
		}
	}
	stamp = Stamp{Clock: duration(hour, minute, second), Offset: ZoneOffset(parts[5]), HasClock: true}
	if stamp.Clock > 24*time.Hour || minute > 59 || second > 60 {
		return "", stamp, fmt.Errorf("there is no time of day %s", Quote(text[start:]))
	}
	if parts[6] != "" {
		if stamp.Offset = duration(whole(parts[7]), whole(parts[8]), 0); parts[6] == "-" {
			stamp.Offset = -stamp.Offset
		}
	}
	return text[:start-1], stamp, nil
}

func duration(hours, minutes, seconds int) time.Duration {
	return time.Duration(hours*3600+minutes*60+seconds) * time.Second
}

var zoneHours = map[string]int{
	"AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6,
	"PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "HDT": -9,
}

// ZoneOffset returns how far a North American time zone is ahead of UTC, and
// zero for any other.
func ZoneOffset(abbreviation string) time.Duration {
	return duration(zoneHours[strings.ToUpper(abbreviation)], 0, 0)
}

var dateWords = regexp.MustCompile(`\d+|\pL+`)

// dateParts returns the numbers of a date, and its month if that is a word.
func dateParts(text string) (numbers []string, month time.Month, ok bool) {
	if len(text) > 40 || strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-/., ", r)
	}) {
		return nil, 0, false
	}
	words := dateWords.FindAllString(strings.ToLower(text), -1)
	for _, word := range words {
		switch {
		case IsDigits(word):
			numbers = append(numbers, word)
		case month == 0 && months[Key(word)] != 0, len(words) == 3 && len(numbers) == 1 && MonthNamed(word) != 0:
			month = MonthNamed(word)
		case !isDateFiller(word):
			return nil, 0, false
		}
	}
	return numbers, month, true
}

func isDateFiller(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if strings.EqualFold(day.String(), word) || strings.EqualFold(day.String()[:3], word) {
			return true
		}
	}
	return strings.Contains(" st nd rd th of de del er r г 年 月 日 ", " "+word+" ")
}

// shapeOf writes y for a year, n for a day or a month, 8 for all three run
// together, and lastly M if the month is a word.
func shapeOf(numbers []string, monthIsWord bool) string {
	const byLength = "?nn?y???8?"
	var shape []byte
	for _, number := range numbers {
		shape = append(shape, byLength[min(len(number), len(byLength)-1)])
	}
	if monthIsWord {
		shape = append(shape, 'M')
	}
	return string(shape)
}

func parseDate(text string, order DateOrder, latest int) (gauge.PartialDate, error) {
	numbers, named, ok := dateParts(text)
	shape := shapeOf(numbers, named != 0)
	date := func(year, month, day string) (gauge.PartialDate, error) {
		return gauge.PartialDate{Year: whole(year), Month: named + time.Month(whole(month)), Day: whole(day)}, nil
	}
	if shape == "nM" && monthAndYear.MatchString(text) {
		numbers, shape = []string{"", numbers[0]}, "nnM"
		order = DayFirst
	}
	if short := shape == "nnn" || shape == "nnM"; short && ok && latest != 0 {
		numbers, shape = withCentury(numbers, shape, order, latest)
	}
	switch n := numbers; {
	case !ok || strings.HasPrefix(text, "-"):
	case shape == "8":
		return date(n[0][:4], n[0][4:6], n[0][6:])
	case shape == "y", shape == "yM":
		return date(n[0], "", "")
	case shape == "yn" && !IsNumber(text):
		return date(n[0], n[1], "")
	case shape == "ny" && !IsNumber(text):
		return date(n[1], n[0], "")
	case shape == "ynn":
		return date(n[0], n[1], n[2])
	case shape == "ynM":
		return date(n[0], "", n[1])
	case shape == "nyM":
		return date(n[1], "", n[0])
	case shape == "nny" && (order == DayFirst || whole(n[0]) == whole(n[1])):
		return date(n[2], n[1], n[0])
	case shape == "nny" && order == MonthFirst:
		return date(n[2], n[0], n[1])
	case shape == "nny":
		return gauge.PartialDate{}, errOrderUnknown
	case shape == "nnn", shape == "nnM":
		return gauge.PartialDate{}, fmt.Errorf("the year of %s %w; save the dates with four-digit years",
			Quote(text), errNoCentury)
	}
	return gauge.PartialDate{}, fmt.Errorf("%s is not a date", Quote(text))
}

// monthAndYear matches Mar-91, as a spreadsheet shows a month.
var monthAndYear = regexp.MustCompile(`^\pL+\.?-\d\d$`)

// withCentury writes out the two-digit year among the numbers of a date.
func withCentury(numbers []string, shape string, order DateOrder, latest int) ([]string, string) {
	year := len(numbers) - 1
	if order == YearFirst {
		year = 0
	}
	numbers[year] = strconv.Itoa(fullYear(whole(numbers[year]), latest))
	return numbers, shape[:year] + "y" + shape[year+1:]
}

var errNoCentury = errors.New("has no century")

// IsDate reports whether a text is spelt like a date rather than a number.
func IsDate(text string) bool {
	if !strings.ContainsAny(text, "0123456789") {
		return false
	}
	_, err := ParseStamp(text, "")
	return (err == nil || errors.Is(err, errOrderUnknown) || errors.Is(err, errNoCentury)) && !IsNumber(text)
}

// serialDate returns the value of a text that could be a spreadsheet's count of days.
func serialDate(text string) (float64, bool) {
	const year2200 = 109575
	serial, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return serial, err == nil && serial >= 1 && serial < year2200 && isDigit(text[0])
}

// FromSerial converts a spreadsheet's count of days in the 1900 date system.
func FromSerial(serial float64) Stamp {
	epoch := gauge.NewDay(1899, time.December, 30)
	if serial < 61 {
		epoch++ // spreadsheets count a 29 February 1900
	}
	elapsed := int(math.Round(serial * 86400))
	clock := duration(0, 0, elapsed%86400)
	return Stamp{Date: (epoch + gauge.Day(elapsed/86400)).Date(), Clock: clock, HasClock: clock != 0}
}

// ParseDayAndMonth reads a date without a year, like 14 Mar, 03--14 or 14/03. Of two
// numbers the month is the first, unless the order says otherwise.
func ParseDayAndMonth(text string, order DateOrder) (date gauge.PartialDate, ok bool) {
	numbers, named, ok := dateParts(plain(text))
	switch shape := shapeOf(numbers, named != 0); {
	case !ok || IsNumber(text):
	case shape == "nM":
		date = gauge.PartialDate{Month: named, Day: whole(numbers[0])}
	case shape == "nn":
		date = gauge.PartialDate{Month: time.Month(whole(numbers[0])), Day: whole(numbers[1])}
		if order == DayFirst && !strings.Contains(text, "--") {
			date.Month, date.Day = time.Month(date.Day), int(date.Month)
		}
	}
	return date, date.Month >= time.January && date.Month <= time.December && date.Day >= 1 && date.Day <= 31
}
