package bayes

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Drift lets a law follow a yearly covariate (Coles, 2001, chapter 6). All floods grow by one factor for each unit of
// it, and the scale may grow by another besides.
type Drift struct {
	// Covariate has a value for each year of the record.
	Covariate []float64
	Scale     bool
	// At is the covariate that the curve is wanted for, and Life its values through a design life.
	At   float64
	Life []float64
}

// The standard deviations of the priors on the slopes, in logarithms for each standard deviation of the covariate.
// They rule out only what no river does.
const floodSlopeSD, scaleSlopeSD = 0.5, 0.25

// drifting is a Drift with its covariate standardised, and each year's evidence apart.
type drifting struct {
	Drift
	mean, sd float64
	years    []Years
}

func (d *drifting) score(covariate float64) float64 { return (covariate - d.mean) / d.sd }

func (d *drifting) slopeSDs() []float64 {
	switch {
	case d == nil:
		return nil
	case d.Scale:
		return []float64{floodSlopeSD, scaleSlopeSD}
	}
	return []float64{floodSlopeSD}
}

// FitDrifting is Fit for a law that follows a covariate. Priors on location and scale are for its mean in the record.
func FitDrifting(
	law dist.Law, years []bulletin17.Year, evidence Evidence, priors Priors, drift Drift,
) (SiteFit, error) {
	d := &drifting{Drift: drift}
	if d.mean, d.sd = stat.MeanStdDev(drift.Covariate, nil); !(d.sd > 1e-9*math.Abs(d.mean)) {
		return SiteFit{}, errors.New("the covariate is the same in every year of the record")
	}
	for _, y := range years {
		d.years = append(d.years, newYears([]Term{{censored(y.Flow, evidence.LowFlow), 1}}))
	}
	return fit(law, model{evidence: evidence, stated: priors, drift: d})
}

// curveAt gives the law at a value of the covariate.
func (m model) curveAt(p [3]float64, slopes []float64, covariate float64) dist.Distribution {
	z := m.drift.score(covariate)
	if len(slopes) > 1 {
		p[1] *= math.Exp(slopes[1] * z)
	}
	growth := math.Exp(slopes[0] * z)
	if m.on != nil {
		return m.make(p[0]+m.on(growth), p[1], p[2])
	}
	return m.make(p[0]*growth, p[1]*growth, p[2])
}

// Growth is the posterior of the factor by which the floods grow, over some rise of the covariate.
func (f SiteFit) Growth(rise float64, confidence gauge.Confidence) gauge.Quantile {
	factors := make(Floods, len(f.points))
	for i, x := range f.points {
		factors[i] = weighted{math.Exp(f.model.slopes(x)[0] * rise / f.model.drift.sd), 1 / float64(len(f.points))}
	}
	return factors.sorted().summary(0, confidence)
}

// OverLife returns the design-life level (Rootzén and Katz, 2013): the flow that is as likely to be passed during the
// life as the flood of a probability would be on a steady river.
func (f SiteFit) OverLife(aep gauge.AEP, confidence gauge.Confidence) gauge.Quantile {
	const mostYears, draws = 10, 1000
	life := slices.Sorted(slices.Values(f.model.drift.Life))
	curves, levels := make([]Curve, min(len(life), mostYears)), make(Floods, draws)
	for i := range levels {
		x, low, high := f.points[(2*i+1)*len(f.points)/(2*draws)], math.Inf(1), 0.0
		for j := range curves { // each stands for an equal part of the life
			part := life[j*len(life)/len(curves) : (j+1)*len(life)/len(curves)]
			curves[j] = f.model.curveAt(f.model.parameters(x), f.model.slopes(x), stat.Mean(part, nil))
			flood := curves[j].Quantile(aep.NonExceedance())
			low, high = min(low, flood), max(high, flood)
		}
		level, _ := solve.Root(func(flow float64) (sum float64) {
			for j, curve := range curves {
				years := float64((j+1)*len(life)/len(curves) - j*len(life)/len(curves))
				sum += years * math.Log(max(curve.CDF(flow), 1e-300)/aep.NonExceedance())
			}
			return sum
		}, low-1e-3*high, 1.001*high, 1e-5*high)
		levels[i] = weighted{max(level, 0), 1.0 / draws}
	}
	return levels.sorted().summary(aep, confidence)
}
