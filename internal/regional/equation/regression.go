package equation

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// Regression is the settings that give a site's regression estimate: its Floods, or a File of equations.
type Regression struct {
	Source string  `toml:"source"`
	Floods []Flood `toml:"floods"`
	File   string  `toml:"file"`
	// Values are basin characteristics, by the names of the equations' variables. They stand above the site's own.
	Values map[string]float64 `toml:"values"`
	// Set is the File as it was read.
	Set *Set `toml:"-"`
}

// Flood is a regression estimate that was computed elsewhere, in the record's unit.
type Flood struct {
	AEP  gauge.AEP `toml:"aep"`
	Flow float64   `toml:"flow"`
	Error
}

// Given reports whether there is an estimate to be had.
func (r Regression) Given() bool { return r.File != "" || len(r.Floods) > 0 }

// Over returns what r states, with base filling in where r is silent.
func (r Regression) Over(base Regression) Regression {
	if !r.Given() {
		r.Source, r.Floods, r.File, r.Set = cmp.Or(r.Source, base.Source), base.Floods, base.File, base.Set
	}
	if len(base.Values) > 0 {
		values := maps.Clone(base.Values)
		maps.Copy(values, r.Values)
		r.Values = values
	}
	return r
}

// AtAnotherSite is Over for a site near base's own. It borrows none of its floods and not its area, and names the
// values that it does borrow.
func (r Regression) AtAnotherSite(base Regression) (_ Regression, borrowed []string) {
	base.Floods, base.Values = nil, maps.Clone(base.Values)
	for i := 0; base.Set != nil && i < len(base.Set.Variables); i++ {
		v := base.Set.Variables[i]
		_, own := r.Values[v.Name]
		if _, lent := base.Values[v.Name]; v.isArea() {
			delete(base.Values, v.Name)
		} else if lent && !own {
			borrowed = append(borrowed, v.Name)
		}
	}
	return r.Over(base), borrowed
}

// Resolved returns the regression with every value that a site supplies, but its area, written out.
func (r Regression) Resolved(site gauge.Site) Regression {
	values := map[string]float64{}
	maps.Copy(values, r.Values)
	for i := 0; r.Set != nil && i < len(r.Set.Variables); i++ {
		v := r.Set.Variables[i]
		if value, known := r.valueOf(v, site); known && !v.isArea() {
			values[v.Name] = value
		}
	}
	if len(values) > 0 {
		r.Values = values
	}
	return r
}

// Validate names the first setting that cannot be meant.
func (r Regression) Validate() error {
	switch {
	case r.File != "" && len(r.Floods) > 0:
		return errors.New("give either a file of equations or floods, not both")
	case len(r.Floods) > mostEstimates:
		return fmt.Errorf("floods may list at most %d", mostEstimates)
	case len(r.Floods) > 0 && strings.TrimSpace(r.Source) == "":
		return errors.New("floods need a source, to be cited beside the estimates")
	}
	for _, name := range slices.Sorted(maps.Keys(r.Values)) {
		if !finite(r.Values[name]) {
			return fmt.Errorf("values: %s must be a number", name)
		}
	}
	for i, f := range r.Floods {
		err := cmp.Or(f.AEP.Validate(), f.validate())
		switch {
		case !(f.Flow > 0 && finite(f.Flow)):
			err = errors.New("flow must be a number above zero")
		case slices.ContainsFunc(r.Floods[:i], func(other Flood) bool { return other.AEP == f.AEP }):
			err = fmt.Errorf("aep %g is given twice", f.AEP)
		case slices.ContainsFunc(r.Floods, func(other Flood) bool { return other.AEP < f.AEP && other.Flow < f.Flow }):
			err = errors.New("flow is larger than that of a rarer flood")
		}
		if err != nil {
			return setting.InItem("floods", i, err)
		}
	}
	return nil
}

// Estimate is a flood with the variance of its logarithm.
type Estimate struct {
	AEP      gauge.AEP `json:"aep"`
	Flow     float64   `json:"flow"`
	Variance float64   `json:"variance_log10"`
	// Exponent is the power of the drainage area that an equation's flood grows by, or zero if it is not known.
	Exponent float64 `json:"area_exponent,omitempty"`
}

// Input is a variable's value at a site.
type Input struct {
	Name  string   `json:"name"`
	Value float64  `json:"value"`
	Unit  string   `json:"unit,omitempty"`
	Least *float64 `json:"least,omitempty"`
	Most  *float64 `json:"most,omitempty"`
	// IsArea marks the drainage area.
	IsArea bool `json:"is_area,omitempty"`
}

// Prediction is a regression's floods at a site, from the commonest to the rarest.
type Prediction struct {
	Source    string       `json:"source"`
	Inputs    []Input      `json:"inputs,omitempty"`
	Estimates []Estimate   `json:"estimates"`
	Findings  finding.List `json:"-"`
}

// At gives the floods of a site in a unit.
func (r Regression) At(site gauge.Site, unit gauge.Unit) (p Prediction, err error) {
	switch p.Source = r.Source; {
	case r.Set != nil:
		if p, err = r.evaluate(site, unit); err != nil {
			return p, err
		}
	case r.File != "":
		return p, fmt.Errorf("the equations in %s have not been read", r.File)
	case len(r.Floods) == 0:
		return p, errors.New("no regression estimate is given for the site's instantaneous peaks")
	}
	for _, f := range r.Floods {
		p.Estimates = append(p.Estimates, Estimate{AEP: f.AEP, Flow: f.Flow, Variance: f.variance()})
	}
	slices.SortFunc(p.Estimates, func(a, b Estimate) int { return cmp.Compare(b.AEP, a.AEP) })
	return p, nil
}

func (r Regression) evaluate(site gauge.Site, unit gauge.Unit) (p Prediction, err error) {
	toUnit, err := r.Set.Unit.FactorTo(unit)
	if err != nil {
		return p, fmt.Errorf("the equations give %s, and the record states no unit of discharge", r.Set.Unit)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Values)) {
		if !slices.Contains(r.Set.names(), name) {
			return p, fmt.Errorf("values has %s, which is not among the equations' variables %v", name, r.Set.names())
		}
	}
	const nudge = 1e-4
	p.Source = cmp.Or(r.Source, r.Set.Source)
	values, larger := map[string]float64{}, map[string]float64{}
	for _, v := range r.Set.Variables {
		value, known := r.valueOf(v, site)
		if !known {
			return p, fmt.Errorf("the equations need %s, which is neither in values nor known of the site", v.Name)
		}
		if v.Least != nil && (value < *v.Least || value > *v.Most) {
			p.Findings.Add(finding.OutsideEquations, v.Name, value, *v.Least, *v.Most)
		}
		if values[v.Name], larger[v.Name] = value, value; v.isArea() {
			larger[v.Name] *= math.Exp(nudge)
		}
		p.Inputs = append(p.Inputs, Input{v.Name, value, v.Unit, v.Least, v.Most, v.isArea()})
	}
	for _, e := range r.Set.Equations {
		estimate, err := r.Set.estimate(e, values)
		if err != nil {
			return p, fmt.Errorf("the equation for probability %g: %w", e.AEP, err)
		}
		if flow, err := evaluate(e.Flow, larger); err == nil && flow > 0 && finite(flow) {
			estimate.Exponent = math.Round(1e6*math.Log(flow/estimate.Flow)/nudge) / 1e6
		}
		estimate.Flow *= toUnit
		p.Estimates = append(p.Estimates, estimate)
	}
	return p, nil
}

func (r Regression) valueOf(v Variable, site gauge.Site) (value float64, known bool) {
	if value, known = r.Values[v.Name]; known {
		return value, true
	}
	if v.isArea() && site.DrainageArea != nil {
		factor, err := site.DrainageArea.Unit.FactorTo(gauge.Unit(v.Unit))
		return site.DrainageArea.Value * factor, err == nil
	}
	for _, d := range site.Descriptors {
		if strings.EqualFold(d.Name, cmp.Or(v.Descriptor, v.Name)) {
			return d.Value, true
		}
	}
	return 0, false
}
