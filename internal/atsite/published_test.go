package atsite_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Hosking and Wallis (1997): the annual maximum wind speeds of table 2.2, their L-moments in table 2.3, and the GEV
// of table 2.5. That prints a location of 42.1 for Macon, where its own mean, scale and shape give 42.0.
func TestPublishedLMomentFits(t *testing.T) {
	for _, site := range []struct {
		name      string
		maxima    []float64
		moments   lmoment.Moments
		gev       dist.GEV
		quantiles []float64
	}{
		{
			"Macon", []float64{
				32, 32, 34, 37, 37, 38, 40, 40, 40, 42, 42, 42, 43, 44, 45, 45, 46, 48, 49, 50, 51, 51, 51, 53, 53,
				58, 58, 60,
			},
			lmoment.Moments{L1: 45.04, L2: 4.46, T3: 0.0406, T4: 0.0838},
			dist.GEV{Location: 42.0, Scale: 7.56, Shape: 0.212}, []float64{28, 35, 45, 56, 64},
		},
		{
			"Brownsville", []float64{
				32, 33, 34, 34, 35, 36, 37, 37, 38, 38, 39, 39, 40, 40, 41, 41, 42, 42, 43, 43, 43, 44, 44, 46, 46,
				48, 48, 49, 51, 53, 53, 53, 56, 63, 66,
			},
			lmoment.Moments{L1: 43.63, L2: 4.49, T3: 0.1937, T4: 0.1509},
			dist.GEV{Location: 39.8, Scale: 6.26, Shape: -0.037}, []float64{30, 35, 42, 55, 71},
		},
		{
			"Port Arthur", []float64{
				39, 43, 44, 44, 45, 45, 45, 46, 47, 49, 51, 51, 51, 51, 54, 55, 55, 57, 57, 60, 61, 63, 66, 67, 81,
			},
			lmoment.Moments{L1: 53.08, L2: 5.25, T3: 0.2086, T4: 0.1414},
			dist.GEV{Location: 48.5, Scale: 7.15, Shape: -0.059}, []float64{38, 43, 51, 66, 86},
		},
		{
			"Montgomery", []float64{
				34, 36, 36, 37, 38, 40, 40, 40, 40, 40, 43, 43, 43, 43, 46, 46, 46, 46, 47, 47, 48, 49, 51, 51, 51,
				52, 60, 77,
			},
			lmoment.Moments{L1: 45.36, L2: 4.34, T3: 0.2316, T4: 0.2490},
			dist.GEV{Location: 41.5, Scale: 5.70, Shape: -0.094}, []float64{33, 37, 44, 56, 74},
		},
		{
			"Key West", []float64{
				35, 35, 36, 36, 36, 38, 42, 43, 43, 46, 48, 48, 52, 55, 58, 64, 78, 86, 90,
			},
			lmoment.Moments{L1: 51.00, L2: 9.29, T3: 0.3472, T4: 0.1245},
			dist.GEV{Location: 41.9, Scale: 9.89, Shape: -0.258}, []float64{30, 35, 46, 72, 129},
		},
		{
			"Corpus Christi", []float64{
				44, 44, 44, 44, 45, 45, 45, 45, 46, 46, 46, 47, 48, 48, 48, 48, 48, 49, 50, 50, 50, 51, 52, 55, 57,
				58, 60, 60, 66, 67, 70, 71, 77, 128,
			},
			lmoment.Moments{L1: 54.47, L2: 6.70, T3: 0.5107, T4: 0.3150},
			dist.GEV{Location: 47.5, Scale: 4.87, Shape: -0.471}, []float64{42, 44, 49, 67, 127},
		},
	} {
		m := must(lmoment.Sample(site.maxima))
		sharedtest.Near(t, site.name+" l1", m.L1, site.moments.L1, 0.005)
		sharedtest.Near(t, site.name+" l2", m.L2, site.moments.L2, 0.005)
		sharedtest.Near(t, site.name+" t3", m.T3, site.moments.T3, 5e-5)
		sharedtest.Near(t, site.name+" t4", m.T4, site.moments.T4, 5e-5)
		gev := must(atsite.FitAnnual(dist.LawGEV, atsite.LMoments, site.maxima)).(dist.GEV)
		sharedtest.Near(t, site.name+" location", gev.Location, site.gev.Location, 0.05)
		sharedtest.Near(t, site.name+" scale", gev.Scale, site.gev.Scale, 0.005)
		sharedtest.Near(t, site.name+" shape", gev.Shape, site.gev.Shape, 5e-4)
		for i, f := range []float64{0.01, 0.1, 0.5, 0.9, 0.99} {
			// The table is rounded twice: 54.47 to 54.5, and that to 55.
			sharedtest.Near(t, fmt.Sprint(site.name, " at ", f), gev.Quantile(f), site.quantiles[i], 0.55)
		}
	}
}

// whiteRiver is the peaks above 50,000 cubic feet per second at Mt. Carmel, in thousands: table 8.3.1 of Rao and Hamed
// (2000), as transcribed in the tests of the Corps of Engineers' Numerics library.
var whiteRiver = []float64{
	126, 148, 66, 156, 136, 122, 183, 162, 85.2, 56.8, 56.6, 138, 81, 51.8, 90.7, 139, 160, 118, 50.6, 137, 151, 172,
	52.6, 248, 152, 64.5, 61.5, 143, 108, 53, 134, 115, 84.1, 105, 85.4, 76.9, 99.1, 73.7, 122, 62.5, 54.3, 58, 144,
	55.8, 127, 55.8, 107, 56.4, 128, 106, 110, 232, 60.4, 60.4, 50.8, 100, 55.9, 167, 53.7, 56.7, 126, 100, 59.5, 164,
	81.8, 56.4, 124, 64.6, 77.3, 65.9, 72.5, 65.1, 80.8, 69.8, 53, 195, 128, 114, 110, 149, 74.1, 75.9, 99.3, 168,
	70.8, 104, 125, 77.3, 97.3, 140, 54.9, 66, 199, 99.8, 105, 93.7, 277, 85.7, 77.3, 122, 106, 93.3, 79, 130, 126,
	57.8, 64.7, 162, 71.9, 63.5, 81.5, 51, 84.4, 108, 185, 55.8, 94.6, 82.8, 146, 66.5, 57.7, 78.7, 85.1, 129, 75.7,
	104, 139, 50.6, 53.5, 178, 110, 50.8, 76, 130, 67.3, 149, 78.4, 96.6, 83.3, 68.4, 84.3, 56.4, 112, 76.4, 116,
	51.4, 59.8, 63.9, 81.9, 88.2, 62.3, 162, 67.2, 85.5, 51, 286, 73.8, 61.3, 60.8, 91.3, 134, 106, 70.8, 106, 122,
	149, 53.7, 85.3, 144, 54.8, 116, 67.5, 56.5, 86.7, 91.5, 105, 134, 97.3, 84, 141, 52.6, 124, 196, 84.2, 54.5,
	74.5, 104, 57.2, 61, 155, 96.5, 89.1, 77.9, 70.5, 73.4, 180, 83.7, 302, 133, 92.1, 105, 235, 213, 96.1, 77.1,
	73.9, 55.4, 55.2, 87.8, 52.6, 106, 93, 147, 61.8, 101, 154, 52, 121, 86.7, 57.3, 97.5, 112, 88.5, 76.2, 140, 87.4,
	154, 95.1, 131, 131, 54.9, 78.8, 101, 224, 54.8, 50.9, 63.5, 63.5, 152, 51, 285, 114, 197, 106, 132, 83.7, 67.2,
	110, 202, 127, 90.6, 126, 73.9, 86.5, 181, 141, 79.7, 97.8, 57.3, 77.2, 133, 82.9, 55, 62, 51.7, 54.5, 51.6, 103,
	134, 71.7, 57, 63.9, 60.7, 81.9, 171, 111, 50.4, 50.5, 69.7, 88.9, 76.6,
}

// Their example 8.3.1, from the same transcription. It estimates the lower bound too, which is given here as the
// threshold; by likelihood it is the smallest peak, which must still count.
func TestPublishedParetoFits(t *testing.T) {
	for estimator, want := range map[atsite.Estimator]dist.Pareto{
		atsite.Moments:    {Location: 50169.23, Scale: 55443, Shape: 0.0956},
		atsite.Likelihood: {Location: 50400, Scale: 55142.29, Shape: 0.0945},
	} {
		var excesses []float64
		for _, peak := range whiteRiver {
			excesses = append(excesses, max(1e-6, 1000*peak-want.Location))
		}
		got := must(atsite.FitExceedances(dist.LawPareto, estimator, excesses))
		sharedtest.Near(t, fmt.Sprint(estimator, " shape"), got.Shape, want.Shape, 5e-5)
		sharedtest.Close(t, fmt.Sprint(estimator, " scale"), got.Scale, want.Scale, 5e-5)
	}
}

// Madsen (1996), section 2.3: the peaks a year at which exponential excesses fix the rarest floods as well as Gumbel
// maxima do. Those floods depend on the scale alone, so the rate is the ratio of two variances.
func TestPublishedBreakEvenRates(t *testing.T) {
	const records, size = 10000, 100
	rates := map[atsite.Estimator]float64{atsite.Likelihood: 1.64, atsite.LMoments: 1.24, atsite.Moments: 0.91}
	for estimator, want := range rates {
		var ofPeaks, ofMaxima []float64
		random, excesses, maxima := sim.Stream(1), make([]float64, size), make([]float64, size)
		for range records {
			for i := range size {
				excesses[i] = random.ExpFloat64()
				maxima[i] = -math.Log(random.ExpFloat64())
			}
			ofPeaks = append(ofPeaks, must(atsite.FitExceedances(dist.LawExponential, atsite.Moments, excesses)).Scale)
			ofMaxima = append(ofMaxima, must(atsite.FitAnnual(dist.LawGumbel, estimator, maxima)).(dist.Gumbel).Scale)
		}
		// Three standard errors of a ratio of variances.
		sharedtest.Close(t, fmt.Sprint(estimator, " rate"),
			stat.Variance(ofPeaks, nil)/stat.Variance(ofMaxima, nil), want, 3*math.Sqrt(4.0/records))
	}
}
