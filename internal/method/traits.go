package method

import "github.com/freshet-hydro/freshet/internal/stat/dist"

// Traits are what a method needs and gives. Callers go by them, never by its name.
type Traits struct {
	Series Series
	Scope  Scope
	// Law is the one that an AtSite method fits.
	Law dist.Law
	// Reads is the options that the method is given. The others reach it as zeros.
	Reads Sections
	// ReadsHistory is set if it uses what is stated of a site: historic floods, thresholds and corrections.
	ReadsHistory bool
	// ReadsSite is set if an AtSite method uses the site's area and descriptors, as every Pooled one may.
	ReadsSite bool
	// BorrowsSkew is set if it takes the network's skew where a regional one is wanted and none is stated.
	BorrowsSkew bool
	// BorrowsPrior is set if it takes the prior that the rest of the network gives the site.
	BorrowsPrior bool
	// Trends is set if its floods hold only for the record's last year.
	Trends bool
	// Guideline is set for the procedures of Bulletin 17, which reports list first.
	Guideline bool
}

// Scope is the set of records that a method is given.
type Scope int

const (
	// OverSite is one record, for an AtSite method.
	OverSite Scope = iota
	// OverRegion is each region in turn.
	OverRegion
	// OverNetwork is every record of one variable and basis.
	OverNetwork
)

// Sections is a set of the sections of Options.
type Sections uint8

// The sections.
const (
	AtSiteSection Sections = 1 << iota
	IndexFloodSection
	RegionalPDSSection
	PublishedSection
)

// Pools reports whether the method is fitted to several records.
func (t Traits) Pools() bool { return t.Scope != OverSite || t.BorrowsPrior }

// FitsAnySeries reports whether the method suits maxima other than a site's flood peaks, such as volumes.
func (t Traits) FitsAnySeries() bool {
	return !t.ReadsHistory && !t.Trends && t.Reads&PublishedSection == 0
}

// For returns the options that a method reads, so that a change in the others leaves its results standing.
func (o Options) For(t Traits) Options {
	read := Options{AEPs: o.AEPs, Reported: o.Reported, Confidence: o.Confidence, MinYears: o.MinYears, Seed: o.Seed}
	if t.Reads&AtSiteSection != 0 {
		read.AtSite = o.AtSite
		read.AtSite.PlottingPosition = "" // it places the observations, and moves no curve
	}
	if t.Reads&IndexFloodSection != 0 {
		read.IndexFlood = o.IndexFlood
	}
	if t.Reads&RegionalPDSSection != 0 {
		read.RegionalPDS = o.RegionalPDS
	}
	if t.Reads&PublishedSection != 0 {
		read.Published = o.Published
	}
	return read
}
