package method

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/atsite/graphical"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
)

// SiteSettings are the settings as they hold for one record. SiteOptions.For resolves them, for every command alike.
type SiteSettings struct {
	Series ams.Options
	PDS    pds.Options
	Stated Stated
}

// Stated is what people have said of a record, for the methods that read its history.
type Stated struct {
	Statements
	// File is the site's PeakFQ file, and SkewInFile tells whether the regional skew is from there.
	File       string
	SkewInFile bool
	// Rating is the site's, if its Stages are asked for.
	Rating *gauge.Rating
}

// History is as much of what is stated as concerns the floods, and not the skew or the bulletins' own tests.
func (s Stated) History() Stated {
	s.Choices = bulletin17.Choices{LowOutlierThreshold: s.LowOutlierThreshold}
	return Stated{Statements: Statements{Knowledge: s.Knowledge, Stages: s.Stages}, Rating: s.Rating}
}

// Statements are a site's own section of the configuration, or a scenario of a study.
type Statements struct {
	bulletin17.Knowledge
	Regression equation.Regression `toml:"regression"`
	Priors     bayes.Priors        `toml:"priors"`
	Stages     Stages              `toml:"stages"`
	// CurvePoints carry a graphical curve beyond its record.
	CurvePoints graphical.Points `toml:"curve_points"`
}

// Over returns what s states, with base filling in where s is silent.
func (s Statements) Over(base Statements) Statements {
	if s.CurvePoints == nil {
		s.CurvePoints = base.CurvePoints
	}
	return Statements{
		s.Knowledge.Over(base.Knowledge), s.Regression.Over(base.Regression), s.Priors.Over(base.Priors),
		s.Stages.over(base.Stages), s.CurvePoints,
	}
}

// Validate returns the first statement that cannot be meant.
func (s Statements) Validate() error {
	return cmp.Or(s.Knowledge.Validate(), setting.InSection("regression", s.Regression.Validate()),
		setting.InSection("priors", s.Priors.Validate()), setting.InSection("stages", s.Stages.validate()),
		s.CurvePoints.Validate())
}

// WithoutFlows returns the statements that hold on any basis.
func (s Statements) WithoutFlows() Statements {
	return Statements{Knowledge: s.Knowledge.WithoutFlows(), Priors: s.Priors.WithoutFlows()}
}

// Specification is what a PeakFQ file says of a site's annual peaks, in the record's unit.
type Specification struct {
	Knowledge bulletin17.Knowledge
	File      string
}

// SiteOptions are the sections of the configuration that a site may have its own say in.
type SiteOptions struct {
	Series     ams.Options         `toml:"series"`
	PDS        pds.Options         `toml:"pds"`
	Bulletin17 Bulletin17Options   `toml:"bulletin17"`
	Regression equation.Regression `toml:"regression"`
	Priors     bayes.Priors        `toml:"priors"`
	Sites      Sites               `toml:"sites"`
}

// Bulletin17Options are the choices of Bulletins 17B and 17C for all sites.
type Bulletin17Options struct {
	bulletin17.Choices
	// OverruleFiles puts these choices above those of the sites' PeakFQ files.
	OverruleFiles bool `toml:"overrule_files,omitempty"`
}

// Sites is what the configuration says of single sites.
type Sites map[gauge.SiteID]Statements

// Validate names each site's first statement that cannot be meant.
func (s Sites) Validate() (faults error) {
	written := map[gauge.SiteID]gauge.SiteID{}
	for _, name := range slices.Sorted(maps.Keys(s)) {
		site, err := gauge.ParseSiteID(string(name))
		if other, twice := written[site]; err == nil && twice {
			err = fmt.Errorf("names the same site as [sites.%q]", other)
		}
		if written[site] = name; err == nil {
			err = s[name].Validate()
		}
		faults = errors.Join(faults, setting.InSection(fmt.Sprintf("sites.%q", name), err))
	}
	return faults
}

// For resolves a record's settings. Its own section stands above its PeakFQ file, and that above the settings for
// all sites. Flows that are stated for a site are instantaneous peaks, so they say nothing of its daily values.
func (o SiteOptions) For(record gauge.Record, file Specification) SiteSettings {
	own, s := o.Sites[record.Site], SiteSettings{Series: o.Series, PDS: o.PDS.For(record)}
	if keep := cmp.Or(own.KeepRegulated, file.Knowledge.KeepRegulated); keep != nil {
		s.Series.KeepRegulated = *keep
	}
	// The period in a PeakFQ file ends with the year that the file was written in, and would hold every method there.
	if own.FirstYear != nil {
		s.Series.FirstYear = max(*own.FirstYear, 0)
	}
	if own.LastYear != nil {
		s.Series.LastYear = *own.LastYear
	}

	everywhere := Statements{
		Knowledge: bulletin17.Knowledge{Choices: o.Bulletin17.Choices}, Regression: o.Regression, Priors: o.Priors,
	}
	if o.Series.FirstYear != 0 {
		everywhere.FirstYear = &o.Series.FirstYear
	}
	if o.Series.LastYear != 0 {
		everywhere.LastYear = &o.Series.LastYear
	}
	if record.Basis == gauge.DailyMean || record.Basis == gauge.DailyTotal {
		own, file = own.WithoutFlows(), Specification{}
		everywhere.Regression, everywhere.Priors = equation.Regression{}, o.Priors.WithoutFlows()
	}
	s.Stated.File, s.Stated.SkewInFile = file.File, own.RegionalSkew == nil && file.Knowledge.RegionalSkew != nil
	if o.Bulletin17.OverruleFiles {
		file.Knowledge.Choices = everywhere.Choices.Over(file.Knowledge.Choices)
		s.Stated.SkewInFile = s.Stated.SkewInFile && everywhere.RegionalSkew == nil
	}
	s.Stated.Statements = own.Over(Statements{Knowledge: file.Knowledge.WidenedFor(own.Knowledge)}.Over(everywhere))
	return s
}

// Common returns the settings of a record that has none of its own.
func (o SiteOptions) Common(variable gauge.Variable) SiteSettings {
	return o.For(gauge.Record{Variable: variable}, Specification{})
}

// OverruledBy reports whether a site's PeakFQ file sets aside any of the choices for all sites.
func (o SiteOptions) OverruledBy(site gauge.SiteID, file Specification) bool {
	record, overruling := gauge.Record{Site: site, Variable: gauge.Discharge, Basis: gauge.Instantaneous}, o
	overruling.Bulletin17.OverruleFiles = true
	return !reflect.DeepEqual(o.For(record, file).Stated.Choices, overruling.For(record, file).Stated.Choices)
}
