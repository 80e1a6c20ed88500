package source

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var (
	floods = []float64{412, 655, 238, 980, 530, 347, 1260, 468, 720, 301, 590, 845, 390, 1010, 276}
	flows  = syntheticDays(gauge.NewDay(2000, time.October, 1), 730, 1)
	stated = Hints{Site: "a", Unit: "cfs", Style: textio.Style{Today: gauge.NewDay(2026, time.June, 1)}}
)

// rows writes a header, unless it is empty, and n rows.
func rows(header string, n int, row func(i int) string) string {
	lines := strings.FieldsFunc(header, func(r rune) bool { return r == '\n' })
	for i := range n {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n") + "\n"
}

// floodRows writes each flood by a format whose arguments are its year, itself, and its number from 1.
func floodRows(header, format string) string {
	return rows(header, len(floods), func(i int) string {
		return strings.Split(fmt.Sprintf(format+"\x00%[1]d%[2]v%[3]d", 1971+i, floods[i], i+1), "\x00")[0]
	})
}

// every writes the flows of every so many days.
func every(header string, days int) string {
	return rows(header, 40, func(i int) string {
		return fmt.Sprint(flows[0].Day+gauge.Day(i*days), ",", flows[i*9].Value)
	})
}

func yearByMonth(header string) string {
	return rows(header, 3, func(i int) string { return fmt.Sprint(2001+i, strings.Repeat(",7.5", 11), ",", floods[i]) })
}

const (
	months  = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
	fifteen = "15 annual peaks in cfs, 1971 to 1985, from column"
)

func TestWhatWasUnderstoodIsSaid(t *testing.T) {
	for text, want := range map[string]string{
		rows("Ano;Mes;Dia;Nivel;Q (m³/s)", 730, func(i int) string {
			return flows[i].Day.Time().Format("2006;1;2;") + fmt.Sprint("1.5;", flows[i].Value)
		}): "730 daily flows in m³/s, October 2000 to September 2002, from column Q (m³/s); not read: Nivel",
		strings.ReplaceAll(floodRows("", "%d,%v")[2:], "\n19", "\n"): fifteen + " 2",
		floodRows("", "%[2]v,%[1]d"):                                 fifteen + " 1",
		floodRows("Hydrojahr,Spitze", "%d,%v"):                       fifteen + " Spitze",
		floodRows("id,year,peak", "%[3]d,%[1]d,%[2]v"):               fifteen + " peak; not read: id",
		floodRows("Station,Peak_Flow", "a,%[2]v"): "15 annual peaks in cfs, undated, " +
			"from column Peak_Flow",
		floodRows("year,peak", "%d,%v") + "NA,2000\n": "16 annual peaks in cfs, " +
			"1971 to 1985 and 1 undated, from column peak",
		floodRows("year,peak", "%d,%v") + ",9022\n":              fifteen + " peak",
		floodRows("year,peak", "%d,%v") + "Max,1260\nSkew,0.8\n": fifteen + " peak",
		rows("Water year;Qmax", len(floods), func(i int) string {
			return fmt.Sprintf("%d/%d;%v", 1970+i, 71+i, floods[i])
		}) + "Mean;601\nStd;312\n": fifteen + " Qmax",
		rows("Flow.1,Year.1,Flow,Year", 7, func(i int) string {
			return fmt.Sprint(floods[7+i], ",", 1978+i, ",", floods[i], ",", 1971+i)
		}): "14 annual peaks in cfs, 1971 to 1984, from columns Flow.1 to Flow, in blocks side by side",
		floodRows("Ordinate,Date,Time,a,b\n,,,USGS,USGS\nUnits,,,CFS,CFS\nType,,,INST-VAL,INST-VAL",
			"%[3]d,12 Mar %[1]d,24:00,%[2]v,7"): "30 annual peaks in cfs at 2 sites, March 1971 to March 1985, " +
			"from columns a to b, a column for each site; not read: Ordinate",
		floodRows("Alder,,Birch,\nYear,Flow,Year,Flow", "%[1]d,%[2]v,%[1]d,7"): "30 annual peaks in cfs at 2 sites, " +
			"1971 to 1985, from columns Flow to Flow, in blocks side by side",
		floodRows("Year,Date,Time,Peak", "%[1]d,%[1]d-11-14,--:--,%[2]v"): "15 annual peaks in cfs, " +
			"November 1971 to November 1985, by calendar years, from column Peak",
		"YYYY-MM-DD;hh:mm; Value\n2000-10-01;--:--;      7.200\n2000-10-02;--:--;      6.600\n": "2 daily " +
			"flows in cfs, October 2000 to October 2000, from column Value",
		"Year,1971,1972,1973\nFlow (l/s),412,655,238\nStage,1,2,3\n": "3 annual peaks in l/s, 1971 to 1973, " +
			"from columns 1971 to 1973, a column for each year",
		yearByMonth("Highest flow of each month\n" + months): "36 monthly peaks in cfs, " +
			"January 2001 to December 2003, from columns Jan to Dec, a column for each month",
		rows("Data;Maxima;Minima;Media", 24, func(i int) string {
			return fmt.Sprintf("01/%02d/%d;9,5;1,5;3", i%12+1, 2001+i/12)
		}): "24 monthly peaks in cfs, January 2001 to December 2002, from column Maxima; not read: Minima, Media",
		floodRows("date,flow", "%[1]d-01-15,%[2]v\n%[1]d-03-15,200\n%[1]d-06-15,190"): "45 flood peaks in cfs, " +
			"January 1971 to June 1985, from column flow",
		"Dia,Mes,Ano,Caudal\n29,NOV,2000,5\n30,NOV,2000,6\n31,NOV,2000,\n1,DIC,2000,7\n": "3 daily flows in cfs, " +
			"November 2000 to December 2000, from column Caudal",
		"Year,Month,Day,Flow\n2000,11,29,5\n,,30,6\n,12,1,7\n": "3 daily flows in cfs, " +
			"November 2000 to December 2000, from column Flow",
	} {
		same(t, text, collect(t, text, stated).Understood, want)
	}
}

func TestMarksForNoValueAreKnownByTheirCompany(t *testing.T) {
	observed := func(cell func(i int) any) string {
		text := rows("date,flow", 100, func(i int) string {
			if i%10 == 0 {
				return fmt.Sprint(flows[i].Day, ",", cell(i))
			}
			return fmt.Sprint(flows[i].Day, ",", flows[i].Value)
		})
		return strings.Fields(collect(t, text, stated).Understood)[0]
	}
	for _, mark := range []any{-28316.818, -99, -1, -99.99, -0.0283, 9999, 99999.9} {
		same(t, fmt.Sprint(mark), observed(func(int) any { return mark }), "90")
	}
	same(t, "a tidal river", observed(func(i int) any { return -1 - i%7 }), "100")
}

func TestWhatCannotBeIsRefusedByItsLine(t *testing.T) {
	peaks, hints := floodRows("year,peak", "%d,%v"), Hints{Style: stated.Style}
	refused(t, strings.Replace(peaks, "1974", "1014", 1), stated, 5, "before any gauge")
	refused(t, strings.Replace(peaks, "1974", "2103", 1), stated, 5, "in the future")
	refused(t, strings.Replace(peaks, "980", "1e300", 1), stated, 5, "beyond any discharge")
	refused(t, strings.Replace(dailyRDB, "2021-01-14", "2062-01-14", 1), hints, 6, "in the future")
	refused(t, strings.Replace(dailyWaterML1, "2021-01-14", "2062-01-14", 1), hints, 6, "in the future")
	refused(t, strings.Replace(peakCards, "1957", "2157", 1), hints, 5, "in the future")
	refused(t, strings.Replace(peaks, "1974,", "Another river\n1974,", 1), stated, 5, "not a year")
	refused(t, "Day,Month,Year,Flow\n30,11,2000,6\n31,11,2000,7\n", stated, 3, "no date 2000-11-31")

	collect(t, "year,peak,codes\n1342,9000,7\n1950,500,\n", stated)
	for _, first := range []int{1, 2041} {
		simulated := rows("year,peak", 30, func(i int) string { return fmt.Sprint(first+i, ",", floods[i%15]) })
		same(t, "notes", strings.Contains(collect(t, simulated, stated).Notes[0], "simulation"), true)
	}
}

func TestAFileCutInItsLastNumberIsWarnedOf(t *testing.T) {
	whole := floodRows("year,peak", "%d,%v") + "1986,1830\n"
	for cut, warned := range []bool{false, false, true, true, true} {
		notes := strings.Join(collect(t, whole[:len(whole)-cut], stated).Notes, " ")
		same(t, notes, strings.Contains(notes, "line 17, the last"), warned)
	}
}

func TestTheSiteIsFoundInTheNameOrAboveTheTable(t *testing.T) {
	const table = "year,peak_cfs\n1950,5\n"
	for _, c := range []struct{ name, title, want string }{
		{"18_usgs_01234567_peaks.csv", "", "01234567"},
		{"Daily 02ZZ001 (2).csv", "", "02ZZ001"},
		{"a.csv", "# Station:  ALDER BRIDGE\n", "ALDER BRIDGE"},
		{"a.csv", "# GRDC-No.: 6335020\n# Station: REES\n", "6335020"},
		{"a.csv", "USGS 01234567 Alder Creek\n", "01234567"},
	} {
		read := collectFile(t, saved(t, c.name, c.title+table), Hints{})
		same(t, c.name+c.title, string(read.peaks[0].Record.Site), c.want)
	}
	if _, err := Read(saved(t, "peaks_01022020.csv", table), Hints{}, discard{}); !errors.Is(err, intake.ErrNoSite) {
		t.Errorf("the day of a download gave %v", err)
	}
}

var advice = regexp.MustCompile(`--([a-z-]+) ("[^"]*"|\S*[^\s;,.])`)

// follow sets a flag as a user would who took a message at its word.
func follow(hints *Hints, flag, value string) (err error) {
	text := []byte(strings.Trim(value, `"`))
	switch flag {
	case "site":
		hints.Site = "a"
	case "unit":
		hints.Unit = gauge.Unit(text)
	case "rows":
		hints.Rows = intake.Rows(text)
	case "across":
		hints.Across = intake.Across(text)
	case "missing":
		hints.Missing = []string{string(text)}
	case "latest-year":
		hints.LatestYear, err = strconv.Atoi(strings.Replace(value, "YEAR", "1999", 1))
	case "columns":
		err = hints.Columns.UnmarshalText(text)
	case "where":
		err = hints.Where.UnmarshalText(text)
	case "decimal":
		err = hints.Decimal.UnmarshalText(text)
	case "date-order":
		err = hints.DateOrder.UnmarshalText(text)
	default:
		err = fmt.Errorf("--%s is no flag", flag)
	}
	return err
}

// Each piece of advice is followed in turn, together with the first choice of every other flag in its message.
func TestARefusalAsksForAllAtOnceAndItsAdviceWorks(t *testing.T) {
	for _, c := range []struct{ text, flags string }{
		{floodRows("Year,Peak_Flow", "%d,%v"), "site unit unit unit"},
		{"Datum;Q\n01.02.2020;1.234\n01.02.2021;2.345\n", "date-order date-order decimal decimal site unit unit unit"},
		{every("Site: a\ndate,flow_cfs", 73), "rows rows"},
		{every("Site: a\ndate,flow_cfs", 7), "rows rows"},
		{every("Site: a\ndate,flow_cfs", 183), "rows rows"},
		{yearByMonth("Site: a\nFlows in cfs\n" + months), "rows"},
		{floodRows("Site: a\nyear,flow_cfs,q_cfs", "%d,%v,5"), "columns columns"},
		{floodRows("site,year,peak_cfs", "a,%d,%v") + "a,1986,M\n", "missing"},
		{floodRows("site,year,peak_cfs", "a,%d,%v") + "a,1986,1e20\n", "missing"},
		{floodRows("site,year,days,peak_cfs", "a,%[1]d,1,%[2]v\na,%[1]d,7,90"), "where where"},
		{floodRows("Site: a\nyear,kind,value (cfs)", "%[1]d,1,%[2]v\n%[1]d,2,3"), "where where columns"},
		{floodRows("Site: a\nYear,Q (cfs),Year,Q (cfs)", "%[1]d,%[2]v,%[1]d,7"), "columns"},
		{yearByMonth("Site: a\nMaxima in cfs\nYear,1,2,3,4,5,6,7,8,9,10,11,12"), "across across"},
		{rows("Site: a\nflow_cfs", 730, func(i int) string { return fmt.Sprint(flows[i].Value) }), "rows"},
		{rows("site,year,peak_cfs", 40, func(i int) string {
			return fmt.Sprintf("s%d,%d,5%[1]d", i/20, 15+i%20)
		}), "latest-year"},
		{rows("Site: a\nÉv,Egy,Kettő,Q (cfs)", 12, func(i int) string {
			return fmt.Sprintf("2001,1,%d,%v", i+1, floods[i])
		}), "columns columns"},
	} {
		text, flags := c.text, c.flags
		_, err := tryText(text, Hints{Style: stated.Style})
		advised, names := advice.FindAllStringSubmatch(fmt.Sprint(err), -1), []string{}
		for _, flag := range advised {
			names = append(names, flag[1])
		}
		same(t, fmt.Sprint(err, "\n", text[:min(len(text), 80)]), strings.Join(names, " "), flags)
		for _, chosen := range advised {
			hints := Hints{Style: stated.Style}
			must(t, follow(&hints, chosen[1], chosen[2]))
			for i, other := range advised {
				alternative := other[1] == chosen[1] || other[1] == "where" || chosen[1] == "where"
				if !alternative && (i == 0 || advised[i-1][1] != other[1]) {
					must(t, follow(&hints, other[1], other[2]))
				}
			}
			if c, err := tryText(text, hints); err != nil || c.lines() == "" {
				t.Errorf("after %s: %v, reading\n%.80s", chosen[0], err, text)
			}
		}
	}
}
