package gauge

import "fmt"

// Variable is the quantity that a gauge measures.
type Variable string

// The variables.
const (
	Discharge     Variable = "discharge"
	Precipitation Variable = "precipitation"
)

// Variables lists every variable.
func Variables() []Variable { return []Variable{Discharge, Precipitation} }

// Basis is the span of time that one value stands for. Values of different
// bases are never pooled or compared without a stated conversion.
type Basis string

// The bases.
const (
	Instantaneous Basis = "instantaneous"
	DailyMean     Basis = "daily_mean"
	DailyTotal    Basis = "daily_total"
)

// Bases lists every basis.
func Bases() []Basis { return []Basis{Instantaneous, DailyMean, DailyTotal} }

// Record names everything known of one variable, on one basis, at one site.
// It may hold daily values, annual peaks, or both. On the instantaneous basis
// a daily value is the highest reading of that day.
type Record struct {
	Site     SiteID   `db:"site_id" json:"site_id"`
	Variable Variable `db:"variable" json:"variable"`
	Basis    Basis    `db:"basis" json:"basis"`
}

func (r Record) String() string {
	return fmt.Sprintf("%s %s %s", r.Site, r.Variable, r.Basis)
}

// Approval is the publisher's review status of a value.
type Approval uint8

// The review statuses.
const (
	ApprovalUnstated Approval = iota
	Provisional
	Approved
)

// Doubtful qualifies a daily value that its publisher distrusts.
const Doubtful = "DOUBTFUL"

// DailyValue is one day of a record.
type DailyValue struct {
	Value float64
	// Qualifiers are upper-case words in the spelling of the USGS API
	// (ESTIMATED, ICE), sorted and joined by commas. Unknown codes are kept.
	Qualifiers string
	Day        Day
	Approval   Approval
	// Missing marks a day that the source lists without a value.
	Missing bool
}
