// Package tabular reads the tables that people make themselves: records in any layout, the
// attributes of sites, and the tables of intervals and of L-moments that single analyses take.
//
// A table of records is read in four steps. Its columns are given roles, by their headings and
// their contents (roles.go, dateparts.go). Its layout is reduced to a list of fields, each a column
// of values that knows where its date and site are (layout.go). A survey of all the rows checks
// that reading, and settles what the rows are (survey.go, step.go). Only then are values sent
// (records.go), with a line that says what was understood.
package tabular

import (
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The roles that only a heading can give.
const (
	roleVariable intake.Role = "variable"
	roleBasis    intake.Role = "basis"
	roleApproved intake.Role = "approved"
	roleHistoric intake.Role = "historic"
)

// headings gives the usual names of each role's column, the surest first.
var headings = map[intake.Role][]string{
	intake.RoleSite: strings.Fields(`site_id site_no site_number site_code station_id station_no station_number
		station_code staid gauge_id gage_id gauge_no gage_no usgs_id usgs_site location_id site station gauge gage stn
		id estacao_codigo codigo_estacao codigo_estacion code_station code_site estacion estacao stazione messstelle`),
	intake.RoleDate: strings.Fields(`date datetime timestamp peak_date date_of_peak peak_dt dates obs_date yyyymmdd
		datum fecha`),
	intake.RoleTime: strings.Fields(`time time_of_day peak_time hour hr hhmm`),
	intake.RoleYear: strings.Fields(`water_year wy water_yr wyear hydrological_year year yr yyyy years
		jahr année año anno jaar rok år vuosi год 年`),
	intake.RoleMonth:     strings.Fields(`month mon mnth mo monat mois mes mese maand miesiąc měsíc månad месяц 月`),
	intake.RoleDay:       strings.Fields(`day dd dy tag jour dia giorno dag dzień den день 日`),
	intake.RoleDayOfYear: strings.Fields(`day_of_year doy yday jday julian_day julian mmdd ddmm`),
	intake.RoleUnit:      strings.Fields(`unit units unit_of_measure`),
	intake.RoleCodes:     strings.Fields(`codes code qualifiers qualifier flag flags symbol quality`),
	intake.RoleName:      strings.Fields(`name site_name station_name station_nm staname gauge_name gage_name`),
	intake.RoleLatitude:  strings.Fields(`latitude lat dec_lat_va lat_gage gauge_lat lat_dd dec_lat`),
	intake.RoleLongitude: strings.Fields(`longitude lon long lng dec_long_va lng_gage gauge_lon lon_dd long_dd
dec_long`),
	intake.RoleArea: strings.Fields(`drainage_area drain_area_va catchment_area basin_area drain_area drnarea drain
		area da`),
	roleVariable: strings.Fields(`variable parameter parameter/paramètre`),
	roleBasis:    {"basis"},
	roleApproved: strings.Fields(`approved approval_status nivel_consistencia`),
	roleHistoric: {"historic"},
}

// The words of headings, as textio.Key spells them.
const (
	flowWords = `flows?|discharges?|floods?|caudal(es)?|gastos?|vazao|vazoes|debits?|abfluss|durchfluss|portata|` +
		`afvoer|debiet|przeplyw|prutok|vannforing|vattenforing|virtaama|расход|流量`
	rainWords = `rain(fall)?|precip(itation|itacion|itacao|itazione)?|prcp|ppt|chuva|lluvia|pluie|niederschlag|` +
		`pioggia|neerslag`
	// highestWords can head values by themselves.
	highestWords = `peaks?|ams|amax|max|maxi|maxim(um|a|o|al|ale|as|os)|massim[ao]|hq|pico|colmo|pointe|crue`
	qualifying   = `(annual|yearly|monthly|daily|mean|average|avg|total|instantaneous|inst|observed|obs|gauged|` +
		`river|stream|of|de|highest|anual|annuel|annua|diari[ao]|journalier|instantane[ao]?|medi[ao]|moyen)*`
)

var (
	// valueHeading matches a quantity, perhaps among words that qualify it.
	valueHeading = regexp.MustCompile(`^` + qualifying + `((q|values?|valor|valeur|valore|wert|` +
		flowWords + `|` + rainWords + `|` + highestWords + `)` + qualifying + `)+$`)
	// highestAlone matches a heading like Max, which may stand beside one that names the quantity.
	highestAlone = regexp.MustCompile(`^(max|maxi|maxim[ao]|massim[ao])$`)
	codesHeading = regexp.MustCompile(
		`^(peak|flow|discharge|q|value|quality|qualification|data|symbol)+(cd|codes?|flags?|qualifiers?|symbol(en?)?)$`)
	rainHeading   = regexp.MustCompile(rainWords)
	flowHeading   = regexp.MustCompile(flowWords + `|^q|q$`)
	annualHeading = regexp.MustCompile(`peak|annual|yearly|ams|amax`)
	// highestWord matches a word that says that values are the highest of their time.
	highestWord = regexp.MustCompile(`max|peak|^(highest|largest|floods?|ams|pot|hq|pico|colmo|pointes?|crues?|` +
		`massim.|hochst.*|hochwasser.*|scheitel.*|cheias?|crecidas?|avenidas?)$`)
	// otherQuantity matches what is measured beside discharge, and is neither a value nor a site.
	otherQuantity = regexp.MustCompile(
		`stage|level|height|^gageht|depth|temp|^t(min|max|avg|mean)|snow|swe|evap|^pet$|sediment|turbid|conduct|` +
			`rank|skew|probab|^aep|returnperiod|^count|^index$|^unnamed|^min(im(um|a|o)|flow|q|$)|lowflow|baseflow|` +
			`^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|tember|ober|ember)?$|` +
			`^(nivel|niveau|cota|pegel|wasserstand|hauteur|altura|livello|waterstand)(max.*|med.*|moy.*)?(c?m|ft)?$`)
	// multiplied matches a heading whose numbers are in thousands or the like.
	multiplied = regexp.MustCompile(`(?i)(^|[^\d.])(1,?000|10\^\d|10³)($|\D)|thousand|kcfs`)
)

func isValueHeading(column textio.Column) bool {
	return valueHeading.MatchString(column.Stem) || column.Stem == "" && column.Unit != ""
}

func isOtherQuantity(column textio.Column) bool { return otherQuantity.MatchString(column.Key) }

// saysHighest reports whether any of the texts speaks of peaks or maxima.
func saysHighest(texts ...string) bool {
	return slices.ContainsFunc(textio.Words(strings.Join(texts, " ")), func(word string) bool {
		return highestWord.MatchString(textio.Key(word))
	})
}

var knownKeys = func() map[string]bool {
	keys := map[string]bool{"flowlower": true, "flowupper": true, "t3": true, "t4": true, "param": true}
	// These are as likely to be words of a title.
	inTitles := []intake.Role{roleVariable, roleBasis, roleApproved, roleHistoric}
	for role, names := range headings {
		for _, name := range names {
			keys[textio.Key(name)] = !slices.Contains(inTitles, role)
		}
	}
	return keys
}()

// Vocabulary returns the test for a heading that is usual or that the user has named.
func Vocabulary(hints intake.Hints) textio.Vocabulary {
	named := map[string]bool{}
	for _, name := range hints.Columns {
		named[textio.Key(name)] = !textio.IsDigits(name)
	}
	return func(column textio.Column) bool {
		return knownKeys[column.Key] || knownKeys[column.Stem] || named[column.Key] ||
			valueHeading.MatchString(column.Stem)
	}
}
