package method

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// wildCreek is synthetic: two great floods on a creek that is otherwise tame.
func wildCreek() *Sample {
	sample := &Sample{
		Record:   gauge.Record{Site: "A1", Variable: gauge.Discharge, Basis: gauge.Instantaneous},
		Calendar: gauge.October, NoPDS: errors.New("annual peaks only"),
	}
	for i, flow := range []float64{270, 120, 230, 56000, 35000, 500, 370, 200,
		240, 160, 210, 290, 215, 150, 400, 900, 2500, 130, 180, 310} {
		peak := gauge.Peak{Date: gauge.PartialDate{Year: 2001 + i}, Value: flow}
		sample.Maxima = append(sample.Maxima, ams.Maximum{Peak: peak, Year: gauge.WaterYear(2001 + i), Published: true})
	}
	return sample
}

func fitAlone(m AtSite, sample *Sample, aep gauge.AEP) Outcome {
	options := DefaultOptions()
	options.AEPs, options.Confidence = []gauge.AEP{aep}, 0
	fit, refusal := m.Fit(sample, options, sim.Stream(1))
	return Outcome{fit, refusal}.Checked().Against(sample, options.AEPs)
}

func TestEveryMethodWarnsOnceOfAnImplausibleFloodAtAnyProbability(t *testing.T) {
	sample := wildCreek()
	for aep, multiple := range map[gauge.AEP]float64{0.002: 10, 0.0015: 10, 0.001: 10, 0.0001: 10, 0.01: 5} {
		var warned []Name
		for _, m := range All() {
			m, ok := m.(AtSite)
			if !ok {
				continue
			}
			outcome := fitAlone(m, sample, aep)
			if outcome.Refusal != nil || outcome.Fit.Quantiles[0].Value <= multiple*56000 {
				continue
			}
			warned = append(warned, m.Name())
			if got := slices.DeleteFunc(outcome.Fit.Findings, func(f finding.Finding) bool {
				return f.Code != finding.ImplausibleFlood.Code
			}); len(got) != 1 {
				t.Errorf("%s gives %v with the findings %q", m.Name(), outcome.Fit.Quantiles, got)
			}
		}
		for _, name := range []Name{"b17c", "b17b", "ams-lp3-mom"} {
			if aep < 0.01 && !slices.Contains(warned, name) {
				t.Errorf("the record no longer leads %s astray at %g, so its warning is untested", name, aep)
			}
		}
	}
}

func TestAFloodRarerThan500YearsIsJudgedOnlyIfReported(t *testing.T) {
	curve := Outcome{Fit: Fit{Quantiles: []gauge.Quantile{
		{AEP: 0.01, Value: 5 * 56000}, {AEP: 0.002, Value: 10 * 56000},
		{AEP: 0.001, Value: 12 * 56000, Upper: 101 * 56000, HasInterval: true},
	}}}
	if got := curve.Against(wildCreek(), gauge.DefaultAEPs()).Fit.Findings; len(got) > 0 {
		t.Errorf("a flood that only draws the curve on gives %q", got)
	}
	want := finding.List{finding.ImplausibleFlood.With(1000, 12), finding.UnlimitedInterval.With(1000, 100)}
	if got := curve.Against(wildCreek(), []gauge.AEP{0.001}).Fit.Findings; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAWildCurveIsWarnedOfThoughOnlyACommonFloodIsAskedFor(t *testing.T) {
	m, _ := Find("ams-lp3-mom")
	found := fitAlone(m.(AtSite), wildCreek(), 0.5).Fit.Findings
	if !found.Has(finding.ImplausibleFlood) {
		t.Errorf("got %q", found)
	}
	var back finding.List
	text, err := json.Marshal(found)
	if err = errors.Join(err, json.Unmarshal(text, &back)); err != nil || !reflect.DeepEqual(back, found) {
		t.Errorf("%s comes back as %#v: %v", text, back, err)
	}
}
