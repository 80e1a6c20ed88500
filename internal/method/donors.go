package method

import (
	"cmp"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/extension"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Donors ranks the candidates that could extend the sample within a period. A
// year of which the site has any evidence of its own is never filled.
func (s *Sample) Donors(
	candidates []*Sample, criteria extension.Criteria, inPeriod func(gauge.WaterYear) bool,
) ([]extension.Pair, error) {
	if len(s.Maxima.Dated()) < len(s.Maxima) {
		return nil, errors.New("some of its peaks have no date, so the years that it lacks are not known")
	}
	known := map[gauge.WaterYear]bool{}
	for _, m := range s.Maxima {
		known[m.Year] = m.Published || !m.Missing
	}
	var donors []extension.Record
	for _, candidate := range candidates {
		if candidate != s {
			donors = append(donors, candidate.observedFloods())
		}
	}
	return criteria.Propose(s.observedFloods(), donors, func(year gauge.WaterYear) bool {
		return !known[year] && inPeriod(year)
	})
}

func (s *Sample) observedFloods() extension.Record {
	record := extension.Record{Site: s.Record.Site}
	for _, m := range s.Maxima.Dated() {
		if m.ExcludedBecause == "" {
			record.Floods = append(record.Floods, extension.Flood{Year: m.Year, Value: m.Value})
		}
	}
	return record
}

// WithFilledYears adds estimated floods to a series, as peaks dated by their year.
func WithFilledYears(maxima ams.Series, filled []extension.Flood) ams.Series {
	all := slices.DeleteFunc(slices.Clone(maxima), func(m ams.Maximum) bool { return m.Missing && !m.Published })
	for _, flood := range filled {
		all = append(all, ams.Maximum{Year: flood.Year, Published: true, Peak: gauge.Peak{
			Date: gauge.PartialDate{Year: int(flood.Year)}, Value: flood.Value,
		}})
	}
	slices.SortFunc(all, func(p, q ams.Maximum) int { return cmp.Compare(p.Year, q.Year) })
	return all
}
