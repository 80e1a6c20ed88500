package atsite

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// Maximum is the largest flood of one year.
type Maximum struct {
	Year  gauge.WaterYear
	Value float64
}

// Trend is a GEV whose location moves by a fixed amount each year and whose
// scale moves by a fixed proportion (Coles 2001, chapter 6), fitted by maximum
// likelihood to the years with flow.
type Trend struct {
	First, Last gauge.WaterYear
	// LocationSlope is in the floods' unit a year, and LogScaleSlope is the
	// yearly change in the natural logarithm of the scale.
	LocationSlope, LogScaleSlope float64
	// LikelihoodRatio is twice the gain in log-likelihood over the stationary
	// GEV, and PValue the chance of such a gain if there were no trend.
	LikelihoodRatio, PValue float64

	final, stationary dist.GEV
	floods            []Maximum
	dry               int
}

// With fewer floods than this, five parameters too often have no best value.
const fewestForTrend = 20

var stationaryGEV, _ = find(annualModels, dist.LawGEV, Likelihood)

// FitTrend fits annual maxima in any order.
func FitTrend(maxima []Maximum) (Trend, error) {
	floods := slices.DeleteFunc(slices.Clone(maxima), func(m Maximum) bool { return m.Value == 0 })
	slices.SortFunc(floods, func(a, b Maximum) int {
		return cmp.Or(cmp.Compare(a.Year, b.Year), cmp.Compare(a.Value, b.Value))
	})
	dry := len(maxima) - len(floods)
	if len(floods) < fewestForTrend {
		return Trend{}, withDryYears(
			fmt.Errorf("a trend needs at least %d floods, and the record has %d", fewestForTrend, len(floods)), dry)
	}
	flows, err := floodYears(valuesOf(floods))
	if err != nil {
		return Trend{}, err
	}
	_, stationary, err := stationaryGEV.estimate(flows)
	if err != nil {
		return Trend{}, fmt.Errorf("there is no stationary GEV to compare with: %w", err)
	}
	t := Trend{First: floods[0].Year, Last: floods[len(floods)-1].Year,
		stationary: stationary.(dist.GEV), floods: floods, dry: dry}
	if t.First == t.Last {
		return Trend{}, errors.New("a trend needs the year of each flood")
	}
	t.final = t.stationary
	if err := t.maximiseLikelihood(); err != nil {
		return Trend{}, err
	}
	t.LikelihoodRatio = max(2*(t.logLikelihood()-logLikelihood(stationary, flows)), 0)
	// Chi-square with two degrees of freedom, after a Bartlett factor found by
	// simulation: without it one steady 20-year record in ten fails at 5%.
	const bartlett = 5
	t.PValue = math.Exp(-t.LikelihoodRatio / 2 * (1 - bartlett/float64(len(floods))))
	return t, nil
}

func valuesOf(maxima []Maximum) []float64 {
	values := make([]float64, len(maxima))
	for i, m := range maxima {
		values[i] = m.Value
	}
	return values
}

func (t Trend) lawOf(year gauge.WaterYear) dist.GEV {
	after := float64(year - t.Last)
	return dist.GEV{Location: t.final.Location +
		after*t.LocationSlope, Scale: t.final.Scale * math.Exp(after*t.LogScaleSlope), Shape: t.final.Shape}
}

func (t Trend) share() float64 { return float64(len(t.floods)) / float64(len(t.floods)+t.dry) }

// Flood returns the flood of a probability under the conditions of one year.
func (t Trend) Flood(year gauge.WaterYear, aep gauge.AEP) float64 {
	return max(conditional(t.lawOf(year).Quantile, t.share())(aep), 0)
}

// StationaryFlood returns the flood of the GEV that the trend is tested against.
func (t Trend) StationaryFlood(aep gauge.AEP) float64 {
	return max(conditional(t.stationary.Quantile, t.share())(aep), 0)
}

// Implausible reports whether a 1% flood, at either end of the record or with
// no trend, lies far beyond any observed.
func (t Trend) Implausible() bool {
	flood := max(t.Flood(t.First, 0.01), t.Flood(t.Last, 0.01), t.StationaryFlood(0.01))
	return implausible(gauge.Quantile{AEP: 0.01, Value: flood}, slices.Max(valuesOf(t.floods)))
}

func (t Trend) logLikelihood() (sum float64) {
	for _, flood := range t.floods {
		sum += t.lawOf(flood.Year).LogDensity(flood.Value)
	}
	return sum
}

// maximiseLikelihood moves the parameters from where they are to the nearest maximum of the
// likelihood. The search sees them in units of the starting scale and of the
// record's span, about its middle, where they are of like size and hardly correlated.
func (t *Trend) maximiseLikelihood() error {
	span, middle := float64(t.Last-t.First), t.First+(t.Last-t.First)/2
	origin := t.lawOf(middle)
	// objective also adds the gradient to slope, unless that is nil.
	objective := func(slope, p []float64) (sum float64) {
		k, weight := p[4], 1/float64(len(t.floods))
		for _, flood := range t.floods {
			when := float64(flood.Year-middle) / span
			logScale := p[2] + when*p[3]
			perScale := math.Exp(-logScale)
			z := ((flood.Value-origin.Location)/origin.Scale - p[0] - when*p[1]) * perScale
			y := dist.Unbend(k, z)
			if !finite(y) {
				return math.Inf(1)
			}
			tail := math.Exp(-y)
			sum += weight * ((1-k)*y + tail + logScale)
			if slope == nil {
				continue
			}
			byY, yByZ, yByK := 1-k-tail, 1/(1-k*z), z*z/2
			if math.Abs(k*z) > 1e-7 {
				yByK = (z*yByZ - y) / k
			}
			byLocation, byLogScale := -byY*yByZ*perScale, 1-byY*yByZ*z
			for i, part := range [...]float64{byLocation, when * byLocation,
				byLogScale, when * byLogScale, byY*yByK - y} {
				slope[i] += weight * part
			}
		}
		return sum
	}
	result, _ := optimize.Minimize(optimize.Problem{
		Func: func(p []float64) float64 { return objective(nil, p) },
		Grad: func(slope, p []float64) { clear(slope); objective(slope, p) },
	}, []float64{0, t.LocationSlope * span / origin.Scale, 0, t.LogScaleSlope * span, origin.Shape},
		&optimize.Settings{GradientThreshold: 1e-5, MajorIterations: 150, FuncEvaluations: 1500}, &optimize.BFGS{})
	if result != nil && finite(result.F) {
		p, end := result.X, float64(t.Last-middle)/span
		t.final = dist.GEV{Location: origin.Location +
			origin.Scale*(p[0]+end*p[1]), Scale: origin.Scale * math.Exp(p[2]+end*p[3]), Shape: p[4]}
		t.LocationSlope, t.LogScaleSlope = origin.Scale*p[1]/span, p[3]/span
		if result.Status == optimize.GradientThreshold && p[4] < 1 {
			return nil
		}
	}
	return errors.New("the likelihood with a trend has no maximum: it keeps rising as a bound closes on the data")
}

// Analyse gives the floods under the conditions of the last year with flow.
func (t Trend) Analyse(options Options, rng *rand.Rand) Analysis {
	a := Analysis{Parameters: append(t.final.Parameters(),
		dist.Parameter{Name: "location_slope", Value: t.LocationSlope}, dist.Parameter{
			Name: "log_scale_slope", Value: t.LogScaleSlope,
		})}
	a.noteDryYears(t.dry, t.dry+len(t.floods))
	a.Findings.Add(finding.TrendEffect,
		t.Flood(t.First, 0.01), t.First, t.Flood(t.Last, 0.01), t.Last, t.StationaryFlood(0.01))
	a.Findings.Add(finding.FollowsTrend, t.Last)

	// A refit costs many times that of a stationary law, so fewer are made.
	count := min(options.IntervalSimulations, max(options.IntervalSimulations/5, 199))
	var plausible []curve
	for _, c := range stationaryGEV.family(nil).candidates(summariseFit(t.final), t.refit, len(t.floods), count, rng) {
		plausible = append(plausible, conditional(c.quantile, plausibleShare(len(t.floods), t.dry, rng)))
	}
	estimate := conditional(t.final.Quantile, t.share())
	a.Quantiles, a.Landmarks = quantiles(estimate, plausible, options.AEPs, options.Confidence), landmarks(estimate)
	a.Checks = append([]Check{{CheckLikelihoodRatio, t.LikelihoodRatio, &t.PValue}},
		akaike(t.logLikelihood(), 5, len(t.floods), t.dry)...)
	if t.Implausible() {
		a.Findings.Add(finding.ImplausibleTrend, plausibleMultiple)
	}
	a.warnOfShape(t.final)
	return a
}

// refit deals a standard sample out to the years, imposes the fitted trend, and
// summarises the new estimate of the final year's law.
func (t Trend) refit(sorted []float64, rng *rand.Rand) summary {
	start, _ := stationaryGEV.fit(sorted)
	trial := t
	trial.final, trial.LocationSlope, trial.floods = start.(dist.GEV),
		t.LocationSlope/t.final.Scale, slices.Clone(t.floods)
	standard := trial
	standard.final = dist.GEV{Scale: 1}
	for i, rank := range rng.Perm(len(sorted)) {
		law := standard.lawOf(t.floods[i].Year)
		trial.floods[i].Value = law.Location + law.Scale*sorted[rank]
	}
	if !finite(trial.logLikelihood()) {
		trial.final = standard.final
	}
	_ = trial.maximiseLikelihood() // where it stops still tells on which side the sample fell
	return summariseFit(trial.final)
}
