package lowflow

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Laws returns the laws that Fit takes.
func Laws() []dist.Law { return []dist.Law{dist.LawLogPearson3, dist.LawWeibull, dist.LawLogNormal} }

// fitted is a law of the years with flow.
type fitted struct {
	dist.Distribution
	// spread is the standard deviation of the sample's logarithms.
	spread float64
}

// fitFlowing fits positive flows in ascending order. The logarithmic laws take
// the moments of the logarithms, as USGS and EPA practice does.
func fitFlowing(law dist.Law, flows []float64) (fitted, error) {
	switch {
	case len(flows) < fewestFlowing:
		return fitted{}, fmt.Errorf("%d years have a minimum above zero, and %d are needed", len(flows), fewestFlowing)
	case flows[len(flows)-1]-flows[0] <= 1e-9*flows[0]:
		return fitted{}, errors.New("the minima above zero are all the same")
	}
	logs := logarithms(flows)
	mean, sd := stat.MeanStdDev(logs, nil)
	switch law {
	case dist.LawLogPearson3:
		return fitted{
			dist.LogPearson3{LogMean: mean / math.Ln10, LogSD: sd / math.Ln10, LogSkew: stat.Skew(logs, nil)}, sd,
		}, nil
	case dist.LawLogNormal:
		return fitted{dist.LogNormal{LogMean: mean, LogSD: sd}, sd}, nil
	case dist.LawWeibull:
		return fitted{fitWeibull(flows, logs), sd}, nil
	}
	return fitted{}, fmt.Errorf("low flows are not fitted with %s", law)
}

// fitWeibull fits three parameters by L-moments, unless their lower bound is
// one that no river has: below zero, or above a flow that was observed. Then
// it puts the bound at zero and uses equation 18.2.26.
func fitWeibull(flows, logs []float64) dist.Weibull {
	if three, err := dist.FitWeibull(sim.SortedMoments(flows)); err == nil && three.Location >= 0 &&
		three.Location < flows[0] {
		return three
	}
	const euler = 0.5772156649015329
	m := sim.SortedMoments(logs)
	shape := math.Ln2 / m.L2
	return dist.Weibull{Scale: math.Exp(m.L1 + euler/shape), Shape: shape}
}

func logarithms(values []float64) []float64 {
	logs := make([]float64, len(values))
	for i, value := range values {
		logs[i] = math.Log(value)
	}
	return logs
}
