package analysis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/store"
)

// review gathers the settings that are valid but do not do what their writer meant.
type review struct {
	*run
	// records has each site's, and descriptors the key of every descriptor that a site has.
	records     map[gauge.SiteID][]*site.Record
	descriptors map[string]bool
	found       []store.Problem
}

// checkConfiguration keeps a mistyped name, or a setting that is overruled, from passing in silence.
func (r *run) checkConfiguration(ctx context.Context, regions []namedRegion) error {
	v := review{run: r, records: map[gauge.SiteID][]*site.Record{}, descriptors: map[string]bool{}}
	for _, record := range r.records {
		v.records[record.Site] = append(v.records[record.Site], record)
		for _, d := range record.Gauge.Descriptors {
			v.descriptors[d.Name] = true
		}
	}
	files, err := r.Store.Specifications(ctx, "")
	if err != nil {
		return err
	}
	return r.Store.Write(ctx, func(tx *store.Tx) error {
		report := func(source string) error {
			defer func() { v.found = nil }()
			return tx.SetProblems(ctx, r.Env.Run, source, "", v.found...)
		}
		v.siteSettings(files)
		err := report("site settings")
		v.regions(regions)
		err = errors.Join(err, report("regions"))
		v.regressions()
		err = errors.Join(err, report("regressions"))
		v.supplements()
		return errors.Join(err, report("configuration of supplementary analyses"))
	})
}

// warn takes an empty site for a problem of the whole configuration.
func (v *review) warn(id gauge.SiteID, message string) {
	if id == "" {
		v.Log.Warn(message)
	} else {
		v.Log.Warn(message, "site", id)
	}
	v.found = append(v.found, store.Problem{Site: id, Severity: store.Warning, Message: message})
}

// absent warns of each site that has no record, in words that stand before and after its id.
func (v *review) absent(ids []gauge.SiteID, before, after string) {
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		if v.records[id] == nil {
			v.warn("", before+string(id)+after)
		}
	}
}

func (v *review) has(id gauge.SiteID, basis gauge.Basis) bool {
	return slices.ContainsFunc(v.records[id], func(r *site.Record) bool { return r.Basis == basis })
}

// unknown warns of each descriptor that no site has, as a setting's own rule of spelling has it.
func (v *review) unknown(setting string, names []string, key func(string) string, always ...string) {
	known := append(slices.Collect(maps.Keys(v.descriptors)), always...)
	for _, name := range names {
		if !slices.ContainsFunc(known, func(k string) bool { return key(k) == key(name) }) {
			v.warn("", fmt.Sprintf("%s lists %q, which no site has", setting, name))
		}
	}
}

func (v *review) siteSettings(files map[gauge.SiteID]method.Specification) {
	for _, id := range slices.Sorted(maps.Keys(v.Settings.Sites)) {
		switch known := v.Settings.Sites[id]; {
		case v.records[id] == nil:
			v.warn(id, "the configuration has settings for this site, but the database has no record of it")
		case !v.has(id, gauge.Instantaneous) && task.Digest(known) != task.Digest(known.WithoutFlows()):
			v.warn(id, "the configured thresholds and floods are not used: "+
				"they are instantaneous peaks, and the site has only daily values")
		}
	}
	v.absent(slices.Collect(maps.Keys(v.Settings.Design.SiteMethods)),
		"[design] site_methods lists site ", ", which has no record")
	overruled, options := 0, v.Settings.SiteOptions()
	for _, id := range slices.Sorted(maps.Keys(files)) {
		if !v.has(id, gauge.Instantaneous) {
			v.warn(id, files[id].File+" is not used: the database has no annual peaks of this site")
		} else if options.OverruledBy(id, files[id]) {
			overruled++
		}
	}
	if overruled > 0 {
		v.warn("", fmt.Sprintf("PeakFQ files overrule [bulletin17] at %s; "+
			"set overrule_files = true there to have it hold at every gauge", gauge.Count(overruled, "gauge")))
	}
}

func (v *review) regions(regions []namedRegion) {
	s := v.Settings
	for _, list := range s.Lists {
		v.absent(list.Sites, fmt.Sprintf("region %q lists site ", list.Name), ", which has no record")
	}
	v.absent(s.Forming.Exclude, "[forming] exclude lists site ", ", which has no record")
	v.unknown("[forming] descriptors", s.Forming.Descriptors, forming.DescriptorKey)
	for _, g := range regions {
		if s.Outgrown(g.name, len(g.records)) {
			v.warn("", fmt.Sprintf("region %s has %d sites; if new gauges have swollen it, "+
				"`freshet analyze --form-regions` forms the regions again", g.name, len(g.records)))
		}
	}
}

func (v *review) regressions() {
	s := v.Settings
	v.absent(slices.Collect(maps.Keys(s.PDS.SiteThresholds)),
		"[pds] site_thresholds lists site ", ", which has no record")
	v.unknown("descriptors", slices.Concat(s.RegionalPDS.Descriptors, s.Ungauged.Descriptors), strings.ToLower,
		catchment.Area, catchment.Latitude, catchment.Longitude)
}

func (v *review) supplements() {
	s := v.Settings
	if s.Extension.Enabled {
		v.absent(setting.Sites(s.Extension), "[extension] the site ", " has no record")
	}
	for _, p := range s.LowFlows.PartialRecords {
		if s.LowFlows.Enabled && !v.has(p.Index, gauge.DailyMean) {
			v.warn("", fmt.Sprintf("[low_flows] the index gauge %s has no daily mean flows", p.Index))
		}
	}
	if s.Mixture.Enabled {
		v.absent(setting.Sites(s.Mixture), "[mixture] the site ", " has no record")
	}
}
