package method

import (
	"cmp"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/network"
)

// Corrected returns a series with the floods that are stated for it, for the
// methods that read no history. A stated interval is of no use to those, and
// leaves the recorded peak standing.
func Corrected(series ams.Series, floods []bulletin17.Flood) ams.Series {
	if len(floods) == 0 {
		return series
	}
	series = slices.Clone(series)
	for _, f := range floods {
		i := slices.IndexFunc(series, func(m ams.Maximum) bool { return m.Year == f.Year })
		if i < 0 || series[i].ExcludedBecause != "" {
			continue
		}
		switch m := &series[i]; {
		case f.Historic || f.Codes.Has(gauge.CodeHistoric):
			m.ExcludedBecause, m.Corrected = "a historic flood by the site's settings", true
		case f.Flow != nil:
			m.Value, m.Corrected = *f.Flow, m.Corrected || !(Observation{Value: f.Flow}).admits(m.Value)
		case f.Lower == 0 && f.Upper == nil:
			m.ExcludedBecause, m.Corrected = "left out by the site's settings", true
		}
	}
	return series
}

// WholeRecord returns all that is known of the site: the years as Bulletin 17
// reads them, and those that a peak's "highest since" year speaks for.
func (s *Sample) WholeRecord() (network.Record, bulletin17.Record, error) {
	read, err := s.Years()
	if err != nil {
		return network.Record{}, read, err
	}
	quiet := s.quietYears(&read)
	for _, year := range slices.Sorted(maps.Keys(quiet)) {
		read.Years = append(read.Years, bulletin17.Year{
			WaterYear: year, Origin: bulletin17.Ungauged, Flow: bulletin17.Range{Upper: quiet[year]},
			Perceived: bulletin17.Range{Lower: quiet[year], Upper: bulletin17.Unknown.Upper},
		})
	}
	slices.SortStableFunc(read.Years, func(a, b bulletin17.Year) int { return cmp.Compare(a.WaterYear, b.WaterYear) })
	return network.Record{
		Years: read.Years, Variable: cmp.Or(s.Record.Variable, gauge.Discharge), Unit: s.Unit,
		LowFlow: s.Stated.LowOutlierThreshold,
	}, read, nil
}

// quietYears gives the flow that each year stayed below, because a later peak
// was the highest since before it. Whatever else is said of a year stands.
func (s *Sample) quietYears(read *bulletin17.Record) map[gauge.WaterYear]float64 {
	const longest = 1000 // a longer span is a mistyped year
	if len(read.Years) > 0 && !read.Years[0].WaterYear.IsKnown() {
		return nil // the years that look ungauged may be those of the undated peaks
	}
	quiet, flows := map[gauge.WaterYear]float64{}, map[gauge.WaterYear]bulletin17.Range{}
	for _, m := range s.Maxima {
		flows[m.Year] = bulletin17.Unknown
	}
	for _, y := range read.Years {
		flows[y.WaterYear] = y.Flow
	}
	open := func(year gauge.WaterYear) bool {
		_, known := flows[year]
		return !known && (s.Stated.FirstYear == nil || year >= *s.Stated.FirstYear) &&
			!slices.ContainsFunc(s.Stated.Floods, func(f bulletin17.Flood) bool { return f.Year == year }) &&
			!slices.ContainsFunc(s.Stated.Thresholds, func(t bulletin17.Threshold) bool {
				return t.From <= year && year <= t.To
			})
	}
	for _, m := range s.Maxima {
		flow, years := flows[m.Year], 0
		if m.HighestSince == 0 || m.Year-m.HighestSince > longest || !flow.Exact() || flow.Lower == 0 {
			continue
		}
		for year := m.HighestSince + 1; year < m.Year; year++ {
			if open(year) {
				quiet[year], years = min(cmp.Or(quiet[year], flow.Lower), flow.Lower), years+1
			}
		}
		if years > 0 {
			read.Findings.Add(finding.HighestSince, m.Year, m.HighestSince, years, flow.Lower)
		}
	}
	return quiet
}

func altered(m ams.Maximum) bool { return m.Codes.Has(gauge.CodeRegulated, gauge.CodeUrban) }

// SinceRegulation returns the peaks that are left out as regulated or urban, if
// the record ends with three or more of them.
func (s *Sample) SinceRegulation() ams.Series {
	var later ams.Series
	for _, m := range s.Maxima.Dated() {
		switch {
		case m.ExcludedBecause == "":
			later = nil
		case altered(m) && !m.Missing:
			later = append(later, m)
		}
	}
	if kept := s.Stated.KeepRegulated; len(later) < 3 || kept != nil && *kept {
		return nil
	}
	return later
}

// Duplicates finds the samples that repeat another's record, by their places.
func Duplicates(samples []*Sample) map[int]network.Duplicate {
	records, places := make([]network.Maxima, len(samples)), map[gauge.SiteID]int{}
	for i, s := range samples {
		records[i].Site, places[s.Record.Site] = s.Record.Site, i
		for _, m := range s.Maxima.Used() {
			records[i].Years, records[i].Floods = append(records[i].Years, m.Year), append(records[i].Floods, m.Value)
		}
	}
	found := map[int]network.Duplicate{}
	for _, d := range network.FindDuplicates(records) {
		found[places[d.Site]] = d
	}
	return found
}
