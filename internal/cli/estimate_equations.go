package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/transfer"
)

// unitsOf returns the configured units, or else those of the equations.
func (a *app) unitsOf(published equation.Regression) gauge.System {
	if published.Set.Unit == gauge.CubicFeetPerSecond {
		return cmp.Or(a.config.Units, gauge.US)
	}
	return cmp.Or(a.config.Units, gauge.SI)
}

func byEquations(published equation.Regression) estimator {
	return func(place gauge.Site, aeps []gauge.AEP, level gauge.Confidence, units gauge.System) (placeOutput, error) {
		p, err := published.At(place, units.Unit(gauge.Discharge))
		curve := ungaugedCurve{Method: byPublished, Donors: []donorOutput{}}
		for _, q := range transfer.FromPublished(p, site.Descending(aeps), level) {
			curve.Quantiles = append(curve.Quantiles,
				predictedFlood{q.AEP, q.AEP.ReturnPeriod(), q.Value, q.Lower, q.Upper, 0})
		}
		if err == nil && len(curve.Quantiles) == 0 {
			err = errors.New("the equations reach none of the probabilities asked for")
		}
		return placeOutput{
			Site: place.ID, Area: areaOf(place, units), Estimates: []ungaugedCurve{curve},
			Equations: []equationOutput{},
			Source:    p.Source, Warnings: p.Findings.Messages(finding.Caution), Findings: p.Findings,
		}, err
	}
}

func (a *app) printPublished(place placeOutput) error {
	table := export.NewTable(a.out)
	err := table.Header([]string{"aep", "years", "by the equations"})
	for _, q := range place.Estimates[0].Quantiles {
		err = errors.Join(err, table.Row([]any{q.AEP, fmt.Sprintf("%.5g", q.ReturnPeriod), q.String()}))
	}
	err = errors.Join(err, table.Close())
	fmt.Fprintf(a.out, "\nSource: %s\n", place.Source)
	return err
}
