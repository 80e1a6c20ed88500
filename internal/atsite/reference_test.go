package atsite

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// The reference tables come from R: lmom 3.2, and optim for the likelihoods.

func michigan(t *testing.T, row sharedtest.Row) (values []float64) {
	t.Helper()
	sample, err := source.ReadSample(sharedtest.Path(t, "data", "michigan",
		"peaks", "pk"+row.Text("site_id")+".txt"), source.Hints{})
	if err != nil {
		t.Fatal(err)
	}
	for _, peak := range sample.Peaks {
		if !peak.Missing {
			values = append(values, peak.Value)
		}
	}
	return values
}

func TestMichiganLMoments(t *testing.T) {
	for _, row := range sharedtest.Table(t, "reference", "at-site", "michigan-lmoments.csv") {
		m, err := lmoment.Sample(michigan(t, row))
		if err != nil {
			t.Fatal(err)
		}
		for column, got := range map[string]float64{"mean": m.L1, "t": m.T(), "t3": m.T3, "t4": m.T4, "t5": m.T5} {
			sharedtest.Close(t, row.Text("site_id")+" "+column, got, row.Float(column), 1e-10)
		}
	}
}

func TestMichiganLMomentFits(t *testing.T) {
	for _, row := range sharedtest.Table(t, "reference", "at-site", "michigan-lmom-fits.csv") {
		law := dist.Law(strings.Split(row.Text("method"), "-")[1])
		a := annual(t, law, LMoments, michigan(t, row), Options{AEPs: gauge.DefaultAEPs()})
		for i, aep := range gauge.DefaultAEPs() {
			sharedtest.Close(t, fmt.Sprint(row.Text("site_id"), " ", law, " ", aep),
				a.Quantiles[i].Value, row.Float(fmt.Sprint("q_", aep)), 1e-4)
		}
	}
}

func TestMichiganGEVLikelihood(t *testing.T) {
	for _, row := range sharedtest.Table(t, "reference", "at-site", "michigan-gev-ml.csv") {
		a := annual(t, dist.LawGEV, Likelihood, michigan(t, row), onePercent)
		sharedtest.Close(t, row.Text("site_id"), a.Quantiles[0].Value, row.Float("q_0.01"), 1e-3)
		if got, printed := check(t, a, CheckLogLikelihood).Value, row.Float("log_likelihood"); got < printed-5e-6 {
			t.Errorf("%s: log-likelihood %f is below %f", row.Text("site_id"), got, printed)
		}
	}
}

func TestLakeErieParetoFits(t *testing.T) {
	values := map[string][]float64{}
	for _, row := range sharedtest.Table(t, "reference", "pds", "lake-erie-peaks.csv") {
		values[row.Text("site_id")] = append(values[row.Text("site_id")], row.Float("value"))
	}
	for _, row := range sharedtest.Table(t, "reference", "pds", "lake-erie-fits.csv") {
		peaks := Peaks{values[row.Text("site_id")], row.Float("threshold"), row.Float("events") / row.Float("rate")}
		for estimator, tolerance := range map[Estimator]float64{LMoments: 1e-6, Likelihood: 1e-3} {
			a, err := model(t, peakModels, dist.LawPareto, estimator).OverThreshold(peaks, onePercent, nil)
			if err != nil {
				t.Fatal(err)
			}
			what := row.Text("site_id") + " " + string(estimator)
			sharedtest.Close(t, what+" scale", a.Parameters[2].Value, row.Float(string(estimator)+"_scale"), tolerance)
			sharedtest.Near(t, what+" shape", a.Parameters[3].Value, row.Float(string(estimator)+"_k"), tolerance)
			sharedtest.Close(t, what+" flood", a.Quantiles[0].Value, row.Float(string(estimator)+"_q_0.01"), tolerance)
		}
	}
}

// These records have years of zero flow, ties, and floods thousands of times their median.
func TestEveryModelOnTheGreatPlains(t *testing.T) {
	region, err := source.ReadRegion(sharedtest.Path(t, "data",
		"great-plains", "data_pk_unreg_gt_20.csv"), source.Hints{})
	if err != nil || len(region.Records) < 1100 {
		t.Fatalf("%d records, %v", len(region.Records), err)
	}
	refused := 0
	for _, record := range region.Records {
		series, _ := ams.Extract(record.Peaks, nil, ams.DefaultOptions())
		maxima := series.Values()
		for _, m := range annualModels {
			a, err := m.Annual(maxima, Options{AEPs: gauge.DefaultAEPs()}, nil)
			if err != nil {
				refused++
				continue
			}
			requireSound(t, a)
			if rarest := a.Quantiles[7].Value; rarest > 10*slices.Max(maxima) &&
				!Extrapolations(a.Landmarks, slices.Max(maxima)).Has(finding.ImplausibleFlood) {
				t.Errorf("%s, %s: %g has no warning", record.Record.Site, m.Title(), rarest)
			}
		}
	}
	if fits := len(region.Records) * len(annualModels); refused > fits/20 {
		t.Errorf("%d of %d fits were refused", refused, fits)
	}
}
