package analysis

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/store"
)

// record is one record's part in a run. Its values are read only if a result
// that needs them is out of date.
type record struct {
	store.Record
	site gauge.Site
	// attributes covers the site's position, area and descriptors.
	attributes store.Digest
	data       store.DataDigests
	stamps     map[string]store.Stamped

	selected, refitted bool
	// placed is known once the regions are settled.
	placed placement

	loading sync.Mutex
	sample  *method.Sample
	// displaced are peaks that share their water year with a larger one.
	displaced []gauge.Peak
}

func (a *analysis) loadRecords(ctx context.Context) error {
	return a.Store.Snapshot(ctx, func(db store.Reader) error {
		records, recordsErr := db.Records(ctx)
		sites, sitesErr := db.Sites(ctx)
		if err := errors.Join(recordsErr, sitesErr); err != nil {
			return err
		}
		for _, stored := range records {
			r, err := a.loadRecord(ctx, db, stored, sites[stored.Site])
			if err != nil {
				return err
			}
			a.records = append(a.records, r)
		}
		return nil
	})
}

func (a *analysis) loadRecord(
	ctx context.Context, db store.Reader, stored store.Record, site gauge.Site,
) (_ *record, err error) {
	r := &record{Record: stored, site: site}
	if r.stamps, err = db.Stamps(ctx, r.ID); err != nil {
		return nil, err
	}
	if r.site.Descriptors, err = db.Descriptors(ctx, r.Site); err != nil {
		return nil, err
	}
	r.attributes = digest(r.site.Position, r.site.DrainageArea, r.site.Descriptors)
	r.data, err = db.DataDigests(ctx, r.ID, a.runningYear)
	return r, err
}

// bear notes that this run has done a step.
func (r *record) bear(step string, stamp store.Stamped) {
	r.stamps[step] = stamp
	r.refitted = r.refitted || step != store.RunningYearStep
}

// dailyValues reads a record's observed days.
type dailyValues func() ([]gauge.DailyValue, error)

// days reads the water years that are over.
func (a *analysis) days(ctx context.Context, r *record) dailyValues {
	return func() ([]gauge.DailyValue, error) { return a.Store.Days(ctx, r.ID, math.MinInt32, a.runningYear) }
}

// sample returns the record's series, which are kept for the rest of the run.
func (a *analysis) sample(ctx context.Context, r *record) (*method.Sample, error) {
	return a.sampleFrom(ctx, r, a.days(ctx, r))
}

func (a *analysis) sampleFrom(ctx context.Context, r *record, readDays dailyValues) (*method.Sample, error) {
	r.loading.Lock()
	defer r.loading.Unlock()
	if r.sample != nil {
		return r.sample, nil
	}
	days, err := readDays()
	if err != nil {
		return nil, err
	}
	peaks, err := a.Store.Peaks(ctx, r.ID)
	if err != nil {
		return nil, err
	}
	options := a.seriesOptions(r.Site)
	sample := &method.Sample{
		Record: r.Record.Record, Site: r.site, Unit: a.Store.Units().Unit(r.Variable), Calendar: options.Calendar,
	}
	sample.Maxima, r.displaced = ams.Extract(slices.DeleteFunc(peaks, a.inRunningYear), days, options)
	sample.PDS, sample.NoPDS = a.peaksOverThreshold(r, a.inPeriod(r, days))
	r.sample = sample
	return sample, nil
}

// maxima returns the record's annual maxima, from the database if those are up
// to date: a step that spans the network then reads none of its days.
func (a *analysis) maxima(ctx context.Context, r *record) (ams.Series, error) {
	if !a.outOfDate(siteWork{analysis: a, record: r}.maximaTask()) {
		return a.Store.Maxima(ctx, r.ID)
	}
	sample, err := a.sample(ctx, r)
	if err != nil {
		return nil, err
	}
	return sample.Maxima, nil
}

// samples returns the series of several records, in their order.
func (a *analysis) samples(ctx context.Context, records []*record) ([]*method.Sample, error) {
	samples := make([]*method.Sample, len(records))
	for i, r := range records {
		var err error
		if samples[i], err = a.sample(ctx, r); err != nil {
			return nil, err
		}
	}
	return samples, nil
}

func (a *analysis) inRunningYear(peak gauge.Peak) bool {
	calendar := a.settings.Series.Calendar
	return calendar.YearOfDate(peak.Date) >= calendar.Year(a.runningYear)
}

// inPeriod cuts days to the record's chosen period.
func (a *analysis) inPeriod(r *record, days []gauge.DailyValue) []gauge.DailyValue {
	options := a.seriesOptions(r.Site)
	index := func(year gauge.WaterYear) int {
		i, _ := slices.BinarySearchFunc(days, options.Calendar.Start(year),
			func(d gauge.DailyValue, day gauge.Day) int {
				return int(d.Day - day)
			})
		return i
	}
	if options.LastYear != 0 {
		days = days[:index(options.LastYear+1)]
	}
	return days[index(options.FirstYear):]
}

func (a *analysis) peaksOverThreshold(r *record, days []gauge.DailyValue) (*pds.Series, error) {
	if len(days) == 0 || r.Basis == gauge.Instantaneous {
		return nil, errors.New("peaks over a threshold need a record of daily means or totals")
	}
	series, err := pds.Extract(
		pds.Record{Days: days, Area: r.site.DrainageArea, Calendar: a.settings.Series.Calendar},
		a.pdsOptions(r.Record.Record), sim.Stream(a.settings.Estimates.Seed, r.String(), "threshold"))
	if err != nil {
		return nil, err
	}
	return &series, nil
}

// network is the records of one variable and basis, ordered by site.
type network []*record

func (a *analysis) networks() []network {
	var networks []network
	for _, r := range a.records {
		i := slices.IndexFunc(networks, func(n network) bool {
			return n[0].Variable == r.Variable && n[0].Basis == r.Basis
		})
		if i < 0 {
			i, networks = len(networks), append(networks, nil)
		}
		networks[i] = append(networks[i], r)
	}
	return networks
}
