package analysis

import (
	"context"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
	"github.com/freshet-hydro/freshet/internal/store"
)

const checksStep = "record checks"

func (w siteWork) checksTask() task {
	least := w.settings.Estimates.MinYears
	return w.task(step{name: checksStep, Dependencies: Dependencies{Settings: least}},
		func(sample *method.Sample) (save, error) {
			checks, season := CheckRecord(sample, least)
			return func(ctx context.Context, tx *store.Tx) error {
				return tx.SaveChecks(ctx, w.record.ID, checks, season.Summary())
			}, nil
		})
}

// CheckRecord tests a sample's annual maxima, if it has minYears of them, and
// finds their season, which is nil if no date is known.
func CheckRecord(sample *method.Sample, minYears int) ([]store.Check, *trend.Season) {
	var (
		series []trend.Point
		dates  []gauge.PartialDate
	)
	for _, m := range sample.Maxima.Used() {
		series = append(series, trend.Point{Year: m.Year, Value: m.Value})
		if m.Value > 0 { // a dry year has no flood to date
			dates = append(dates, m.Date)
		}
	}
	check := func(test, title string, c store.Check, err error) store.Check {
		if len(series) < minYears {
			err = fmt.Errorf("the record has %d usable years, and %d are needed", len(series), minYears)
		}
		if err != nil {
			c = store.Check{Finding: "not tested: " + err.Error()}
		}
		c.Test, c.Title = test, title
		return c
	}
	monotone, monotoneErr := trend.MannKendall(series)
	shift, shiftErr := trend.Pettitt(series)
	memory, memoryErr := trend.SerialCorrelation(series)
	moving, movingErr := gevTrendCheck(sample)
	checks := []store.Check{
		check("mann-kendall", "Trend (Mann-Kendall)", store.Check{
			Statistic: &monotone.Z, PValue: &monotone.PValue, Size: &monotone.Slope,
			Finding: fmt.Sprintf("Sen's slope is %s %s a year", signed(monotone.Slope), sample.Unit),
		}, monotoneErr),
		check("pettitt", "Step change (Pettitt)", store.Check{
			Statistic: &shift.K, PValue: &shift.PValue, Size: &shift.Shift, Year: &shift.After,
			Finding: fmt.Sprintf("the likeliest step is %s %s in the mean, after %d",
				signed(shift.Shift), sample.Unit, shift.After),
		}, shiftErr),
		check("serial-correlation", "Memory (lag-one rank correlation)", store.Check{
			Statistic: &memory.Correlation, PValue: &memory.PValue,
			Finding: fmt.Sprintf("one year's rank correlates %+.2f with the next", memory.Correlation),
		}, memoryErr),
		check("gev-trend", "Trend in a GEV (likelihood ratio)", moving, movingErr),
	}
	if season, err := trend.SeasonOf(dates); err == nil {
		return checks, &season
	}
	return checks, nil
}

// signed writes three significant figures with no exponent.
func signed(value float64) string {
	if value > 0 {
		return "+" + gauge.ThreeFigures(value)
	}
	return gauge.ThreeFigures(value)
}

// controlFalseDiscoveries decides which checks are findings, test by test and
// network by network: among a thousand steady gauges fifty would fail at 5%.
func (a *analysis) controlFalseDiscoveries(ctx context.Context) error {
	for _, n := range a.networks() {
		outcomes, err := a.Store.CheckPValues(ctx, n[0].Variable, n[0].Basis)
		if err != nil {
			return err
		}
		pValues, limits, findings := map[string][]float64{}, map[string]float64{}, map[store.RecordID][]string{}
		for _, outcome := range outcomes {
			pValues[outcome.Test] = append(pValues[outcome.Test], outcome.PValue)
		}
		for test, values := range pValues {
			limits[test] = trend.DiscoveryLimit(values, a.settings.Estimates.FalseDiscoveryRate)
		}
		for _, outcome := range outcomes {
			if outcome.PValue <= limits[outcome.Test] {
				findings[outcome.Record] = append(findings[outcome.Record], outcome.Test)
			}
		}
		var tasks []task
		for _, r := range n {
			// Rewriting the checks clears their findings, so the run that did it counts too.
			if checked, ok := r.stamps[checksStep]; ok {
				s := step{
					name: "findings", Dependencies: Dependencies{Settings: checked, Neighbours: findings[r.ID]},
				}
				tasks = append(tasks, a.recordTask(r, s, func(context.Context) (save, error) {
					return func(ctx context.Context, tx *store.Tx) error {
						return tx.SaveFindings(ctx, r.ID, findings[r.ID])
					}, nil
				}))
			}
		}
		if err := a.update(ctx, tasks...); err != nil {
			return err
		}
	}
	return nil
}
