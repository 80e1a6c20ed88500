package method

import (
	"math/rand/v2"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
)

type bayesPDS struct {
	regionalPDS
	parametric bool
}

func (m bayesPDS) Name() Name {
	if m.parametric {
		return "bayes-pds-gpa-parametric"
	}
	return "bayes-pds-gpa"
}

func (m bayesPDS) Title() string {
	if m.parametric {
		return "Parametric empirical Bayes for peaks over threshold"
	}
	return "Empirical Bayes for peaks over threshold"
}

func (m bayesPDS) FitPool(pool Pool, options Options, random *rand.Rand) (PoolFit, error) {
	region, err := pool.PeakRegion(options)
	if err != nil {
		return region.refuse(err), nil
	}
	bayes, err := region.Bayes(options.RegionalPDS.Descriptors)
	if err != nil {
		return region.refuse(err), nil
	}
	doubts := region.heterogeneity(options)
	return PoolFit{Sites: region.outcomes(func(member int) (Fit, error) {
		prior, err := bayes.Prior(member)
		if err != nil {
			return Fit{}, err
		}
		linear := prior.Linear()
		estimate, quantiles := linear, linear.Quantiles
		if m.parametric {
			posterior, err := prior.Parametric(random)
			if err != nil {
				return Fit{}, err
			}
			estimate, quantiles = posterior.Estimate(), posterior.Quantiles
		}
		fit := region.describe(member, estimate, doubts)
		fit.Quantiles = quantiles(options.AEPs, options.Confidence)
		m.explain(&fit, prior, linear, region.Members[member].Alone())
		return fit, nil
	})}, nil
}

// explain shows what the site and the region each said, and their weights.
func (m bayesPDS) explain(fit *Fit, prior pareto.Prior, linear, alone pareto.Estimate) {
	weigh := func(name string, own, regional, weight float64) {
		fit.Statistics = append(fit.Statistics,
			Statistic{Name: "site_" + name, Value: own}, Statistic{Name: "regional_" + name, Value: regional},
			Statistic{Name: "site_weight_in_" + name, Value: 1 - weight},
			Statistic{Name: "regional_weight_in_" + name, Value: weight})
	}
	weigh("mean_excess", alone.Mean.Value, prior.Mean.Value, linear.Mean.RegionalWeight)
	weigh("shape", alone.Shape.Value, prior.Shape.Value, linear.Shape.RegionalWeight)
	if prior.Rate != nil {
		weigh("rate", alone.Rate.Value, prior.Rate.Value, linear.Rate.RegionalWeight)
	}
	source := func(characteristics []string) string {
		if len(characteristics) == 0 {
			return "the other sites' mean"
		}
		return "a regression of the other sites on " + strings.Join(characteristics, ", ")
	}
	fit.Findings.Add(finding.RegionalWeight, 100*linear.Shape.RegionalWeight, source(prior.ShapeFrom),
		100*linear.Mean.RegionalWeight, source(prior.MeanFrom))
	if m.parametric {
		fit.Findings.Add(finding.PosteriorMeans)
	}
}
