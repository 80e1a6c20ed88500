package censored

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// observed reads a negative number as "less than".
func observed(values ...float64) (sample []Observation) {
	for _, value := range values {
		sample = append(sample, Observation{max(value, 0), math.Abs(value)})
	}
	return sample
}

func statistic(t *testing.T, s Summary, name string) Statistic {
	t.Helper()
	i := slices.IndexFunc(s.Statistics, func(s Statistic) bool { return s.Name == name })
	if i < 0 {
		t.Fatalf("no %s by %s", name, s.Estimator)
	}
	return s.Statistics[i]
}

// Arsenic in Manoa Stream, Oahu, in µg/l, under three limits: the example of
// Helsel (2005, Nondetects and Data Analysis).
func TestHelselsArsenicExample(t *testing.T) {
	a, err := Analyse(observed(-1, -1, 1.7, -1, -1, -2, 3.2, -2, -2,
		2.8, -2, -2, -2, -2, -2, 0.7, 0.9, 0.5, 0.5, -0.9, 0.5, 0.7, 0.6, 1.5),
		Request{Confidence: 0.9, Standard: 2, EventsPerYear: 40})
	if err != nil || a.Censored != 13 {
		t.Fatal(a, err)
	}
	for i, figures := range []map[string]float64{{"mean": 0.972, "sd": 0.718},
		{"mean": 0.945, "sd": 0.656, "p50": 0.777}} {
		for name, want := range figures {
			sharedtest.Near(t, name, statistic(t, a.Summaries[i], name).Value, want, 0.0005)
		}
	}
	sharedtest.Close(t, "return period", statistic(t, a.Summaries[1], "return_period").Value,
		1/(40*statistic(t, a.Summaries[1], "exceedance").Value), 1e-12)
}

// With nothing censored, the profile interval of the mean logarithm is known:
// s sqrt(exp(z²/n) - 1) on either side.
func TestIntervalOfACompleteSample(t *testing.T) {
	a, err := Analyse(observed(math.Exp(-2), math.Exp(-1), 1, math.E, math.Exp(2)), Request{Confidence: 0.9})
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Close(t, "upper", *statistic(t, a.Summaries[1], "ln_mean").Upper,
		math.Sqrt(2*math.Expm1(1.644854*1.644854/5)), 1e-3)
}

func TestBothEstimatorsRecoverAHalfCensoredLaw(t *testing.T) {
	const samples = 200
	rng, truth := sim.Stream(1), dist.LogNormal{LogMean: 1, LogSD: 0.8}
	var covered float64
	var means [2]float64
	for range samples {
		values := make([]float64, 60)
		for i := range values {
			values[i] = truth.Quantile(rng.Float64())
			if limit := float64(2 + i%3); values[i] < limit {
				values[i] = -limit
			}
		}
		a, err := Analyse(observed(values...), Request{Confidence: 0.9})
		if err != nil {
			t.Fatal(err)
		}
		for i, s := range a.Summaries {
			means[i] += statistic(t, s, "mean").Value / samples
		}
		if s := statistic(t, a.Summaries[1], "p90"); *s.Lower <= truth.Quantile(0.9) &&
			truth.Quantile(0.9) <= *s.Upper {
			covered++
		}
	}
	for _, mean := range means {
		sharedtest.Close(t, "mean", mean, math.Exp(1+0.32), 0.03)
	}
	sharedtest.Near(t, "coverage", covered/samples, 0.9, 0.06)
}

func TestAnySampleGivesNumbersOrAReason(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		a, _ := Analyse(observed(rapid.SliceOfN(rapid.Float64Range(-100, 100), 0, 12).Draw(t, "values")...),
			Request{0.9, 5, 10})
		for _, summary := range a.Summaries {
			for _, s := range summary.Statistics {
				if math.IsNaN(s.Value-s.Value) || s.Lower != nil && !(*s.Lower <= s.Value && s.Value <= *s.Upper) {
					t.Fatalf("%+v", s)
				}
			}
		}
	})
	if _, err := Analyse(observed(-1, -1, 2, 2, 3), Request{}); err == nil ||
		!strings.Contains(err.Error(), "3 different values") {
		t.Errorf("got %v", err)
	}
}

var river = dist.GEV{Location: 1000, Scale: 400, Shape: -0.1}

// history draws 30 gauged years, then historical ones seen only over a threshold.
func history(seed uint64, historical int) (years []Observation) {
	rng, threshold := sim.Stream(seed), river.Quantile(0.97)
	for i := range 30 + historical {
		flood := river.Quantile(rng.Float64())
		if i >= 30 && flood < threshold {
			flood = -threshold
		}
		years = append(years, observed(flood)...)
	}
	return years
}

func TestWithoutHistoryTheGEVIsTheOrdinaryLikelihoodFit(t *testing.T) {
	years := history(1, 0)
	got, err := FitGEV(years, 0)
	if err != nil {
		t.Fatal(err)
	}
	want, err := atsite.FitAnnual(dist.LawGEV, atsite.Likelihood, measured(years))
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Close(t, "100-year flood", got.Law.Quantile(0.99), want.Quantile(0.99), 1e-4)
}

func TestTheRaysFindTheProfileLikelihoodLimits(t *testing.T) {
	years := history(2, 150)
	fit, err := FitGEV(years, 0.9)
	if err != nil {
		t.Fatal(err)
	}
	profile := func(flood float64) float64 {
		l := likelihood[dist.GEV]{tallyObservations(years), 2, func(p []float64) dist.GEV {
			d := dist.GEV{Scale: 600 * math.Exp(p[0]), Shape: p[1]}
			d.Location = flood - d.Quantile(0.99)
			return d
		}}
		best, _ := l.maximise(0)
		return best.LogLikelihood - fit.LogLikelihood + 1.644854*1.644854/2
	}
	lower, upper, _ := fit.Interval(func(d dist.GEV) float64 { return d.Quantile(0.99) })
	for _, got := range []float64{lower, upper} {
		want, ok := solve.Root(profile, 0.95*got, 1.05*got, 0.1)
		if !ok {
			t.Fatalf("no limit near %g", got)
		}
		sharedtest.Close(t, "limit", got, want, 0.005)
	}
}

func TestHistoryHalvesTheErrorAndIntervalsCover(t *testing.T) {
	const rivers = 120
	truth := river.Quantile(0.99)
	var covered, with, without float64
	for seed := range uint64(rivers) {
		years := history(seed, 150)
		fit, err := FitGEV(years, 0.9)
		if err != nil {
			t.Fatal(err)
		}
		if lower, upper, ok := fit.Interval(func(d dist.GEV) float64 {
			return d.Quantile(0.99)
		}); ok && lower <= truth && truth <= upper {
			covered++
		}
		gauged, err := FitGEV(years[:30], 0)
		if err != nil {
			t.Fatal(err)
		}
		with += math.Pow(math.Log(fit.Law.Quantile(0.99)/truth), 2) / rivers
		without += math.Pow(math.Log(gauged.Law.Quantile(0.99)/truth), 2) / rivers
	}
	if math.Sqrt(with) > 0.55*math.Sqrt(without) {
		t.Errorf("error %.3f with history, %.3f without", math.Sqrt(with), math.Sqrt(without))
	}
	sharedtest.Near(t, "coverage", covered/rivers, 0.9, 0.07)
}
