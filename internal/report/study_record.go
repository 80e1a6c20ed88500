package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
)

func gaugeTitle(g study.Gauge) string {
	if g.Name == "" {
		return "gauge " + string(g.Site)
	}
	return fmt.Sprintf("gauge %s, %s", g.Site, g.Name)
}

func (p *studyPage) gaugeAndPlace() {
	p.section(map[bool]string{true: "The gauge", false: "The gauge and the place"}[p.Transfer == nil])
	t := p.table("Places", "Where the floods are estimated", append(
		[]StudyColumn{textColumn("", 0.9), textColumn("Name", 3.5)},
		numberColumns("Drainage area ("+p.areaUnit+")", "Latitude", "Longitude")...)...)
	row := func(role, name string, area float64, latitude, longitude *float64) {
		cells := []StudyCell{textCell(role), textCell(name), {}, optionalCell(latitude, decimals(4)),
			optionalCell(longitude, decimals(4))}
		if area > 0 {
			cells[2] = numberCell(area, asGiven)
		}
		t.row(false, cells...)
	}
	gaugeRow := func(role string, g study.Gauge) {
		row(role, strings.TrimSpace(string(g.Site)+" "+g.Name), g.Area, g.Latitude, g.Longitude)
	}
	gaugeRow("Gauge", p.Gauge)
	if place := p.Transfer; place != nil {
		if row("Place", place.Name, place.Area, place.Latitude, place.Longitude); place.Second != nil {
			gaugeRow("Second gauge", place.Second.Gauge)
		}
	}
}

func (p *studyPage) record() {
	p.section("Peaks, intervals and thresholds")
	a, origins := p.Adopted, map[bulletin17.Origin]int{}
	for _, y := range a.Record.Years {
		origins[y.Origin]++
	}
	parts := []string{gauge.Count(origins[bulletin17.Gauged], "gauged year")}
	if n := origins[bulletin17.Historic]; n > 0 {
		parts = append(parts, gauge.Count(n, "historic flood"))
	}
	if n := origins[bulletin17.Ungauged]; n > 0 {
		parts = append(parts, gauge.Count(n, "year")+" known only to have stayed below a threshold")
	}
	dated := a.Record.Dated()
	if n := len(a.Record.Years) - len(dated); n > 0 {
		parts[0] += fmt.Sprintf(" (%d of them undated)", n)
	}
	if len(dated) == 0 {
		p.say("The analysis has %s.", parts[0])
	} else {
		p.say("The analysis covers water years %d to %d: %s. A water year starts in %s, and is named for the year it "+
			"ends in.",
			dated[0].WaterYear, dated[len(dated)-1].WaterYear, strings.Join(parts, ", "),
			time.Month(p.Analysis.Calendar))
	}
	history := chart.History{Title: p.flowAxis(), Periods: p.periods()}
	for _, y := range a.Years {
		if m, sized := magnitudeOfYear(y); sized && y.Year != 0 {
			history.Peaks = append(history.Peaks, chart.AnnualPeak{Year: y.Year, Magnitude: m})
		}
	}
	if len(history.Peaks) > 0 {
		p.plot(peaksFigure, history, "Annual peaks at "+gaugeTitle(p.Gauge)+".")
	}
	p.listing("", "", a.Thresholds, a.Years)
	t := p.table("Tests of the record", "Tests of the gauged years", textColumn("Test", 2.6),
		numberColumns("p-value")[0], textColumn("Finding", 6))
	for _, c := range a.Checks {
		t.row(false, textCell(c.Title), optionalCell(c.PValue, pValue), textCell(sentence(c.Finding)))
	}
}

func (p *studyPage) flowAxis() string { return "Peak discharge (" + p.flowUnit + ")" }

func magnitudeOfYear(y study.Year) (chart.Magnitude, bool) {
	return magnitude(method.Observation{Year: y.Year, Kind: y.Kind, Value: y.Value, Lower: y.Lower, Upper: y.Upper})
}

func (p *studyPage) periods() (periods []chart.Period) {
	for _, t := range p.Adopted.Thresholds {
		if t.Lower > 0 {
			periods = append(periods,
				chart.Period{First: t.From, Last: t.To, Level: chart.Level{Kind: chart.Historic, Value: t.Lower}})
		}
	}
	return periods
}

func (p *studyPage) listing(sheet, of string, thresholds []study.Threshold, years []study.Year) {
	t := p.table(sheet+"Thresholds",
		"Perception thresholds"+of+": the peaks that would have been measured, in "+p.flowUnit,
		append(numberColumns("From", "To", "Lower", "Upper"), textColumn("Basis", 5))...)
	for _, period := range thresholds {
		lower, upper, basis := numberCell(period.Lower, asGiven), textCell("no limit"), period.Comment
		if period.Upper != nil {
			upper = numberCell(*period.Upper, asGiven)
		}
		switch {
		case period.Missing:
			lower, upper, basis = StudyCell{}, StudyCell{}, "Not used. "+basis
		case period.Exceeded > 0:
			basis = fmt.Sprintf("Exceeded by %s of unknown date and size. %s", gauge.Count(period.Exceeded, "flood"),
				basis)
		case basis == "" && period.Lower == 0:
			basis = "Gauged"
		case basis == "":
			basis = "No basis is stated"
		}
		t.row(false, yearCell(period.From), yearCell(period.To), lower, upper, textCell(strings.TrimSpace(basis)))
	}
	t = p.table(sheet+"Peaks", "Annual peaks"+of+", as recorded and as used, in "+p.flowUnit, slices.Concat(
		[]StudyColumn{{"Water year", true, 0.7}, textColumn("Date", 1.5), {"Recorded", true, 1.1},
			textColumn("Codes", 0.95)},
		numberColumns("Used: least", "Used: most", "Plotted AEP (%)"),
		[]StudyColumn{textColumn("Treatment and reason", 3.6)})...)
	for _, y := range years {
		least, most, plotted := cmp.Or(y.Value, y.Lower), cmp.Or(y.Value, y.Upper), StudyCell{}
		if y.Kind == method.LeftOut {
			least, most = nil, nil
			y.Note = "left out: " + strings.Replace(y.Note, "left out by the site's settings", "by this study", 1)
		} else if y.AEP != nil {
			plotted = numberCell(100*float64(*y.AEP), threeFigures)
		}
		year, date := yearCell(y.Year), ""
		if y.Year == 0 {
			year, date = StudyCell{}, "Undated"
		} else if y.Date != "" {
			date = longDate(y.Date)
		}
		t.row(false, year, textCell(date), optionalCell(y.Recorded, asGiven), textCell(string(y.Codes)),
			optionalCell(least, asGiven), optionalCell(most, asGiven), plotted,
			textCell(strings.TrimSpace(sentence(y.Note)+" "+y.Reason)))
	}
	if slices.ContainsFunc(years, func(y study.Year) bool { return y.Codes != "" }) {
		p.note("Codes are those of the USGS: 1 daily mean, 2 estimate, 3 dam failure, 4 less than, 5 and 6 " +
			"regulated, 7 historic, 8 greater than, 9 snowmelt or ice, B date not exact, C urban, O opportunistic.")
	}
}

func statisticOf(o *study.Outcome, name string) (float64, bool) {
	if i := slices.IndexFunc(o.Statistics, func(s method.Statistic) bool { return s.Name == name }); i >= 0 {
		return o.Statistics[i].Value, true
	}
	return 0, false
}

func (p *studyPage) lowOutliers() {
	a := p.Adopted
	if a.LowOutlierTest == "" {
		return
	}
	p.section("Low outliers")
	low := len(where(a.Years, func(y study.Year) bool { return y.Kind == method.LowOutlier }))
	how := map[bulletin17.LowOutlierTest]string{
		bulletin17.MultipleGrubbsBeck: "The multiple Grubbs-Beck test",
		bulletin17.SingleGrubbsBeck:   "The single Grubbs-Beck test",
		bulletin17.FixedThreshold:     "The study sets its own threshold in place of a test, and",
	}[a.LowOutlierTest]
	threshold, _ := statisticOf(a.Outcome, "low_outlier_threshold")
	switch {
	case low == 0:
		p.say("%s finds no low outlier.", how)
	case threshold > 0:
		p.say("%s finds %s below %s %s. They count as years below that flow, and their sizes do not shape the curve.",
			how, gauge.Count(low, "low flood"), asGiven(threshold), p.flowUnit)
	default:
		p.say("%s finds %s, whose sizes do not shape the curve.", how, gauge.Count(low, "low flood"))
	}
	if len(a.LowFloods) == 0 {
		return
	}
	t := p.table("Low outliers", "The smallest gauged peaks in the multiple Grubbs-Beck test",
		append(numberColumns("Rank from the smallest", "Peak ("+p.flowUnit+")", "p-value"),
			textColumn("In this study", 1))...)
	t.printed = max(10, low+3)
	for i, tested := range a.LowFloods {
		if tested.PValue < 0.005 {
			t.printed = max(t.printed, i+2)
		}
		t.row(false, numberCell(float64(i+1), decimals(0)), numberCell(tested.Flow, asGiven),
			numberCell(tested.PValue, decimals(4)), textCell(map[bool]string{true: "Censored", false: "Kept"}[i < low]))
	}
	p.note("The test censors up to the largest peak below the median with p under 0.005, and from the smallest " +
		"upward while p is under 0.10. The workbook lists every peak tested.")
}

func (p *studyPage) skew() {
	a := p.Adopted
	station, found := statisticOf(a.Outcome, "station_skew")
	if !found {
		return
	}
	p.section("Skew")
	stationMSE, _ := statisticOf(a.Outcome, "station_skew_mse")
	switch a.Choices.RegionalSkewUsed().Option {
	case bulletin17.StationSkew:
		p.say("The curve has the station skew, with no regional skew.")
	case bulletin17.WeightedSkew:
		p.say("The station skew is weighted with a regional skew by their mean square errors. Source: %s",
			sentence(a.SkewSource))
	case bulletin17.RegionalSkew:
		p.say("The curve has the regional skew in place of the station's. Source: %s", sentence(a.SkewSource))
	}
	t := p.table("Skew", "Skew of the logarithms",
		append([]StudyColumn{textColumn("", 1)}, numberColumns("Skew", "Mean square error", "Standard error")...)...)
	row := func(name string, skew, mse float64) {
		t.row(false, textCell(name), numberCell(skew, decimals(3)), numberCell(mse, decimals(3)),
			numberCell(math.Sqrt(mse), decimals(3)))
	}
	row("Station", station, stationMSE)
	if regional, used := statisticOf(a.Outcome, "regional_skew"); used {
		mse, _ := statisticOf(a.Outcome, "regional_skew_mse")
		row("Regional", regional, mse)
	}
	t.row(true, textCell("Adopted"), numberCell(a.Parameters[2].Value, decimals(3)), StudyCell{}, StudyCell{})
}
