package method

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Series is a kind of flood series.
type Series string

// The series.
const (
	AMS Series = "ams"
	PDS Series = "pds"
)

// Sample is what methods are given of one record. They must not change it.
type Sample struct {
	Record   gauge.Record
	Site     gauge.Site
	Unit     gauge.Unit
	Calendar gauge.Calendar
	Season   gauge.Season
	// Maxima has every year, those left out too. Displaced are the annual peaks that lost their year to a larger one.
	Maxima    ams.Series
	Displaced []ams.Other
	// Intervals, if there are any, are the years as a table of flow intervals
	// and thresholds states them. Bulletin 17 then reads them, not Maxima.
	Intervals []bulletin17.Year
	// PDS is nil where there are no peaks over a threshold; NoPDS says why.
	PDS   *pds.Series
	NoPDS error
	// Stated is for methods that read history. NetworkSkew is nil unless a regional skew is wanted and none is stated.
	Stated      Stated
	NetworkSkew *NetworkSkew
	// Prior is what the other gauges say of the site. It is nil for a record that is fitted with no network.
	Prior *network.Prior
	// Trend, unless nil, is what a Bayesian fit at the site is to follow.
	Trend *Trend
}

// NetworkSkew is a regional skew estimated from the network itself.
type NetworkSkew struct {
	skew.Skew
	Estimator skew.Estimator
}

// For returns as much of the sample as a method reads.
func (s Sample) For(t Traits) *Sample {
	if t.Series != PDS {
		s.PDS = nil
	}
	if t.Scope == OverSite && !t.ReadsSite {
		s.Site = gauge.Site{}
	}
	if !t.ReadsHistory {
		s.Maxima, s.Stated = Corrected(s.Maxima, s.Stated.Floods), Stated{}
	}
	if !t.BorrowsPrior {
		s.Prior = nil
	}
	if !t.BorrowsSkew {
		s.NetworkSkew = nil
	}
	return &s
}

// stream gives an at-site method the same random numbers wherever it runs.
func (s *Sample) stream(seed uint64, m Method) *rand.Rand {
	return sim.Stream(seed, s.Record.String(), string(m.Name()))
}

// Characteristics are what makes the site like others.
func (s *Sample) Characteristics() forming.Site {
	site := forming.Site{Site: s.Site}
	site.ID = s.Record.Site
	for _, m := range s.Maxima.Dated().Used() {
		if m.Value > 0 && m.Date != (gauge.PartialDate{}) {
			site.FloodDates = append(site.FloodDates, m.Date)
		}
	}
	return site
}

// Years returns the sample's years with their flow intervals and thresholds.
func (s *Sample) Years() (bulletin17.Record, error) {
	if len(s.Intervals) > 0 {
		return bulletin17.FromTable(s.Intervals)
	}
	known := s.Stated.Knowledge
	var err error
	if known.Floods, err = s.Floods(); err != nil {
		return bulletin17.Record{}, err
	}
	known.KeepRegulated = cmp.Or(known.KeepRegulated, new(slices.ContainsFunc(s.Maxima, func(m ams.Maximum) bool {
		return m.ExcludedBecause == "" && m.Codes.Has(gauge.CodeRegulated, gauge.CodeUrban)
	})))
	if len(s.Maxima) > 0 && len(s.Maxima.Dated()) == 0 { // nothing stated by year can be placed among them
		known = bulletin17.Knowledge{Choices: known.Choices, KeepRegulated: known.KeepRegulated}
	}
	peaks := make([]bulletin17.Peak, len(s.Maxima))
	for i, m := range s.Maxima {
		peaks[i] = bulletin17.Peak{Peak: m.Peak, Year: m.Year}
		// The series' verdict stands, but for the years that only the bulletins can use.
		if usable := m.Published && m.Year.IsKnown() && (m.Missing || m.Codes.Has(gauge.CodeHistoric)); !usable {
			peaks[i].ExcludedBecause = m.ExcludedBecause
		}
	}
	return bulletin17.NewRecord(peaks, known)
}

// largest is the greatest flood on record, historic ones included.
func (s *Sample) largest() (flow float64) {
	for _, m := range s.Maxima {
		if m.ExcludedBecause == "" || m.Codes.Has(gauge.CodeHistoric) {
			flow = max(flow, m.Value)
		}
	}
	for _, year := range s.Intervals {
		flow = max(flow, year.Flow.Lower)
	}
	if s.PDS != nil {
		for _, peak := range s.PDS.Peaks {
			flow = max(flow, peak.Value)
		}
	}
	return flow
}
