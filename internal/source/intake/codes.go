package intake

import (
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The codes of gauge.DailyValue, gauge.Peak and gauge.Site are those of the USGS, and any table may carry them.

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
	return approval, JoinQualifiers(words...)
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

// PadCode restores the leading zeros of a code of fixed length.
func PadCode(code string, length int) string {
	if code = bareCode(code); !textio.IsDigits(code) {
		return ""
	}
	return strings.Clone(strings.Repeat("0", max(length-len(code), 0)) + code)
}

// SetCodes gives a site its state, county and hydrologic unit, in the forms of
// gauge.Site. The county may come with or without its state.
func SetCodes(site *gauge.Site, state, county, huc string) {
	huc = bareCode(huc)
	site.State, site.HUC = PadCode(state, 2), PadCode(huc, len(huc)+len(huc)%2)
	switch county = PadCode(county, 3); {
	case len(county) > 3:
		site.County = PadCode(county, 5)
		site.State = site.County[:2]
	case county != "" && site.State != "":
		site.County = site.State + county
	}
}

// DailyCell reads a cell that holds a number, nothing, or one of the words by
// which NWIS says why there is no number.
func DailyCell(table *textio.Table, column int) (gauge.DailyValue, error) {
	number, present, err := table.Number(column)
	if err != nil && noValueWords.MatchString(table.Cell(column)) {
		_, reason := DailyCodes(table.Cell(column))
		return gauge.DailyValue{Missing: true, Qualifiers: reason}, nil
	}
	return gauge.DailyValue{Value: number, Missing: !present}, err
}
