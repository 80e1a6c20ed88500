package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
)

// Volumes asks for the curves of the highest mean flows over some durations, as a dam needs.
type Volumes struct {
	Days []nday.Duration `toml:"days"`
	// File has the daily means, or is empty for the database's.
	File       string           `toml:"file"`
	Durations  []DurationStated `toml:"duration"`
	Hydrograph *Pattern         `toml:"hydrograph"`
}

// DurationStated is what is known of one duration's floods, as mean flows.
type DurationStated struct {
	Days nday.Duration `toml:"days"`
	method.Statements
	SkewSource string `toml:"skew_source"`
}

// Pattern asks for the flood of a water year to be balanced at a probability.
type Pattern struct {
	Year gauge.WaterYear `toml:"year"`
	AEP  gauge.AEP       `toml:"aep"`
}

func (v *Volumes) validate(aeps []gauge.AEP) error {
	const mostDurations = 10
	if v == nil {
		return nil
	}
	if err := nday.ValidateDurations(v.Days); err != nil || len(v.Days) > mostDurations {
		return fmt.Errorf("days: %w", cmp.Or(err, fmt.Errorf("there may be at most %d", mostDurations)))
	}
	for i, d := range v.Durations {
		err := d.choices().validate(Choices{Method: "adopted"})
		if !slices.Contains(v.Days, d.Days) || v.stated(d.Days) != &v.Durations[i] {
			err = errors.New("days must be one of those under [volumes], and have one section")
		} else if d.Stages.Asked() || d.Regression.Given() {
			err = errors.New("stages and a regression give peaks, and not volumes")
		}
		if err != nil {
			return setting.InItem("duration", i, err)
		}
	}
	if h := v.Hydrograph; h != nil && (h.Year == 0 || !slices.Contains(aeps, h.AEP)) {
		return setting.InSection("hydrograph",
			errors.New("state the year of a flood, and an aep that is one of the study's"))
	}
	return nil
}

func (d DurationStated) choices() Choices {
	return Choices{Statements: d.Statements, SkewSource: d.SkewSource}
}

func (v *Volumes) stated(days nday.Duration) *DurationStated {
	if i := slices.IndexFunc(v.Durations, func(d DurationStated) bool { return d.Days == days }); i >= 0 {
		return &v.Durations[i]
	}
	return &DurationStated{}
}

// FloodVolumes is the adopted scenario's curves of every duration.
type FloodVolumes struct {
	// Unit is that of the volumes. Means are in the study's.
	Unit       string          `json:"volume_unit"`
	Durations  []DurationCurve `json:"durations"`
	Scenarios  []ScenarioMeans `json:"scenarios"`
	Hydrograph *BalancedFlood  `json:"hydrograph,omitempty"`
	Findings   finding.List    `json:"-"`
}

// DurationCurve is one duration's.
type DurationCurve struct {
	Days       nday.Duration     `json:"days"`
	Method     method.Name       `json:"method"`
	Parameters method.Parameters `json:"parameters"`
	SkewSource string            `json:"skew_source,omitempty"`
	Means      []Flood           `json:"means"`
	Volumes    []Flood           `json:"volumes"`
	Years      []Year            `json:"years"`
	Thresholds []Threshold       `json:"thresholds"`
	Curve      []gauge.Quantile  `json:"-"`
}

// ScenarioMeans has a scenario's mean flow of the design probability for each duration, or why it has none.
type ScenarioMeans struct {
	Name    string    `json:"name"`
	Means   []float64 `json:"means"`
	Refusal string    `json:"refusal,omitempty"`
}

// BalancedFlood is a flood of record, scaled to the peak and every volume of one probability.
type BalancedFlood struct {
	Year gauge.WaterYear `json:"year"`
	AEP  gauge.AEP       `json:"aep"`
	Peak float64         `json:"peak"`
	// Recorded has the flood's own highest mean of each duration.
	Recorded        []float64 `json:"recorded_means"`
	nday.Hydrograph `json:"-"`
}

// volumeOfADay is what a unit of flow delivers in a day.
func volumeOfADay(units gauge.System) (float64, string) {
	const seconds, squareFeetAnAcre = 86400.0, 43560
	if units == gauge.US {
		return seconds / squareFeetAnAcre, "acre-feet"
	}
	return seconds / 1e6, "million m³"
}

// overDuration is the gauge with a duration's maxima for its peaks. A year is as regulated as its peak was.
func (s station) overDuration(years nday.Years, d nday.Duration) station {
	altered := map[gauge.WaterYear]gauge.PeakCodes{}
	for _, p := range s.peaks.Rows {
		for _, code := range []gauge.PeakCode{gauge.CodeRegulated, gauge.CodeUrban, gauge.CodeDamFailure} {
			if p.Codes.Has(code) {
				altered[s.Calendar.YearOfDate(p.Date)] = gauge.NewPeakCodes(code)
			}
		}
	}
	s.peaks, s.rating = Peaks{Unit: s.peaks.Unit}, nil
	for _, e := range years.Maxima(d) {
		if !e.Missing {
			s.peaks.Rows = append(s.peaks.Rows,
				Peak{gauge.Peak{Date: e.First.Date(), Value: e.Mean, Codes: altered[e.Year]}, e.ExcludedBecause})
		}
	}
	return s
}

// forDuration keeps of a scenario what is not said of peaks alone. A regional skew is the duration's own.
func (c Choices) forDuration(stated *DurationStated) Choices {
	kept := Choices{Method: c.Method, Statements: c.WithoutFlows(), History: c.History}
	kept.Trend, kept.Allowance, kept.Populations = c.Trend, c.Allowance, c.Populations
	kept.RegionalSkew, kept.RegionalSkewMSE = nil, nil
	if kept.Method == method.Weighted {
		kept.Method = method.Guideline
	}
	whole := stated.choices().Over(kept)
	if whole.LacksRegionalSkew() || c.Skew == bulletin17.StationSkew {
		whole.Skew = bulletin17.StationSkew
	}
	return whole
}

// durations fits one scenario to every duration, and keeps the curves from crossing.
func (r *run) durations(stations []station, c Choices, aeps []gauge.AEP, level gauge.Confidence) (
	fits []fitted, curves []nday.Curve, err error,
) {
	if c.transforms() || c.Method == method.NetworkModel {
		return nil, nil, errors.New("a transform and the network model are of peaks, and give no volumes")
	}
	for i, d := range r.Volumes.Days {
		f, err := stations[i].fit(c.forDuration(r.Volumes.stated(d)), aeps, level)
		if err != nil {
			return nil, nil, fmt.Errorf("over %s, %w", gauge.Count(int(d), "day"), err)
		}
		fits, curves = append(fits, f), append(curves, nday.Curve{Duration: d, Quantiles: f.Quantiles})
	}
	curves = nday.Consistent(curves)
	if _, found := curves[0].At(r.Analysis.DesignAEP); !found {
		return nil, nil, errors.New("not every duration has a flood of the design probability")
	}
	return fits, curves, nil
}

func (r *run) volumes(daily Daily, peaks []fitted, faults []error) (*FloodVolumes, error) {
	at := r.stations[0]
	days, err := daily.in(at.peaks.Unit)
	if err != nil {
		return nil, err
	}
	options := ams.DefaultOptions()
	options.Calendar = at.Calendar
	years := nday.Split(days, options)
	stations := site.Each(r.Volumes.Days, func(d nday.Duration) station { return at.overDuration(years, d) })
	fits, curves, err := r.durations(stations, peaks[r.adopted].choices, at.plotted(), at.Confidence[0])
	if err != nil {
		return nil, err
	}
	v := &FloodVolumes{Scenarios: make([]ScenarioMeans, len(r.scenarios))}
	r.eachScenario(func(i int, _ Choices) {
		own, err := curves, faults[i]
		if i != r.adopted && err == nil {
			_, own, err = r.durations(stations, peaks[i].choices, []gauge.AEP{at.DesignAEP}, 0)
		}
		if v.Scenarios[i].Name = r.scenarios[i].Name; err != nil {
			v.Scenarios[i].Refusal = err.Error()
			return
		}
		v.Scenarios[i].Means = site.Each(own, func(c nday.Curve) float64 {
			q, _ := c.At(at.DesignAEP)
			return q.Value
		})
	})
	var perDay float64
	perDay, v.Unit = volumeOfADay(at.Units)
	for i, c := range curves {
		f := fits[i]
		v.Durations = append(v.Durations, DurationCurve{
			c.Duration, f.method.Name(), f.Parameters, stations[i].outcome(f, nil).SkewSource, at.floods(c.Quantiles),
			at.floods(c.Scaled(perDay * float64(c.Duration)).Quantiles), f.years(), thresholds(f), c.Quantiles,
		})
	}
	v.Findings = at.judgeVolumes(peaks[r.adopted], fits, curves)
	if p := r.Volumes.Hydrograph; p != nil {
		v.Hydrograph, err = balance(*p, years, peaks[r.adopted], curves)
	}
	return v, setting.InSection("hydrograph", err)
}

func (s station) judgeVolumes(peaks fitted, fits []fitted, curves []nday.Curve) (found finding.List) {
	var (
		moved   float64
		without []string
	)
	for i, f := range fits {
		days := gauge.Count(int(curves[i].Duration), "day")
		found.Include(slices.DeleteFunc(f.Findings.Of(finding.Caution), func(own finding.Finding) bool {
			// What a shorter duration has said of the daily record holds for the longer.
			return slices.ContainsFunc(found, func(of finding.Finding) bool { return of.Code == own.Code }) ||
				slices.ContainsFunc(peaks.Findings, func(of finding.Finding) bool { return of.Message == own.Message })
		}).At("the duration of " + days)...)
		for _, q := range s.reported(curves[i].Quantiles) {
			own, _ := f.at(q.AEP)
			moved = max(moved, math.Abs(q.Value/own.Value-1))
		}
		if len(forgetting(peaks.record)) > 0 && len(forgetting(f.record)) == 0 {
			without = append(without, fmt.Sprint(curves[i].Duration))
		}
	}
	if moved > 1e-3 {
		found.Add(finding.VolumesReconciled, 100*moved)
	}
	if len(without) > 0 {
		found.Add(finding.VolumesLackHistory, strings.Join(without, ", "))
	}
	for _, q := range s.reported(curves[0].Quantiles) {
		if peak, has := peaks.at(q.AEP); has && q.Value > peak.Value {
			found.Add(finding.VolumeAbovePeak, q.AEP.ReturnPeriod(), curves[0].Duration)
			break
		}
	}
	return found
}

func balance(p Pattern, years nday.Years, peaks fitted, curves []nday.Curve) (b *BalancedFlood, err error) {
	crests := years.Maxima(1)
	i := slices.IndexFunc(crests, func(e nday.Extreme) bool { return e.Year == p.Year && !e.Missing })
	peak, hasPeak := peaks.at(p.AEP)
	if _, hasVolumes := curves[0].At(p.AEP); !hasPeak || !hasVolumes {
		return nil, fmt.Errorf("aep is %g, where the adopted scenario has no flood", p.AEP)
	} else if i < 0 {
		return nil, fmt.Errorf("year %d has no daily means", p.Year)
	}
	b = &BalancedFlood{Year: p.Year, AEP: p.AEP, Peak: peak.Value}
	targets := site.Each(curves, func(c nday.Curve) nday.Target {
		q, _ := c.At(p.AEP)
		return nday.Target{Duration: c.Duration, Mean: q.Value}
	})
	if b.Hydrograph, err = nday.Balance(years.Days(), crests[i].First, peak.Value, targets); err != nil {
		return nil, err
	}
	last := b.First + gauge.Day(targets[len(targets)-1].Duration)
	flood := slices.DeleteFunc(years.Days(), func(d gauge.DailyValue) bool { return d.Day < b.First || d.Day >= last })
	for _, t := range targets {
		b.Recorded = append(b.Recorded, slices.MaxFunc(nday.Moving(flood, t.Duration), func(x, y gauge.DailyValue) int {
			return cmp.Compare(x.Value, y.Value)
		}).Value)
	}
	return b, nil
}
