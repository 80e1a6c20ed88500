package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// HandbookSettings are the sections of the configuration for the analyses
// beside the flood estimates. All are off unless enabled.
type HandbookSettings struct {
	LowFlows  LowFlowSettings   `toml:"low_flows"`
	Volumes   DurationSettings  `toml:"volumes"`
	Rainfall  RainfallSettings  `toml:"rainfall"`
	Extension ExtensionSettings `toml:"extension"`
	Mixture   MixtureSettings   `toml:"mixture"`
}

func defaultHandbookSettings() HandbookSettings {
	return HandbookSettings{
		defaultLowFlowSettings(), defaultVolumeSettings(), defaultRainfallSettings(),
		defaultExtensionSettings(), defaultMixtureSettings(),
	}
}

func (s HandbookSettings) validate() error {
	return errors.Join(
		setting.InSection("low_flows", s.LowFlows.validate()),
		setting.InSection("volumes", s.Volumes.validate()),
		setting.InSection("rainfall", s.Rainfall.validate()),
		setting.InSection("extension", s.Extension.validate()),
		setting.InSection("mixture", s.Mixture.validate()),
	)
}

// handbookTasks are the analyses of one record that are switched on.
func (w siteWork) handbookTasks() []task {
	return slices.Concat(w.lowFlowTasks(), w.durationTasks(), w.mixtureTasks())
}

// analyseHandbookNetworks runs the analyses that borrow from other sites.
func (a *analysis) analyseHandbookNetworks(ctx context.Context) error {
	if err := a.warnOfAbsentSites(ctx); err != nil {
		return err
	}
	if err := a.update(ctx, a.partialRecordTasks()...); err != nil {
		return err
	}
	if err := a.poolDurations(ctx); err != nil {
		return err
	}
	return a.extendRecords(ctx)
}

// supplementStep is a step whose results, like those of the methods, follow the
// settings of [analysis] as well as its own.
func (a *analysis) supplementStep(name string, version int, settings ...any) step {
	e := a.settings.Estimates
	return step{name: name, version: version, Dependencies: Dependencies{
		Settings: digest(settings, e.AEPs, e.Confidence, e.MinYears, e.Seed, a.options.AtSite.PlottingPosition),
	}}
}

// switchedOff removes what a step left behind, if it ever ran on the record.
func (a *analysis) switchedOff(r *record, name string, remove save) []task {
	if _, ran := a.lastStamp(r, name); !ran {
		return nil
	}
	return []task{{name, []mark{{record: r}}, func(context.Context) (save, error) { return remove, nil }}}
}

// reportedOptions asks the methods for the configured probabilities, and any
// more that are given, but not for whole curves.
func (a *analysis) reportedOptions(more ...gauge.AEP) method.Options {
	options := a.options
	options.AEPs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(a.settings.Estimates.AEPs, more))))
	slices.Reverse(options.AEPs)
	return options
}

// tooShort is the refusal of a series with fewer years than the configured least.
func (a *analysis) tooShort(years int) error {
	if least := a.settings.Estimates.MinYears; years < least {
		return fmt.Errorf("the record has %s, and %d are needed", gauge.Count(years, "usable year"), least)
	}
	return nil
}

func supplementaryFit(name method.Name, outcome method.Outcome) store.SupplementaryFit {
	if outcome.Refusal != nil {
		return store.SupplementaryFit{Method: string(name), Refusal: outcome.Refusal}
	}
	fit := outcome.Fit
	return store.SupplementaryFit{Method: string(name), Years: fit.Years,
		Warnings: fit.Findings.Messages(finding.Caution), Notes: fit.Findings.Messages(finding.Note)}
}

// configuredSite drops the agency prefix that an id in the configuration may have.
func configuredSite(id gauge.SiteID) gauge.SiteID {
	parsed, _ := gauge.ParseSiteID(string(id))
	return cmp.Or(parsed, id)
}

// warnOfAbsentSites keeps a mistyped site id from passing unseen.
func (a *analysis) warnOfAbsentSites(ctx context.Context) error {
	var problems []store.Problem
	warn := func(format string, site gauge.SiteID) {
		problems = append(problems, store.Problem{Severity: store.Warning, Message: fmt.Sprintf(format, site)})
		a.Log.Warn(problems[len(problems)-1].Message)
	}
	for _, p := range a.settings.LowFlows.partialRecords() {
		if a.dailyFlows(p.Index) == nil {
			warn("[low_flows] the index gauge %s has no daily mean flows", p.Index)
		}
	}
	for section, sites := range map[string][]gauge.SiteID{
		"extension": a.settings.Extension.sites(), "mixture": a.settings.Mixture.sites(),
	} {
		for _, site := range slices.Compact(slices.Sorted(slices.Values(sites))) {
			if !slices.ContainsFunc(a.records, func(r *record) bool { return r.Site == site }) {
				warn("["+section+"] the site %s has no record", site)
			}
		}
	}
	slices.SortFunc(problems, func(p, q store.Problem) int { return cmp.Compare(p.Message, q.Message) })
	return a.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SetProblems(ctx, a.Run, "configuration of supplementary analyses", "", slices.Compact(problems)...)
	})
}
