package design

import (
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func TestChoose(t *testing.T) {
	for _, c := range []struct {
		policy, want method.Name
		fitted       string // a * marks a fit with historic floods
	}{
		{"", method.Blend, "b17c ams-gev-lmom regional-ams-blend"},
		{"", "b17c", "b17b* b17c* regional-ams-blend"},
		{"", "b17c", "ams-gev-lmom b17b b17c"},
		{"", "ams-wak-lmom", "ams-gev-trend ams-wak-lmom ams-gum-mom"},
		{"", "", "ams-gev-trend"},
		{"b17b", "b17b", "b17c* b17b regional-ams-blend"},
		{"b17c", "", "regional-ams-blend"},
		{"", method.NetworkModel, "b17c* regional-ams-blend network-ams-bayes"},
		{method.Blend, method.Blend, "b17c* regional-ams-blend network-ams-bayes"},
	} {
		var candidates []Candidate
		for word := range strings.FieldsSeq(c.fitted) {
			name, historic := strings.CutSuffix(word, "*")
			m, err := method.Find(method.Name(name))
			if err != nil {
				t.Fatal(err)
			}
			candidates = append(candidates, Candidate{Method: m.Name(), Trends: m.Traits().Trends, Historic: historic})
		}
		if got := (Policy{Method: c.policy}).Choose(candidates); got.Method != c.want ||
			(got.Reason == "") != (c.want == "" || c.want == method.NetworkModel) {
			t.Errorf("policy %q among %s: %q because %q, want %q", c.policy, c.fitted, got.Method, got.Reason, c.want)
		}
	}
}

func TestReasonFollowsThePartsOfABlend(t *testing.T) {
	for weight, want := range map[float64]string{
		0: "region's curve stands alone", 0.5: "Averaging", 1: "site's own curve stands alone",
	} {
		if got := (Policy{}).Choose([]Candidate{
			{Method: method.Blend, SiteWeight: weight},
		}); !strings.Contains(got.Reason, want) {
			t.Errorf("with a site's weight of %g, the reason is %q", weight, got.Reason)
		}
	}
}

func TestEveryRankedMethodExists(t *testing.T) {
	for _, name := range ranking {
		if _, err := method.Find(name); err != nil {
			t.Error(err)
		}
	}
}

func TestPlaceRecoversProbabilitiesBetweenTheCurvesPoints(t *testing.T) {
	for _, shape := range []float64{-0.3, 0, 0.2} {
		law := dist.GEV{Location: 100, Scale: 30, Shape: shape}
		curve := []gauge.Quantile{{AEP: 0.99, Value: 0}}
		for _, aep := range slices.Insert(gauge.DefaultAEPs(), 1, 0.35) {
			curve = append(curve, gauge.Quantile{AEP: aep, Value: law.Quantile(aep.NonExceedance())})
		}
		scale := NewScale(curve)
		for _, want := range []float64{0.5, 0.3, 0.07, 0.015, 0.01, 0.003} {
			aep, _ := scale.Place(law.Quantile(1 - want))
			sharedtest.Close(t, "probability", float64(aep), want, 0.03)
		}
		if aep, beyond := scale.Place(1e9); aep != 0.002 || !beyond || scale.Lowest() != curve[1].Value {
			t.Errorf("above the curve: %v, %v; lowest %v", aep, beyond, scale.Lowest())
		}
	}
}
