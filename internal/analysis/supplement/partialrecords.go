package supplement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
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
	for _, p := range all {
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

// NamedInPartialRecords reports whether a record is of a partial-record site or of an index gauge.
func (p Plan) NamedInPartialRecords(r *site.Record) bool {
	s := p.Settings.LowFlows
	return s.Enabled && r.Variable == gauge.Discharge &&
		slices.ContainsFunc(s.PartialRecords, func(c PartialRecord) bool {
			return c.Site == r.Site || c.Index == r.Site
		})
}

// NoPartialRecordsTask is for a record that is not named.
func NoPartialRecordsTask(r *site.Record) task.Task { return partialStep.Off(r.Record) }

// PartialRecordsTask does all partial records as one, since they are few.
func (p Plan) PartialRecordsTask(named []*site.Record) task.Task {
	gauges := site.Each(named, func(r *site.Record) namedRecord {
		return namedRecord{r.Record, r.IsDailyFlow(), r.Attributes, climaticYearsOf(r, r.Values())}
	})
	return partialStep.For(site.Stored(named),
		partialInputs{p.lowFlowRules(), p.Settings.LowFlows.PartialRecords, gauges})
}

type namedRecord struct {
	store.Record
	dailyFlows bool
	attributes task.Input[gauge.Site]
	years      climaticYears
}

type partialInputs struct {
	lowFlowRules
	configured []PartialRecord
	records    []namedRecord
}

// partialStep gives each index gauge the fits that are carried from it.
var partialStep = task.Pool[partialInputs, task.None, []store.PartialRecordFit]{
	Name: "partial records", Version: 1,
	Compute: func(in partialInputs) (task.None, [][]store.PartialRecordFit, error) {
		each := make([][]store.PartialRecordFit, len(in.records))
		for _, p := range in.configured {
			if i := in.dailyFlows(p.Index); i >= 0 {
				each[i] = append(each[i], in.carry(p, in.records[i])...)
			}
		}
		return task.None{}, each, nil
	},
	Save: func(ctx context.Context, w task.Writer, fits []store.PartialRecordFit) error {
		return w.SavePartialRecords(ctx, w.Record.ID, fits)
	},
}

// dailyFlows returns the place of a site's record of daily mean flows, or -1.
func (in partialInputs) dailyFlows(id gauge.SiteID) int {
	return slices.IndexFunc(in.records, func(r namedRecord) bool { return r.Site == id && r.dailyFlows })
}

func (in partialInputs) carry(p PartialRecord, index namedRecord) (fits []store.PartialRecordFit) {
	years := index.years.get(in.LowFlowSettings)
	relation, unrelated := lowflow.Relation{}, errors.New("the site has no measurements among the daily mean flows")
	if i := in.dailyFlows(p.Site); i >= 0 {
		relation, unrelated = lowflow.Relate(lowflow.BaseFlows(in.records[i].years.values.Get().Days, years.Days()))
	}
	for _, r := range in.records {
		if area := r.attributes.Get().DrainageArea; r.Site == p.Site && p.Area == nil && area != nil {
			p.Area = &area.Value
		}
	}
	for _, d := range in.Days {
		minima := years.Minima(d)
		byFlow := store.PartialRecordFit{Index: index.ID, Site: p.Site, Method: "base-flow correlation", Duration: d}
		if byFlow.Refusal = cmp.Or(unrelated, atIndex(in.tooShort(len(minima.Means())))); byFlow.Refusal == nil {
			byFlow.Measurements, byFlow.RSquared = &relation.Measurements, &relation.RSquared
			byFlow.Estimate, byFlow.Refusal = relation.ByBaseFlow(minima.Means(), in.request(),
				sim.Stream(in.seed, string(p.Site), string(p.Index), byFlow.Method))
			byFlow.Estimate.Findings.Include(lowFlowTrend(minima).At("the index gauge")...)
		}
		fits = append(fits, byFlow, in.byAreaRatio(p, index, d, minima))
	}
	return fits
}

func (s lowFlowRules) byAreaRatio(
	p PartialRecord, index namedRecord, d nday.Duration, minima nday.Series,
) store.PartialRecordFit {
	fit := store.PartialRecordFit{Index: index.ID, Site: p.Site, Method: "area ratio", Duration: d}
	area := index.attributes.Get().DrainageArea
	if p.Area == nil || area == nil {
		fit.Refusal = errors.New("it needs the drainage areas of both the site and its index gauge")
		return fit
	}
	gauged := s.fit(index.Record.Record, d, minima, s.Distributions[0])
	gauged.Estimate.Findings = gauged.Estimate.Findings.At("the index gauge")
	fit.AreaRatio, fit.Refusal = new(*p.Area/area.Value), atIndex(gauged.Refusal)
	fit.Estimate = lowflow.ByAreaRatio(gauged.Estimate, *fit.AreaRatio, *cmp.Or(p.Exponent, new(1.0)))
	return fit
}

func atIndex(refusal error) error {
	if refusal == nil {
		return nil
	}
	return fmt.Errorf("at the index gauge, %w", refusal)
}
