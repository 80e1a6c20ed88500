package method

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/weibull"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

func regionalWeibullMethods() []Method {
	return []Method{
		regionalWeibull{estimator: weibull.Moments, by: "moments"},
		regionalWeibull{estimator: weibull.PWM, by: "probability-weighted moments"},
		regionalWeibull{estimator: weibull.Likelihood, by: "maximum likelihood"},
	}
}

// regionalWeibull is the two-parameter model of Heo, Lee and Kim (2000).
type regionalWeibull struct {
	regionalAMS
	estimator weibull.Estimator
	by        string
}

func (m regionalWeibull) Name() Name { return Name("regional-ams-wei-" + m.estimator) }

func (m regionalWeibull) Title() string { return "Regional two-parameter Weibull by " + m.by }

func (m regionalWeibull) FitPool(pool Pool, options Options, _ *rand.Rand) (PoolFit, error) {
	g, err := screenRegion(pool, options, false)
	if err != nil {
		return PoolFit{}, err
	}
	records := make([][]float64, len(g.Pooled))
	for i, site := range g.Pooled {
		records[i] = site.Values
	}
	model, err := m.estimator.Fit(records)
	if err != nil {
		return PoolFit{}, err
	}
	fit, doubts := PoolFit{Sites: g.refusals()}, weibullDoubts(g, model.Shape())
	for place, member := range g.Members {
		if member.N > 0 {
			site := m.fitSite(g, place, model.At(member.Values))
			site.Findings = append(site.Findings, doubts...)
			fit.Sites[place].Fit = site
		}
	}
	return fit, nil
}

// weibullDoubts checks the two assumptions that the region's other tests do not.
func weibullDoubts(g screenedRegion, shape float64) (doubts finding.List) {
	const slightCorrelation = 0.2
	if g.Correlation != nil && *g.Correlation > slightCorrelation {
		doubts.Add(finding.CorrelatedSites, *g.Correlation)
	}
	if implied := (dist.Weibull{Scale: 1, Shape: shape}).LMoments(); g.Tests != nil &&
		!g.Tests.Ellipse.Holds(implied.T3, implied.T4) {
		doubts.Add(finding.WeibullRejected, implied.T3, implied.T4, g.Tests.Ellipse.T3, g.Tests.Ellipse.T4)
	}
	return doubts
}

func (m regionalWeibull) fitSite(g screenedRegion, place int, site weibull.Site) Fit {
	values, zeroShare := g.Members[place].Values, g.Pooled.ZeroShare()
	fit := g.siteFit(place, dist.LawWeibull, zeroShare)
	fit.Parameters = []Parameter{{"scale", site.Scale}, {"shape", site.Shape()}}
	fit.Findings.Add(finding.PooledWeibull, len(g.Pooled), g.Pooled.StationYears())
	alone, aloneErr := m.estimator.Fit([][]float64{values})
	for _, aep := range g.options.AEPs {
		q, f := gauge.Quantile{AEP: aep}, regional.AmongFloods(aep, zeroShare)
		if f <= 0 {
			fit.Quantiles = append(fit.Quantiles, q)
			continue
		}
		q.Value = site.Quantile(f)
		standardError := math.Sqrt(site.Variance(f))
		if confidence := g.options.Confidence; confidence > 0 {
			factor := math.Exp(distuv.UnitNormal.Quantile(1-confidence.Tail()) * standardError / q.Value)
			q.Lower, q.Upper, q.HasInterval = q.Value/factor, q.Value*factor, true
		}
		fit.Quantiles = append(fit.Quantiles, q)
		if isLandmark(aep) || aep == 0.2 { // Near 0.2 pooling gains least.
			fit.Statistics = append(fit.Statistics, atAEP("standard_error", aep, standardError))
			if aloneErr == nil {
				fit.Statistics = append(fit.Statistics, atAEP("gain_from_pooling", aep, site.Gain(alone.At(values), f)))
			}
		}
	}
	return fit
}
