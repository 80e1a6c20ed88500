package main

import (
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/regional/pareto/synthetic"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

type model struct {
	name      string
	law       dist.Law
	estimator atsite.Estimator
}

func (m model) flood(site synthetic.Site) (float64, error) {
	if m.law == dist.LawGEV {
		law, err := atsite.FitAnnual(m.law, m.estimator, site.Maxima)
		if err != nil {
			return 0, err
		}
		return law.Quantile(aep.NonExceedance()), nil
	}
	law, err := atsite.FitExceedances(m.law, m.estimator, site.Excesses)
	return site.Threshold + law.AnnualMaximum(float64(len(site.Excesses))/site.Years).Quantile(aep.NonExceedance()), err
}

func compareAtSite(records int) {
	models := []model{
		{"`ams-gev-mom`", dist.LawGEV, atsite.Moments}, {"`ams-gev-lmom`", dist.LawGEV, atsite.LMoments},
		{"`ams-gev-ml`", dist.LawGEV, atsite.Likelihood},
		{"`pds-gpa-mom`", dist.LawPareto, atsite.Moments}, {"`pds-gpa-lmom`", dist.LawPareto, atsite.LMoments},
		{"`pds-gpa-ml`", dist.LawPareto, atsite.Likelihood},
		{"`pds-exp-mom`", dist.LawExponential, atsite.Moments},
	}
	columns := []string{"Years", "k"}
	for _, m := range models {
		columns = append(columns, m.name)
	}
	printHeader("RMSE of the 1% flood at one site, in percent; the least of the six three-parameter models is bold",
		append(columns, "Dropped")...)
	for _, years := range []int{20, 50} {
		for _, shape := range []float64{-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4} {
			errors := atSiteErrors(models, synthetic.Design{Sites: 1, Years: years, Rate: rate, Shape: shape}, records)
			least := math.Inf(1)
			for _, e := range errors[:6] {
				least = min(least, e.value())
			}
			fmt.Printf("| %d | %g |", years, shape)
			for _, e := range errors {
				if e.value() == least {
					fmt.Printf(" **%.1f** |", 100*e.value())
				} else {
					fmt.Printf(" %.1f |", 100*e.value())
				}
			}
			fmt.Printf(" %.1f%% |\n", 100*(1-errors[0].count/float64(records)))
		}
	}
}

// atSiteErrors scores all models on the same records: those that all can fit.
func atSiteErrors(models []model, design synthetic.Design, records int) []rmse {
	errors, floods, random := make([]rmse, len(models)), make([]float64, len(models)), sim.Stream(1, fmt.Sprint(design))
	for range records {
		site := design.Draw(random)[0]
		var err error
		for i := 0; i < len(models) && err == nil; i++ {
			floods[i], err = models[i].flood(site)
		}
		for i := 0; i < len(models) && err == nil; i++ {
			errors[i].add(floods[i], site.Annual.Quantile(aep.NonExceedance()))
		}
	}
	return errors
}
