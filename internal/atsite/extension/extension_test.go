package extension

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func anyYear(gauge.WaterYear) bool { return true }

func from(site gauge.SiteID, first gauge.WaterYear, flows ...float64) Record {
	r := Record{Site: site}
	for i, flow := range flows {
		r.Floods = append(r.Floods, Flood{first + gauge.WaterYear(i), flow})
	}
	return r
}

// USGS annual peaks in cfs, the example of Bulletin 17C's appendix 8.
var (
	suwanee = from("Suwanee Creek", 1985, 1440, 386, 2150, 948, 1220, 3760, 1320,
		696, 2540, 1190, 2650, 4350, 2360, 2900, 816, 862, 2090, 1260, 2940, 3270)
	etowah = from("Etowah River", 1892,
		36700, 9380, 4360, 12400, 5300, 10100, 10900, 20800, 12300,
		19600, 20800, 20400, 9620, 8870, 12900, 6950, 10600, 14900, 6880,
		11100, 18400, 8350, 7440, 9300, 36100, 14300, 6320, 29500,
		36100, 21500, 10200, 11700, 4960, 8740, 6530, 9460, 10700, 13600,
		15300, 5200, 10400, 28200, 9600, 6530, 22700, 15300, 19700,
		6360, 8900, 8820, 13300, 10100, 10600, 5180, 32300, 14500, 8500,
		17200, 8500, 7790, 19500, 8140, 15500, 12600, 7300, 15500,
		5440, 7230, 6320, 19300, 20900, 22600, 25000, 8740, 19000, 15900,
		11000, 11900, 6590, 5790, 14200, 11200, 12300, 11900, 19000,
		18500, 17200, 21600, 14900, 5500, 24100, 8970, 12800, 5030, 3090,
		12200, 9340, 9080, 27100, 5940, 7660, 10900, 9420, 10500,
		19500, 11300, 15000, 5530, 8900, 9270, 7100, 13600, 15300)
)

func mustFill(t *testing.T, short, donor Record, technique Technique) (Pair, []Flood) {
	t.Helper()
	p, err := NewPair(short, donor, anyYear)
	if err != nil {
		t.Fatal(err)
	}
	filled, err := p.Fill(technique)
	if err != nil {
		t.Fatal(err)
	}
	return p, filled
}

func TestMOVE3GivesTheExampleOfBulletin17C(t *testing.T) {
	p, filled := mustFill(t, suwanee, etowah, Bulletin17C)
	if len(filled) != 13 || filled[0].Year != 1972 {
		t.Fatalf("filled %v", filled)
	}
	for year, want := range map[int]float64{1972: 2830, 1973: 2010, 1974: 2300, 1975: 2200, 1976: 4310,
		1978: 3730, 1979: 5180, 1980: 3040, 1982: 6070, 1983: 1460, 1984: 2440} {
		sharedtest.Near(t, "filled peak", filled[year-1972].Value, want, 5) // printed to three figures
	}
	var logs []float64
	for _, flood := range append(filled, suwanee.Floods...) {
		logs = append(logs, math.Log10(flood.Value))
	}
	sharedtest.Close(t, "joined mean", momentsOf(logs).Mean, p.Augmented().Mean, 1e-12)
	sharedtest.Close(t, "joined variance", momentsOf(logs).Variance, p.Augmented().Variance, 1e-12)
}

func TestEveryTechniqueRecoversAnExactPowerLaw(t *testing.T) {
	short := Record{}
	for _, flood := range etowah.Floods[100:] {
		short.Floods = append(short.Floods, Flood{flood.Year, 3 * math.Pow(flood.Value, 0.8)})
	}
	for _, technique := range Techniques() {
		p, filled := mustFill(t, short, etowah, technique)
		sharedtest.Near(t, "gain", p.Gain().Variance, 100, 1e-6)
		for i, flood := range etowah.Floods[:100] {
			sharedtest.Close(t, string(technique), filled[i].Value, 3*math.Pow(flood.Value, 0.8), 1e-6)
		}
	}
}

// correlated draws standard normal logarithms; the short record has the last years.
func correlated(rng *rand.Rand, shared, extra int, rho float64) (short, donor Record) {
	for year := range gauge.WaterYear(shared + extra) {
		x := rng.NormFloat64()
		donor.Floods = append(donor.Floods, Flood{year, math.Pow(10, x)})
		if int(year) >= extra {
			short.Floods = append(short.Floods, Flood{year, math.Pow(10, rho*x+math.Sqrt(1-rho*rho)*rng.NormFloat64())})
		}
	}
	return short, donor
}

func TestAugmentedMomentsAreUnbiasedAndWorthTheirGain(t *testing.T) {
	const shared, extra, rho = 15, 45, 0.9
	rng := sim.Stream(1)
	var means, variances []float64
	for range 20000 {
		short, donor := correlated(rng, shared, extra, rho)
		p, err := NewPair(short, donor, anyYear)
		if err != nil {
			t.Fatal(err)
		}
		means, variances = append(means, p.Augmented().Mean), append(variances, p.Augmented().Variance)
	}
	gain := Pair{Shared: shared, Correlation: rho, extra: make([]Flood, extra)}.Gain()
	sharedtest.Near(t, "mean", stat.Mean(means, nil), 0, 0.005)
	sharedtest.Near(t, "variance", stat.Mean(variances, nil), 1, 0.008)
	sharedtest.Close(t, "equivalent years of the mean", 1/stat.Variance(means, nil), shared+gain.Mean, 0.04)
	sharedtest.Close(t, "equivalent years of the variance",
		2/stat.Variance(variances, nil)+1, shared+gain.Variance, 0.04)
}

func TestTheDonorWithTheGreatestGainComesFirst(t *testing.T) {
	recent := Record{"recent", etowah.Floods[80:]}
	unrelated, _ := correlated(sim.Stream(1), 2005, 0, 0)
	unrelated.Site = "unrelated"
	pairs, err := DefaultCriteria().Propose(suwanee, []Record{unrelated, recent, etowah}, anyYear)
	if err != nil || len(pairs) != 2 || pairs[0].Donor != etowah.Site {
		t.Errorf("got %+v, %v", pairs, err)
	}
	for want, donor := range map[string]Record{
		"0.8 is needed":    unrelated,
		"share only 3":     {"old", etowah.Floods[:96]},
		"10 are needed":    {"old", etowah.Floods[:100]},
		"no year that":     suwanee,
		"has no logarithm": from("dry", 1984, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10),
	} {
		if _, err := DefaultCriteria().Propose(suwanee, []Record{donor}, anyYear); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnlyOpenYearsAreFilled(t *testing.T) {
	p, err := NewPair(suwanee, etowah, func(year gauge.WaterYear) bool { return year >= 1980 })
	if err != nil || p.Extra() != 5 || p.Shared != 20 {
		t.Errorf("got %+v, %v", p, err)
	}
}
