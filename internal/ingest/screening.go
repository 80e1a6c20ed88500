package ingest

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest/screen"
	"github.com/freshet-hydro/freshet/internal/store"
)

// screening is the source of the problems that sum up a site's flags.
const screening = "screening"

func flagRows(flags []screen.Flag) []store.Flag {
	rows := make([]store.Flag, len(flags))
	for i, f := range flags {
		rows[i] = store.Flag{Date: f.Date.String(), Suspicion: string(f.Suspicion), Detail: f.Detail}
	}
	return rows
}

// screenDays renews the flags from one day up to, but without, another.
func screenDays(
	ctx context.Context, tx *store.Tx, record store.Record, days []gauge.DailyValue, from, until gauge.Day,
) error {
	flags := slices.DeleteFunc(screen.Days(record.Variable, days), func(f screen.Flag) bool {
		day, _ := f.Date.Known()
		return day < from || day >= until
	})
	return tx.SetDayFlags(ctx, record.ID, from, until, flagRows(flags))
}

// screenSite renews the flags that compare one part of a site with another,
// and sums up all its flags as problems. changedSince is the merger's.
func screenSite(ctx context.Context, tx *store.Tx, run store.RunID, site gauge.SiteID, changedSince gauge.Day) error {
	records, err := tx.SiteRecords(ctx, site)
	if err != nil || len(records) == 0 {
		return err
	}
	for _, record := range records {
		if err := screenPeaks(ctx, tx, record, changedSince); err != nil {
			return err
		}
		if record.Basis == gauge.DailyMean && changedSince == firstDay {
			if err := screenRunoff(ctx, tx, record); err != nil {
				return err
			}
		}
	}
	flags, err := tx.SiteFlags(ctx, site)
	if err != nil {
		return err
	}
	var summary outcome
	least, greatest, err := tx.ClaimedAreas(ctx, site)
	if err != nil {
		return err
	}
	if greatest > 2*least { // a square mile is 2.59 km2
		summary.report(site, store.Warning, "possible %s: its sources give drainage areas from %.5g to %.5g %s",
			screen.UnitSlip, least, greatest, tx.Units().AreaUnit())
	}
	for len(flags) > 0 {
		first, n := flags[0], 1
		for n < len(flags) && flags[n].Suspicion == first.Suspicion {
			n++
		}
		severity, more := store.Warning, ""
		if first.Suspicion == string(screen.FlatStretch) { // seldom affects a flood
			severity = store.Note
		}
		if n > 1 {
			more = " (and " + gauge.Count(n-1, "other") + " in screening_flags)"
		}
		summary.report(site, severity, "possible %s on %s: %s%s", first.Suspicion, first.Date, first.Detail, more)
		flags = flags[n:]
	}
	return tx.SetProblems(ctx, run, screening, site, summary.problems...)
}

func screenPeaks(ctx context.Context, tx *store.Tx, record store.Record, changedSince gauge.Day) error {
	peaks, err := tx.Peaks(ctx, record.ID)
	if peaks = slices.DeleteFunc(peaks, func(p gauge.Peak) bool { return p.Date.IsUndated() }); len(peaks) == 0 {
		return err
	}
	if last, dated := peaks[len(peaks)-1].Date.Known(); dated && last < changedSince {
		return nil
	}
	var means map[gauge.Day]float64
	if record.Basis == gauge.Instantaneous {
		if means, err = tx.MeansOnPeakDays(ctx, record); err != nil {
			return err
		}
	}
	return tx.SetFlags(ctx, record.ID, store.KindPeak, flagRows(screen.Peaks(peaks, means)))
}

// openingDays are the values at the start of a record that screenRunoff looks
// at. A later change of unit shows as a step.
const openingDays = 365

func screenRunoff(ctx context.Context, tx *store.Tx, record store.Record) error {
	area, err := tx.DrainageArea(ctx, record.Site)
	if err != nil {
		return err
	}
	var flags []screen.Flag
	if area > 0 {
		mean, found, err := tx.OpeningMean(ctx, record.ID, openingDays)
		if err != nil {
			return err
		}
		toSI, err := tx.Units().Unit(record.Variable).FactorTo(gauge.CubicMetresPerSecond)
		if found && err == nil {
			flags = screen.Runoff(mean.Day, mean.Value*toSI,
				gauge.Area{Value: area, Unit: tx.Units().AreaUnit()}.In(gauge.SI))
		}
	}
	return tx.SetFlags(ctx, record.ID, store.KindSite, flagRows(flags))
}
