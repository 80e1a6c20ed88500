// Package ghcn reads daily precipitation from NOAA's Global Historical
// Climatology Network (Menne and others, 2012), as .dly files and as CSV.
package ghcn

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// A line is a station, a month and an element, then 31 slots of a value and three flags.
const (
	prefixWidth = 21
	slotWidth   = 8
	valueWidth  = 5
	noValue     = -9999
)

var monthLine = regexp.MustCompile(`^\s*[A-Z]{2}[0-9A-Z_-]{9}\d{6}[A-Z0-9*]{4}[ \d-]{2}`)

// IsDly reports whether a text begins like a .dly file.
func IsDly(head string) bool { return monthLine.MatchString(head) }

// ReadDly reads the precipitation of a .dly file. Each day of a month counts
// as a row, and each line of another element as one.
func ReadDly(file *textio.File, out *intake.Output) error {
	lines, err := file.Lines()
	if err != nil {
		return err
	}
	defer lines.Close()
	out.Line = lines.Line
	for out.Err() == nil && lines.Next() {
		if strings.TrimSpace(lines.Text()) == "" {
			continue
		}
		if err := readMonth(lines.Text(), lines.Line(), out); err != nil {
			return textio.AtLine(lines.Line(), err)
		}
	}
	return lines.Err()
}

func readMonth(line string, number int, out *intake.Output) error {
	const width = prefixWidth + 30*slotWidth + valueWidth // editors strip the last flags if blank
	if len(line) < width || !textio.IsDigits(line[11:17]) {
		return fmt.Errorf("the line is not a month of GHCN-Daily, which has a station, "+
			"YYYYMM, an element and 31 values in %d characters", prefixWidth+31*slotWidth)
	}
	site, err := gauge.ParseSiteID(line[:11])
	if err != nil {
		return err
	}
	if line[17:prefixWidth] != "PRCP" {
		out.Rows++
		out.Skip(site, number, 1, "a month of another element than precipitation")
		return nil
	}
	yearMonth, _ := strconv.Atoi(line[11:17])
	date := gauge.PartialDate{Year: yearMonth / 100, Month: time.Month(yearMonth % 100), Day: 1}
	if err := date.Validate(); err != nil {
		return err
	}
	first := gauge.NewDay(date.Year, date.Month, 1)
	slots := line[prefixWidth:] + "   "
	for day := first; day < gauge.NewDay(date.Year, date.Month+1, 1); day, slots = day+1, slots[slotWidth:] {
		out.Rows++
		tenths, err := strconv.Atoi(strings.TrimSpace(slots[:valueWidth]))
		if err != nil {
			return fmt.Errorf("the value for %s, %q, is not a whole number", day, slots[:valueWidth])
		}
		value := gauge.DailyValue{Day: day, Value: float64(tenths) / 10}
		if tenths == noValue {
			value = gauge.DailyValue{Day: day, Missing: true}
		}
		out.Daily(intake.Rainfall(site, gauge.Millimetres), flagged(value, slots[5:6], slots[6:7]))
	}
	return nil
}

// flagged applies the measurement and quality flags. A value that failed one of
// NOAA's checks becomes missing, as it could otherwise be a year's maximum.
func flagged(value gauge.DailyValue, measurement, quality string) gauge.DailyValue {
	switch measurement = strings.TrimSpace(measurement); measurement {
	case "":
	case "T":
		value.Qualifiers = "TRACE"
	case "P":
		value.Qualifiers = "PRESUMEDZERO"
	default:
		value.Qualifiers = intake.JoinQualifiers("MEASUREMENT_" + measurement)
	}
	if quality = strings.TrimSpace(quality); quality != "" {
		value.Value, value.Missing = 0, true
		value.Qualifiers = intake.JoinQualifiers(value.Qualifiers, "FAILEDCHECK_"+quality)
	}
	return value
}
