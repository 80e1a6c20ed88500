package method

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
)

// Bulletin17Options are the settings of Bulletins 17B and 17C, and what is known
// of single sites. Of these, a site's configuration overrides its PeakFQ file,
// and that overrides the Choices for all sites.
type Bulletin17Options struct {
	bulletin17.Choices
	// Series holds the period of record for all sites.
	Series       ams.Options                           `toml:"-" json:"-"`
	Configured   map[gauge.SiteID]bulletin17.Knowledge `toml:"-" json:"-"`
	Specified    map[gauge.SiteID]Specification        `toml:"-" json:"-"`
	NetworkSkews map[gauge.Record]NetworkSkew          `toml:"-" json:"-"`
}

// Specification is what a PeakFQ file says of a site's annual peaks.
type Specification struct {
	Knowledge bulletin17.Knowledge
	File      string
}

// NetworkSkew is a regional skew estimated from the network itself.
type NetworkSkew struct {
	skew.Skew
	Estimator skew.Estimator
}

func defaultBulletin17Options() Bulletin17Options { return Bulletin17Options{} }

// SiteKnowledge is all that bears on one record.
type SiteKnowledge struct {
	Stated
	// NetworkSkew is set if a regional skew is wanted and none is stated.
	NetworkSkew *NetworkSkew
}

// Stated is what people have said of a record.
type Stated struct {
	bulletin17.Knowledge
	// File is the site's PeakFQ file, and SkewInFile tells whether the regional
	// skew is from there.
	File       string
	SkewInFile bool
}

// At returns what holds for one record. Flows that are stated for a site are
// instantaneous peaks, so they say nothing of its daily means.
func (o Bulletin17Options) At(record gauge.Record) SiteKnowledge {
	everywhere := bulletin17.Knowledge{Choices: o.Choices}
	if first := o.Series.FirstYear; first != 0 {
		everywhere.FirstYear = &first
	}
	if last := o.Series.LastYear; last != 0 {
		everywhere.LastYear = &last
	}
	configured, specified := o.Configured[record.Site], o.Specified[record.Site]
	if record.Basis == gauge.DailyMean {
		configured, specified = configured.WithoutFlows(), Specification{}
	}
	site := SiteKnowledge{Stated: Stated{
		Knowledge: configured.Over(specified.Knowledge.WidenedFor(configured).Over(everywhere)), File: specified.File,
		SkewInFile: configured.RegionalSkew == nil && specified.Knowledge.RegionalSkew != nil,
	}}
	if skew, known := o.NetworkSkews[record]; known && site.LacksRegionalSkew() {
		site.NetworkSkew = &skew
	}
	return site
}

func (s SiteKnowledge) choices() bulletin17.Choices {
	choices := s.Choices
	if s.NetworkSkew != nil {
		choices.RegionalSkew, choices.RegionalSkewMSE = &s.NetworkSkew.Value, &s.NetworkSkew.MSE
	}
	return choices
}

func (s SiteKnowledge) skewSource() string {
	switch {
	case s.NetworkSkew != nil:
		return fmt.Sprintf("estimated from this network by %s", strings.ToUpper(string(s.NetworkSkew.Estimator)))
	case s.SkewInFile:
		return "given in " + s.File
	}
	return "given in the settings"
}

// Record returns a sample's years with their flow intervals and thresholds.
func (o Bulletin17Options) Record(sample *Sample) (bulletin17.Record, error) {
	if len(sample.Intervals) > 0 {
		return bulletin17.FromTable(sample.Intervals)
	}
	known := o.At(sample.Record).Knowledge
	known.KeepRegulated = cmp.Or(known.KeepRegulated, new(slices.ContainsFunc(sample.Maxima, func(m ams.Maximum) bool {
		return m.ExcludedBecause == "" && m.Codes.Has(gauge.CodeRegulated, gauge.CodeUrban)
	})))
	peaks := make([]bulletin17.Peak, len(sample.Maxima))
	for i, m := range sample.Maxima {
		peaks[i] = bulletin17.Peak{Peak: m.Peak, Year: m.Year}
		// The series' verdict stands, but for the years that only the bulletins can use.
		if usable := m.Published && (m.Missing || m.Codes.Has(gauge.CodeHistoric)); !usable {
			peaks[i].ExcludedBecause = m.ExcludedBecause
		}
	}
	return bulletin17.NewRecord(peaks, known)
}
