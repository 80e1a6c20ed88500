package study

import (
	"cmp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
)

// inFull adds what a reviewer asks of the adopted scenario, and returns its findings with those of the record.
func (s station) inFull(f fitted) (Adopted, finding.List) {
	a := Adopted{
		Variances: only(s.AEPs, f.Variances, func(v method.Variance) gauge.AEP { return v.AEP }),
		Expected:  only(s.AEPs, f.Expected, func(e method.ExpectedProbability) gauge.AEP { return e.AEP }),
		Weighting: only(s.AEPs, f.Weighting, func(w method.Weighting) gauge.AEP { return w.Site.AEP }),
		Years:     f.years(), Thresholds: thresholds(f), Record: f.record, Choices: f.choices.Choices,
	}
	for i, level := range s.Confidence {
		at := f
		if i > 0 {
			at, _ = s.fit(f.choices, s.AEPs, level) // only the level differs from a fit that was made
		}
		a.Intervals = append(a.Intervals, Interval{level, s.floods(at.Quantiles)})
	}
	if regression, err := f.choices.Regression.At(f.sample.Site, f.sample.Unit); err == nil && len(a.Weighting) > 0 {
		own := f.choices
		own.Method, own.Allowance, own.Transform = method.Guideline, nil, nil
		unweighted, _ := s.fit(own, s.plotted(), 0) // the weighted fit began with it
		a.Regression, a.Unweighted = &regression, unweighted.Quantiles
	}
	if t := f.method.Traits(); t.Guideline || f.Posterior != nil {
		if t.Guideline || f.choices.LowOutlierTest != "" || f.choices.LowOutlierThreshold > 0 {
			a.LowOutlierTest, a.LowFloods = f.choices.TestOfLowOutliers(), f.record.LowFloodPValues()
		}
		if f.method.Name() == "b17b" {
			if a.LowFloods = nil; a.LowOutlierTest == bulletin17.MultipleGrubbsBeck {
				a.LowOutlierTest = bulletin17.SingleGrubbsBeck
			}
		}
	}
	const leastYears, significant = 10, 0.05
	sample, _ := s.sample(f.choices) // it was made once already
	found := slices.Concat(f.Findings,
		design.LeftOut(sample, f.choices.transforms() || f.choices.Method == method.Graphical))
	gaugedOnly(sample, f.record)
	for _, c := range site.Check(sample, leastYears).Tests {
		if c.Test == "gev-trend" { // which rests on a law that the study may not use
			continue
		}
		a.Checks = append(a.Checks, Check{c.Title, c.PValue, c.Finding})
		if c.PValue != nil && *c.PValue < significant && !f.choices.trends() {
			found.Add(finding.RecordTestFails, c.Title, *c.PValue)
		}
	}
	return a, found
}

func (f fitted) lowOutliers() (n int) {
	for _, o := range f.Observations {
		if o.Kind == method.LowOutlier {
			n++
		}
	}
	return n
}

// years sets each year as it was read beside the record, and gives the study's reasons.
func (f fitted) years() []Year {
	recorded, reasons := map[gauge.WaterYear]gauge.Peak{}, map[gauge.WaterYear]string{}
	for _, m := range f.recorded {
		if m.Published {
			recorded[m.Year] = m.Peak
		}
	}
	for _, flood := range f.filled {
		reasons[flood.Year] = "Estimated from gauge " + string(f.donor.Donor)
	}
	stated, _ := f.sample.Floods() // the fit has read them already
	for _, flood := range append(stated, f.choices.Floods...) {
		reasons[flood.Year] = flood.Comment
	}
	return site.Each(f.Observations, func(o method.Observation) Year {
		y := Year{
			Year: o.Year, Kind: o.Kind, Value: o.Value, Lower: o.Lower, Upper: o.Upper, AEP: o.AEP, Note: o.Note,
			Reason: reasons[o.Year],
		}
		if peak, found := recorded[o.Year]; found {
			if y.Date, y.Codes = peak.Date.String(), peak.Codes; !peak.Missing {
				y.Recorded = &peak.Value
			}
		}
		if !y.Year.IsKnown() {
			y.Year, y.Date = 0, ""
		}
		return y
	})
}

// thresholds lists the runs of years as they were used, each with the comment of the last statement that made it.
func thresholds(f fitted) []Threshold {
	_, known := f.record.Restate()
	for i := range known.Thresholds {
		used := &known.Thresholds[i]
		for _, stated := range slices.Backward(f.sample.Stated.Thresholds) {
			if stated.From <= used.To && used.From <= stated.To && stated.Missing == used.Missing &&
				stated.Lower == used.Lower {
				used.Comment, used.Exceeded = cmp.Or(used.Comment, stated.Comment), max(used.Exceeded, stated.Exceeded)
			}
		}
	}
	return known.Thresholds
}
