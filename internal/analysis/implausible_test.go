package analysis

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

func TestEveryMethodWarnsOnceOfAnImplausibleFlood(t *testing.T) {
	// Synthetic: two great floods on a creek that is otherwise tame.
	flows := []float64{270, 120, 230, 56000, 35000, 500, 370, 200,
		240, 160, 210, 290, 215, 150, 400, 900, 2500, 130, 180, 310}
	sample := &method.Sample{Record: gauge.Record{
		Site: "A1", Variable: gauge.Discharge, Basis: gauge.Instantaneous,
	}, Calendar: gauge.October}
	sample.NoPDS = errors.New("annual peaks only")
	for i, flow := range flows {
		peak := gauge.Peak{Date: gauge.PartialDate{Year: 2001 + i}, Value: flow}
		sample.Maxima = append(sample.Maxima, ams.Maximum{Peak: peak, Year: gauge.WaterYear(2001 + i), Published: true})
	}
	a, options := &analysis{settings: DefaultSettings()}, method.DefaultOptions()
	options.AEPs, options.AtSite.IntervalSimulations, options.AtSite.CheckSimulations = []gauge.AEP{0.01, 0.002}, 199, 0
	var warned []method.Name
	for _, m := range method.All() {
		m, ok := m.(method.AtSite)
		if !ok {
			continue
		}
		outcome := a.fitAtSite(m, sample, options)
		if outcome.Refusal != nil {
			continue
		}
		want, largest := 0, slices.Max(flows)
		if floods := outcome.Fit.Quantiles; floods[0].Value > 5*largest || floods[1].Value > 10*largest {
			want, warned = 1, append(warned, m.Name())
		}
		if got := strings.Count(fmt.Sprint(outcome.Fit.Warnings), "implausible flood"); got != want {
			t.Errorf("%s gives %v with the warnings %q", m.Name(), outcome.Fit.Quantiles, outcome.Fit.Warnings)
		}
	}
	for _, name := range []method.Name{"b17c", "b17b", "ams-lp3-mom"} {
		if !slices.Contains(warned, name) {
			t.Errorf("the record no longer leads %s astray, so its warning is untested", name)
		}
	}
}
