package network

import (
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/stat/small"
)

// field is one parameter of one law across the network: a regression, and
// about it a Gaussian field of several parts.
type field struct {
	law, parameter int
	usual          usual
	// gauges is the number that lend; unknownArea is the variance that the lack of an area adds.
	gauges      int
	unknownArea float64
	variances   variances
	// coefficients are the regression's, and precision is the factor of theirs.
	coefficients []float64
	precision    small.Symmetric
}

// variances are those of the parts, and then that which the descriptors explain.
type variances [partCount + 1]float64

const ofDescriptors = partCount

// rungs places each variance on a ladder about its usual value. One more flood
// seldom moves one, and so leaves distant sites as they were.
type rungs [partCount + 1]int

const rung = 0.25 // in the logarithm of a variance

func (f *field) variancesAt(r rungs) (v variances) {
	shares := variances{
		ofCatchment: 0.15, ofDistrict: 0.1, ofRegion: 0.25, ofContinent: 0.5, ofSlopes: 0.05, ofDescriptors: 0.3,
	}
	for i := range v {
		v[i] = shares[i] * square(f.usual.scatter[f.parameter]) * math.Exp(rung*float64(r[i]))
	}
	return v
}

// maturity rises from zero to one with the number of gauges. A handful is no
// network: it has no level, slope or scatter of its own to learn.
func maturity(gauges int) float64 { return float64(gauges) / float64(gauges+30) }

func (f *field) estimate(p *place) float64 { return p.summary.Laws[f.law].Estimate[f.parameter] }

func (f *field) samplingError(p *place) float64 {
	if p.summary == nil {
		return 0
	}
	return math.Sqrt(p.summary.Laws[f.law].Variance[f.parameter])
}

// guessed is the variance that a place's missing attributes add.
func (f *field) guessed(p *place) float64 {
	variance := p.unknown * f.variances[ofDescriptors]
	if !p.hasArea {
		variance += f.unknownArea
	}
	return variance
}

// covariance writes that of a block's estimates into a matrix of its size.
func (f *field) covariance(b *block, into small.Symmetric) {
	var errors [mostNeighbours + 1]float64
	v, at := &f.variances, 0
	catchment, district := b.parts[ofCatchment].Packed, b.parts[ofDistrict].Packed
	region, continent, shared := b.parts[ofRegion].Packed, b.parts[ofContinent].Packed, b.errors[f.parameter].Packed
	slopes := b.parts[ofSlopes].Packed
	for i, p := range b.places {
		errors[i] = f.samplingError(p)
		for _, other := range errors[:i+1] {
			into.Packed[at] = v[ofCatchment]*catchment[at] + v[ofDistrict]*district[at] + v[ofRegion]*region[at] +
				v[ofContinent]*continent[at] + v[ofSlopes]*slopes[at] + errors[i]*other*shared[at]
			at++
		}
		into.Packed[at-1] += f.guessed(p)
	}
}

// regression gathers the normal equations. Each gauge enters by what its
// neighbours do not already say (Vecchia, 1988), so the cost is linear.
type regression struct {
	*field
	// products are of the terms and, last, the estimate.
	products       small.Symmetric
	logDeterminant float64
	scratch        small.Symmetric
	row            []float64
}

func (f *field) newRegression(terms int) *regression {
	r := &regression{
		field: f, products: small.New(terms + 1), scratch: small.New(mostNeighbours + 1), row: make([]float64, terms+1),
	}
	for term := range terms {
		mean, sd := f.coefficientPrior(term)
		clear(r.row)
		r.row[term], r.row[terms] = 1/sd, mean/sd
		r.products.AddOuter(1, r.row)
		r.logDeterminant += math.Log(sd)
	}
	return r
}

func (f *field) coefficientPrior(term int) (mean, sd float64) {
	const tiny = 1e-6
	network := math.Sqrt(maturity(f.gauges))
	if f.parameter == Median {
		network = 1
	}
	switch term {
	case constantTerm:
		mean, sd = f.usual.mean[f.parameter], f.usual.level[f.parameter]
	case areaTerm:
		mean, sd = f.usual.perArea[f.parameter], f.usual.perAreaSD[f.parameter]
	case areaSquaredTerm:
		sd = f.usual.perAreaSD[f.parameter]
	default:
		sd = math.Sqrt(f.variances[ofDescriptors])
	}
	return mean, max(network*sd, tiny)
}

func (r *regression) add(b *block) {
	covariance := r.scratch.Leading(len(b.places))
	if r.covariance(b, covariance); !covariance.Factor() {
		return
	}
	var buffer [mostNeighbours + 1]float64
	weights, last := buffer[:len(b.places)], len(b.places)-1
	weights[last] = 1
	covariance.Backward(weights)
	clear(r.row)
	for j, p := range b.places {
		for term, value := range p.terms {
			r.row[term] += weights[j] * value
		}
		r.row[len(p.terms)] += weights[j] * r.estimate(p)
	}
	r.products.AddOuter(1, r.row)
	r.logDeterminant -= math.Log(weights[last])
}

// logEvidence is the marginal likelihood, with the coefficients integrated out.
// It leaves the products factored.
func (r *regression) logEvidence() float64 {
	terms := r.products.Size - 1
	r.products.Row(terms)[terms]++ // a constant, that keeps a perfect fit positive definite
	if !r.products.Factor() {
		return math.Inf(-1)
	}
	return -r.logDeterminant - r.products.Leading(terms).LogRootDeterminant() - square(r.products.At(terms, terms))/2
}

// climb goes up and down the ladders, by each stride in turn, to the variances that are most probable.
func (f *field) climb(best rungs, sample []*block, terms int, strides ...int) rungs {
	known := map[rungs]float64{}
	spread := 1.2 * math.Sqrt(maturity(f.gauges+1)) // of the prior of a log variance
	merit := func(at rungs) float64 {
		if _, ok := known[at]; !ok {
			f.variances = f.variancesAt(at)
			r := f.newRegression(terms)
			for _, b := range sample {
				r.add(b)
			}
			// The variances tend to be large or small together.
			var sum, squares float64
			for _, step := range at {
				sum, squares = sum+rung*float64(step), squares+square(rung*float64(step))
			}
			known[at] = r.logEvidence() - (squares-sum*sum/8)/(2*spread*spread)
		}
		return known[at]
	}
	for _, stride := range strides {
		for moved := true; moved; {
			moved = false
			for part := range best {
				for _, step := range []int{-stride, stride} {
					next := best
					if next[part] += step; merit(next) > merit(best)+0.02 {
						best, moved = next, true
						break
					}
				}
			}
		}
	}
	return best
}

// solve sets the coefficients. In a large network they are rounded, to far less
// than the field makes up for.
func (r *regression) solve() bool {
	if math.IsInf(r.logEvidence(), -1) {
		return false
	}
	terms := r.products.Size - 1
	r.precision, r.coefficients = r.products.Leading(terms), slices.Clone(r.products.Row(terms)[:terms])
	r.precision.Backward(r.coefficients)
	step := math.Sqrt(r.variances[ofCatchment]+r.variances[ofDistrict]+r.variances[ofRegion]) *
		min(float64(r.gauges+1)/2000, 1) / 10
	for term, value := range r.coefficients {
		if r.coefficients[term] = round(value, step); term == areaTerm {
			r.coefficients[term] = round(value, step/2)
		}
	}
	return true
}

// prediction is what the other gauges say of one parameter at a place.
type prediction struct {
	mean, variance float64
	// The place's own sampling error is expected to be offset + echo × (the true
	// value - mean), since the neighbours saw many of the same storms.
	offset, echo float64
	// weights are those of the neighbours.
	weights []float64
}

// predict is universal kriging from a block's neighbours.
func (f *field) predict(b *block, scratch small.Symmetric) prediction {
	last := len(b.places) - 1
	p, neighbours := b.places[last], b.places[:last]
	whole := scratch.Leading(last + 1)
	f.covariance(b, whole)
	own := f.samplingError(p)
	withValue, withError, residuals := slices.Clone(whole.Row(last)), make([]float64, last), make([]float64, last)
	for j, q := range neighbours {
		withError[j] = own * f.samplingError(q) * b.errors[f.parameter].At(last, j)
		withValue[j] -= withError[j]
		residuals[j] = f.estimate(q) - small.Dot(q.terms, f.coefficients)
	}
	among := whole.Leading(last)
	if !among.Factor() {
		neighbours, last, among = nil, 0, whole.Leading(0)
	}
	weights, errorWeights := among.Solve(withValue[:last]), among.Solve(withError[:last])
	out := prediction{
		mean:     small.Dot(p.terms, f.coefficients) + small.Dot(weights, residuals),
		variance: withValue[len(withValue)-1] - own*own - small.Dot(weights, withValue),
		offset:   small.Dot(errorWeights, residuals), weights: weights,
	}
	covariance := -small.Dot(weights, withError)

	// What the neighbours' weights leave of the terms bears the coefficients' error.
	valueTerms, errorTerms := slices.Clone(p.terms), make([]float64, len(p.terms))
	for j, q := range neighbours {
		for term, value := range q.terms {
			valueTerms[term] -= weights[j] * value
			errorTerms[term] -= errorWeights[j] * value
		}
	}
	f.precision.Forward(valueTerms)
	f.precision.Forward(errorTerms)
	fieldVariance := out.variance
	out.variance += small.Dot(valueTerms, valueTerms)
	if lender := p.original; lender.summary != nil {
		// The coefficients have seen this record, so its part is taken out again.
		left := fieldVariance + 2*covariance + own*own - small.Dot(errorWeights, withError)
		for term := range errorTerms {
			errorTerms[term] += valueTerms[term]
		}
		left = max(left-small.Dot(errorTerms, errorTerms), 1e-4*left, 1e-12)
		pull := small.Dot(valueTerms, errorTerms)
		out.mean -= pull * (f.estimate(lender) - out.mean - out.offset) / left
		out.variance += pull * pull / left
	}
	if f.parameter == Median { // which has no built-in level to fall back on
		out.variance += (out.variance - fieldVariance) * 12 / square(float64(max(f.gauges-1, 1)))
	}
	out.echo = covariance / out.variance

	// Where the neighbours scatter more than most, so may this place.
	among.Forward(residuals[:last])
	const nu = 20 // the degrees of freedom of a Student process
	out.variance += fieldVariance * ((nu+small.Dot(residuals[:last], residuals))/(nu+float64(last)) - 1)
	return out
}
