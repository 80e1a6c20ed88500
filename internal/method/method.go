// Package method puts every way of estimating floods behind one interface, so
// that the nightly run, the fit command and the backtest treat them alike.
package method

import (
	"math/rand/v2"
)

// Name is a method's public name, such as ams-gev-lmom.
type Name string

// Method is a way of estimating floods. Each is either AtSite or Pooled.
type Method interface {
	Name() Name
	// Title names it for a reader: "GEV by L-moments".
	Title() string
	// Version rises whenever the same input would give another result.
	Version() int
	Traits() Traits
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
	FitPool(Pool, Options, *rand.Rand) (PoolFit, error)
}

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
