package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/atsite/extension"
	"github.com/freshet-hydro/freshet/internal/atsite/mixture"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Changes are the choices that take a record for more than one steady population of its own. A scenario switches off
// the base's by stating an empty one.
type Changes struct {
	Extend      *bool         `toml:"extend"`
	Populations mixture.Rules `toml:"populations"`
	Trend       *Trend        `toml:"trend"`
	Transform   *Transform    `toml:"transform"`
	Allowance   *Allowance    `toml:"allowance"`
}

// Trend lets the floods follow time, or a Covariate in a file. They are wanted for a Year, or else over a Life.
type Trend struct {
	Covariate string          `toml:"covariate"`
	Scale     bool            `toml:"scale"`
	Year      gauge.WaterYear `toml:"year"`
	Life      Life            `toml:"design_life"`
}

// Life is the years that a structure is to stand.
type Life struct {
	From gauge.WaterYear `toml:"from" json:"from"`
	To   gauge.WaterYear `toml:"to" json:"to"`
}

// Covariate is a quantity that is known year by year.
type Covariate struct {
	Name   string                      `json:"name"`
	Values map[gauge.WaterYear]float64 `json:"values"`
}

// Transform gives the regulated flood of each unregulated one. It is straight between its points.
type Transform struct {
	Source string   `toml:"source" json:"source"`
	Points []Routed `toml:"points" json:"points"`
}

// Routed is a flood before and after regulation.
type Routed struct {
	Unregulated float64 `toml:"unregulated" json:"unregulated"`
	Regulated   float64 `toml:"regulated" json:"regulated"`
}

// Allowance raises every flood, for the climate to come.
type Allowance struct {
	Percent float64 `toml:"percent" json:"percent"`
	Source  string  `toml:"source" json:"source"`
}

func (c Changes) over(base Changes) Changes {
	if c.Populations == nil {
		c.Populations = base.Populations
	}
	return Changes{
		cmp.Or(c.Extend, base.Extend), c.Populations, cmp.Or(c.Trend, base.Trend), cmp.Or(c.Transform, base.Transform),
		cmp.Or(c.Allowance, base.Allowance),
	}
}

func (c Changes) extends() bool    { return c.Extend != nil && *c.Extend }
func (c Changes) trends() bool     { return c.Trend != nil && *c.Trend != Trend{} }
func (c Changes) transforms() bool { return c.Transform != nil && len(c.Transform.Points) > 0 }

// uplift is the factor of any allowance.
func (c Changes) uplift() float64 { return 1 + cmp.Or(c.Allowance, &Allowance{}).Percent/100 }

func (c Changes) validate() (err error) {
	if err := c.Populations.Validate(); err != nil {
		return fmt.Errorf("populations: %w", err)
	}
	if c.trends() {
		err = setting.InSection("trend", c.Trend.validate())
	}
	if c.transforms() {
		err = cmp.Or(err, setting.InSection("transform", c.Transform.validate()))
	}
	if a := c.Allowance; c.uplift() != 1 && (!(a.Percent >= -50 && a.Percent <= 200) || blank(a.Source)) {
		err = cmp.Or(err, errors.New("allowance needs a percent from -50 to 200, and the source that sets it"))
	}
	return err
}

func (t Trend) validate() error {
	const longestLife = 500
	isYear := func(year gauge.WaterYear) bool { return year >= 1000 && year <= 2500 }
	switch life := t.Life; {
	case t.Year == 0 && life == Life{}:
		return errors.New("state the year that the floods are wanted for, or a design_life")
	case t.Year != 0 && !isYear(t.Year):
		return errors.New("year must be from 1000 to 2500")
	case life != Life{} &&
		(!isYear(life.From) || !isYear(life.To) || life.From > life.To || life.To-life.From >= longestLife):
		return fmt.Errorf("design_life needs the years from and to, in order and under %d apart", longestLife)
	}
	return nil
}

func (t Transform) validate() error {
	if blank(t.Source) || len(t.Points) > mostStatements {
		return fmt.Errorf("a transform needs its source, and may have %d points", mostStatements)
	}
	for i, p := range t.Points {
		if !(p.Unregulated >= 0 && p.Regulated >= 0 && p.Unregulated+p.Regulated < 1e15) ||
			i > 0 && (p.Unregulated <= t.Points[i-1].Unregulated || p.Regulated < t.Points[i-1].Regulated) {
			return setting.InItem("points", i,
				errors.New("unregulated must be above the one before, and regulated must not be below"))
		}
	}
	return nil
}

// route starts from no flow at no flow, and reports false beyond the last point.
func (t Transform) route(flow float64) (float64, bool) {
	var low Routed
	for _, high := range t.Points {
		if flow <= high.Unregulated && high.Unregulated > 0 {
			share := (flow - low.Unregulated) / (high.Unregulated - low.Unregulated)
			return low.Regulated + share*(high.Regulated-low.Regulated), true
		}
		low = high
	}
	return 0, false
}

func scaled(q gauge.Quantile, factor float64) gauge.Quantile {
	q.Value, q.Lower, q.Upper = factor*q.Value, factor*q.Lower, factor*q.Upper
	return q
}

// adjusted applies any allowance, and then any transform: the climate acts on what flows into the reservoir.
func (c Changes) adjusted(
	curve []gauge.Quantile, reported []gauge.AEP,
) (adjusted []gauge.Quantile, found finding.List) {
	if c.uplift() != 1 {
		found.Add(finding.Allowance, c.Allowance.Percent, c.Allowance.Source)
	}
	if c.transforms() {
		found.Add(finding.Transformed, strings.TrimRight(c.Transform.Source, "."))
	}
	cutShort := false
	for _, q := range curve {
		reaches, bounded := true, true
		if q = scaled(q, c.uplift()); c.transforms() {
			q.Value, reaches = c.Transform.route(q.Value)
			q.Lower, _ = c.Transform.route(q.Lower)
			if q.Upper, bounded = c.Transform.route(q.Upper); !bounded {
				q.Lower, q.HasInterval = 0, false
			}
		}
		if (!reaches || !bounded) && !cutShort && slices.Contains(reported, q.AEP) {
			cutShort = true
			found.Add(finding.BeyondTransform, q.AEP.ReturnPeriod(),
				c.Transform.Points[len(c.Transform.Points)-1].Unregulated)
		}
		if reaches {
			adjusted = append(adjusted, q)
		}
	}
	return adjusted, found
}

// extend adds the years that the donor is worth, of those of which nothing is known or stated.
func (s station) extend(f *fitted) error {
	donor, err := s.donor.sample(Choices{})
	if err != nil {
		return err
	}
	record, err := f.sample.Years()
	if err != nil {
		return err
	}
	stated := f.sample.Stated
	open := func(year gauge.WaterYear) bool {
		return *cmp.Or(stated.FirstYear, &year) <= year && year <= *cmp.Or(stated.LastYear, &year) &&
			!slices.ContainsFunc(record.Years, func(y bulletin17.Year) bool { return y.WaterYear == year }) &&
			!slices.ContainsFunc(stated.Thresholds, func(t Threshold) bool { return t.From <= year && year <= t.To })
	}
	own := *f.sample
	own.Maxima = method.Corrected(own.Maxima, stated.Floods)
	pairs, err := own.Donors([]*method.Sample{donor}, extension.DefaultCriteria(), open)
	if err == nil {
		f.filled, err = pairs[0].Fill(extension.Bulletin17C)
	}
	if err != nil {
		return fmt.Errorf("extend: %w", err)
	}
	f.donor, f.sample.Maxima = pairs[0].Summary(), method.WithFilledYears(f.sample.Maxima, f.filled)
	return nil
}

// follow resolves a trend's covariate. Without a file it is the year itself.
func (s station) follow(t Trend) (*method.Trend, Covariate) {
	const decade = 10
	trend := &method.Trend{Scale: t.Scale, Year: cmp.Or(t.Year, t.Life.To), Step: decade}
	for year := t.Life.From; year <= t.Life.To && year != 0; year++ {
		trend.Life = append(trend.Life, year)
	}
	if t.Covariate == "" {
		trend.Covariate = func(year gauge.WaterYear) (float64, error) { return float64(year), nil }
		return trend, Covariate{Name: "time"}
	}
	covariate := s.covariates[t.Covariate]
	trend.Step = 1
	trend.Covariate = func(year gauge.WaterYear) (float64, error) {
		value, known := covariate.Values[year]
		if years := slices.Sorted(maps.Keys(covariate.Values)); !known {
			return 0, fmt.Errorf("the covariate in %s has no value for %d: it has %s from %d to %d, and freshet "+
				"fills no gap", t.Covariate, year, gauge.Count(len(years), "year"), years[0], years[len(years)-1])
		}
		return value, nil
	}
	return trend, covariate
}

// labelTrend says what a trend's floods hold for, and adopts the design-life levels if no year is stated.
func (f *fitted) labelTrend(covariate Covariate) {
	t, asked := *f.choices.Trend, f.sample.Trend
	when, years := fmt.Sprint("for ", t.Year), []gauge.WaterYear{t.Year}
	if t.Year == 0 {
		when, years = fmt.Sprintf("as levels for a design life from %d to %d", t.Life.From, t.Life.To), nil
		f.Quantiles, f.Expected, f.Posterior.Floods = f.Posterior.Trend.OverLife, nil, nil
	}
	f.Findings.Add(finding.TrendingFloods, covariate.Name, when)
	var seen []float64
	for _, y := range f.record.Years {
		value, _ := asked.Covariate(y.WaterYear) // the fit has had them all
		seen = append(seen, value)
	}
	least, most := slices.Min(seen), slices.Max(seen)
	for _, year := range slices.Backward(append(years, asked.Life...)) {
		if value, _ := asked.Covariate(year); value > most+(most-least)/10 || value < least-(most-least)/10 {
			f.Findings.Add(finding.CovariateBeyondRecord, covariate.Name, value, least, most)
			break
		}
	}
	f.covariate = covariate.Name
}

// mix puts the combined curve of the populations in place of the one law's.
func (s station) mix(f *fitted, maxima ams.Series, options method.Options) error {
	how := bulletin17.Options{
		Choices: f.sample.Stated.Choices, Unit: f.sample.Unit, AEPs: options.AEPs, Confidence: options.Confidence,
	}
	mixed, kinds, err := f.choices.Populations.Fit17C(f.record, maxima, how, sim.Stream(s.Seed, "populations"))
	if err != nil {
		return fmt.Errorf("populations: %w", err)
	}
	var names []string
	for i, k := range kinds {
		names = append(names, fmt.Sprintf("%q", k.Name))
		f.populations = append(f.populations, Population{
			k.Name, k.Peaks, k.Law.LogMean, k.Law.LogSD, k.Law.LogSkew, s.floods(mixed.Apart[i]), mixed.Apart[i],
		})
	}
	f.Quantiles, f.Parameters, f.Variances, f.Expected = mixed.Combined, nil, nil, nil
	f.Statistics = slices.DeleteFunc(f.Statistics, func(s method.Statistic) bool {
		return s.Name != lowOutlierThreshold
	})
	f.Findings = slices.Concat(f.record.Findings, finding.List{finding.Mixed.With(strings.Join(names, " and "))})
	return nil
}

const lowOutlierThreshold = "low_outlier_threshold"
