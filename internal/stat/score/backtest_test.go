package score

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func TestEachYearIsScoredOnceAndNeverFittedInTheSameSplit(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		var years []gauge.WaterYear
		for _, year := range rapid.SliceOfDistinct(rapid.IntRange(1900, 2020), rapid.ID).Draw(t, "years") {
			years = append(years, gauge.WaterYear(year))
		}
		splits := Deal(years, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
		slices.Sort(years)
		site, n := years[len(years)/3:], rapid.IntRange(1, 50).Draw(t, "n")
		times := map[gauge.WaterYear]int{}
		for _, split := range splits {
			fitting, open := split.FittingYears(site, n), slices.DeleteFunc(slices.Clone(site), split.Scores)
			if slices.ContainsFunc(fitting, split.Scores) || len(fitting) != min(n, len(open)) {
				t.Fatalf("fitting years %v of %v", fitting, open)
			}
			for _, year := range split.scored {
				times[year]++
			}
		}
		for _, year := range years {
			if times[year] != 1 {
				t.Fatalf("%d is scored %d times", year, times[year])
			}
		}
	})
}

// floods tallies a synthetic network of correlated unit normal floods.
func floods(rng *rand.Rand, aep gauge.AEP, estimate, baseline float64) Result {
	tally := NewTally(aep)
	for year := range gauge.WaterYear(80) {
		shared := rng.NormFloat64()
		for site := range 10 {
			tally.Add(Case{gauge.SiteID(fmt.Sprint(site)), year,
				(shared + rng.NormFloat64()) / math.Sqrt2, 1, &estimate, &baseline})
		}
	}
	result, _ := tally.Result(1, rng)
	return result
}

func TestIntervalsCoverThoughNeighboursFloodTogether(t *testing.T) {
	const aep, runs = 0.2, 400
	normal, rng := distuv.UnitNormal, rand.New(rand.NewPCG(3, 4))
	truth := normal.Quantile(1 - aep)
	expectedLoss := func(q float64) float64 { return normal.Prob(q) + q*(normal.CDF(q)-(1-aep)) }
	var score, skill, exceedances float64
	covers := func(f Figure, truth float64) float64 {
		if f.Lower <= truth && truth <= f.Upper {
			return 1.0 / runs
		}
		return 0
	}
	for range runs {
		result := floods(rng, aep, truth, truth+0.5)
		score += covers(result.Score, expectedLoss(truth))
		skill += covers(*result.Skill, 1-expectedLoss(truth)/expectedLoss(truth+0.5))
		exceedances += covers(result.Exceedances, aep*800)
	}
	sharedtest.Near(t, "coverage of the score", score, 0.9, 0.045)
	sharedtest.Near(t, "coverage of the skill", skill, 0.9, 0.045)
	sharedtest.Near(t, "coverage of the exceedances", exceedances, 0.9, 0.045)
}

func TestSkillUsesOnlyTheCasesThatBothAnswered(t *testing.T) {
	tally := NewTally(0.1)
	tally.Add(Case{"A", 2000, 100, 10, new(200.0), new(300.0)})
	tally.Add(Case{"B", 2000, 100, 10, new(50.0), nil})
	tally.Add(Case{"C", 2000, 100, 10, nil, new(100.0)})
	result, _ := tally.Result(1, rand.New(rand.NewPCG(1, 1)))
	sharedtest.Close(t, "score", result.Score.Value, (1+4.5)/2, 1e-12)
	sharedtest.Close(t, "skill", result.Skill.Value, 0.5, 1e-12)
	sharedtest.Close(t, "refused", result.RefusedShare, 1.0/3, 1e-12)
	if result.Sites != 2 || result.ScoredYears != 2 || result.Exceedances.Value != 1 {
		t.Errorf("result = %+v", result)
	}
}
