package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/atsite/extension"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
)

// station is a gauge with its peaks, in the study's unit.
type station struct {
	Analysis
	gauge Gauge
	peaks Peaks
	// The rest are nil unless the study has them.
	rating     *gauge.Rating
	donor      *station
	covariates map[string]Covariate
}

func (a Analysis) site(id gauge.SiteID, area float64) gauge.Site {
	s := gauge.Site{ID: id}
	if area > 0 {
		s.DrainageArea = &gauge.Area{Value: area, Unit: a.Units.AreaUnit()}
	}
	return s
}

// sample resolves some choices as the nightly run resolves a site's own section.
func (s station) sample(c Choices) (*method.Sample, error) {
	options := method.SiteOptions{Series: ams.DefaultOptions(), Sites: method.Sites{s.gauge.Site: c.Statements}}
	options.Series.Calendar = s.Calendar
	record := recordOf(s.gauge.Site)
	settings := options.For(record, method.Specification{})
	sample := &method.Sample{
		Record: record, Site: s.site(record.Site, s.gauge.Area), Unit: s.peaks.Unit, Calendar: s.Calendar,
		Stated: settings.Stated, Prior: s.peaks.Prior,
	}
	sample.Stated.Rating = s.rating
	peaks, unusable := make([]gauge.Peak, len(s.peaks.Rows)), map[gauge.PartialDate]string{}
	for i, row := range s.peaks.Rows {
		row.Calendar = s.Calendar // the study's word stands, since a frozen copy has no other
		peaks[i], unusable[row.Date] = row.Peak, row.Unusable
	}
	var others []ams.Other
	sample.Maxima, others = ams.Extract(peaks, nil, settings.Series)
	if displaced := ams.Displaced(others); len(displaced) > 0 {
		return nil, fmt.Errorf("the peaks have two for water year %d; is first_month right?", displaced[0].Year)
	}
	for i, m := range sample.Maxima {
		sample.Maxima[i].ExcludedBecause = cmp.Or(unusable[m.Date], m.ExcludedBecause)
	}
	if c.History != nil && !*c.History {
		_, years, err := sample.WholeRecord()
		if err != nil {
			return nil, err
		}
		sample.Stated.Thresholds = append(slices.Clip(sample.Stated.Thresholds), forgetting(years)...)
	}
	return sample, nil
}

// forgetting returns the thresholds that declare a record's historic years unknown.
func forgetting(record bulletin17.Record) (missing []bulletin17.Threshold) {
	_, historic := bayes.Systematic(record.Years)
	for _, y := range historic {
		if last := len(missing) - 1; last >= 0 && missing[last].To+1 == y.WaterYear {
			missing[last].To++
		} else {
			missing = append(missing, bulletin17.Threshold{
				From: y.WaterYear, To: y.WaterYear, Missing: true, Comment: "The scenario sets history aside",
			})
		}
	}
	return missing
}

// gaugedOnly gives a method that reads no history the gauged years with the study's corrections, and lists the rest
// as left out.
func gaugedOnly(sample *method.Sample, record bulletin17.Record) (_ bulletin17.Record, unused int) {
	kept := bulletin17.Record{Omitted: slices.Clone(record.Omitted)}
	recorded := sample.Maxima
	sample.Maxima, sample.Stated.Floods = nil, nil
	for _, y := range record.Years {
		m := ams.Maximum{Peak: gauge.Peak{Value: y.Flow.Lower}, Year: y.WaterYear, Published: true}
		known := y.Flow.Exact()
		i := slices.IndexFunc(recorded, func(r ams.Maximum) bool { return r.Year == y.WaterYear && !r.Missing })
		if !known && i >= 0 { // as in the nightly run, an interval leaves the recorded peak standing
			m.Value, known = recorded[i].Value, true
		}
		if !known || y.Origin != bulletin17.Gauged {
			if unused++; y.Origin != bulletin17.Ungauged {
				kept.Omitted = append(kept.Omitted, bulletin17.Omission{
					WaterYear: y.WaterYear, Flow: y.Flow, Reason: "the method uses no historic peak or interval",
				})
			}
			continue
		}
		sample.Maxima = append(sample.Maxima, m)
		kept.Years = append(kept.Years, bulletin17.Year{
			WaterYear: y.WaterYear, Flow: bulletin17.Range{Lower: m.Value, Upper: m.Value},
			Perceived: bulletin17.Unknown,
		})
	}
	return kept, unused
}

// fitted is one set of choices at a station.
type fitted struct {
	method.Fit
	method  method.Method
	choices Choices
	sample  *method.Sample
	// recorded are the maxima before the study's corrections.
	recorded ams.Series
	record   bulletin17.Record
	// own is the curve before any allowance or transform, and nil if there is none.
	own         []gauge.Quantile
	filled      []extension.Flood
	donor       extension.DonorSummary
	populations []Population
	covariate   string
}

// read gives a method the years as the choices have them, and returns how many it has no use for.
func (s station) read(c Choices) (f fitted, unused int, err error) {
	if f.method, err = method.Find(c.Method); err != nil {
		return f, 0, err
	}
	if f.sample, err = s.sample(c); err != nil {
		return f, 0, err
	}
	if f.choices, f.recorded = c, f.sample.Maxima; c.extends() {
		if err = s.extend(&f); err != nil {
			return f, 0, err
		}
	}
	switch traits := f.method.Traits(); {
	case c.Method == method.Graphical:
		regulated, _ := f.sample.AsRegulated()
		f.record, err = regulated.Years()
	case !traits.BorrowsPrior:
		if f.record, err = f.sample.Years(); err == nil && !traits.ReadsHistory {
			f.record, unused = gaugedOnly(f.sample, f.record)
		}
	case s.peaks.Prior == nil:
		err = fmt.Errorf("method %s needs the gauge's peaks to come from a database that has been analysed by it",
			c.Method)
	default:
		_, f.record, err = f.sample.WholeRecord()
	}
	return f, unused, err
}

// fit gives limits at one level, or none at a level of zero.
func (s station) fit(c Choices, aeps []gauge.AEP, level gauge.Confidence) (fitted, error) {
	f, unused, err := s.read(c)
	if err != nil {
		return f, err
	}
	var covariate Covariate
	if c.trends() {
		f.sample.Trend, covariate = s.follow(*c.Trend)
	}
	options, traits := method.DefaultOptions(), f.method.Traits()
	options.AEPs, options.Reported, options.Confidence, options.Seed = aeps, s.AEPs, level, s.Seed
	outcome := method.FitAlone(f.method.(method.AtSite), f.sample, options)
	if f.Fit = outcome.Fit; outcome.Refusal != nil {
		return f, fmt.Errorf("method %s gives no curve: %w", c.Method, outcome.Refusal)
	}
	if len(c.Populations) > 0 {
		if err := s.mix(&f, f.recorded, options); err != nil {
			return f, err
		}
	}
	if c.trends() {
		f.labelTrend(covariate)
	}
	if c.extends() {
		f.Findings.Add(finding.Extended, len(f.filled), f.donor.Donor, f.donor.Correlation, f.donor.Shared)
	}
	if adjusted, found := c.adjusted(f.Quantiles, s.AEPs); len(found) > 0 {
		f.own, f.Quantiles, f.Expected, f.Findings = f.Quantiles, adjusted, nil, slices.Concat(f.Findings, found)
	}
	if traits.BorrowsPrior && (c.FirstYear != nil || c.LastYear != nil || c.KeepRegulated != nil) {
		f.Findings.Add(finding.PriorOfOtherYears)
	}
	if f.Observations == nil || traits.BorrowsPrior { // these give no plotting positions
		f.Observations, f.Thresholds = method.Observe(f.record, 0)
	}
	if unused > 0 {
		f.Findings.Add(finding.GaugedYearsAlone, unused)
	}
	return f, nil
}

func (f fitted) at(aep gauge.AEP) (gauge.Quantile, bool) { return quantileAt(f.Quantiles, aep) }

func quantileAt(curve []gauge.Quantile, aep gauge.AEP) (gauge.Quantile, bool) {
	if i := slices.IndexFunc(curve, func(q gauge.Quantile) bool { return q.AEP == aep }); i >= 0 {
		return curve[i], true
	}
	return gauge.Quantile{}, false
}

// checkYears refuses to leave out a year that has no peak: most often a calendar year written for a water year.
func (s station) checkYears(c, base Choices) error {
	for i, f := range c.Floods {
		recorded := slices.ContainsFunc(s.peaks.Rows,
			func(p Peak) bool { return s.Calendar.YearOfDate(p.Date) == f.Year })
		stated := slices.ContainsFunc(base.Floods, func(other bulletin17.Flood) bool { return other.Year == f.Year })
		covered := slices.ContainsFunc(c.Over(base).Thresholds, func(t bulletin17.Threshold) bool {
			return t.From <= f.Year && f.Year <= t.To
		})
		if leavesOut(f) && !recorded && !stated && !covered {
			return setting.InItem("floods", i,
				fmt.Errorf("year %d has no peak to leave out; years are water years", f.Year))
		}
	}
	return nil
}

func leavesOut(f bulletin17.Flood) bool { return f.Flow == nil && f.Lower == 0 && f.Upper == nil }
