package method_test

import (
	"cmp"
	"encoding/json"
	"flag"
	"math"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/regional/fsr"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

const fingerprintsFile = "testdata/fingerprints.json"

var update = flag.Bool("update", false, "record the fingerprints of methods that are new, or whose version has risen")

// fixedPool is a synthetic network with something for every method to read: days, history and a published curve.
func fixedPool() (method.Pool, method.Options) {
	options := method.DefaultOptions()
	options.Seed, options.MinYears, options.AEPs = 1, 10, []gauge.AEP{0.5, 0.1, 0.01, 0.002}
	options.AtSite.IntervalSimulations, options.AtSite.CheckSimulations = 199, 99
	options.IndexFlood.Simulations, options.IndexFlood.AccuracyRuns = 100, 100
	options.Published.Curves = []method.PublishedCurve{
		{Source: "synthetic", Curve: fsr.Curve{GEV: []float64{0.8, 0.3, -0.1}}},
	}
	pool := method.Pool{Region: "one", Seed: 1, Workers: 1, Likeness: forming.DefaultSettings()}
	network := demo.Network{
		Gauges: 8, First: gauge.October.Start(1991), Through: gauge.October.Start(2021) - 1, Seed: 1, Complete: true,
	}
	settings := method.SiteSettings{Series: ams.DefaultOptions(), PDS: pds.DefaultOptions()}
	for i := range network.Gauges {
		g := network.Gauge(i)
		settings.Stated.Thresholds = []bulletin17.Threshold{{From: 1950, To: 1990, Lower: 9 * g.Peaks[0].Value}}
		settings.Stated.Skew = bulletin17.WeightedSkew
		settings.Stated.Regression.Floods = []equation.Flood{
			{AEP: 0.5, Flow: g.Peaks[0].Value, Error: equation.Error{Variance: 0.03}},
			{AEP: 0.002, Flow: 5 * g.Peaks[0].Value, Error: equation.Error{Variance: 0.05}},
		}
		sample := method.Sample{
			Record: gauge.Record{Site: g.ID, Variable: gauge.Discharge, Basis: gauge.DailyMean},
			Site:   g.Site, Unit: gauge.CubicFeetPerSecond,
			NetworkSkew: &method.NetworkSkew{Skew: skew.Skew{Value: 0.1, MSE: 0.2}, Estimator: skew.GLS},
		}
		lone := site.NewLone(sample, site.Values{Days: g.Days}, settings, 1, time.Time{})
		pool.Samples, pool.Regions = append(pool.Samples, lone.Sample), append(pool.Regions, "one")
	}
	return pool, options
}

// fingerprint sums up a fit. Its figures are compared to six places, as processors round differently.
type fingerprint struct {
	Version int
	Floods  float64
	Limits  float64
	// Details covers the parameters and statistics, and Findings has the codes.
	Details  float64
	Findings string
}

func fingerprintOf(m method.Method, fit method.Fit) fingerprint {
	f := fingerprint{Version: m.Version()}
	for _, q := range fit.Quantiles {
		f.Floods, f.Limits = f.Floods+math.Asinh(q.Value), f.Limits+math.Asinh(q.Lower)+2*math.Asinh(q.Upper)
	}
	for _, p := range fit.Parameters {
		f.Details += math.Asinh(p.Value)
	}
	for _, s := range fit.Statistics {
		f.Details += math.Asinh(s.Value)
	}
	for _, found := range fit.Findings {
		f.Findings += string(found.Level) + ":" + string(found.Code) + " "
	}
	return f
}

func (f fingerprint) near(other fingerprint) bool {
	const places = 1e-6
	return f.Findings == other.Findings && math.Abs(f.Floods-other.Floods) < places &&
		math.Abs(f.Limits-other.Limits) < places && math.Abs(f.Details-other.Details) < places
}

// A method that changed with no new version would leave its old results standing in every database.
func TestAMethodsOutputChangesOnlyWithItsVersion(t *testing.T) {
	var recorded map[method.Name]fingerprint
	text, err := os.ReadFile(fingerprintsFile)
	if err = cmp.Or(err, json.Unmarshal(text, &recorded)); err != nil {
		t.Fatal(err)
	}
	pool, options := fixedPool()
	found := map[method.Name]fingerprint{}
	for _, m := range method.All() {
		var outcome method.Outcome
		if atSite, ok := m.(method.AtSite); ok {
			outcome = method.FitAlone(atSite, pool.Samples[0], options)
		} else {
			outcome = method.FitTogether(m.(method.Pooled), pool, options).Sites[0]
		}
		now, was := fingerprintOf(m, outcome.Fit), recorded[m.Name()]
		switch found[m.Name()] = now; {
		case outcome.Refusal != nil:
			t.Errorf("%s refuses the fixed input, so nothing of it is checked: %v", m.Name(), outcome.Refusal)
		case now.Version == was.Version && !now.near(was):
			t.Errorf("%s has changed, so raise its version:\n was %+v\n now %+v", m.Name(), was, now)
		case now.Version == was.Version:
			found[m.Name()] = was
		case now.Version < was.Version || !*update:
			t.Errorf("%s has version %d after %d: go test ./internal/method -run Version -update records a higher one",
				m.Name(), now.Version, was.Version)
		}
	}
	if *update && !t.Failed() {
		text, err := json.MarshalIndent(found, "", "\t")
		if err = cmp.Or(err, os.WriteFile(fingerprintsFile, append(text, '\n'), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}

// A method that read what its traits leave out would be given zeros in its place.
func TestAMethodReadsOnlyWhatItsTraitsSay(t *testing.T) {
	pool, options := fixedPool()
	for _, m := range method.All() {
		fit := func(pool method.Pool, options method.Options) (method.Fit, error) {
			if atSite, ok := m.(method.AtSite); ok {
				return atSite.Fit(pool.Samples[0], options, sim.Stream(1))
			}
			fit, err := m.(method.Pooled).FitPool(pool, options, sim.Stream(1))
			if err != nil {
				return method.Fit{}, err
			}
			return fit.Sites[0].Fit, fit.Sites[0].Refusal
		}
		declared := pool
		declared.Samples = site.Each(pool.Samples, func(s *method.Sample) *method.Sample { return s.For(m.Traits()) })
		want, wantErr := fit(pool, options)
		got, err := fit(declared, options.For(m.Traits()))
		if err != nil || wantErr != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives another fit from what it declares (%v, %v)", m.Name(), err, wantErr)
		}
		if _, atSite := m.(method.AtSite); atSite != (m.Traits().Scope == method.OverSite) {
			t.Errorf("%s states the wrong scope", m.Name())
		}
	}
}
