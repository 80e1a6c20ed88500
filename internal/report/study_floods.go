package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	published "github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/report/chart"
)

var paragraphBreak = regexp.MustCompile(`\n\s*\n`)

func levelName(c gauge.Confidence) string { return short(100*float64(c)) + "%" }

func limitTitles(c gauge.Confidence) []string {
	return []string{"Lower " + levelName(c) + " limit", "Upper " + levelName(c) + " limit"}
}

func limitCells(f *study.Flood) []StudyCell {
	if f == nil {
		return make([]StudyCell, 2)
	}
	return []StudyCell{optionalCell(f.Lower, threeFigures), optionalCell(f.Upper, threeFigures)}
}

func (p *studyPage) designName() string {
	aep := p.Analysis.DesignAEP
	return fmt.Sprintf("%s%% (%s-year) flood", short(100*float64(aep)), short(aep.ReturnPeriod()))
}

func (p *studyPage) summary() {
	p.section("Summary and adopted floods")
	design, level, at := study.FloodAt(p.Floods, p.Analysis.DesignAEP), p.Analysis.Confidence[0], gaugeTitle(p.Gauge)
	way := ""
	if p.Transfer != nil {
		at, way = p.Transfer.Name, ", and are transferred to the place along the stream"
	}
	lead := fmt.Sprintf("The %s at %s is %s %s", p.designName(), at, threeFigures(design.Value), p.flowUnit)
	if design.Lower != nil {
		lead += fmt.Sprintf(", with a %s interval of %s to %s", levelName(level), threeFigures(*design.Lower),
			threeFigures(*design.Upper))
	}
	p.add(studyBlock{Lead: lead + "."})
	p.say("The floods come from the scenario “%s” (%s) at %s%s.", p.Adopted.Name, p.Adopted.Title, gaugeTitle(p.Gauge),
		way)
	row := p.byProbability("Adopted floods", fmt.Sprintf("Adopted floods at %s, in %s", at, p.flowUnit),
		append([]string{"Flood"}, limitTitles(level)...)...)
	for _, f := range p.Floods {
		row(f.AEP, append([]StudyCell{flowCell(f.Value)}, limitCells(&f)...)...)
	}
	p.note("AEP is the annual exceedance probability. Intervals are two-sided.")
	p.narrative()
}

func (p *studyPage) narrative() {
	for _, paragraph := range paragraphBreak.Split(strings.TrimSpace(p.Project.Narrative), -1) {
		if paragraph != "" {
			p.say("%s", paragraph)
		}
	}
}

func (p *studyPage) frequency() chart.Frequency {
	c := chart.Frequency{Title: p.flowAxis()}
	for _, y := range p.Adopted.Years {
		if m, sized := magnitudeOfYear(y); sized && y.AEP != nil {
			c.Observations = append(c.Observations, chart.Observation{AEP: *y.AEP, Magnitude: m})
		}
	}
	return c
}

func (p *studyPage) curve() {
	p.section("Frequency curve and limits")
	a, c := p.Adopted, p.frequency()
	c.Curves = []chart.Curve{{
		Name: a.Name, Colour: chart.SeriesColour(0), Quantiles: a.Curve,
		Band: "Its " + levelName(p.Analysis.Confidence[0]) + " interval",
	}}
	for _, period := range p.periods() {
		if !slices.Contains(c.Levels, period.Level) {
			c.Levels = append(c.Levels, period.Level)
		}
	}
	beside := func(name string, quantiles []gauge.Quantile) {
		if len(quantiles) > 1 {
			c.Curves = append(c.Curves,
				chart.Curve{Name: name, Colour: chart.SeriesColour(len(c.Curves)), Quantiles: quantiles})
		}
	}
	var regression, expected []gauge.Quantile
	for _, w := range a.Weighting {
		regression = append(regression, w.Regression.Quantile(0))
	}
	for _, e := range a.Expected {
		expected = append(expected, gauge.Quantile{AEP: e.AEP, Value: e.Value})
	}
	beside("The gauge alone", a.Unweighted)
	beside("The regression", regression)
	beside(map[bool]string{true: "Expected probability", false: "Predictive"}[a.Guideline], expected)
	p.plot(curveFigure, c, "The adopted curve at the gauge.")
	how := fmt.Sprintf("Method: %s (%s).", a.Title, a.Method)
	if len(a.Parameters) > 0 {
		how += fmt.Sprintf(" Parameters%s: %s.",
			map[bool]string{true: " of the gauge's own curve"}[len(a.Weighting)+len(a.Unadjusted) > 0],
			parametersText(a.Parameters))
	}
	p.say("%s", how)
	if a.Account != "" {
		p.say("%s", a.Account)
	}
	titles := []string{"Flood"}
	for _, interval := range a.Intervals {
		titles = append(titles, limitTitles(interval.Confidence)...)
	}
	row := p.byProbability("Curve", "Floods and limits at the gauge, in "+p.flowUnit, titles...)
	for _, f := range a.Floods {
		cells := []StudyCell{flowCell(f.Value)}
		for _, interval := range a.Intervals {
			cells = append(cells, limitCells(study.FloodAt(interval.Floods, f.AEP))...)
		}
		row(f.AEP, cells...)
	}
	if a.Unadjusted != nil {
		p.note("These floods are adjusted, as a later section shows. The tables below are of the curve before that.")
	}
	p.uncertainty()
	if a.Posterior != nil {
		p.posterior(a.Outcome)
	}
}

func (p *studyPage) uncertainty() {
	a, titles := p.Adopted, []string{}
	expected := a.Guideline && len(a.Expected) > 0
	if len(a.Variances) > 0 {
		titles = append(titles, "Variance of log10", "Equivalent years")
	}
	if expected {
		titles = append(titles, "Expected-probability flood", "Expected AEP of the flood (%)")
	}
	if len(titles) == 0 {
		return
	}
	row := p.byProbability("Uncertainty", "Sampling error at the gauge", titles...)
	for _, f := range a.Floods {
		var cells []StudyCell
		if i := slices.IndexFunc(a.Variances, func(v method.Variance) bool { return v.AEP == f.AEP }); i >= 0 {
			cells = append(cells, numberCell(a.Variances[i].Log10, decimals(5)),
				numberCell(a.Variances[i].EquivalentYears, decimals(0)))
		} else if len(a.Variances) > 0 {
			cells = make([]StudyCell, 2)
		}
		if i := slices.IndexFunc(a.Expected,
			func(e method.ExpectedProbability) bool { return e.AEP == f.AEP }); i >= 0 {
			cells = append(cells, flowCell(a.Expected[i].Value), flowCell(100*float64(a.Expected[i].ExpectedAEP)))
		}
		row(f.AEP, append(cells, make([]StudyCell, len(titles)-len(cells))...)...)
	}
	if len(a.Variances) > 0 {
		p.note("Equivalent years of gauging would give the same variance with no censoring, history or regional " +
			"information.")
	}
	if expected {
		p.note("The expected-probability flood is exceeded with the stated AEP once sampling error is averaged over. " +
			"It is not the adopted flood.")
	}
}

func (p *studyPage) posterior(o *study.Outcome) {
	if len(o.Posterior.Floods) > 0 {
		row := p.byProbability(fmt.Sprint("Posterior ", len(p.tables)+1),
			fmt.Sprintf("The Bayesian floods of “%s”, in %s", o.Name, p.flowUnit),
			"Posterior median", "Posterior mode", "At the mean parameters", "Predictive")
		for _, f := range o.Posterior.Floods {
			row(f.AEP, flowCell(f.Median), optionalCell(f.Mode, threeFigures), flowCell(f.AtMeanParameters),
				flowCell(f.Predictive))
		}
	}
	p.trend(o)
	for _, f := range o.Findings {
		if f.Code == finding.PriorsUsed.Code {
			p.note(f.Message)
		}
	}
}

func (p *studyPage) sensitivity() {
	if len(p.Scenarios) < 2 {
		return
	}
	p.section("Sensitivity")
	c := p.frequency()
	for i, o := range p.Scenarios {
		curve := chart.Curve{Name: o.Name, Colour: chart.SeriesColour(i), Quantiles: o.Curve}
		if o.Name == p.Adopted.Name {
			curve.Name, curve.Band = o.Name+" (adopted)", "Its "+levelName(p.Analysis.Confidence[0])+" interval"
			c.Curves = slices.Insert(c.Curves, 0, curve)
		} else if o.Refusal == "" {
			c.Curves = append(c.Curves, curve)
		}
	}
	p.plot(scenariosFigure, c, "Every scenario at the gauge, with the peaks as the adopted one reads them.")
	const mostColumns = 8
	for aeps := range slices.Chunk(p.Analysis.AEPs, mostColumns) {
		columns, name := []StudyColumn{textColumn("Scenario", 2.6)}, "Scenarios"
		for _, aep := range aeps {
			columns = append(columns, numberColumns(short(100*float64(aep))+"%")...)
		}
		if aeps[0] != p.Analysis.AEPs[0] {
			name += fmt.Sprint(" ", len(p.tables)+1)
		}
		t := p.table(name, "Floods of every scenario at the gauge by AEP, in "+p.flowUnit, columns...)
		for _, o := range p.Scenarios {
			cells := append([]StudyCell{textCell(o.Name)}, make([]StudyCell, len(aeps))...)
			for i, aep := range aeps {
				if f := study.FloodAt(o.Floods, aep); f != nil {
					cells[i+1] = flowCell(f.Value)
				}
			}
			t.row(o.Name == p.Adopted.Name, cells...)
		}
	}
	p.differences()
	for i, o := range p.Scenarios {
		if o.Posterior != nil && o.Name != p.Adopted.Name {
			p.posterior(&p.Scenarios[i])
		}
	}
}

func (p *studyPage) differences() {
	t := p.table("Differences",
		"The "+p.designName()+" of each scenario, and what its difference from the base is due to",
		slices.Concat([]StudyColumn{textColumn("Scenario", 2)}, numberColumns("Flood"),
			numberColumns(limitTitles(p.Analysis.Confidence[0])...), numberColumns("Change (%)"),
			[]StudyColumn{textColumn("Due to", 5)})...)
	base := study.FloodAt(p.Scenarios[0].Floods, p.Analysis.DesignAEP)
	for _, o := range p.Scenarios {
		f, flood, change := study.FloodAt(o.Floods, p.Analysis.DesignAEP), StudyCell{}, StudyCell{}
		if f != nil {
			if flood = flowCell(f.Value); base != nil && base.Value > 0 && o.Name != study.Base {
				change = changeCell(f.Value/base.Value - 1)
			}
		}
		t.row(o.Name == p.Adopted.Name, slices.Concat([]StudyCell{textCell(o.Name), flood}, limitCells(f),
			[]StudyCell{change, textCell(strings.TrimSpace(sentence(o.DueTo()) + " " + o.Comment))})...)
	}
	p.note("A scenario's departures are applied in the order shown, and each change is from the flood before it.")
}

func (p *studyPage) weighting() {
	a := p.Adopted
	if len(a.Weighting) == 0 {
		return
	}
	p.section("Weighting with the regression")
	p.say("The gauge's floods and the regression's are weighted by the inverse variances of their logarithms "+
		"(Bulletin 17C, appendix 9). Source of the regression: %s", sentence(a.Regression.Source))
	p.inputs("Basin at the gauge", a.Regression)
	row := p.byProbability("Weighting", "Weighting at the gauge, in "+p.flowUnit+", with the variances of log10",
		"Gauge", "Its variance", "Regression", "Its variance", "Weighted", "Its variance")
	for _, w := range a.Weighting {
		var cells []StudyCell
		for _, e := range []published.Estimate{w.Site, w.Regression, w.Weighted} {
			cells = append(cells, flowCell(e.Flow), numberCell(e.Variance, decimals(5)))
		}
		row(w.Site.AEP, cells...)
	}
}

func (p *studyPage) inputs(name string, regression *published.Prediction) {
	if len(regression.Inputs) == 0 {
		return
	}
	t := p.table(name, name+", and the ranges of the equations", slices.Concat(
		[]StudyColumn{textColumn("Variable", 1), textColumn("Unit", 1)}, numberColumns("Value", "Least", "Most"))...)
	for _, in := range regression.Inputs {
		t.row(false, textCell(in.Name), textCell(in.Unit), numberCell(in.Value, asGiven),
			optionalCell(in.Least, asGiven), optionalCell(in.Most, asGiven))
	}
}

func (p *studyPage) transfer() {
	t := p.Transfer
	if t == nil {
		return
	}
	p.section("Transfer to the place")
	titles := []string{"At the gauge", "Exponent"}
	if t.Second != nil {
		titles = append(titles, "At the second gauge")
		p.say("The place lies between the gauge and %s, which is fitted by %s. Its floods are read off a straight "+
			"line between the two, on logarithmic scales of flow and area.",
			gaugeTitle(t.Second.Gauge), t.Second.Outcome.Title)
	} else {
		p.say("The place has %.3f times the gauge's drainage area. The gauge's floods are multiplied by that ratio to "+
			"the power of %s.", t.Area/p.Gauge.Area, map[bool]string{
			true:  "the exponent that the study states",
			false: "the exponent below, which is the regression's where it has one",
		}[t.StatedExponent])
	}
	if t.Regression != nil {
		titles = append(titles, "By area", "Regression", "Its weight")
		p.say("They are then averaged with the regression at the place, whose weight is twice the ratio's "+
			"distance from 1, and at most 1 (Ries, 2007). Source of the regression: %s",
			sentence(t.Regression.Source))
		p.inputs("Basin at the place", t.Regression)
	}
	row := p.byProbability("Transfer", "From the gauge to the place, in "+p.flowUnit, append(titles, "At the place")...)
	for _, s := range t.Steps {
		cells := []StudyCell{flowCell(s.AtGauge), numberCell(s.Exponent, decimals(3))}
		if t.Second != nil {
			cells = append(cells, flowCell(study.FloodAt(t.Second.Outcome.Floods, s.AEP).Value))
		}
		if t.Regression != nil {
			cells = append(cells, flowCell(s.ByArea), flowCell(s.Regression),
				numberCell(s.RegressionWeight, decimals(2)))
		}
		row(s.AEP, append(cells, flowCell(s.Value))...)
	}
	if t.Second != nil {
		p.listing("Second gauge ", " at the second gauge", t.Second.Thresholds, t.Second.Years)
	}
}

func (p *studyPage) earlier() {
	if p.Earlier == nil || len(p.Earlier.Floods) == 0 {
		return
	}
	p.section("Comparison with the earlier estimate")
	p.say("Source of the earlier floods: %s", sentence(p.Earlier.Source))
	row := p.byProbability("Earlier estimate", "Adopted and earlier floods, in "+p.flowUnit, "Earlier", "Adopted",
		"Change (%)", "Earlier flood and the "+levelName(p.Analysis.Confidence[0])+" interval")
	for _, f := range p.Earlier.Floods {
		verdict := "within"
		switch {
		case f.Lower == nil:
			verdict = ""
		case f.Earlier < *f.Lower:
			verdict = "below"
		case f.Earlier > *f.Upper:
			verdict = "above"
		}
		row(f.AEP, numberCell(f.Earlier, asGiven), flowCell(f.Value), changeCell(f.Value/f.Earlier-1),
			textCell(verdict))
	}
}

func (p *studyPage) cautions() {
	p.section("Cautions and notes")
	if len(p.Cautions) == 0 {
		p.say("The adopted floods bear no caution.")
	}
	for _, caution := range p.Cautions {
		p.add(studyBlock{Caution: caution})
	}
	for _, o := range p.Scenarios {
		for _, f := range o.Findings.Of(finding.Caution) {
			if !slices.Contains(p.Cautions, sentence(f.Message)) {
				p.say("In the scenario “%s”, %s.", o.Name, f.Message)
			}
		}
	}
	for _, f := range p.Findings.Of(finding.Note) {
		// These are told in their own sections.
		if !slices.Contains([]finding.Code{finding.StationSkew.Code, finding.WeightedSkew.Code,
			finding.RegionalSkew.Code, finding.PriorsUsed.Code, finding.WeightedWithRegression.Code}, f.Code) {
			p.note(sentence(f.Message))
		}
	}
	if a := p.Adopted.Outcome; a != nil && a.Drift == nil && a.Method != method.Graphical {
		p.note("Intervals allow for the length of the record. They take the river's behaviour as unchanging, and the " +
			"chosen law as true.")
	}
}

func (p *studyPage) references(edition StudyEdition) {
	var cited []string
	a := p.Adopted
	cite := func(used bool, reference string) {
		if used {
			cited = append(cited, reference)
		}
	}
	for _, o := range p.Scenarios {
		cite(o.Guideline && o.Method != "b17b", bulletin17C)
		cite(o.Method == method.Graphical || p.Volumes != nil, "U.S. Army Corps of Engineers, 1993, Hydrologic "+
			"frequency analysis: Engineer Manual 1110-2-1415.")
		cite(o.Method == "b17b",
			"Interagency Advisory Committee on Water Data, 1982, Guidelines for determining flood flow "+
				"frequency, Bulletin 17B.")
		bayesian := o.Posterior != nil || o.Account != ""
		cite(bayesian, "Stedinger, J.R., and Cohn, T.A., 1986, Flood frequency analysis with historical and "+
			"paleoflood information: Water Resources Research 22(5).")
		cite(!o.Guideline && !bayesian &&
			o.Method != method.Graphical, "Stedinger, J.R., Vogel, R.M., and Foufoula-Georgiou, E., 1993, Frequency "+
			"analysis of extreme events: Handbook of Hydrology, chapter 18.")
		cited = append(cited, o.SkewSource, valueOf(o.Allowance).Source, valueOf(o.Transform).Source)
	}
	cite(a.LowOutlierTest == bulletin17.MultipleGrubbsBeck || len(a.LowFloods) > 0, "Cohn, T.A., and others, 2013, A "+
		"generalized Grubbs-Beck test statistic for detecting multiple potentially influential low outliers in flood "+
		"series: Water Resources Research 49(8).")
	cited = append(cited, valueOf(a.Regression).Source, valueOf(p.Earlier).Source)
	if regression := valueOf(p.Transfer).Regression; regression != nil {
		cited = append(cited, regression.Source, "Ries, K.G., 2007, The National Streamflow Statistics Program: "+
			"U.S. Geological Survey Techniques and Methods 4-A6.")
	}
	for _, d := range valueOf(p.Volumes).Durations {
		cited = append(cited, d.SkewSource)
	}
	p.cite(edition, cited...)
}

const bulletin17C = "England, J.F., and others, 2019, Guidelines for determining flood flow frequency, Bulletin 17C: " +
	"U.S. Geological Survey Techniques and Methods 4-B5."

func (p *studyPage) cite(edition StudyEdition, cited ...string) {
	p.section("References")
	for _, reference := range slices.Compact(slices.Sorted(slices.Values(append(cited, p.Project.References...)))) {
		if reference != "" {
			p.note(sentence(reference))
		}
	}
	p.note("Computed with freshet " + cmp.Or(edition.Version, "devel") + ".")
}
