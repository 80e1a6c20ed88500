// Package study is an engineer's study: several scenarios at a gauge or over a network, one of them adopted. It uses
// the settings and methods of the nightly run, and writes none of its results.
package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/statewide"
	"github.com/freshet-hydro/freshet/internal/regional/transfer"
)

// Base is the name of the scenario that the others depart from.
const Base = "base"

// Settings are a study.toml.
type Settings struct {
	Project   Project    `toml:"project"`
	Gauge     Gauge      `toml:"gauge"`
	Analysis  Analysis   `toml:"analysis"`
	Base      Choices    `toml:"base"`
	Scenarios []Scenario `toml:"scenario"`
	Place     *Place     `toml:"place"`
	Earlier   *Earlier   `toml:"earlier"`
	// Donor is the gauge that a scenario may extend the record from.
	Donor   *Gauge   `toml:"donor"`
	Volumes *Volumes `toml:"volumes"`
	// Network, in place of Gauge, makes the study a state-wide update.
	Network *Network `toml:"network"`
}

// Project is the words of the report.
type Project struct {
	Title      string   `toml:"title" json:"title"`
	Number     string   `toml:"number" json:"number,omitempty"`
	Client     string   `toml:"client" json:"client,omitempty"`
	PreparedBy string   `toml:"prepared_by" json:"prepared_by,omitempty"`
	CheckedBy  string   `toml:"checked_by" json:"checked_by,omitempty"`
	Narrative  string   `toml:"narrative" json:"narrative,omitempty"`
	References []string `toml:"references" json:"references,omitempty"`
}

// Gauge is a gauge, and where its peaks are: in a File, or else in a database.
type Gauge struct {
	Site      gauge.SiteID `toml:"site" json:"site_id"`
	Name      string       `toml:"name" json:"name,omitempty"`
	Area      float64      `toml:"area" json:"drainage_area,omitempty"`
	Latitude  *float64     `toml:"latitude" json:"latitude,omitempty"`
	Longitude *float64     `toml:"longitude" json:"longitude,omitempty"`
	File      string       `toml:"file" json:"-"`
	// Rating is a file, or empty for the database's rating if there is one.
	Rating string `toml:"rating" json:"-"`
}

// Analysis says what is estimated.
type Analysis struct {
	Adopted string `toml:"adopted" json:"adopted"`
	// Units are those of every flow and area in the file and in the report.
	Units gauge.System `toml:"units" json:"units"`
	// Database is a SQLite file, or empty for the one that the command line names.
	Database string         `toml:"db" json:"-"`
	Calendar gauge.Calendar `toml:"first_month" json:"first_month"`
	AEPs     []gauge.AEP    `toml:"aeps" json:"aeps"`
	// DesignAEP is the flood that leads the report, and that scenarios are compared by.
	DesignAEP gauge.AEP `toml:"design_aep" json:"design_aep"`
	// Confidence lists the levels of the intervals, the chief one first.
	Confidence []gauge.Confidence `toml:"confidence" json:"confidence"`
	Seed       uint64             `toml:"seed" json:"seed"`
}

// Choices are the decisions behind one curve.
type Choices struct {
	Method method.Name `toml:"method"`
	method.Statements
	SkewSource string `toml:"skew_source"`
	// History, if false, sets aside all that is known of the years outside the gauged record.
	History *bool `toml:"history"`
	Changes
	// Variables are those of a state-wide update's equations.
	Variables statewide.Variables `toml:"variables"`
}

// Over returns what c states, with base filling in where c is silent.
func (c Choices) Over(base Choices) Choices {
	if c.RegionalSkew == nil {
		c.SkewSource = cmp.Or(c.SkewSource, base.SkewSource)
	}
	if c.Variables == nil {
		c.Variables = base.Variables
	}
	return Choices{
		cmp.Or(c.Method, base.Method), c.Statements.Over(base.Statements), c.SkewSource,
		cmp.Or(c.History, base.History), c.over(base.Changes), c.Variables,
	}
}

// Scenario is a few departures from the base.
type Scenario struct {
	Name    string `toml:"name"`
	Comment string `toml:"comment"`
	Choices
}

// Place is where the floods are wanted, on the gauge's stream.
type Place struct {
	Name      string   `toml:"name"`
	Area      float64  `toml:"area"`
	Latitude  *float64 `toml:"latitude"`
	Longitude *float64 `toml:"longitude"`
	Exponent  float64  `toml:"exponent"`
	// Regression is the estimate at the place. Equations and values that it leaves out are the adopted scenario's.
	Regression  equation.Regression `toml:"regression"`
	SecondGauge *SecondGauge        `toml:"second_gauge"`
}

// SecondGauge lies on the other side of the place. It takes the adopted method and skew unless it has its own.
type SecondGauge struct {
	Gauge
	Choices
}

// Earlier is floods that were published before, for the place if there is one and otherwise for the gauge.
type Earlier struct {
	Source string         `toml:"source"`
	Floods []EarlierFlood `toml:"floods"`
}

// EarlierFlood is one of them.
type EarlierFlood struct {
	AEP  gauge.AEP `toml:"aep"`
	Flow float64   `toml:"flow"`
}

// DefaultSettings returns what holds where a study is silent.
func DefaultSettings() Settings {
	return Settings{
		Project: Project{Title: "Flood frequency study"},
		Analysis: Analysis{
			Adopted: Base, Calendar: gauge.October, AEPs: gauge.DefaultAEPs(), DesignAEP: 0.01,
			Confidence: []gauge.Confidence{gauge.DefaultConfidence}, Seed: 1,
		},
		Base: Choices{Method: "b17c"},
	}
}

// Role is a gauge's part in a study.
type Role struct {
	*Gauge
	// Section describes it, and suffix ends the names of its frozen files.
	Section, suffix string
}

// Gauges returns the gauge, and then any second one and any donor. A study of a network has none.
func (s *Settings) Gauges() (roles []Role) {
	if s.Network != nil {
		return nil
	}
	roles = append(roles, Role{&s.Gauge, "gauge", ""})
	if s.Place != nil && s.Place.SecondGauge != nil {
		roles = append(roles, Role{&s.Place.SecondGauge.Gauge, "place.second_gauge", "-second-gauge"})
	}
	if s.Donor != nil {
		roles = append(roles, Role{s.Donor, "donor", "-donor"})
	}
	return roles
}

// EachScenario visits the base and then the scenarios, and says which of them an error belongs to.
func (s *Settings) EachScenario(visit func(*Choices) error) error {
	err := inScenario(0, visit(&s.Base))
	for i := range s.Scenarios {
		err = cmp.Or(err, inScenario(i+1, visit(&s.Scenarios[i].Choices)))
	}
	return err
}

// BorrowsPrior reports whether any of the study's methods reads what other gauges say.
func (s *Settings) BorrowsPrior() bool {
	names := []method.Name{s.Base.Method}
	for _, scenario := range s.Scenarios {
		names = append(names, scenario.Method)
	}
	if s.Place != nil && s.Place.SecondGauge != nil {
		names = append(names, s.Place.SecondGauge.Method)
	}
	return slices.ContainsFunc(names, func(name method.Name) bool {
		m, err := method.Find(name)
		return err == nil && m.Traits().BorrowsPrior
	})
}

// EachRegression visits every section that may name a file of equations.
func (s *Settings) EachRegression(visit func(*equation.Regression) error) error {
	err := s.EachScenario(func(c *Choices) error { return setting.InSection("regression", visit(&c.Regression)) })
	if s.Place != nil {
		err = cmp.Or(err, setting.InSection("place.regression", visit(&s.Place.Regression)))
		if second := s.Place.SecondGauge; second != nil {
			err = cmp.Or(err, setting.InSection("place.second_gauge.regression", visit(&second.Regression)))
		}
	}
	return err
}

// The limits of a study, which keep it quick and its tables on the page.
const (
	mostScenarios  = 20
	mostAEPs       = 30
	mostLevels     = 4
	mostStatements = 500
	longestName    = 60
	longestText    = 100_000
)

// Validate names every section's first setting that cannot be meant.
func (s Settings) Validate() error {
	faults := []error{
		setting.InSection("project", s.Project.validate()), s.validateSubject(),
		setting.InSection("analysis", s.Analysis.validate()), setting.InSection("base", s.Base.validate(Choices{})),
	}
	names := []string{Base}
	for i, scenario := range s.Scenarios {
		faults = append(faults, setting.InItem("scenario", i, scenario.validate(s.Base, names)))
		names = append(names, scenario.Name)
	}
	if errors.Join(faults...) == nil {
		faults = append(faults, s.EachScenario(func(c *Choices) error { return s.suits(c.Over(s.Base)) }))
	}
	if !slices.Contains(names, s.Analysis.Adopted) {
		faults = append(faults, setting.InSection("analysis", fmt.Errorf("adopted names no scenario: the nearest is %q",
			setting.Nearest(s.Analysis.Adopted[:min(len(s.Analysis.Adopted), longestName)], names))))
	}
	if s.Place != nil {
		faults = append(faults, setting.InSection("place", s.Place.validate(s.Gauge)))
	}
	if s.Earlier != nil {
		faults = append(faults, setting.InSection("earlier", s.Earlier.validate(s.Analysis.AEPs)))
	}
	return errors.Join(faults...)
}

func (s Settings) validateSubject() (err error) {
	if s.Network != nil {
		if s.Gauge != (Gauge{}) || s.Place != nil || s.Earlier != nil || s.Donor != nil || s.Volumes != nil {
			err = errors.New("a study of a network has no [gauge], [place], [earlier], [donor] or [volumes]")
		}
		return setting.InSection("network", cmp.Or(err, s.Network.validate()))
	}
	if s.Donor != nil {
		if err = s.Donor.validate(); s.Donor.Site == s.Gauge.Site {
			err = errors.New("site cannot be the gauge itself")
		}
	}
	return errors.Join(setting.InSection("gauge", s.Gauge.validate()), setting.InSection("donor", err),
		setting.InSection("volumes", s.Volumes.validate(s.Analysis.AEPs)))
}

// suits refuses choices that the rest of the study, or their own method, leaves no room for.
func (s Settings) suits(c Choices) error {
	m, _ := method.Find(c.Method) // it has been validated
	switch {
	case s.Network == nil && c.Variables != nil:
		return errors.New("variables are for a study of a [network]")
	case s.Network != nil:
		return c.suitNetwork(m)
	case c.LacksRegionalSkew():
		return fmt.Errorf("skew is %q, which needs a regional_skew", c.Skew)
	case c.extends() && s.Donor == nil:
		return errors.New("extend needs a [donor]")
	case c.trends() && !method.FollowsTrend(m):
		return fmt.Errorf("trend needs a Bayesian fit such as ams-gev-bayes, and the method is %s", c.Method)
	case len(c.Populations) > 0 && c.Method != method.Guideline:
		return fmt.Errorf("populations are fitted by b17c, and the method is %s", c.Method)
	case c.transforms() && (c.Method == method.Graphical || c.KeepRegulated != nil && *c.KeepRegulated):
		return errors.New("transform is for the curve of the unregulated years, so it cannot go with ams-graphical " +
			"or keep_regulated")
	}
	return nil
}

func blank(text string) bool { return strings.TrimSpace(text) == "" }

func positive(x float64) bool { return x > 0 && x < 1e15 }

func (p Project) validate() error {
	switch {
	case blank(p.Title) || len(p.Title) > 300:
		return errors.New("title must have from 1 to 300 characters")
	case len(p.Narrative)+len(strings.Join(p.References, "")) > longestText:
		return fmt.Errorf("narrative and references may have %d characters in all", longestText)
	}
	return nil
}

func checkPosition(latitude, longitude *float64) error {
	if (latitude == nil) != (longitude == nil) ||
		latitude != nil && !(math.Abs(*latitude) <= 90 && math.Abs(*longitude) <= 180) {
		return errors.New("latitude and longitude go together, from -90 to 90 and from -180 to 180")
	}
	return nil
}

func (g Gauge) validate() error {
	switch {
	case g.Site == "":
		return errors.New("site is missing")
	case g.Area != 0 && !positive(g.Area):
		return errors.New("area must be a number above zero")
	}
	return checkPosition(g.Latitude, g.Longitude)
}

func (a Analysis) validate() error {
	for i, aep := range a.AEPs {
		if err := aep.Validate(); err != nil {
			return fmt.Errorf("aeps: %w", err)
		}
		if slices.Contains(a.AEPs[:i], aep) {
			return fmt.Errorf("aeps lists %g twice", aep)
		}
	}
	switch err := a.Units.Validate(); {
	case err != nil:
		return fmt.Errorf("units %w", err)
	case strings.Contains(a.Database, "://"):
		return errors.New("db names a SQLite file; give a server by --db, so that its password stays out of the study")
	case a.Calendar < 1 || a.Calendar > 12:
		return errors.New("first_month must be from 1 to 12")
	case len(a.AEPs) == 0 || len(a.AEPs) > mostAEPs:
		return fmt.Errorf("aeps must list from 1 to %d probabilities", mostAEPs)
	case !slices.Contains(a.AEPs, a.DesignAEP):
		return fmt.Errorf("design_aep is %g, which must be one of aeps", a.DesignAEP)
	case len(a.Confidence) == 0 || len(a.Confidence) > mostLevels ||
		slices.ContainsFunc(a.Confidence, func(c gauge.Confidence) bool { return !(c >= 0.5 && c <= 0.99) }):
		return fmt.Errorf("confidence must list from 1 to %d levels, each from 0.5 to 0.99", mostLevels)
	}
	return nil
}

func (c Choices) validate(base Choices) error {
	if c.Method != "" || base.Method == "" {
		m, err := method.Find(c.Method)
		if err != nil {
			return fmt.Errorf("method: %w", err)
		}
		if t := m.Traits(); t.Scope != method.OverSite || t.Series != method.AMS {
			return fmt.Errorf("method: %s needs more than one gauge's annual peaks, which is all that a study holds",
				c.Method)
		}
	}
	if len(c.Thresholds)+len(c.Floods) > mostStatements {
		return fmt.Errorf("thresholds and floods may number %d in all", mostStatements)
	}
	for i, t := range c.Thresholds {
		if err := t.Validate(); err != nil {
			return setting.InItem("thresholds", i, err)
		}
	}
	for i, f := range c.Floods {
		err := f.Validate()
		if err == nil && blank(f.Comment) {
			err = errors.New("comment is missing: a peak that is added, corrected or left out needs its reason")
		}
		if err != nil {
			return setting.InItem("floods", i, err)
		}
	}
	switch err, whole := cmp.Or(c.Validate(), c.Changes.validate(), c.Variables.Validate()), c.Over(base); {
	case err != nil:
		return err
	case c.RegionalSkew != nil && blank(c.SkewSource):
		return errors.New("regional_skew needs a skew_source, the citation that a reviewer will check")
	case c.RegionalSkewMSE != nil && whole.RegionalSkew == nil:
		return errors.New("regional_skew_mse goes with a regional_skew")
	}
	return nil
}

func (s Scenario) validate(base Choices, earlier []string) error {
	switch {
	case len(earlier) > mostScenarios:
		return fmt.Errorf("a study may have at most %d scenarios", mostScenarios)
	case blank(s.Name) || len(s.Name) > longestName || strings.ContainsFunc(s.Name, unicode.IsControl):
		return fmt.Errorf("name must be one line of 1 to %d characters", longestName)
	case slices.Contains(earlier, s.Name):
		return fmt.Errorf("name %q is taken", s.Name)
	}
	return s.Choices.validate(base)
}

func (p Place) validate(g Gauge) error {
	switch second := p.SecondGauge; {
	case blank(p.Name):
		return errors.New("name is missing")
	case !positive(p.Area):
		return errors.New("area must be a number above zero")
	case g.Area == 0:
		return errors.New("area is of no use without the gauge's own, under [gauge]")
	case p.Exponent != 0 && transfer.CheckExponent(p.Exponent) != nil:
		return transfer.CheckExponent(p.Exponent)
	case second != nil && (p.Exponent != 0 || p.Regression.Given() || len(p.Regression.Values) > 0):
		return errors.New("exponent and regression are not used between two gauges; leave out them or second_gauge")
	case second != nil:
		err := cmp.Or(second.Gauge.validate(), second.Choices.validate(Choices{Method: "adopted"}))
		if err == nil && second.Area == 0 {
			err = errors.New("area is missing")
		}
		if err != nil {
			return setting.InSection("second_gauge", err)
		}
	}
	return cmp.Or(checkPosition(p.Latitude, p.Longitude), setting.InSection("regression", p.Regression.Validate()))
}

func (e Earlier) validate(aeps []gauge.AEP) error {
	if blank(e.Source) || len(e.Floods) == 0 {
		return errors.New("an earlier estimate needs a source and its floods")
	}
	for i, f := range e.Floods {
		if !slices.Contains(aeps, f.AEP) || !positive(f.Flow) {
			return setting.InItem("floods", i, errors.New("aep must be one of the study's aeps, and flow above zero"))
		}
	}
	return nil
}
