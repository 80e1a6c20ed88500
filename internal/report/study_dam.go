package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
)

func durationName(d study.DurationCurve) string { return gauge.Count(int(d.Days), "day") }

func (p *studyPage) volumes() {
	v := p.Volumes
	if v == nil {
		return
	}
	p.section("Volumes")
	p.say("The highest mean flow of each year over each duration is fitted by %s, at the gauge. The curves are kept "+
		"from crossing: a mean never rises with the duration, and a volume never falls.", v.Durations[0].Method)
	c := chart.Frequency{Title: "Mean discharge (" + p.flowUnit + ")"}
	c.Curves = []chart.Curve{{Name: "Peak", Colour: chart.SeriesColour(0), Quantiles: p.Adopted.Curve}}
	var titles []string
	for i, d := range v.Durations {
		titles = append(titles, durationName(d))
		c.Curves = append(c.Curves, chart.Curve{Name: titles[i], Colour: chart.SeriesColour(i + 1), Quantiles: d.Curve})
		for _, y := range d.Years {
			if m, sized := magnitudeOfYear(y); sized && y.AEP != nil && (i == 0 || i == len(v.Durations)-1) {
				c.Observations = append(c.Observations, chart.Observation{AEP: *y.AEP, Magnitude: m})
			}
		}
	}
	p.plot("volumes", c, "The curve of each duration, with the maxima of the shortest and the longest.")
	byDuration := func(name, caption string, of func(study.DurationCurve) []study.Flood) {
		row := p.byProbability(name, caption, titles...)
		for _, aep := range p.Analysis.AEPs {
			var cells []StudyCell
			for _, d := range v.Durations {
				cells = append(cells, floodCell(study.FloodAt(of(d), aep)))
			}
			row(aep, cells...)
		}
	}
	byDuration("Mean flows", "Highest mean flows, in "+p.flowUnit, func(d study.DurationCurve) []study.Flood {
		return d.Means
	})
	byDuration("Volumes", "Volumes, in "+v.Unit, func(d study.DurationCurve) []study.Flood { return d.Volumes })
	t := p.table("Durations", "The volume of the "+p.designName()+", in "+v.Unit+", and what it rests on",
		slices.Concat(
			numberColumns("Days", "Volume"), numberColumns(limitTitles(p.Analysis.Confidence[0])...),
			numberColumns("Years used", "Low outliers"),
			[]StudyColumn{textColumn("Parameters of the mean flow", 4)})...)
	for _, d := range v.Durations {
		f := study.FloodAt(d.Volumes, p.Analysis.DesignAEP)
		count := func(counts func(study.Year) bool) StudyCell { return countCell(len(where(d.Years, counts))) }
		t.row(false, slices.Concat([]StudyCell{countCell(int(d.Days)), floodCell(f)}, limitCells(f), []StudyCell{
			count(func(y study.Year) bool { return y.Kind != method.LeftOut }),
			count(func(y study.Year) bool {
				return y.Kind == method.LowOutlier
			}), textCell(parametersText(d.Parameters)),
		})...)
	}
	p.volumeScenarios(titles)
	p.volumeListing(titles)
}

func parametersText(parameters method.Parameters) string {
	var told []string
	for _, parameter := range parameters {
		told = append(told, fmt.Sprintf("%s %.5g", strings.ReplaceAll(parameter.Name, "_", " "), parameter.Value))
	}
	return strings.Join(told, ", ")
}

func (p *studyPage) volumeScenarios(titles []string) {
	if len(p.Volumes.Scenarios) < 2 {
		return
	}
	t := p.table("Volume scenarios", "Mean flows of the "+p.designName()+" in every scenario, in "+p.flowUnit,
		append([]StudyColumn{textColumn("Scenario", 2.6)}, numberColumns(titles...)...)...)
	for _, s := range p.Volumes.Scenarios {
		cells := make([]StudyCell, len(titles))
		for i, mean := range s.Means {
			cells[i] = flowCell(mean)
		}
		if t.row(s.Name == p.Adopted.Name, append([]StudyCell{textCell(s.Name)}, cells...)...); s.Refusal != "" {
			p.note(fmt.Sprintf("“%s” has none: %s", s.Name, sentence(s.Refusal)))
		}
	}
}

// volumeListing has a row for each year that any duration read.
func (p *studyPage) volumeListing(titles []string) {
	var years []gauge.WaterYear
	for _, d := range p.Volumes.Durations {
		for _, y := range d.Years {
			years = append(years, y.Year)
		}
		for _, t := range where(d.Thresholds, func(t study.Threshold) bool { return t.Lower > 0 }) {
			p.note(fmt.Sprintf("Over %s, any mean above %s %s would have been known from %d to %d. %s", durationName(d),
				asGiven(t.Lower), p.flowUnit, t.From, t.To, t.Comment))
		}
	}
	t := p.table("Annual volumes", "The highest mean flow of each year, in "+p.flowUnit, slices.Concat(
		numberColumns("Water year"), numberColumns(titles...), []StudyColumn{textColumn("Treatment", 4)})...)
	for _, year := range slices.Compact(slices.Sorted(slices.Values(years))) {
		cells, notes := []StudyCell{yearCell(year)}, []string{}
		for _, d := range p.Volumes.Durations {
			cells = append(cells, StudyCell{})
			for _, y := range where(d.Years, func(y study.Year) bool { return y.Year == year }) {
				cells[len(cells)-1] = optionalCell(cmp.Or(y.Value, y.Recorded, y.Lower), threeFigures)
				if y.Kind != method.Gauged {
					notes = append(notes, sentence(cmp.Or(y.Reason,
						map[bool]string{true: "low outlier"}[y.Kind == method.LowOutlier], y.Note, string(y.Kind))))
					cells[len(cells)-1].Text += "*"
				}
			}
		}
		t.row(false, append(cells, textCell(strings.Join(slices.Compact(notes), " ")))...)
	}
}

func (p *studyPage) hydrograph() {
	h := valueOf(p.Volumes).Hydrograph
	if h == nil {
		return
	}
	p.section("Balanced hydrograph")
	p.say("The flood of water year %d, from %s, is scaled so that its peak and its highest mean over every "+
		"duration are those of the %s%% flood. Its hours are drawn from daily means, so its shape within a day is "+
		"not measured. "+
		"The file hydrograph.csv has it hour by hour.", h.Year, longDate(h.First.String()), short(100*float64(h.AEP)))
	balanced, recorded := chart.Line{Name: "Balanced"}, chart.Line{Name: fmt.Sprint("Daily means of ", h.Year)}
	for hour, flow := range h.Flows {
		day := (float64(hour) + 0.5) / 24
		balanced.Points = append(balanced.Points, chart.Point{X: day, Y: flow})
		recorded.Points = append(recorded.Points, chart.Point{X: day, Y: h.Pattern[hour]})
	}
	p.plot("hydrograph", chart.Lines{
		Across: "Days", Title: "Discharge (" + p.flowUnit + ")", Linear: true, Lines: []chart.Line{balanced, recorded},
	}, "The balanced hydrograph, and the flood that shaped it.")
	t := p.table("Balance", "Highest mean flows, in "+p.flowUnit,
		append([]StudyColumn{textColumn("Over", 1)}, numberColumns("Recorded", "Balanced", "Factor")...)...)
	t.row(false, textCell("The peak"), StudyCell{}, flowCell(h.Peak), StudyCell{})
	for i, d := range p.Volumes.Durations {
		mean := study.FloodAt(d.Means, h.AEP).Value
		t.row(false, textCell(durationName(d)), flowCell(h.Recorded[i]), flowCell(mean),
			numberCell(mean/h.Recorded[i], decimals(2)))
	}
}
