package method

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/fsr"
)

// Published is the index flood with a growth curve that the user states.
const Published Name = "regional-ams-published"

// PublishedOptions are growth curves of discharge that were published elsewhere.
type PublishedOptions struct {
	Curves []PublishedCurve `toml:"curves"`
	// Countrywide serves the Flood Studies Report beyond 500 years.
	Countrywide *fsr.Curve `toml:"countrywide"`
}

// PublishedCurve is the growth curve of one region or, without a region, of
// every site that has no other.
type PublishedCurve struct {
	Region string `toml:"region"`
	// Source is the citation that is shown beside the estimates.
	Source string `toml:"source"`
	fsr.Curve
}

// Validate names the first curve that cannot be meant.
func (o PublishedOptions) Validate() error {
	for i, c := range o.Curves {
		switch err := c.Validate(); {
		case c.Source == "":
			return errors.New("curves: each needs a source, to be cited beside the estimates")
		case err != nil:
			return fmt.Errorf("curves: %q: %w", c.Source, err)
		case slices.ContainsFunc(o.Curves[:i], func(earlier PublishedCurve) bool { return earlier.Region == c.Region }):
			return fmt.Errorf("curves: two are for the region %q", c.Region)
		}
	}
	if o.Countrywide != nil {
		if err := o.Countrywide.Validate(); err != nil {
			return fmt.Errorf("countrywide: %w", err)
		}
	}
	return nil
}

// curve is nil for a region that has none. A curve of floods says nothing of rain.
func (o PublishedOptions) curve(region string, variable gauge.Variable) *PublishedCurve {
	for _, name := range []string{region, ""} {
		if i := slices.IndexFunc(o.Curves, func(c PublishedCurve) bool {
			return c.Region == name
		}); i >= 0 && variable == gauge.Discharge {
			return &o.Curves[i]
		}
	}
	return nil
}

func growthOf(curve fsr.Curve, aeps []gauge.AEP) (growth []gauge.Quantile) {
	for _, aep := range aeps {
		if factor, ok := curve.Factor(aep); ok {
			growth = append(growth, gauge.Quantile{AEP: aep, Value: factor})
		}
	}
	return growth
}

type publishedCurve struct{}

func (publishedCurve) Name() Name { return Published }

func (publishedCurve) Title() string { return "Index flood, published growth curve" }

func (publishedCurve) Version() int { return 1 }

func (publishedCurve) Traits() Traits {
	return Traits{Series: AMS, Scope: OverRegion, Reads: PublishedSection}
}

func (publishedCurve) FitPool(pool Pool, options Options, _ *rand.Rand) (PoolFit, error) {
	curve := options.Published.curve(pool.Region, pool.Samples[0].Record.Variable)
	if curve == nil {
		return PoolFit{}, fmt.Errorf("[published] has no growth curve of discharge for the region %q", pool.Region)
	}
	growth := growthOf(curve.Curve, options.AEPs)
	result := PoolFit{Growth: &GrowthCurve{Distribution: "published"}}
	for _, q := range growth {
		result.Growth.Points = append(result.Growth.Points, GrowthFactor{Quantile: q})
	}
	for _, sample := range pool.Samples {
		maxima := sample.Maxima.Values()
		mean := stat.Mean(maxima, nil)
		if !(mean > 0) {
			result.Sites = append(result.Sites,
				Outcome{Refusal: errors.New("the record has no flood to scale the growth curve by")})
			continue
		}
		fit := Fit{Years: float64(len(maxima)), Parameters: []Parameter{{"index_flood", mean}}}
		fit.Findings.Add(finding.PublishedGrowth, curve.Source)
		if len(maxima) < fsr.ShortestRecord {
			fit.Findings.Add(finding.ShortForIndexFlood, len(maxima))
		}
		for _, q := range growth {
			fit.Quantiles = append(fit.Quantiles, gauge.Quantile{AEP: q.AEP, Value: mean * q.Value})
		}
		result.Sites = append(result.Sites, Outcome{Fit: fit})
	}
	return result, nil
}
