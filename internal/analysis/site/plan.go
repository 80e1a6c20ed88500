package site

import (
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/regional/network"
)

// Plan is what the tasks of a run have in common.
type Plan struct {
	Engine *task.Engine
	// Options ask for the reported probabilities.
	Options method.Options
	// Methods are the configured ones, asked for whole curves. Dropped are the others.
	Methods []Fitter
	Dropped []method.Method
	Design  design.Policy
	// Factor is that of a record of daily means.
	Factor func(*Record) task.Input[PeakFactor]
	// Skew is the network's regional skew at a record.
	Skew func(*Record) task.Input[*method.NetworkSkew]
	// Prior is what the rest of the network says of a record.
	Prior func(*Record) task.Input[*network.Prior]

	fitSteps map[method.Name]task.Step[fitInputs, Estimate]
}

// Choose sets the methods.
func (p *Plan) Choose(names []method.Name) error {
	curves := p.Options
	curves.AEPs = Descending(p.Options.AEPs, gauge.DefaultAEPs(), []gauge.AEP{0.99, 0.95, 0.9, 0.8, 0.65, 0.35, 0.001})
	p.fitSteps = map[method.Name]task.Step[fitInputs, Estimate]{}
	for _, name := range names {
		m, err := method.Find(name)
		if err != nil {
			return err
		}
		p.Methods, p.fitSteps[name] = append(p.Methods, NewFitter(name, curves)), FitStep(m)
	}
	p.Dropped = slices.DeleteFunc(slices.Clone(method.All()), func(m method.Method) bool {
		return slices.Contains(names, m.Name()) || !p.Engine.Knows(FitStep(m).Name)
	})
	return nil
}

// Descending merges probabilities, from the commonest flood to the rarest.
func Descending(lists ...[]gauge.AEP) []gauge.AEP {
	aeps := slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
	slices.Reverse(aeps)
	return aeps
}

// Fitter is a method, with the options that it reads, as a step's setting.
type Fitter struct {
	Name    method.Name
	Version task.Version
	Traits  method.Traits
	Options method.Options
}

// NewFitter takes the name of a method that exists.
func NewFitter(name method.Name, options method.Options) Fitter {
	m := Fitter{Name: name}.Method()
	return Fitter{name, task.Version(m.Version()), m.Traits(), options.For(m.Traits())}
}

// Method returns the method.
func (f Fitter) Method() method.Method {
	m, _ := method.Find(f.Name)
	return m
}

// Fit runs an at-site method.
func (f Fitter) Fit(sample *method.Sample) method.Outcome {
	return method.FitAlone(f.Method().(method.AtSite), sample, f.Options)
}

// Sample is the inputs that a method's sample is made of.
type Sample struct {
	maxima      task.Input[Maxima]
	peaks       task.Input[Peaks]
	attributes  task.Input[gauge.Site]
	stated      task.Input[method.Stated]
	corrections task.Input[[]bulletin17.Flood]
	skew        task.Input[*method.NetworkSkew]
	prior       task.Input[*network.Prior]
}

// Sample declares as much of a record as a method with these traits reads.
func (p *Plan) Sample(r *Record, traits method.Traits) Sample {
	s := Sample{maxima: MaximaStep.Result(r.ID)}
	if traits.Series == method.PDS {
		s.peaks = PeaksStep.Result(r.ID)
	}
	if traits.Scope != method.OverSite || traits.ReadsSite {
		s.attributes = r.Attributes
	}
	if traits.ReadsHistory {
		s.stated = r.Stated
	} else {
		s.corrections = r.Corrections
	}
	if traits.BorrowsPrior {
		s.stated, s.prior = r.History, p.Prior(r)
	}
	if r.BorrowsSkew(traits) {
		s.skew = p.Skew(r)
	}
	return s
}

// WholeRecord declares a record's annual maxima, with all that is stated of its floods.
func (r *Record) WholeRecord() Sample {
	return Sample{maxima: MaximaStep.Result(r.ID), stated: r.History}
}

// BorrowsSkew reports whether a method takes the network's skew at the record.
func (r *Record) BorrowsSkew(traits method.Traits) bool {
	return traits.BorrowsSkew && r.Variable == gauge.Discharge && r.Settings.Stated.LacksRegionalSkew()
}

// Get makes the sample.
func (s Sample) Get() *method.Sample {
	m := s.maxima.Get()
	sample := &method.Sample{
		Record: m.Record, Site: s.attributes.Get(), Unit: m.Unit, Calendar: m.Calendar, Season: m.Season,
		Maxima: method.Corrected(m.Series, s.corrections.Get()), Displaced: m.Displaced,
		Stated: s.stated.Get(), NetworkSkew: s.skew.Get(), Prior: s.prior.Get(),
	}
	peaks := s.peaks.Get()
	if sample.PDS = peaks.Series; peaks.Series == nil {
		sample.NoPDS = errors.New(peaks.Refusal)
	}
	return sample
}
