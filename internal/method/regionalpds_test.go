package method

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func lakeEriePeaks(t *testing.T) (Pool, []sharedtest.Row) {
	t.Helper()
	fits, pool, series := sharedtest.Table(t, "reference/pds/lake-erie-fits.csv"),
		Pool{Region: "erie"}, map[string]*pds.Series{}
	for _, row := range fits {
		site := gauge.Site{ID: gauge.SiteID(row.Text("site_id")), DrainageArea: &gauge.Area{
			Value: row.Float("drainage_area"), Unit: gauge.SquareMiles,
		}}
		series[row.Text("site_id")] = &pds.Series{Threshold: row.Float("threshold"), Years: 40}
		pool.Samples = append(pool.Samples,
			&Sample{Record: gauge.Record{Site: site.ID}, Site: site, PDS: series[row.Text("site_id")]})
	}
	for _, row := range sharedtest.Table(t, "reference/pds/lake-erie-peaks.csv") {
		day, err := gauge.ParseDay(row.Text("date"))
		if err != nil {
			t.Fatal(err)
		}
		s := series[row.Text("site_id")]
		s.Peaks = append(s.Peaks, pds.Peak{Day: day, Value: row.Float("value")})
	}
	return pool, fits
}

func fitPeaks(t *testing.T, m Pooled, pool Pool) []Outcome {
	t.Helper()
	options := DefaultOptions()
	options.AEPs = []gauge.AEP{0.01}
	fit, err := m.FitPool(pool, options, sim.Stream(1))
	if err != nil {
		t.Fatal(err)
	}
	return fit.Sites
}

func TestRegionalPeaksFollowFromTheReferenceFits(t *testing.T) {
	pool, fits := lakeEriePeaks(t)
	var lcv, events float64
	for _, row := range fits {
		lcv, events = lcv+row.Float("events")/(2+row.Float("lmom_k")), events+row.Float("events")
	}
	k := events/lcv - 2
	for i, outcome := range fitPeaks(t, indexFloodPDS{}, pool) {
		row := fits[i]
		mean := row.Float("lmom_scale") / (1 + row.Float("lmom_k"))
		want := row.Float("threshold") + mean*(1+k)/k*(1-math.Pow(-math.Log(0.99)/row.Float("rate"), k))
		sharedtest.Close(t, row.Text("site_id"), outcome.Fit.Quantiles[0].Value, want, 1e-6)
	}
}

func TestBayesEstimatorsAgreeOnRealPeaks(t *testing.T) {
	pool, _ := lakeEriePeaks(t)
	parametric := fitPeaks(t, bayesPDS{parametric: true}, pool)
	for i, outcome := range fitPeaks(t, bayesPDS{}, pool) {
		// Madsen (1996, 5.2) finds them to differ by less than their uncertainty.
		linear := outcome.Fit.Quantiles[0]
		sharedtest.Near(t, "parametric", parametric[i].Fit.Quantiles[0].Value,
			linear.Value, (linear.Upper-linear.Lower)/3.29)
	}
}

func TestRegionalPeaksRefuseWithEachSitesReason(t *testing.T) {
	series := &pds.Series{Threshold: 1, Years: 4}
	for i := range 12 {
		series.Peaks = append(series.Peaks, pds.Peak{Day: gauge.Day(100 * i), Value: float64(2 + i*i)})
	}
	pool := Pool{Samples: []*Sample{{NoPDS: errors.New("no daily values")},
		{PDS: &pds.Series{Threshold: 20, Years: 1}}, {PDS: series}}}
	for i, want := range []string{"no daily values", "nothing exceeded the threshold of 20", "a region needs 2 sites"} {
		if got := fitPeaks(t, indexFloodPDS{}, pool)[i].Refusal; got == nil || !strings.Contains(got.Error(), want) {
			t.Errorf("got %v, want %q", got, want)
		}
	}
	pool.Samples = append(pool.Samples, &Sample{PDS: series})
	if got := fitPeaks(t, bayesPDS{}, pool)[2].Refusal; got == nil ||
		!strings.Contains(got.Error(), "priors need 4 sites") {
		t.Errorf("got %v", got)
	}
}
