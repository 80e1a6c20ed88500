package source

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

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
// in Peaks and Days, or in Intervals.
type Sample struct {
	Series
	Intervals []tabular.Interval
	Summary
}

// ReadSample reads one site from any file of records, or from a table of intervals. The hints choose among several.
func ReadSample(path string, hints Hints) (sample Sample, err error) {
	hints.Standalone = true
	held, summary, err := readStandalone(path, hints,
		func(table *tabular.Plain, out *intake.Output) (_ string, err error) {
			if !table.IsIntervals() {
				return readPlain(table, out)
			}
			if sample.Intervals != nil {
				return "", errSeveralTables
			}
			sample.Record = gauge.Record{Variable: gauge.Discharge, Basis: cmp.Or(hints.Basis, gauge.Instantaneous)}
			sample.Unit = cmp.Or(table.Columns[table.Find("flow_lower")].Unit, hints.Unit)
			sample.Record.Site, sample.Intervals, err = table.ReadIntervals()
			return "table of intervals", err
		})
	if err != nil {
		return sample, err
	}
	all, err := held.choose(hints)
	switch {
	case len(sample.Intervals) > 0 && len(all) > 0:
		return sample, errSeveralTables
	case len(sample.Intervals) > 0:
		sample.Site.ID = sample.Record.Site
		summary.Understood = "the intervals of " + gauge.Count(len(sample.Intervals), "year")
	case err != nil:
		return sample, err
	case len(all) > 1:
		return sample, fmt.Errorf("the file holds %d sites, such as %s and %s; choose one with --site",
			len(all), all[0].Record.Site, all[1].Record.Site)
	default:
		sample.Series = all[0]
	}
	sample.Summary = summary
	sample.Notes = append(sample.Notes, held.Notes...)
	return sample, nil
}

var errSeveralTables = errors.New("the file holds several tables; save the one to analyse as a file of its own")

// Region is the sites of one region, as L-moments or as records.
type Region struct {
	Moments []tabular.SiteMoments
	// Records are all of one variable and basis, in one unit, in the order of the file.
	Records []Series
	Summary
}

// ReadRegion reads a table of the L-moments of sites, or any file of their records.
func ReadRegion(path string, hints Hints) (region Region, err error) {
	hints.Standalone = true
	held, summary, err := readStandalone(path, hints,
		func(table *tabular.Plain, out *intake.Output) (_ string, err error) {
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
	if region.Summary = summary; region.Moments != nil {
		region.Understood = "the L-moments of " + gauge.Count(len(region.Moments), "site")
	}
	region.Notes = append(region.Notes, held.Notes...)
	return region, err
}

// ReadPlaces reads a table of places and their descriptors, which need no ids.
func ReadPlaces(path string, hints Hints) (places []gauge.Site, notes []string, err error) {
	hints.Standalone = true
	held, summary, err := readStandalone(path, hints, func(table *tabular.Plain, out *intake.Output) (string, error) {
		if !table.Named {
			return "", fmt.Errorf("%w: a table of places needs a header", ErrNotRecord)
		}
		if table.IsRecord() {
			return "", errors.New("the file holds a record, not places; freshet fit analyses a record")
		}
		return "table of places", table.ReadSites(out)
	})
	if err == nil && len(held.sites) == 0 {
		err = errors.New("the file lists no places")
	}
	return held.sites, summary.Notes, err
}

// ReadRating reads the rating of the site that the hints name, or the only one.
func ReadRating(path string, hints Hints) (*gauge.Rating, error) {
	hints.Standalone = true
	held, _, err := readStandalone(path, hints, readPlain)
	rated := slices.DeleteFunc(held.sites, func(site gauge.Site) bool { return site.Rating == nil })
	switch {
	case err != nil:
		return nil, err
	case len(rated) != 1:
		return nil, fmt.Errorf("it must hold one rating of site %s, and has %d; a plain one has a column of stage "+
			"and one of flow", hints.Site, len(rated))
	}
	return rated[0].Rating, nil
}

// ReadYearly reads a table of years and one other column, and returns that column's heading too.
func ReadYearly(path string) (name string, values map[gauge.WaterYear]float64, err error) {
	_, _, err = readStandalone(path, Hints{Standalone: true},
		func(table *tabular.Plain, _ *intake.Output) (_ string, err error) {
			name, values, err = table.ReadYearly()
			return "table of years", err
		})
	if err == nil && len(values) == 0 {
		err = errors.New("it must be a table of years, with a value for each")
	}
	return name, values, err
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
