package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

func (s *recordSection) drawCharts(f *frame, days []gauge.DailyValue) {
	if c := s.comparison(); len(c.Rows) > 1 {
		s.ComparisonChart = f.draw(c, fullWidth)
	}
	if c := s.frequency(); len(c.Curves) > 0 || s.Used > 2 && valueOf(s.Largest.Value) > 0 {
		s.FrequencyChart = f.draw(c, fullWidth)
	}
	if c := s.history(); len(c.Peaks) > 0 {
		s.HistoryChart = f.draw(c, fullWidth)
		if gauged, squeezed := s.gaugedYears(c); squeezed {
			s.GaugedChart = f.draw(gauged, fullWidth)
		}
	}
	if len(days) > 0 {
		s.Hydrograph = f.draw(s.hydrograph(days), fullWidth)
	}
	for _, c := range s.diagnostics() {
		s.Diagnostics = append(s.Diagnostics, f.draw(c, halfWidth))
	}
	if c := s.seasons(); len(c.Peaks) > 0 {
		s.SeasonChart = f.draw(c, fullWidth)
	}
}

func estimate(value float64, lower, upper *float64) chart.Estimate {
	return chart.Estimate{
		Value: value, Lower: valueOf(lower), Upper: valueOf(upper), HasInterval: lower != nil && upper != nil,
	}
}

func quantiles(estimates []store.ReportEstimate) []gauge.Quantile {
	curve := make([]gauge.Quantile, len(estimates))
	for i, e := range estimates {
		point := estimate(e.Value, e.Lower, e.Upper)
		curve[i] = gauge.Quantile{
			AEP: e.AEP, Value: point.Value, Lower: point.Lower, Upper: point.Upper, HasInterval: point.HasInterval,
		}
	}
	return curve
}

func (s *recordSection) comparison() chart.Comparison {
	c := chart.Comparison{Title: fmt.Sprintf("%s%% %s (%s)", short(100*float64(s.Headline())), s.Event(), s.Unit)}
	for _, row := range s.Methods {
		if e := row.at(s.Headline()); e != nil {
			c.Rows = append(c.Rows, chart.ComparisonRow{
				Name: row.label(), Colour: chart.MethodColour(string(row.Method)),
				Estimate: estimate(e.Value, e.Lower, e.Upper), Ruled: row == s.Reference,
			})
		}
	}
	return c
}

// Banded is the method whose interval the frequency plot shades.
func (s *recordSection) Banded() *methodRow {
	if s.Recommended == nil && len(s.Methods) > 0 {
		return s.Methods[0]
	}
	return s.Recommended
}

func (s *recordSection) frequency() chart.Frequency {
	c := chart.Frequency{Title: s.axis(), OneIn: s.OneIn()}
	for _, row := range s.Methods {
		curve := chart.Curve{Name: row.label(), Colour: chart.MethodColour(string(row.Method)),
			Quantiles: quantiles(where(s.Curves, func(e store.ReportEstimate) bool { return e.Method == row.Method }))}
		if row == s.Banded() {
			curve.Band = "Its " + s.Interval()
			c.Curves = slices.Insert(c.Curves, 0, curve)
		} else {
			c.Curves = append(c.Curves, curve)
		}
	}
	observations := s.observationsOf(s.Reading())
	for _, o := range observations {
		if m, sized := magnitude(o.Observation); sized && o.AEP != nil {
			c.Observations = append(c.Observations, chart.Observation{AEP: *o.AEP, Magnitude: m})
		}
	}
	for _, year := range slices.Concat(s.Undated, s.Years) {
		if len(observations) == 0 && year.AEP != nil && year.Value != nil {
			c.Observations = append(c.Observations,
				chart.Observation{AEP: *year.AEP, Magnitude: chart.Magnitude{Value: *year.Value}})
		}
	}
	for _, period := range s.periods() {
		if !slices.Contains(c.Levels, period.Level) {
			c.Levels = append(c.Levels, period.Level)
		}
	}
	return c
}

// Zeros counts the years used whose maximum a logarithmic axis cannot show.
func (s *recordSection) Zeros() int {
	return len(where(slices.Concat(s.Undated, s.Years), func(y store.ReportYear) bool {
		return y.Excluded == "" && valueOf(y.Value) <= 0
	}))
}

// periods returns the perception thresholds, and the one that low outliers lie under.
func (s *recordSection) periods() []chart.Period {
	var periods []chart.Period
	for _, t := range s.Perception() {
		periods = append(periods, chart.Period{
			First: t.FirstYear, Last: t.LastYear, Level: chart.Level{Kind: chart.Historic, Value: *t.Lower},
		})
	}
	outlier := func(o store.ReportObservation) bool { return o.Kind == method.LowOutlier }
	if reading := s.Reading(); s.First != 0 && slices.ContainsFunc(s.observationsOf(reading), outlier) {
		for _, statistic := range reading.Statistics {
			if statistic.Name == "low_outlier_threshold" {
				periods = append(periods, chart.Period{
					First: s.First, Last: s.Last, Level: chart.Level{Kind: chart.LowOutlier, Value: statistic.Value},
				})
			}
		}
	}
	return periods
}

func (s *recordSection) history() chart.History {
	c := chart.History{Title: s.axis(), Periods: s.periods()}
	marked := map[gauge.WaterYear]bool{}
	for _, o := range s.observationsOf(s.Reading()) {
		if m, sized := magnitude(o.Observation); sized && o.Year != 0 {
			c.Peaks, marked[o.Year] = append(c.Peaks, chart.AnnualPeak{Year: o.Year, Magnitude: m}), true
		}
	}
	for _, year := range s.Years {
		if year.Value == nil || marked[year.Year] {
			continue
		}
		m := chart.Magnitude{Value: *year.Value}
		if year.Excluded != "" {
			m.Kind = chart.LeftOut
		}
		c.Peaks = append(c.Peaks, chart.AnnualPeak{Year: year.Year, Magnitude: m})
	}
	return c
}

// gaugedYears cuts a history down to the gauged years, and reports whether the
// centuries before them, as of a paleoflood, leave them too little room.
func (s *recordSection) gaugedYears(whole chart.History) (gauged chart.History, squeezed bool) {
	start := s.First
	gauged.Title = whole.Title
	for _, peak := range whole.Peaks {
		if start = min(start, peak.Year); peak.Year >= s.First {
			gauged.Peaks = append(gauged.Peaks, peak)
		}
	}
	for _, period := range whole.Periods {
		if start = min(start, period.First); period.Last >= s.First {
			period.First = max(period.First, s.First)
			gauged.Periods = append(gauged.Periods, period)
		}
	}
	return gauged, s.Used > 0 && s.Last-start > 250 && s.Last-start > 2*(s.Last-s.First)
}

func (s *recordSection) hydrograph(days []gauge.DailyValue) chart.Hydrograph {
	c := chart.Hydrograph{Title: s.axis(), Days: days, Threshold: valueOf(s.PDS).Threshold}
	for _, peak := range s.Peaks {
		if day, err := gauge.ParseDay(peak.Date); err == nil {
			c.Peaks = append(c.Peaks, chart.Reading{Day: day, Value: peak.Value})
		}
	}
	return c
}

func (s *recordSection) diagnostics() []chart.Diagnostic {
	titles := [...]string{"Mean excess (" + s.Unit + ")", "Shape k (dimensionless)",
		"Modified scale (" + s.Unit + ")", "Dispersion index (ratio)"}
	charts := make([]chart.Diagnostic, len(titles))
	for i, title := range titles {
		charts[i] = chart.Diagnostic{
			ThresholdTitle: "Threshold (" + s.Unit + ")", Title: title, Chosen: valueOf(s.PDS).Threshold,
		}
	}
	for _, t := range s.Trials {
		for i, v := range [len(titles)]struct{ value, lower, upper *float64 }{
			{t.Excess, t.ExcessLower, t.ExcessUpper}, {t.Shape, t.ShapeLower, t.ShapeUpper},
			{t.Scale, t.ScaleLower, t.ScaleUpper}, {value: t.Dispersion},
		} {
			if v.value != nil {
				charts[i].Trials = append(charts[i].Trials,
					chart.Trial{Threshold: t.Threshold, Estimate: estimate(*v.value, v.lower, v.upper)})
			}
		}
	}
	return where(charts, func(c chart.Diagnostic) bool { return len(c.Trials) > 1 })
}

// DiagnosticPairs sets the diagnostics two to a row.
func (s *recordSection) DiagnosticPairs() [][]*figure {
	return slices.Collect(slices.Chunk(s.Diagnostics, 2))
}

// Seasonal reports whether there is a season, without which a mean date means nothing.
func (s *recordSection) Seasonal() bool {
	return s.Season != nil && s.Season.P != nil && *s.Season.P < 0.05
}

// seasons leaves out the maxima whose day is unknown, and years without flow.
func (s *recordSection) seasons() chart.Seasons {
	c := chart.Seasons{Title: s.axis(), Calendar: cmp.Or(s.Ledger.Calendar, s.Series.Calendar)}
	if s.Seasonal() {
		c.MeanDay = s.Season.MeanDay
	}
	for _, year := range s.Years {
		if day, err := gauge.ParseDay(year.Date); err == nil && year.Excluded == "" && valueOf(year.Value) > 0 {
			c.Peaks = append(c.Peaks, chart.Reading{Day: day, Value: *year.Value})
		}
	}
	return c
}
