package analysis

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/atsite/mixture"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/store"
)

// MixtureSettings say how floods are split into populations.
type MixtureSettings struct {
	Enabled      bool         `toml:"enabled"`
	Distribution dist.Law     `toml:"distribution"`
	Populations  []Population `toml:"populations"`
}

// Population is a rule for one site or, without a site, for those that have none of their own.
type Population struct {
	Site gauge.SiteID `toml:"site,omitempty" json:",omitempty"`
	mixture.Rule
}

func defaultMixtureSettings() MixtureSettings { return MixtureSettings{Distribution: dist.LawGEV} }

func (s MixtureSettings) validate() error {
	if !slices.Contains(mixture.Laws(), s.Distribution) {
		return fmt.Errorf("distribution must be one of %v", mixture.Laws())
	}
	for _, p := range s.Populations {
		if err := s.rules(p.Site).Validate(); err != nil {
			return fmt.Errorf("populations: %w", err)
		}
	}
	return nil
}

func (s MixtureSettings) sites() (sites []gauge.SiteID) {
	for _, p := range s.Populations {
		if s.Enabled && p.Site != "" {
			sites = append(sites, configuredSite(p.Site))
		}
	}
	return sites
}

// rules is empty for a site that is not split. With no populations configured,
// every site is split into two halves of the year.
func (s MixtureSettings) rules(site gauge.SiteID) (rules mixture.Rules) {
	if len(s.Populations) == 0 {
		return mixture.Rules{
			{Name: "November to April", Months: []time.Month{11, 12, 1, 2, 3, 4}},
			{Name: "May to October", Months: []time.Month{5, 6, 7, 8, 9, 10}},
		}
	}
	for _, p := range s.Populations {
		if configuredSite(p.Site) == configuredSite(site) {
			rules = append(rules, p.Rule)
		}
	}
	if len(rules) == 0 && site != "" {
		return s.rules("")
	}
	return rules
}

func (w siteWork) mixtureTasks() []task {
	const name, version = string(store.Mixture), 1
	r, settings := w.record, w.settings.Mixture
	saving := func(m *store.MixedRecord) save {
		return func(ctx context.Context, tx *store.Tx) error { return tx.SaveMixture(ctx, w.Run, r.ID, m) }
	}
	rules := settings.rules(r.Site)
	if !settings.Enabled || len(rules) == 0 {
		return w.switchedOff(r, name, saving(nil))
	}
	return []task{w.task(w.supplementStep(name, version, settings.Distribution, rules),
		func(sample *method.Sample) (save, error) {
			m := &store.MixedRecord{Split: rules.ByLabel(sample.Maxima)}
			if rules.Seasonal() {
				days, err := w.days()
				if err != nil {
					return nil, err
				}
				// A few years of readings beside a long list of peaks must not displace it.
				options := w.seriesOptions(r.Site)
				if seasons := rules.BySeason(w.floodYears(r, days, sample), options.Calendar,
					options.MinCompleteness); seasons.Years*4 >= m.Split.Years*3 {
					m.Split = seasons
				}
			}
			if m.Refusal = w.tooShort(m.Split.Years); m.Refusal == nil {
				m.Analysis, m.Refusal = m.Split.Fit(settings.Distribution,
					w.reportedOptions().AEPs, w.settings.Estimates.Confidence,
					sim.Stream(w.settings.Estimates.Seed, r.String(), name))
			}
			m.Method, m.Years, m.Warnings, m.Notes = string(settings.Distribution),
				float64(m.Split.Years), m.Analysis.Findings.Messages(finding.Caution),
				m.Split.Findings.Messages(finding.Note)
			return saving(m), nil
		})}
}

// floodYears cuts days into water years, and leaves out those that the annual
// maxima do, such as years of regulation.
func (a *analysis) floodYears(r *record, days []gauge.DailyValue, sample *method.Sample) nday.Years {
	years := nday.Split(days, a.seriesOptions(r.Site))
	for _, m := range sample.Maxima {
		if i := slices.IndexFunc(years, func(y nday.Year) bool {
			return y.Year == m.Year
		}); i >= 0 && years[i].ExcludedBecause == "" {
			years[i].ExcludedBecause = m.ExcludedBecause
		}
	}
	return years
}
