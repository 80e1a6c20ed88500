package mixture

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

var (
	snowmelt = dist.Gumbel{Location: 1000, Scale: 150}
	storms   = dist.Gumbel{Location: 800, Scale: 400}
)

// synthetic draws both seasons of each year; Weighted keeps only the larger.
func synthetic(rng *rand.Rand, combination Combination, years int) Split {
	s := Split{Combination: combination, Years: years, Populations: []Population{{Name: "snowmelt"}, {Name: "storms"}}}
	for range years {
		floods := []float64{snowmelt.Quantile(rng.Float64()), storms.Quantile(rng.Float64())}
		for i, flood := range floods {
			if combination == Product || flood == slices.Max(floods) {
				s.Populations[i].Floods = append(s.Populations[i].Floods, Flood{Value: flood})
			}
		}
	}
	return s
}

func trueFlood(aep gauge.AEP) float64 {
	flood, _ := solve.Root(func(x float64) float64 {
		return snowmelt.CDF(x)*storms.CDF(x) - aep.NonExceedance()
	}, 0, 1e5, 1e-6)
	return flood
}

func TestBothCombinationsRecoverTheTrueCurveAndCoverIt(t *testing.T) {
	const records = 150
	for _, c := range []struct {
		Combination
		dist.Law
	}{{Product, dist.LawGumbel}, {Product, dist.LawGEV}, {Weighted, dist.LawGEV}} {
		rng, aeps := sim.Stream(1), []gauge.AEP{0.5, 0.01}
		var covered, bias [2]float64
		for range records {
			a, err := synthetic(rng, c.Combination, 60).Fit(c.Law, aeps, 0.9, rng)
			if err != nil {
				t.Fatal(err)
			}
			for i, q := range a.Combined {
				truth := trueFlood(q.AEP)
				if bias[i] += math.Log(q.Value/truth) / records; q.Lower <= truth && truth <= q.Upper {
					covered[i]++
				}
			}
		}
		for i, aep := range aeps {
			sharedtest.Near(t, fmt.Sprint(c, aep, " bias"), bias[i], 0, 0.03)
			sharedtest.Near(t, fmt.Sprint(c, aep, " coverage"), covered[i]/records, 0.9, 0.07)
		}
	}
}

// The larger of two Gumbel variables of one scale is Gumbel, ln 2 scales higher.
func TestTheProductOfTwoLikeGumbels(t *testing.T) {
	m := model{Product, 10, []component{{snowmelt, 10}, {snowmelt, 10}}}
	sharedtest.Close(t, "flood", m.flood(0.01), snowmelt.Quantile(0.99)+150*math.Ln2, 1e-8)
}

func TestSeasonsThatRiseTogetherAreWarnedOf(t *testing.T) {
	s := synthetic(sim.Stream(1), Product, 40)
	if warnings := s.dependence(); warnings != nil {
		t.Errorf("independent seasons: %q", warnings)
	}
	s.Populations[1].Floods = s.Populations[0].Floods
	if warnings := s.dependence(); len(warnings) != 1 {
		t.Errorf("equal seasons: %q", warnings)
	}
}

func TestLabels(t *testing.T) {
	peak := func(year int, month time.Month, codes gauge.PeakCodes) ams.Maximum {
		return ams.Maximum{Year: gauge.WaterYear(year), Peak: gauge.Peak{
			Date: gauge.PartialDate{Year: year, Month: month}, Value: 1, Codes: codes,
		}}
	}
	s := Rules{{Name: "hurricane", Years: []gauge.WaterYear{2001}, Codes: []gauge.PeakCode{"9"}},
		{Name: "spring", Months: []time.Month{3}}}.
		ByLabel(ams.Series{peak(2001, 3, ""), peak(2002, 0, "2,9"),
			peak(2003, 3, ""), peak(2004, 0, ""), peak(2005, 7, "")})
	got := fmt.Sprint(s.Years, s.Populations, s.Findings)
	if want := "4 [{hurricane [{2001 2001-03 1} {2002 2002 1}]} {spring [{2003 2003-03 1}]} {other " +
		"[{2005 2005-07 1}]}] [left out, as the month of the peak is unknown: 2004]"; got != want {
		t.Errorf("got %s", got)
	}
	if _, err := s.Fit(dist.LawGEV, gauge.DefaultAEPs(), 0.9, sim.Stream(1)); err == nil ||
		!strings.Contains(err.Error(), `"hurricane" has 2 floods`) {
		t.Errorf("got %v", err)
	}
}

func TestSeasons(t *testing.T) {
	var days []gauge.DailyValue
	for day := gauge.October.Start(2001); day < gauge.October.Start(2003); day++ {
		if date := day.Date(); date.Year != 2002 || date.Month != time.March || date.Day > 20 {
			days = append(days, gauge.DailyValue{Day: day, Value: float64(date.Month)})
		}
	}
	s := Rules{{Name: "spring", Months: []time.Month{3, 4}}}.BySeason(
		nday.Split(days, ams.DefaultOptions()), gauge.October, 0.9)
	got := fmt.Sprint(s.Years, s.Populations, s.Findings)
	if want := "1 [{spring [{2001 2001-04-01 4}]} {other [{2001 2000-12-01 12}]}] [left out, " +
		"as a season is incomplete: 2002]"; got != want {
		t.Errorf("got %s", got)
	}
}
