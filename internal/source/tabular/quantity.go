package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// statements are what one row says of its own value, in columns for the purpose.
type statements struct{ unit, variable, basis string }

var errNoUnit = errors.New("the file does not state its unit")

// quantity settles the variable, basis and unit of a column's values. What a
// row says comes first, then the heading, then the titles, then the hints.
func (p *Plain) quantity(heading textio.Column, row statements, step step) (intake.Series, error) {
	if named := textio.NewColumn(row.variable); row.variable != "" {
		heading.Stem, heading.Unit = named.Stem+heading.Stem, cmp.Or(named.Unit, heading.Unit)
	}
	unit, err := p.unit(heading, row.unit)
	if err != nil {
		return intake.Series{}, err
	}
	variable := cmp.Or(variableNamed(textio.Key(row.variable)), variableNamed(heading.Stem))
	if variable == "" && p.Convention.Unit != "" {
		variable = gauge.Discharge
	}
	if variable == "" && p.hints.Variable == "" && intake.Measures(unit, gauge.Precipitation) {
		p.File.Notef("values in %s were read as precipitation", unit)
		variable = gauge.Precipitation
	}
	variable = cmp.Or(variable, p.hints.Variable, gauge.Discharge)
	switch {
	case unit == "" && !p.hints.Standalone && variable == gauge.Precipitation:
		return intake.Series{}, fmt.Errorf("%w; give --unit mm or --unit in", errNoUnit)
	case unit == "" && !p.hints.Standalone:
		return intake.Series{}, fmt.Errorf("%w; give --unit cfs, --unit m3/s or --unit l/s", errNoUnit)
	case unit != "" && !intake.Measures(unit, variable):
		return intake.Series{}, fmt.Errorf("%s is not a unit of %s", unit, variable)
	case variable == gauge.Precipitation && step == readings:
		return intake.Series{}, errors.New("precipitation is read as daily totals, but there are several rows a day")
	case variable == gauge.Precipitation:
		return intake.Rainfall("", unit), nil
	}
	basis, err := p.basis(heading, row.basis, step)
	return intake.Discharge("", basis, unit), err
}

func variableNamed(key string) gauge.Variable {
	switch {
	case rainHeading.MatchString(key) && !strings.Contains(key, "drain"):
		return gauge.Precipitation
	case flowHeading.MatchString(key):
		return gauge.Discharge
	}
	return ""
}

// foreignUnit matches a remark that is a unit, though not a known one, so that --unit cannot be meant for it.
var foreignUnit = regexp.MustCompile(`(?i)/|\bper\b|^(mgd|gpm|mld|cm|af|acre-?f(ee)?t)$`)

func (p *Plain) unit(heading textio.Column, cell string) (gauge.Unit, error) {
	inMultiples := multiplied.MatchString(heading.Name+" "+heading.Remark) && !textio.IsDigits(heading.Name)
	switch foreign := foreignUnit.MatchString(heading.Remark); {
	case (inMultiples || foreign) && p.hints.Standalone:
		return "", nil
	case inMultiples:
		return "", errors.New("the values are multiples of a unit; convert them to the unit itself")
	case foreign:
		return "", fmt.Errorf("the unit %s is not one of cfs, m3/s, l/s, in and mm; convert the values",
			textio.Quote(heading.Remark))
	}
	stated := heading.Unit
	if cell != "" {
		var known bool
		if stated, known = textio.ParseUnit(cell); !known {
			return "", fmt.Errorf("%s is not a known unit of discharge or precipitation", textio.Quote(cell))
		}
	}
	if stated != "" && p.hints.Unit != "" && stated != p.hints.Unit {
		p.File.Notef("the file states its unit, %s, so --unit %s was not used", stated, p.hints.Unit)
	}
	if stated == "" && p.hints.Unit == "" && heading.Remark == "" {
		if p.Convention.Unit != "" {
			return p.Convention.Unit, nil
		}
		return p.unitInTitles(), nil
	}
	return cmp.Or(stated, p.hints.Unit), nil
}

// flowUnit finds a unit of discharge in running text.
var flowUnit = regexp.MustCompile(
	`(?i)\b(cfs|cms|cumecs?|(ft|m)\^?[3³] ?/ ?s(ec)?|cubic (feet|met(re|er)s?) per second|l/s)\b`)

// unitInTitles returns the unit of discharge that the lines above the table
// name, if they name just one.
func (p *Plain) unitInTitles() (unit gauge.Unit) {
	for _, title := range p.Titles {
		if named := textio.NewColumn(title); rainHeading.MatchString(named.Stem) && unit == "" &&
			!strings.Contains(named.Stem, "drain") && intake.Measures(named.Unit, gauge.Precipitation) &&
			p.axis.kind != textio.NoTime {
			unit = named.Unit
		}
		for _, text := range flowUnit.FindAllString(title, -1) {
			found, _ := textio.ParseUnit(text)
			if unit != "" && found != unit || multiplied.MatchString(title) {
				return ""
			}
			unit = found
		}
	}
	if unit != "" {
		p.File.Notef("the unit, %s, was taken from the lines above the table", unit)
	}
	return unit
}

func (p *Plain) basis(heading textio.Column, cell string, step step) (gauge.Basis, error) {
	says := func(word string) bool { return strings.Contains(heading.Stem, word) }
	switch key := textio.Key(cell); {
	case key == "instantaneous", step == readings:
		return gauge.Instantaneous, nil
	case key == "dailymean":
		return gauge.DailyMean, nil
	case key != "":
		return "", fmt.Errorf("%s is not a basis of discharge, which is instantaneous or daily_mean",
			textio.Quote(cell))
	case p.hints.Basis == gauge.DailyTotal:
		return "", errors.New("--basis daily_total is for precipitation; give --variable precipitation too")
	case p.hints.Basis != "":
		return p.hints.Basis, nil
	case p.Convention.Basis != "":
		return p.Convention.Basis, nil
	case step == daily && (says("max") || says("peak")) && !says("mean"):
		return gauge.Instantaneous, nil
	case step == daily, says("daily"):
		return gauge.DailyMean, nil
	case isMean(heading):
		return "", errors.New(
			"a year's mean flow is no flood; if the values are the largest daily means, give --basis daily_mean")
	case !says("peak") && !says("inst") && !p.hints.Standalone:
		p.File.Notef("the annual values were read as instantaneous peaks; " +
			"if they are the largest daily means, give --basis daily_mean")
	}
	return gauge.Instantaneous, nil
}
