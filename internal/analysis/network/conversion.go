package network

import (
	"context"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/peaking"
	"github.com/freshet-hydro/freshet/internal/store"
)

// FactorsTask finds, for each record of daily mean flows, the factor that turns its floods into instantaneous peaks.
func FactorsTask(p *site.Plan, records []*site.Record, descriptors []string) task.Task {
	in := factorsInputs{descriptors: descriptors, confidence: p.Options.Confidence}
	var daily []*site.Record
	for _, own := range site.Group(records, func(r *site.Record) gauge.SiteID { return r.Site }) {
		var g pairedGauge
		for _, r := range own {
			if r.Variable == gauge.Discharge && r.Basis == gauge.Instantaneous {
				g.peaks = site.MaximaStep.Result(r.ID)
			}
		}
		if i := slices.IndexFunc(own, (*site.Record).IsDailyFlow); i >= 0 {
			g.attributes, g.daily = own[i].Attributes, site.MaximaStep.Result(own[i].ID)
			daily, in.gauges = append(daily, own[i]), append(in.gauges, g)
		}
	}
	return factorsStep.For(site.Stored(daily), in)
}

// pairedGauge has no peaks if it has only daily means.
type pairedGauge struct {
	attributes   task.Input[gauge.Site]
	daily, peaks task.Input[site.Maxima]
}

type factorsInputs struct {
	gauges      []pairedGauge
	descriptors []string
	confidence  gauge.Confidence
}

// Factor is what FactorsTask found for a record.
func Factor(r *site.Record) task.Input[site.PeakFactor] { return factorsStep.Result(r.ID) }

var factorsStep = task.Pool[factorsInputs, task.None, site.PeakFactor]{
	Name: "peak factors", Version: 1, Kept: true, Quiet: true,
	Compute: func(in factorsInputs) (_ task.None, each []site.PeakFactor, _ error) {
		var pairs []peaking.Pair
		for _, g := range in.gauges {
			peaks := slices.DeleteFunc(g.peaks.Get().Series.Used(), func(m ams.Maximum) bool {
				return m.Codes.Has(gauge.CodeDailyMean)
			})
			if len(peaks) > 0 {
				pairs = append(pairs, peaking.Pair{
					Site: g.attributes.Get(), Daily: site.UsedYears(g.daily.Get().Series),
					Instantaneous: site.UsedYears(peaks),
				})
			}
		}
		calibration := peaking.Calibrate(pairs, in.descriptors)
		for _, g := range in.gauges {
			found, refusal := calibration.For(g.attributes.Get(), in.confidence)
			if each = append(each, site.PeakFactor{Factor: found}); refusal != nil {
				each[len(each)-1].Refusal = refusal.Error()
			}
		}
		return task.None{}, each, nil
	},
}

// ConversionTask applies a record's factor to the floods of every method.
func ConversionTask(p *site.Plan, r *site.Record) task.Task {
	if !r.IsDailyFlow() {
		return task.Task{}
	}
	return conversionStep.For(r.Record, conversionInputs{Factor(r), p.Estimates(r), p.Options.AEPs})
}

type conversionInputs struct {
	factor    task.Input[site.PeakFactor]
	estimates map[method.Name]task.Input[site.Estimate]
	reported  []gauge.AEP
}

var conversionStep = task.Step[conversionInputs, store.Conversion]{
	Name: "conversion to peaks", Version: 1,
	Compute: func(in conversionInputs) (store.Conversion, error) {
		f := in.factor.Get()
		if f.Refusal != "" {
			return store.Conversion{Refusal: errors.New(f.Refusal)}, nil
		}
		c := store.Conversion{Factor: f.Factor, Curves: map[method.Name][]gauge.Quantile{}, Reported: in.reported}
		for name, estimate := range in.estimates {
			for _, q := range estimate.Get().Curve {
				if slices.Contains(in.reported, q.AEP) {
					c.Curves[name] = append(c.Curves[name], f.Convert(q))
				}
			}
		}
		return c, nil
	},
	Save: func(ctx context.Context, w task.Writer, c store.Conversion) error {
		return w.SaveConversion(ctx, w.Record.ID, c)
	},
}
