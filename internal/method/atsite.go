package method

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/atsite"
)

// AtSiteOptions are the settings of the at-site methods.
type AtSiteOptions struct {
	// IntervalSimulations is the number of samples behind each interval.
	IntervalSimulations int `toml:"interval_simulations"`
	// CheckSimulations is the number behind the tests of fit; zero leaves them out.
	CheckSimulations int `toml:"check_simulations"`
	// PlottingPosition places the observations on frequency plots.
	PlottingPosition atsite.PlottingPosition `toml:"plotting_position"`
}

func defaultAtSiteOptions() AtSiteOptions {
	return AtSiteOptions{IntervalSimulations: 1999, CheckSimulations: 499, PlottingPosition: atsite.Cunnane}
}

// Validate names the first setting that is out of range.
func (o AtSiteOptions) Validate() error {
	switch {
	case o.IntervalSimulations < 199 || o.IntervalSimulations > 1e6:
		return errors.New("interval_simulations must be from 199 to 1000000")
	case o.CheckSimulations != 0 && (o.CheckSimulations < 99 || o.CheckSimulations > 1e6):
		return errors.New("check_simulations must be 0, or from 99 to 1000000")
	}
	if err := o.PlottingPosition.Validate(); err != nil {
		return fmt.Errorf("plotting_position %w", err)
	}
	return nil
}

func (o Options) forAtSite() atsite.Options {
	if o.Confidence == 0 {
		return atsite.Options{AEPs: o.AEPs}
	}
	return atsite.Options{
		AEPs: o.AEPs, Confidence: o.Confidence,
		IntervalSimulations: o.AtSite.IntervalSimulations, CheckSimulations: o.AtSite.CheckSimulations,
	}
}

func atSiteMethods() (methods []Method) {
	for _, model := range atsite.AnnualModels() {
		methods = append(methods, atSiteModel{AMS, model})
	}
	for _, model := range atsite.PeakModels() {
		methods = append(methods, atSiteModel{PDS, model})
	}
	return append(append(methods, gevTrend{}, drawnCurve{}), bayesMethods()...)
}

// atSiteModel is one law and estimator on one series of a single record.
type atSiteModel struct {
	series Series
	model  atsite.Model
}

func (m atSiteModel) Name() Name {
	return Name(fmt.Sprintf("%s-%s-%s", m.series, m.model.Law, m.model.Estimator))
}

func (m atSiteModel) Title() string {
	if m.series == PDS {
		return "Peaks over threshold, " + m.model.Title()
	}
	return "Annual maxima, " + m.model.Title()
}

func (atSiteModel) Version() int { return 1 }

func (m atSiteModel) Traits() Traits {
	return Traits{Series: m.series, Law: m.model.Law, Reads: AtSiteSection}
}

func (m atSiteModel) Fit(sample *Sample, options Options, rng *rand.Rand) (Fit, error) {
	if m.series == AMS {
		maxima := sample.Maxima.Values()
		analysis, err := m.model.Annual(maxima, options.forAtSite(), rng)
		return fitOfAnalysis(analysis, float64(len(maxima))), err
	}
	if sample.PDS == nil {
		return Fit{}, sample.NoPDS
	}
	peaks := atsite.Peaks{Values: sample.PDS.Values(), Threshold: sample.PDS.Threshold, Years: sample.PDS.Years}
	analysis, err := m.model.OverThreshold(peaks, options.forAtSite(), rng)
	return fitOfAnalysis(analysis, peaks.Years), err
}

func fitOfAnalysis(a atsite.Analysis, years float64) Fit {
	fit := Fit{Years: years, Quantiles: a.Quantiles, Findings: a.Findings, landmarks: a.Landmarks}
	for _, p := range a.Parameters {
		fit.Parameters = append(fit.Parameters, Parameter(p))
	}
	for _, check := range a.Checks {
		fit.Statistics = append(fit.Statistics, Statistic(check))
	}
	return fit
}
