package analysis

import (
	"context"
	"encoding/json"
	"hash/fnv"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/store"
)

// upgrade prepares for the records whose results were made under format 11. They are all analysed, whichever sites
// were asked for, since that format kept no results for later steps to read. Its stamps tell only of changes in the
// data, so the other causes are found here. lastSettings is those of the last run, as TOML.
func (r *run) upgrade(ctx context.Context, lastSettings string) error {
	r.Upgrade = map[store.RecordID]task.Cause{}
	r.plan.Engine.Upgrade = r.Upgrade
	for _, record := range r.records {
		if r.plan.InheritedDesign(record) != nil {
			r.Upgrade[record.ID] = 0
		}
	}
	if len(r.Upgrade) == 0 {
		return nil
	}
	var everywhere task.Cause
	// That release wrote the same settings in other words, and knew of fewer.
	earlier := DefaultSettings()
	understood := toml.Unmarshal([]byte(lastSettings), &earlier) == nil && setting.RespellSites(&earlier) == nil
	earlier.Estimates.Methods = r.Settings.Estimates.Methods // which others run moves no method's results
	if !understood || task.Digest(earlier) != task.Digest(r.Settings) {
		everywhere = task.Settings
	}
	specified, err := r.Store.SpecificationRuns(ctx)
	for _, record := range r.records {
		stamp := r.plan.InheritedDesign(record)
		if stamp == nil {
			continue
		}
		r.Upgrade[record.ID] = everywhere
		if record.Settings.Stated.File != "" && specified[record.Site] > stamp.Run {
			r.Upgrade[record.ID] |= task.OwnSettings
		}
		if attributesInFormat11(record.Gauge) != stamp.Attributes {
			r.Upgrade[record.ID] |= task.Attributes
		}
	}
	return err
}

func attributesInFormat11(site gauge.Site) store.Digest {
	hash := fnv.New64a()
	_ = json.NewEncoder(hash).Encode([]any{site.Position, site.DrainageArea, site.Descriptors}) // the store has no NaN
	return store.Digest(hash.Sum64())
}
