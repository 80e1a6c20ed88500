package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/regional/pareto/synthetic"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// estimator gives the flood at each site of a region.
type estimator func([]synthetic.Site, *pareto.Region) ([]float64, error)

func flood(e pareto.Estimate) float64 { return e.Quantiles([]gauge.AEP{aep}, 0)[0].Value }

func alone(_ []synthetic.Site, region *pareto.Region) (floods []float64, err error) {
	for _, member := range region.Members {
		floods = append(floods, flood(member.Alone()))
	}
	return floods, nil
}

func indexFloodOfPeaks(_ []synthetic.Site, region *pareto.Region) (floods []float64, err error) {
	for i := range region.Members {
		floods = append(floods, flood(region.IndexFlood(i)))
	}
	return floods, nil
}

func linearBayes(_ []synthetic.Site, region *pareto.Region) (floods []float64, err error) {
	bayes, err := region.Bayes(nil)
	if err != nil {
		return nil, err
	}
	for i := range region.Members {
		prior, err := bayes.Prior(i)
		if err != nil {
			return nil, err
		}
		floods = append(floods, flood(prior.Linear()))
	}
	return floods, nil
}

func indexFloodOfMaxima(sites []synthetic.Site, _ *pareto.Region) (floods []float64, err error) {
	region := make(regional.Region, len(sites))
	for i, site := range sites {
		region[i].N = len(site.Maxima)
		if region[i].Moments, err = lmoment.Sample(site.Maxima); err != nil {
			return nil, err
		}
	}
	growth, err := dist.FitGEV(region.Average())
	for _, site := range region {
		floods = append(floods, site.Moments.L1*growth.Quantile(aep.NonExceedance()))
	}
	return floods, err
}

// ratios gives the first estimator's RMSE over that of the last, and in
// brackets that of any between.
func ratios(design synthetic.Design, regions int, estimators []estimator) (string, error) {
	scores, random := make([]rmse, len(estimators)), sim.Stream(1, fmt.Sprint(design))
	for range regions {
		sites := design.Draw(random)
		region, err := synthetic.Pool(sites)
		if err != nil {
			return "", err
		}
		for e, estimate := range estimators {
			floods, err := estimate(sites, region)
			if err != nil {
				return "", err
			}
			for i, site := range sites {
				scores[e].add(floods[i], site.Annual.Quantile(aep.NonExceedance()))
			}
		}
	}
	baseline := scores[len(scores)-1].value()
	cells := []string{fmt.Sprintf("%.2f", scores[0].value()/baseline)}
	for _, score := range scores[1 : len(scores)-1] {
		cells = append(cells, fmt.Sprintf("(%.2f)", score.value()/baseline))
	}
	return strings.Join(cells, " "), nil
}

// printRegional varies the spread of the shapes along each row.
func printRegional(title string, rows []synthetic.Design, regions int, estimators ...estimator) error {
	spreads, columns := []float64{0, 0.05, 0.1, 0.15, 0.2}, []string{"L-CV", "Its scatter", "Years", "Mean k"}
	for _, spread := range spreads {
		columns = append(columns, fmt.Sprintf("SD of k %g", spread))
	}
	printHeader(title, columns...)
	for _, design := range rows {
		fmt.Printf("| %g | %g%% | %d | %g |", design.LCV, 100*design.LCVSpread, design.Years, design.Shape)
		for _, design.ShapeSpread = range spreads {
			cell, err := ratios(design, regions, estimators)
			if err != nil {
				return err
			}
			fmt.Printf(" %s |", cell)
		}
		fmt.Println()
	}
	return nil
}

func compareRegional(regions int) error {
	var lengths, climates []synthetic.Design
	for _, years := range []int{10, 20, 50} {
		for _, shape := range []float64{-0.15, 0.15} {
			lengths = append(lengths,
				synthetic.Design{Sites: 20, Years: years, Rate: rate, Shape: shape, LCV: synthetic.MichiganLCV})
		}
	}
	for _, d := range []synthetic.Design{{LCV: synthetic.MichiganLCV},
		{LCV: synthetic.GreatPlainsLCV}, {LCV: synthetic.MichiganLCV, LCVSpread: 0.15}} {
		d.Sites, d.Years, d.Rate = 20, 30, rate
		for _, d.Shape = range []float64{-0.2, 0, 0.2} {
			climates = append(climates, d)
		}
	}
	return errors.Join(
		printRegional("RMSE of `regional-pds-gpa` (and `bayes-pds-gpa`) over that of `pds-gpa-lmom`",
			lengths, regions, indexFloodOfPeaks, linearBayes, alone),
		printRegional("RMSE of `regional-pds-gpa` over that of `regional-ams-gev`",
			climates, regions, indexFloodOfPeaks, indexFloodOfMaxima),
	)
}
