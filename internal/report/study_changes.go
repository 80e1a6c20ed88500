package report

import (
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/report/chart"
)

func (p *studyPage) populations() {
	a := p.Adopted
	if len(a.Populations) == 0 {
		return
	}
	p.section("Populations")
	p.say("Each population is fitted by Bulletin 17C to the peaks that were its own. In every other year its " +
		"flood is known only to have been below that year's peak. The populations are combined as independent.")
	c := p.frequency()
	c.Curves = []chart.Curve{{Name: "Combined", Colour: chart.SeriesColour(0), Quantiles: a.Curve}}
	t := p.table("Populations", "The log-Pearson III law of each population",
		append([]StudyColumn{textColumn("Population", 2)},
			numberColumns("Peaks", "Mean of log10", "Standard deviation", "Skew",
				"Its "+p.designName()+" ("+p.flowUnit+")")...)...)
	for i, one := range a.Populations {
		c.Curves = append(c.Curves,
			chart.Curve{Name: one.Name, Colour: chart.SeriesColour(i + 1), Quantiles: one.Curve})
		t.row(false, textCell(one.Name), countCell(one.Peaks), numberCell(one.Mean, decimals(4)),
			numberCell(one.SD, decimals(4)), numberCell(one.Skew, decimals(3)),
			floodCell(study.FloodAt(one.Floods, p.Analysis.DesignAEP)))
	}
	p.plot("populations", c, "The populations, and their combined curve.")
}

func countCell(n int) StudyCell { return numberCell(float64(n), decimals(0)) }

func floodCell(f *study.Flood) StudyCell {
	if f == nil {
		return StudyCell{}
	}
	return flowCell(f.Value)
}

func (p *studyPage) trend(o *study.Outcome) {
	drift, fitted := o.Drift, o.Posterior.Trend
	if drift == nil {
		return
	}
	step, level := "unit of "+drift.Covariate, p.Analysis.Confidence[0]
	if fitted.Step != 1 {
		step = fmt.Sprint(fitted.Step, " years")
	}
	p.say("In “%s” the floods change by %s%% for each %s, with a %s interval of %s%% to %s%%.", o.Name,
		changeCell(fitted.Growth-1).Text, step, levelName(level), changeCell(fitted.Lower-1).Text,
		changeCell(fitted.Upper-1).Text)
	if len(drift.Levels) == 0 {
		return
	}
	years := float64(drift.Life.To - drift.Life.From + 1)
	row := p.byProbability(fmt.Sprint("Design life ", len(p.tables)+1),
		fmt.Sprintf("Levels for a design life from %d to %d, in %s", drift.Life.From, drift.Life.To, p.flowUnit),
		slices.Concat([]string{"Chance in the life (%)", "Level"}, limitTitles(level))...)
	for _, f := range drift.Levels {
		row(f.AEP, append([]StudyCell{flowCell(100 * f.AEP.Risk(int(years))), flowCell(f.Value)}, limitCells(&f)...)...)
	}
	p.note("A level is as likely to be passed during the life as the flood of its AEP would be on a steady river.")
}

func (p *studyPage) adjustments() {
	a := p.Adopted
	if a.Unadjusted == nil {
		return
	}
	switch {
	case a.Transform == nil:
		p.section("Climate allowance")
	case a.Allowance == nil:
		p.section("Regulation")
	default:
		p.section("Climate allowance and regulation")
	}
	if a.Allowance != nil {
		p.say("Floods and limits are changed by a stated allowance of %s%%, which is not estimated from the record. "+
			"Source: %s", changeCell(a.Allowance.Percent/100).Text, sentence(a.Allowance.Source))
	}
	if a.Transform != nil {
		p.say("The unregulated floods pass through a transform that is straight between its points. Source: %s",
			sentence(a.Transform.Source))
		t := p.table("Transform", "The transform, in "+p.flowUnit, numberColumns("Unregulated", "Regulated")...)
		for _, point := range a.Transform.Points {
			t.row(false, numberCell(point.Unregulated, asGiven), numberCell(point.Regulated, asGiven))
		}
	}
	row := p.byProbability("Adjustment", "Floods at the gauge before and after, in "+p.flowUnit, "As fitted", "Adopted")
	for _, f := range a.Unadjusted {
		row(f.AEP, flowCell(f.Value), floodCell(study.FloodAt(a.Floods, f.AEP)))
	}
}

func (p *studyPage) stages() {
	s := p.Stages
	if s == nil || len(s.Levels) == 0 {
		return
	}
	p.section("Water levels at the gauge")
	unit := string(s.Unit)
	row := p.byProbability("Stages", "Stages of the adopted floods, in "+unit+" on the gauge's datum",
		slices.Concat([]string{"Flood (" + p.flowUnit + ")", "Stage"}, limitTitles(p.Analysis.Confidence[0]),
			[]string{"Rating"})...)
	floods, rating := chart.Line{Name: "Adopted floods"}, chart.Line{Name: "Rating"}
	for _, l := range s.Levels {
		row(l.AEP, flowCell(l.Flow), numberCell(l.Stage, decimals(2)), optionalCell(l.Lower, decimals(2)),
			optionalCell(l.Upper, decimals(2)), textCell(map[bool]string{true: "extended", false: "within"}[l.Beyond]))
		floods.Points = append(floods.Points, chart.Point{X: l.Flow, Y: l.Stage})
	}
	p.note("The limits are the stages of the floods' limits, and leave out the error of the rating.")
	const steps = 100
	low, high := s.Rating.Points[0].Flow, s.Rating.Top().Flow
	for i := range steps + 1 {
		flow := low + (high-low)*float64(i*i)/(steps*steps)
		stage, _ := s.Rating.Stage(flow)
		rating.Points = append(rating.Points, chart.Point{X: flow, Y: stage})
	}
	p.plot("rating", chart.Lines{
		Across: "Discharge (" + p.flowUnit + ")", Title: "Stage (" + unit + ")", Linear: true,
		Lines: []chart.Line{rating}, Observed: floods,
	}, "The rating, and the adopted floods.")
}
