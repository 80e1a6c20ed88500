package atsite

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

var onePercent = Options{AEPs: []gauge.AEP{0.01}}

func model(tb testing.TB, models []Model, law dist.Law, estimator Estimator) Model {
	tb.Helper()
	m, err := find(models, law, estimator)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func annual(tb testing.TB, law dist.Law, estimator Estimator, maxima []float64, options Options) Analysis {
	tb.Helper()
	a, err := model(tb, annualModels, law, estimator).Annual(maxima, options, sim.Stream(1))
	if err != nil {
		tb.Fatal(err)
	}
	return a
}

func draw(d dist.Distribution, n int, rng *rand.Rand) []float64 {
	return mapped(make([]float64, n), func(float64) float64 { return d.Quantile(rng.Float64()) })
}

// evenSample is a synthetic sample without sampling noise.
func evenSample(d dist.Distribution, n int) (values []float64) {
	for rank := n; rank > 0; rank-- {
		values = append(values, d.Quantile(Hazen.AEP(rank, n).NonExceedance()))
	}
	return values
}

func parentOf(tb testing.TB, m Model) dist.Distribution {
	tb.Helper()
	if m.Law == dist.LawWeibull && m.anchored {
		return dist.Weibull{Scale: 1000, Shape: 1.7}
	}
	d, err := m.Law.Fit(dist.GEV{Location: 1000, Scale: 150, Shape: -0.05}.LMoments())
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func TestEveryEstimatorRecoversItsOwnLaw(t *testing.T) {
	for _, m := range annualModels {
		parent := parentOf(t, m)
		fitted, err := FitAnnual(m.Law, m.Estimator, evenSample(parent, 10000))
		if err != nil {
			t.Fatalf("%s: %v", m.Title(), err)
		}
		for _, f := range []float64{0.1, 0.5, 0.99} {
			sharedtest.Close(t, m.Title(), fitted.Quantile(f), parent.Quantile(f), 0.003)
		}
	}
	for _, m := range peakModels {
		parent := dist.Pareto{Scale: 200, Shape: 0.1 * float64(m.parameters-1)}
		fitted, err := FitExceedances(m.Law, m.Estimator, evenSample(parent, 10000))
		if err != nil {
			t.Fatalf("%s: %v", m.Title(), err)
		}
		sharedtest.Close(t, m.Title(), fitted.Scale, parent.Scale, 0.005)
		sharedtest.Near(t, m.Title(), fitted.Shape, parent.Shape, 0.005)
	}
}

// nudged returns a distribution with one parameter changed.
func nudged(d dist.Distribution, parameter int, by float64) dist.Distribution {
	copied := reflect.New(reflect.TypeOf(d)).Elem()
	copied.Set(reflect.ValueOf(d))
	field := copied.Field(parameter)
	field.SetFloat(field.Float() + by*max(math.Abs(field.Float()), 1))
	return copied.Interface().(dist.Distribution)
}

func TestLikelihoodEstimatesAreMaxima(t *testing.T) {
	rng := sim.Stream(2)
	for i, m := range slices.Concat(annualModels, peakModels) {
		if m.Estimator != Likelihood && m.Estimator != GeneralisedLikelihood {
			continue
		}
		isPeaks := i >= len(annualModels)
		values := draw(parentOf(t, m), 60, rng)
		if isPeaks {
			values = draw(dist.Pareto{Scale: 200, Shape: -0.3}, 60, rng)
		}
		working, fitted, err := m.estimate(values)
		if err != nil {
			t.Fatalf("%s: %v", m.Title(), err)
		}
		first, last := 0, m.parameters-1
		switch {
		case m.anchored && m.Law != dist.LawGamma:
			first, last = 1, last+1
		case m.Law == dist.LawPareto:
			first, working = 1, working[1:]
		}
		height := func(d dist.Distribution) float64 {
			if m.Estimator == GeneralisedLikelihood {
				k := d.Parameters()[2].Value
				return logLikelihood(d, working) + 5*math.Log(0.5+k) + 8*math.Log(0.5-k)
			}
			return logLikelihood(d, working)
		}
		for parameter := first; parameter <= last; parameter++ {
			for _, by := range []float64{-1e-4, 1e-4} {
				if other := nudged(fitted, parameter, by); !(height(other) < height(fitted)) {
					t.Errorf("%s: %v is likelier than %v", m.Title(), other, fitted)
				}
			}
		}
	}
}

func TestGEVOnAnOrdinarySample(t *testing.T) {
	values := []float64{410, 520, 560, 640, 700, 790, 880, 1050, 1320, 2100}
	for estimator, want := range map[Estimator][5]float64{
		LMoments:   {626.787, 248.270, -0.34513, 3426.7, -72.8022},
		Likelihood: {645.599, 239.123, -0.37867, 3618.9, -72.6971},
	} {
		a := annual(t, dist.LawGEV, estimator, values, onePercent)
		sharedtest.Near(t, "location", a.Parameters[0].Value, want[0], 5e-4)
		sharedtest.Near(t, "scale", a.Parameters[1].Value, want[1], 5e-4)
		sharedtest.Near(t, "shape", a.Parameters[2].Value, want[2], 5e-6)
		sharedtest.Near(t, "flood", a.Quantiles[0].Value, want[3], 0.05)
		sharedtest.Near(t, "log-likelihood", check(t, a, CheckLogLikelihood).Value, want[4], 5e-5)
		sharedtest.Near(t, "AIC", check(t, a, CheckAkaike).Value, 6-2*want[4], 1e-4)
	}
}

// Stedinger et al. (1993), table 18.1.3.
func TestMomentsOfChicagoRainfall(t *testing.T) {
	a := annual(t, dist.LawPearson3, Moments, []float64{0.92, 0.70, 0.66, 0.65, 0.63, 0.60, 0.57, 0.34}, onePercent)
	for i, want := range []float64{0.6338, 0.160, -0.088} {
		sharedtest.Near(t, a.Parameters[i].Name, a.Parameters[i].Value, want, 5e-4)
	}
}

func TestDryYearsLowerEveryProbability(t *testing.T) {
	flows := evenSample(dist.LogNormal{LogMean: 5, LogSD: 1}, 30)
	for _, law := range []dist.Law{dist.LawGEV, dist.LawLogPearson3} {
		perennial := annual(t, law, LMoments, flows, Options{AEPs: []gauge.AEP{0.5, 0.025}})
		a := annual(t, law, LMoments, append(make([]float64, 45), flows...),
			Options{AEPs: []gauge.AEP{0.9, 0.42, 0.2, 0.01}, Confidence: 0.9, IntervalSimulations: 499})
		if always, mostly := a.Quantiles[0],
			a.Quantiles[1]; always.Upper != 0 || mostly.Value != 0 || mostly.Upper == 0 {
			t.Errorf("%s: common floods are %+v", law, a.Quantiles[:2])
		}
		sharedtest.Close(t, "20% flood", a.Quantiles[2].Value, perennial.Quantiles[0].Value, 1e-12)
		sharedtest.Close(t, "1% flood", a.Quantiles[3].Value, perennial.Quantiles[1].Value, 1e-12)
		if p := a.Parameters[3]; p.Name != "zero_probability" || p.Value != 0.6 ||
			!strings.Contains(a.Findings.Messages(finding.Note)[0], "45 of 75") {
			t.Errorf("%s: %v, %q", law, p, a.Findings)
		}
	}
}

func TestFloodsBelowTheThresholdAreLeftOut(t *testing.T) {
	peaks := Peaks{Values: []float64{110, 120, 130, 140, 150, 190}, Threshold: 100, Years: 5}
	a, err := model(t, peakModels, dist.LawExponential, Likelihood).OverThreshold(peaks,
		Options{AEPs: []gauge.AEP{0.6989, 0.6988, 0.01}}, nil)
	if err != nil || len(a.Quantiles) != 2 || !strings.Contains(a.Findings.Messages(finding.Note)[0], "above 0.699") {
		t.Fatalf("%+v, %v", a, err)
	}
	sharedtest.Near(t, "flood at the chance of any peak", a.Quantiles[0].Value, 100, 0.001)
	// Langbein: the 100-year annual flood recurs every 99.499 years among peaks.
	sharedtest.Near(t, "1% flood", a.Quantiles[1].Value, 100+40*math.Log(1.2*99.499), 0.001)
}

func TestRefusalsGiveTheirReason(t *testing.T) {
	for _, c := range []struct {
		law       dist.Law
		estimator Estimator
		maxima    []float64
		want      string
	}{
		{dist.LawGEV, LMoments, []float64{0, 0, 5, 9},
			"at least 3 floods, and the record has 2 (years of zero flow set aside: 2)"},
		{dist.LawGumbel, Likelihood, []float64{7, 7, 7}, "all values are equal"},
		{dist.LawNormal, Moments, []float64{-1, 5, 9}, "is negative"},
		{dist.LawNormal, Moments, []float64{math.NaN(), 5, 9}, "not a number"},
		{dist.LawGEV, LMoments, []float64{5, 5, 5, 5, 90}, "L-skewness of 1 "},
		{dist.LawGEV, Likelihood, []float64{10, 60, 85, 95, 99, 100}, "upper bound closes"},
		{dist.LawGEV, Likelihood, []float64{10, 10, 10, 11, 50, 9000}, "grows heavier"},
		{dist.LawKappa, LMoments, []float64{10, 48, 49, 50, 51, 52, 53, 100}, "above the generalised logistic line"},
		{dist.LawWeibull, LMoments, []float64{10, 60, 85, 95, 99, 100}, "needs an L-skewness above"},
	} {
		if _, err := model(t, annualModels, c.law, c.estimator).Annual(c.maxima, onePercent, nil); err == nil ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("%s of %v: %v, want %q", c.law, c.maxima, err, c.want)
		}
	}
	for want, peaks := range map[string]Peaks{
		"nothing exceeded the threshold of 20": {nil, 20, 1},
		"14 does not exceed":                   {[]float64{30, 14, 25}, 20, 1},
		"time observed":                        {[]float64{30, 24, 25}, 20, 0},
	} {
		if _, err := model(t, peakModels, dist.LawPareto, LMoments).OverThreshold(peaks,
			onePercent, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: %v, want %q", peaks, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	ordinary := evenSample(dist.GEV{Location: 1000, Scale: 300, Shape: -0.1}, 40)
	options := Options{AEPs: gauge.DefaultAEPs(), Confidence: 0.9, IntervalSimulations: 199, CheckSimulations: 199}
	if a := annual(t, dist.LawGEV, LMoments, ordinary, options); len(a.Findings) > 0 {
		t.Errorf("an ordinary record is warned of: %q", a.Findings)
	}
	for _, c := range []struct {
		law    dist.Law
		maxima []float64
		want   string
	}{
		{dist.LawGEV, ordinary[:9], "short record: 9 floods"},
		{dist.LawGEV, []float64{10, 70, 80, 88, 90, 92, 93, 94, 95, 110}, "inside the data, which reach 110"},
		{dist.LawExponential, ordinary, "lower bound of"},
		{dist.LawGumbel, append(slices.Clone(ordinary), 9000), "too light"},
		{dist.LawNormal, append(slices.Clone(ordinary), 9000), "poor fit"},
		{dist.LawGEV, append(slices.Clone(ordinary), 90000), "very heavy tail"},
		{dist.LawLogNormal, []float64{0.01, 0.02, 0.1, 300, 400, 450, 500, 600, 700, 900},
			"implausible flood: the 100-year"},
		{dist.LawLogPearson3, []float64{10, 12, 15, 30, 60}, "hardly limits"},
		{dist.LawWakeby, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, "this is the generalised Pareto"},
	} {
		a := annual(t, c.law, LMoments, c.maxima, options)
		found := append(a.Findings, Extrapolations(append(a.Landmarks, a.Quantiles...), slices.Max(c.maxima))...)
		if !strings.Contains(fmt.Sprint(found.Of(finding.Caution)), c.want) {
			t.Errorf("%s: %q lacks %q", c.law, found, c.want)
		}
	}
}

// awkwardRecord has ties, zeros and outliers.
func awkwardRecord(t *rapid.T) []float64 {
	value := rapid.OneOf(rapid.SampledFrom([]float64{0, 1, 5, 100, 1e7}), rapid.Custom(func(t *rapid.T) float64 {
		return math.Round(100*math.Pow(10, rapid.Float64Range(-2, 6).Draw(t, "power"))) / 100
	}))
	return rapid.SliceOfN(value, 0, 14).Draw(t, "values")
}

func TestAnyRecordGivesSoundNumbersOrAReason(t *testing.T) {
	options := Options{AEPs: []gauge.AEP{0.99, 0.5, 0.1, 0.01, 0.001,
		1e-6}, Confidence: 0.8, IntervalSimulations: 19, CheckSimulations: 9}
	for i, m := range slices.Concat(annualModels, peakModels) {
		analyse := func(values []float64) (Analysis, error) {
			if i < len(annualModels) {
				return m.Annual(values, options, sim.Stream(3))
			}
			return m.OverThreshold(Peaks{mapped(values, func(x float64) float64 { return x + 11 }), 10, 4},
				options, sim.Stream(3))
		}
		t.Run(m.Title(), rapid.MakeCheck(func(t *rapid.T) {
			values := awkwardRecord(t)
			a, err := analyse(values)
			if err != nil {
				return
			}
			requireSound(t, a)
			slices.Reverse(values)
			if again, _ := analyse(values); !reflect.DeepEqual(a, again) {
				t.Fatal("the order of the values matters")
			}
		}))
	}
}

func requireSound(t rapid.TB, a Analysis) {
	t.Helper()
	if text := fmt.Sprint(a); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
		t.Fatalf("not finite: %s", text)
	}
	var last gauge.Quantile
	for _, q := range a.Quantiles {
		const slack = 1 - 1e-9
		if q.Value < slack*last.Value || q.HasInterval &&
			!(slack*last.Lower <= q.Lower && q.Lower <= q.Value && q.Value <= q.Upper && slack*last.Upper <= q.Upper) {
			t.Fatalf("%+v follows %+v", q, last)
		}
		last = q
	}
}

func TestAChangeOfUnitsOnlyScalesTheAnswer(t *testing.T) {
	const toCubicMetres = 0.028316846592
	cfs := evenSample(dist.GEV{Location: 1000, Scale: 300, Shape: -0.1}, 25)
	options := Options{AEPs: onePercent.AEPs, Confidence: 0.9, IntervalSimulations: 39}
	for _, m := range annualModels {
		us := annual(t, m.Law, m.Estimator, cfs, options).Quantiles[0]
		si := annual(t, m.Law, m.Estimator, mapped(cfs, func(x float64) float64 {
			return x * toCubicMetres
		}), options).Quantiles[0]
		sharedtest.Close(t, m.Title(), si.Value, us.Value*toCubicMetres, 1e-5)
		sharedtest.Close(t, m.Title()+" upper", si.Upper, us.Upper*toCubicMetres, 1e-4)
	}
}
