// Package catchment relates flood statistics to the characteristics of
// catchments: drainage area, position and any descriptors that were imported.
// It copes with sites that lack some of them.
package catchment

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// leastSites is the fewest sites that a slope is fitted to.
const leastSites = 5

// Problem is a statistic, estimated at each of some sites, to be explained.
type Problem struct {
	Sites    []gauge.Site
	Response []float64
	// Sampling needs no Positions.
	Sampling gls.Sampling
	// ScalesWithArea puts area in the model without a test.
	ScalesWithArea bool
	// Descriptors names the characteristics to try besides area; none means all.
	Descriptors []string
}

// Regression is a fitted Problem.
type Regression struct {
	*gls.Model
	// SiteIDs are those that have every chosen characteristic, in the model's order.
	SiteIDs []gauge.SiteID

	members   []int // their places in the problem
	variables []variable
}

// Fit chooses among all the characteristics.
func (p Problem) Fit() (*Regression, error) { return p.choose(variables(p.Sites, p.Descriptors)) }

// FitFor chooses among the characteristics that a place has.
func (p Problem) FitFor(place gauge.Site) (*Regression, error) {
	return p.choose(knownAt(variables(p.Sites, p.Descriptors), place))
}

// FitLike fits the characteristics that another regression of the same sites chose.
func (p Problem) FitLike(other *Regression) (*Regression, error) { return p.fit(other.variables, nil) }

func knownAt(all []variable, site gauge.Site) []variable {
	return slices.DeleteFunc(slices.Clone(all), func(v variable) bool { return !v.knownAt(site) })
}

// choose lets a site's unknown value stand at the mean while characteristics
// compete, and then refits without such sites.
func (p Problem) choose(candidates []variable) (*Regression, error) {
	var forced []variable
	if len(candidates) > 0 && candidates[0].name == Area {
		if p.ScalesWithArea {
			forced, candidates = candidates[:1], candidates[1:]
		} else if float64(len(candidates[0].known())) < knownShare*float64(len(p.Sites)) {
			candidates = candidates[1:]
		}
	}
	r, err := p.fit(forced, candidates)
	if err != nil || len(p.having(r.variables)) == len(r.members) {
		return r, err
	}
	return p.fit(r.variables, nil)
}

func (p Problem) having(variables []variable) []int {
	var members []int
	for i := range p.Sites {
		if !slices.ContainsFunc(variables, func(v variable) bool { return math.IsNaN(v.values[i]) }) {
			members = append(members, i)
		}
	}
	return members
}

func (p Problem) fit(forced, candidates []variable) (*Regression, error) {
	members := p.having(forced)
	problem := gls.Problem{
		Response:    pick(p.Response, members),
		Descriptors: columns(forced, members),
		ModelError:  gls.ByPosteriorMean,
		Sampling: gls.Sampling{
			Variances: pick(p.Sampling.Variances, members), Years: pick(p.Sampling.Years, members),
		},
	}
	for _, i := range members {
		problem.Sampling.Positions = append(problem.Sampling.Positions, p.Sites[i].Position)
	}
	if p.Sampling.Correlation != nil {
		problem.Sampling.Correlation = func(a, b int) float64 { return p.Sampling.Correlation(members[a], members[b]) }
	}
	if len(members) < leastSites+len(forced) {
		candidates = nil
	}
	model, err := gls.Select(problem, columns(candidates, members))
	if err != nil {
		return nil, err
	}
	r, all := &Regression{Model: model, members: members}, slices.Concat(forced, candidates)
	for _, i := range members {
		r.SiteIDs = append(r.SiteIDs, p.Sites[i].ID)
	}
	for _, d := range model.Descriptors {
		r.variables = append(r.variables,
			all[slices.IndexFunc(all, func(v variable) bool { return v.label() == d.Name })])
	}
	return r, nil
}

func pick(values []float64, members []int) []float64 {
	picked := make([]float64, len(members))
	for a, i := range members {
		picked[a] = values[i]
	}
	return picked
}

func columns(variables []variable, members []int) []gls.Descriptor {
	columns := make([]gls.Descriptor, len(variables))
	for c, v := range variables {
		typical := stat.Mean(v.known(), nil)
		values := pick(v.values, members)
		for a, value := range values {
			if math.IsNaN(value) {
				value = typical
			}
			values[a] = v.transform(value)
		}
		columns[c] = gls.Descriptor{Name: v.label(), Values: values}
	}
	return columns
}

// At predicts at the place that the regression was fitted for.
func (r *Regression) At(place gauge.Site) gls.Prediction {
	values := make([]float64, len(r.variables))
	for a, v := range r.variables {
		values[a] = v.transform(v.of(place))
	}
	return r.Predict(values)
}

// Exponentiate turns a prediction of a logarithm into a median and a prediction
// interval by Student's t. A confidence of zero asks for no interval.
func (r *Regression) Exponentiate(p gls.Prediction, confidence gauge.Confidence) gauge.Quantile {
	reach := distuv.StudentsT{Sigma: math.Sqrt(p.Variance), Nu: r.Freedom()}.Quantile(1 - confidence.Tail())
	return gauge.Quantile{Value: math.Exp(p.Value), Lower: math.Exp(
		p.Value - reach), Upper: math.Exp(p.Value + reach), HasInterval: confidence > 0}
}

// Characteristics lists those in the model, for a reader.
func (r *Regression) Characteristics() []string {
	names := make([]string, len(r.variables))
	for a, v := range r.variables {
		names[a] = v.name
	}
	return names
}

// Extrapolations says where a place lies outside the fitted sites' range.
func (r *Regression) Extrapolations(place gauge.Site) (found finding.List) {
	for _, v := range r.variables {
		values, value := pick(v.values, r.members), v.of(place)
		if least, most := slices.Min(values), slices.Max(values); value < least || value > most {
			found.Add(finding.OutsideRange, v.name, value, least, most, v.unit)
		}
	}
	return found
}

// Prior is a regression's prediction at a site that was left out of it.
type Prior struct {
	gls.Prediction
	Characteristics []string
	// Err is why there is no prediction.
	Err error
}

// Priors returns the best regression over the sites, and each site's
// prediction from the others. A site that lacks a characteristic of the best
// regression is predicted from those that it has.
func (p Problem) Priors() (*Regression, []Prior, error) {
	all := variables(p.Sites, p.Descriptors)
	best, err := p.choose(all)
	if err != nil {
		return nil, nil, err
	}
	priors := make([]Prior, len(p.Sites))
	fallbacks := map[string]*Regression{}
	for i, site := range p.Sites {
		r := best
		if !slices.Contains(best.members, i) {
			own := &Regression{variables: knownAt(all, site)}
			key := strings.Join(own.Characteristics(), "\n")
			if r = fallbacks[key]; r == nil {
				if r, priors[i].Err = p.choose(own.variables); priors[i].Err != nil {
					continue
				}
				fallbacks[key] = r
			}
		}
		priors[i].Characteristics = r.Characteristics()
		priors[i].Prediction, priors[i].Err = r.PredictWithout(slices.Index(r.members, i))
	}
	return best, priors, nil
}
