package cli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// regionResult is what region prints. What does not exist is left out.
type regionResult struct {
	Sites               []regionSite            `json:"sites"`
	StationYears        int                     `json:"station_years"`
	CriticalDiscordancy *float64                `json:"critical_discordancy,omitempty"`
	Average             regionRatios            `json:"average"`
	Heterogeneity       *regional.Heterogeneity `json:"heterogeneity,omitempty"`
	Homogeneity         regional.Verdict        `json:"homogeneity,omitempty"`
	Z                   map[dist.Law]float64    `json:"z,omitempty"`
	Bivariate           map[dist.Law]float64    `json:"bivariate_distance,omitempty"`
	Ellipse             *regional.Ellipse       `json:"ellipse,omitempty"`
	Accepted            []dist.Law              `json:"accepted,omitempty"`
	Distribution        dist.Law                `json:"distribution,omitempty"`
	DistributionReason  string                  `json:"distribution_reason,omitempty"`
	Correlation         *float64                `json:"correlation"`
	ZeroShare           float64                 `json:"zero_share"`
	GrowthCurves        []regionCurve           `json:"growth_curves"`
	Skipped             []skippedLaw            `json:"skipped,omitempty"`
	Notes               []string                `json:"notes,omitempty"`

	criterion regional.Criterion
}

type regionRatios struct {
	T  float64 `json:"t"`
	T3 float64 `json:"t3"`
	T4 float64 `json:"t4"`
	T5 float64 `json:"t5"`
}

type regionSite struct {
	ID gauge.SiteID `json:"site_id"`
	N  int          `json:"n"`
	*regionRatios
	Discordancy *float64 `json:"discordancy,omitempty"`
	Discordant  *bool    `json:"discordant,omitempty"`
	H1Without   *float64 `json:"h1_without,omitempty"`
	Withheld    string   `json:"withheld_because,omitempty"`
}

type skippedLaw struct {
	Distribution dist.Law `json:"distribution"`
	Reason       string   `json:"reason"`
}

type regionCurve struct {
	Distribution dist.Law           `json:"distribution"`
	FromZero     bool               `json:"bounded_at_zero,omitempty"`
	Parameters   map[string]float64 `json:"parameters"`
	Quantiles    []regionQuantile   `json:"quantiles"`
	Sites        []siteQuantiles    `json:"sites"`
}

type siteQuantiles struct {
	ID         gauge.SiteID     `json:"site_id"`
	IndexFlood float64          `json:"index_flood"`
	Quantiles  []regionQuantile `json:"quantiles"`
}

type regionErrors struct {
	Lower *float64 `json:"lower"`
	Upper *float64 `json:"upper"`
	RMSE  *float64 `json:"rmse"`
	Bias  *float64 `json:"bias"`
}

const biasNote = "a factor lies outside its bounds where its bias outweighs its scatter: " +
	"the bounds allow for the bias, and the factor does not"

func (e regionErrors) excludes(value float64) bool {
	return e.Lower != nil && (value < *e.Lower || value > *e.Upper)
}

type regionQuantile struct {
	chance
	Value float64 `json:"value"`
	// regionErrors of a growth factor are IfHomogeneous where H1 accepts that, and
	// otherwise AtASite, which allows for a site's curve differing from the region's.
	regionErrors
	IfHomogeneous regionErrors `json:"if_homogeneous,omitzero"`
	AtASite       regionErrors `json:"at_a_site,omitzero"`
}

func newRegionResult(s regional.Screening, order []gauge.SiteID, criterion regional.Criterion) regionResult {
	average := s.Pooled.Average()
	r := regionResult{
		StationYears:        s.Pooled.StationYears(),
		CriticalDiscordancy: s.CriticalDiscordancy, ZeroShare: s.Pooled.ZeroShare(),
		Average:      regionRatios{average.T(), average.T3, average.T4, average.T5},
		Distribution: s.Law, DistributionReason: s.LawReason,
		Notes: s.Findings.Messages(finding.Note), GrowthCurves: []regionCurve{}, criterion: criterion,
	}
	for _, id := range order {
		i, _ := slices.BinarySearchFunc(s.Members, id, func(m regional.Member, id gauge.SiteID) int {
			return strings.Compare(string(m.ID), string(id))
		})
		m := s.Members[i]
		site := regionSite{ID: id, N: m.N, Discordancy: m.Discordancy, H1Without: m.H1Without, Withheld: m.Withheld}
		if m.Discordancy != nil {
			site.Discordant = &m.Discordant
		}
		if m.N > 0 {
			site.regionRatios = &regionRatios{m.Moments.T(), m.Moments.T3, m.Moments.T4, m.Moments.T5}
		}
		r.Sites = append(r.Sites, site)
	}
	if t := s.Tests; t != nil {
		r.Heterogeneity, r.Homogeneity, r.Ellipse = &t.Heterogeneity, t.Verdict(), &t.Ellipse
		r.Z, r.Bivariate = map[dist.Law]float64{}, map[dist.Law]float64{}
		for _, c := range t.Candidates {
			r.Z[c.Law], r.Bivariate[c.Law] = c.Z, c.Distance
			if criterion.Accepts(c) {
				r.Accepted = append(r.Accepted, c.Law)
			}
		}
	}
	return r
}

func regionQuantiles(quantiles []regional.Quantile) []regionQuantile {
	rows := make([]regionQuantile, len(quantiles))
	for i, q := range quantiles {
		rows[i] = regionQuantile{chance: chance{AEP: q.AEP, ReturnPeriod: q.AEP.ReturnPeriod()}, Value: q.Value}
		if q.HasInterval {
			rows[i].Lower, rows[i].Upper = &q.Lower, &q.Upper
		}
		if q.HasAccuracy {
			rows[i].RMSE, rows[i].Bias = &q.RMSE, &q.Bias
		}
	}
	return rows
}

// addCurve takes one curve as simulated for a homogeneous region, and for one
// whose sites are as scattered as the real ones.
func (r *regionResult) addCurve(e regional.Estimator, sites regional.Region, homogeneous, scattered regional.Curve) {
	if homogeneous.Err != nil {
		r.Skipped = append(r.Skipped, skippedLaw{e.Law, homogeneous.Err.Error()})
		return
	}
	curve := regionCurve{Distribution: e.Law, FromZero: e.FromZero,
		Parameters: map[string]float64{}, Quantiles: regionQuantiles(homogeneous.Growth)}
	for _, p := range homogeneous.Distribution.Parameters() {
		curve.Parameters[p.Name] = p.Value
	}
	for i, q := range regionQuantiles(scattered.Growth) {
		factor := &curve.Quantiles[i]
		factor.IfHomogeneous, factor.AtASite = factor.regionErrors, q.regionErrors
		if r.Homogeneity != regional.Homogeneous {
			factor.regionErrors = q.regionErrors
		}
		if (factor.IfHomogeneous.excludes(q.Value) || factor.AtASite.excludes(q.Value)) &&
			!slices.Contains(r.Notes, biasNote) {
			r.Notes = append(r.Notes, biasNote)
		}
	}
	for i, site := range sites {
		curve.Sites = append(curve.Sites, siteQuantiles{site.ID, e.Index.Of(site), regionQuantiles(scattered.Sites[i])})
	}
	r.GrowthCurves = append(r.GrowthCurves, curve)
	r.Notes = append(r.Notes, homogeneous.Findings.Messages(finding.Note)...)
}

// decimals shows a dash for a number that does not exist.
func decimals(x *float64, places int) string {
	if x == nil {
		return "-"
	}
	return strconv.FormatFloat(*x, 'f', places, 64)
}

func (r regionResult) print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "site\tn\tt\tt3\tt4\tD\t")
	for _, s := range r.Sites {
		ratios, remark := "-\t-\t-", ""
		if s.regionRatios != nil {
			ratios = fmt.Sprintf("%.4f\t%.4f\t%.4f", s.T, s.T3, s.T4)
		}
		if s.Withheld != "" {
			remark = "not pooled: " + s.Withheld
		} else if s.Discordant != nil && *s.Discordant {
			remark = "discordant, above " + decimals(r.CriticalDiscordancy, 2)
		}
		if s.H1Without != nil {
			remark = strings.TrimSuffix("H1 without it "+decimals(s.H1Without, 2)+"; "+remark, "; ")
		}
		fmt.Fprintf(w, "%s\t%d\t%s\t%s\t%s\n", s.ID, s.N, ratios, decimals(s.Discordancy, 2), remark)
	}
	fmt.Fprintf(w, "region\t%d\t%.4f\t%.4f\t%.4f\t\t\n", r.StationYears, r.Average.T, r.Average.T3, r.Average.T4)
	if h := r.Heterogeneity; h != nil {
		fmt.Fprintf(w, "\nH1 %.2f, H2 %.2f, H3 %.2f: %s\n\nlaw\tZ\tbivariate distance\tby the %s test\n",
			h.H1, h.H2, h.H3, r.Homogeneity, r.criterion)
		for _, law := range regional.CandidateLaws() {
			verdict := "rejected"
			if slices.Contains(r.Accepted, law) {
				verdict = "accepted"
			}
			fmt.Fprintf(w, "%s\t%.2f\t%.2f\t%s\n", law, r.Z[law], r.Bivariate[law], verdict)
		}
		fmt.Fprintf(w, "Chosen: %s.\n", r.DistributionReason)
	}
	for _, curve := range r.GrowthCurves {
		curve.print(w, *r.Correlation)
	}
	fmt.Fprintln(w)
	for _, skipped := range r.Skipped {
		fmt.Fprintf(w, "Skipped %s: %s.\n", skipped.Distribution, skipped.Reason)
	}
	for _, note := range r.Notes {
		fmt.Fprintf(w, "Note: %s.\n", note)
	}
	return w.Flush()
}

func (c regionCurve) print(w io.Writer, correlation float64) {
	bounds := func(e regionErrors) string {
		if e.Lower == nil {
			return "-\t" + decimals(e.RMSE, 3)
		}
		return decimals(e.Lower, 3) + " to " + decimals(e.Upper, 3) + "\t" + decimals(e.RMSE, 3)
	}
	fmt.Fprintf(w, "\nGrowth curve, %s (correlation %.2f)\n", c.Distribution.Title(), correlation)
	fmt.Fprintln(w, "AEP\tyears\tfactor\tbounds if homogeneous\tRMSE\tbounds at a site\tRMSE")
	for _, q := range c.Quantiles {
		fmt.Fprintf(w, "%g\t%.6g\t%.3f\t%s\t%s\n", q.AEP, q.AEP.ReturnPeriod(),
			q.Value, bounds(q.IfHomogeneous), bounds(q.AtASite))
	}
}
