// Package supplement holds the analyses beside the flood estimates: low flows, volumes, rainfall, record extension and
// mixed populations. Each is off unless enabled, and writes to tables that no flood estimate reads.
package supplement

import (
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/region"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Settings are the supplements' sections of the configuration.
type Settings struct {
	LowFlows  LowFlowSettings   `toml:"low_flows"`
	Volumes   DurationSettings  `toml:"volumes"`
	Rainfall  RainfallSettings  `toml:"rainfall"`
	Extension ExtensionSettings `toml:"extension"`
	Mixture   MixtureSettings   `toml:"mixture"`
}

// DefaultSettings has them all off.
func DefaultSettings() Settings {
	return Settings{
		defaultLowFlowSettings(), defaultVolumeSettings(), defaultRainfallSettings(),
		defaultExtensionSettings(), defaultMixtureSettings(),
	}
}

// Validate names every section's first setting that is out of range.
func (s Settings) Validate() error {
	return errors.Join(
		setting.InSection("low_flows", s.LowFlows.validate()),
		setting.InSection("volumes", s.Volumes.validate()),
		setting.InSection("rainfall", s.Rainfall.validate()),
		setting.InSection("extension", s.Extension.validate()),
		setting.InSection("mixture", s.Mixture.validate()),
	)
}

// Plan makes the supplements' tasks.
type Plan struct {
	region.Plan
	Settings Settings
}

// SiteTasks are those that read one record alone.
func (p Plan) SiteTasks(r *site.Record, values task.Input[site.Values]) []task.Task {
	return append(p.durationTasks(r, values), p.lowFlowTask(r, values), p.mixtureTask(r, values))
}

// estimates is the settings of [analysis] that the supplements follow.
type estimates struct {
	confidence gauge.Confidence
	minYears   int
	seed       uint64
}

func (p Plan) estimates() estimates {
	return estimates{p.Options.Confidence, p.Options.MinYears, p.Options.Seed}
}

// fitter asks a method for the reported probabilities and any more that are given, but not for a whole curve.
func (p Plan) fitter(name method.Name, more ...gauge.AEP) site.Fitter {
	options := p.Options
	options.AEPs = site.Descending(options.AEPs, more)
	return site.NewFitter(name, options)
}

// tooShort is the refusal of a series with fewer years than the configured least.
func (e estimates) tooShort(years int) error {
	if years < e.minYears {
		return fmt.Errorf("the record has %s, and %d are needed", gauge.Count(years, "usable year"), e.minYears)
	}
	return nil
}

// floodYears is the inputs of a record's days, cut into water years.
type floodYears struct {
	values  task.Input[site.Values]
	options task.Input[ams.Options]
	maxima  task.Input[site.Maxima]
}

func floodYearsOf(r *site.Record, values task.Input[site.Values]) floodYears {
	return floodYears{values, r.SeriesOptions, site.MaximaStep.Result(r.ID)}
}

// Get leaves out the years that the annual maxima do, such as those of regulation.
func (f floodYears) Get() nday.Years {
	maxima, options := f.maxima.Get(), f.options.Get()
	if options.Calendar = maxima.Calendar; maxima.Season.IsPartial() {
		options.MinCompleteness = 0 // the maxima have judged each year by its season
	}
	years := nday.Split(f.values.Get().Days, options)
	for _, m := range maxima.Series {
		i := slices.IndexFunc(years, func(y nday.Year) bool { return y.Year == m.Year })
		if i >= 0 && years[i].ExcludedBecause == "" {
			years[i].ExcludedBecause = m.ExcludedBecause
		}
	}
	return years
}

func positioned(d nday.Duration, series nday.Series, positions atsite.PlottingPosition) store.DurationSeries {
	return store.DurationSeries{Duration: d, Series: series, Positions: positions.Of(series.Means())}
}

func supplementaryFit(name method.Name, outcome method.Outcome) store.SupplementaryFit {
	if outcome.Refusal != nil {
		return store.SupplementaryFit{Method: string(name), Refusal: outcome.Refusal}
	}
	return store.SupplementaryFit{Method: string(name), Years: outcome.Fit.Years, Findings: outcome.Fit.Findings}
}
