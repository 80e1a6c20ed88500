package method

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Blend is the mean of a site's own estimate and its region's. Their errors
// differ in kind, so the mean tends to beat both (Bates and Granger 1969); the
// pair was chosen by the backtest of docs/methods/design-floods.md.
const Blend Name = "regional-ams-blend"

// SiteWeight names the statistic that gives the site's share of a blend: a half,
// or 0 or 1 where one part stands alone.
const SiteWeight = "site_weight"

// blendMinYears is the shortest record whose own fit is worth half the weight.
const blendMinYears = 10

type blend struct {
	site   AtSite
	region Pooled
}

func newBlend(methods []Method) blend {
	find := func(name Name) Method {
		return methods[slices.IndexFunc(methods, func(m Method) bool { return m.Name() == name })]
	}
	return blend{find("ams-gev-gml").(AtSite), find("regional-ams-glo").(Pooled)}
}

func (blend) Name() Name     { return Blend }
func (blend) Title() string  { return "Blend of site and region" }
func (b blend) Version() int { return b.site.Version() + b.region.Version() }

func (blend) Traits() Traits {
	return Traits{Series: AMS, Scope: OverRegion, Reads: AtSiteSection | IndexFloodSection}
}

func (b blend) FitPool(pool Pool, options Options, rng *rand.Rand) (PoolFit, error) {
	pooled, refusal := b.region.FitPool(pool, options, rng)
	// The blend reports no tests of its parts' fit.
	options.AtSite.CheckSimulations = 0
	outcomes, least := make([]Outcome, len(pool.Samples)), max(blendMinYears, options.MinYears)
	for i, sample := range pool.Samples {
		site, region := Outcome{Refusal: fmt.Errorf("it has under %d years", least)}, Outcome{Refusal: refusal}
		if len(sample.Maxima.Values()) >= least {
			site.Fit, site.Refusal = b.site.Fit(sample, options, sample.stream(pool.Seed, b.site))
		}
		if refusal == nil {
			region = pooled.Sites[i]
		}
		outcomes[i] = b.combine(site.Checked(), region.Checked(), sample.Unit)
	}
	return PoolFit{Sites: outcomes}, nil
}

func (b blend) combine(site, region Outcome, unit gauge.Unit) Outcome {
	alone := func(part Outcome, siteWeight float64, why finding.Finding) Outcome {
		part.Fit.Statistics = append(part.Fit.Statistics, Statistic{Name: SiteWeight, Value: siteWeight})
		part.Fit.Findings = append(finding.List{why}, part.Fit.Findings...)
		return part
	}
	switch {
	case site.Refusal != nil && region.Refusal != nil:
		return Outcome{Refusal: fmt.Errorf("at the site, %w; in the region, %w", site.Refusal, region.Refusal)}
	case site.Refusal != nil:
		return alone(region, 0, finding.RegionAlone.With(b.region.Name(), site.Refusal))
	case region.Refusal != nil:
		return alone(site, 1, finding.SiteAlone.With(b.site.Name(), region.Refusal))
	}
	fit := Fit{
		Years: site.Fit.Years, Statistics: []Statistic{{Name: SiteWeight, Value: 0.5}},
		Findings: finding.List{finding.Blended.With(b.site.Name(), b.region.Name())},
	}
	for _, own := range site.Fit.Quantiles {
		i := slices.IndexFunc(region.Fit.Quantiles, func(q gauge.Quantile) bool { return q.AEP == own.AEP })
		if i < 0 {
			continue
		}
		// Averaging the limits takes the two errors as fully correlated, which
		// can only widen the interval.
		pooled := region.Fit.Quantiles[i]
		fit.Quantiles = append(fit.Quantiles, gauge.Quantile{
			AEP: own.AEP, Value: (own.Value + pooled.Value) / 2, HasInterval: own.HasInterval && pooled.HasInterval,
			Lower: (own.Lower + pooled.Lower) / 2, Upper: (own.Upper + pooled.Upper) / 2,
		})
		if own.AEP == 0.01 {
			fit.Findings[0] = finding.BlendedValues.With(b.site.Name(), b.region.Name(), own.Value, pooled.Value, unit)
		}
	}
	include := func(owner string, part Fit) {
		for _, parameter := range part.Parameters {
			fit.Parameters = append(fit.Parameters, Parameter{owner + "_" + parameter.Name, parameter.Value})
		}
		fit.Findings = append(fit.Findings, part.Findings.Of(finding.Caution)...)
	}
	include("site", site.Fit)
	include("region", region.Fit)
	return Outcome{Fit: fit}
}
