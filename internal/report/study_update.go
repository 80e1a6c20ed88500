package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/statewide"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// EquationsFile names the file of a state-wide update's equations for a region, counted from 0.
func EquationsFile(region int) string { return fmt.Sprintf("equations-region-%d.toml", region+1) }

// update composes the report of a state-wide update.
func (p *studyPage) update(edition StudyEdition) {
	u := p.Update
	p.section("Summary")
	var errors []float64
	for _, region := range u.Regions {
		errors = append(errors, p.designEquation(region).PredictionError)
	}
	spread := slices.Compact([]string{threeFigures(slices.Min(errors)), threeFigures(slices.Max(errors))})
	p.add(studyBlock{Lead: fmt.Sprintf("Equations for %s give the %s with a standard error of prediction of %s%%.",
		gauge.Count(len(u.Regions), "region"), p.designName(), strings.Join(spread, "% to "))})
	p.say("They rest on %d of %s, each fitted by %s. The scenario “%s” is adopted.",
		len(where(u.Gauges, func(g study.GaugeResult) bool { return g.InEquation != nil })),
		gauge.Count(len(u.Gauges), "gauge"), u.Title, p.Analysis.Adopted)
	p.narrative()
	p.screening()
	p.regionalSkew()
	for i, region := range u.Regions {
		p.equations(i, region)
	}
	p.updateScenarios()
	p.gaugeFloods()
	p.cautions()
	cited := []string{u.SkewSource,
		"Stedinger, J.R., and Tasker, G.D., 1985, Regional hydrologic analysis 1: Water Resources Research 21(9).",
		"Tasker, G.D., and Stedinger, J.R., 1989, An operational GLS model for hydrologic regression: Journal of " +
			"Hydrology 111.", bulletin17C,
	}
	if u.Skew != nil {
		cited = append(cited, "Veilleux, A.G., Stedinger, J.R., and Lamontagne, J.R., 2011, Bayesian WLS/GLS "+
			"regression for regional skewness analysis for regions with large cross-correlations among flood flows: "+
			"World Environmental and Water Resources Congress.")
	}
	p.cite(edition, cited...)
}

func (p *studyPage) designEquation(region study.RegionResult) statewide.Equation {
	return region.Equations[slices.Index(p.Analysis.AEPs, p.Analysis.DesignAEP)]
}

func (p *studyPage) screening() {
	p.section("Screening of the gauges")
	p.say("Of two gauges that repeat one record, or whose basins are nested and within a factor of 5 in area, " +
		"only the longer takes part in the skew and the equations. A gauge that is left out still gets its floods.")
	left := where(p.Update.Gauges, func(g study.GaugeResult) bool { return g.LeftOut != "" })
	if len(left) == 0 {
		p.say("No gauge is left out.")
		return
	}
	t := p.table("Left out", "Gauges that are left out", textColumn("Gauge", 1), textColumn("Name", 3),
		textColumn("Why", 4))
	for _, g := range left {
		t.row(false, textCell(string(g.Site)), textCell(g.Name), textCell(sentence(g.LeftOut)))
	}
}

func (p *studyPage) coefficients(name, caption string, all []gls.Coefficient) {
	t := p.table(name, caption,
		append([]StudyColumn{textColumn("Term", 2)}, numberColumns("Coefficient", "Standard error", "p-value")...)...)
	for _, c := range all {
		t.row(false, textCell(c.Name), numberCell(c.Value, fourFigures), numberCell(c.StandardError, fourFigures),
			numberCell(c.PValue, pValue))
	}
}

func fourFigures(x float64) string { return strings.Replace(fmt.Sprintf("%.4g", x), "-", "−", 1) }

func (p *studyPage) regionalSkew() {
	s := p.Update.Skew
	if s == nil {
		return
	}
	p.section("Regional skew")
	p.say("The unbiased station skews of %d gauges with %d years or more are regressed by Bayesian WLS/GLS. The "+
		"average variance of prediction is %.3f, as good as %.0f years of record, and the model error variance is "+
		"%.3f. Each "+
		"gauge's skew is weighted with this one.", s.Gauges, s.MinYears, s.PredictionVariance, s.EquivalentYears,
		s.ModelVariance)
	p.coefficients("Skew", "The regional skew", s.Coefficients)
	t := p.table("Skew variation", "Pseudo analysis of variance of the skews",
		append([]StudyColumn{textColumn("Source", 2)}, numberColumns("Degrees of freedom", "Sum of squares")...)...)
	k := len(s.Coefficients) - 1
	row := func(source string, freedom int, sum float64) {
		t.row(false, textCell(source), countCell(freedom), numberCell(sum, decimals(2)))
	}
	row("Model", k, s.Model)
	row("Model error", s.Gauges-k-1, s.Error)
	row("Sampling error", s.Gauges, s.Sampling)
	row("Total", 2*s.Gauges-1, s.Model+s.Error+s.Sampling)
	p.note(fmt.Sprintf(
		"Pseudo-R² is %.0f%%. The error variance ratio is %.1f; above 0.2 ordinary least squares will not "+
			"do. The misrepresentation of the beta variance is %.1f; above 1 the gauges' correlation matters.",
		100*s.PseudoR2, s.ErrorVarianceRatio, s.Misrepresentation))
	inSkew := func(g study.GaugeResult) *study.Part { return g.InSkew }
	p.leverage("Skew gauges", "skew", inSkew, func(x float64) StudyCell { return numberCell(x, decimals(3)) })
	p.residualMap("skew", "Station skews less the regional skew.", inSkew, [...]float64{-0.4, -0.15, 0.15, 0.4},
		func(x float64) string { return chart.Grouped(x, 2) })
}

// leverage lists a regression's gauges, the most influential first, and prints those that stand out.
func (p *studyPage) leverage(name, of string, part func(study.GaugeResult) *study.Part, cell func(float64) StudyCell) {
	standsOut := func(g study.GaugeResult) bool { return part(g).HighLeverage || part(g).HighInfluence }
	gauges := where(p.Update.Gauges, func(g study.GaugeResult) bool { return part(g) != nil })
	slices.SortStableFunc(gauges, func(a, b study.GaugeResult) int {
		return cmp.Compare(part(b).Influence, part(a).Influence)
	})
	gauges = append(where(gauges, standsOut), where(gauges, func(g study.GaugeResult) bool { return !standsOut(g) })...)
	t := p.table(name, "Leverage and influence on the "+of, slices.Concat([]StudyColumn{textColumn("Gauge", 1)},
		numberColumns("Observed", "Fitted", "Leverage", "Influence"), []StudyColumn{textColumn("High", 1.6)})...)
	t.printed = max(len(where(gauges, standsOut)), 3)
	for _, g := range gauges {
		in := part(g)
		high := strings.TrimSpace(map[bool]string{true: "leverage"}[in.HighLeverage] + " " +
			map[bool]string{true: "influence"}[in.HighInfluence])
		t.row(false, textCell(string(g.Site)), cell(in.Observed), cell(in.Fitted), numberCell(in.Leverage, decimals(3)),
			numberCell(in.Influence, decimals(3)), textCell(strings.ReplaceAll(high, " ", ", ")))
	}
	p.note("Leverage is high above twice its mean, and influence above 4 over the number of gauges. " +
		"The workbook has every gauge.")
}

func (p *studyPage) residualMap(
	name, caption string, part func(study.GaugeResult) *study.Part, bounds [4]float64, write func(float64) string,
) {
	colours := [...]chart.Colour{0x2166ac, 0x92c5de, 0xbbbbbb, 0xf4a582, 0xb2182b}
	groups := make([]chart.Group, len(colours))
	for i := range groups {
		switch groups[i].Colour = colours[i]; i {
		case 0:
			groups[i].Name = "Below " + write(bounds[0])
		case len(bounds):
			groups[i].Name = "Above " + write(bounds[i-1])
		default:
			groups[i].Name = write(bounds[i-1]) + " to " + write(bounds[i])
		}
	}
	for _, g := range p.Update.Gauges {
		if in := part(g); in != nil && g.Latitude != nil {
			i, _ := slices.BinarySearch(bounds[:], in.Observed-in.Fitted)
			groups[i].Stations = append(groups[i].Stations,
				chart.Station{Position: gauge.Position{Latitude: *g.Latitude, Longitude: *g.Longitude}})
		}
	}
	if groups = where(groups, func(g chart.Group) bool { return len(g.Stations) > 0 }); len(groups) > 0 {
		p.plot(name, chart.Map{Groups: groups, Units: p.Analysis.Units}, caption+" Made with Natural Earth.")
	}
}

func (p *studyPage) equations(n int, region study.RegionResult) {
	p.section("Equations of the region “" + region.Name + "”")
	sheet := func(name string) string { return fmt.Sprint(name, " ", n+1) }
	p.say("They are fitted to %d gauges by generalised least squares, in base-10 logarithms. The file %s has them in "+
		"full, for freshet estimate --equations.", region.Gauges, EquationsFile(n))
	t := p.table(sheet("Equations"), "Floods in "+p.flowUnit, slices.Concat(
		[]StudyColumn{{"AEP (%)", true, 0.6}, textColumn("Equation", 5)},
		numberColumns("Error of prediction (%)", "Model error (%)", "Variance of prediction", "Pseudo-R² (%)",
			"Years' worth"))...)
	for _, e := range region.Equations {
		t.row(e.AEP == p.Analysis.DesignAEP, numberCell(100*float64(e.AEP), short),
			textCell(strings.ReplaceAll(e.Formula, "*", " × ")), numberCell(e.PredictionError, decimals(1)),
			numberCell(e.ModelError, decimals(1)), numberCell(e.PredictionVariance, decimals(4)),
			numberCell(100*e.PseudoR2, decimals(1)), numberCell(e.EquivalentYears, decimals(1)))
	}
	t = p.table(sheet("Variables"), "The variables, and the ranges in which the equations hold", slices.Concat(
		[]StudyColumn{textColumn("Symbol", 2), textColumn("Is", 2), textColumn("Entry", 1)},
		numberColumns("Least", "Most", "Variance inflation"))...)
	for _, v := range region.Variables {
		is := v.Name
		if is == statewide.Area {
			is = "drainage area (" + p.areaUnit + ")"
		}
		t.row(false, textCell(v.Symbol()), textCell(is),
			textCell(map[bool]string{true: "forced", false: "chosen"}[v.Forced]),
			numberCell(v.Least, asGiven), numberCell(v.Most, asGiven), numberCell(v.Inflation, decimals(2)))
	}
	for _, passed := range region.Passed {
		p.note(fmt.Sprintf("%s was offered, and %s.", passed.Name, passed.Reason))
	}
	p.coefficients(sheet("Coefficients"), "Coefficients of the "+p.designName(), p.designEquation(region).Coefficients)
	p.covariances(sheet("Covariance"), region)
	inRegion := func(g study.GaugeResult) *study.Part {
		if g.Region != region.Name {
			return nil
		}
		return g.InEquation
	}
	p.leverage(sheet("Gauges"), p.designName()+", in "+p.flowUnit, inRegion,
		func(log float64) StudyCell { return flowCell(math.Pow(10, log)) })
	p.residualMap(fmt.Sprint("residuals-", n+1), "Each gauge's own "+p.designName()+" over the equation's.", inRegion,
		[...]float64{math.Log10(0.5), math.Log10(0.8), math.Log10(1.25), math.Log10(2)},
		func(log float64) string { return short(math.Pow(10, log)) })
	p.heterogeneity(sheet("Heterogeneity"), region)
}

func (p *studyPage) covariances(sheet string, region study.RegionResult) {
	columns := []StudyColumn{{"AEP (%)", true, 0.6}, {"Model error variance", true, 1}, textColumn("Term", 2)}
	for i := range region.Equations[0].Coefficients {
		columns = append(columns, numberColumns(fmt.Sprint(i+1))...)
	}
	t := p.table(sheet, "Covariance of the coefficients, numbered in the order above", columns...)
	for _, e := range region.Equations {
		for i, row := range e.Covariance {
			cells := []StudyCell{{}, {}, textCell(fmt.Sprint(i + 1))}
			if i == 0 {
				cells[0], cells[1] = numberCell(100*float64(e.AEP), short), numberCell(e.ModelVariance, decimals(5))
			}
			for _, value := range row {
				cells = append(cells, numberCell(value, fourFigures))
			}
			t.row(false, cells...)
		}
	}
}

func (p *studyPage) heterogeneity(sheet string, region study.RegionResult) {
	gauges := where(p.Update.Gauges, func(g study.GaugeResult) bool {
		return g.Region == region.Name && g.H1Without != nil
	})
	if region.H1 == nil {
		return
	}
	p.say("As an index-flood region it has a heterogeneity H1 of %.1f. From 1 it would be doubtful as one, which does "+
		"not bear on the equations.", *region.H1)
	if len(gauges) == 0 {
		return
	}
	slices.SortStableFunc(gauges, func(a, b study.GaugeResult) int { return cmp.Compare(*a.H1Without, *b.H1Without) })
	t := p.table(sheet, "The gauges that raise H1 most", textColumn("Gauge", 1), textColumn("Name", 4),
		numberColumns("H1 without it")[0])
	t.printed = 5
	for _, g := range gauges {
		t.row(false, textCell(string(g.Site)), textCell(g.Name), numberCell(*g.H1Without, decimals(2)))
	}
}

func (p *studyPage) updateScenarios() {
	if len(p.Update.Scenarios) < 2 {
		return
	}
	p.section("Sensitivity")
	t := p.table("Scenarios", "The "+p.designName()+" in every scenario", slices.Concat(
		[]StudyColumn{textColumn("Scenario", 2), textColumn("Region", 1), textColumn("Equation", 4)},
		numberColumns("Gauges", "Error of prediction (%)"),
		[]StudyColumn{textColumn("Change at the gauges (%)", 2)})...)
	for _, o := range p.Update.Scenarios {
		change := ""
		if c := o.Change; c != nil {
			change = fmt.Sprintf("%s (%s to %s)", changeCell(c[0]).Text, changeCell(c[1]).Text, changeCell(c[2]).Text)
		}
		for _, region := range o.Regions {
			e := p.designEquation(region)
			t.row(o.Name == p.Analysis.Adopted, textCell(o.Name), textCell(region.Name),
				textCell(strings.ReplaceAll(e.Formula, "*", " × ")), countCell(region.Gauges),
				numberCell(e.PredictionError, decimals(1)), textCell(change))
		}
		if remark := strings.TrimSpace(sentence(o.Refusal) + " " + o.Comment); remark != "" {
			p.note(fmt.Sprintf("“%s”: %s", o.Name, remark))
		}
	}
	p.note("The change is that of the gauges' own floods from the base's: its median, and its 5th to 95th percentile.")
}

func (p *studyPage) gaugeFloods() {
	p.section("Floods at the gauges")
	p.say("Each gauge's own floods are weighted with the equations' by the inverse variances of their logarithms " +
		"(Bulletin 17C, appendix 9). The weighted flood is the best estimate at a gauge.")
	listing := p.table("Gauges", "The gauges", slices.Concat(
		[]StudyColumn{textColumn("Gauge", 1.2), textColumn("Name", 4.5), textColumn("Region", 1)},
		numberColumns("Area ("+p.areaUnit+")", "Gauged years", "Skew or shape"))...)
	columns := []StudyColumn{textColumn("Gauge", 1.3), textColumn("Estimate", 1.3)}
	for _, aep := range p.Analysis.AEPs {
		columns = append(columns, numberColumns(short(100*float64(aep))+"%")...)
	}
	floods := p.table("Floods", "Floods by AEP, in "+p.flowUnit+", with the "+levelName(p.Analysis.Confidence[0])+
		" limits of the "+p.designName(), append(columns, numberColumns("Lower", "Upper")...)...)
	for _, g := range p.Update.Gauges {
		listing.row(false, textCell(string(g.Site)), textCell(g.Name), textCell(g.Region),
			optionalCell(orNil(g.Area), asGiven), countCell(g.Years), shapeCell(g.Parameters))
		for i, curve := range [][]study.Flood{g.AtSite, g.Regression, g.Weighted} {
			cells := []StudyCell{textCell(string(g.Site)), textCell([]string{"At site", "Regression", "Weighted"}[i])}
			for _, aep := range p.Analysis.AEPs {
				cells = append(cells, floodCell(study.FloodAt(curve, aep)))
			}
			if len(curve) > 0 {
				floods.row(i == 2, append(cells, limitCells(study.FloodAt(curve, p.Analysis.DesignAEP))...)...)
			}
		}
	}
	cautioned := where(p.Update.Gauges, func(g study.GaugeResult) bool { return len(g.Findings) > 0 })
	if len(cautioned) == 0 {
		return
	}
	t := p.table("Cautions at the gauges", "Cautions on the gauges' own floods", textColumn("Gauge", 1),
		textColumn("Caution", 7))
	for _, g := range cautioned {
		for _, message := range g.Findings.Messages(finding.Caution) {
			t.row(false, textCell(string(g.Site)), textCell(sentence(message)))
		}
	}
}

func orNil(value float64) *float64 {
	if value == 0 {
		return nil
	}
	return &value
}

func shapeCell(parameters method.Parameters) StudyCell {
	if len(parameters) < 3 {
		return StudyCell{}
	}
	return numberCell(parameters[2].Value, decimals(3))
}
