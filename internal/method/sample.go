package method

import (
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/pds"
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
	// Maxima has every year, those left out too.
	Maxima ams.Series
	// Intervals, if there are any, are the years as a table of flow intervals
	// and thresholds states them. Bulletin 17 then reads them, not Maxima.
	Intervals []bulletin17.Year
	// PDS is nil where there are no peaks over a threshold; NoPDS says why.
	PDS   *pds.Series
	NoPDS error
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
