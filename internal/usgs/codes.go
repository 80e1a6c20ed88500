// Package usgs reads the file formats of the United States Geological Survey:
// NWIS RDB tables, WATSTORE cards, WaterML, and the pages of the Water Data
// OGC API. All of them give the same values and codes for the same record.
package usgs

import (
	"fmt"
	"regexp"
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
	return fmt.Sprintf("parameter %.20s with statistic %.20s is neither daily discharge nor daily precipitation", parameter, statistic)
}

// dailyWords gives the API's word for each legacy code that differs from it.
var dailyWords = map[string]string{
	"E": "ESTIMATED", "R": "REVISED", "EQP": "EQUIP", "BKW": "BACKWATER", "MNT": "MAINT", "DIS": "DISCONTINUED",
	"RAT": "RATINGDEV", "***": "UNAVAIL", "<": "LESSTHAN", ">": "GREATERTHAN", "ZFL": "ZEROFLOW",
}

// noValueWords are what NWIS writes in place of a number.
var noValueWords = regexp.MustCompile(`(?i)^(ice|eqp|bkw|mnt|dis|rat|ssn|fld|pr|dry|zfl|tst|pmp|\*\*\*)$`)

func splitCodes(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(`:,; []{}"'`, r) })
}

// DailyCodes reads legacy codes like "A:e", or the API's words, as an approval
// and qualifiers.
func DailyCodes(text string) (approval gauge.Approval, qualifiers string) {
	var words []string
	for _, code := range splitCodes(strings.ToUpper(text)) {
		switch word, legacy := dailyWords[code]; {
		case code == "A", code == "APPROVED":
			approval = gauge.Approved
		case code == "P", code == "PROVISIONAL":
			approval = gauge.Provisional
		case legacy:
			words = append(words, word)
		default:
			words = append(words, code)
		}
	}
	return approval, intake.JoinQualifiers(words...)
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
		c.approval, c.qualifiers = DailyCodes(text)
	}
	return c.approval, c.qualifiers
}

// peakWords gives the NWIS code for each of the API's words on a discharge.
var peakWords = map[string]gauge.PeakCode{
	"MAXDAILYMEAN": "1", "ESTIMATED": "2", "DAMFAILURE": "3", "LESSTHAN": "4", "UNKNOWNREGULATION": "5",
	"REGULATED": "6", "HISTORIC": "7", "GREATERTHAN": "8", "EVENT": "9", "YEARUNKNOWN": "A", "DAYUNKNOWN": "Bd",
	"MONTHUNKNOWN": "Bm", "URBAN": "C", "OTHERAGENCY": "F", "OPPORTUNISTIC": "O", "REVISED": "R",
}

var (
	packedCodes = regexp.MustCompile(`^(BD|BM|[1-9A-FOR])+$`)
	oneCode     = regexp.MustCompile(`BD|BM|.`)
)

// PeakCodes reads qualification codes, whether listed ("2,5,Bd"), run together
// as on a card ("25Bd"), or in the API's words. Unknown words are kept.
func PeakCodes(text string) gauge.PeakCodes {
	var codes []gauge.PeakCode
	// A spreadsheet that takes the comma for a decimal mark rewrites 2,5 as 2.5.
	for _, word := range splitCodes(strings.ToUpper(strings.ReplaceAll(strings.TrimSuffix(text, ".0"), ".", ","))) {
		switch code, known := peakWords[word]; {
		case known:
			codes = append(codes, code)
		case packedCodes.MatchString(word):
			for _, code := range oneCode.FindAllString(word, -1) {
				codes = append(codes, gauge.PeakCode(code[:1]+strings.ToLower(code[1:])))
			}
		default:
			codes = append(codes, gauge.PeakCode(word))
		}
	}
	return gauge.PeakCodes(strings.Clone(string(gauge.NewPeakCodes(codes...))))
}

// bareCode undoes what a program did to a code that it took for a number.
func bareCode(code string) string {
	if textio.IsDigits(code) || !textio.IsNumber(code) || strings.ContainsAny(code, "eE") {
		return code
	}
	return textio.Key(strings.TrimSuffix(code, ".0"))
}

// padCode restores the leading zeros of a code of fixed length.
func padCode(code string, length int) string {
	if code = bareCode(code); !textio.IsDigits(code) {
		return ""
	}
	return strings.Clone(strings.Repeat("0", max(length-len(code), 0)) + code)
}

// SetCodes gives a site its state, county and hydrologic unit, in the forms of
// gauge.Site. The county may come with or without its state.
func SetCodes(site *gauge.Site, state, county, huc string) {
	huc = bareCode(huc)
	site.State, site.HUC = padCode(state, 2), padCode(huc, len(huc)+len(huc)%2)
	switch county = padCode(county, 3); {
	case len(county) > 3:
		site.County = padCode(county, 5)
		site.State = site.County[:2]
	case county != "" && site.State != "":
		site.County = site.State + county
	}
}

// siteID names the site of another agency as the API does: AGENCY-number.
func siteID(agency string, number gauge.SiteID) gauge.SiteID {
	if agency = strings.ToUpper(textio.Key(agency)); agency == "" || strings.Contains(agency, "USGS") {
		return number
	}
	return gauge.SiteID(fmt.Sprintf("%.10s-%s", agency, number))
}
