package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/ops/export"
)

func (a *app) printStudy(r *study.Result) error {
	if r.Update != nil {
		return a.printUpdate(r)
	}
	fmt.Fprintf(a.out, "Floods at gauge %s in %s, by return period; * is adopted\n\n", r.Gauge.Site, r.Unit)
	table, header := export.NewTable(a.out), []string{"scenario", "method"}
	for _, aep := range r.Analysis.AEPs {
		header = append(header, fiveFigures(aep.ReturnPeriod()))
	}
	err := table.Header(header)
	row := func(name, method string, floods []study.Flood) {
		cells := []any{name, method}
		for _, aep := range r.Analysis.AEPs {
			cells = append(cells, "-")
			if f := study.FloodAt(floods, aep); f != nil {
				cells[len(cells)-1] = floodText(f.Value)
			}
		}
		err = errors.Join(err, table.Row(cells))
	}
	for _, o := range r.Scenarios {
		row(o.Name+map[bool]string{true: " *"}[o.Name == r.Adopted.Name], string(o.Method), o.Floods)
	}
	if r.Transfer != nil {
		row("at the place", "transfer", r.Floods)
	}
	err = errors.Join(err, table.Close())
	period := fiveFigures(r.Analysis.DesignAEP.ReturnPeriod())
	if len(r.Scenarios) > 1 {
		fmt.Fprintf(a.out, "\nThe %s-year flood differs from the base's by\n", period)
	}
	for _, o := range r.Scenarios[1:] {
		otherwise := "nothing that can be told"
		if study.FloodAt(o.Floods, r.Analysis.DesignAEP) == nil {
			otherwise = "its curve does not reach that flood"
		}
		fmt.Fprintf(a.out, "  %s: %s\n", o.Name, cmp.Or(o.DueTo(), otherwise))
	}
	design := study.FloodAt(r.Floods, r.Analysis.DesignAEP)
	fmt.Fprintf(a.out, "\nAdopted %s-year flood: %s %s (%.4g%% interval %s to %s)\n", period, floodText(design.Value),
		r.Unit, 100*r.Analysis.Confidence[0], orDash(design.Lower, floodText), orDash(design.Upper, floodText))
	a.printCautions(r.Findings)
	if r.Stages != nil {
		printStages(outline{a.out}, r.Stages.Levels, r.Stages.Unit)
	}
	return errors.Join(err, a.printVolumes(r))
}

func (a *app) printCautions(found finding.List) {
	for _, caution := range found.Messages(finding.Caution) {
		fmt.Fprintf(a.out, "  WARNING: %s\n", caution)
	}
}

func (a *app) printVolumes(r *study.Result) error {
	if r.Volumes == nil {
		return nil
	}
	fmt.Fprintf(a.out, "\nThe adopted %s-year flood over each duration\n\n",
		fiveFigures(r.Analysis.DesignAEP.ReturnPeriod()))
	table := export.NewTable(a.out)
	err := table.Header(
		[]string{"days", "mean (" + string(r.Unit) + ")", "volume (" + r.Volumes.Unit + ")", "lower", "upper"})
	for _, d := range r.Volumes.Durations {
		mean, volume := study.FloodAt(d.Means, r.Analysis.DesignAEP), study.FloodAt(d.Volumes, r.Analysis.DesignAEP)
		err = errors.Join(err, table.Row([]any{
			int(d.Days), floodText(mean.Value), floodText(volume.Value), orDash(volume.Lower, floodText),
			orDash(volume.Upper, floodText),
		}))
	}
	return errors.Join(err, table.Close())
}

func (a *app) printUpdate(r *study.Result) (err error) {
	u, taking := r.Update, 0
	for _, region := range u.Regions {
		taking += region.Gauges
	}
	fmt.Fprintf(a.out, "%d gauges by %s, of which %d are in the equations\n", len(u.Gauges), u.Method, taking)
	if s := u.Skew; s != nil {
		var terms []string
		for _, c := range s.Coefficients[1:] {
			terms = append(terms, fmt.Sprintf(" %+.4g %s", c.Value, c.Name))
		}
		fmt.Fprintf(a.out, "Regional skew %.3f%s from %d gauges, with a variance of prediction of %.3f\n",
			s.Coefficients[0].Value, strings.Join(terms, ""), s.Gauges, s.PredictionVariance)
	}
	for _, region := range u.Regions {
		fmt.Fprintf(a.out, "\nRegion %s, %d gauges\n\n", region.Name, region.Gauges)
		table := export.NewTable(a.out)
		err = errors.Join(err,
			table.Header([]string{"years", "flood (" + string(r.Unit) + ")", "error of prediction", "pseudo R2"}))
		for _, e := range region.Equations {
			err = errors.Join(err, table.Row([]any{
				fiveFigures(e.AEP.ReturnPeriod()), e.Formula, fmt.Sprintf("%.1f%%", e.PredictionError),
				fmt.Sprintf("%.3f", e.PseudoR2),
			}))
		}
		err = errors.Join(err, table.Close())
	}
	a.printCautions(r.Findings)
	return err
}
