// Package site holds the steps of the analysis that concern one record: its series, checks, fits and design floods.
package site

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Record is one record as a run finds it. Its methods give the inputs that steps may declare.
type Record struct {
	store.Record
	// Gauge has the attributes that results may depend on, and no others.
	Gauge    gauge.Site
	Settings method.SiteSettings
	Unit     gauge.Unit
	// RunningYear is the first day of the water year that is not over.
	RunningYear gauge.Day

	Attributes    task.Input[gauge.Site]
	SeriesOptions task.Input[ams.Options]
	PDSOptions    task.Input[pds.Options]
	Stated        task.Input[method.Stated]
	// History is the part of what is Stated that the network model reads, and Corrections that which all methods do.
	History     task.Input[method.Stated]
	Corrections task.Input[[]bulletin17.Flood]

	data store.DataDigests
	// rating is zero if the site has none.
	rating store.Digest
}

// Load reads what decides whether each record's results are out of date, and none of its values. The records are in
// order of site.
func Load(ctx context.Context, db store.Reader, options method.SiteOptions, runningYear gauge.Day) ([]*Record, error) {
	stored, recordsErr := db.Records(ctx)
	sites, sitesErr := db.Sites(ctx)
	ratings, ratingsErr := db.RatingDigests(ctx)
	specifications, err := db.Specifications(ctx, "")
	if err = errors.Join(recordsErr, sitesErr, ratingsErr, err); err != nil {
		return nil, err
	}
	records := make([]*Record, len(stored))
	for i, s := range stored {
		r := &Record{
			Record: s, Unit: db.Units().Unit(s.Variable), RunningYear: runningYear,
			Gauge: gauge.Site{
				ID: s.Site, Position: sites[s.Site].Position, DrainageArea: sites[s.Site].DrainageArea,
			},
			Settings: options.For(s.Record, specifications[s.Site]),
		}
		if i > 0 && records[i-1].Site == r.Site {
			r.Gauge = records[i-1].Gauge
		} else if r.Gauge.Descriptors, err = db.Descriptors(ctx, r.Site); err != nil {
			return nil, err
		}
		if r.data, err = db.DataDigests(ctx, r.ID, runningYear); err != nil {
			return nil, err
		}
		if s.Variable == gauge.Discharge {
			r.rating = ratings[s.Site]
		}
		if stated := &r.Settings.Stated; stated.Stages.Asked() {
			if stated.Rating, err = db.Rating(ctx, r.Site); err != nil {
				return nil, err
			}
		}
		common := options.Common(s.Variable)
		r.Attributes = task.Attribute(r.ID, r.Gauge)
		r.SeriesOptions = task.Setting(r.ID, r.Settings.Series, common.Series)
		r.PDSOptions = task.Setting(r.ID, r.Settings.PDS, common.PDS)
		r.Stated = task.Setting(r.ID, r.Settings.Stated, common.Stated)
		r.History = task.Setting(r.ID, r.Settings.Stated.History(), common.Stated.History())
		r.Corrections = task.Setting(r.ID, r.Settings.Stated.Floods, common.Stated.Floods)
		records[i] = r
	}
	return records, nil
}

// Stored returns the records as the engine takes them.
func Stored(records []*Record) []store.Record {
	return Each(records, func(r *Record) store.Record { return r.Record })
}

// Each returns something of each record.
func Each[R, T any](records []R, of func(R) T) []T {
	each := make([]T, len(records))
	for i, r := range records {
		each[i] = of(r)
	}
	return each
}

// Group sorts records by a key, keeping their order within each group and the order in which groups first appear.
func Group[R any, Key comparable](records []R, by func(R) Key) (groups [][]R) {
	places := map[Key]int{}
	for _, r := range records {
		i, known := places[by(r)]
		if !known {
			i, places[by(r)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], r)
	}
	return groups
}

// Networks groups records by variable and basis.
func Networks(records []*Record) [][]*Record {
	return Group(records, func(r *Record) gauge.Record { return gauge.Record{Variable: r.Variable, Basis: r.Basis} })
}

// IsDailyFlow reports whether the record is of daily mean discharges.
func (r *Record) IsDailyFlow() bool {
	return r.Variable == gauge.Discharge && r.Basis == gauge.DailyMean
}

// Values are a record's peaks and observed days, in order.
type Values struct {
	Peaks []gauge.Peak
	Days  []gauge.DailyValue
}

func (v Values) countPeaks() (n int) {
	for _, peak := range v.Peaks {
		if !peak.Missing {
			n++
		}
	}
	return n
}

// Read returns the values of the water years that are over.
func (r *Record) Read(ctx context.Context, db store.Reader) (Values, error) {
	days, daysErr := db.Days(ctx, r.ID, math.MinInt32, r.RunningYear)
	peaks, err := db.Peaks(ctx, r.ID)
	return Values{slices.DeleteFunc(peaks, isRunning(r.RunningYear)), days}, errors.Join(daysErr, err)
}

// isRunning returns the test for a peak since the network's running year began.
func isRunning(start gauge.Day) func(gauge.Peak) bool {
	calendar := gauge.Calendar(start.Date().Month)
	return func(peak gauge.Peak) bool { return calendar.YearOfDate(peak.Date) >= calendar.Year(start) }
}

// Values is Read as an input. Tasks that are given the same one read the record once between them.
func (r *Record) Values() task.Input[Values] {
	return task.Data(r.ID, task.Values{Digest: r.data.Before, Mark: r.mark(), Compare: r.compare}, r.Read)
}

// calendarBits of a mark hold the calendar, or zero where it is not known. The rest hold the last month of data.
const calendarBits = 4

func (r *Record) mark() int64 {
	return int64(r.data.LastMonth)<<calendarBits | int64(r.Settings.Series.Calendar)
}

// compare tells a new year from a revision, by the months that an earlier result saw as they stand now.
func (r *Record) compare(
	ctx context.Context, db store.Reader, digest store.Digest, mark int64,
) (cause task.Cause, err error) {
	lastMonth, calendar := gauge.Day(mark>>calendarBits), gauge.Calendar(mark&(1<<calendarBits-1))
	// Months that another calendar brings in are no new year.
	if r.data.LastMonth > lastMonth && (calendar == 0 || calendar == r.Settings.Series.Calendar) {
		cause = task.Appended
	}
	seen, err := db.DataDigests(ctx, r.ID, lastMonth+1)
	if seen.Before != digest {
		cause |= task.Revised
	}
	return cause, err
}
