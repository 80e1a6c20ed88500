package method

import (
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/atsite/graphical"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Graphical names the curve that is drawn through the floods, with no law.
const Graphical Name = "ams-graphical"

type drawnCurve struct{}

func (drawnCurve) Name() Name { return Graphical }

func (drawnCurve) Title() string { return "Annual maxima, graphical curve" }

func (drawnCurve) Version() int { return 1 }

func (drawnCurve) Traits() Traits { return Traits{Series: AMS, ReadsHistory: true} }

// AsRegulated returns the sample of the river as it is now: if the record ends in regulated years that are left out,
// those years in place of all the others. It also returns their number.
func (s *Sample) AsRegulated() (*Sample, int) {
	later := s.SinceRegulation()
	if len(later) == 0 || s.Stated.KeepRegulated != nil {
		return s, 0
	}
	now := *s
	now.Stated.KeepRegulated, now.Maxima = new(true), slices.Clone(s.Maxima)
	if first := now.Stated.FirstYear; first == nil || *first < later[0].Year {
		now.Stated.FirstYear = &later[0].Year
	}
	for i, m := range now.Maxima {
		if m.ExcludedBecause == ams.Regulated || m.ExcludedBecause == ams.Urbanised {
			now.Maxima[i].ExcludedBecause = ""
		}
	}
	return &now, len(later)
}

func (drawnCurve) GaugedYears(sample *Sample, _ Options) (int, error) {
	sample, _ = sample.AsRegulated()
	record, err := sample.Years()
	return record.GaugedYears(), err
}

func (drawnCurve) Fit(sample *Sample, options Options, _ *rand.Rand) (Fit, error) {
	sample, regulated := sample.AsRegulated()
	record, err := sample.Years()
	if err != nil {
		return Fit{}, err
	}
	var plotted graphical.Points
	for _, p := range record.Listing(0).Points {
		if p.Flow.Exact() || p.Flow.Lower > 0 {
			plotted = append(plotted, graphical.Point{AEP: p.AEP, Flow: p.Value})
		}
	}
	curve, err := graphical.New(plotted, sample.Stated.CurvePoints)
	if err != nil {
		return Fit{}, err
	}
	fit := Fit{Years: float64(record.GaugedYears()), Findings: record.Findings}
	fit.Observations, fit.Thresholds = Observe(record, 0)
	if regulated > 0 {
		fit.Findings.Add(finding.RegulatedYearsAlone, *sample.Stated.FirstYear)
	}
	var unbounded, beyond bool
	for _, aep := range options.AEPs {
		flood, reaches := curve.Quantile(aep, 0, 0)
		if reaches && options.Confidence > 0 {
			flood, _ = curve.Quantile(aep, yearsSeeing(record, flood.Value), options.Confidence)
		}
		if reaches {
			fit.Quantiles = append(fit.Quantiles, flood)
		}
		switch {
		case aep > 0.5 || options.Reported != nil && !slices.Contains(options.Reported, aep):
		case !reaches && !beyond:
			beyond = true
			fit.Findings.Add(finding.CurveEnds, curve.Rarest().ReturnPeriod())
		case reaches && options.Confidence > 0 && !flood.HasInterval && !unbounded:
			unbounded = true
			fit.Findings.Add(finding.NoOrderStatistic, aep.ReturnPeriod())
		}
	}
	return fit, nil
}

// yearsSeeing counts those in which a flow would have been recorded.
func yearsSeeing(record bulletin17.Record, flow float64) (years float64) {
	for _, y := range record.Years {
		if y.Origin == bulletin17.Gauged || y.Perceived.Lower <= flow {
			years++
		}
	}
	return years
}
