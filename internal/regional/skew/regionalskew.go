// Package skew estimates a regional skew for Bulletin 17, and its error
// of prediction, from the station skews of a network (Tasker and Stedinger,
// 1986; Reis, Stedinger and Martins, 2005).
package skew

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// Estimator is the way that the stations are weighted.
type Estimator string

// The estimators.
const (
	// WLS weighs by record length, as if the stations' errors were independent.
	WLS Estimator = "wls"
	// GLS allows for the floods that neighbours share.
	GLS Estimator = "gls"
	// Hybrid is Bayesian WLS/GLS, as the USGS publishes regional skews. It is for studies.
	Hybrid Estimator = "wls/gls"
)

// minStations is the fewest that tell the scatter of true skews from noise.
const minStations = 10

// Options say how the network's skew is estimated.
type Options struct {
	// Estimator is the one whose result the sites use.
	Estimator Estimator `toml:"estimator"`
	// MinYears is the shortest gauged record that takes part.
	MinYears int `toml:"min_years"`
	// Descriptors name what the skew is regressed on; with none it is constant.
	Descriptors []string `toml:"descriptors"`
}

// DefaultOptions returns a constant skew by GLS, from records as long as
// Bulletin 17B asks for.
func DefaultOptions() Options { return Options{Estimator: GLS, MinYears: 25} }

// Validate names the first setting that is out of range.
func (o Options) Validate() error {
	switch {
	case o.Estimator != WLS && o.Estimator != GLS:
		return fmt.Errorf(`estimator must be "gls" or "wls", not %q`, o.Estimator)
	case o.MinYears < 10:
		return errors.New("min_years must be at least 10")
	case len(slices.Compact(slices.Sorted(slices.Values(o.Descriptors)))) < len(o.Descriptors):
		return errors.New("descriptors lists a name twice")
	}
	return nil
}

// Station is one gauge's evidence.
type Station struct {
	Site gauge.Site
	Evidence
}

// Evidence is what a gauge's record says of skew.
type Evidence struct {
	// Skew is that of Bulletin 17C without regional information, from Years
	// gauged years.
	Skew  float64
	Years int
	// Scores are the standard normal scores of the measured peaks, in order of year.
	Scores []score
}

type score struct {
	Year  gauge.WaterYear
	Value float64
}

// NewStation takes the evidence from a fit with the station skew.
func NewStation(site gauge.Site, fit bulletin17.FitC) Station {
	station := Station{site, Evidence{Skew: fit.Skew.Station}}
	for _, point := range fit.Points {
		if point.Origin != bulletin17.Gauged {
			continue
		}
		station.Years++
		if point.Flow.Exact() {
			// Scores, unlike logarithms, exist for zeros and are not swayed by low outliers.
			station.Scores = append(station.Scores,
				score{point.WaterYear, -math.Sqrt2 * math.Erfinv(2*float64(point.AEP)-1)})
		}
	}
	return station
}

// unbiasing is the factor that takes out the bias of a sample skew.
func (s Station) unbiasing() float64 { return 1 + 6/float64(s.Years) }

func concurrent(a, b Station, visit func(x, y float64)) {
	for i, j := 0, 0; i < len(a.Scores) && j < len(b.Scores); {
		switch x, y := a.Scores[i], b.Scores[j]; {
		case x.Year < y.Year:
			i++
		case x.Year > y.Year:
			j++
		default:
			visit(x.Value, y.Value)
			i, j = i+1, j+1
		}
	}
}

// errorCorrelation gives the correlation of two stations' sample skews: about
// the cube of that of their floods, for the share of the years that they have
// in common (Martins and Stedinger, 2002).
func errorCorrelation(stations []Station, positions []*gauge.Position) func(i, j int) float64 {
	const fewestShared = 10
	var xs, ys []float64
	floods := gls.FitCorrelation(positions, func(i, j int) (float64, int) {
		xs, ys = xs[:0], ys[:0]
		concurrent(stations[i], stations[j], func(x, y float64) { xs, ys = append(xs, x), append(ys, y) })
		if len(xs) < fewestShared {
			return 0, 0
		}
		return stat.Correlation(xs, ys, nil), len(xs)
	})
	return func(i, j int) float64 {
		shared := 0.0
		concurrent(stations[i], stations[j], func(_, _ float64) { shared++ })
		r := floods.Between(i, j)
		return r * r * r * shared / math.Sqrt(float64(stations[i].Years*stations[j].Years))
	}
}

// Model is a fitted regional skew.
type Model struct {
	*gls.Model
	Estimator Estimator
	// Stations are those that took part.
	Stations []Station
	names    []string
}

// Fit regresses the unbiased station skews on the named descriptors. Stations
// that lack one take no part.
func Fit(stations []Station, estimator Estimator, descriptors []string) (Model, error) {
	m := Model{Estimator: estimator, names: descriptors}
	problem := gls.Problem{ModelError: gls.ByPosteriorMean, Descriptors: make([]gls.Descriptor, len(descriptors))}
	for _, station := range stations {
		values, ok := describe(station.Site, descriptors)
		if !ok {
			continue
		}
		m.Stations = append(m.Stations, station)
		problem.Response = append(problem.Response, station.unbiasing()*station.Skew)
		problem.Sampling.Years = append(problem.Sampling.Years, float64(station.Years))
		problem.Sampling.Positions = append(problem.Sampling.Positions, station.Site.Position)
		for i, value := range values {
			problem.Descriptors[i] = gls.Descriptor{
				Name: descriptors[i], Values: append(problem.Descriptors[i].Values, value),
			}
		}
	}
	if needed := minStations * (1 + len(descriptors)); len(m.Stations) < needed {
		what := "long enough records"
		if len(descriptors) > 0 {
			what += " and every descriptor"
		}
		return m, fmt.Errorf("a regional skew needs %d stations with %s, and the network has %d",
			needed, what, len(m.Stations))
	}
	problem.Sampling.Variances = samplingVariances(m.Stations, problem.Response)
	if estimator != WLS {
		problem.Sampling.Correlation = errorCorrelation(m.Stations, problem.Sampling.Positions)
	}
	solve := gls.Fit
	if estimator == Hybrid {
		solve = gls.FitWeighted
	}
	fitted, err := solve(problem)
	if err == nil {
		m.Model = fitted
	}
	return m, err
}

// samplingVariances are taken at the root mean square of the true skews, which
// is found by iteration. Each station's own skew would favour those near zero,
// and the mean skew would pass some sampling error off as model error.
func samplingVariances(stations []Station, skews []float64) []float64 {
	const rounds = 20
	variances := make([]float64, len(stations))
	mean, observed := stat.Mean(skews, nil), floats.Dot(skews, skews)/float64(len(skews))
	square := mean * mean
	for range rounds {
		for i, s := range stations {
			variances[i] = s.unbiasing() * s.unbiasing() * bulletin17.SkewVariance(float64(s.Years), math.Sqrt(square))
		}
		square = (square + max(mean*mean, observed-stat.Mean(variances, nil))) / 2
	}
	return variances
}

// Terms returns the model's descriptors, joined by commas.
func (m Model) Terms() string { return strings.Join(m.names, ",") }

// describe returns a site's values of the named descriptors, if it has them
// all. Drainage area enters as its logarithm.
func describe(site gauge.Site, names []string) ([]float64, bool) {
	values := make([]float64, len(names))
	for i, name := range names {
		j := slices.IndexFunc(site.Descriptors, func(d gauge.Descriptor) bool { return d.Name == name })
		switch {
		case name == "drainage_area" && site.DrainageArea != nil && site.DrainageArea.Value > 0:
			values[i] = math.Log10(site.DrainageArea.Value)
		case name == "latitude" && site.Position != nil:
			values[i] = site.Position.Latitude
		case name == "longitude" && site.Position != nil:
			values[i] = site.Position.Longitude
		case j >= 0:
			values[i] = site.Descriptors[j].Value
		default:
			return nil, false
		}
	}
	return values, true
}

// Skew is a regional skew and its mean square error of prediction.
type Skew struct{ Value, MSE float64 }

// At returns the regional skew at a site, unless the site lacks a descriptor or
// lies so far from the stations that the line gives no plausible skew. It is
// rounded as published values are, so that a small revision at one gauge does
// not move the floods of all the others.
func (m Model) At(site gauge.Site) (Skew, bool) {
	const plausible = 2
	values, ok := describe(site, m.names)
	if !ok {
		return Skew{}, false
	}
	prediction := m.Predict(values)
	// Adding zero turns a rounded -0 into 0.
	skew := Skew{math.Round(100*prediction.Value)/100 + 0, math.Ceil(1000*prediction.Variance) / 1000}
	return skew, math.Abs(skew.Value) <= plausible && skew.MSE <= plausible
}

// Summary is the figures of a model. Those of the regression are nil if it could not be fitted.
type Summary struct {
	Estimator    Estimator
	Terms        string
	Sites        int `db:"sites"`
	StationYears int `db:"station_years"`
	// Skew is nil unless it is the same at every site.
	Skew            *float64 `db:"skew"`
	ModelVariance   *float64 `db:"model_variance"`
	PredictionMSE   *float64 `db:"prediction_mse"`
	EquivalentYears *float64 `db:"equivalent_years"`
	Coefficients    []gls.Coefficient
	Notes           []string
}

// Summary may be asked of a model that Fit refused.
func (m Model) Summary() Summary {
	s := Summary{Estimator: m.Estimator, Terms: m.Terms(), Sites: len(m.Stations)}
	for _, station := range m.Stations {
		s.StationYears += station.Years
	}
	if m.Model == nil {
		return s
	}
	s.ModelVariance, s.PredictionMSE = new(m.ModelVariance), new(m.PredictionVariance())
	s.EquivalentYears, s.Coefficients, s.Notes = new(m.EquivalentYears()), m.Coefficients(), m.Notes
	if len(s.Coefficients) == 1 {
		s.Skew = &s.Coefficients[0].Value
	}
	return s
}
