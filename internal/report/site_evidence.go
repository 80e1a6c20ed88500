package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// evidence is the network model's account of the headline flood.
type evidence struct {
	AEP   gauge.AEP
	Sides []side
	Worth string
	Laws  []weightedLaw
}

// side is what one part of the evidence says.
type side struct {
	Title               string
	Value, Lower, Upper *float64
	Chosen              bool
}

type weightedLaw struct{ Title, Share string }

func wholePercent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// Evidence is nil unless the network model has fitted the record.
func (s *recordSection) Evidence() *evidence {
	row := slices.IndexFunc(s.Methods, func(m *methodRow) bool { return m.Method == method.NetworkModel })
	if s.Account == nil || row < 0 {
		return nil
	}
	i := slices.IndexFunc(s.Account.Floods, func(f store.AccountFlood) bool { return f.AEP == s.Headline() })
	both := s.Methods[row].at(s.Headline())
	if i < 0 || both == nil {
		return nil
	}
	f := s.Account.Floods[i]
	e := &evidence{AEP: f.AEP, Sides: where([]side{
		{"The site’s record alone", f.Record, f.RecordLower, f.RecordUpper, false},
		{"The other gauges alone", f.Neighbours, f.NeighboursLower, f.NeighboursUpper, false},
		{"All the evidence", &both.Value, both.Lower, both.Upper, s.Methods[row].Recommended},
	}, func(s side) bool { return s.Value != nil })}
	switch years := int(math.Round(valueOf(s.Account.WorthYears))); {
	case f.Neighbours == nil:
		e.Worth = "No other gauges bear on this site."
	case years == 0:
		e.Worth = "The other gauges add little to the record."
	default:
		e.Worth = "The other gauges are worth " + gauge.Count(years, "more year") + " of record."
	}
	for _, law := range s.Account.Laws {
		if law.Weight > 0.005 {
			e.Laws = append(e.Laws, weightedLaw{law.Title, wholePercent(law.Weight)})
		}
	}
	return e
}
