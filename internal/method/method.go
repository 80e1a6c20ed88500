// Package method puts every way of estimating floods behind one interface, so
// that the nightly run, the fit command and the backtest treat them alike.
package method

import (
	"math/rand/v2"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Name is a method's public name, such as ams-gev-lmom.
type Name string

// Series returns the series that the method fits, which its name states.
func (n Name) Series() Series {
	if strings.Contains(string(n), string(PDS)+"-") {
		return PDS
	}
	return AMS
}

// Method is a way of estimating floods. Each is either AtSite or Pooled.
type Method interface {
	Name() Name
	// Title names it for a reader: "GEV by L-moments".
	Title() string
	// Version rises whenever the same input would give another result.
	Version() int
	// Depends returns what, besides the sample, decides a record's result.
	Depends(gauge.Record, Options) Dependencies
}

// Dependencies are compared from night to night, in their JSON form, to find
// the results that are out of date and to say why. The AEPs, the confidence
// and the seed always count.
type Dependencies struct {
	// Settings are the options that the method reads.
	Settings any
	// Neighbours is what an AtSite method borrows from the network.
	Neighbours any
}

// AtSite is a method that fits one record. An error is a refusal, and its text
// is the reason given to the user.
type AtSite interface {
	Method
	Fit(*Sample, Options, *rand.Rand) (Fit, error)
}

// OwnRecord is an AtSite method that fits other years than the sample's, since
// what is known of a site can add floods and leave them out.
type OwnRecord interface {
	GaugedYears(*Sample, Options) (int, error)
}

// Pooled is a method that fits several records together. An error refuses
// them all.
type Pooled interface {
	Method
	Scope() Scope
	FitPool(Pool, Options, *rand.Rand) (PoolFit, error)
}

// Scope is the set of records that a Pooled method is given.
type Scope int

const (
	// OverRegion is each region in turn.
	OverRegion Scope = iota
	// OverNetwork is every record of one variable and basis.
	OverNetwork
)

// PoolFit is a Pooled method's answer.
type PoolFit struct {
	// Sites has one outcome for each of the pool's samples, in their order.
	Sites []Outcome
	// Growth is nil unless the sites share a growth curve.
	Growth *GrowthCurve
}

// Outcome is a fit, or the reason why there is none.
type Outcome struct {
	Fit     Fit
	Refusal error
}
