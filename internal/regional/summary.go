package regional

import (
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// Ratios are the L-CV, L-skewness and L-kurtosis, or nil where there are none.
type Ratios struct {
	T  *float64 `db:"t"`
	T3 *float64 `db:"t3"`
	T4 *float64 `db:"t4"`
}

// Summary is the figures of a Screening. Nil is not computed.
type Summary struct {
	// Sites, StationYears, Ratios and T5 are of the members that count.
	Sites        int `db:"sites"`
	StationYears int `db:"station_years"`
	Ratios
	T5                  *float64 `db:"t5"`
	H1                  *float64 `db:"h1"`
	H2                  *float64 `db:"h2"`
	H3                  *float64 `db:"h3"`
	Homogeneity         *Verdict `db:"homogeneity"`
	Correlation         *float64 `db:"correlation"`
	CriticalDiscordancy *float64 `db:"critical_discordancy"`
	Ellipse             *Ellipse
	Law                 dist.Law
	LawReason           string
	Members             []MemberSummary
	Candidates          []CandidateSummary
	Findings            finding.List
}

// MemberSummary is the figures of a Member. Those of its record are nil if it has no L-moments.
type MemberSummary struct {
	Ratios
	N           *int     `db:"n"`
	IndexFlood  *float64 `db:"index_flood"`
	Weight      float64  `db:"weight"`
	Discordancy *float64 `db:"discordancy"`
	Discordant  bool     `db:"discordant"`
	H1Without   *float64 `db:"h1_without"`
	Withheld    string
}

// CandidateSummary is a Candidate, and whether each criterion accepts it.
type CandidateSummary struct {
	Law               dist.Law `db:"distribution"`
	Z                 float64  `db:"z"`
	Accepted          bool     `db:"accepted"`
	Distance          float64  `db:"bivariate_distance"`
	BivariateAccepted bool     `db:"bivariate_accepted"`
}

// Summary gives the members the weights and index floods that the estimates use.
func (s Screening) Summary(weighting Weighting, index Index) Summary {
	summary := Summary{
		Sites: len(s.Pooled), StationYears: s.Pooled.StationYears(), Correlation: s.Correlation,
		CriticalDiscordancy: s.CriticalDiscordancy, Law: s.Law, LawReason: s.LawReason, Findings: s.Findings,
	}
	if len(s.Pooled) > 0 {
		average := s.Pooled.Average()
		summary.Ratios, summary.T5 = Ratios{&average.L2, &average.T3, &average.T4}, &average.T5
	}
	if t := s.Tests; t != nil {
		summary.H1, summary.H2, summary.H3 = &t.H1, &t.H2, &t.H3
		summary.Homogeneity, summary.Ellipse = new(t.Verdict()), &t.Ellipse
		for _, c := range t.Candidates {
			summary.Candidates = append(summary.Candidates,
				CandidateSummary{c.Law, c.Z, ByZ.Accepts(c), c.Distance, ByBivariate.Accepts(c)})
		}
	}
	for _, m := range s.Members {
		summary.Members = append(summary.Members,
			MemberSummary{Discordancy: m.Discordancy, Discordant: m.Discordant, H1Without: m.H1Without,
				Withheld: m.Withheld})
	}
	sites, places, weights := s.Weighted(weighting)
	for i, site := range sites {
		member, m := &summary.Members[places[i]], site.Moments
		member.Ratios, member.N = Ratios{new(m.T()), &m.T3, &m.T4}, new(site.N)
		member.IndexFlood, member.Weight = new(index.Of(site)), weights[i]
	}
	return summary
}
