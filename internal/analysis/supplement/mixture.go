package supplement

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite/mixture"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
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

// rules is empty for a site that is not split. With no populations configured,
// every site is split into two halves of the year.
func (s MixtureSettings) rules(id gauge.SiteID) (rules mixture.Rules) {
	if len(s.Populations) == 0 {
		return mixture.Rules{
			{Name: "November to April", Months: []time.Month{11, 12, 1, 2, 3, 4}},
			{Name: "May to October", Months: []time.Month{5, 6, 7, 8, 9, 10}},
		}
	}
	for _, p := range s.Populations {
		if p.Site == id {
			rules = append(rules, p.Rule)
		}
	}
	if len(rules) == 0 && id != "" {
		return s.rules("")
	}
	return rules
}

func (p Plan) mixtureTask(r *site.Record, values task.Input[site.Values]) task.Task {
	s := p.Settings.Mixture
	if !s.Enabled || len(s.rules(r.Site)) == 0 {
		return mixtureStep.Off(r.Record)
	}
	in := mixtureInputs{p.estimates(), s.Distribution, s.rules(r.Site), p.Options.AEPs, floodYearsOf(r, values)}
	return mixtureStep.For(r.Record, in)
}

type mixtureInputs struct {
	estimates
	law   dist.Law
	rules mixture.Rules
	aeps  []gauge.AEP
	years floodYears
}

var mixtureStep = task.Step[mixtureInputs, *store.MixedRecord]{
	Name: string(store.Mixture), Version: 1,
	Compute: func(in mixtureInputs) (*store.MixedRecord, error) {
		maxima := in.years.maxima.Get()
		m := &store.MixedRecord{Split: in.rules.ByLabel(maxima.Series)}
		if in.rules.Seasonal() {
			options := in.years.options.Get()
			seasons := in.rules.BySeason(in.years.Get(), maxima.Calendar, options.MinCompleteness)
			// A few years of readings beside a long list of peaks must not displace it.
			if seasons.Years*4 >= m.Split.Years*3 {
				m.Split = seasons
			}
		}
		if m.Refusal = in.tooShort(m.Split.Years); m.Refusal == nil {
			m.Analysis, m.Refusal = m.Split.Fit(in.law, site.Descending(in.aeps), in.confidence,
				sim.Stream(in.seed, maxima.Record.String(), string(store.Mixture)))
		}
		m.Method, m.Years = string(in.law), float64(m.Split.Years)
		m.Findings = slices.Concat(m.Analysis.Findings.Of(finding.Caution), m.Split.Findings.Of(finding.Note))
		return m, nil
	},
	Save: func(ctx context.Context, w task.Writer, m *store.MixedRecord) error {
		return w.SaveMixture(ctx, w.Run, w.Record.ID, m)
	},
}
