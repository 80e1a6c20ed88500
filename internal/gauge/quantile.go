package gauge

import (
	"fmt"
	"math"
)

// AEP is an annual exceedance probability.
type AEP float64

// DefaultAEPs returns the probabilities of the 2- to 500-year floods.
func DefaultAEPs() []AEP { return []AEP{0.5, 0.2, 0.1, 0.04, 0.02, 0.01, 0.005, 0.002} }

// ReturnPeriod returns the mean number of years between years of exceedance.
func (p AEP) ReturnPeriod() float64 { return 1 / float64(p) }

// NonExceedance returns the probability that a year's maximum stays below.
func (p AEP) NonExceedance() float64 { return 1 - float64(p) }

// Risk returns the chance of at least one exceedance in a design life.
func (p AEP) Risk(years int) float64 {
	return -math.Expm1(float64(years) * math.Log1p(-float64(p)))
}

// Confidence is the two-sided level of an interval.
type Confidence float64

// DefaultConfidence gives 90% intervals.
const DefaultConfidence Confidence = 0.90

// Tail returns the probability left beyond each end of the interval.
func (c Confidence) Tail() float64 { return (1 - float64(c)) / 2 }

// Quantile is the value exceeded with a given annual probability. Lower and
// Upper mean something only if HasInterval.
type Quantile struct {
	AEP          AEP
	Value        float64
	Lower, Upper float64
	HasInterval  bool
}

// Validate refuses what is no probability, or is beyond any record's reach.
func (p AEP) Validate() error {
	if p >= 1e-9 && p < 1 {
		return nil
	}
	return fmt.Errorf(
		"%g is not an annual exceedance probability from 1e-9 to below 1 (the 100-year flood is 0.01)", float64(p))
}
