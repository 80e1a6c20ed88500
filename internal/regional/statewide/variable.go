package statewide

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// Area names the drainage area among the variables.
const Area = "drainage_area"

// Variable is a basin characteristic that the equations may have.
type Variable struct {
	Name string `toml:"name" json:"name"`
	// Sign is "+" or "-" if floods must rise or fall with it.
	Sign string `toml:"sign" json:"sign,omitempty"`
	// Forced ones are always in. The others are offered.
	Forced bool `toml:"forced" json:"forced"`
	Form   Form `toml:"form" json:"form,omitempty"`
}

// Form is how a variable enters the equation of the flood's logarithm. The zero Form is Log.
type Form string

// The forms.
const (
	Log Form = "log"
	// LogPlusOne is for a percentage that may be zero.
	LogPlusOne Form = "log+1"
	Linear     Form = "linear"
)

// Variables are those of one regression.
type Variables []Variable

var descriptorName = regexp.MustCompile(`^[a-z0-9_]{1,60}$`)

// Validate names the first that cannot be meant.
func (vs Variables) Validate() error {
	const most = 40
	for i, v := range vs {
		var err error
		switch {
		case i == most:
			err = fmt.Errorf("there may be at most %d", most)
		case !descriptorName.MatchString(v.Name):
			err = fmt.Errorf("name must be %s, or a descriptor as the view descriptors spells it", Area)
		case slices.ContainsFunc(vs[:i], func(other Variable) bool { return other.Symbol() == v.Symbol() }):
			err = fmt.Errorf("%s is listed twice", v.Name)
		case !slices.Contains([]string{"", "+", "-"}, v.Sign):
			err = errors.New(`sign must be "+" or "-"`)
		case !slices.Contains([]Form{"", Log, LogPlusOne, Linear}, v.Form):
			err = fmt.Errorf("form must be %q, %q or %q", Log, LogPlusOne, Linear)
		}
		if err != nil {
			return setting.InItem("variables", i, err)
		}
	}
	return nil
}

// Of returns the variable's value at a site.
func (v Variable) Of(site gauge.Site) (value float64, known bool) {
	if v.Name == Area && site.DrainageArea != nil {
		return site.DrainageArea.Value, true
	}
	if i := slices.IndexFunc(site.Descriptors, func(d gauge.Descriptor) bool { return d.Name == v.Name }); i >= 0 {
		return site.Descriptors[i].Value, true
	}
	return 0, false
}

// Symbol is its name in an equation.
func (v Variable) Symbol() string {
	switch {
	case v.Name == Area:
		return "DRNAREA"
	case v.Name[0] <= '9':
		return "X" + strings.ToUpper(v.Name)
	}
	return strings.ToUpper(v.Name)
}

func (v Variable) regressor(value float64) float64 {
	switch v.Form {
	case Linear:
		return value
	case LogPlusOne:
		value++
	}
	return math.Log10(value)
}

func (v Variable) base() string {
	if v.Form == LogPlusOne {
		return "(" + v.Symbol() + "+1)"
	}
	return v.Symbol()
}

// term writes the regressor, and factor its part in the flood.
func (v Variable) term() string {
	if v.Form == Linear {
		return v.Symbol()
	}
	return "log10(" + strings.Trim(v.base(), "()") + ")"
}

func (v Variable) factor(coefficient string) string {
	if v.Form == Linear {
		return fmt.Sprintf("10^(%s*%s)", coefficient, v.Symbol())
	} else if coefficient[0] == '-' {
		coefficient = "(" + coefficient + ")"
	}
	return v.base() + "^" + coefficient
}

func (v Variable) allows(coefficient float64) bool {
	return v.Sign == "" || (v.Sign == "+") == (coefficient > 0)
}
