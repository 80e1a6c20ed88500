package pds

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// spikes is 60 synthetic years with a one-day flood every 40 days.
func spikes(peak func() float64) Record {
	values := make([]float64, 60*365)
	for day := 20; day < len(values); day += 40 {
		values[day] = peak()
	}
	return record(values...)
}

func automatic() Options {
	options := DefaultOptions()
	options.Threshold = Automatic
	return options
}

func TestAutomaticThresholdFindsWhereTheTailBegins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	tail := dist.Pareto{Location: 100, Scale: 60, Shape: -0.1}
	var pure, mixed []float64
	for range 7 {
		pure = append(pure,
			extract(t, spikes(func() float64 { return tail.Quantile(random.Float64()) }), automatic()).Rate())
		mixed = append(mixed, extract(t, spikes(func() float64 {
			if random.IntN(3) > 0 { // three floods a year come from the tail
				return 90 + 10*random.Float64()
			}
			return tail.Quantile(random.Float64())
		}), automatic()).Rate())
	}
	slices.Sort(pure)
	slices.Sort(mixed)
	sharedtest.Near(t, "median rate of a pure Pareto record", pure[3], highestRate, 0.01)
	sharedtest.Near(t, "median rate of a mixed record", mixed[3], 3, 0.8)
}

func TestAutomaticThresholdSaysWhenItFails(t *testing.T) {
	if series := extract(t, record(1, 5, 2), automatic()); !noted(series, "too short") {
		t.Errorf("got %q", series.Findings)
	}
}

func TestCurvesAreStableForParetoPeaks(t *testing.T) {
	law := dist.Pareto{Location: 100, Scale: 60, Shape: -0.1}
	random := rand.New(rand.NewPCG(3, 4))
	var covered [3]float64
	var trials float64
	for range 60 {
		levels, err := Diagnose(spikes(func() float64 {
			return law.Quantile(random.Float64())
		}), DefaultOptions(), 150, 0.9)
		if err != nil || !slices.ContainsFunc(levels, func(l Level) bool { return l.Chosen && l.Threshold == 150 }) {
			t.Fatalf("got %v, %v", levels, err)
		}
		for _, level := range levels {
			trials++
			truths := [3]float64{(60 + 0.1*(level.Threshold-100)) / 0.9, -0.1, 50}
			for i, band := range [3]Band{level.MeanExcess, level.Shape, level.ModifiedScale} {
				if math.Abs(band.Value-truths[i]) < band.Reach {
					covered[i]++
				}
			}
		}
	}
	for i, name := range [3]string{"mean excess", "shape", "modified scale"} {
		sharedtest.Near(t, name, covered[i]/trials, 0.9, 0.05)
	}
}

func TestMadsensRule(t *testing.T) {
	for _, c := range []struct {
		shape, rate, years float64
		want               string
	}{
		{-0.2, 3, 40, "pds-gpa-mom"}, {0.02, 3, 40, "pds-exp-mom"}, {0.02, 1.5, 40, "ams-gum-ml"},
		{0.1, 3, 40, "ams-gev-mom"}, {0.3, 3, 40, "pds-gpa-ml"}, {0.3, 3, 15, "ams-gev-mom"},
	} {
		if got := advise(c.shape, c.rate, c.years); got.Method != c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestOptionsOfOneRecord(t *testing.T) {
	options := DefaultOptions()
	options.SiteThresholds = map[gauge.SiteID]float64{"01": 7}
	if got := options.For(gauge.Record{Site: "01"}); got.Threshold != Fixed || *got.Value != 7 ||
		got.Independence != USWRC {
		t.Errorf("got %+v", got)
	}
	if got := options.For(gauge.Record{
		Site: "02", Variable: gauge.Precipitation,
	}); got.Threshold != ByRate || got.Independence != Runs || got.RunDays != 3 {
		t.Errorf("got %+v", got)
	}
	if options.SiteThresholds["03"] = math.NaN(); options.Validate() == nil {
		t.Error("a threshold that is no number was accepted")
	}
}

func TestLakeErieFitsEqualTheReference(t *testing.T) {
	for _, site := range sharedtest.Table(t, "reference/pds/lake-erie-fits.csv") {
		member, err := extract(t, lakeErie(t, site), DefaultOptions()).Member(gauge.Site{})
		if err != nil {
			t.Fatal(err)
		}
		fit := member.Alone()
		sharedtest.Close(t, "scale", fit.Pareto().Scale, site.Float("lmom_scale"), 1e-6)
		sharedtest.Near(t, "shape", fit.Shape.Value, site.Float("lmom_k"), 1e-6)
		sharedtest.Close(t, "1% flood", fit.Quantiles([]gauge.AEP{0.01}, 0)[0].Value, site.Float("lmom_q_0.01"), 1e-6)
	}
}
