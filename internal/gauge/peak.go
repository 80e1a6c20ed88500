package gauge

import (
	"slices"
	"strings"
)

// Peak is one annual peak as its source gives it.
type Peak struct {
	Date PartialDate
	// Time is the time of day as written by the source, or empty.
	Time  string
	Value float64
	// Missing marks a year with a stage but no discharge.
	Missing bool
	Codes   PeakCodes
	// GageHeight is in feet beside cfs and in metres beside m3/s.
	GageHeight      *float64
	GageHeightCodes string
	// HighestSince is the year of the last higher peak, or zero.
	HighestSince WaterYear
	// Calendar is the kind of year of which this is the peak, or zero if the source does not say.
	Calendar Calendar
}

// IsOfItsYear reports whether a peak is given as the one peak of a known year.
func (p Peak) IsOfItsYear() bool { return !p.Date.IsUndated() && !p.Codes.Has(CodeMonthly, CodeListed) }

// PeakCode is a qualification code in its NWIS spelling. An API word with no
// such spelling is kept as it is.
type PeakCode string

// The codes that change how a peak is used.
const (
	CodeDailyMean         PeakCode = "1"
	CodeDamFailure        PeakCode = "3"
	CodeLessThan          PeakCode = "4"
	CodeUnknownRegulation PeakCode = "5"
	CodeRegulated         PeakCode = "6"
	CodeHistoric          PeakCode = "7"
	CodeGreaterThan       PeakCode = "8"
	CodeUrban             PeakCode = "C"
	CodeOpportunistic     PeakCode = "O"
)

// The codes that NWIS has no need of.
const (
	// CodeMonthly marks the highest value of a month.
	CodeMonthly PeakCode = "MONTHMAX"
	// CodeListed marks a flood in a list that has several a year.
	CodeListed PeakCode = "POT"
	// CodeRejected marks a peak that its archive holds unfit for analysis.
	CodeRejected PeakCode = "REJECTED"
)

// PeakCodes is a set of codes, sorted and joined by commas: "2,5,Bd".
type PeakCodes string

// NewPeakCodes makes the set of the given codes.
func NewPeakCodes(codes ...PeakCode) PeakCodes {
	words := make([]string, 0, len(codes))
	for _, code := range codes {
		if code != "" {
			words = append(words, string(code))
		}
	}
	slices.Sort(words)
	return PeakCodes(strings.Join(slices.Compact(words), ","))
}

// Has reports whether the set holds any of the codes.
func (c PeakCodes) Has(codes ...PeakCode) bool {
	for word := range strings.SplitSeq(string(c), ",") {
		if slices.Contains(codes, PeakCode(word)) {
			return true
		}
	}
	return false
}
