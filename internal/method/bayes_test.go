package method_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func fitFlows(
	tb testing.TB, name method.Name, first gauge.WaterYear, flows []float64, s method.Statements, aeps ...gauge.AEP,
) method.Fit {
	tb.Helper()
	sample := &method.Sample{Unit: gauge.CubicMetresPerSecond, Stated: method.Stated{Statements: s}}
	for i, flow := range flows {
		sample.Maxima = append(sample.Maxima,
			ams.Maximum{Peak: gauge.Peak{Value: flow}, Year: first + gauge.WaterYear(i)})
	}
	m, _ := method.Find(name)
	outcome := method.FitAlone(m.(method.AtSite), sample, method.Options{AEPs: aeps, Reported: aeps, Confidence: 0.9})
	if outcome.Refusal != nil {
		tb.Fatal(name, outcome.Refusal)
	}
	return outcome.Fit
}

func bayesianPeaks(tb testing.TB, file string) (flows []float64) {
	for _, row := range sharedtest.Table(tb, "reference/bayesian", file) {
		flows = append(flows, row.Float("peak_m3s"))
	}
	return flows
}

// worst keeps the largest differences from a reference, in floods and in limits.
type worst struct{ floods, limits float64 }

func (w *worst) see(q gauge.Quantile, got, want, lower, upper float64) {
	w.floods = max(w.floods, math.Abs(got/want-1))
	w.limits = max(w.limits, math.Abs(q.Lower/lower-1), math.Abs(q.Upper/upper-1))
}

func (w worst) expect(t *testing.T, what string, floods, limits float64) {
	t.Helper()
	t.Logf("%s: floods %.1f%%, limits %.1f%%", what, 100*w.floods, 100*w.limits)
	if !(w.floods <= floods && w.limits <= limits) {
		t.Errorf("%s is beyond the tolerances of %g and %g", what, floods, limits)
	}
}

func TestBayesianFitsAgreeWithBestFit(t *testing.T) {
	flows := bayesianPeaks(t, "kamp_zwettl_peaks.csv")
	for _, want := range sharedtest.Table(t, "reference/bayesian/kamp_zwettl_expected.csv") {
		if want.Text("source") != "rmc_bestfit" {
			continue
		}
		s := method.Statements{Priors: bayes.Priors{FlatIn: bayes.FlatInScale}}
		history := sharedtest.Table(t, "reference/bayesian/kamp_zwettl_historical.csv")
		for _, row := range history[:4*want.Int("historical")] {
			from, upper := gauge.WaterYear(row.Int("first_year")), row.Float("upper_m3s")
			if row.Text("kind") == "flood" {
				s.Floods = append(s.Floods,
					bulletin17.Flood{Year: from, Lower: row.Float("lower_m3s"), Upper: &upper, Historic: true})
			} else {
				s.Thresholds = []bulletin17.Threshold{{From: from, To: gauge.WaterYear(row.Int("last_year")),
					Lower: upper}}
			}
		}
		if want.Int("q500_prior") == 1 {
			s.Priors.Quantiles = []bayes.QuantilePrior{{AEP: 0.002, Normal: bayes.Normal{Mean: 480, SD: 80}}}
		}
		fit := fitFlows(t, "ams-gev-bayes", 1951, flows[:want.Int("last_year")-1950], s, 0.01, 0.001)
		var w worst
		for i, q := range []string{"q100", "q1000"} {
			w.see(fit.Quantiles[i], *fit.Posterior.Floods[i].Mode,
				want.Float(q+"_mode"), want.Float(q+"_p05"), want.Float(q+"_p95"))
		}
		w.expect(t, "run "+want.Text("run"), 0.01, 0.03)
	}
}

func TestBayesianFitsAgreeWithAustralianRainfallAndRunoff(t *testing.T) {
	rows := sharedtest.Table(t, "reference/bayesian/arr_examples_expected.csv")
	for example := range slices.Chunk(rows, 4) {
		var s method.Statements
		name, file := method.Name("ams-lp3-bayes"), "hunter_singleton_peaks.csv"
		switch example[0].Text("example") {
		case "4":
			s.Thresholds = []bulletin17.Threshold{{From: 1820, To: 1937, Lower: 12525, Exceeded: 1}}
		case "5":
			s.RegionalSkew, s.RegionalSkewMSE = new(0.0), new(0.09)
		case "6b":
			s.LowOutlierThreshold = 54.396
		}
		if example[0].Text("river") == "wimmera" {
			name, file = "ams-gev-bayes", "wimmera_glynwylln_peaks.csv"
		}
		fit, w := fitFlows(t, name, 1938, bayesianPeaks(t, file), s, 0.002, 0.01, 0.02, 0.1), worst{}
		for i, want := range example {
			if want.Text("example") == "5" && i == 0 { // FLIKE's upper limit here is not the integral's
				integral{bayesianPeaks(t, file), 0, 0.3, true}.expect(t, fit, i)
				continue
			}
			w.see(fit.Quantiles[i], fit.Posterior.Floods[i].AtMeanParameters,
				want.Float("q_at_posterior_mean_parameters"), want.Float("p05"), want.Float("p95"))
		}
		w.expect(t, "example "+example[0].Text("example"), 0.03, 0.05)
	}
}

func TestBayesianFitsAgreeWithFLIKE(t *testing.T) {
	flows, below, cases := map[string][]float64{}, map[string]float64{}, []string{}
	for _, row := range sharedtest.Table(t, "reference/bayesian/flike_data.csv") {
		name, flow := row.Text("case"), row.Float("flow_m3s")
		if row.Text("kind") == "below" {
			below[name], flow = flow, flow/2
		}
		flows[name] = append(flows[name], slices.Repeat([]float64{flow}, row.Int("count"))...)
		cases = append(cases, name)
	}
	laws := map[string]string{"GEV": "gev", "Gumbel": "gum", "LogNormal": "ln2", "LogPearson3": "lp3"}
	quantiles := sharedtest.Table(t, "reference/bayesian/flike_quantiles.csv")
	for _, name := range slices.Compact(cases) {
		t.Run(name, func(t *testing.T) {
			var s method.Statements
			s.LowOutlierThreshold = below[name]
			law := laws[strings.Split(name, "_")[1]]
			fit, w := fitFlows(t, method.Name("ams-"+law+"-bayes"), 1900, flows[name], s, 0.1, 0.01), worst{}
			for _, want := range quantiles {
				if i := slices.Index([]float64{10, 100}, want.Float("return_period")); i >= 0 &&
					want.Text("case") == name {
					w.see(fit.Quantiles[i], fit.Posterior.Floods[i].AtMeanParameters,
						want.Float("q_at_posterior_mean_parameters"), want.Float("p05"), want.Float("p95"))
				}
			}
			if !slices.Contains(flikeDiffers, strings.Replace(name, "_bayesian-noprior", "", 1)) {
				w.expect(t, name, 0.03, 0.05)
				return
			}
			t.Logf("%s: floods %.1f%%, limits %.1f%%", name, 100*w.floods, 100*w.limits)
			integral{flows[name], below[name], math.Inf(1), law == "lp3"}.expect(t, fit, 1)
		})
	}
}

// flikeDiffers lists the runs in which FLIKE's figures are not those of its stated model's posterior. They are held to
// the integral instead.
var flikeDiffers = []string{
	"203010_LogPearson3_nocensoring", "203014_LogPearson3_nocensoring", "arr84_LogPearson3_censoring",
	"arr88_LogPearson3_censoring", "arr88_LogPearson3_nocensoring", "arr93_GEV_nocensoring",
}

// integral is a posterior as summed over a grid, with no sampler and no shared likelihood.
type integral struct {
	flows []float64
	below float64
	// skewSD is that of a prior about zero, or infinite.
	skewSD     float64
	logPearson bool
}

func (in integral) law(location, logScale, shape float64) dist.Distribution {
	if in.logPearson {
		return dist.LogPearson3{LogMean: location, LogSD: math.Exp(logScale), LogSkew: shape}
	}
	return dist.GEV{Location: location, Scale: math.Exp(logScale), Shape: shape}
}

func (in integral) expect(t *testing.T, fit method.Fit, quantile int) {
	t.Helper()
	const nodes = 48
	// The grid is laid along the posterior's ridge, which an upright one would step over.
	var (
		points     [3][]float64
		centre     = mat.NewVecDense(3, nil)
		draws      = mat.NewDense(len(fit.Posterior.Draws), 3, nil)
		covariance mat.SymDense
		factor     mat.Cholesky
		axes       mat.TriDense
	)
	for i, draw := range fit.Posterior.Draws {
		draws.SetRow(i, []float64{draw[0], math.Log(draw[1]), draw[2]})
		centre.AddScaledVec(centre, 1/float64(len(fit.Posterior.Draws)), draws.RowView(i))
	}
	stat.CovarianceMatrix(&covariance, draws, nil)
	factor.Factorize(&covariance)
	factor.LTo(&axes)
	steps := floats.Span(make([]float64, nodes), -9, 9)
	exact := slices.DeleteFunc(slices.Clone(in.flows), func(flow float64) bool { return flow < in.below })
	q := fit.Quantiles[quantile]
	var floods, weights []float64
	for i := range nodes * nodes * nodes {
		var node mat.VecDense
		node.MulVec(&axes, mat.NewVecDense(3, []float64{steps[i%nodes], steps[i/nodes%nodes], steps[i/nodes/nodes]}))
		node.AddVec(&node, centre)
		x := node.RawVector().Data
		if !in.logPearson && x[2] > 1 { // the edge of the flat prior
			continue
		}
		d, sum := in.law(x[0], x[1], x[2]), -x[2]*x[2]/(2*in.skewSD*in.skewSD)
		for j := 0; j < len(exact) && !math.IsInf(sum, -1); j++ {
			sum += d.LogDensity(exact[j])
		}
		if in.below > 0 && !math.IsInf(sum, -1) {
			sum += float64(len(in.flows)-len(exact)) * math.Log(d.CDF(in.below))
		}
		if !math.IsInf(sum, -1) {
			floods, weights = append(floods, d.Quantile(q.AEP.NonExceedance())), append(weights, sum)
			points = [3][]float64{append(points[0], x[0]), append(points[1], x[1]), append(points[2], x[2])}
		}
	}
	top := floats.Max(weights)
	for i, w := range weights {
		weights[i] = math.Exp(w - top)
	}
	atMean := in.law(stat.Mean(points[0], weights), stat.Mean(points[1], weights), stat.Mean(points[2], weights))
	stat.SortWeighted(floods, weights)
	var w worst
	w.see(q, fit.Posterior.Floods[quantile].AtMeanParameters, atMean.Quantile(q.AEP.NonExceedance()),
		stat.Quantile(0.05, stat.Empirical, floods, weights), stat.Quantile(0.95, stat.Empirical, floods, weights))
	w.expect(t, "against the integral", 0.01, 0.03)
}

func syntheticFlows(years int) (flows []float64) {
	random := sim.Stream(1, "flows")
	for range years {
		flows = append(flows, dist.LogNormal{LogMean: 5, LogSD: 0.5}.Quantile(random.Float64()))
	}
	return flows
}

// With these priors the normal law's predictive quantile is Student's, exactly.
func TestThePredictiveLognormalFloodIsStudents(t *testing.T) {
	const n, t99 = 20.0, 2.539483
	flows := syntheticFlows(n)
	var mean, squares float64
	for _, flow := range flows {
		mean, squares = mean+math.Log(flow)/n, squares+math.Log(flow)*math.Log(flow)
	}
	squares -= n * mean * mean
	flood := fitFlows(t, "ams-ln2-bayes", 1950, flows, method.Statements{}, 0.01).Posterior.Floods[0]
	sharedtest.Close(t, "predictive", flood.Predictive, math.Exp(mean+t99*math.Sqrt(squares/(n-1)*(1+1/n))), 0.002)
	sharedtest.Close(t, "mode", *flood.Mode, math.Exp(mean+2.326348*math.Sqrt(squares/n)), 1e-4)
}

func TestPriorsPullAndRatingErrorWidens(t *testing.T) {
	flows := syntheticFlows(60)
	for _, law := range bayes.Laws() {
		at := func(p bayes.Priors) gauge.Quantile {
			name := method.Name(fmt.Sprintf("ams-%s-bayes", law))
			return fitFlows(t, name, 1950, flows, method.Statements{Priors: p}, 0.01).Quantiles[0]
		}
		flat, rated := at(bayes.Priors{}), at(bayes.Priors{Rating: bayes.Rating{Above: 150, SD: 0.3}})
		if rated.Upper/rated.Lower < 1.03*flat.Upper/flat.Lower {
			t.Errorf("%s: the rating's error leaves %+v of %+v", law, rated, flat)
		}
		unrated := at(bayes.Priors{Rating: bayes.Rating{Above: 1e6, SD: 0.3}})
		sharedtest.Close(t, "with no flood in doubt", unrated.Value, flat.Value, 0.01)
		told := at(bayes.Priors{Quantiles: []bayes.QuantilePrior{{AEP: 0.01, Normal: bayes.Normal{Mean: 520, SD: 10}}}})
		sharedtest.Close(t, string(law)+" with a firm prior", told.Value, 520, 0.03)
	}
	firm := method.Statements{Priors: bayes.Priors{
		Location: bayes.Normal{Mean: 130, SD: 0.5}, Scale: bayes.Normal{Mean: 70, SD: 0.5},
		Shape: bayes.Normal{Mean: -0.2, SD: 0.005},
	}}
	for i, p := range fitFlows(t, "ams-gev-bayes", 1950, flows, firm, 0.01).Parameters {
		sharedtest.Close(t, p.Name, p.Value, []float64{130, 70, -0.2}[i], 0.01)
	}
}

func BenchmarkSiteBayes(b *testing.B) {
	for _, law := range bayes.Laws() {
		b.Run(string(law), func(b *testing.B) {
			for b.Loop() {
				fitFlows(b, method.Name("ams-"+law+"-bayes"), 1900, syntheticFlows(100), method.Statements{},
					gauge.DefaultAEPs()...)
			}
		})
	}
}

func TestCredibleIntervalsCover(t *testing.T) {
	const runs = 100
	shape, covered := bayes.Normal{Mean: -0.1, SD: 0.1}, 0
	for run := range uint64(runs) {
		random, flows := sim.Stream(run, "coverage"), make([]float64, 20)
		law := dist.GEV{Location: 100, Scale: 30, Shape: shape.Mean + shape.SD*random.NormFloat64()}
		for i := range flows {
			flows[i] = law.Quantile(random.Float64())
		}
		stated := method.Statements{Priors: bayes.Priors{Shape: shape}}
		q := fitFlows(t, "ams-gev-bayes", 1950, flows, stated, 0.01).Quantiles[0]
		if truth := law.Quantile(0.99); q.Lower < truth && truth < q.Upper {
			covered++
		}
	}
	if t.Logf("%d of %d", covered, runs); covered < 83 || covered > 96 {
		t.Errorf("the 90%% intervals hold the true flood %d times in %d", covered, runs)
	}
}
