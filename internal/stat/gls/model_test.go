package gls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// synthetic draws y = 2 + 0.7 x with model error and with sampling errors
// whose correlation is 0.6 to the power of the distance in the list.
func synthetic(random *rand.Rand, sites int, modelVariance float64) Problem {
	x := normals(random, sites)
	p := Problem{Descriptors: []Descriptor{{"x", x}}}
	p.Sampling.Correlation = func(i, j int) float64 { return math.Pow(0.6, math.Abs(float64(i-j))) }
	noise := random.NormFloat64()
	for i := range sites {
		years := float64(10 + 10*(i%5))
		noise = 0.6*noise + 0.8*random.NormFloat64()
		p.Sampling.Years, p.Sampling.Variances = append(p.Sampling.Years, years), append(p.Sampling.Variances, 1/years)
		p.Response = append(p.Response, 2+0.7*x[i]+math.Sqrt(modelVariance)*random.NormFloat64()+noise/math.Sqrt(years))
	}
	return p
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestFitEqualsTheMatrixFormulas(t *testing.T) {
	const n = 25
	p := synthetic(rand.New(rand.NewPCG(1, 1)), n, 0.05)
	model := must(Fit(p))
	x, total := mat.NewDense(n, 2, nil), mat.NewDense(n, n, nil)
	for i := range n {
		x.SetRow(i, []float64{1, p.Descriptors[0].Values[i]})
		for j := range n {
			total.Set(i, j, p.Sampling.Correlation(i, j)*math.Sqrt(p.Sampling.Variances[i]*p.Sampling.Variances[j]))
		}
		total.Set(i, i, total.At(i, i)+model.ModelVariance)
	}
	var inverse, v, beta, k, hat mat.Dense
	var residual mat.VecDense
	y := mat.NewVecDense(n, p.Response)
	if err := inverse.Inverse(total); err != nil {
		t.Fatal(err)
	}
	v.Product(x.T(), &inverse, x)
	if err := v.Inverse(&v); err != nil {
		t.Fatal(err)
	}
	beta.Product(&v, x.T(), &inverse, y)
	k.Product(x, &v, x.T())
	hat.Mul(&k, &inverse)
	residual.MulVec(&hat, y)
	residual.SubVec(y, &residual)

	sharedtest.Close(t, "misfit", mat.Inner(&residual, &inverse, &residual), n-2, 1e-8)
	for a, c := range model.Coefficients() {
		sharedtest.Close(t, c.Name, c.Value, beta.At(a, 0), 1e-9)
		sharedtest.Close(t, c.Name+" error", c.StandardError, math.Sqrt(v.At(a, a)), 1e-9)
	}
	for i, site := range model.Sites() {
		e, spread := residual.AtVec(i), total.At(i, i)-k.At(i, i)
		sharedtest.Close(t, "leverage", site.Leverage, hat.At(i, i), 1e-8)
		sharedtest.Close(t, "influence", site.Influence, k.At(i, i)*e*e/(2*spread*spread), 1e-8)
	}
	sharedtest.Close(t, "prediction variance", model.PredictionVariance(), model.ModelVariance+k.Trace()/n, 1e-9)
	sharedtest.Close(t, "equivalent years", model.EquivalentYears(), 1/model.PredictionVariance(), 1e-9)
}

func TestRegionalMeanIsWeightedByRecordLength(t *testing.T) {
	p := Problem{Response: []float64{1, 1.1, 1.2}, Sampling: Sampling{
		Variances: []float64{1. / 10, 1. / 20, 1. / 70}, Years: []float64{10, 20, 70},
	}}
	got := must(Fit(p)).Predict(nil)
	sharedtest.Close(t, "mean", got.Value, 1.16, 1e-12)
	sharedtest.Close(t, "variance", got.Variance, 0.01, 1e-12)
}

func TestRecoversCoefficientsAndModelError(t *testing.T) {
	const runs, modelVariance = 600, 0.04
	for _, method := range []ModelError{ByMoments, ByPosteriorMean} {
		random := rand.New(rand.NewPCG(2, 1))
		var intercepts, slopes, claimed, variances []float64
		var covered float64
		for range runs {
			p := synthetic(random, 40, modelVariance)
			p.ModelError = method
			model := must(Fit(p))
			c := model.Coefficients()
			intercepts, slopes = append(intercepts, c[0].Value), append(slopes, c[1].Value)
			claimed, variances = append(claimed, c[1].StandardError), append(variances, model.ModelVariance)
			x := random.NormFloat64()
			at := model.Predict([]float64{x})
			truth, reach := distuv.Normal{Mu: 2 + 0.7*x, Sigma: math.Sqrt(modelVariance)}, 1.645*math.Sqrt(at.Variance)
			covered += truth.CDF(at.Value+reach) - truth.CDF(at.Value-reach)
		}
		sharedtest.Near(t, "intercept", stat.Mean(intercepts, nil), 2, 0.01)
		sharedtest.Near(t, "slope", stat.Mean(slopes, nil), 0.7, 0.005)
		sharedtest.Close(t, "standard error", stat.Mean(claimed, nil), stat.StdDev(slopes, nil), 0.1)
		sharedtest.Near(t, "coverage", covered/runs, 0.9, 0.03)
		if method == ByMoments { // a posterior mean is not meant to be unbiased
			sharedtest.Close(t, "model variance", stat.Mean(variances, nil), modelVariance, 0.05)
		}
	}
}

func TestHomogeneityTestHoldsItsLevel(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	rejected := func(modelVariance float64, runs int) (share float64) {
		for range runs {
			if must(must(Fit(synthetic(random, 20, modelVariance))).Homogeneity()).PValue < 0.05 {
				share += 1 / float64(runs)
			}
		}
		return share
	}
	sharedtest.Near(t, "level", rejected(0, 2000), 0.05, 0.012)
	sharedtest.Near(t, "power", rejected(0.1, 100), 1, 0.05)
}

func TestPredictWithoutEqualsARefit(t *testing.T) {
	proptest.Check(t, func(r *rapid.T) {
		n := rapid.IntRange(5, 20).Draw(r, "sites")
		p := synthetic(rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 1)), n, 0.05)
		got := must(must(Fit(p)).PredictWithout(n - 1))
		x := p.Descriptors[0].Values
		p.Response, p.Descriptors = p.Response[:n-1], []Descriptor{{"x", x[:n-1]}}
		p.Sampling.Variances, p.Sampling.Years = p.Sampling.Variances[:n-1], p.Sampling.Years[:n-1]
		want := must(Fit(p)).Predict(x[n-1:])
		if math.Abs(got.Value-want.Value) > 1e-7 || math.Abs(got.Variance/want.Variance-1) > 1e-6 {
			r.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestSharedErrorOfASiteLeftOut(t *testing.T) {
	got := must(must(Fit(Problem{Response: []float64{1, 2, 4, 8}, Sampling: Sampling{
		Variances: []float64{2, 2, 2, 2}, Years: make([]float64, 4), Correlation: func(int, int) float64 { return 0.3 },
	}})).PredictWithout(1))
	sharedtest.Close(t, "mean of the others", got.Value, 13.0/3, 1e-9)
	sharedtest.Close(t, "shared", got.Shared, 0.6, 1e-9)
}

func TestSelectFindsTheSignalAmongNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	const runs = 100
	exact := 0
	for range runs {
		p := synthetic(random, 40, 0.04)
		signal := p.Descriptors[0]
		p.Descriptors = nil
		candidates := []Descriptor{{"constant", slices.Repeat([]float64{0.1}, 40)}, signal, {"copy", signal.Values}}
		for i := range 30 {
			candidates = append(candidates, Descriptor{fmt.Sprint("noise", i), normals(random, 40)})
		}
		if chosen := must(Select(p, candidates)).Descriptors; len(chosen) == 1 && chosen[0].Name == "x" {
			exact++
		}
	}
	if exact < 0.9*runs {
		t.Errorf("the true model was chosen %d times in %d", exact, runs)
	}
}

func TestImpossibleCorrelationsAreShrunk(t *testing.T) {
	p := synthetic(rand.New(rand.NewPCG(5, 1)), 10, 0.04)
	p.Sampling.Correlation = func(i, j int) float64 { return 0.95 * float64((i+j)%2) }
	if notes := must(Fit(p)).Notes; len(notes) != 1 || !strings.Contains(notes[0], "shrunk") {
		t.Errorf("got %q", notes)
	}
}

func TestLargeNetworksAreFittedInBlocks(t *testing.T) {
	p := synthetic(rand.New(rand.NewPCG(6, 1)), 900, 0.04)
	for i := range p.Response {
		p.Sampling.Positions = append(p.Sampling.Positions, &gauge.Position{Latitude: 50 - float64(i)/100})
	}
	model := must(Fit(p))
	sharedtest.Near(t, "slope", model.Coefficients()[1].Value, 0.7, 0.025)
	sharedtest.Near(t, "model variance", model.ModelVariance, 0.04, 0.008)
	var leverage float64
	for _, site := range model.Sites() {
		leverage += site.Leverage
	}
	sharedtest.Close(t, "total leverage", leverage, 2, 1e-9)
	if len(model.Notes) != 1 || !strings.Contains(model.Notes[0], "4 groups") {
		t.Errorf("got %q", model.Notes)
	}
}

func TestBadProblemsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Problem){
		"needs 3 sites":            func(p *Problem) { p.Response = p.Response[:2] },
		"x is not a number":        func(p *Problem) { p.Descriptors[0].Values[1] = math.NaN() },
		"not above zero":           func(p *Problem) { p.Sampling.Variances[0] = 0 },
		"not given for every site": func(p *Problem) { p.Sampling.Years = nil },
		"repeat each other":        func(p *Problem) { p.Descriptors = append(p.Descriptors, p.Descriptors[0]) },
		"correlation is NaN": func(p *Problem) {
			p.Sampling.Correlation = func(int, int) float64 { return math.NaN() }
		},
	} {
		p := synthetic(rand.New(rand.NewPCG(7, 1)), 10, 0.04)
		spoil(&p)
		if _, err := Fit(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCorrelationDecayIsRecovered(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 1))
	truth := Decay{0.98, 0.005}
	positions := make([]*gauge.Position, 300)
	for i := range positions {
		positions[i] = &gauge.Position{Latitude: 40 + 5*random.Float64(), Longitude: -90 + 5*random.Float64()}
	}
	got := FitCorrelation(positions, func(i, j int) (float64, int) {
		return truth.At(positions[i].KilometresTo(*positions[j])) + 0.1*random.NormFloat64(), 100
	})
	for _, kilometres := range []float64{10, 100, 400} {
		sharedtest.Near(t, "correlation", got.Decay.At(kilometres), truth.At(kilometres), 0.01)
	}
	unplaced := FitCorrelation(make([]*gauge.Position, 100), func(int, int) (float64, int) {
		return 0.3 + 0.09*random.NormFloat64(), 100
	})
	sharedtest.Near(t, "mean", unplaced.Between(0, 1), 0.3, 0.005)
	sharedtest.Near(t, "mean square", unplaced.MeanSquare, 0.09, 0.004)
}
