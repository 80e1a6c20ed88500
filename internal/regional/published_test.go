package regional

// Figures printed in Hosking and Wallis (1997), Regional Frequency Analysis.

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

type printedRegion []struct {
	n                      int
	t, t3, t4, discordancy float64
}

var (
	// Table 3.2: floods of small basins in the south-eastern United States.
	smallBasins = printedRegion{
		{60, 0.3287, 0.2353, 0.1699, 0.62}, {48, 0.5003, 0.5995, 0.4781, 2.22},
		{42, 0.3541, 0.3787, 0.3702, 0.80}, {40, 0.3094, 0.3937, 0.4542, 2.69},
		{38, 0.2400, 0.3447, 0.2349, 3.88}, {66, 0.3979, 0.4127, 0.3110, 0.11},
		{44, 0.4396, 0.3595, 0.2111, 0.91}, {48, 0.3716, 0.2893, 0.1900, 0.40},
		{52, 0.3317, 0.2596, 0.1135, 0.90}, {48, 0.3623, 0.3755, 0.2883, 0.05},
		{42, 0.4234, 0.4064, 0.2979, 0.29}, {60, 0.4313, 0.4883, 0.2993, 1.16},
		{42, 0.4400, 0.4039, 0.2140, 0.90}, {59, 0.3803, 0.4176, 0.2684, 0.53},
		{58, 0.3250, 0.2832, 0.2136, 0.21}, {63, 0.2768, 0.1733, 0.1626, 1.43},
		{53, 0.3310, 0.2449, 0.1572, 0.50}, {48, 0.3999, 0.3889, 0.3300, 0.41},
	}
	// Table 3.3: floods of large basins there.
	largeBasins = printedRegion{
		{70, 0.3036, 0.2103, 0.1797, 0.90}, {87, 0.2617, 0.2556, 0.1771, 0.33},
		{56, 0.3465, 0.2818, 0.2191, 1.01}, {51, 0.2710, 0.2767, 0.1465, 1.54},
		{58, 0.3579, 0.2635, 0.1666, 1.60}, {47, 0.2435, 0.1733, 0.1618, 1.62},
		{50, 0.2248, 0.2754, 0.2576, 1.37}, {84, 0.3100, 0.2248, 0.1708, 0.52},
		{48, 0.2923, 0.3059, 0.2057, 0.53}, {61, 0.3017, 0.4317, 0.4164, 3.38},
		{65, 0.2491, 0.2490, 0.1926, 0.40}, {96, 0.2624, 0.2059, 0.1357, 0.55},
		{50, 0.2570, 0.2553, 0.2409, 0.66}, {84, 0.2803, 0.2655, 0.1472, 0.96},
		{57, 0.3173, 0.2799, 0.2506, 0.65}, {50, 0.2879, 0.3476, 0.2700, 0.74},
		{64, 0.3149, 0.2936, 0.2231, 0.23},
	}
	// Table 3.4: annual precipitation in the North Cascades.
	northCascades = printedRegion{
		{98, 0.1209, 0.0488, 0.1433, 0.60}, {59, 0.0915, 0.0105, 0.1569, 1.02},
		{90, 0.1124, 0.0614, 0.1541, 0.38}, {61, 0.1032, 0.0417, 0.1429, 0.23},
		{65, 0.0967, -0.0134, 0.1568, 0.93}, {86, 0.1328, -0.0176, 0.1206, 2.63},
		{78, 0.1008, 0.0943, 0.1967, 2.12}, {72, 0.1143, 0.0555, 0.1210, 0.45},
		{67, 0.1107, 0.0478, 0.1371, 0.11}, {99, 0.1179, 0.0492, 0.0900, 1.61},
		{49, 0.1308, 0.0940, 0.1273, 2.08}, {61, 0.1119, -0.0429, 0.0927, 1.52},
		{69, 0.1018, 0.0435, 0.1446, 0.31}, {73, 0.1025, 0.0182, 0.1047, 1.30},
		{70, 0.1054, -0.0224, 0.1664, 1.58}, {66, 0.1174, 0.0124, 0.1317, 0.29},
		{59, 0.1115, -0.0346, 0.1032, 1.04}, {74, 0.1003, 0.0446, 0.1450, 0.43},
		{82, 0.1046, 0.0128, 0.1583, 0.38},
	}
)

func (p printedRegion) region() (r Region) {
	for _, site := range p {
		r = append(r, Site{N: site.n, Moments: lmoment.Moments{L1: 1, L2: site.t, T3: site.t3, T4: site.t4}})
	}
	return r
}

func TestPublishedDiscordancy(t *testing.T) {
	for table, printed := range map[string]printedRegion{"3.2": smallBasins, "3.3": largeBasins, "3.4": northCascades} {
		discordancy, err := printed.region().Discordancy()
		if err != nil {
			t.Fatal(err)
		}
		for i, site := range printed {
			sharedtest.Near(t, fmt.Sprint("table ", table, ", row ", i+1), discordancy[i], site.discordancy, 0.005)
		}
	}
}

// H is that of sections 4.5 and 6.5, and Z that of section 5.4.
func TestPublishedHeterogeneityAndFit(t *testing.T) {
	tests, err := northCascades.region().Test(sim.Stream(1), Effort{Runs: 10000})
	if err != nil {
		t.Fatal(err)
	}
	// The book standardises by the mean and deviation of 500 simulations. This allows three standard errors of that.
	near := func(what string, got, want float64) {
		sharedtest.Near(t, what, got, want, 3*math.Sqrt((1+want*want/2)/500))
	}
	near("H1", tests.H1, 0.62)
	near("H2", tests.H2, -1.49)
	near("H3", tests.H3, -2.37)
	z := map[dist.Law]float64{}
	for _, candidate := range tests.Candidates {
		z[candidate.Law] = candidate.Z
	}
	near("Z of the generalised logistic", z[dist.LawLogistic], 3.46)
	near("Z of the GEV", z[dist.LawGEV], -2.94)
	near("Z of the lognormal", z[dist.LawGenNormal], -1.51)
	near("Z of the Pearson type III", z[dist.LawPearson3], -1.60)
}

// Equations 4.9, 4.10, 6.9 and 6.10. The last prints a skew of 0.1626, which an L-skewness of 0.0279 cannot give.
func TestPublishedRegionalLaws(t *testing.T) {
	average := northCascades.region().Average()
	sharedtest.Near(t, "t", average.T(), 0.1103, 5e-5)
	sharedtest.Near(t, "t3", average.T3, 0.0279, 5e-5)
	sharedtest.Near(t, "t4", average.T4, 0.1366, 5e-5)
	for law, printed := range map[dist.Law][]float64{
		dist.LawKappa:     {0.9542, 0.1533, 0.1236, -0.2955},
		dist.LawGenNormal: {0.9944, 0.1952, -0.0571},
		dist.LawPearson3:  {1, 0.1957},
	} {
		ratios := lmoment.Moments{L1: 1, L2: 0.1103, T3: 0.0279} // chapter 6 starts from the rounded ones
		if law == dist.LawKappa {
			ratios = average
		}
		fitted, err := law.Fit(ratios)
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range printed {
			got := fitted.Parameters()[i]
			sharedtest.Near(t, fmt.Sprint(law, " ", got.Name), got.Value, want, 5e-5)
		}
	}
}

// Table 6.2, for the simulated region of section 6.5.
func TestPublishedGrowthCurveAndItsError(t *testing.T) {
	r := northCascades.region()
	a := analysis(dist.LawGenNormal, 0)
	a.AEPs = []gauge.AEP{0.99, 0.9, 0.5, 0.1, 0.01, 0.001}
	model := Model{Sites: r, Correlation: 0.64, Assign: func(_ *rand.Rand, parents []uint8) {
		for i := range parents {
			parents[i] = uint8(i)
		}
	}}
	for i := range r {
		parent, err := dist.FitGenNormal(lmoment.Moments{L1: 1, L2: 0.0978 + 0.025*float64(i)/18, T3: 0.0279})
		if err != nil {
			t.Fatal(err)
		}
		model.Parents = append(model.Parents, parent)
	}
	const runs = 4000
	curve := indexFlood(t, a, r).Growth
	simulation := model.Simulate(sim.Stream(1), Effort{Runs: runs}, a.Estimator, IndexFlood(r.lengthWeights()), 0.9)
	// The book averages the sites' RMSEs, where Growth pools their errors.
	rmse := make([]float64, len(a.AEPs))
	for site := range r {
		for i, accuracy := range simulation.measure(0, []int{site}, false) {
			rmse[i] += accuracy.RMSE / float64(len(r))
		}
	}
	for i, printed := range []struct{ factor, rmse float64 }{
		{0.569, 0.073}, {0.753, 0.028}, {0.994, 0.005}, {1.254, 0.017}, {1.480, 0.033}, {1.654, 0.047},
	} {
		sharedtest.Near(t, fmt.Sprint("growth factor at ", a.AEPs[i]), curve[i].Value, printed.factor, 5e-4)
		sharedtest.Near(t, fmt.Sprint("RMSE at ", a.AEPs[i]), rmse[i], printed.rmse,
			5e-4+3*printed.rmse/math.Sqrt(2*runs))
	}
}
