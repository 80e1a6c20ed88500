package canada

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	_ "modernc.org/sqlite" // the format of HYDAT

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// IsDatabase reports whether a file begins as any SQLite database does.
func IsDatabase(head string) bool { return strings.HasPrefix(head, "SQLite format 3\x00") }

// hydat reads one copy of the database.
type hydat struct {
	db    *sql.DB
	hints intake.Hints
	out   *intake.Output
	// stations are those chosen, by number, and chosen is the condition that selects their rows.
	stations map[string]gauge.SiteID
	chosen   string
}

// ReadHYDAT reads the stations that measure discharge, with their annual peaks and daily means. The
// hints' Sites and Where choose among them.
func ReadHYDAT(file *textio.File, hints intake.Hints, out *intake.Output) error {
	path, remove, err := onDisk(file)
	if err != nil {
		return err
	}
	defer remove()
	address := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: "mode=ro&immutable=1",
	}
	db, err := sql.Open("sqlite", address.String())
	if err != nil {
		return err
	}
	defer db.Close()
	h := hydat{db: db, hints: hints, out: out, stations: map[string]gauge.SiteID{}}
	out.Line = func() int { return out.Rows }
	for _, read := range []func() error{h.checkTables, h.readStations, h.readPeaks, h.readDays} {
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

// onDisk returns the absolute path of a file, which is first unpacked if it lies in an archive.
func onDisk(file *textio.File) (path string, remove func(), err error) {
	raw, err := file.Open()
	if err != nil {
		return "", nil, err
	}
	defer raw.Close()
	if plain, ok := raw.(*os.File); ok {
		path, err = filepath.Abs(plain.Name())
		return path, func() {}, err
	}
	unpacked, err := os.CreateTemp("", "freshet-hydat-")
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.Remove(unpacked.Name()) } // the system clears it in time
	_, err = io.Copy(unpacked, raw)
	if err = errors.Join(err, unpacked.Close()); err != nil {
		remove()
	}
	return unpacked.Name(), remove, err
}

// each calls visit after scanning each row of a query into some cells.
func (h *hydat) each(query string, cells []any, visit func() error, args ...any) error {
	rows, err := h.db.Query(query, args...)
	if err != nil {
		return damaged(err)
	}
	defer rows.Close()
	for h.out.Err() == nil && rows.Next() {
		if err := rows.Scan(cells...); err != nil {
			return damaged(err)
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return damaged(rows.Err())
}

func damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the database is damaged, or not laid out as HYDAT is (%w)", err)
}

// checkTables also refuses a view in a table's place, which could be endless.
func (h *hydat) checkTables() error {
	var found int
	return h.each(`SELECT COUNT(*) FROM sqlite_master WHERE type = 'table'
		AND upper(name) IN ('STATIONS', 'STN_REGULATION', 'ANNUAL_INSTANT_PEAKS', 'DLY_FLOWS')`, []any{&found},
		func() error {
			if found < 4 {
				return fmt.Errorf("%w: it is an SQLite database, but lacks the tables of HYDAT", intake.ErrNotRecord)
			}
			return nil
		})
}

// whereColumn returns the column of STATIONS that the hints choose by.
func (h *hydat) whereColumn() (string, error) {
	wanted := textio.Key(h.hints.Where.Column)
	switch wanted {
	case "":
		return "NULL", nil
	case "province":
		return "PROV_TERR_STATE_LOC", nil
	}
	var name string
	var names []string
	if err := h.each(`SELECT name FROM pragma_table_info('STATIONS')`, []any{&name}, func() error {
		names = append(names, name)
		return nil
	}); err != nil {
		return "", err
	}
	if i := slices.IndexFunc(names, func(name string) bool { return textio.Key(name) == wanted }); i >= 0 {
		return `"` + strings.ReplaceAll(names[i], `"`, `""`) + `"`, nil
	}
	return "", fmt.Errorf("--where: HYDAT's stations have no column %s; choose by province, or by one of %s",
		textio.Quote(h.hints.Where.Column), strings.Join(names, ", "))
}

func (h *hydat) wants(number, cell string) bool {
	sites := h.hints.Sites
	if len(sites) == 0 && h.hints.Site != "" {
		sites = []gauge.SiteID{h.hints.Site}
	}
	named := func(id gauge.SiteID) bool { return strings.EqualFold(id.Number(), number) }
	matches := func(text string) bool { return strings.EqualFold(strings.TrimSpace(text), cell) }
	return (len(sites) == 0 || slices.ContainsFunc(sites, named)) &&
		(h.hints.Where.Column == "" || slices.ContainsFunc(strings.Split(h.hints.Where.Text, ","), matches))
}

func (h *hydat) readStations() error {
	column, err := h.whereColumn()
	if err != nil {
		return err
	}
	var (
		number, name, cell, latitude, longitude sql.NullString
		area                                    sql.NullFloat64
		hasFlows                                bool
		quoted                                  []string
	)
	err = h.each(`SELECT STATION_NUMBER, STATION_NAME, `+column+`, LATITUDE, LONGITUDE, DRAINAGE_AREA_GROSS,
		STATION_NUMBER IN (SELECT DISTINCT STATION_NUMBER FROM DLY_FLOWS) OR
		STATION_NUMBER IN (SELECT STATION_NUMBER FROM ANNUAL_INSTANT_PEAKS WHERE DATA_TYPE = 'Q') FROM STATIONS`,
		[]any{&number, &name, &cell, &latitude, &longitude, &area, &hasFlows}, func() error {
			if !h.wants(number.String, cell.String) {
				return nil
			}
			h.out.Rows++
			id, err := siteID(h.hints, number.String)
			if err != nil || !hasFlows {
				h.out.Skip("", 0, 1, "a station with no discharge")
				return err
			}
			// A station number holds only letters and digits.
			h.stations[number.String], quoted = id, append(quoted, "'"+id.Number()+"'")
			h.out.SiteRow(gauge.Site{
				ID: id, Name: name.String,
				DrainageArea: intake.NewArea(published(area.Float64), gauge.SquareKilometres),
				Position:     intake.Globe.Position(textio.Scalar(latitude.String), textio.Scalar(longitude.String)),
			})
			return nil
		})
	if h.chosen = "STATION_NUMBER IN (" + strings.Join(quoted, ",") + ")"; err == nil && len(quoted) == 0 {
		return errors.New("it has no station with a record of discharge, among any that --site and --where choose")
	}
	return err
}

func (h *hydat) readPeaks() error {
	var (
		number                   string
		year                     int
		month, day, hour, minute sql.Null[int]
		flow                     sql.NullFloat64
		symbol                   sql.NullString
		regulated                bool
	)
	return h.each(`SELECT STATION_NUMBER, YEAR, MONTH, DAY, HOUR, MINUTE, PEAK, SYMBOL, (STATION_NUMBER, YEAR) IN (
			SELECT STATION_NUMBER, YEAR FROM ANNUAL_INSTANT_PEAKS JOIN STN_REGULATION USING (STATION_NUMBER)
			WHERE REGULATED AND YEAR BETWEEN IFNULL(YEAR_FROM, YEAR) AND IFNULL(YEAR_TO, YEAR))
		FROM ANNUAL_INSTANT_PEAKS WHERE DATA_TYPE = 'Q' AND PEAK_CODE = 'H' AND `+h.chosen,
		[]any{&number, &year, &month, &day, &hour, &minute, &flow, &symbol, &regulated}, func() error {
			h.out.Rows++
			date := gauge.PartialDate{Year: year, Month: time.Month(month.V), Day: day.V * min(month.V, 1)}
			if err := date.Validate(); err != nil {
				return fmt.Errorf("a peak of %s: %w", number, err)
			}
			peak := annualPeak(date, flow.Float64, symbol.String)
			if peak.Missing = !flow.Valid; hour.Valid && date.Day != 0 {
				peak.Time = fmt.Sprintf("%02d:%02d", hour.V, minute.V)
			}
			if regulated {
				peak.Codes = intake.PeakCodes(string(peak.Codes) + "," + string(gauge.CodeRegulated))
			}
			h.out.Peak(flows(h.stations[number], gauge.Instantaneous), peak)
			return nil
		})
}

// readDays takes a month's length from the calendar, since NO_DAYS can be wrong.
func (h *hydat) readDays() error {
	const longestMonth = 31
	var (
		number      string
		year, month int
		values      [longestMonth]any
		marks       [longestMonth]any
	)
	query, cells := "SELECT STATION_NUMBER, YEAR, MONTH", []any{&number, &year, &month}
	for i := range longestMonth {
		query, cells = query+fmt.Sprintf(", FLOW%d, FLOW_SYMBOL%[1]d", i+1), append(cells, &values[i], &marks[i])
	}
	return h.each(query+" FROM DLY_FLOWS WHERE "+h.chosen, cells, func() error {
		date := gauge.PartialDate{Year: year, Month: time.Month(month), Day: 1}
		if err := date.Validate(); err != nil {
			return fmt.Errorf("the daily flows of %s: %w", number, err)
		}
		series := flows(h.stations[number], gauge.DailyMean)
		first, end := gauge.NewDay(year, date.Month, 1), gauge.NewDay(year, date.Month+1, 1)
		for i, value := range values[:end-first] {
			flow, isNumber := value.(float64)
			if whole, isWhole := value.(int64); isWhole {
				flow, isNumber = float64(whole), true
			}
			if symbol, _ := marks[i].(string); isNumber {
				h.out.Rows++
				h.out.Daily(series, dailyValue(first+gauge.Day(i), flow, symbol))
			} else if value != nil {
				return fmt.Errorf("the flow of %s on %s is not a number", number, first+gauge.Day(i))
			}
		}
		return nil
	})
}
