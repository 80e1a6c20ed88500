package fsr

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// Catchment is a gauge whose record is long enough to give its mean annual flood.
type Catchment struct {
	Area   float64
	Maxima []float64
}

// MeanFloodModel gives the mean annual flood from the drainage area. The
// report's own equation holds only for the British Isles, so this one is fitted
// to the gauges at hand.
type MeanFloodModel struct {
	regression *gls.Model
	// variation is the mean square of the gauges' coefficients of variation.
	variation float64
}

// FitMeanFlood regresses the logarithm of the mean annual flood on that of the
// area. Both must be above zero at every gauge.
func FitMeanFlood(gauges []Catchment) (MeanFloodModel, error) {
	const fewest = 5
	if len(gauges) < fewest {
		return MeanFloodModel{}, errors.New("fewer than five gauges have both a drainage area and a long enough record")
	}
	var m MeanFloodModel
	problem := gls.Problem{ModelError: gls.ByPosteriorMean, Descriptors: []gls.Descriptor{{Name: "log area"}}}
	for _, g := range gauges {
		mean, variance := stat.MeanVariance(g.Maxima, nil)
		m.variation += variance / (mean * mean) / float64(len(gauges))
		problem.Response = append(problem.Response, math.Log(mean))
		problem.Descriptors[0].Values = append(problem.Descriptors[0].Values, math.Log(g.Area))
		problem.Sampling.Years = append(problem.Sampling.Years, float64(len(g.Maxima)))
	}
	for _, years := range problem.Sampling.Years {
		problem.Sampling.Variances = append(problem.Sampling.Variances, m.variation/years)
	}
	var err error
	m.regression, err = gls.Fit(problem)
	return m, err
}

// Blend weights a short record's mean, worth so many years, and the area's
// prediction by their precisions. It also returns the prediction's weight.
func (m MeanFloodModel) Blend(area, mean, years float64) (blended, weight float64) {
	predicted, own := m.regression.Predict([]float64{math.Log(area)}), m.variation/years
	weight = own / (own + predicted.Variance)
	return math.Exp(weight*predicted.Value + (1-weight)*math.Log(mean)), weight
}
