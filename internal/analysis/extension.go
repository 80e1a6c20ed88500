package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/extension"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// ExtensionSettings say which records are extended, and how.
type ExtensionSettings struct {
	Enabled   bool                `toml:"enabled"`
	Technique extension.Technique `toml:"technique"`
	// Method fits the extended record.
	Method method.Name `toml:"method"`
	// MaxYears is the longest record that is extended without a donor being named.
	MaxYears      int     `toml:"max_years"`
	MaxKilometres float64 `toml:"max_distance_km"`
	extension.Criteria
	// Donors names the donor of some sites.
	Donors map[gauge.SiteID]gauge.SiteID `toml:"donors"`
}

func defaultExtensionSettings() ExtensionSettings {
	return ExtensionSettings{Technique: extension.MOVE3, Method: "ams-lp3-mom",
		MaxYears: 30, MaxKilometres: 150, Criteria: extension.DefaultCriteria()}
}

func (s ExtensionSettings) validate() error {
	m, err := method.Find(s.Method)
	switch _, atSite := m.(method.AtSite); {
	case err != nil:
		return fmt.Errorf("method: %w", err)
	case !atSite || m.Traits().Series != method.AMS || s.Method == method.GEVTrend:
		return errors.New("method must fit the annual maxima of one site, with no trend")
	case !slices.Contains(extension.Techniques(), s.Technique):
		return fmt.Errorf("technique must be one of %v", extension.Techniques())
	case s.MaxYears < 0:
		return errors.New("max_years must not be negative")
	case !(s.MaxKilometres > 0 && s.MaxKilometres <= 20000):
		return errors.New("max_distance_km must be above 0 and at most 20000")
	}
	for site, donor := range s.Donors {
		if configuredSite(site) == configuredSite(donor) {
			return fmt.Errorf("donors: %s cannot be its own", site)
		}
	}
	return s.Validate()
}

func (s ExtensionSettings) sites() (sites []gauge.SiteID) {
	for site, donor := range s.Donors {
		if s.Enabled {
			sites = append(sites, configuredSite(site), configuredSite(donor))
		}
	}
	return sites
}

// donorOf is empty for a site whose donor is not named.
func (s ExtensionSettings) donorOf(site gauge.SiteID) gauge.SiteID {
	return configuredSite(cmp.Or(s.Donors[site], s.Donors["USGS-"+site]))
}

// withinReach reports whether a record is a candidate donor for another. One whose
// position is unknown is never too far.
func (s ExtensionSettings) withinReach(donor, short *record) bool {
	const kilometresPerDegree = 111
	p, q := donor.site.Position, short.site.Position
	return donor != short && (p == nil || q == nil ||
		math.Abs(p.Latitude-q.Latitude)*kilometresPerDegree <= s.MaxKilometres && p.KilometresTo(*q) <= s.MaxKilometres)
}

// extendRecords fills short records from their neighbours. What it fills goes
// to tables of its own, so no method, region or other extension ever reads it.
func (a *analysis) extendRecords(ctx context.Context) error {
	if !a.settings.Extension.Enabled {
		var tasks []task
		for _, r := range selected(a.records) {
			tasks = append(tasks, a.switchedOff(r, string(store.Extension), a.savingExtension(r, nil))...)
		}
		return a.update(ctx, tasks...)
	}
	for _, n := range a.networks() {
		series := make([]store.Digest, len(n))
		for i, r := range n {
			series[i] = digest(r.Site, r.data.Before, a.seriesOptions(r.Site))
		}
		if err := job.Each(ctx, a.Env, "extension", selected(n), func(ctx context.Context, r *record) error {
			return a.update(ctx, a.extensionTask(r, n, series))
		}); err != nil {
			return err
		}
	}
	return nil
}

func (a *analysis) savingExtension(r *record, e *store.ExtendedRecord) save {
	return func(ctx context.Context, tx *store.Tx) error { return tx.SaveExtension(ctx, a.Run, r.ID, e) }
}

// extensionTask takes a digest of each series in the network.
func (a *analysis) extensionTask(r *record, n network, series []store.Digest) task {
	const version = 1
	settings := a.settings.Extension
	m, _ := method.Find(settings.Method)
	named := settings.donorOf(r.Site)
	settings.Donors = nil // another site's donor changes nothing here
	var (
		candidates []*record
		borrowed   store.Digest
	)
	for i, other := range n {
		if other.Site == named || named == "" && settings.withinReach(other, r) {
			candidates, borrowed = append(candidates, other), borrowed+series[i]
		}
	}
	s := a.supplementStep(string(store.Extension), version, settings,
		named, m.Version(), a.depends(m, r))
	s.Neighbours = borrowed
	return a.recordTask(r, s, func(ctx context.Context) (save, error) {
		sample, err := a.sample(ctx, r)
		if err != nil || named == "" && len(sample.Maxima.Values()) > settings.MaxYears {
			return a.savingExtension(r, nil), err
		}
		donors, err := a.samples(ctx, candidates)
		if err != nil {
			return nil, err
		}
		return a.savingExtension(r, a.extend(sample, donors, m.(method.AtSite))), nil
	})
}

func (a *analysis) extend(short *method.Sample, candidates []*method.Sample, m method.AtSite) *store.ExtendedRecord {
	const mostDonors = 5
	settings, options := a.settings.Extension, a.reportedOptions()
	e := &store.ExtendedRecord{Technique: settings.Technique}
	e.Method = string(m.Name())
	var pairs []extension.Pair
	pairs, e.Refusal = short.Donors(candidates, settings.Criteria, a.seriesOptions(short.Record.Site).InPeriod)
	pairs = pairs[:min(len(pairs), mostDonors)]
	for _, pair := range pairs {
		e.Donors = append(e.Donors, pair.Summary())
	}
	for _, pair := range pairs {
		if e.Filled, e.Refusal = pair.Fill(settings.Technique); e.Refusal == nil {
			e.Donor = pair.Donor
			break
		}
	}
	if e.Refusal != nil {
		return e
	}
	extended := *short
	extended.Maxima = withFilledYears(short.Maxima, e.Filled)
	with, without := a.fitAtSite(m, &extended, options), a.fitAtSite(m, short, options)
	if e.SupplementaryFit = supplementaryFit(m.Name(), with); with.Refusal == nil {
		e.Quantiles = with.Fit.Quantiles
	}
	if without.Refusal == nil {
		e.Unextended = without.Fit.Quantiles
	}
	if settings.Technique == extension.Bulletin17C {
		e.Warnings = append(e.Warnings, "a few filled years carry all of the change in variance, "+
			"which distorts the skew: for rare floods use a regional skew")
		return e
	}
	e.Notes = append(e.Notes, "there are no intervals, since more years are filled than the donor is worth")
	for i := range e.Quantiles {
		e.Quantiles[i].HasInterval = false
	}
	return e
}

func withFilledYears(maxima ams.Series, filled []extension.Flood) ams.Series {
	all := slices.DeleteFunc(slices.Clone(maxima), func(m ams.Maximum) bool { return m.Missing && !m.Published })
	for _, flood := range filled {
		all = append(all, ams.Maximum{Year: flood.Year, Published: true, Peak: gauge.Peak{
			Date: gauge.PartialDate{Year: int(flood.Year)}, Value: flood.Value,
		}})
	}
	slices.SortFunc(all, func(p, q ams.Maximum) int { return cmp.Compare(p.Year, q.Year) })
	return all
}
