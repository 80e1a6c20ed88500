package regional

import (
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// Member is a site of a region, whether or not it counts in the averages.
type Member struct {
	// Site has an N of zero if the record cannot be summarised at all.
	Site
	// Withheld is the reason why the site does not count, or empty.
	Withheld string
	// Discordancy is nil where there is none.
	Discordancy *float64
	Discordant  bool
	// H1Without is nil unless the region fails its test.
	H1Without *float64
}

// Policy says how a region is screened.
type Policy struct {
	// Effort with no runs leaves the tests out.
	Effort    Effort
	Criterion Criterion
	// DropDiscordant withholds discordant sites. Otherwise they are only flagged,
	// as the book advises until the records have been looked at (section 3.3).
	DropDiscordant bool
}

// Screening is all that chapters 3 to 5 say of a region.
type Screening struct {
	Members []Member
	// Pooled are the members that count.
	Pooled Region
	// CriticalDiscordancy, Correlation and Tests are nil where Findings say why.
	CriticalDiscordancy *float64
	Correlation         *float64
	Tests               *Tests
	// Law is the one that the tests choose, for the reason given.
	Law       dist.Law
	LawReason string
	Findings  finding.List
}

// Screen flags a region's discordant sites and tests the rest.
func Screen(rng *rand.Rand, members []Member, policy Policy) Screening {
	s := Screening{Members: slices.Clone(members)}
	s.flagDiscordant(policy.DropDiscordant)
	s.Pooled = s.counted()
	if correlation, ok := s.Pooled.Correlation(); ok {
		s.Correlation = &correlation
	}
	if policy.Effort.Runs == 0 {
		return s
	}
	tests, err := s.Pooled.Test(rng, policy.Effort)
	if err != nil {
		s.Findings.Add(finding.RegionUntested, err)
		return s
	}
	if tests.Parent != dist.LawKappa {
		s.Findings.Add(finding.LogisticForKappaInTests)
	}
	s.Tests = &tests
	for i, without := 0, tests.H1Without; len(without) > 0; i++ {
		if s.Members[i].Withheld == "" {
			s.Members[i].H1Without, without = &without[0], without[1:]
		}
	}
	s.Law, s.LawReason = tests.Choose(policy.Criterion)
	return s
}

func (s Screening) counted() (r Region) {
	for _, m := range s.Members {
		if m.Withheld == "" {
			r = append(r, m.Site)
		}
	}
	return r
}

func (s *Screening) flagDiscordant(drop bool) {
	counted := s.counted()
	discordancy, err := counted.Discordancy()
	if err != nil {
		s.Findings.Add(finding.NoDiscordancy, err)
		return
	}
	critical := counted.CriticalDiscordancy()
	s.CriticalDiscordancy = &critical
	for i := range s.Members {
		if m := &s.Members[i]; m.Withheld == "" {
			m.Discordancy, m.Discordant, discordancy = &discordancy[0], discordancy[0] > critical, discordancy[1:]
			if m.Discordant && drop {
				m.Withheld = "it is discordant"
			}
		}
	}
}

// Weighted returns the members that have L-moments, their places among all the
// members, and their weights, which are zero for those withheld.
func (s Screening) Weighted(w Weighting) (sites Region, places []int, weights []float64) {
	pooled := w.Weights(s.Pooled)
	for i, m := range s.Members {
		if m.N == 0 {
			continue
		}
		var weight float64
		if m.Withheld == "" {
			weight, pooled = pooled[0], pooled[1:]
		}
		sites, places, weights = append(sites, m.Site), append(places, i), append(weights, weight)
	}
	return sites, places, weights
}

// Doubts returns what a reader of the region's numbers must be told, if they
// come from the given law.
func (s Screening) Doubts(law dist.Law, c Criterion) (doubts finding.List) {
	if s.Tests == nil {
		return nil
	}
	switch s.Tests.Verdict() {
	case PossiblyHeterogeneous:
		doubts.Add(finding.PossiblyHeterogeneous, s.Tests.H1)
	case Heterogeneous:
		doubts.Add(finding.Heterogeneous, s.Tests.H1)
	}
	for _, candidate := range s.Tests.Candidates {
		if candidate.Law == law && !c.Accepts(candidate) {
			doubts.Add(finding.LawRejected, law.Title(), candidate.Z, candidate.Distance)
		}
	}
	return doubts
}

// Best gives an estimator the law that the tests chose, and says why. In a region
// with years of zero it turns, as section 9.1.6 does, to the Wakeby bounded at zero
// if that law would put more than 2% of the other years below zero.
func (s Screening) Best(e Estimator) (Estimator, string) {
	const lowestOfInterest = 0.02
	e.Law = s.Law
	if d, err := e.fit(s.Pooled.Average()); err != nil || s.Pooled.ZeroShare() == 0 ||
		d.Quantile(lowestOfInterest) >= 0 {
		return e, s.LawReason
	}
	e.Law, e.FromZero = dist.LawWakeby, true
	return e, s.LawReason + "; but it gives negative floods, so a Wakeby bounded at zero takes its place"
}
