package ungauged

import (
	"slices"
	"strconv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// pool gathers the gauges most like a place in position, area and the given
// characteristics, until their records add up to some years.
func (h *neighbourhood) pool(place gauge.Site, characteristics []string, years int) []member {
	// A space numbers its sites in order of id, so the ids are made numbers.
	sites, membership := make([]forming.Site, len(h.members)+1), forming.Membership{}
	for i := range sites {
		if sites[i].Site = place; i > 0 {
			sites[i].Site = h.members[i-1].Site
		}
		sites[i].ID = gauge.SiteID(strconv.Itoa(1e6 + i))
		membership[sites[i].ID] = "all"
	}
	settings := forming.DefaultSettings()
	settings.Descriptors = append(characteristics, catchment.Area) // never empty, which would mean all
	var pooled []member
	for _, near := range forming.NewSpace(sites, settings).Layout(membership).NearestSites(0,
		len(sites), func(i int) bool { return i > 0 }) {
		if years <= 0 && len(pooled) >= LeastGauges {
			break
		}
		pooled = append(pooled, h.members[near.Index-1])
		years -= int(h.members[near.Index-1].years())
	}
	return pooled
}

// scaleGrowthCurve multiplies the index flood by the pooled gauges' GEV curve.
// The interval adds the scatter of their true growth factors to the error of
// the index flood.
func (e *Estimate) scaleGrowthCurve(
	place gauge.Site, pooled []member, aeps []gauge.AEP, confidence gauge.Confidence,
) error {
	region := summaries(pooled)
	law, err := dist.FitGEV(region.Average())
	if err != nil {
		return err
	}
	var nonzeroYears, years float64
	for _, m := range pooled {
		nonzeroYears, years = nonzeroYears+float64(m.summary.N), years+m.years()
	}
	group, err := newNeighbourhood(pooled, nil)
	if err != nil {
		return err
	}
	index, curve := e.Equations[0], Curve{Method: ByIndexFlood, Donors: donors(place, slices.Clone(pooled))}
	for _, aep := range aeps {
		growth, vanishing := statistic{aep, true}.log(law, 1, nonzeroYears/years)
		if vanishing {
			continue
		}
		problem, _ := group.problem(statistic{aep, true})
		scatter, err := gls.Fit(
			gls.Problem{Response: problem.Response, Sampling: problem.Sampling, ModelError: gls.ByPosteriorMean})
		if err != nil {
			return err
		}
		at := index.At(place)
		q := index.Exponentiate(
			gls.Prediction{Value: at.Value + growth, Variance: at.Variance + scatter.PredictionVariance()}, confidence)
		q.AEP = aep
		curve.Quantiles = append(curve.Quantiles, q)
	}
	e.Curves = append(e.Curves, curve)
	if confidence > 0 {
		tests, err := region.Test(sim.Stream(0, "ungauged"), regional.Effort{Runs: 500, Workers: 1})
		switch {
		case err != nil:
		case tests.Verdict() == regional.PossiblyHeterogeneous:
			e.Findings.Add(finding.PossiblyHeterogeneousDonors, tests.H1)
		case tests.Verdict() == regional.Heterogeneous:
			e.Findings.Add(finding.HeterogeneousDonors, tests.H1)
		}
	}
	return nil
}
