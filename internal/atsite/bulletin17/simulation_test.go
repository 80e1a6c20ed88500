package bulletin17

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// syntheticRecord draws gauged years, after historic ones in which only the
// floods above the true 25-year flood were noticed.
func syntheticRecord(seed uint64, truth curve, gauged, historic int) Record {
	rng, threshold := rand.New(rand.NewPCG(seed, 17)), math.Pow(10, truth.quantile(0.04))
	var record Record
	for i := range historic + gauged {
		flow := math.Pow(10, truth.quantile(gauge.AEP(rng.Float64())))
		year := Year{gauge.WaterYear(1800 + i), exactly(flow), atLeast(0), Gauged}
		switch {
		case i >= historic:
		case flow >= threshold:
			year.Perceived, year.Origin = atLeast(threshold), Historic
		default:
			year.Flow, year.Perceived, year.Origin = Range{0, threshold}, atLeast(threshold), Ungauged
		}
		record.Years = append(record.Years, year)
	}
	return record
}

func TestBothBulletinsRecoverAKnownCurve(t *testing.T) {
	truth := curve{3, 0.09, 0.4}
	record := syntheticRecord(1, truth, 4000, 4000)
	for name, fit := range map[string]Fit{
		"17B": must(Fit17B(record, Options{})).Fit, "17C": must(Fit17C(record, Options{})).Fit,
	} {
		sharedtest.Near(t, name+" mean", fit.Mean, truth.mean, 0.015)
		sharedtest.Near(t, name+" sd", fit.SD, truth.sd(), 0.01)
		sharedtest.Near(t, name+" skew", fit.Skew.Used, truth.skew, 0.1)
	}
}

func TestNinetyPercentLimitsCover(t *testing.T) {
	const runs = 600
	truth := curve{3, 0.09, 0.2}
	flood := math.Pow(10, truth.quantile(0.01))
	options := Options{Confidence: 0.9, AEPs: []gauge.AEP{0.01}}
	knownSkew := options
	knownSkew.Choices = Choices{Skew: RegionalSkew, RegionalSkew: &truth.skew}
	for name, estimate := range map[string]func(seed uint64) Fit{
		"17C": func(seed uint64) Fit {
			return must(Fit17C(syntheticRecord(seed, truth, 60, 0), options)).Fit
		},
		"17C with history": func(seed uint64) Fit {
			return must(Fit17C(syntheticRecord(seed, truth, 40, 100), options)).Fit
		},
		"17B, skew known": func(seed uint64) Fit {
			return must(Fit17B(syntheticRecord(seed, truth, 60, 0), knownSkew)).Fit
		},
	} {
		covered := 0.0
		for seed := range uint64(runs) {
			if q := estimate(seed).Quantiles[0]; q.Lower <= flood && flood <= q.Upper {
				covered++
			}
		}
		t.Logf("%s covers %.3f", name, covered/runs)
		sharedtest.Near(t, name+" coverage", covered/runs, 0.90, 0.04)
	}
}

// awkwardPeaks draws records with ties, zeros, gaps and every code.
func awkwardPeaks(t *rapid.T) []Peak {
	codes := rapid.SampledFrom([]gauge.PeakCodes{"", "", "", "",
		"", "", "", "", "", "2", "3", "4", "6", "7", "8", "4,7", "7,8"})
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Peak {
		return Peak{Year: gauge.WaterYear(rapid.IntRange(1900, 2020).Draw(t, "year")), Peak: gauge.Peak{
			Value:   math.Round(math.Pow(10, float64(rapid.IntRange(-2, 45).Draw(t, "size"))/10) - 0.2),
			Missing: rapid.IntRange(0, 30).Draw(t, "missing") == 17,
			Codes:   codes.Draw(t, "codes"),
		}}
	}), rapid.IntRange(0, 40).Draw(t, "least"), 60).Draw(t, "peaks")
}

var bulletins = map[string]func(Record, Options) (Fit, error){
	"17B": func(r Record, o Options) (Fit, error) { fit, err := Fit17B(r, o); return fit.Fit, err },
	"17C": func(r Record, o Options) (Fit, error) { fit, err := Fit17C(r, o); return fit.Fit, err },
}

func TestAnyRecordGivesARisingCurveOrAReason(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		peaks := awkwardPeaks(t)
		record := must(NewRecord(peaks, Knowledge{}))
		options := Options{Confidence: 0.9, AEPs: []gauge.AEP{0.99, 0.5, 0.1, 0.01, 0.001}}
		if rapid.Bool().Draw(t, "weighted") {
			options.RegionalSkew = new(0.1)
		}
		for name, bulletin := range bulletins {
			fit, err := bulletin(record, options)
			if err != nil {
				continue
			}
			if listed := len(fit.Points) + len(fit.Omitted); listed < len(peaks) {
				t.Fatalf("%s accounts for %d of %d peaks", name, listed, len(peaks))
			}
			for i, q := range fit.Quantiles {
				if !finite(q.Value+q.Lower+q.Upper+fit.Skew.StationMSE) ||
					i > 0 && below(q.Value, fit.Quantiles[i-1].Value) {
					t.Fatalf("%s: %+v", name, fit.Quantiles)
				}
			}
			for _, point := range fit.Points {
				if inside := point.AEP > 0 && point.AEP < 1; !inside {
					t.Fatalf("%s plots %+v", name, point)
				}
			}
		}
	})
}

func TestResultsDependOnNeitherUnitNorOrder(t *testing.T) {
	factor := must(gauge.CubicFeetPerSecond.FactorTo(gauge.CubicMetresPerSecond))
	proptest.Check(t, func(t *rapid.T) {
		peaks := awkwardPeaks(t)
		known := Knowledge{Thresholds: []Threshold{{From: 1880, To: 1899, Lower: 10000}}}
		metric := slices.Clone(peaks)
		slices.Reverse(metric)
		for i := range metric {
			metric[i].Value /= 1 / factor // rounds differently from the threshold
		}
		for name, bulletin := range bulletins {
			us, usErr := bulletin(must(NewRecord(peaks, known)), Options{AEPs: []gauge.AEP{0.01}})
			si, siErr := bulletin(must(NewRecord(metric, known.Scaled(factor))),
				Options{AEPs: []gauge.AEP{0.01}, Unit: gauge.CubicMetresPerSecond})
			if (usErr == nil) != (siErr == nil) || us.LowOutliers != si.LowOutliers {
				t.Fatalf("%s: %v and %d low outliers in cfs, %v and %d in m3/s",
					name, usErr, us.LowOutliers, siErr, si.LowOutliers)
			}
			if usErr == nil && math.Abs(si.Quantiles[0].Value/factor/us.Quantiles[0].Value-1) > 1e-4 {
				t.Fatalf("%s: %v cfs but %v m3/s", name, us.Quantiles, si.Quantiles)
			}
		}
	})
}
