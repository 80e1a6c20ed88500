package bulletin17

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// recommendedYears is the shortest record that the bulletins are meant for.
const recommendedYears = 10

// Fit is what either bulletin makes of a record. Flows are in the record's unit.
type Fit struct {
	// Mean and SD are those of the logarithms; Skew.Used completes the curve.
	Mean, SD float64
	Skew     Skew
	// LowOutlierThreshold is zero where Bulletin 17C finds no low floods.
	// LowOutliers counts zero flows under Bulletin 17C, but not under 17B.
	LowOutlierThreshold float64
	LowOutliers         int
	Quantiles           []gauge.Quantile
	// Points holds the gauged and historic years that were used, in order.
	Points   []Point
	Omitted  []Omission
	Findings finding.List
}

// Skew tells how the skew of a curve was arrived at.
type Skew struct {
	Option SkewOption
	Used   float64
	// Station is the skew without regional information.
	Station, StationMSE float64
	// Regional and RegionalMSE are zero under the station option.
	Regional, RegionalMSE float64
}

// Outlier says whether a year was treated as one.
type Outlier uint8

// The treatments.
const (
	NoOutlier Outlier = iota
	LowOutlier
	HighOutlier
)

// Point is a year as it appears on a frequency plot.
type Point struct {
	Year
	// Value is the flow to plot: the peak, the geometric mean of an interval's
	// ends, or its one known end.
	Value float64
	// AEP is the plotting position.
	AEP     gauge.AEP
	Outlier Outlier
	// Note says how the year was censored or weighted, if it was.
	Note string
}

func newPoint(year Year) Point {
	point := Point{Year: year, Value: year.Flow.typical()}
	switch {
	case year.Flow.lessThan():
		point.Value, point.Note = year.Flow.Upper, "known only to be below "+gauge.ThreeFigures(year.Flow.Upper)
	case !year.Flow.Bounded():
		point.Note = "known only to be above " + gauge.ThreeFigures(year.Flow.Lower)
	case !year.Flow.Exact():
		point.Note = fmt.Sprintf("known to lie between %s and %s",
			gauge.ThreeFigures(year.Flow.Lower), gauge.ThreeFigures(year.Flow.Upper))
	case year.Origin == Historic:
		point.Note = "historic peak"
	}
	return point
}

// newFit starts a fit with what the record and the options already settle.
func newFit(record Record, options Options) (Fit, error) {
	if err := options.validate(); err != nil {
		return Fit{}, err
	}
	fit := Fit{Skew: options.RegionalSkewUsed(), Omitted: slices.Clone(record.Omitted), Findings: record.Findings}
	if gauged := record.GaugedYears(); gauged < recommendedYears {
		fit.Findings.Add(finding.ShortForBulletin, gauged, recommendedYears)
	}
	switch {
	case options.LacksRegionalSkew():
		fit.Findings.Add(finding.NoRegionalSkew, options.Skew)
	case fit.Skew.Option == WeightedSkew && options.RegionalSkewMSE == nil:
		fit.Findings.Add(finding.SkewErrorAssumed, NationalSkewMSE)
	}
	return fit, nil
}

// errNoSpread is the reason for refusing a record of equal peaks.
var errNoSpread = errors.New("the peaks that can be used are all equal, so no curve can be fitted")

// tooFew is the reason for refusing a record that leaves too little to fit.
func tooFew(record Record, usable, needed int) error {
	reason := fmt.Sprintf("%s can be used as measured, and the fit needs %d", gauge.Count(usable, "peak"), needed)
	if n := len(record.Omitted); n > 0 {
		reasons := make(map[string]int)
		commonest := ""
		for _, omission := range record.Omitted {
			if reasons[omission.Reason]++; reasons[omission.Reason] > reasons[commonest] {
				commonest = omission.Reason
			}
		}
		reason += fmt.Sprintf("; %d left out, %d of them as: %s", n, reasons[commonest], commonest)
	}
	return errors.New(reason)
}

// fromLogs makes a quantile of logarithms, without the interval if that is not
// a pair of flows around the value.
func fromLogs(p gauge.AEP, value, lower, upper float64) (gauge.Quantile, error) {
	q := gauge.Quantile{AEP: p, Value: math.Pow(10, value)}
	if !finite(q.Value) {
		return q, errors.New("the peaks are so scattered that the fitted floods overflow")
	}
	if lower, upper = math.Pow(10, lower), math.Pow(10, upper); lower <= q.Value && q.Value <= upper && finite(upper) {
		q.Lower, q.Upper, q.HasInterval = lower, upper, true
	}
	return q, nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
