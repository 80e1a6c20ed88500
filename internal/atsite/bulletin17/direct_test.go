package bulletin17

import (
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// direct computes each step as the bulletin writes it: the p-value as an
// integral over beta quantiles, the iteration year by year with ratios of
// incomplete gamma functions, and every frequency factor afresh.
var direct = numerics{
	pValue: func(n, rank int, omega float64) float64 {
		return adaptive(0, 1, 1e-5, func(v float64) float64 {
			p := distuv.Beta{Alpha: float64(rank), Beta: float64(n + 1 - rank)}.Quantile(v)
			return conditionalPValue(float64(n-rank), distuv.UnitNormal.Quantile(p), 1-p, omega)
		})
	},
	solve: func(_ censoredSample, years []logYear, prior skewPrior) (curve, error) {
		return expectedMoments(func(c curve) curve { return directStep(c, years, prior) })
	},
	factors: func(p gauge.AEP) func(float64) float64 {
		return func(skew float64) float64 { return frequencyFactor(skew, p) }
	},
}

var legendreNodes, legendreWeights = func() (nodes, weights [10]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

func adaptive(from, to, tolerance float64, f func(float64) float64) float64 {
	rule := func(from, to float64) (sum float64) {
		for i, node := range legendreNodes {
			sum += legendreWeights[i] * (to - from) * f(from+node*(to-from))
		}
		return sum
	}
	var refine func(from, to, whole float64) float64
	refine = func(from, to, whole float64) float64 {
		middle := (from + to) / 2
		left, right := rule(from, middle), rule(middle, to)
		if math.Abs(left+right-whole) <= tolerance {
			return left + right
		}
		return refine(from, middle, left) + refine(middle, to, right)
	}
	return refine(from, to, rule(from, to))
}

// gammaMoments returns E[X^k] in a range for k up to 3. Its digits cancel as
// the skew nears zero, so there it is interpolated.
func gammaMoments(c curve, r logRange) powers {
	const slight = 0.02
	skew := c.skew
	if math.Abs(skew) < slight {
		moments, positive := gammaMoments(c.withSkew(-slight), r), gammaMoments(c.withSkew(slight), r)
		for k := range moments {
			moments[k] += (positive[k] - moments[k]) * (skew + slight) / (2 * slight)
		}
		return moments
	}
	shape, scale, origin := 4/(skew*skew), c.sd()*skew/2, c.mean-2*c.sd()/skew
	reduced := func(x float64) float64 { return min(max((x-origin)/scale, 0), 1e100) }
	from, to := min(reduced(r.lower), reduced(r.upper)), max(reduced(r.lower), reduced(r.upper))
	area := func(shape float64) float64 {
		if from > shape {
			return mathext.GammaIncRegComp(shape, from) - mathext.GammaIncRegComp(shape, to)
		}
		return mathext.GammaIncReg(shape, to) - mathext.GammaIncReg(shape, from)
	}
	whole := area(shape)
	if whole <= 0 {
		return powers{1}.shifted(max(r.lower, min(r.upper, c.mean)), 1, 3)
	}
	moments, rising := powers{1}, 1.0
	for k := 1; k <= 3; k++ {
		rising *= shape + float64(k-1)
		moments[k] = rising * area(shape+float64(k)) / whole
	}
	return moments.shifted(origin, scale, 3)
}

func directStep(c curve, years []logYear, prior skewPrior) curve {
	n, exact, mean := float64(len(years)), 0.0, 0.0
	expected := make([]powers, len(years))
	for i, year := range years {
		if year.flow.lower == year.flow.upper {
			expected[i] = powers{1}.shifted(year.flow.lower, 1, 3)
			exact++
		} else {
			expected[i] = gammaMoments(c, year.flow)
		}
		mean += expected[i][1] / n
	}
	var variance, third float64
	for i, year := range years {
		central, c2, c3 := expected[i].shifted(-mean, 1, 3), 1.0, 1.0
		if year.flow.lower == year.flow.upper {
			c2, c3 = exact/(exact-1), exact*exact/((exact-1)*(exact-2))
		}
		variance += c2 * central[2] / n
		third += c3 * central[3] / n
	}
	skew := (n*third/math.Pow(variance, 1.5) + prior.years*prior.skew) / (n + prior.years)
	return curve{mean, variance, max(skew, skewFloor)}
}

func TestFastAgreesWithDirect(t *testing.T) {
	options := Options{Confidence: 0.9, AEPs: []gauge.AEP{0.99,
		0.5, 0.01, 0.002}, Choices: Choices{RegionalSkew: new(-0.4)}}
	low := 0
	for seed := range uint64(30) {
		record := syntheticRecord(seed, curve{3, 0.16, -0.6}, 15+4*int(seed), 40*int(seed%2))
		got, want := must(Fit17C(record, options)), must(direct.fit17C(record, options))
		if got.LowOutliers != want.LowOutliers {
			t.Fatalf("record %d: %d low outliers, directly %d", seed, got.LowOutliers, want.LowOutliers)
		}
		low += min(got.LowOutliers, 1)
		for i, q := range want.Quantiles {
			what := fmt.Sprint("record ", seed, " at ", q.AEP)
			sharedtest.Close(t, what, got.Quantiles[i].Value, q.Value, 1e-5)
			sharedtest.Close(t, what+" lower", got.Quantiles[i].Lower, q.Lower, 1e-4)
			sharedtest.Close(t, what+" upper", got.Quantiles[i].Upper, q.Upper, 1e-4)
		}
	}
	if low < 10 {
		t.Errorf("only %d of the records have low floods", low)
	}
}

func TestTruncatedMoments(t *testing.T) {
	for _, skew := range []float64{-1.2, -0.05, -0.0035, 0, 1e-6, 0.019, 0.021, 0.8} {
		for _, r := range []logRange{{-6, 2.4}, {2.9, 3.3}, {3.35, 9}} {
			c := curve{3, 0.09, skew}
			probability, moments := c.truncated(r, 3, 6)
			for k, moment := range moments {
				want := quad.Fixed(func(x float64) float64 {
					return math.Pow(x-3, float64(k)) * math.Exp(standard(skew).LogDensity((x-3)/0.3)) / 0.3
				}, r.lower, r.upper, 3000, nil, 0)
				sharedtest.Close(t, fmt.Sprint("skew ", skew, r, " power ", k), probability*moment, want, 1e-6)
			}
		}
	}
}

func TestTabulatedFactors(t *testing.T) {
	for _, p := range standardAEPs {
		factor := tabulatedFactors(p)
		for skew := -4.5; skew < 4.5; skew += 0.137 {
			sharedtest.Near(t, fmt.Sprint("K at ", p, " and skew ", skew), factor(skew), frequencyFactor(skew, p), 1e-5)
		}
	}
}

// BenchmarkFit17C times the outlier test, the fit and the limits at PeakFQ's 32
// probabilities, alternating with the direct form.
func BenchmarkFit17C(b *testing.B) {
	for _, name := range []string{"moose-river", "orestimba-creek", "bear-creek", "american-river"} {
		b.Run(name, func(b *testing.B) {
			record, want := loadCase(b, "17c-"+name)
			options := want.options()
			options.AEPs = standardAEPs
			must(Fit17C(record, options)) // builds the tables
			var spent [2]time.Duration
			for b.Loop() {
				for i, way := range []numerics{fastNumerics, direct} {
					start := time.Now()
					must(way.fit17C(record, options))
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(spent[0].Seconds()*1000/float64(b.N), "ms/fit")
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "times-faster-than-direct")
		})
	}
}
