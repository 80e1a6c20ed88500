package supplement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/extension"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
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
	case !atSite || m.Traits().Series != method.AMS || m.Traits().Trends:
		return errors.New("method must fit the annual maxima of one site, with no trend")
	case !slices.Contains(extension.Techniques(), s.Technique):
		return fmt.Errorf("technique must be one of %v", extension.Techniques())
	case s.MaxYears < 0:
		return errors.New("max_years must not be negative")
	case !(s.MaxKilometres > 0 && s.MaxKilometres <= 20000):
		return errors.New("max_distance_km must be above 0 and at most 20000")
	}
	for id, donor := range s.Donors {
		if id == donor {
			return fmt.Errorf("donors: %s cannot be its own", id)
		}
	}
	return s.Validate()
}

// withinReach reports whether a record is a candidate donor for another. One whose
// position is unknown is never too far.
func (s ExtensionSettings) withinReach(donor, short *site.Record) bool {
	const kilometresPerDegree = 111
	p, q := donor.Gauge.Position, short.Gauge.Position
	return donor != short && (p == nil || q == nil ||
		math.Abs(p.Latitude-q.Latitude)*kilometresPerDegree <= s.MaxKilometres && p.KilometresTo(*q) <= s.MaxKilometres)
}

// ExtensionTask fills a record from its neighbours in a network, if its usable years are few or its donor is named.
func (p Plan) ExtensionTask(r *site.Record, years int, network []*site.Record) task.Task {
	s := p.Settings.Extension
	if !s.Enabled || years > s.MaxYears && s.Donors[r.Site] == "" {
		return extensionStep.Off(r.Record)
	}
	named, fitter := s.Donors[r.Site], p.fitter(s.Method)
	s.Donors = nil // another site's donor changes nothing here
	in := extensionInputs{
		settings: s, fitter: fitter, short: p.Sample(r, fitter.Traits), options: r.SeriesOptions,
	}
	for _, other := range network {
		if other.Site == named || named == "" && s.withinReach(other, r) {
			in.candidates = append(in.candidates, p.Sample(other, method.Traits{}))
		}
	}
	return extensionStep.For(r.Record, in)
}

type extensionInputs struct {
	settings   ExtensionSettings
	fitter     site.Fitter
	short      site.Sample
	options    task.Input[ams.Options]
	candidates []site.Sample
}

var extensionStep = task.Step[extensionInputs, *store.ExtendedRecord]{
	Name: string(store.Extension), Version: 1,
	Compute: func(in extensionInputs) (*store.ExtendedRecord, error) { return in.extend(in.short.Get()), nil },
	Save: func(ctx context.Context, w task.Writer, e *store.ExtendedRecord) error {
		return w.SaveExtension(ctx, w.Run, w.Record.ID, e)
	},
}

func (in extensionInputs) extend(short *method.Sample) *store.ExtendedRecord {
	const mostDonors = 5
	settings := in.settings
	e := &store.ExtendedRecord{Technique: settings.Technique}
	e.Method = string(in.fitter.Name)
	var pairs []extension.Pair
	pairs, e.Refusal = short.Donors(task.All(in.candidates), settings.Criteria, in.options.Get().InPeriod)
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
	extended.Maxima = method.WithFilledYears(short.Maxima, e.Filled)
	with, without := in.fitter.Fit(&extended), in.fitter.Fit(short)
	if e.SupplementaryFit = supplementaryFit(in.fitter.Name, with); with.Refusal == nil {
		e.Quantiles = with.Fit.Quantiles
	}
	if without.Refusal == nil {
		e.Unextended = without.Fit.Quantiles
	}
	if settings.Technique == extension.Bulletin17C {
		e.Findings.Add(finding.FilledSkew)
		return e
	}
	e.Findings.Add(finding.FilledWithoutIntervals)
	for i := range e.Quantiles {
		e.Quantiles[i].HasInterval = false
	}
	return e
}
