package analysis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
	"github.com/freshet-hydro/freshet/internal/store"
)

// SiteSettings are what the configuration says of single sites, and of the skew
// that serves those without a published one.
type SiteSettings struct {
	// Sites is keyed by the ids as they were written.
	Sites       map[string]bulletin17.Knowledge `toml:"sites"`
	NetworkSkew skew.Options                    `toml:"network_skew"`
}

func defaultSiteSettings() SiteSettings {
	return SiteSettings{NetworkSkew: skew.DefaultOptions()}
}

func (s SiteSettings) validate() error {
	faults := []error{setting.InSection("network_skew", s.NetworkSkew.Validate())}
	written := map[gauge.SiteID]string{}
	for _, name := range slices.Sorted(maps.Keys(s.Sites)) {
		site, err := gauge.ParseSiteID(name)
		if other, twice := written[site]; err == nil && twice {
			err = fmt.Errorf("names the same site as [sites.%q]", other)
		}
		if written[site] = name; err == nil {
			err = s.Sites[name].Validate()
		}
		faults = append(faults, setting.InSection(fmt.Sprintf("sites.%q", name), err))
	}
	return errors.Join(faults...)
}

// bulletin17Options adds to the section [bulletin17] what others say of its sites.
func (s Settings) bulletin17Options() method.Bulletin17Options {
	options := s.Bulletin17
	options.Series, options.Configured = s.Series, make(map[gauge.SiteID]bulletin17.Knowledge, len(s.Sites))
	for name, known := range s.Sites {
		if site, err := gauge.ParseSiteID(name); err == nil {
			options.Configured[site] = known
		}
	}
	return options
}

// prepareBulletin17 completes the options with the sites' PeakFQ files and the
// network's skew.
func (a *analysis) prepareBulletin17(ctx context.Context) error {
	if err := a.loadSpecifications(ctx); err != nil {
		return err
	}
	if err := a.reportUnusedKnowledge(ctx); err != nil {
		return err
	}
	for _, n := range a.networks() {
		if n[0].Variable != gauge.Discharge {
			continue
		}
		if err := a.updateNetworkSkew(ctx, n); err != nil {
			return err
		}
	}
	return a.loadNetworkSkews(ctx)
}

func (a *analysis) loadSpecifications(ctx context.Context) error {
	specifications, err := a.Store.Specifications(ctx)
	if err != nil {
		return err
	}
	specified := make(map[gauge.SiteID]method.Specification, len(specifications))
	for site, s := range specifications {
		specified[site] = method.Specification{Knowledge: s.Knowledge, File: filepath.Base(s.Location)}
	}
	a.options.Bulletin17.Specified = specified
	return nil
}

// reportUnusedKnowledge keeps a mistyped id from passing in silence.
func (a *analysis) reportUnusedKnowledge(ctx context.Context) error {
	hasRecord, hasPeaks := map[gauge.SiteID]bool{}, map[gauge.SiteID]bool{}
	for _, r := range a.records {
		hasRecord[r.Site] = true
		hasPeaks[r.Site] = hasPeaks[r.Site] || r.Basis == gauge.Instantaneous
	}
	var found []store.Problem
	warn := func(site gauge.SiteID, message string) {
		a.Log.Warn(message, "site", site)
		found = append(found, store.Problem{Site: site, Severity: store.Warning, Message: message})
	}
	options := a.options.Bulletin17
	for _, site := range slices.Sorted(maps.Keys(options.Configured)) {
		switch known := options.Configured[site]; {
		case !hasRecord[site]:
			warn(site, "the configuration has settings for this site, but the database has no record of it")
		case !hasPeaks[site] && digest(known) != digest(known.WithoutFlows()):
			warn(site, "the configured thresholds and floods are not used: "+
				"they are instantaneous peaks, and the site has only daily values")
		}
	}
	for _, site := range slices.Sorted(maps.Keys(options.Specified)) {
		if !hasPeaks[site] {
			warn(site, options.Specified[site].File+" is not used: the database has no annual peaks of this site")
		}
	}
	return a.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SetProblems(ctx, a.Run, "site settings", "", found...)
	})
}

// seriesOptions returns the options for one site's annual maxima. The period in
// a PeakFQ file is not among them: it ends with the year that the file was
// written in, and would hold every method there.
func (a *analysis) seriesOptions(site gauge.SiteID) ams.Options {
	options, configured := a.settings.Series, a.options.Bulletin17.Configured[site]
	if keep := configured.Over(a.options.Bulletin17.Specified[site].Knowledge).KeepRegulated; keep != nil {
		options.KeepRegulated = *keep
	}
	if configured.FirstYear != nil {
		options.FirstYear = max(*configured.FirstYear, 0)
	}
	if configured.LastYear != nil {
		options.LastYear = *configured.LastYear
	}
	return options
}
