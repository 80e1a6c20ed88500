package ingest

import (
	"cmp"
	"maps"
	"reflect"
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

// facts returns the site's description and its last specification, in the database's units.
func (d siteData) facts(units gauge.System) (facts *store.Facts, err error) {
	facts = new(store.Facts)
	if len(d.descriptions) > 0 {
		facts.Description = new(joinDescriptions(d.site, d.descriptions...))
		if area := facts.Description.DrainageArea; area != nil {
			facts.Description.DrainageArea = &gauge.Area{Value: area.In(units), Unit: units.AreaUnit()}
		}
		if rating := facts.Description.Rating; rating != nil {
			if facts.Description.Rating, err = rating.In(units); err != nil {
				return nil, err
			}
		}
	}
	factor, err := gauge.CubicFeetPerSecond.FactorTo(units.Unit(gauge.Discharge))
	if n := len(d.specifications); n > 0 {
		facts.Specification = new(d.specifications[n-1].Knowledge.Scaled(factor))
	}
	return facts, err
}

func (d siteData) hasRivalSpecifications() bool {
	return slices.ContainsFunc(d.specifications, func(s peakfq.Station) bool {
		return !reflect.DeepEqual(s.Knowledge, d.specifications[0].Knowledge)
	})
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
