package study

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Data are all that a study reads besides its settings.
type Data struct {
	// Peaks are those of each of the settings' Gauges.
	Peaks  []Peaks
	Daily  Daily
	Rating *gauge.Rating
	// Covariates go by the names of their files.
	Covariates map[string]Covariate
	Network    []Member
}

// Daily is the gauge's observed daily means, in order.
type Daily struct {
	Unit gauge.Unit
	Days []gauge.DailyValue
}

func (d Daily) in(unit gauge.Unit) ([]gauge.DailyValue, error) {
	factor, err := d.Unit.FactorTo(unit)
	days := slices.Clone(d.Days)
	for i := range days {
		days[i].Value *= factor
	}
	return days, err
}

// Member is a gauge of a network.
type Member struct {
	gauge.Site
	Peaks Peaks
}

// Sources say where a study's data are.
type Sources struct {
	// Locate gives the path of a file that the settings name.
	Locate func(name string) string
	// Database opens it, only if something is wanted of it.
	Database func(read func(store.Reader) error) error
	Warn     func(note, file string)
	Now      time.Time
}

// Gather reads the data that some settings name. An error names the section at fault.
func Gather(ctx context.Context, s Settings, from Sources) (d Data, err error) {
	if s.Network != nil {
		err = from.Database(func(db store.Reader) (err error) {
			d.Network, err = MembersOf(ctx, db, s.Network.Sites, s.Analysis.Calendar, from.Now)
			return err
		})
		return d, setting.InSection("network", err)
	}
	for _, g := range s.Gauges() {
		peaks, err := from.peaks(ctx, *g.Gauge, s.Analysis)
		if d.Peaks = append(d.Peaks, peaks); err != nil {
			return d, setting.InSection(g.Section, err)
		}
	}
	if d.Rating, err = from.rating(ctx, s.Gauge, s.Analysis); err != nil {
		return d, setting.InSection("gauge", err)
	}
	if s.Volumes != nil {
		if d.Daily, err = from.daily(ctx, s); err != nil {
			return d, setting.InSection("volumes", err)
		}
	}
	err = s.EachScenario(func(c *Choices) error { return setting.InSection("trend", from.covariate(c.Trend, &d)) })
	return d, err
}

func (a Analysis) hints(id gauge.SiteID) source.Hints {
	return source.Hints{Site: id, Unit: a.Units.Unit(gauge.Discharge)}
}

func (from Sources) peaks(ctx context.Context, g Gauge, a Analysis) (peaks Peaks, err error) {
	if g.File == "" {
		if err = from.Database(func(db store.Reader) (err error) {
			peaks, err = PeaksOf(ctx, db, g.Site, a.Calendar, from.Now)
			return err
		}); err != nil {
			err = fmt.Errorf("site %s: %w", g.Site, err)
		}
		return peaks, err
	}
	file, err := ReadFile(from.Locate(g.File), a.hints(g.Site), a.Calendar, from.Now)
	if err == nil && len(file.Known.Thresholds) > 0 {
		err = errors.New("a table of intervals holds settings too; start from it with `freshet study new --file`")
	}
	if err != nil {
		return peaks, fmt.Errorf("file %w", err)
	}
	for _, note := range file.Notes {
		from.Warn(note, from.Locate(g.File))
	}
	return file.Peaks, nil
}

func (from Sources) rating(ctx context.Context, g Gauge, a Analysis) (rating *gauge.Rating, err error) {
	switch {
	case g.Rating != "":
		if rating, err = source.ReadRating(from.Locate(g.Rating), a.hints(g.Site)); err != nil {
			err = fmt.Errorf("rating %s: %w", from.Locate(g.Rating), err)
		}
	case g.File == "":
		err = from.Database(func(db store.Reader) (err error) {
			rating, err = db.Rating(ctx, g.Site)
			return err
		})
	}
	return rating, err
}

// daily leaves out the water year that is not over.
func (from Sources) daily(ctx context.Context, s Settings) (d Daily, err error) {
	record := gauge.Record{Site: s.Gauge.Site, Variable: gauge.Discharge, Basis: gauge.DailyMean}
	if path := from.Locate(s.Volumes.File); s.Volumes.File != "" {
		hints := s.Analysis.hints(record.Site)
		hints.Variable, hints.Basis = record.Variable, record.Basis
		read, err := source.ReadSample(path, hints)
		if d = (Daily{read.Unit, read.Days}); err != nil {
			return d, fmt.Errorf("file %s: %w", path, err)
		}
		for _, note := range read.Notes {
			from.Warn(note, path)
		}
	} else if err = from.Database(func(db store.Reader) error {
		records, err := db.SiteRecords(ctx, record.Site)
		if i := slices.IndexFunc(records, func(r store.Record) bool { return r.Record == record }); i >= 0 {
			d.Unit = db.Units().Unit(gauge.Discharge)
			d.Days, err = db.Days(ctx, records[i].ID, math.MinInt32, math.MaxInt32)
		}
		return err
	}); err != nil {
		return d, err
	}
	calendar := s.Analysis.Calendar
	running := calendar.Start(calendar.Year(gauge.DayOf(from.Now)))
	d.Days = slices.DeleteFunc(d.Days, func(v gauge.DailyValue) bool { return v.Missing || v.Day >= running })
	if len(d.Days) == 0 {
		err = fmt.Errorf("days need the daily means of site %s; load them, or name their file", record.Site)
	}
	return d, err
}

func (from Sources) covariate(t *Trend, into *Data) error {
	if t == nil || t.Covariate == "" || into.Covariates[t.Covariate].Values != nil {
		return nil
	}
	name, values, err := source.ReadYearly(from.Locate(t.Covariate))
	if err != nil {
		return fmt.Errorf("covariate %s: %w", from.Locate(t.Covariate), err)
	}
	if into.Covariates == nil {
		into.Covariates = map[string]Covariate{}
	}
	into.Covariates[t.Covariate] = Covariate{name, values}
	return nil
}

// MembersOf reads those of some gauges, or of all, that have peaks.
func MembersOf(
	ctx context.Context, db store.Reader, only []gauge.SiteID, c gauge.Calendar, now time.Time,
) (members []Member, _ error) {
	records, recordsErr := db.Records(ctx)
	sites, err := db.Sites(ctx)
	records = slices.DeleteFunc(records, func(r store.Record) bool {
		return r.Record != recordOf(r.Site) || len(only) > 0 && !slices.Contains(only, r.Site)
	})
	if err = errors.Join(recordsErr, err); err == nil && len(records) > MostGauges {
		err = fmt.Errorf("sites must list at most %d of the database's %d gauges", MostGauges, len(records))
	}
	for i := 0; i < len(records) && err == nil; i++ {
		m := Member{Site: sites[records[i].Site]}
		m.ID = records[i].Site
		if m.Descriptors, err = db.Descriptors(ctx, m.ID); err != nil {
			break
		}
		if m.Peaks, err = PeaksOf(ctx, db, m.ID, c, now); errors.Is(err, errPeakCount) {
			err = nil
		} else {
			m.Peaks.Prior, members = nil, append(members, m)
		}
	}
	if err == nil && len(members) == 0 {
		err = errors.New("sites: the database has no such gauge with annual peaks")
	}
	return members, err
}

func gaugeOf(site gauge.Site, units gauge.System) Gauge {
	g := Gauge{Site: site.ID, Name: site.Name}
	if p := site.Position; p != nil {
		g.Latitude, g.Longitude = new(rounded(p.Latitude)), new(rounded(p.Longitude))
	}
	if site.DrainageArea != nil {
		g.Area = rounded(site.DrainageArea.In(units))
	}
	return g
}

// The files in which data are frozen, besides each gauge's own.
const (
	dailyFile      = "daily-means.csv"
	ratingFile     = "rating.json"
	covariatesFile = "covariates.json"
	gaugesFile     = "gauges.json"
	allPeaksFile   = "peaks.csv"
)

func (r Role) peaksFile() string { return "peaks" + r.suffix + ".csv" }
func (r Role) priorFile() string { return "network-prior" + r.suffix + ".json" }

// frozenGauge is a Member without its peaks.
type frozenGauge struct {
	gauge.Site
	Calendar gauge.Calendar
}

// Files writes as plain text, with every digit, as much of the data as the settings read.
func (d Data) Files(s Settings) (files map[string][]byte, err error) {
	files = map[string][]byte{}
	addJSON := func(name string, wanted bool, value any) {
		if text, fault := json.MarshalIndent(value, "", " "); wanted {
			files[name], err = append(text, '\n'), errors.Join(err, fault)
		}
	}
	for i, g := range s.Gauges() {
		files[g.peaksFile()] = d.Peaks[i].Text()
		addJSON(g.priorFile(), d.Peaks[i].Prior != nil && s.BorrowsPrior(), d.Peaks[i].Prior)
	}
	addJSON(ratingFile, d.Rating != nil, d.Rating)
	addJSON(covariatesFile, d.Covariates != nil, d.Covariates)
	if s.Volumes != nil {
		rows := [][]string{{"date", string(d.Daily.Unit)}}
		for _, day := range d.Daily.Days {
			rows = append(rows, []string{day.Day.String(), strconv.FormatFloat(day.Value, 'f', -1, 64)})
		}
		files[dailyFile] = asCSV(rows)
	}
	if s.Network == nil {
		return files, err
	}
	var gauges []frozenGauge
	rows, read := [][]string{append([]string{"site_id"}, header(d.Network[0].Peaks.Unit)...)}, s.descriptors()
	for _, m := range d.Network {
		m.Descriptors = slices.DeleteFunc(slices.Clone(m.Descriptors), func(d gauge.Descriptor) bool {
			return !slices.Contains(read, d.Name)
		})
		gauges = append(gauges, frozenGauge{m.Site, m.Peaks.Calendar})
		for _, cells := range m.Peaks.cells() {
			rows = append(rows, append([]string{string(m.ID)}, cells...))
		}
	}
	files[allPeaksFile] = asCSV(rows)
	addJSON(gaugesFile, true, gauges)
	return files, err
}

// ParseData reads what Files wrote.
func ParseData(s Settings, files map[string][]byte) (d Data, err error) {
	parse := func(name string, read func(text []byte) error) {
		if fault := read(files[name]); fault != nil {
			err = cmp.Or(err, fmt.Errorf("%s: %w", name, fault))
		}
	}
	parseJSON := func(name string, into any) {
		if files[name] != nil {
			parse(name, func(text []byte) error { return json.Unmarshal(text, into) })
		}
	}
	d.Peaks = make([]Peaks, len(s.Gauges()))
	for i, g := range s.Gauges() {
		parse(g.peaksFile(), func(text []byte) (err error) {
			d.Peaks[i], _, err = ParsePeaks(text)
			return err
		})
		parseJSON(g.priorFile(), &d.Peaks[i].Prior)
	}
	parseJSON(ratingFile, &d.Rating)
	parseJSON(covariatesFile, &d.Covariates)
	if s.Volumes != nil {
		parse(dailyFile, d.Daily.parse)
	}
	if s.Network != nil {
		var gauges []frozenGauge
		parseJSON(gaugesFile, &gauges)
		parse(allPeaksFile, func(text []byte) error { return d.parseNetwork(gauges, text) })
	}
	return d, err
}

func fromCSV(text []byte, columns int) ([][]string, error) {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.FieldsPerRecord = columns
	rows, err := reader.ReadAll()
	if err == nil && len(rows) < 2 {
		err = errors.New("it has no rows")
	}
	return rows, err
}

func (d *Daily) parse(text []byte) error {
	rows, err := fromCSV(text, 2)
	if err != nil {
		return err
	}
	d.Unit = gauge.Unit(rows[0][1])
	for _, row := range rows[1:] {
		date, dateErr := time.Parse(time.DateOnly, row[0])
		value, err := strconv.ParseFloat(row[1], 64)
		if err = cmp.Or(dateErr, err); err != nil {
			return err
		}
		d.Days = append(d.Days, gauge.DailyValue{Day: gauge.DayOf(date), Value: value})
	}
	return nil
}

func (d *Data) parseNetwork(gauges []frozenGauge, text []byte) error {
	rows, err := fromCSV(text, 1+len(header("")))
	if err != nil {
		return err
	}
	bySite := map[gauge.SiteID][][]string{}
	for _, row := range rows[1:] {
		bySite[gauge.SiteID(row[0])] = append(bySite[gauge.SiteID(row[0])], row[1:])
	}
	for _, g := range gauges {
		peaks, _, err := ParsePeaks(asCSV(append([][]string{rows[0][1:]}, bySite[g.ID]...)))
		if peaks.Calendar = g.Calendar; err != nil {
			return fmt.Errorf("site %s: %w", g.ID, err)
		}
		d.Network = append(d.Network, Member{g.Site, peaks})
	}
	return nil
}
