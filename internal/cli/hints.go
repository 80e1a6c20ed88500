package cli

import (
	"encoding"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// bindHints adds the flags that say what a file cannot. Each command binds
// --site itself, since it also selects sites.
func bindHints(flags *pflag.FlagSet, hints *source.Hints) {
	bindSpellings(flags, hints)
	flags.Func("unit", "`unit` of values that state none: cfs, m3/s, l/s, in or mm", unitFlag(&hints.Unit,
		gauge.CubicFeetPerSecond, gauge.CubicMetresPerSecond, gauge.LitresPerSecond, gauge.Inches, gauge.Millimetres))
	flags.Func("variable", "`variable` of a plain table: discharge or precipitation",
		choiceFlag(&hints.Variable, gauge.Variables()...))
	flags.Func("basis", "`basis` of a plain table: instantaneous, daily_mean or daily_total",
		choiceFlag(&hints.Basis, gauge.Bases()...))
	flags.Func("date-order", "`order` of dates like 01/02/2024: dmy, mdy or ymd", textFlag(&hints.DateOrder))
	flags.Func("latest-year", "the last `year` that a year of two digits can mean", func(text string) (err error) {
		if hints.LatestYear, err = strconv.Atoi(text); err != nil || !textio.IsYear(text) {
			return errors.New("it must be a year of four digits")
		}
		return nil
	})
	flags.Func("rows", "`what` a table's rows are, where their dates leave it open: peaks or days",
		choiceFlag(&hints.Rows, intake.RowsArePeaks, intake.RowsAreDays))
	flags.Func("across", "`what` columns headed 1 to 12 are: months or sites",
		choiceFlag(&hints.Across, intake.AcrossMonths, intake.AcrossSites))
	flags.Func("where", "read only the rows with a `text` in a column: PARAM=1", textFlag(&hints.Where))
}

// bindSpellings adds the hints that a table of sites can need.
func bindSpellings(flags *pflag.FlagSet, hints *source.Hints) {
	flags.Func("columns", "`roles` of a plain table's columns, by heading or number: date=Datum,value=3",
		textFlag(&hints.Columns))
	flags.Func("area-unit", "`unit` of drainage areas that state none: mi2 or km2",
		unitFlag(&hints.AreaUnit, gauge.SquareMiles, gauge.SquareKilometres))
	flags.Func("decimal", "decimal `mark` of numbers like 1,234: point or comma", textFlag(&hints.Decimal))
	flags.StringArrayVar(&hints.Missing, "missing", nil,
		"a further `mark` for no value, such as M or 9999 (repeatable)")
	flags.Func("encoding", "`encoding` of a file that is not Unicode, such as windows-1251", textFlag(&hints.Encoding))
	flags.Func("site-digits", "pad numeric site ids with zeros to this `length`", func(text string) (err error) {
		if hints.SiteDigits, err = strconv.Atoi(text); err != nil || hints.SiteDigits < 1 ||
			hints.SiteDigits > gauge.MaxSiteIDLength {
			return fmt.Errorf("it must be a whole number from 1 to %d", gauge.MaxSiteIDLength)
		}
		return nil
	})
}

func textFlag(value encoding.TextUnmarshaler) func(string) error {
	return func(text string) error { return value.UnmarshalText([]byte(text)) }
}

// choiceFlag ignores case and punctuation, so that daily-mean is daily_mean.
func choiceFlag[T ~string](value *T, choices ...T) func(string) error {
	return func(text string) error {
		i := slices.IndexFunc(choices, func(choice T) bool { return textio.Key(string(choice)) == textio.Key(text) })
		if i < 0 {
			return fmt.Errorf("it must be one of %s",
				strings.ReplaceAll(strings.Trim(fmt.Sprint(choices), "[]"), " ", ", "))
		}
		*value = choices[i]
		return nil
	}
}

func unitFlag(value *gauge.Unit, choices ...gauge.Unit) func(string) error {
	return func(text string) error {
		unit, _ := textio.ParseUnit(text)
		return choiceFlag(value, choices...)(string(unit))
	}
}
