package pds

import "github.com/freshet-hydro/freshet/internal/gauge/finding"

// Summary is the figures of a Series, and its peaks.
type Summary struct {
	Rule       Rule    `db:"rule"`
	Separation float64 `db:"separation_days"`
	Threshold  float64 `db:"threshold"`
	Years      float64 `db:"years"`
	Events     int     `db:"events"`
	Rate       float64 `db:"rate"`
	// DispersionIndex and DispersionPValue are nil with too few complete years.
	DispersionIndex  *float64 `db:"dispersion_index"`
	DispersionPValue *float64 `db:"dispersion_p_value"`
	Peaks            []Peak
	Findings         finding.List
}

// Summary is nil for a nil series.
func (s *Series) Summary() *Summary {
	if s == nil {
		return nil
	}
	summary := &Summary{
		Rule: s.Rule, Separation: s.Separation, Threshold: s.Threshold, Years: s.Years,
		Events: len(s.Peaks), Rate: s.Rate(), Peaks: s.Peaks, Findings: s.Findings,
	}
	if dispersion, err := s.Dispersion(); err == nil {
		summary.DispersionIndex, summary.DispersionPValue = &dispersion.Index, &dispersion.PValue
	}
	return summary
}
