// Package canada reads the records of the Water Survey of Canada: from the GeoMet service, from the
// HYDAT database, and from the Water Office's tables. Flows are in m3/s, and peaks are of calendar years.
package canada

import (
	"math"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
)

// symbols gives the meaning of each data symbol, as a letter and as GeoMet spells it, in the words of the USGS API.
var symbols = map[string]string{
	"A": "PARTIAL", "B": "ICE", "D": "DRY", "E": "ESTIMATED", "R": "REVISED", "S": "SAMPLED",
	"PARTIAL DAY": "PARTIAL", "ICE CONDITIONS": "ICE", "SAMPLE(S) COLLECTED THIS DAY": "SAMPLED",
}

func qualifiers(symbol string) string {
	if symbol == "" {
		return ""
	}
	symbol = strings.ToUpper(strings.TrimSpace(symbol))
	if word, known := symbols[symbol]; known {
		return word
	}
	return intake.JoinQualifiers(symbol)
}

// dailyValue marks a value as approved, for the archive holds no others.
func dailyValue(day gauge.Day, flow float64, symbol string) gauge.DailyValue {
	return gauge.DailyValue{Day: day, Value: published(flow), Approval: gauge.Approved, Qualifiers: qualifiers(symbol)}
}

func annualPeak(date gauge.PartialDate, flow float64, symbol string) gauge.Peak {
	return gauge.Peak{
		Date: date, Value: published(flow), Codes: intake.PeakCodes(qualifiers(symbol)), Calendar: gauge.January,
	}
}

// published undoes the archive's single precision, in which 19.3 is 19.299999237060547.
func published(value float64) float64 {
	// Nearly all values have at most three decimals, and this is much the quicker way.
	if rounded := math.Round(value*1000) / 1000; value < 4096 && float32(rounded) == float32(value) {
		return rounded
	}
	shortest, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', -1, 32), 64)
	return shortest
}

func flows(site gauge.SiteID, basis gauge.Basis) intake.Series {
	return intake.Discharge(site, basis, gauge.CubicMetresPerSecond)
}

// siteID keeps to the bare number where a database holds the gauge under that alone.
func siteID(hints intake.Hints, number string) (gauge.SiteID, error) {
	id, err := hints.SiteIn(gauge.Canada, number)
	_, bare := hints.KnownSites[gauge.SiteID(id.Number())]
	if _, prefixed := hints.KnownSites[id]; bare && !prefixed && hints.Site != id {
		return gauge.SiteID(id.Number()), err
	}
	return id, err
}
