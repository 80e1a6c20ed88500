package bayes

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// Flatness says in what a prior that states nothing of the scale is flat.
type Flatness string

// The choices, which are why two programs differ on one record.
const (
	// FlatInLogScale is FLIKE's, and the default.
	FlatInLogScale Flatness = "log_scale"
	// FlatInScale is RMC-BestFit's.
	FlatInScale Flatness = "scale"
)

// Normal is a normal prior. The zero Normal states nothing.
type Normal struct {
	Mean float64 `toml:"mean"`
	SD   float64 `toml:"sd"`
}

func (n Normal) logDensity(x float64) float64 {
	if n.SD == 0 {
		return 0
	}
	return -0.5 * (x - n.Mean) * (x - n.Mean) / (n.SD * n.SD)
}

func (n Normal) validate() error {
	if n != (Normal{}) && !(n.SD > 0 && math.Abs(n.Mean)+n.SD < 1e20) {
		return errors.New("a prior needs a mean, and an sd above zero")
	}
	return nil
}

func (n Normal) String() string {
	return fmt.Sprintf("normal with mean %.6g and sd %.4g", n.Mean, n.SD)
}

// QuantilePrior is what was believed of one flood before the record was seen.
type QuantilePrior struct {
	AEP gauge.AEP `toml:"aep"`
	Normal
}

// Rating is the error of an extended rating curve (Kuczera, 1996). The part of every flow that lies above Above is
// wrong by one factor, whose natural logarithm is normal about zero with this SD.
type Rating struct {
	Above float64 `toml:"above"`
	SD    float64 `toml:"sd"`
}

// Priors are what a fit at one site is told beyond the record. The zero value is flat.
type Priors struct {
	FlatIn Flatness `toml:"flat_in"`
	// Location and Scale are the law's first two parameters.
	Location Normal `toml:"location"`
	Scale    Normal `toml:"scale"`
	// Shape is Hosking's k, and Skew the third parameter of the Pearson laws.
	Shape     Normal          `toml:"shape"`
	Skew      Normal          `toml:"skew"`
	Quantiles []QuantilePrior `toml:"quantiles"`
	Rating    Rating          `toml:"rating"`
}

// Over returns what p states, with base filling in where p is silent.
func (p Priors) Over(base Priors) Priors {
	if p.Quantiles == nil {
		p.Quantiles = base.Quantiles
	}
	return Priors{
		cmp.Or(p.FlatIn, base.FlatIn), cmp.Or(p.Location, base.Location), cmp.Or(p.Scale, base.Scale),
		cmp.Or(p.Shape, base.Shape), cmp.Or(p.Skew, base.Skew), p.Quantiles, cmp.Or(p.Rating, base.Rating),
	}
}

// WithoutFlows returns the priors that hold on any basis.
func (p Priors) WithoutFlows() Priors { return Priors{FlatIn: p.FlatIn, Shape: p.Shape, Skew: p.Skew} }

// Validate names the first prior that cannot be meant.
func (p Priors) Validate() error {
	switch {
	case p.FlatIn != "" && p.FlatIn != FlatInLogScale && p.FlatIn != FlatInScale:
		return fmt.Errorf("flat_in must be %q or %q", FlatInLogScale, FlatInScale)
	case p.Rating != Rating{} && !(p.Rating.Above > 0 && p.Rating.Above < 1e20 && p.Rating.SD > 0 && p.Rating.SD <= 1):
		return errors.New("rating needs the flow above which it is in doubt, and an sd above 0 and at most 1")
	case len(p.Quantiles) > 3:
		return errors.New("quantiles may list at most 3, which is as many as a curve has parameters")
	}
	for i, q := range p.Quantiles {
		err := cmp.Or(q.AEP.Validate(), q.validate())
		if err == nil && !(q.Mean > 0) {
			err = errors.New("mean must be a flow above zero")
		}
		if err != nil {
			return setting.InItem("quantiles", i, err)
		}
	}
	return cmp.Or(setting.InSection("location", p.Location.validate()), setting.InSection("scale", p.Scale.validate()),
		setting.InSection("shape", p.Shape.validate()), setting.InSection("skew", p.Skew.validate()))
}

// describe words every prior that bears on a law's fit, the flat ones too.
func (p Priors) describe(f family) string {
	var parts []string
	for i, name := range f.names() {
		switch prior := f.priors(p)[i]; {
		case prior.SD > 0:
			parts = append(parts, fmt.Sprintf("%s %v", name, prior))
		case i == 1 && p.FlatIn != FlatInScale:
			parts = append(parts, name+" flat in its logarithm")
		case i == 2:
			parts = append(parts, fmt.Sprintf("%s flat from %g to %g", name, f.least, f.most))
		default:
			parts = append(parts, name+" flat")
		}
	}
	for _, q := range p.Quantiles {
		parts = append(parts, fmt.Sprintf("the %.6g-year flood %v", q.AEP.ReturnPeriod(), q.Normal))
	}
	if p.Rating.SD > 0 {
		parts = append(parts, fmt.Sprintf("the rating above %.6g wrong by a factor whose logarithm has sd %g",
			p.Rating.Above, p.Rating.SD))
	}
	return strings.Join(parts, "; ")
}
