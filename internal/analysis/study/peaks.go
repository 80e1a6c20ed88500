package study

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis/network"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	model "github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Peaks are a gauge's annual peaks, in order.
type Peaks struct {
	Unit gauge.Unit
	Rows []Peak
	// Calendar is the record's own kind of year, or zero if that is not known.
	Calendar gauge.Calendar
	// Prior is what the other gauges of a database say of this one. It is nil unless the network model was run.
	Prior *model.Prior
}

// Peak is one water year's.
type Peak struct {
	gauge.Peak
	// Unusable is why the year cannot count whatever the settings, such as that it is not over.
	Unusable string
}

const mostPeaks = 5000

var errPeakCount = fmt.Errorf("a study takes from 1 to %d annual peaks", mostPeaks)

var errDailyMeans = errors.New("a study needs instantaneous peaks, and this record has none: " +
	"a structure must pass the peak, which daily means understate")

// NewPeaks takes the largest flow of each water year.
func NewPeaks(values site.Values, unit gauge.Unit, calendar gauge.Calendar, now time.Time) (Peaks, error) {
	options := ams.DefaultOptions()
	options.Calendar, options.KeepRegulated = calendar, true
	maxima := values.Maxima(options, now)
	p := Peaks{Unit: unit, Calendar: maxima.Calendar}
	for _, m := range maxima.Series {
		if m.Missing && !m.Published {
			continue
		}
		row := Peak{Peak: m.Peak}
		if !m.Published || m.ExcludedBecause == ams.NotOver { // codes are for each scenario to read
			row.Unusable = m.ExcludedBecause
		}
		p.Rows = append(p.Rows, row)
	}
	if len(p.Rows) == 0 || len(p.Rows) > mostPeaks {
		return p, fmt.Errorf("%w, and there are %d", errPeakCount, len(p.Rows))
	}
	return p, nil
}

// In converts the peaks to a system's unit.
func (p Peaks) In(units gauge.System) (Peaks, error) {
	converted := Peaks{units.Unit(gauge.Discharge), slices.Clone(p.Rows), p.Calendar, p.Prior}
	factor, err := p.Unit.FactorTo(converted.Unit)
	if err != nil {
		return converted, errors.New("the peaks state no unit of discharge")
	}
	metres := map[bool]float64{true: 0.3048, false: 1} // in the unit of stage that goes with cfs, or with another
	stageFactor := metres[p.Unit == gauge.CubicFeetPerSecond] / metres[units == gauge.US]
	for i := range converted.Rows {
		row := &converted.Rows[i]
		if row.Value *= factor; row.GageHeight != nil {
			row.GageHeight = new(*row.GageHeight * stageFactor)
		}
	}
	return converted, nil
}

// PeaksOf reads a gauge's peaks from a database, in its unit.
func PeaksOf(ctx context.Context, db store.Reader, id gauge.SiteID, c gauge.Calendar, now time.Time) (Peaks, error) {
	records, err := db.SiteRecords(ctx, id)
	i := slices.IndexFunc(records, func(r store.Record) bool { return r.Record == recordOf(id) })
	switch {
	case err != nil:
		return Peaks{}, err
	case len(records) == 0:
		return Peaks{}, &job.UnknownError{Kind: "site", Name: string(id)}
	case i < 0:
		return Peaks{}, errDailyMeans
	}
	days, daysErr := db.Days(ctx, records[i].ID, math.MinInt32, math.MaxInt32)
	peaks, err := db.Peaks(ctx, records[i].ID)
	prior, priorErr := network.KeptPrior(ctx, db, records[i].ID)
	if err = errors.Join(daysErr, err, priorErr); err != nil {
		return Peaks{}, err
	}
	p, err := NewPeaks(site.Values{Peaks: peaks, Days: days}, db.Units().Unit(gauge.Discharge), c, now)
	p.Prior = prior
	return p, err
}

func recordOf(id gauge.SiteID) gauge.Record {
	return gauge.Record{Site: id, Variable: gauge.Discharge, Basis: gauge.Instantaneous}
}

// File is what a file says of a gauge.
type File struct {
	Peaks Peaks
	Site  gauge.Site
	// Known holds the thresholds and intervals of a table of them.
	Known bulletin17.Knowledge
	Notes []string
}

// ReadFile reads what Text writes, or any file of peaks that `freshet fit` reads.
func ReadFile(path string, hints source.Hints, calendar gauge.Calendar, now time.Time) (f File, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	const largestOwn = 4 << 20
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() < largestOwn {
		text, _ := os.ReadFile(path) // a fault is told below
		if own, isOwn, err := ParsePeaks(text); isOwn {
			return File{Peaks: own}, err
		}
	}
	read, err := source.ReadSample(path, hints)
	switch {
	case err != nil:
		return f, err
	case read.Record != recordOf(read.Record.Site):
		return f, errDailyMeans
	case len(read.Intervals) > 0:
		years := make([]bulletin17.Year, len(read.Intervals))
		for i, row := range read.Intervals {
			years[i] = row.AsYear()
		}
		record, err := bulletin17.FromTable(years)
		if err != nil {
			return f, err
		}
		read.Peaks, f.Known = record.Restate()
	}
	f.Site, f.Notes = read.Site, read.Notes
	f.Peaks, err = NewPeaks(site.Values{Peaks: read.Peaks, Days: read.Days}, read.Unit, calendar, now)
	return f, err
}

func header(unit gauge.Unit) []string {
	peak := "peak_" + strings.ReplaceAll(string(unit), "/", "")
	return []string{"date", peak, "codes", "highest_since", "stage", "stage_codes", "unusable"}
}

// Text writes the peaks as CSV, with every digit. A date without a month is a water year.
func (p Peaks) Text() []byte { return asCSV(append([][]string{header(p.Unit)}, p.cells()...)) }

func (p Peaks) cells() (rows [][]string) {
	for _, row := range p.Rows {
		flow, since, stage := strconv.FormatFloat(row.Value, 'f', -1, 64), "", ""
		if row.Missing {
			flow = ""
		}
		if row.HighestSince != 0 {
			since = strconv.Itoa(int(row.HighestSince))
		}
		if row.GageHeight != nil {
			stage = strconv.FormatFloat(*row.GageHeight, 'f', -1, 64)
		}
		rows = append(rows,
			[]string{row.Date.String(), flow, string(row.Codes), since, stage, row.GageHeightCodes, row.Unusable})
	}
	return rows
}

func asCSV(rows [][]string) []byte {
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // a buffer takes everything
	return text.Bytes()
}

// ParsePeaks reads what Text writes. It is strict, so that a frozen study means the same to every release. It reports
// whether the text has Text's header at all.
func ParsePeaks(text []byte) (p Peaks, isOwn bool, err error) {
	reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff"))))
	first, _ := reader.Read()
	for _, unit := range []gauge.Unit{gauge.CubicFeetPerSecond, gauge.CubicMetresPerSecond} {
		if slices.Equal(first, header(unit)) {
			p.Unit = unit
		}
	}
	if p.Unit == "" {
		return p, false, errors.New("line 1 is not the header of a study's peaks")
	}
	rows, err := reader.ReadAll()
	if err == nil && (len(rows) == 0 || len(rows) > mostPeaks) {
		err = fmt.Errorf("%w, and there are %d", errPeakCount, len(rows))
	}
	for i := 0; i < len(rows) && err == nil; i++ {
		var peak Peak
		if peak, err = parsePeak(rows[i]); err != nil {
			err = textio.AtLine(i+2, err)
		}
		p.Rows = append(p.Rows, peak)
	}
	return p, true, err
}

func parsePeak(cells []string) (p Peak, err error) {
	p.Codes, p.GageHeightCodes, p.Unusable, p.Missing = gauge.PeakCodes(cells[2]), cells[5], cells[6], cells[1] == ""
	p.Date, err = gauge.ParsePartialDate(cells[0])
	number := func(name, cell string) float64 {
		value, fault := strconv.ParseFloat(cmp.Or(cell, "0"), 64)
		if fault != nil || !(math.Abs(value) < 1e15) {
			err = cmp.Or(err, fmt.Errorf("the %s %s is not a number", name, textio.Quote(cell)))
		}
		return value
	}
	p.Value, p.HighestSince = number("peak", cells[1]), gauge.WaterYear(number("year", cells[3]))
	if cells[4] != "" {
		p.GageHeight = new(number("stage", cells[4]))
	}
	return p, err
}
