package source

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// Series is the values of one record, held in memory.
type Series struct {
	Record gauge.Record
	// Unit is empty if neither the file nor the hints state it.
	Unit  gauge.Unit
	Peaks []gauge.Peak
	// Days are in order and distinct.
	Days []gauge.DailyValue
	// Site is what the file says of the site.
	Site gauge.Site
}

// Sample is one site's numbers, for an analysis without a database. They are
// in Peaks and Days, or in Values, or in Intervals.
type Sample struct {
	Series
	// Values are a bare column of numbers, in the order of the file.
	Values    []float64
	Intervals []tabular.Interval
	Format    string
	Notes     []string
}

// ReadSample reads one site from any file of records, a bare column of
// numbers, or a table of intervals. The hints choose among several.
func ReadSample(path string, hints Hints) (sample Sample, err error) {
	hints.Standalone = true
	held, summary, err := readStandalone(path, hints,
		func(table tabular.Plain, out *intake.Output) (_ string, err error) {
			if (table.IsIntervals() || table.IsBare()) && sample.Record.Site != "" {
				return "", errSeveralTables
			}
			switch {
			case table.IsIntervals():
				sample.Record = gauge.Record{Variable: gauge.Discharge, Basis: cmp.Or(hints.Basis, gauge.Instantaneous)}
				sample.Unit = cmp.Or(table.Columns[table.Find("flow_lower")].Unit, hints.Unit)
				sample.Record.Site, sample.Intervals, err = table.ReadIntervals()
				return "table of intervals", err
			case table.IsBare():
				bare, err := table.ReadBare()
				sample.Record, sample.Unit, sample.Values = bare.Record, bare.Unit, bare.Values
				return "column of numbers", err
			}
			return readPlain(table, out)
		})
	if err != nil {
		return sample, err
	}
	all, err := held.choose(hints)
	switch undated := len(sample.Values)+len(sample.Intervals) > 0; {
	case undated && len(all) > 0:
		return sample, errSeveralTables
	case undated:
		sample.Site.ID = sample.Record.Site
	case err != nil:
		return sample, err
	case len(all) > 1:
		return sample, fmt.Errorf("the file holds %d sites, such as %s and %s; choose one with --site",
			len(all), all[0].Record.Site, all[1].Record.Site)
	default:
		sample.Series = all[0]
	}
	sample.Format, sample.Notes = summary.Format, append(summary.Notes, held.Notes...)
	return sample, nil
}

var errSeveralTables = errors.New("the file holds several tables; save the one to analyse as a file of its own")

// Region is the sites of one region, as L-moments or as records.
type Region struct {
	Moments []tabular.SiteMoments
	// Records are all of one variable and basis, in one unit, in the order of the file.
	Records []Series
	Format  string
	Notes   []string
}

// ReadRegion reads a table of the L-moments of sites, or any file of their records.
func ReadRegion(path string, hints Hints) (region Region, err error) {
	hints.Standalone = true
	held, summary, err := readStandalone(path, hints,
		func(table tabular.Plain, out *intake.Output) (_ string, err error) {
			if !table.IsMoments() {
				return readPlain(table, out)
			}
			if region.Moments != nil {
				return "", errSeveralTables
			}
			region.Moments, err = table.ReadMoments()
			return "table of L-moments", err
		})
	if err == nil && region.Moments == nil {
		region.Records, err = held.choose(hints)
	}
	region.Format, region.Notes = summary.Format, append(summary.Notes, held.Notes...)
	return region, err
}

// ReadPlaces reads a table of places and their descriptors, which need no ids.
func ReadPlaces(path string, hints Hints) (places []gauge.Site, notes []string, err error) {
	hints.Standalone = true
	held, summary, err := readStandalone(path, hints, func(table tabular.Plain, out *intake.Output) (string, error) {
		if !table.Named {
			return "", fmt.Errorf("%w: a table of places needs a header", ErrNotRecord)
		}
		return "table of places", table.ReadSites(out)
	})
	if err == nil && len(held.sites) == 0 {
		err = errors.New("the file lists no places")
	}
	return held.sites, summary.Notes, err
}

func readStandalone(path string, hints Hints, readOther plainReader) (*memorySink, Summary, error) {
	held := &memorySink{only: hints.Site, index: map[intake.Series]*run{}}
	file, err := textio.FromPath(path, hints.Style)
	if err != nil {
		return held, Summary{}, err
	}
	summary, err := read(file, hints, held, readOther)
	return held, summary, err
}

// describe merges what the file says of a site; the first to say a thing stands.
func describe(id gauge.SiteID, sites []gauge.Site) gauge.Site {
	merged := gauge.Site{ID: id}
	for _, site := range sites {
		merged.Name, merged.Position = cmp.Or(merged.Name, site.Name), cmp.Or(merged.Position, site.Position)
		merged.DrainageArea = cmp.Or(merged.DrainageArea, site.DrainageArea)
		merged.State, merged.County, merged.HUC = cmp.Or(merged.State, site.State),
			cmp.Or(merged.County, site.County), cmp.Or(merged.HUC, site.HUC)
	}
	return merged
}
