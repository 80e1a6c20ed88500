package ingest

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/peakfq"
	"github.com/freshet-hydro/freshet/internal/store"
)

// siteData is all that one source holds of one site, as it came.
type siteData struct {
	site           gauge.SiteID
	descriptions   []gauge.Site
	days           map[series][]gauge.DailyValue
	peaks          map[gauge.Record][]gauge.Peak
	specifications []peakfq.Station
}

// records returns the records that the source has, and some others.
func (d siteData) records(others []gauge.Record) []gauge.Record {
	records := slices.AppendSeq(slices.Clone(others), maps.Keys(d.peaks))
	for s := range d.days {
		records = append(records, s.Record)
	}
	slices.SortFunc(records, func(a, b gauge.Record) int { return cmp.Compare(a.String(), b.String()) })
	return slices.Compact(records)
}

// sensors names the time series that the days came from, joined by commas.
func (d siteData) sensors() string {
	var names []string
	for s := range d.days {
		names = append(names, s.sensor)
	}
	slices.Sort(names)
	return strings.Join(names, ",")
}

// description joins the source's statements of the site. The first to give an
// attribute settles it.
func (d siteData) description() gauge.Site {
	site := gauge.Site{ID: d.site}
	for _, c := range d.descriptions {
		site.Name, site.HUC = cmp.Or(site.Name, c.Name), cmp.Or(site.HUC, c.HUC)
		site.State, site.County = cmp.Or(site.State, c.State), cmp.Or(site.County, c.County)
		site.Position, site.DrainageArea = cmp.Or(site.Position, c.Position), cmp.Or(site.DrainageArea, c.DrainageArea)
		site.Descriptors = append(site.Descriptors, c.Descriptors...)
	}
	slices.SortStableFunc(site.Descriptors, func(a, b gauge.Descriptor) int { return cmp.Compare(a.Name, b.Name) })
	site.Descriptors = slices.CompactFunc(site.Descriptors, func(a, b gauge.Descriptor) bool {
		return a.Name == b.Name
	})
	return site
}

// values returns a record's days and peaks, one to a date, and counts the other rows.
func (d siteData) values(record gauge.Record, o *outcome) ([]gauge.DailyValue, []gauge.Peak) {
	bySensor := map[string][]gauge.DailyValue{}
	for s, days := range d.days {
		if s.Record == record {
			bySensor[s.sensor] = days
		}
	}
	var repeats intake.Repeats
	days, peaks := repeats.Days(record.Variable, bySensor), repeats.Peaks(d.peaks[record])
	o.Duplicate += repeats.Same
	for _, rows := range repeats.LeftOut {
		severity := store.Note
		if o.Skipped += rows.Rows; rows.Serious {
			severity = store.Warning
		}
		o.report(d.site, severity, "%s", rows.Message)
	}
	return days, peaks
}
