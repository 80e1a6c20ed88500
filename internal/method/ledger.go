package method

import (
	"cmp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Treatment is what a fit made of a flood.
type Treatment string

// The treatments.
const (
	Used Treatment = "used"
	// Censored is a flood that counts only as lying within a range.
	Censored Treatment = "censored"
	Omitted  Treatment = "left_out"
)

// Treated is an annual maximum that a fit took otherwise than the series does.
type Treated struct {
	Year      gauge.WaterYear `db:"water_year"`
	Treatment Treatment       `db:"treatment"`
	Reason    string          `db:"reason"`
}

// WithLedger adds to a fit what became of the sample's floods, and what a reader must know of that. It goes by the
// method's traits and the fit's observations, so that no method has to do it.
func (o Outcome) WithLedger(sample *Sample, traits Traits) Outcome {
	if o.Refusal != nil {
		return o
	}
	if sample.Season.IsPartial() {
		o.Fit.Findings.Include(finding.SeasonalGauge.With(sample.Season))
	}
	if traits.Series != AMS {
		return o
	}
	var used, omitted ams.Series
	read := observationsByYear(sample, traits, o.Fit)
	o.Fit.Treated = nil
	for _, m := range sample.Maxima {
		if m.Missing {
			continue
		}
		inSeries := Treated{m.Year, Used, ""}
		if m.ExcludedBecause != "" {
			inSeries = Treated{m.Year, Omitted, m.ExcludedBecause}
		}
		own := treat(m, inSeries, read, traits)
		if own.Treatment == Used && m.Value < o.Fit.CensoredBelow {
			own = Treated{m.Year, Censored, "a low flood, which counts only as lying below the larger ones"}
		}
		if own.Treatment != inSeries.Treatment || m.Corrected {
			o.Fit.Treated = append(o.Fit.Treated, own)
		} else {
			own = inSeries
		}
		// A year that is not over waits its turn, and a flow that was corrected has been judged already.
		switch m.ExcludedBecause = own.Reason; {
		case own.Treatment != Omitted:
			used = append(used, m)
		case own.Reason != ams.NotOver && own.Reason != replaced:
			omitted = append(omitted, m)
		}
	}
	for _, other := range sample.Displaced {
		omitted = append(omitted, ams.Maximum{Peak: other.Peak, Year: other.Year, ExcludedBecause: other.Reason})
	}
	o.Fit.Findings.Include(findingsOf(sample, used, omitted)...)
	return o
}

// observationsByYear returns nil for a method that takes the series as it stands.
func observationsByYear(sample *Sample, traits Traits, fit Fit) map[gauge.WaterYear]Observation {
	observations := fit.Observations
	if len(observations) == 0 && traits.ReadsHistory {
		record, _ := sample.Years() // the fit has read them already
		years := bulletin17.Fit{Omitted: record.Omitted}
		for _, year := range record.Years {
			years.Points = append(years.Points, bulletin17.Point{Year: year})
		}
		observations = observe(years)
	}
	if len(observations) == 0 {
		return nil
	}
	byYear := make(map[gauge.WaterYear]Observation, len(observations))
	for _, o := range observations {
		byYear[o.Year] = o
	}
	return byYear
}

const (
	replaced   = "replaced by the flow in the site's settings"
	needsYears = "a trend needs the year of each flood"
)

func treat(m ams.Maximum, inSeries Treated, read map[gauge.WaterYear]Observation, traits Traits) Treated {
	o, listed := read[m.Year]
	switch {
	case traits.Trends && !m.Year.IsKnown():
		return Treated{m.Year, Omitted, needsYears}
	case m.Corrected:
		return Treated{m.Year, Omitted, cmp.Or(m.ExcludedBecause, replaced)}
	case read == nil:
		return inSeries
	case !listed:
		return Treated{m.Year, Omitted, "the method does not read this year"}
	case o.Kind == LeftOut:
		return Treated{m.Year, Omitted, o.Note}
	case o.Kind == LowOutlier:
		return Treated{m.Year, Censored, cmp.Or(o.Note, "low outlier")}
	case !o.admits(m.Value):
		return Treated{m.Year, Omitted, replaced}
	case o.Value == nil:
		return Treated{m.Year, Censored, cmp.Or(o.Note, "known only to lie within a range")}
	}
	return Treated{m.Year, Used, o.Note}
}

// admits reports whether a recorded flow is the observation's, or lies in its range.
func (o Observation) admits(flow float64) bool {
	const rounding = 1e-9 // of a conversion between units
	lower, upper := cmp.Or(o.Value, o.Lower, new(0.0)), cmp.Or(o.Value, o.Upper, &flow)
	return *lower*(1-rounding) <= flow && flow <= *upper*(1+rounding)
}

// manyDailyMeans is the share of a record from which daily means, which are often a third
// below their peaks, move a flood by some per cent.
const manyDailyMeans = 0.1

func findingsOf(sample *Sample, used, omitted ams.Series) (found finding.List) {
	if len(used) == 0 {
		return nil
	}
	values, undated, means := make([]float64, len(used)), 0, 0
	for i, m := range used {
		if values[i] = m.Value; m.Date.IsUndated() {
			undated++
		}
		if m.Codes.Has(gauge.CodeDailyMean) && sample.Record.Basis == gauge.Instantaneous {
			means++
		}
	}
	slices.Sort(values)
	largest := func(floods ams.Series) ams.Maximum {
		return slices.MaxFunc(floods, func(a, b ams.Maximum) int { return cmp.Compare(a.Value, b.Value) })
	}
	if large := slices.DeleteFunc(slices.Clone(omitted), func(m ams.Maximum) bool {
		return m.Value <= values[len(values)/2]
	}); len(large) > 0 {
		top, when := largest(large), "undated"
		if !top.Date.IsUndated() {
			when = top.Date.String()
		}
		found.Add(finding.LargeFloodLeftOut, len(large), top.Value, when, top.ExcludedBecause, values[len(values)-1])
	}
	if lost := slices.DeleteFunc(omitted, func(m ams.Maximum) bool { return !m.Date.IsUndated() }); len(lost) > 0 {
		found.Add(finding.UndatedLeftOut, len(lost), largest(lost).Value, largest(lost).ExcludedBecause)
	}
	if undated > 0 && undated < len(used) {
		found.Add(finding.UndatedUsed, undated, len(used))
	}
	if float64(means) >= manyDailyMeans*float64(len(used)) {
		found.Add(finding.ManyDailyMeans, means, len(used))
	} else if means > 0 {
		found.Add(finding.SomeDailyMeans, means, len(used))
	}
	return found
}
