package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/lowflow"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/store"
)

// PartialRecord is a site with few measurements or none, and the gauge that its
// low flows are carried from.
type PartialRecord struct {
	Site  gauge.SiteID `toml:"site"`
	Index gauge.SiteID `toml:"index"`
	// Area is in the database's unit. Without it, the site's own is used.
	Area *float64 `toml:"drainage_area"`
	// Exponent is that of the ratio of areas; 1 unless given.
	Exponent *float64 `toml:"area_exponent"`
}

func validatePartialRecords(all []PartialRecord) error {
	seen := map[[2]gauge.SiteID]bool{}
	for _, p := range (LowFlowSettings{Enabled: true, PartialRecords: all}).partialRecords() {
		switch pair := [2]gauge.SiteID{p.Site, p.Index}; {
		case p.Site == "" || p.Index == "" || p.Site == p.Index:
			return errors.New("partial_records: each needs a site, and another as its index")
		case seen[pair]:
			return fmt.Errorf("partial_records: %s is paired with %s twice", p.Site, p.Index)
		case p.Area != nil && !(*p.Area > 0 && *p.Area < 1e8):
			return fmt.Errorf("partial_records: the drainage_area of %s must be above 0 and below 1e8", p.Site)
		case p.Exponent != nil && !(*p.Exponent > 0 && *p.Exponent <= 2):
			return fmt.Errorf("partial_records: the area_exponent of %s must be above 0 and at most 2", p.Site)
		default:
			seen[pair] = true
		}
	}
	return nil
}

func (s LowFlowSettings) partialRecords() (all []PartialRecord) {
	for _, p := range s.PartialRecords {
		if p.Site, p.Index = configuredSite(p.Site), configuredSite(p.Index); s.Enabled {
			all = append(all, p)
		}
	}
	return all
}

// dailyFlows is nil for a site without a record of daily mean flows.
func (a *analysis) dailyFlows(site gauge.SiteID) *record {
	if i := slices.IndexFunc(a.records, func(r *record) bool { return r.Site == site && r.isDailyFlow() }); i >= 0 {
		return a.records[i]
	}
	return nil
}

// partialRecordTasks does all partial records as one, since they are few.
func (a *analysis) partialRecordTasks() []task {
	const name = "partial records"
	configured, named := a.settings.LowFlows.partialRecords(), map[gauge.SiteID]bool{}
	for _, p := range configured {
		named[p.Site], named[p.Index] = true, true
	}
	var (
		tasks    []task
		involved []*record
	)
	for _, r := range a.records {
		if named[r.Site] && r.Variable == gauge.Discharge {
			involved = append(involved, r)
		} else {
			tasks = append(tasks, a.switchedOff(r, name, func(ctx context.Context, tx *store.Tx) error {
				return tx.DeletePartialRecords(ctx, r.ID)
			})...)
		}
	}
	if len(selected(involved)) == 0 {
		return tasks
	}
	return append(tasks, a.poolTask(involved, a.supplementStep(name, lowFlowVersion, a.settings.LowFlows, configured),
		func(ctx context.Context) (save, error) {
			var fits []store.PartialRecordFit
			for _, p := range configured {
				if index := a.dailyFlows(p.Index); index != nil {
					carried, err := a.carryLowFlows(ctx, p, index, involved)
					if err != nil {
						return nil, err
					}
					fits = append(fits, carried...)
				}
			}
			return func(ctx context.Context, tx *store.Tx) error { return tx.SavePartialRecords(ctx, fits) }, nil
		}))
}

func (a *analysis) carryLowFlows(
	ctx context.Context, p PartialRecord, index *record, involved []*record,
) (fits []store.PartialRecordFit, err error) {
	days, err := a.days(ctx, index)()
	if err != nil {
		return nil, err
	}
	years := a.climaticYears(index, days)
	relation, unrelated := lowflow.Relation{}, errors.New("the site has no measurements among the daily mean flows")
	if own := a.dailyFlows(p.Site); own != nil {
		measured, err := a.days(ctx, own)()
		if err != nil {
			return nil, err
		}
		relation, unrelated = lowflow.Relate(lowflow.BaseFlows(measured, years.Days()))
	}
	if i := slices.IndexFunc(involved, func(r *record) bool {
		return r.Site == p.Site
	}); p.Area == nil && i >= 0 && involved[i].site.DrainageArea != nil {
		p.Area = &involved[i].site.DrainageArea.Value
	}
	for _, d := range a.settings.LowFlows.Days {
		minima := years.Minima(d)
		byFlow := store.PartialRecordFit{Index: index.ID, Site: p.Site, Method: "base-flow correlation", Duration: d}
		if byFlow.Refusal = cmp.Or(unrelated, atIndex(a.tooShort(len(minima.Means())))); byFlow.Refusal == nil {
			byFlow.Measurements, byFlow.RSquared = &relation.Measurements, &relation.RSquared
			byFlow.Estimate, byFlow.Refusal = relation.ByBaseFlow(minima.Means(), a.lowFlowRequest(),
				sim.Stream(a.settings.Estimates.Seed, string(p.Site), string(p.Index), byFlow.Method))
			byFlow.Estimate.Findings.Include(lowFlowTrend(minima).At("the index gauge")...)
		}
		fits = append(fits, byFlow, a.byAreaRatio(p, index, d, minima))
	}
	return fits, nil
}

func (a *analysis) byAreaRatio(
	p PartialRecord, index *record, d nday.Duration, minima nday.Series,
) store.PartialRecordFit {
	fit := store.PartialRecordFit{Index: index.ID, Site: p.Site, Method: "area ratio", Duration: d}
	if p.Area == nil || index.site.DrainageArea == nil {
		fit.Refusal = errors.New("it needs the drainage areas of both the site and its index gauge")
		return fit
	}
	gauged := a.fitLowFlows(index, d, minima, a.settings.LowFlows.Distributions[0])
	gauged.Estimate.Findings = gauged.Estimate.Findings.At("the index gauge")
	fit.AreaRatio, fit.Refusal = new(*p.Area/index.site.DrainageArea.Value), atIndex(gauged.Refusal)
	fit.Estimate = lowflow.ByAreaRatio(gauged.Estimate, *fit.AreaRatio, *cmp.Or(p.Exponent, new(1.0)))
	return fit
}

func atIndex(refusal error) error {
	if refusal == nil {
		return nil
	}
	return fmt.Errorf("at the index gauge, %w", refusal)
}
