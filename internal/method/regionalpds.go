package method

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// RegionalPDSOptions are the settings of the regional methods on peaks over threshold.
type RegionalPDSOptions struct {
	// ConcurrentDays is how far apart two sites' peaks may be and belong to one storm.
	ConcurrentDays int `toml:"concurrent_days"`
	// Descriptors names those that the priors may use besides area; none means any.
	Descriptors []string `toml:"descriptors"`
}

func defaultRegionalPDSOptions() RegionalPDSOptions { return RegionalPDSOptions{ConcurrentDays: 3} }

// Validate names the first setting that is out of range.
func (o RegionalPDSOptions) Validate() error {
	if o.ConcurrentDays < 0 || o.ConcurrentDays > 30 {
		return errors.New("concurrent_days must be from 0 to 30")
	}
	return nil
}

func regionalPDSMethods() []Method {
	return []Method{indexFloodPDS{}, bayesPDS{}, bayesPDS{parametric: true}}
}

// PeakRegion is the part of a pool that has enough peaks over a threshold.
type PeakRegion struct {
	*pareto.Region
	// Samples index the pool's, one for each member.
	Samples []int
	// refusals has a reason for each of the pool's other samples.
	refusals []Outcome
	pool     Pool
}

// PeakRegion pools the peaks. Even with an error it knows each site's own reason.
func (p Pool) PeakRegion(options Options) (region PeakRegion, err error) {
	region.pool, region.refusals = p, make([]Outcome, len(p.Samples))
	var members []pareto.Member
	for i, sample := range p.Samples {
		if sample.PDS == nil {
			region.refusals[i].Refusal = sample.NoPDS
			continue
		}
		member, err := sample.PDS.Member(sample.Site)
		if region.refusals[i].Refusal = err; err == nil {
			members, region.Samples = append(members, member), append(region.Samples, i)
		}
	}
	region.Region, err = pareto.NewRegion(members, options.RegionalPDS.ConcurrentDays)
	return region, err
}

// Screen gives D, H and Z of the excesses, with a member for each of the
// pool's samples. The region's page and every method's warning see one result.
func (r PeakRegion) Screen(options Options) regional.Screening {
	members := make([]regional.Member, len(r.pool.Samples))
	for i, sample := range r.pool.Samples {
		if members[i].ID = sample.Record.Site; r.refusals[i].Refusal != nil {
			members[i].Withheld = r.refusals[i].Refusal.Error()
		}
	}
	for member, i := range r.Samples {
		members[i].N, members[i].Moments = len(r.Members[member].Excesses), r.Members[member].Moments()
	}
	stream := func() *rand.Rand { return sim.Stream(r.pool.Seed, r.pool.Region, "tests of peaks") }
	screening := screen(stream, members, regional.Policy{
		Effort:    regional.Effort{Runs: options.IndexFlood.Simulations, Workers: r.pool.Workers},
		Criterion: options.IndexFlood.GoodnessOfFit,
	})
	screening.Correlation = &r.Correlation.Mean
	screening.Law, screening.LawReason = dist.LawPareto, "the model of peaks over a threshold prescribes it"
	return screening
}

// outcomes fits each member.
func (r PeakRegion) outcomes(fit func(member int) (Fit, error)) []Outcome {
	outcomes := slices.Clone(r.refusals)
	for member, i := range r.Samples {
		outcomes[i].Fit, outcomes[i].Refusal = fit(member)
	}
	return outcomes
}

func (r PeakRegion) refuse(reason error) PoolFit {
	return PoolFit{Sites: r.outcomes(func(int) (Fit, error) { return Fit{}, reason })}
}

// heterogeneity returns the warning that a heterogeneous region's numbers bear.
func (r PeakRegion) heterogeneity(options Options) (doubts finding.List) {
	if options.Confidence == 0 {
		return nil
	}
	switch tests := r.Screen(options).Tests; {
	case tests != nil && tests.Verdict() == regional.PossiblyHeterogeneous:
		doubts.Add(finding.PossiblyHeterogeneousPeaks, r.pool.Region, tests.H1)
	case tests != nil && tests.Verdict() == regional.Heterogeneous:
		doubts.Add(finding.HeterogeneousPeaks, r.pool.Region, tests.H1)
	case r.Homogeneity.PValue < 0.05:
		doubts.Add(finding.HeterogeneousCorrelatedPeaks, r.pool.Region, r.Homogeneity.PValue)
	}
	return doubts
}

// describe fills in what every regional model of a member's peaks reports.
func (r PeakRegion) describe(member int, e pareto.Estimate, doubts finding.List) Fit {
	sample, law := r.pool.Samples[r.Samples[member]], e.Pareto()
	fit := Fit{
		Years: sample.PDS.Years, Findings: slices.Concat(doubts, sample.PDS.Findings),
		Parameters: []Parameter{
			{"threshold", e.Threshold}, {"rate", e.Rate.Value},
			{"mean_excess", e.Mean.Value}, {"scale", law.Scale}, {"shape", law.Shape},
		},
		Statistics: []Statistic{
			{Name: "sites_pooled", Value: float64(len(r.Members))},
			{Name: "effective_sites", Value: r.EffectiveSites},
			{Name: "shape_standard_error", Value: math.Sqrt(e.Shape.Variance)},
		},
	}
	if bound, largest := law.Quantile(1), slices.Max(sample.PDS.Values()); bound < largest {
		fit.Findings.Add(finding.UpperBoundOfPeaks, bound, largest)
	}
	if law.Shape < pareto.HeaviestShape {
		fit.Findings.Add(finding.HeavyTailOfPeaks, law.Shape)
	}
	return fit
}

// regionalPDS is what the methods have in common.
type regionalPDS struct{}

func (regionalPDS) Version() int { return 1 }

func (regionalPDS) Traits() Traits {
	return Traits{Series: PDS, Scope: OverRegion, Reads: RegionalPDSSection | IndexFloodSection}
}

type indexFloodPDS struct{ regionalPDS }

func (indexFloodPDS) Name() Name { return "regional-pds-gpa" }

func (indexFloodPDS) Title() string { return "Regional Pareto for peaks over threshold" }

func (indexFloodPDS) FitPool(pool Pool, options Options, _ *rand.Rand) (PoolFit, error) {
	region, err := pool.PeakRegion(options)
	if err != nil {
		return region.refuse(err), nil
	}
	growth := &GrowthCurve{Distribution: string(dist.LawPareto)}
	for _, q := range region.GrowthCurve(options.AEPs, options.Confidence) {
		q.Lower = max(0, q.Lower)
		growth.Points = append(growth.Points, GrowthFactor{Quantile: q})
	}
	doubts := region.heterogeneity(options)
	return PoolFit{Growth: growth, Sites: region.outcomes(func(member int) (Fit, error) {
		estimate := region.IndexFlood(member)
		fit := region.describe(member, estimate, doubts)
		fit.Quantiles = estimate.Quantiles(options.AEPs, options.Confidence)
		return fit, nil
	})}, nil
}
