package gls

import (
	"math"
	"slices"
)

// Limits that keep a long list of candidates from fitting noise.
const (
	sitesPerDescriptor = 8
	mostDescriptors    = 5
	falseEntryRate     = 0.05
)

// Select fits the problem's own descriptors and then adds candidates, each time
// the one that most lowers the average prediction variance. A candidate must
// also be significant at 5% after Bonferroni's correction for the number tried.
func Select(p Problem, candidates []Descriptor) (*Model, error) {
	if err := p.validate(candidates); err != nil {
		return nil, err
	}
	r, err := newRotation(p.Sampling)
	if err != nil {
		return nil, err
	}
	model := &Model{Notes: r.notes, problem: p, rotation: r, omitted: -1, system: system{
		response:  r.apply(p.Response),
		columns:   [][]float64{r.apply(slices.Repeat([]float64{1}, len(p.Response)))},
		variances: r.variances,
	}}
	for _, d := range p.Descriptors {
		model = model.with(r.term(d))
	}
	if err := model.fit(ByMoments); err != nil {
		return nil, err
	}
	terms := make([]term, len(candidates))
	for i, d := range candidates {
		terms[i] = r.term(d)
	}
	for len(model.terms) < min(mostDescriptors, max(1, len(p.Response)/sitesPerDescriptor)) {
		wider := model.bestAddition(terms)
		if wider == nil {
			break
		}
		model = wider
	}
	if err := model.fit(p.ModelError); err != nil {
		return nil, err
	}
	return model, nil
}

// bestAddition returns nil if no candidate earns a place.
func (m *Model) bestAddition(candidates []term) *Model {
	var best *Model
	least := math.Inf(1)
	for _, t := range candidates {
		wider := m.with(t)
		if wider.fit(ByMoments) != nil { // already in the model, or as good as
			continue
		}
		if wider.Coefficients()[len(wider.terms)].PValue > falseEntryRate/float64(len(candidates)) {
			continue
		}
		// Of two that differ only by rounding, the first wins.
		if variance := wider.PredictionVariance(); variance < least*(1-1e-9) {
			best, least = wider, variance
		}
	}
	if best == nil || least >= m.PredictionVariance() {
		return nil
	}
	return best
}
