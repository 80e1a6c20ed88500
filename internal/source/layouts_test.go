package source

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
)

// language is the headings and months of a table. The last two are in no list of the reader's.
type language struct{ site, date, year, month, day, flow, months string }

var languages = []language{
	{"Station", "Date", "Year", "Month", "Day", "Flow", "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"},
	{"Estación", "Fecha", "Año", "Mes", "Día", "Caudal", "ENE FEB MAR ABR MAY JUN JUL AGO SET OCT NOV DIC"},
	{"Messstelle", "Datum", "Jahr", "Monat", "Tag", "Abfluss", "Jän Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"},
	{"Station", "Date", "Année", "Mois", "Jour", "Débit",
		"janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."},
	{"Estação", "Data", "Ano", "Mês", "Dia", "Vazão", "jan fev mar abr mai jun jul ago set out nov dez"},
	{"Stazione", "Data", "Anno", "Mese", "Giorno", "Portata", "gen feb mar apr mag giu lug ago set ott nov dic"},
	{"Asema", "Päiväys", "Vuosiluku", "Kuukausi", "Päivä", "Juoksutus", "I II III IV V VI VII VIII IX X XI XII"},
	{"Állomás", "Dátuma", "Év", "Hónap", "Nap", "Vízhozam",
		"jan. febr. márc. ápr. máj. jún. júl. aug. szept. okt. nov. dec."},
}

func (l language) monthName(month time.Month) string { return strings.Fields(l.months)[month-1] }

func (l language) write(day gauge.Day, style string) string {
	text := day.Time().Format(style)
	return strings.Replace(text, day.Time().Format("Jan"), l.monthName(day.Date().Month), 1)
}

// syntheticDays is a hydrograph of storms and recessions, to one decimal.
func syntheticDays(first gauge.Day, n int, seed uint64) []gauge.DailyValue {
	random, flow, days := rand.New(rand.NewPCG(seed, 0)), 50.0, make([]gauge.DailyValue, n)
	for i := range days {
		if flow = 3 + 0.85*(flow-3); random.IntN(12) == 0 {
			flow += 60 * random.ExpFloat64()
		}
		days[i] = gauge.DailyValue{Day: first + gauge.Day(i), Value: math.Round(10*flow) / 10}
	}
	return days
}

type table [][]any

// layout writes a record as rows, whose cells are text, whole numbers and flows.
type layout struct {
	name  string
	write func(l language, dates string, record []gauge.DailyValue) table
}

func long(name string, row func(l language, dates string, i int, d gauge.DailyValue) (headings, cells []any)) layout {
	return layout{name, func(l language, dates string, record []gauge.DailyValue) (t table) {
		for i, d := range record {
			headings, cells := row(l, dates, i, d)
			if i == 0 && headings != nil {
				t = table{headings}
			}
			t = append(t, cells)
		}
		return t
	}}
}

// grid writes a row for each start that a day has, and puts the day in one of its columns.
func grid(headings []any, record []gauge.DailyValue, place func(gauge.PartialDate) (start []any, column int)) table {
	rows := map[string][]any{}
	for _, d := range record {
		start, column := place(d.Day.Date())
		key := fmt.Sprintf("%04d", start)
		if rows[key] == nil {
			rows[key] = append(start, slices.Repeat([]any{""}, len(headings)-len(start))...)
		}
		rows[key][len(start)+column] = d.Value
	}
	t := table{headings}
	for _, key := range slices.Sorted(maps.Keys(rows)) {
		t = append(t, rows[key])
	}
	return t
}

func numbered(format string, first, last int, before ...any) []any {
	for n := first; n <= last; n++ {
		before = append(before, fmt.Sprintf(format, n))
	}
	return before
}

func (l language) monthsAfter(before ...any) []any {
	for month := range strings.FieldsSeq(l.months) {
		before = append(before, month)
	}
	return before
}

// sideBySide cuts a long table into three blocks.
func sideBySide(of layout) layout {
	return layout{of.name + " in blocks", func(l language, dates string, record []gauge.DailyValue) table {
		whole := of.write(l, dates, record)
		t, height := table{slices.Repeat(whole[0], 3)}, (len(record)+2)/3
		for i, row := range whole[1:] {
			if i < height {
				t = append(t, nil)
			}
			t[1+i%height] = append(t[1+i%height], row...)
		}
		return t
	}}
}

var (
	byDate = long("a date", func(l language, dates string, _ int, d gauge.DailyValue) (_, _ []any) {
		return []any{l.date, l.flow}, []any{l.write(d.Day, dates), d.Value}
	})
	byYear = long("years: a year", func(l language, _ string, _ int, d gauge.DailyValue) (_, _ []any) {
		return []any{l.year, l.flow}, []any{d.Day.Date().Year, d.Value}
	})
	longLayouts = []layout{
		byDate, sideBySide(byDate),
		long("no header", func(l language, dates string, _ int, d gauge.DailyValue) (_, _ []any) {
			return nil, []any{l.write(d.Day, dates), d.Value}
		}),
		long("a counter, and the date last", func(l language, dates string, i int, d gauge.DailyValue) (_, _ []any) {
			return []any{"No", l.flow, l.date}, []any{i + 1, d.Value, l.write(d.Day, dates)}
		}),
		long("a column for each site", func(l language, dates string, _ int, d gauge.DailyValue) (_, _ []any) {
			return []any{l.date, "other", "a"}, []any{l.write(d.Day, dates), 2 * d.Value, d.Value}
		}),
		long("named months", func(l language, _ string, _ int, d gauge.DailyValue) (_, _ []any) {
			date := d.Day.Date()
			return []any{l.day, l.month, l.year, l.flow}, []any{date.Day, l.monthName(date.Month), date.Year, d.Value}
		}),
	}
	dailyLayouts = append(slices.Clip(longLayouts),
		long("year, month and day", func(l language, _ string, _ int, d gauge.DailyValue) (_, _ []any) {
			date := d.Day.Date()
			return []any{l.year, l.month, l.day, l.flow}, []any{date.Year, int(date.Month), date.Day, d.Value}
		}),
		long("month, day and year, unheaded", func(_ language, _ string, _ int, d gauge.DailyValue) (_, _ []any) {
			date := d.Day.Date()
			return nil, []any{int(date.Month), date.Day, date.Year, d.Value}
		}),
		long("day of the year", func(l language, _ string, _ int, d gauge.DailyValue) (_, _ []any) {
			return []any{l.year, l.day, l.flow}, []any{d.Day.Date().Year, d.Day.Time().YearDay(), d.Value}
		}),
		layout{"a month a row", func(l language, _ string, record []gauge.DailyValue) table {
			return grid(numbered("%d", 1, 31, l.year, l.month), record, func(date gauge.PartialDate) ([]any, int) {
				return []any{date.Year, int(date.Month)}, date.Day - 1
			})
		}},
		layout{"a month a column", func(l language, _ string, record []gauge.DailyValue) table {
			return grid(l.monthsAfter(l.year, l.day), record, func(date gauge.PartialDate) ([]any, int) {
				return []any{date.Year, date.Day}, int(date.Month) - 1
			})
		}},
		layout{"a yearbook", func(l language, _ string, record []gauge.DailyValue) (t table) {
			for year := record[0].Day.Date().Year; year <= record[len(record)-1].Day.Date().Year; year++ {
				days := slices.DeleteFunc(slices.Clone(record), func(d gauge.DailyValue) bool {
					return d.Day.Date().Year != year
				})
				t = append(append(t, []any{fmt.Sprint(l.year, " ", year)}),
					grid(l.monthsAfter(l.day), days, func(date gauge.PartialDate) ([]any, int) {
						return []any{date.Day}, int(date.Month) - 1
					})...)
			}
			return t
		}},
		layout{"a year a column", func(l language, _ string, record []gauge.DailyValue) table {
			first := record[0].Day.Date().Year
			return grid(numbered("%d", first, first+3, l.month, l.day), record,
				func(date gauge.PartialDate) ([]any, int) {
					return []any{int(date.Month), date.Day}, date.Year - first
				})
		}},
	)
	// The layouts whose names start with "years" keep only the year of a peak.
	peakLayouts = append(slices.Clip(longLayouts), byYear, sideBySide(byYear),
		long("years: last, unheaded", func(_ language, _ string, _ int, d gauge.DailyValue) (_, _ []any) {
			return nil, []any{d.Value, d.Day.Date().Year}
		}),
		long("years: two digits", func(l language, _ string, _ int, d gauge.DailyValue) (_, _ []any) {
			return []any{l.year, l.flow}, []any{d.Day.Time().Format("06"), d.Value}
		}),
		layout{"years: a site a row", func(l language, _ string, record []gauge.DailyValue) table {
			t := table{{l.site}, {"other"}, {"a"}}
			for _, d := range record {
				t[0], t[1], t[2] = append(t[0], d.Day.Date().Year), append(t[1], 2*d.Value), append(t[2], d.Value)
			}
			return t
		}},
		layout{"years: a site after another", func(l language, _ string, record []gauge.DailyValue) table {
			t := table{{l.site, l.year, l.flow}}
			for i, d := range slices.Concat(record, record) {
				t = append(t, []any{[]string{"other", "a"}[i/len(record)], d.Day.Date().Year, d.Value})
			}
			return t
		}},
	)
)

// spelling is how a table is saved.
type spelling struct {
	language
	separator, decimal, dates, lineEnd string
}

func (s spelling) text(t table) string {
	var text strings.Builder
	for _, row := range t {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = fmt.Sprint(cell); fmt.Sprintf("%T", cell) == "float64" {
				cells[i] = strings.Replace(fmt.Sprintf("%.1f", cell), ".", s.decimal, 1)
			}
			if strings.Contains(cells[i], s.separator) {
				cells[i] = strconv.Quote(cells[i])
			}
		}
		text.WriteString(strings.Join(cells, s.separator) + s.lineEnd)
	}
	return text.String()
}

func TestOneRecordInEveryLayoutLanguageAndSpellingIsReadBackEqual(t *testing.T) {
	t.Parallel()
	today := gauge.NewDay(2026, time.June, 1)
	proptest.Check(t, func(rt *rapid.T) {
		s := spelling{
			rapid.SampledFrom(languages).Draw(rt, "language"),
			rapid.SampledFrom([]string{",", ";", "\t", "|"}).Draw(rt, "separator"),
			rapid.SampledFrom([]string{".", ","}).Draw(rt, "decimal"),
			rapid.SampledFrom([]string{"2006-01-02", "2006/1/2", "20060102", "1/2/2006", "02.01.2006", "2 Jan 2006",
				"02-Jan-06", "1/2/06", "02.01.06", "2006-01-02 15:04"}).Draw(rt, "dates"),
			rapid.SampledFrom([]string{"\n", "\r\n"}).Draw(rt, "line end"),
		}
		first := gauge.NewDay(rapid.IntRange(1950, 2000).Draw(rt, "year"), 1, rapid.IntRange(1, 365).Draw(rt, "day"))
		record, layouts := syntheticDays(first, 400, rapid.Uint64().Draw(rt, "seed")), dailyLayouts
		arePeaks := rapid.Bool().Draw(rt, "peaks")
		if arePeaks {
			record, layouts = record[:20], peakLayouts
			for i := range record {
				record[i].Day = gauge.NewDay(first.Date().Year+i, time.Month(1+i*5%9), 1+i*11%28)
			}
		}
		above := rapid.SampledFrom([]string{"", "River flows\n\n"}).Draw(rt, "title")
		const disclaimer = "\nDISCLAIMER\nThese data, such as they are, may change.\n"
		below := rapid.SampledFrom([]string{"", disclaimer}).Draw(rt, "footer")
		for _, layout := range rapid.Permutation(layouts).Draw(rt, "layouts")[:3] {
			text := above + s.text(layout.write(s.language, s.dates, record)) + below
			c, err := tryText(text, Hints{Site: "a", Unit: "cfs", Style: textio.Style{Today: today}})
			var got, want []string
			for line := range strings.Lines(c.lines() + "\n") {
				if strings.HasPrefix(line, "a ") && !strings.Contains(line, " - ") {
					got = append(got, line)
				}
			}
			for _, d := range record {
				when := "daily_mean " + d.Day.String()
				if arePeaks {
					when = "instantaneous peak " + d.Day.String()
				}
				if strings.HasPrefix(layout.name, "years") {
					when = strings.TrimSuffix(when, d.Day.Time().Format("-01-02"))
				}
				want = append(want, fmt.Sprintln("a", when, d.Value, "cfs"))
			}
			if slices.Sort(got); err != nil || !slices.Equal(got, want) {
				rt.Fatalf("%s: %v; %d values, %q, from\n%.400s", layout.name, err, len(got),
					got[:min(len(got), 3)], text)
			}
			c.checkAccount(t)
		}
	})
}
