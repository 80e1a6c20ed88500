package score

import (
	"maps"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Loss is the quantile score of Koenker and Bassett (1978). On average it is
// least for the true quantile, so that neither caution nor daring pays.
func Loss(estimate, observed float64, aep gauge.AEP) float64 {
	if observed > estimate {
		return aep.NonExceedance() * (observed - estimate)
	}
	return float64(aep) * (estimate - observed)
}

// Case is one withheld year of one site. A nil estimate is a refusal.
type Case struct {
	Site     gauge.SiteID
	Year     gauge.WaterYear
	Observed float64
	// Scale makes the scores of large and small rivers comparable.
	Scale              float64
	Estimate, Baseline *float64
}

// sums are the totals of some cases.
type sums struct {
	cases, refused, exceeded, loss float64
	// pairedLoss and baselineLoss cover the cases that both methods answered.
	pairedLoss, baselineLoss float64
}

func (s *sums) add(other sums) {
	s.cases, s.refused, s.exceeded = s.cases+other.cases, s.refused+other.refused, s.exceeded+other.exceeded
	s.loss, s.pairedLoss, s.baselineLoss = s.loss+other.loss,
		s.pairedLoss+other.pairedLoss, s.baselineLoss+other.baselineLoss
}

// Tally gathers the cases of one method at one probability, by water year.
type Tally struct {
	aep   gauge.AEP
	years map[gauge.WaterYear]*sums
	sites map[gauge.SiteID]bool
}

// NewTally returns an empty tally.
func NewTally(aep gauge.AEP) *Tally {
	return &Tally{aep, map[gauge.WaterYear]*sums{}, map[gauge.SiteID]bool{}}
}

// Add counts a case.
func (t *Tally) Add(c Case) {
	year := t.years[c.Year]
	if year == nil {
		year = new(sums)
		t.years[c.Year] = year
	}
	if c.Estimate == nil {
		year.refused++
		return
	}
	t.sites[c.Site] = true
	one := sums{cases: 1, loss: Loss(*c.Estimate, c.Observed, t.aep) / c.Scale}
	if c.Observed > *c.Estimate {
		one.exceeded = 1
	}
	if c.Baseline != nil {
		one.pairedLoss, one.baselineLoss = one.loss, Loss(*c.Baseline, c.Observed, t.aep)/c.Scale
	}
	year.add(one)
}

// Figure is a result with its 90% interval.
type Figure struct {
	Value float64 `json:"value"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// Result is how one method did at one probability.
type Result struct {
	Sites int `json:"sites"`
	// ScoredYears and Exceedances are counts for one repeat.
	ScoredYears  int     `json:"scored_years"`
	Exceedances  Figure  `json:"exceedances"`
	Expected     float64 `json:"expected_exceedances"`
	RefusedShare float64 `json:"refused_share"`
	Score        Figure  `json:"score"`
	// Skill is the share by which the score is below the baseline's. It is nil
	// if the baseline answered none of the cases.
	Skill *Figure `json:"skill"`
}

// Result sums up a tally that took the given number of repeats of the splits.
// Its intervals resample whole water years. It reports false if the method
// answered no case.
func (t *Tally) Result(repeats int, rng *rand.Rand) (Result, bool) {
	const resamples = 1000
	var (
		years []sums
		total sums
	)
	for _, year := range slices.Sorted(maps.Keys(t.years)) {
		years = append(years, *t.years[year])
		total.add(*t.years[year])
	}
	if total.cases == 0 {
		return Result{}, false
	}
	resampled := make([]sums, resamples)
	for i := range resampled {
		for range years {
			resampled[i].add(years[rng.IntN(len(years))])
		}
	}
	// figure is of a ratio, which a resample with nothing below the line lacks.
	figure := func(ratio func(sums) (over, under float64)) Figure {
		var values []float64
		for _, s := range append(resampled, total) {
			if over, under := ratio(s); under > 0 {
				values = append(values, over/under)
			}
		}
		value := values[len(values)-1]
		slices.Sort(values)
		tail := gauge.DefaultConfidence.Tail()
		return Figure{value, stat.Quantile(tail, stat.Empirical, values, nil),
			stat.Quantile(1-tail, stat.Empirical, values, nil)}
	}
	scored := int(total.cases/float64(repeats) + 0.5)
	result := Result{
		Sites: len(t.sites), ScoredYears: scored, Expected: float64(t.aep) * float64(scored),
		RefusedShare: total.refused / (total.refused + total.cases),
		Score:        figure(func(s sums) (float64, float64) { return s.loss, s.cases }),
		Exceedances:  figure(func(s sums) (float64, float64) { return s.exceeded * float64(scored), s.cases }),
	}
	if total.baselineLoss > 0 {
		result.Skill = new(figure(func(s sums) (float64, float64) {
			return s.baselineLoss - s.pairedLoss, s.baselineLoss
		}))
	}
	return result, true
}
