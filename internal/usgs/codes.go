// Package usgs reads the file formats of the United States Geological Survey:
// NWIS RDB tables, WATSTORE cards, WaterML, and the pages of the Water Data
// OGC API. All of them give the same values and codes for the same record.
package usgs

import (
	"fmt"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The parameter and statistic codes of the series that are read.
const (
	parameterDischarge       = "00060"
	parameterDischargeMetric = "30208"
	parameterPrecipitation   = "00045"

	statisticMaximum = "00001"
	statisticMean    = "00003"
	statisticSum     = "00006"
)

func isReadings(statistic string) bool {
	return statistic == "" || statistic == "00000" || statistic == "00011"
}

// seriesOf returns the series, less its site, that a parameter and statistic stand for.
func seriesOf(parameter, statistic string) (series intake.Series, wanted bool) {
	unit := gauge.CubicFeetPerSecond
	switch parameter {
	case parameterPrecipitation:
		return intake.Rainfall("", gauge.Inches), statistic == statisticSum
	case parameterDischargeMetric:
		unit = gauge.CubicMetresPerSecond
	case parameterDischarge:
	default:
		return series, false
	}
	if statistic == statisticMean {
		return intake.Discharge("", gauge.DailyMean, unit), true
	}
	return intake.Discharge("", gauge.Instantaneous, unit), statistic == statisticMaximum || isReadings(statistic)
}

func unwanted(parameter, statistic string) string {
	if isReadings(statistic) {
		return fmt.Sprintf("parameter %.20s is not discharge", parameter)
	}
	return fmt.Sprintf("parameter %.20s with statistic %.20s is neither daily discharge nor daily precipitation",
		parameter, statistic)
}

// codeCache spares a long record the parsing of the same few codes.
type codeCache struct {
	text       string
	approval   gauge.Approval
	qualifiers string
}

func (c *codeCache) read(text string) (gauge.Approval, string) {
	if text != c.text {
		c.text = text
		c.approval, c.qualifiers = intake.DailyCodes(text)
	}
	return c.approval, c.qualifiers
}

// siteID names the site of another agency as the API does: AGENCY-number.
func siteID(agency string, number gauge.SiteID) gauge.SiteID {
	if agency = strings.ToUpper(textio.Key(agency)); agency == "" || strings.Contains(agency, "USGS") {
		return number
	}
	return gauge.SiteID(fmt.Sprintf("%.10s-%s", agency, number))
}
