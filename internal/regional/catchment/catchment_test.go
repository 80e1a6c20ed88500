package catchment

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func site(area, rainfall, noise float64) gauge.Site {
	return gauge.Site{
		DrainageArea: &gauge.Area{Value: area, Unit: gauge.SquareMiles},
		Descriptors:  []gauge.Descriptor{{Name: "noise", Value: noise}, {Name: "rainfall", Value: rainfall}},
	}
}

// synthetic has a response of 0.8 ln(area) + 2 ln(rainfall).
func synthetic() Problem {
	random := rand.New(rand.NewPCG(1, 2))
	p := Problem{ScalesWithArea: true}
	for range 60 {
		area, rainfall := math.Exp(2+5*random.Float64()), 500+1000*random.Float64()
		p.Sites = append(p.Sites, site(area, rainfall, random.NormFloat64()))
		p.Response = append(p.Response, 0.8*math.Log(area)+2*math.Log(rainfall)+0.05*random.NormFloat64())
		p.Sampling.Variances, p.Sampling.Years = append(p.Sampling.Variances, 0.001), append(p.Sampling.Years, 30)
	}
	return p
}

func TestRegressionUsesWhatThePlaceHas(t *testing.T) {
	p, place := synthetic(), site(100, 2000, 0)
	place.DrainageArea = &gauge.Area{Value: 258.9988, Unit: gauge.SquareKilometres}
	r, err := p.FitFor(place)
	if err != nil || !slices.Equal(r.Characteristics(), []string{Area, "rainfall"}) {
		t.Fatalf("got %v, %v", r, err)
	}
	sharedtest.Near(t, "prediction", r.At(place).Value, 0.8*math.Log(100)+2*math.Log(2000), 0.05)
	if warnings := r.Extrapolations(place).Messages(finding.Caution); len(warnings) != 1 ||
		!strings.HasPrefix(warnings[0], "rainfall is 2000, outside") {
		t.Errorf("got %q", warnings)
	}
	place.Descriptors = nil
	if r, err = p.FitFor(place); err != nil || !slices.Equal(r.Characteristics(), []string{Area}) {
		t.Errorf("got %v, %v", r, err)
	}
	p.Descriptors = []string{"NOISE"}
	if r, err = p.FitFor(site(100, 900, 0)); err != nil || !slices.Equal(r.Characteristics(), []string{Area}) {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestSitesThatLackACharacteristicGetWiderPriors(t *testing.T) {
	p := synthetic()
	p.Sites[1].Descriptors, p.Sites[2].DrainageArea = nil, nil
	best, priors, err := p.Priors()
	if err != nil || len(best.SiteIDs) != 58 {
		t.Fatalf("got %v, %v", best, err)
	}
	for i, prior := range priors[:3] {
		if prior.Err != nil || i > 0 && prior.Variance < 2*priors[i-1].Variance {
			t.Errorf("prior %d is %+v", i, prior)
		}
		sharedtest.Near(t, "prior", prior.Value, p.Response[i], 3*math.Sqrt(prior.Variance))
	}
}

func TestSplitFindsTheDivides(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var gauged []Gauged
	for i := range 40 {
		area, rainfall := float64(1+i%10), float64(100*(1+i/10))
		lcv := 0.45 + 0.005*random.NormFloat64()
		if rainfall <= 200 {
			lcv += 0.1 + 0.05*float64(i%10/5)
		}
		gauged = append(gauged, Gauged{site(area, rainfall, random.Float64()),
			100, lmoment.Moments{L1: 1, L2: lcv, T3: lcv - 0.2, T4: 0.15}})
	}
	var rules []string
	for _, group := range Split(gauged, Splitting{Groups: 3, LeastSites: 5}) {
		rules = append(rules, group.Rule)
	}
	if want := []string{"rainfall <= 200 and drainage_area <= 5",
		"rainfall <= 200 and drainage_area > 5", "rainfall > 200"}; !slices.Equal(rules, want) {
		t.Errorf("got %q", rules)
	}
	if groups := Split(gauged, Splitting{Groups: 4, LeastSites: 21}); len(groups) != 1 {
		t.Errorf("got %+v", groups)
	}
}
